(* Two domains add to one counter, each by a read and then a write. *)
let result =
  let count = Atomic.make 0 in
  let add () = Atomic.set count (Atomic.get count + 1) in
  let other = Domain.spawn add in
  add ();
  Domain.join other;
  (`Count (Atomic.get count), [ "read"; "write" ])
