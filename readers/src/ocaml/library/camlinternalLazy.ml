(* A lazy block keeps its tag. Its field holds the function, then 0 while that runs, and then the
   result in a block. *)

external has_tag : Obj.t -> int -> bool = "has_tag"

let rec force_lazy_block (block : 'a lazy_t) : 'a =
  let cell : Obj.t Atomic.t = Obj.magic block in
  let seen = Atomic.get cell in
  if Obj.is_int seen then raise Undefined
  else if has_tag seen 0 then Obj.obj (Obj.field seen 0)
  else if not (Atomic.compare_and_set cell seen (Obj.repr 0)) then force_lazy_block block
  else
    match (Obj.obj seen : unit -> 'a) () with
    | v -> Atomic.set cell (Obj.repr (Some v)); v
    | exception e -> Atomic.set cell (Obj.repr (fun () -> raise e)); raise e

external refuse : unit -> 'a = "Lazy.force_val"

let force_gen ~only_val:(_ : bool) (_ : 'a lazy_t) : 'a = refuse ()
