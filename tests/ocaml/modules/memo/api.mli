(** Remembers the results of a function. Not thread-safe. *)

val memo : (int -> 'a) -> int -> 'a
