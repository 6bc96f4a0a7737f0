let memo f =
  let table = Hashtbl.create 1 in
  fun x ->
    match Hashtbl.find_opt table x with
    | Some y -> y
    | None ->
        let y = f x in
        if not (Hashtbl.mem table x) then Hashtbl.add table x y;
        y
