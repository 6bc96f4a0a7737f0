(* How HeapLang is written, and the forms that ReLoC adds. Every file is read with these in scope.
   Tuples, `λ:` and `rec:` take any number of parts, so the parser knows them itself. *)

Notation "f $ x" := (f x) (at level 65, right associativity).
Notation locked program := program.

Module Export HeapLangNotation.

Notation "# constant" := (LitV constant%Z%V) (at level 8).

Notation Lam x body := (Rec <> x body).
Notation LamV x body := (RecV <> x body).
Notation Let x bound body := (App (Lam x body) bound).
Notation Seq first second := (Let <> first second).
Notation Match sum x left y right := (Case sum (Lam x left) (Lam y right)).
Notation Alloc contents := (AllocN #1 contents).
Notation CAS cell old new := (Snd (CmpXchg cell old new)).
Notation Skip := (App (LamV <> #()) #()).
Notation ResolveProph prophecy value := (Resolve Skip prophecy value).
Notation NONE := (InjL #()).
Notation NONEV := (InjLV #()).
Notation SOME contents := (InjR contents).
Notation SOMEV contents := (InjRV contents).

Notation "! cell" := (Load cell%E) (at level 9, right associativity) : expr_scope.
Notation "'ref' contents" := (Alloc contents%E) (at level 10) : expr_scope.
Notation "- a" := (UnOp MinusUnOp a%E) (at level 35, right associativity) : expr_scope.
Notation "− a" := (UnOp MinusUnOp a%E) (at level 35, right associativity) : expr_scope.
Notation "~ a" := (UnOp NegOp a%E) (at level 75, right associativity) : expr_scope.

Notation "a `quot` b" := (BinOp QuotOp a%E b%E) (at level 35) : expr_scope.
Notation "a `rem` b" := (BinOp RemOp a%E b%E) (at level 35) : expr_scope.
Notation "a ≪ b" := (BinOp ShiftLOp a%E b%E) (at level 35) : expr_scope.
Notation "a ≫ b" := (BinOp ShiftROp a%E b%E) (at level 35) : expr_scope.
Notation "a * b" := (BinOp MultOp a%E b%E) (at level 40) : expr_scope.
Notation "a + b" := (BinOp PlusOp a%E b%E) (at level 50) : expr_scope.
Notation "a - b" := (BinOp MinusOp a%E b%E) (at level 50) : expr_scope.
Notation "a − b" := (BinOp MinusOp a%E b%E) (at level 50) : expr_scope.
Notation "a +ₗ b" := (BinOp OffsetOp a%E b%E) (at level 50) : expr_scope.
Notation "a ≤ b" := (BinOp LeOp a%E b%E) (at level 70) : expr_scope.
Notation "a < b" := (BinOp LtOp a%E b%E) (at level 70) : expr_scope.
Notation "a = b" := (BinOp EqOp a%E b%E) (at level 70) : expr_scope.
Notation "a <- b" := (Store a%E b%E) (at level 80) : expr_scope.
Notation "a ≠ b" := (UnOp NegOp (BinOp EqOp a%E b%E)) (at level 70) : expr_scope.
Notation "a && b" := (If a%E b%E #false) (at level 40) : expr_scope.
Notation "a || b" := (If a%E #true b%E) (at level 50) : expr_scope.

Notation "a ;; b" := (Seq a%E b%E) (at level 100, b at level 200) : expr_scope.
Notation "'let:' x := a 'in' b" := (Let x a%E b%E) (at level 200, x at level 1, b at level 200) : expr_scope.
Notation "'if:' c 'then' a 'else' b" := (If c%E a%E b%E) (at level 200, b at level 200) : expr_scope.
Notation "'resolve_proph:' p 'to:' v" := (ResolveProph p v) (at level 100) : expr_scope.

Notation "'match:' s 'with' 'InjL' x => a | 'InjR' y => b 'end'" := (Match s x a y b) : expr_scope.
Notation "'match:' s 'with' 'InjR' y => b | 'InjL' x => a 'end'" := (Match s x a y b) : expr_scope.
Notation "'match:' s 'with' 'NONE' => a | 'SOME' y => b 'end'" := (Match s <> a y b) : expr_scope.
Notation "'match:' s 'with' 'SOME' y => b | 'NONE' => a 'end'" := (Match s <> a y b) : expr_scope.

End HeapLangNotation.

(* Levels that Rocq's and std++'s libraries fix, and that a file therefore does not repeat. *)
Reserved Notation "a !! b" (at level 20).
Reserved Notation "a ^ b" (at level 30, right associativity).
Reserved Notation "a `div` b" (at level 35).
Reserved Notation "a `mod` b" (at level 35).
Reserved Notation "a / b" (at level 40).
Reserved Notation "a ∘ b" (at level 40).
Reserved Notation "a &&& b" (at level 40).
Reserved Notation "a ||| b" (at level 50).
Reserved Notation "a :: b" (at level 60, right associativity).
Reserved Notation "a ++ b" (at level 60, right associativity).
Reserved Notation "a > b" (at level 70).
Reserved Notation "a ≥ b" (at level 70).
Reserved Notation "a <= b" (at level 70).
Reserved Notation "a >= b" (at level 70).

(* ReLoC erases types: `pack` and `fold` are not written, and the rest are ordinary functions. *)
Definition rec_unfold : val := λ: "folded", "folded".
Definition unpack : val := λ: "package" "client", "client" "package".
Notation "Λ: body" := (λ: <>, body)%E (at level 200).
Notation "Λ: body" := (λ: <>, body)%V : val_scope.
Notation "'TApp' e" := (App e%E #()) (at level 200).
Notation "'unpack:' x := a 'in' b" := (unpack a%E (Lam x b%E))
  (at level 200, x at level 1, b at level 200) : expr_scope.
