let walk items =
  let rest = ref items in
  fun () -> match !rest with [] -> None | item :: later -> rest := later; Some item
