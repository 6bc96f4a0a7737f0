(* A lock that serves threads in order. It is the pair of the ticket being served and the next
   ticket to be drawn. *)
From iris.heap_lang Require Import lang notation.
From iris.heap_lang.lib Require Export lock.

Definition newlock : val :=
  λ: <>,
    let: "next" := ref #0 in
    let: "serving" := ref #0 in
    ("serving", "next").

Definition wait_loop : val :=
  rec: "wait" "ticket" "lock" :=
    if: "ticket" ≠ !(Fst "lock") then "wait" "ticket" "lock" else #().

Definition acquire : val :=
  rec: "draw" "lock" :=
    let: "next" := Snd "lock" in
    let: "ticket" := !"next" in
    if: CAS "next" "ticket" (#1 + "ticket") then wait_loop "ticket" "lock" else "draw" "lock".

Definition release : val :=
  λ: "lock",
    let: "serving" := Fst "lock" in
    "serving" <- #1 + !"serving".

Definition ticket_lock : lock :=
  {| lock.newlock := newlock; lock.acquire := acquire; lock.release := release |}.
