(* Loops over consecutive cells, each from the first cell to the last. *)
From iris.heap_lang Require Import lang notation.

Local Definition each_index : val :=
  λ: "length" "visit",
    (rec: "from" "index" :=
       if: "index" < "length" then "visit" "index";; "from" ("index" + #1) else #()) #0.

Definition array_free : val :=
  λ: "array" "length", each_index "length" (λ: "index", Free ("array" +ₗ "index")).

Definition array_copy_to : val :=
  λ: "target" "source" "length",
    each_index "length" (λ: "index", "target" +ₗ "index" <- !("source" +ₗ "index")).

Definition array_init : val :=
  λ: "length" "element",
    let: "array" := AllocN "length" #() in
    each_index "length" (λ: "index", "array" +ₗ "index" <- "element" "index");;
    "array".

Definition array_clone : val :=
  λ: "source" "length", array_init "length" (λ: "index", !("source" +ₗ "index")).
