From reloc Require Import reloc lib.lock.

Definition racy : val := λ: <>,
  let: "count" := ref #0 in
  λ: <>, let: "n" := !"count" in "count" <- "n" + #1;; "n".

Definition atomic : val := λ: <>,
  let: "count" := ref #0 in
  λ: <>, FAA "count" #1.

Definition locked : val := λ: <>,
  let: "count" := ref #0 in
  let: "lock" := newlock #() in
  λ: <>,
    acquire "lock";;
    let: "n" := !"count" in
    "count" <- "n" + #1;;
    release "lock";;
    "n".

Definition counter : type := () → () → TNat.

Theorem atomic_refines_locked : ∅ ⊨ atomic ≤ctx≤ locked : counter.
Admitted.

Theorem racy_refines_locked : ∅ ⊨ racy ≤ctx≤ locked : counter.
Admitted.

Section rules.
  Context `{!relocG Σ}.

  Lemma sequence_associates (e f g : expr) A :
    (REL e << e : ()) -∗ (REL f << f : ()) -∗ (REL g << g : A) -∗
    REL (e;; f);; g << e;; f;; g : A.
  Admitted.

  Lemma load_right (l : loc) (v : val) t A :
    l ↦ₛ v -∗ (l ↦ₛ v -∗ REL t << v : A) -∗ REL t << !#l : A.
  Admitted.
End rules.
