(* Gets stuck unless a condition holds. *)
From iris.heap_lang Require Import lang notation.

Definition assert : val := λ: "condition", if: "condition" #() then #() else Fst #().

Notation "'assert:' condition" := (assert (λ: <>, condition)%E) (at level 99) : expr_scope.
Notation "'assert:' condition" := (assert (λ: <>, condition)%V) (at level 99) : val_scope.
