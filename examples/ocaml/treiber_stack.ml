(* A lock-free stack that counts its items when it is asked. *)
type 'a t = 'a list Atomic.t

let create () = Atomic.make []

let rec push t item =
  let before = Atomic.get t in
  if not (Atomic.compare_and_set t before (item :: before)) then push t item

let rec pop_opt t =
  match Atomic.get t with
  | [] -> None
  | item :: rest as before -> if Atomic.compare_and_set t before rest then Some item else pop_opt t

let length t = List.length (Atomic.get t)
