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
let take t = if !t = 0 || !t = 2 then raise Empty else (decr t; !t)
let code n = if n > 0 then raise (Code (n + 1))
let fails n = if n = 1 then invalid_arg "one" else n
let hidden n = if n = 0 || n = 1 then raise Private else n
let grow = function Dot -> Line 0 | Line n -> Box (n, 1) | Box (id, _) -> Named { id; big = false } | Named _ -> Dot
let flip p = { p with x = p.y }
let single s = { only = s.only + 2 }
let wrapped (Wrapped (n, b)) = Wrapped (n, b)
let chain c = match c with End -> Link (0, c) | Link _ -> c
let mirror tree = tree
let tags = function `A | `C -> `No | `B n -> `Yes (0, n)
let letter c = if c = 'b' then '\'' else c
let text s = if s = "" then "" else "a\""
let bytes b = if Bytes.length b = 1 then Bytes.empty else b
let array a = Array.copy a
let wide n = Int64.neg (Int64.of_int32 n)
let sum items = Seq.fold_left (fun _ n -> n) 0 items
let count n = Seq.cons n (Seq.return 2)
let triple (a, b, c) = if b then Some (c, a) else None
let result = function Ok n -> Error n | Error b -> Ok (not b)
let fold ~f items = List.fold_left (fun all by -> f by ~by:all) 0 items
let guard f = f ()
let later t () = ignore !t; fun () -> !t
let caught n = if n = 0 then Private else Code n
let ( +! ) a b = a - b
let zero = 1

module Inner = struct
  let method_ _ = true
end
