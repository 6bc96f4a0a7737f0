type 'a t = { capacity : int; items : 'a Queue.t }

let create ~capacity = { capacity = max 1 (min capacity 8); items = Queue.create () }

let add_seq t =
  Seq.iter (fun item ->
      if Queue.length t.items = t.capacity then ignore (Queue.take t.items);
      Queue.add item t.items)

let take t = Queue.take_opt t.items
let to_seq t = List.to_seq (List.of_seq (Queue.to_seq t.items))
