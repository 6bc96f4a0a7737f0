(* Runs two computations side by side, and pairs their results. *)
From iris.heap_lang Require Import lang notation.
From iris.heap_lang.lib Require Export spawn.

Definition par : val :=
  λ: "left" "right",
    let: "pending" := spawn "left" in
    (* Pairs are evaluated from the right, so the wait comes last. *)
    (join "pending", "right" #()).

Notation "a ||| b" := (par (λ: <>, a)%E (λ: <>, b)%E) : expr_scope.
Notation "a ||| b" := (par (λ: <>, a)%V (λ: <>, b)%V) : val_scope.
