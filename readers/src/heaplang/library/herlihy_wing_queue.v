(* The queue of Herlihy and Wing. An enqueuer reserves a slot and then fills it; a dequeuer sweeps
   the reserved slots until it takes an element. Slots are not used again, so once `capacity`
   elements have been enqueued, `enqueue` never returns. *)
From iris.heap_lang Require Import lang notation.

Definition new_queue : val :=
  λ: "capacity",
    let: "slots" := AllocN "capacity" NONE in
    let: "back" := ref #0 in
    ("capacity", "slots", "back").

Definition enqueue : val :=
  λ: "queue" "element",
    let: "index" := FAA (Snd "queue") #1 in
    if: "index" < Fst (Fst "queue")
    then Snd (Fst "queue") +ₗ "index" <- SOME "element"
    else (rec: "full" <> := "full" #()) #().

Definition dequeue : val :=
  λ: "queue",
    (rec: "sweep" "index" "reserved" :=
       if: ("index" < "reserved") && ("index" < Fst (Fst "queue")) then
         match: Xchg (Snd (Fst "queue") +ₗ "index") NONE with
           SOME "element" => "element"
         | NONE => "sweep" ("index" + #1) "reserved"
         end
       else "sweep" #0 !(Snd "queue")) #0 #0.
