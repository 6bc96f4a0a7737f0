(** A value under a lock. *)

type 'a t

val make : 'a -> 'a t
val get : 'a t -> 'a

val update : 'a t -> f:('a -> 'a) -> unit
(** If [f] raises, the value stays as it was. *)
