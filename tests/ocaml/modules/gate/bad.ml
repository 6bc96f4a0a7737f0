type t = int Atomic.t

let create ?(permits = 1) () = Atomic.make (max 0 (min permits 8))

let try_enter t = Atomic.fetch_and_add t (-1) > 0 || (Atomic.incr t; false)

let leave = Atomic.incr
