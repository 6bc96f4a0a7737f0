let memo f =
  let known = ref [] in
  fun x ->
    match List.assoc_opt x !known with
    | Some y -> y
    | None ->
        let y = f x in
        known := (x, y) :: !known;
        y
