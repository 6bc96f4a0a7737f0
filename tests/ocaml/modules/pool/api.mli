(** Hands out each of the numbers below a size to one holder at a time. *)

type t

val create : unit -> t
val take : t -> int option
val free : t -> int
