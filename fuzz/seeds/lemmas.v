From reloc Require Import reloc.
Definition pair_of (t : type) : type := t * t.
Definition stream (A : lrel Σ) : lrel Σ := lrel_rec (λne B, () → A * B)%lrel.
Definition id : val := λ: "x", "x".
Module M.
Section s.
  Context `{!relocG Σ} (q : nat).
  Variables (v : val) (A : lrel Σ).
  Lemma one Δ : ⊢ REL (Λ: id) << (Λ: id) @ ⊤ : ∀ B, interp (∃: #0) Δ * stream B → ref A.
  Lemma two : ∀ e f : expr, (∅ ⊢ₜ e : ()) → is_closed_expr ∅ e → 1 < 2 → ∅ ⊨ (e;; f) =ctx= f : μ: () + pair_of #0.
  Lemma three e e' : □ (REL e << e' : lrel_int) -∗ REL v e << v e' : lrel_true.
  Hypothesis positive : q > 0.
  Theorem four : ∅ ⊨ #q ≤ctx≤ #0 : TArrow (TRef TBool) TNat.
End s.
End M.
