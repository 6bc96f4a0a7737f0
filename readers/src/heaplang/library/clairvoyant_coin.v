(* A coin that can be tossed again. The prophecy lets a proof know all its tosses at once. *)
From iris.heap_lang Require Import lang notation.
From iris.heap_lang.lib Require Export nondet_bool.

Definition new_coin : val :=
  λ: <>,
    let: "prophecy" := NewProph in
    let: "side" := ref (nondet_bool #()) in
    ("side", "prophecy").

Definition read_coin : val := λ: "coin", !(Fst "coin").

Definition toss_coin : val :=
  λ: "coin",
    let: "side" := nondet_bool #() in
    Fst "coin" <- "side";;
    resolve_proph: Snd "coin" to: "side";;
    #().
