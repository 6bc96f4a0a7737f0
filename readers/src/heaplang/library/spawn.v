(* Threads that hand back a result. *)
From iris.heap_lang Require Import lang notation.

Definition spawn : val :=
  λ: "job",
    let: "result" := ref NONE in
    Fork (let: "value" := "job" #() in "result" <- SOME "value");;
    "result".

Definition join : val :=
  rec: "wait" "result" :=
    match: !"result" with
      NONE => "wait" "result"
    | SOME "value" => "value"
    end.
