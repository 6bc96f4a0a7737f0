(* The lesser and the greater of two integers. *)
From iris.heap_lang Require Import lang notation.

Definition minimum : val := λ: "a" "b", if: "b" ≤ "a" then "b" else "a".

Definition maximum : val := λ: "a" "b", if: "b" ≤ "a" then "a" else "b".
