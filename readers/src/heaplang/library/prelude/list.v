
(* What only some types of numbers have, and the rest of the notations. *)
Notation "- a" := (Z.opp a) : Z_scope.
Notation "− a" := (Z.opp a) : Z_scope.
Infix "`quot`" := Z.quot : Z_scope.
Infix "÷" := Z.quot (at level 40) : Z_scope.
Infix "`rem`" := Z.rem : Z_scope.
Infix "≪" := Z.shiftl : Z_scope.
Infix "≫" := Z.shiftr : Z_scope.
Infix ">?" := Z.gtb (at level 70) : Z_scope.
Infix ">=?" := Z.geb (at level 70) : Z_scope.
Notation pred := Nat.pred.
Notation max := Nat.max.
Notation min := Nat.min.
Infix "&&" := andb : bool_scope.
Infix "||" := orb : bool_scope.
Infix "=?" := String.eqb : string_scope.
Notation "a = b" := (primitive_eq a b) : type_scope.
Notation "a ≠ b" := (negb (primitive_eq a b)) : type_scope.
Notation "p .1" := (fst p) (at level 2).
Notation "p .2" := (snd p) (at level 2).
Infix "::" := cons : list_scope.

Module Export List.
  Fixpoint app {A} (l k : list A) : list A := match l with [] => k | a :: l => a :: app l k end.
  Fixpoint length {A} (l : list A) : nat := match l with [] => 0 | _ :: l => S (length l) end.
  Fixpoint map {A B} (f : A -> B) (l : list A) : list B :=
    match l with [] => [] | a :: l => f a :: map f l end.
  Fixpoint fold_right {A B} (f : B -> A -> A) (a : A) (l : list B) : A :=
    match l with [] => a | b :: l => f b (fold_right f a l) end.
  Fixpoint fold_left {A B} (f : A -> B -> A) (l : list B) (a : A) : A :=
    match l with [] => a | b :: l => fold_left f l (f a b) end.
  Definition rev {A} (l : list A) : list A := fold_left (fun k a => a :: k) l [].
  Fixpoint seq (start count : nat) : list nat :=
    match count with 0 => [] | S count => start :: seq (S start) count end.
  Definition repeat {A} (a : A) (count : nat) : list A := map (fun _ => a) (seq 0 count).
  Fixpoint nth {A} (n : nat) (l : list A) (other : A) : A :=
    match l, n with [], _ => other | a :: _, 0 => a | _ :: l, S n => nth n l other end.
  Definition hd {A} (other : A) (l : list A) : A := nth 0 l other.
  Definition tl {A} (l : list A) : list A := match l with [] => [] | _ :: l => l end.
End List.
Infix "++" := app : list_scope.
Notation foldr := fold_right.
Notation reverse := rev.
Definition foldl {A B} (f : A -> B -> A) (a : A) (l : list B) : A := fold_left f l a.
Definition replicate {A} (count : nat) (a : A) : list A := repeat a count.
