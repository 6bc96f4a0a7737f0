type t = { permits : int Atomic.t; taken : bool Atomic.t array }

let create () = { permits = Atomic.make 3; taken = Array.init 3 (fun _ -> Atomic.make false) }

let rec claim t number =
  if Atomic.compare_and_set t.taken.(number) false true then number else claim t ((number + 1) mod 3)

let rec take t =
  match Atomic.get t.permits with
  | 0 -> None
  | permits when Atomic.compare_and_set t.permits permits (permits - 1) -> Some (claim t (Random.bits () mod 3))
  | _ -> take t

let free t = Atomic.get t.permits
