(* The Stdlib's stack under a mutex. *)
type 'a t = { lock : Mutex.t; items : 'a Stack.t }

let create () = { lock = Mutex.create (); items = Stack.create () }
let push t item = Mutex.protect t.lock (fun () -> Stack.push item t.items)
let pop_opt t = Mutex.protect t.lock (fun () -> Stack.pop_opt t.items)
let length t = Mutex.protect t.lock (fun () -> Stack.length t.items)
