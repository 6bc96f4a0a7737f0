(* The lock of ReLoC's library: a spin lock, and a way to call a function under it. *)
From iris.heap_lang Require Import lang notation.

Definition newlock : val := λ: <>, let: "held" := ref #false in "held".

Definition acquire : val :=
  rec: "spin" "held" := if: ~ CAS "held" #false #true then "spin" "held" else #().

Definition release : val := λ: "held", "held" <- #false.

Definition with_lock : val :=
  λ: "function" "lock" "argument",
    acquire "lock";;
    let: "result" := "function" "argument" in
    release "lock";;
    "result".
