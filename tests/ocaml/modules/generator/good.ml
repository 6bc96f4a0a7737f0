let walk (type a) (items : a list) =
  let module Local = struct type _ Effect.t += Yield : a -> unit Effect.t end in
  let rec next = ref start
  and start () =
    match List.iter (fun item -> Effect.perform (Local.Yield item)) items with
    | () -> next := (fun () -> None); None
    | effect Local.Yield item, k -> next := Effect.Deep.continue k; Some item
  in
  fun () -> !next ()
