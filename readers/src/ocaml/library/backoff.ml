(* Stands in for the library backoff. A delay changes nothing that a schedule cannot, so there is
   nothing to count. *)

type t = Delay [@@immediate]

let max_wait_log : int = 30
let create ?lower_wait_log:(_ : int option) ?upper_wait_log:(_ : int option) () : t = Delay
let default : t = Delay
let once (_ : t) : t = Delay
let reset (_ : t) : t = Delay
