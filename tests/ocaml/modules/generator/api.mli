(** A walk through a list, which the client drives. Not thread-safe. *)

val walk : 'a list -> unit -> 'a option
