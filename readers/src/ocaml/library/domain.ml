(* A domain is the cell that its result will be put in. Its identity is not modelled. *)

type 'a t = ('a, exn) result option Atomic.t

external start : (unit -> 'a) -> (('a, exn) result -> unit) -> unit = "start_domain"
external handle : 'a -> 'a Atomic.t = "handle"
external refuse_identity : unit -> 'a = "domain_identity"

let spawn (f : unit -> 'a) : 'a t =
  let domain = handle None in
  start f (fun ending -> Atomic.set domain (Some ending));
  domain

let rec join (domain : 'a t) : 'a =
  match Atomic.get domain with None -> join domain | Some (Ok v) -> v | Some (Error e) -> raise e

let get_id (_ : 'a t) : id = refuse_identity ()
let self () : id = refuse_identity ()
let self_index () : int = refuse_identity ()
let is_main_domain () : bool = refuse_identity ()
let before_first_spawn (_ : unit -> unit) : unit = refuse_identity ()
