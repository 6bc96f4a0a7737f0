module Names = Map.Make (String)

type entry = { name : string; count : int }
type change = Reset | Add of int | Rename of { into : string }
type t = int Names.t Atomic.t

exception Unknown of string

let create () = Atomic.make Names.empty

let rec modify t f =
  let before = Atomic.get t in
  if not (Atomic.compare_and_set t before (f before)) then modify t f

let rec register t name =
  let before = Atomic.get t in
  match Names.find_opt name before with
  | Some count -> `Present count
  | None -> if Atomic.compare_and_set t before (Names.add name 0 before) then `Added else register t name

let count name all = try Names.find name all with Not_found -> raise (Unknown name)

let change t name = function
  | Reset -> modify t (fun all -> ignore (count name all); Names.add name 0 all)
  | Add more -> modify t (fun all -> Names.add name (count name all + more) all)
  | Rename { into } -> modify t (fun all -> Names.add into (count name all) (Names.remove name all))

let entries t = Names.to_seq (Atomic.get t) |> Seq.map (fun (name, count) -> { name; count }) |> Array.of_seq
