(* For the lazy blocks of camlinternalLazy.ml. *)

external has_tag : Obj.t -> int -> bool = "has_tag"

let from_fun (f : unit -> 'a) : 'a t = lazy (f ())
let from_val (v : 'a) : 'a t = lazy v

let is_val (l : 'a t) : bool =
  (not (has_tag (Obj.repr l) 246)) || has_tag (Obj.field (Obj.repr l) 0) 0

let map_val (f : 'a -> 'b) (l : 'a t) : 'b t = if is_val l then from_val (f (force l)) else lazy (f (force l))
