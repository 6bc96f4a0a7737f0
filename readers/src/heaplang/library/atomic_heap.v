(* Programs may be written over any atomic heap. They are run over the primitive one. *)
From iris.heap_lang Require Import lang notation.

Definition alloc : val := λ: "contents", ref "contents".
Definition free : val := λ: "cell", Free "cell".
Definition load : val := λ: "cell", !"cell".
Definition store : val := λ: "cell" "contents", "cell" <- "contents".
Definition cmpxchg : val := λ: "cell" "old" "new", CmpXchg "cell" "old" "new".

Definition faa_atomic : val :=
  rec: "retry" "cell" "amount" :=
    let: "seen" := !"cell" in
    if: CAS "cell" "seen" ("seen" + "amount") then "seen" else "retry" "cell" "amount".

Module notation.
  Notation FAA cell amount := (faa_atomic cell amount).
End notation.
