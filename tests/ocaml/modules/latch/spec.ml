type t = bool Atomic.t

let create () = Atomic.make false
let release t = Atomic.set t true
let await t = while not (Atomic.get t) do Domain.cpu_relax () done
