(* Either boolean, as a race decides. *)
From iris.heap_lang Require Import lang notation.

Definition nondet_bool : val :=
  λ: <>,
    let: "first" := ref #true in
    Fork ("first" <- #false);;
    !"first".
