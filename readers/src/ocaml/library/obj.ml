(* The numbers of exceptions and effects depend on all else that a program links. *)

external refuse_id : unit -> 'a = "extension_id"

module Extension_constructor = struct
  include Extension_constructor

  let id (_ : t) : int = refuse_id ()
end
