[@@@warning "-a"]

(* One run of the client. *)
type run = { outcome : string option Atomic.t; domains : unit Domain.t list Atomic.t }

exception Gave_up

let new_run () = { outcome = Atomic.make None; domains = Atomic.make [] }
let current = Domain.DLS.new_key ~split_from_parent:Fun.id new_run
let is_first = Domain.DLS.new_key (fun () -> false)
let finish run outcome = ignore (Atomic.compare_and_set run.outcome None (Some outcome))

(* A domain that gives up does nothing more until the run has its outcome. *)
let give_up () =
  let run = Domain.DLS.get current in
  if Domain.DLS.get is_first then finish run "no outcome";
  while Atomic.get run.outcome = None do Domain.cpu_relax () done;
  raise Gave_up

let assume holds = if not holds then give_up ()

(* The parent and the child go on together, each after a random delay, so that they overlap. *)
module Domain = struct
  include Domain

  let rec remember run domain =
    let others = Atomic.get run.domains in
    if not (Atomic.compare_and_set run.domains others (domain :: others)) then remember run domain

  let spawn body =
    let arrived = Atomic.make 0 in
    let meet () =
      let delay = Random.int (1 lsl Random.int 14) in
      Atomic.incr arrived;
      while Atomic.get arrived < 2 do cpu_relax () done;
      for _ = 1 to delay do ignore (Sys.opaque_identity ()) done
    in
    remember (DLS.get current) (spawn (fun () -> meet (); try body () with Gave_up -> ()));
    meet ()
end

(* -------- *)

let runs = RUNS
let seen = Atomic.make []
let latest = Atomic.make (new_run ())

let rec join run =
  match Atomic.exchange run.domains [] with
  | [] -> ()
  | domains -> List.iter Domain.join domains; join run

(* Starts with this run, and goes on until it is replaced as the latest. *)
let rec repeat run =
  Domain.DLS.set current run;
  Domain.DLS.set is_first true;
  (match client () with
   | outcome -> finish run (string_of_bool outcome)
   | exception e -> finish run ("uncaught exception " ^ Printexc.to_string e));
  join run;
  let next = new_run () in
  if runs > 1 && Atomic.compare_and_set latest run next then (
    Atomic.set seen (Atomic.get run.outcome :: Atomic.get seen);
    repeat next)

(* A domain that blocks cannot be stopped, so it is left behind and another takes over. *)
let () =
  let start run = ignore (Stdlib.Domain.spawn (fun () -> repeat run)) in
  let pause () = ignore (Sys.command "sleep 0.1") in
  let blocked = ref [] and ticks = ref 0 and idle = ref 0 in
  let patience = if runs > 1 then 3 else 20 in
  let count () = List.length !blocked + List.length (Atomic.get seen) in
  Random.self_init ();
  start (Atomic.get latest);
  while !ticks < 30 && count () < runs do
    let run = Atomic.get latest and next = new_run () in
    pause ();
    incr ticks;
    idle := if Atomic.get latest == run then !idle + 1 else 0;
    let is_over = !idle >= patience || (!idle > 0 && Atomic.get run.outcome <> None) in
    if is_over && Atomic.compare_and_set latest run next then (
      finish run "no outcome";
      blocked := Atomic.get run.outcome :: !blocked;
      idle := 0;
      if runs > 1 then try start next with Failure _ -> ticks := max_int)
  done;
  let outcomes = List.filter_map Fun.id (!blocked @ Atomic.get seen) in
  let print outcome =
    let times = List.length (List.filter (String.equal outcome) outcomes) in
    if runs = 1 then print_endline outcome
    else Printf.printf "%s: %d of %d runs\n%!" outcome times (List.length outcomes)
  in
  List.iter print (List.sort_uniq compare outcomes)
