(* A lazy block keeps its tag. Its field holds the function, then 0 while that runs, and then the
   result in a block. *)

external has_tag : Obj.t -> int -> bool = "has_tag"

(* The Stdlib's has no path here. *)
exception Undefined

let rec force_block ~(only_val : bool) (block : 'a lazy_t) : 'a =
  let cell : Obj.t Atomic.t = Obj.magic block in
  let seen = Atomic.get cell in
  if Obj.is_int seen then raise Undefined
  else if has_tag seen 0 then Obj.obj (Obj.field seen 0)
  else if not (Atomic.compare_and_set cell seen (Obj.repr 0)) then force_block ~only_val block
  else
    match (Obj.obj seen : unit -> 'a) () with
    | v -> Atomic.set cell (Obj.repr (Some v)); v
    | exception e when not only_val -> Atomic.set cell (Obj.repr (fun () -> raise e)); raise e

let force_lazy_block (block : 'a lazy_t) : 'a = force_block ~only_val:false block

let force_gen ~(only_val : bool) (l : 'a lazy_t) : 'a =
  let v = Obj.repr l in
  if has_tag v 246 then force_block ~only_val l else Obj.obj (if has_tag v 250 then Obj.field v 0 else v)
