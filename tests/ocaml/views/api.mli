(* An operation for each way in which a client sees a type. [Bad] gets each of them wrong. *)

type t
type shape = Dot | Line of int | Box of int * int | Named of { id : int; big : bool }
type point = { x : int; y : int; z : bool }
type single = { only : int }
type wrapped = Wrapped of int * bool
type chain = End | Link of int * chain
type tree = Leaf | Node of tree * int * tree

exception Empty
exception Code of int

val create : ?start:int -> ?scale:float -> unit -> t
val add : t -> by:int -> unit
val take : t -> int
val code : int -> unit
val fails : int -> int
val hidden : int -> int
val grow : shape -> shape
val flip : point -> point
val single : single -> single
val wrapped : wrapped -> wrapped
val chain : chain -> chain
val mirror : tree -> tree
val tags : [ `A | `B of int | `C ] -> [ `No | `Yes of int * int ]
val letter : char -> char
val text : string -> string
val bytes : bytes -> bytes
val array : int array -> int array
val wide : int32 -> int64
val sum : int Seq.t -> int
val count : int -> int Seq.t
val triple : int * bool * int -> (int * int) option
val result : (int, bool) result -> (bool, int) result
val fold : f:(int -> by:int -> int) -> int list -> int
val guard : (unit -> int) -> int
val later : t -> unit -> unit -> int
val caught : int -> exn
val ( +! ) : int -> int -> int
val zero : int

module Inner : sig
  val method_ : bool -> bool
end
