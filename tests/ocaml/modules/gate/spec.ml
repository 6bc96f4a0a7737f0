type t = Semaphore.Counting.t

let create ?(permits = 1) () = Semaphore.Counting.make (max 0 (min permits 8))
let try_enter = Semaphore.Counting.try_acquire
let leave = Semaphore.Counting.release
