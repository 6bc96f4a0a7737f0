(* The start of every generated program. *)
type 'a cell = { fixed : int; mutable held : 'a; mutable count : int }
type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
type shape = Dot | Blank | Line of int | Box of { width : int; mutable height : int } | Both of (int * bool)
type 'a wrapped = Wrap of 'a [@@unboxed]
type 'a only = { only : 'a } [@@unboxed]
type tag = [ `A | `Bee | `C of int | `D of int * string ]
exception Stop of int
exception Pair of int * string
type _ Effect.t += Ask : int -> int Effect.t | Tell : string -> unit Effect.t
let log : int list ref = ref []
let mark (n : int) : unit = log := n :: !log
let note (n : int) : int = mark n; n

(* Leaves out what the toplevel and a file disagree on: places, and the names of local exceptions. *)
let tame : exn -> exn = function
  | (Stop _ | Pair _ | Exit | Not_found | Division_by_zero | Failure _ | Invalid_argument _ | Sys_error _) as e -> e
  | Match_failure _ -> Failure "match"
  | Assert_failure _ -> Failure "assert"
  | Effect.Unhandled _ -> Failure "unhandled"
  | _ -> Failure "other"
