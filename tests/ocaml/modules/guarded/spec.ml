type 'a t = { lock : Mutex.t; mutable value : 'a }

let make value = { lock = Mutex.create (); value }
let get t = Mutex.protect t.lock (fun () -> t.value)
let update t ~f = Mutex.protect t.lock (fun () -> t.value <- f t.value)
