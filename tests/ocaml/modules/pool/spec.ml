type t = { lock : Mutex.t; mutable left : int list }

let create () = { lock = Mutex.create (); left = [ 0; 1; 2 ] }

let take t =
  Mutex.protect t.lock @@ fun () ->
  if t.left = [] then None
  else begin
    let number = List.nth t.left (Random.int (List.length t.left)) in
    t.left <- List.filter (( <> ) number) t.left;
    Some number
  end

let free t = Mutex.protect t.lock (fun () -> List.length t.left)
