(** Counts by name. *)

type t
type entry = { name : string; count : int }
type change = Reset | Add of int | Rename of { into : string }

exception Unknown of string

val create : unit -> t
val register : t -> string -> [ `Added | `Present of int ]
val change : t -> string -> change -> unit
val entries : t -> entry array
