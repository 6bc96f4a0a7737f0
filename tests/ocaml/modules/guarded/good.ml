type 'a t = { lock : Mutex.t; value : 'a ref }

let make value = { lock = Mutex.create (); value = ref value }

let get t =
  Mutex.lock t.lock;
  let value = !(t.value) in
  Mutex.unlock t.lock;
  value

let update t ~f =
  Mutex.lock t.lock;
  Fun.protect ~finally:(fun () -> Mutex.unlock t.lock) (fun () -> t.value := f !(t.value))
