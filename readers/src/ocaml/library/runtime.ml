(* The primitives that OCaml implements in C or in its compiler. The translation looks each one up
   here by its name, and refuses a run that reaches one that is missing. So none may be a mere alias
   of another, which the compiler would remove. *)

(* Built into the translation *)

type foreign
type domain = bool Atomic.t

external has_tag : Obj.t -> int -> bool = "has_tag"
external of_reversed_list : int -> 'a list -> 'a array = "of_reversed_list"
external handle : 'a -> 'a Atomic.t = "handle"
external as_int : Obj.t -> int = "as_int"
external div : int -> int -> int -> int = "div"
external rem : int -> int -> int -> int = "mod"
external compare_exchange : 'a Atomic.t -> 'a -> 'a -> 'a = "compare_exchange"
external bound_domain : unit -> domain = "self"
external as_domain : domain -> (unit -> 'a) -> 'a = "as_domain"
external callable : (unit -> 'a) -> foreign = "callable"
external export : int -> 'a -> foreign = "export"
external import : int -> foreign -> 'a = "import"
external approximate : unit -> unit = "approximate"
external sampled : unit -> unit = "sampled"
external is_exact : unit -> bool = "is_exact"
external is_closed : unit -> bool = "is_closed"
external has_threads : unit -> bool = "has_threads"
external uses_effects : unit -> bool = "uses_effects"
external fibers_have_domains : unit -> bool = "fibers_have_domains"

(* Defined in runtime.fl *)

external pick : unit -> bool = "foreign_pick"
external fork : foreign -> unit = "foreign_fork"
external same_identity : Obj.t -> Obj.t -> bool = "foreign_same_identity"
external delimit : foreign -> foreign = "foreign_delimit"
external resume : foreign -> foreign -> foreign = "foreign_resume"
external suspend : foreign -> foreign = "foreign_suspend"
external is_left : foreign -> bool = "foreign_is_left"
external payload : foreign -> foreign = "foreign_payload"
external left : foreign -> foreign = "foreign_left"
external right : foreign -> foreign = "foreign_right"
external unit : unit -> foreign = "foreign_unit"
external pair : foreign -> foreign -> foreign = "foreign_pair"
external first : foreign -> foreign = "foreign_first"
external second : foreign -> foreign = "foreign_second"

(* Refused, under these names *)

external refuse_float : unit -> 'a = "float"
external refuse_lazy : unit -> 'a = "lazy_value"
external refuse_function : unit -> 'a = "function_order"
external refuse_exception : unit -> 'a = "exception_order"
external refuse_hash : unit -> 'a = "hash"
external refuse_handle : unit -> 'a = "handle_order"
external refuse_backtrace : unit -> 'a = "backtrace"
external refuse_block : unit -> 'a = "Obj.new_block"
external refuse_size : unit -> 'a = "Obj.size"
external refuse_dup : unit -> 'a = "Obj.dup"
external refuse_random : unit -> 'a = "wide_random"
external refuse_spawn : unit -> 'a = "spawn_without_threads"

(* Integers *)

let checked_div (bits : int) (a : int) (b : int) : int =
  if b = 0 then raise Division_by_zero else div bits a b

let checked_mod (bits : int) (a : int) (b : int) : int =
  if b = 0 then raise Division_by_zero else rem bits a b

let compare_ints (a : int) (b : int) : int = if a < b then -1 else if a > b then 1 else 0
let equal_ints (a : int) (b : int) : bool = a = b
let hash_int (n : int) : int = if n < 0 then -n else n
let is_out (high : int) (n : int) : bool = n < 0 || n > high
let offset_ref (cell : int ref) (step : int) : unit = cell := !cell + step

(* Arrays and strings, which differ only in their tags *)

let checked_get (a : 'a array) (i : int) : 'a =
  if i < 0 || i >= Array.length a then invalid_arg "index out of bounds" else Array.unsafe_get a i

let checked_set (a : 'a array) (i : int) (v : 'a) : unit =
  if i < 0 || i >= Array.length a then invalid_arg "index out of bounds" else Array.unsafe_set a i v

(* It may be Obj.size, which counts words. *)
let checked_size (v : Obj.t) : int =
  if has_tag v 247 || has_tag v 251 || has_tag v 252 || has_tag v 253 || has_tag v 255 then refuse_size () else Obj.size v

(* A client that asks for a huge array would use up the whole search. Its run counts on instead, until
   the limit on steps cuts it. *)
let tabulate (tag : int) (length : int) (f : int -> 'a) : 'a array =
  let rec count (n : int) : unit = count (n + 1) in
  if (not (is_closed ())) && length > 10_000 then count 0;
  let rec from (i : int) (made : 'a list) : 'a list =
    if i = length then made else from (i + 1) (f i :: made)
  in
  of_reversed_list tag (from 0 [])

let caml_array_make (length : int) (v : 'a) : 'a array =
  if length < 0 || length >= 1 lsl 54 then invalid_arg "Array.make" else tabulate 0 length (fun _ -> v)

let caml_make_vect (length : int) (v : 'a) : 'a array = caml_array_make length v
let caml_obj_block (tag : int) (size : int) : int array = if tag = 0 then caml_array_make size 0 else refuse_block ()

let caml_array_sub (a : 'a array) (start : int) (length : int) : 'a array =
  tabulate 0 length (fun i -> Array.unsafe_get a (start + i))

let caml_array_append (a : 'a array) (b : 'a array) : 'a array =
  let n = Array.length a in
  tabulate 0 (n + Array.length b) (fun i -> if i < n then Array.unsafe_get a i else Array.unsafe_get b (i - n))

let caml_array_concat (all : 'a array list) : 'a array = List.fold_left caml_array_append [||] all

let caml_obj_dup (a : 'a array) : 'a array =
  if has_tag (Obj.repr a) 0 then caml_array_sub a 0 (Array.length a) else refuse_dup ()

let caml_array_fill (a : 'a array) (start : int) (length : int) (v : 'a) : unit =
  for i = start to start + length - 1 do Array.unsafe_set a i v done

let caml_array_blit (a : 'a array) (i : int) (b : 'a array) (j : int) (length : int) : unit =
  let copy (k : int) : unit = Array.unsafe_set b (j + k) (Array.unsafe_get a (i + k)) in
  if i < j && same_identity (Obj.repr a) (Obj.repr b) then for k = length - 1 downto 0 do copy k done
  else for k = 0 to length - 1 do copy k done

let caml_create_bytes (length : int) : int array =
  if length < 0 || length >= (1 lsl 57) - 8 then invalid_arg "Bytes.create" else tabulate 252 length (fun _ -> 0)

let caml_fill_bytes (b : int array) (start : int) (length : int) (c : int) : unit = caml_array_fill b start length c
let caml_blit_bytes (a : int array) (i : int) (b : int array) (j : int) (length : int) : unit = caml_array_blit a i b j length
let caml_blit_string (a : int array) (i : int) (b : int array) (j : int) (length : int) : unit = caml_array_blit a i b j length

let caml_update_dummy (dummy : Obj.t) (value : Obj.t) : unit =
  for i = 0 to Obj.size value - 1 do Obj.set_field dummy i (Obj.field value i) done

(* Structural comparison *)

let caml_string_compare (a : string) (b : string) : int =
  let rec from (i : int) : int =
    if i = String.length a || i = String.length b then compare_ints (String.length a) (String.length b)
    else
      let order = compare_ints (Char.code (String.unsafe_get a i)) (Char.code (String.unsafe_get b i)) in
      if order <> 0 then order else from (i + 1)
  in
  from 0

type comparison = Equality | Order | Total

let rec compare_values (mode : comparison) (a : Obj.t) (b : Obj.t) : int =
  if has_tag a 246 || has_tag a 250 || has_tag b 246 || has_tag b 250 then refuse_lazy ()
  else if Obj.is_int a then if Obj.is_int b then compare_ints (Obj.obj a) (Obj.obj b) else -1
  else if Obj.is_int b then 1
  else if mode = Total && same_identity a b then 0
  else if Obj.tag a <> Obj.tag b then compare_ints (Obj.tag a) (Obj.tag b)
  else if has_tag a 252 then caml_string_compare (Obj.obj a) (Obj.obj b)
  else if has_tag a 253 then refuse_float ()
  else if has_tag a 248 then if same_identity a b then 0 else if mode = Equality then 1 else refuse_exception ()
  else if has_tag a 251 then if a == b then 0 else if mode = Equality then 1 else refuse_handle ()
  else if has_tag a 247 then if mode = Total then refuse_function () else invalid_arg "compare: functional value"
  else if has_tag a 245 then invalid_arg "compare: continuation value"
  else if Obj.size a <> Obj.size b then compare_ints (Obj.size a) (Obj.size b)
  else
    let rec from (i : int) : int =
      if i = Obj.size a then 0
      else
        let order = compare_values mode (Obj.field a i) (Obj.field b i) in
        if order <> 0 then order else from (i + 1)
    in
    from 0

let by_structure (mode : comparison) (holds : int -> int -> 'a) (a : Obj.t) (b : Obj.t) : 'a =
  if Obj.is_int a && Obj.is_int b then holds (as_int a) (as_int b) else holds (compare_values mode a b) 0

let caml_compare (a : Obj.t) (b : Obj.t) : int = by_structure Total compare_ints a b
let caml_equal (a : Obj.t) (b : Obj.t) : bool = by_structure Equality ( = ) a b
let caml_notequal (a : Obj.t) (b : Obj.t) : bool = by_structure Equality ( <> ) a b
let caml_lessthan (a : Obj.t) (b : Obj.t) : bool = by_structure Order ( < ) a b
let caml_lessequal (a : Obj.t) (b : Obj.t) : bool = by_structure Order ( <= ) a b
let caml_greaterthan (a : Obj.t) (b : Obj.t) : bool = by_structure Order ( > ) a b
let caml_greaterequal (a : Obj.t) (b : Obj.t) : bool = by_structure Order ( >= ) a b
let caml_string_equal (a : string) (b : string) : bool = caml_string_compare a b = 0
let caml_string_notequal (a : string) (b : string) : bool = caml_string_compare a b <> 0
let caml_string_lessthan (a : string) (b : string) : bool = caml_string_compare a b < 0
let caml_string_lessequal (a : string) (b : string) : bool = caml_string_compare a b <= 0
let caml_string_greaterthan (a : string) (b : string) : bool = caml_string_compare a b > 0
let caml_string_greaterequal (a : string) (b : string) : bool = caml_string_compare a b >= 0
let caml_bytes_compare (a : string) (b : string) : int = caml_string_compare a b
let caml_bytes_equal (a : string) (b : string) : bool = caml_string_equal a b
let caml_bytes_notequal (a : string) (b : string) : bool = caml_string_notequal a b
let caml_bytes_lessthan (a : string) (b : string) : bool = caml_string_lessthan a b
let caml_bytes_lessequal (a : string) (b : string) : bool = caml_string_lessequal a b
let caml_bytes_greaterthan (a : string) (b : string) : bool = caml_string_greaterthan a b
let caml_bytes_greaterequal (a : string) (b : string) : bool = caml_string_greaterequal a b

(* Hashing: 32-bit MurmurHash3 over the value's parts, breadth first *)

let low (n : int) : int = n land 0xFFFF_FFFF
let rotate (n : int) (by : int) : int = low (n lsl by) + (n lsr (32 - by))

let mix (hash : int) (word : int) : int =
  let word = low (rotate (low (word * 0xcc9e2d51)) 15 * 0x1b873593) in
  low ((rotate (hash lxor word) 13 * 5) + 0xe6546b64)

let mix_string (hash : int) (s : string) : int =
  let length = String.length s in
  let byte (i : int) : int = if i < length then Char.code (String.unsafe_get s i) else 0 in
  let rec from (i : int) (hash : int) : int =
    if i >= length then hash lxor length
    else from (i + 4) (mix hash (byte i + (256 * (byte (i + 1) + (256 * (byte (i + 2) + (256 * byte (i + 3))))))))
  in
  from 0 hash

(* A boxed integer holds its kind (32 bits, 64, or native), and then its value. *)
let word_of_boxed (kind : int) (n : int) : int =
  if kind = 0 then low n else low (n asr 32) lxor low n lxor if kind = 2 then low (n asr 63) else 0

let caml_hash (meaningful : int) (total : int) (seed : int) (value : Obj.t) : int =
  let room = if total < 0 || total > 256 then 256 else total in
  let rec visit (hash : int) (left : int) (room : int) (queue : Obj.t list) : int =
    match queue with
    | v :: queue when left > 0 ->
        if Obj.is_int v then
          let n : int = Obj.obj v in
          visit (mix hash (low (n asr 31) lxor low (n asr 62) lxor low ((2 * n) + 1))) (left - 1) room queue
        else if has_tag v 252 then visit (mix_string hash (Obj.obj v)) (left - 1) room queue
        else if has_tag v 255 then
          visit (mix hash (word_of_boxed (Obj.obj (Obj.field v 0)) (Obj.obj (Obj.field v 1)))) (left - 1) room queue
        else if Obj.tag v > 243 then refuse_hash ()
        else
          let taken = if Obj.size v < room then Obj.size v else if room > 0 then room else 0 in
          let rec fields (i : int) : Obj.t list = if i = taken then [] else Obj.field v i :: fields (i + 1) in
          let rec before (rest : Obj.t list) : Obj.t list =
            match rest with [] -> fields 0 | x :: rest -> x :: before rest
          in
          visit (mix hash ((Obj.size v * 1024) + Obj.tag v)) left (room - taken) (before queue)
    | _ -> hash
  in
  let hash = visit (low seed) meaningful (room - 1) [ value ] in
  let hash = low ((hash lxor (hash lsr 16)) * 0x85ebca6b) in
  let hash = low ((hash lxor (hash lsr 13)) * 0xc2b2ae35) in
  (hash lxor (hash lsr 16)) land 0x3FFF_FFFF

let caml_string_hash (seed : int) (s : string) : int = caml_hash 10 100 seed (Obj.repr s)

(* Effects. The numbers name the values that pass through runtime.fl. *)

let effects : int = -1
let answers : int = -2
let endings : int = -3

(* A fiber can move, so it is bound to a cell that holds the domain which resumed it last. *)
let self () : domain =
  let bound = bound_domain () in
  if not (fibers_have_domains ()) then bound
  else
    let content = Obj.repr (Atomic.get bound) in
    if Obj.is_int content then bound else Obj.obj content

type stack = {
  runs_in : domain Atomic.t;
  returned : Obj.t -> Obj.t;
  raised : exn -> Obj.t;
  performed : Obj.t -> continuation -> unit -> Obj.t;
  enter : (unit -> Obj.t) -> foreign;
}

and continuation = { mutable stack : stack option; last_fiber : unit }

external continuation : stack option -> unit -> continuation = "continuation"

let caml_alloc_stack (returned : Obj.t -> Obj.t) (raised : exn -> Obj.t)
    (performed : Obj.t -> continuation -> unit -> Obj.t) : stack option =
  let runs_in : domain Atomic.t = if fibers_have_domains () then Atomic.make (self ()) else Obj.magic 0 in
  let run (f : unit -> Obj.t) : Obj.t = if fibers_have_domains () then as_domain (Obj.magic runs_in) f else f () in
  let enter (f : unit -> Obj.t) : foreign =
    delimit (callable (fun () -> export endings (try Ok (run f) with e -> Error e)))
  in
  Some { runs_in; returned; raised; performed; enter }

let run_stack (stack : stack option) (f : Obj.t -> Obj.t) (argument : Obj.t) : Obj.t =
  match stack with
  | None -> raise Effect.Continuation_already_resumed
  | Some s -> (
      if fibers_have_domains () then Atomic.set s.runs_in (self ());
      let step = s.enter (fun () -> f argument) in
      if is_left step then match import endings (payload step) with Ok v -> s.returned v | Error e -> s.raised e
      else
        let k = second (payload step) in
        let enter (f : unit -> Obj.t) : foreign = resume k (export answers f) in
        s.performed (import effects (first (payload step))) (continuation (Some { s with enter }) ()) ())

let resume_stack (stack : stack option) (f : Obj.t -> Obj.t) (argument : Obj.t) (_ : unit) : Obj.t =
  run_stack stack f argument

let caml_continuation_use_noexc (k : continuation) : stack option = Atomic.exchange (Obj.magic k) None

let caml_continuation_use_and_update_handler_noexc (k : continuation) (returned : Obj.t -> Obj.t)
    (raised : exn -> Obj.t) (performed : Obj.t -> continuation -> unit -> Obj.t) : stack option =
  match caml_continuation_use_noexc k with None -> None | Some s -> Some { s with returned; raised; performed }

let answer_to (e : Obj.t) : unit -> Obj.t = import answers (suspend (export effects e))
let perform (e : Obj.t) : Obj.t = answer_to e ()

let reperform (e : Obj.t) (k : continuation) (_ : unit) : Obj.t =
  let answer = answer_to e in
  run_stack (caml_continuation_use_noexc k) (fun _ -> answer ()) (Obj.repr ())

(* The outermost handler of a domain. *)
let guard (f : unit -> Obj.t) : Obj.t =
  if not (uses_effects ()) then f ()
  else
    let unhandled (e : Obj.t) (k : continuation) () : Obj.t =
      run_stack (caml_continuation_use_noexc k) (fun _ -> raise (Effect.Unhandled (Obj.obj e))) e
    in
    run_stack (caml_alloc_stack (fun v -> v) raise unhandled) (fun _ -> f ()) (Obj.repr ())

(* Domains. A client has no thread identities, so each of its calls counts as a domain of its own,
   whose cell says whether the call has returned. *)

let as_call (f : unit -> 'a) : 'a =
  let call : domain = Atomic.make false in
  match as_domain call f with
  | v -> Atomic.set call true; v
  | exception e -> Atomic.set call true; raise e

let start_domain (f : unit -> Obj.t) (finish : (Obj.t, exn) result -> unit) : unit =
  if not (has_threads ()) then refuse_spawn ()
  else fork (callable (fun () -> as_domain (Atomic.make false) (fun () -> finish (try Ok (guard f) with e -> Error e))))

let caml_ml_domain_cpu_relax () : unit = ()
let caml_recommended_domain_count () : int = approximate (); 2
let caml_atomic_make_contended (v : 'a) : 'a Atomic.t = Atomic.make v

(* A mutex holds the domain that owns it, or 0. *)

type mutex = domain Atomic.t

let caml_ml_mutex_new () : mutex = handle (Obj.magic 0)
let caml_ml_mutex_try_lock (m : mutex) : bool = Atomic.compare_and_set m (Obj.magic 0) (self ())

let caml_ml_mutex_lock (m : mutex) : unit =
  let me = self () in
  let rec spin () : unit =
    let owner = compare_exchange m (Obj.magic 0) me in
    if owner == Obj.magic 0 then ()
    else if owner == me then raise (Sys_error "Mutex.lock: Resource deadlock avoided")
    else spin ()
  in
  spin ()

(* A mutex that an earlier call left locked is taken to be unlocked from that call's domain. *)
let caml_ml_mutex_unlock (m : mutex) : unit =
  let me = self () in
  let owner = compare_exchange m me (Obj.magic 0) in
  if owner == me then ()
  else if owner != Obj.magic 0 && (not (is_closed ())) && Atomic.get owner then Atomic.set m (Obj.magic 0)
  else raise (Sys_error "Mutex.unlock: Operation not permitted")

(* A condition holds a flag for each waiter. No waiter wakes without a signal. *)

type condition = bool Atomic.t list Atomic.t

let caml_ml_condition_new () : condition = handle []

let caml_ml_condition_wait (c : condition) (m : mutex) : unit =
  let woken = Atomic.make false in
  let rec join () : unit =
    let others = Atomic.get c in
    if not (Atomic.compare_and_set c others (woken :: others)) then join ()
  in
  join ();
  caml_ml_mutex_unlock m;
  while not (Atomic.get woken) do () done;
  caml_ml_mutex_lock m

let rec take_any (one : 'a) (others : 'a list) : 'a * 'a list =
  match others with
  | next :: rest when pick () -> let taken, left = take_any next rest in (taken, one :: left)
  | _ -> (one, others)

let caml_ml_condition_signal (c : condition) : unit =
  let rec attempt () : unit =
    match Atomic.get c with
    | [] -> ()
    | one :: others as all ->
        let woken, left = take_any one others in
        if Atomic.compare_and_set c all left then Atomic.set woken true else attempt ()
  in
  attempt ()

let caml_ml_condition_broadcast (c : condition) : unit =
  let rec wake (waiters : bool Atomic.t list) : unit =
    match waiters with [] -> () | woken :: rest -> Atomic.set woken true; wake rest
  in
  wake (Atomic.exchange c [])

(* Random numbers. A search takes a few values of a wide range. The exact translation, which
   confirms what it finds, takes them all, or refuses. *)

let rec any_between (low : int) (high : int) : int =
  if low = high then low
  else
    let middle = low + ((high - low) / 2) in
    if pick () then any_between low middle else any_between (middle + 1) high

let random_up_to (high : int) : int =
  if high < 8 then any_between 0 high
  else if is_exact () then if high < 4096 then any_between 0 high else refuse_random ()
  else (sampled (); any_between 0 3)

let rec any_part_of (mask : int) : int =
  if mask = 0 then 0 else (2 * any_part_of (mask / 2)) + if mask mod 2 = 1 && pick () then 1 else 0

(* What is left of a random number of so many bits under a mask. *)
let random_under_mask (bits : int) (mask : int) : int =
  let mask = if bits < 63 then mask land ((1 lsl bits) - 1) else mask in
  if mask >= 0 && mask < 4 then any_part_of mask
  else if is_exact () then if mask >= 0 && mask < 4096 then any_part_of mask else refuse_random ()
  else (sampled (); if pick () then mask else if pick () then mask land (mask lsr 1) else 0)

(* A client gives and gets a list of FicusLang for each kind of sequence. *)

let import_list (convert : foreign -> 'a) (items : foreign) : 'a list =
  let rec from (items : foreign) : 'a list =
    if is_left items then [] else convert (first (payload items)) :: from (second (payload items))
  in
  from items

let import_array (tag : int) (convert : foreign -> 'a) (items : foreign) : 'a array =
  let rec from (items : foreign) (made : 'a list) : 'a list =
    if is_left items then made else from (second (payload items)) (convert (first (payload items)) :: made)
  in
  of_reversed_list tag (from items [])

let import_seq (convert : foreign -> 'a) (items : foreign) : 'a Seq.t =
  let rec from (items : 'a list) () : 'a Seq.node =
    match items with [] -> Nil | item :: rest -> Cons (item, from rest)
  in
  from (import_list convert items)

let export_list (convert : 'a -> foreign) (items : 'a list) : foreign =
  let rec from (items : 'a list) : foreign =
    match items with [] -> left (unit ()) | item :: rest -> right (pair (convert item) (from rest))
  in
  from items

let export_array (convert : 'a -> foreign) (items : 'a array) : foreign =
  let rec from (i : int) : foreign =
    if i = Array.length items then left (unit ())
    else
      let item = convert (Array.unsafe_get items i) in
      right (pair item (from (i + 1)))
  in
  from 0

(* What a run cannot observe *)

(* The settings of the runtime, which Hashtbl reads. No other variable is modelled. *)
let unset_variable () : string = raise Not_found

let caml_fresh_oo_id () : int = 0
let caml_register_named_value (_ : string) (_ : Obj.t) : unit = ()
let caml_get_exception_raw_backtrace () : Obj.t array = [||]
let caml_restore_raw_backtrace (_ : exn) (_ : Obj.t array) : unit = ()
let caml_convert_raw_backtrace (_ : Obj.t array) : Obj.t array = [||]
let caml_backtrace_status () : bool = false
let caml_record_backtrace (is_wanted : bool) : unit = if is_wanted then refuse_backtrace ()
let caml_get_current_callstack (depth : int) : Obj.t array = if depth = 0 then [||] else refuse_backtrace ()

(* Finalisers and weak pointers, which would show a collection, are refused. *)
let caml_gc_minor () : unit = ()
let caml_gc_major () : unit = ()
let caml_gc_full_major () : unit = ()
let caml_gc_compaction () : unit = ()
