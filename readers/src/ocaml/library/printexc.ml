(* Fun and Effect register printers when they start, which no unit of the library does here. *)

external refuse_id : unit -> 'a = "extension_id"
external refuse_printer : unit -> 'a = "Printexc.to_string"

let use_printers (e : exn) : string option =
  match (use_printers e, exn_slot_name e) with
  | None, ("Stdlib.Fun.Finally_raised" | "Stdlib.Effect.Unhandled") -> refuse_printer ()
  | printed, _ -> printed

let to_string (e : exn) : string = match use_printers e with Some text -> text | None -> to_string_default e
let exn_slot_id (_ : exn) : int = refuse_id ()
