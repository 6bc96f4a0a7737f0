(* Stands in for the library multicore-magic. Under sequential consistency, padding and fences
   change nothing. *)

external approximate : unit -> unit = "approximate"

let copy_as_padded (v : 'a) : 'a = v
let copy_as ?padded:(_ : bool option) (v : 'a) : 'a = v
let make_padded_array (length : int) (v : 'a) : 'a array = Array.make length v
let length_of_padded_array (a : 'a array) : int = Array.length a
let length_of_padded_array_minus_1 (a : 'a array) : int = Array.length a - 1
let fenceless_get (cell : 'a Atomic.t) : 'a = Atomic.get cell
let fenceless_set (cell : 'a Atomic.t) (v : 'a) : unit = Atomic.set cell v
let fence (_ : int Atomic.t) : unit = ()
let instantaneous_domain_index () : int = approximate (); 0

module Transparent_atomic = struct
  include Atomic

  let fenceless_get : 'a t -> 'a = fenceless_get
  let fenceless_set : 'a t -> 'a -> unit = fenceless_set
end

module Atomic_array = struct
  type 'a t = 'a Atomic.t array

  let init (length : int) (f : int -> 'a) : 'a t = Array.init length (fun i -> Atomic.make (f i))
  let make (length : int) (v : 'a) : 'a t = init length (fun _ -> v)
  let of_array (a : 'a array) : 'a t = init (Array.length a) (Array.unsafe_get a)
  let length (a : 'a t) : int = Array.length a
  let unsafe_fenceless_get (a : 'a t) (i : int) : 'a = Atomic.get (Array.unsafe_get a i)
  let unsafe_fenceless_set (a : 'a t) (i : int) (v : 'a) : unit = Atomic.set (Array.unsafe_get a i) v

  let unsafe_compare_and_set (a : 'a t) (i : int) (before : 'a) (after : 'a) : bool =
    Atomic.compare_and_set (Array.unsafe_get a i) before after
end
