(* A lock-free stack that keeps its length in a cell of its own. *)
type 'a t = { items : 'a list Atomic.t; count : int Atomic.t }

let create () = { items = Atomic.make []; count = Atomic.make 0 }

let rec push t item =
  let before = Atomic.get t.items in
  if Atomic.compare_and_set t.items before (item :: before) then Atomic.incr t.count
  else push t item

let rec pop_opt t =
  match Atomic.get t.items with
  | [] -> None
  | item :: rest as before ->
      if Atomic.compare_and_set t.items before rest then (Atomic.decr t.count; Some item)
      else pop_opt t

let length t = Atomic.get t.count
