(* The Stdlib makes these arrays first and fills them afterwards. Made whole, an array that nothing
   else writes needs no cells, and reading it is not a step. *)

external tabulate : int -> int -> (int -> 'a) -> 'a array = "tabulate"

let init (length : int) (f : int -> 'a) : 'a array =
  if length < 0 then invalid_arg "Array.init" else tabulate 0 length f

let map (f : 'a -> 'b) (a : 'a array) : 'b array = tabulate 0 (length a) (fun i -> f (unsafe_get a i))
