type t = int ref
type shape = Dot | Line of int | Box of int * int | Named of { id : int; big : bool }
type point = { x : int; y : int; z : bool }
type single = { only : int }
type wrapped = Wrapped of int * bool
type chain = End | Link of int * chain
type tree = Leaf | Node of tree * int * tree

exception Empty
exception Code of int
exception Private

let create ?(start = 0) ?scale:(_ : float option) () = ref start
let add t ~by = t := !t + by
let take t = if !t = 0 then raise Empty else (decr t; !t)
let code n = if n > 0 then raise (Code n)
let fails n = if n = 1 then failwith "one" else n
let hidden n = if n = 1 then raise Private else if n = 0 then raise Empty else n
let grow = function Dot -> Line 0 | Line n -> Box (n, 1) | Box (id, _) -> Named { id; big = true } | Named _ -> Dot
let flip p = { p with x = p.y; y = p.x }
let single s = { only = s.only + 1 }
let wrapped (Wrapped (n, b)) = Wrapped (n, not b)
let chain c = Link (0, c)
let rec mirror = function Leaf -> Leaf | Node (l, n, r) -> Node (mirror r, n, mirror l)
let tags = function `A | `C -> `No | `B n -> `Yes (n, 0)
let letter c = c
let text s = if s = "" then "" else "\"a"
let bytes b = b
let array a = Array.append a a
let wide n = Int64.of_int32 n
let sum items = Seq.fold_left ( + ) 0 items
let count n = Seq.cons n (Seq.return 1)
let triple (a, b, c) = if b then Some (a, c) else None
let result = function Ok n -> Error n | Error b -> Ok b
let fold ~f items = List.fold_left (fun all by -> f all ~by) 0 items
let guard f = try f () with _ -> -1
let later t () = let seen = !t in fun () -> seen
let caught n = if n = 0 then Empty else Code n
let ( +! ) a b = a + b
let zero = 0

module Inner = struct
  let method_ b = b
end
