(* The data that programs are computed from. A name that starts with `primitive_` is computed by
   the reader, on integers. A proposition is taken for the boolean that decides it. *)
Inductive bool := true | false.
Inductive unit := tt.
Inductive option (A : Type) := Some (a : A) | None.
Inductive sum (A B : Type) := inl (a : A) | inr (b : B).
Inductive list (A : Type) := nil | cons (a : A) (rest : list A).

Definition negb (a : bool) : bool := if a then false else true.
Definition andb (a b : bool) : bool := if a then b else false.
Definition orb (a b : bool) : bool := if a then true else b.
Definition xorb (a b : bool) : bool := if a then negb b else b.
Definition implb (a b : bool) : bool := if a then b else true.
Definition decide (P : Prop) := P.
Definition bool_decide (P : Prop) : bool := P.
Definition id {A} (a : A) : A := a.
Definition pair {A B} (a : A) (b : B) := (a, b).
Definition fst {A B} (p : A * B) : A := let (a, _) := p in a.
Definition snd {A B} (p : A * B) : B := let (_, b) := p in b.
Definition default {A} (a : A) (o : option A) : A := match o with Some b => b | None => a end.
Module Bool. Definition eqb (a b : bool) : bool := primitive_eq a b. End Bool.
Module String. Definition eqb (a b : string) : bool := primitive_eq a b. End String.

(* Numbers are kept as numerals, so their constructors are functions. *)
Definition O : nat := 0.
Definition S (n : nat) : nat := primitive_add n 1.
Definition Z0 : Z := 0.
Definition Zpos (p : positive) : Z := p.
Definition Zneg (p : positive) : Z := primitive_sub 0 p.
Definition N0 : N := 0.
Definition Npos (p : positive) : N := p.
Definition xH : positive := 1.
Definition xO (p : positive) : positive := primitive_mul p 2.
Definition xI (p : positive) : positive := primitive_add (xO p) 1.

(* The number of each type that is nearest to an integer. *)
Definition nearest_Z (z : Z) : Z := z.
Definition nearest_nat (z : Z) : nat := if primitive_lt z 0 then 0 else z.
Definition nearest_N (z : Z) : N := nearest_nat z.
Definition nearest_positive (z : Z) : positive := if primitive_lt z 1 then 1 else z.

