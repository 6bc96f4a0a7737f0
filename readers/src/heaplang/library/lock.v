(* What every lock offers. *)
From iris.heap_lang Require Import lang notation.

Class lock := { newlock : val; acquire : val; release : val }.
