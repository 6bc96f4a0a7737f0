From iris.heap_lang Require Import lang notation.
From iris.heap_lang.lib Require Import spin_lock.

Definition bump : val := λ: "count",
  let: "n" := !"count" in
  "count" <- "n" + #1;;
  "n".

Definition racy : expr :=
  let: "count" := ref #0 in
  λ: <>, bump "count".

Definition locked : expr :=
  let: "count" := ref #0 in
  let: "lock" := newlock #() in
  λ: <>,
    acquire "lock";;
    let: "n" := bump "count" in
    release "lock";;
    "n".
