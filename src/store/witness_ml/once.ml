[@@@warning "-a"]

let give_up () = print_endline "no outcome"; exit 0
let assume holds = if not holds then give_up ()

(* -------- *)

let () =
  match client () with
  | outcome -> print_endline (string_of_bool outcome)
  | exception e -> print_endline ("uncaught exception " ^ Printexc.to_string e)
