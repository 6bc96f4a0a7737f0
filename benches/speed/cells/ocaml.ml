(* An array of OCaml, walked by index. *)
let size = 200

let main =
  let a = Array.make size 1 in
  for i = 0 to Array.length a - 1 do a.(i) <- a.(i) + i done;
  Array.fold_left ( + ) 0 a = size * (size + 1) / 2
