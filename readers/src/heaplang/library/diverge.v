(* Never returns. *)
From iris.heap_lang Require Import lang notation.

Definition diverge : val := rec: "forever" "anything" := "forever" "anything".
