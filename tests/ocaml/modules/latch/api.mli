(** Waiters go on once the latch is open. *)

type t

val create : unit -> t
val release : t -> unit
val await : t -> unit
