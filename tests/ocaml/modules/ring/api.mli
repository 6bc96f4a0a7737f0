(** A queue that drops its oldest item when it is full. Not thread-safe. *)

type 'a t

val create : capacity:int -> 'a t
val add_seq : 'a t -> 'a Seq.t -> unit
val take : 'a t -> 'a option
val to_seq : 'a t -> 'a Seq.t
