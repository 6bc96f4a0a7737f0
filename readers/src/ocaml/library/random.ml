(* A generator that the system seeds is a free choice. One with a given seed is not modelled. *)

external up_to : int -> int = "random_up_to"
external pick : unit -> bool = "foreign_pick"
external handle : unit -> State.t = "handle"
external refuse_seed : unit -> 'a = "seeded_random"

let self_init () : unit = ()
let init (_ : int) : unit = refuse_seed ()
let full_init (_ : int array) : unit = refuse_seed ()
let bool () : bool = pick ()
let bits () : int = up_to 0x3FFF_FFFF
let bits32 () : int32 = Int32.of_int (up_to 0xFFFF_FFFF)
let bits64 () : int64 = Int64.of_int (up_to max_int)
let nativebits () : nativeint = Nativeint.of_int (up_to max_int)
let below (bound : int) : int = if bound > 0x3FFF_FFFF || bound <= 0 then invalid_arg "Random.int" else up_to (bound - 1)
let below_any (bound : int) : int = if bound <= 0 then invalid_arg "Random.full_int" else up_to (bound - 1)

let between ~(min : int) ~(max : int) : int =
  if min > max then invalid_arg "Random.int_in_range" else min + up_to (if max - min < 0 then max_int else max - min)

let int : int -> int = below
let full_int : int -> int = below_any
let int_in_range : min:int -> max:int -> int = between

module State = struct
  include State

  let make (_ : int array) : t = refuse_seed ()
  let make_self_init () : t = handle ()
  let bool (_ : t) : bool = pick ()
  let bits (_ : t) : int = up_to 0x3FFF_FFFF
  let bits64 (_ : t) : int64 = Int64.of_int (up_to max_int)
  let int (_ : t) (bound : int) : int = below bound
  let full_int (_ : t) (bound : int) : int = below_any bound
  let int_in_range (_ : t) ~(min : int) ~(max : int) : int = between ~min ~max
  let copy (_ : t) : t = refuse_seed ()
  let split (_ : t) : t = refuse_seed ()
  let to_binary_string (_ : t) : string = refuse_seed ()
end
