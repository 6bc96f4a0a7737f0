(* A lock that is one boolean: true while some thread holds it. *)
From iris.heap_lang Require Import lang notation.
From iris.heap_lang.lib Require Import lock.

Definition newlock : val := λ: <>, let: "held" := ref #false in "held".

Definition try_acquire : val := λ: "held", CAS "held" #false #true.

Definition acquire : val :=
  rec: "spin" "held" :=
    if: ~ try_acquire "held" then "spin" "held" else #().

Definition release : val := λ: "held", "held" <- #false.

Definition spin_lock : lock :=
  {| lock.newlock := newlock; lock.acquire := acquire; lock.release := release |}.
