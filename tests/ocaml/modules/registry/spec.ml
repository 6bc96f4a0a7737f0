type entry = { name : string; count : int }
type change = Reset | Add of int | Rename of { into : string }
type t = { lock : Mutex.t; mutable all : (string * int) list }

exception Unknown of string

let create () = { lock = Mutex.create (); all = [] }
let set t name count = t.all <- (name, count) :: List.remove_assoc name t.all

let register t name =
  Mutex.protect t.lock @@ fun () ->
  match List.assoc_opt name t.all with Some count -> `Present count | None -> set t name 0; `Added

let change t name change =
  Mutex.protect t.lock @@ fun () ->
  match (List.assoc_opt name t.all, change) with
  | None, _ -> raise (Unknown name)
  | Some _, Reset -> set t name 0
  | Some count, Add more -> set t name (count + more)
  | Some count, Rename { into } -> t.all <- List.remove_assoc name t.all; set t into count

let entries t =
  Mutex.protect t.lock (fun () -> List.sort compare t.all)
  |> List.map (fun (name, count) -> { name; count })
  |> Array.of_list
