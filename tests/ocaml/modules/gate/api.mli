(** Lets in a bounded number of holders. *)

type t

val create : ?permits:int -> unit -> t
val try_enter : t -> bool
val leave : t -> unit
