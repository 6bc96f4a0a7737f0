(* A lock-free counter. *)
From iris.heap_lang Require Import lang notation.

Definition newcounter : val := λ: <>, let: "count" := ref #0 in "count".

Definition read : val := λ: "count", !"count".

Definition incr : val :=
  rec: "retry" "count" :=
    let: "seen" := read "count" in
    if: ~ CAS "count" "seen" ("seen" + #1) then "retry" "count" else #().
