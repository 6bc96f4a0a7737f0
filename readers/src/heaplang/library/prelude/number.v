
(* The operations on TYPE. This text is read once for each type of numbers. *)
Module MODULE.
  Definition add (a b : TYPE) : TYPE := primitive_add a b.
  Definition sub (a b : TYPE) : TYPE := nearest_TYPE (primitive_sub a b).
  Definition mul (a b : TYPE) : TYPE := primitive_mul a b.
  Definition div (a b : TYPE) : TYPE := primitive_div a b.
  Definition modulo (a b : TYPE) : TYPE := primitive_sub a (mul b (div a b)).
  Definition quot (a b : TYPE) : TYPE := primitive_quot a b.
  Definition rem (a b : TYPE) : TYPE := primitive_sub a (mul b (quot a b)).
  Definition pow (a b : TYPE) : TYPE := primitive_pow a b.
  Definition opp (a : TYPE) : TYPE := primitive_sub 0 a.
  Definition succ (a : TYPE) : TYPE := add a 1.
  Definition pred (a : TYPE) : TYPE := sub a 1.
  Definition eqb (a b : TYPE) : bool := primitive_eq a b.
  Definition ltb (a b : TYPE) : bool := primitive_lt a b.
  Definition leb (a b : TYPE) : bool := negb (ltb b a).
  Definition gtb (a b : TYPE) : bool := ltb b a.
  Definition geb (a b : TYPE) : bool := leb b a.
  Definition max (a b : TYPE) : TYPE := if ltb a b then b else a.
  Definition min (a b : TYPE) : TYPE := if ltb a b then a else b.
  Definition abs (a : TYPE) : TYPE := max a (opp a).
  Definition even (a : TYPE) : bool := eqb (modulo a 2) 0.
  Definition odd (a : TYPE) : bool := negb (even a).
  Definition land (a b : TYPE) : TYPE := primitive_and a b.
  Definition lor (a b : TYPE) : TYPE := primitive_or a b.
  Definition lxor (a b : TYPE) : TYPE := primitive_sub (lor a b) (land a b).
  Definition shiftl (a b : TYPE) : TYPE :=
    if ltb b 0 then div a (pow 2 (opp b)) else mul a (pow 2 b).
  Definition shiftr (a b : TYPE) : TYPE := shiftl a (opp b).
  Definition of_nat (a : nat) : TYPE := nearest_TYPE a.
  Definition of_N (a : N) : TYPE := nearest_TYPE a.
  Definition to_nat (a : TYPE) : nat := nearest_nat a.
  Definition to_N (a : TYPE) : N := nearest_N a.
  Definition to_pos (a : TYPE) : positive := nearest_positive a.
  Notation pos := Zpos.
  Notation neg := Zneg.
End MODULE.

Infix "+" := MODULE.add : TYPE_scope.
Infix "-" := MODULE.sub : TYPE_scope.
Infix "−" := MODULE.sub : TYPE_scope.
Infix "*" := MODULE.mul : TYPE_scope.
Infix "/" := MODULE.div : TYPE_scope.
Infix "`div`" := MODULE.div : TYPE_scope.
Infix "mod" := MODULE.modulo (at level 40) : TYPE_scope.
Infix "`mod`" := MODULE.modulo : TYPE_scope.
Infix "^" := MODULE.pow : TYPE_scope.
Infix "`max`" := MODULE.max (at level 35) : TYPE_scope.
Infix "`min`" := MODULE.min (at level 35) : TYPE_scope.
Infix "=?" := MODULE.eqb (at level 70) : TYPE_scope.
Infix "<?" := MODULE.ltb (at level 70) : TYPE_scope.
Infix "<=?" := MODULE.leb (at level 70) : TYPE_scope.
Infix "<" := MODULE.ltb : TYPE_scope.
Infix "<=" := MODULE.leb : TYPE_scope.
Infix "≤" := MODULE.leb : TYPE_scope.
Infix ">" := MODULE.gtb : TYPE_scope.
Infix ">=" := MODULE.geb : TYPE_scope.
Infix "≥" := MODULE.geb : TYPE_scope.
