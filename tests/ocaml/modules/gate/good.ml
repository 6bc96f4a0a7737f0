type t = int Atomic.t

let create ?(permits = 1) () = Atomic.make (max 0 (min permits 8))

let rec try_enter t =
  let left = Atomic.get t in
  left > 0 && (Atomic.compare_and_set t left (left - 1) || try_enter t)

let leave = Atomic.incr
