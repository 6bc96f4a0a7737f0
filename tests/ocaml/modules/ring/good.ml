type 'a t = { slots : 'a array; mutable first : int; mutable length : int }

let create ~capacity = { slots = Array.make (max 1 (min capacity 8)) (Obj.magic ()); first = 0; length = 0 }
let slot t offset = (t.first + offset) mod Array.length t.slots

let take t =
  if t.length = 0 then None
  else begin
    let item = Array.unsafe_get t.slots t.first in
    t.first <- slot t 1;
    t.length <- t.length - 1;
    Some item
  end

let add_seq t =
  Seq.iter (fun item ->
      if t.length = Array.length t.slots then ignore (take t);
      t.slots.(slot t t.length) <- item;
      t.length <- t.length + 1)

let to_seq t = List.to_seq (List.init t.length (fun offset -> t.slots.(slot t offset)))
