(* A coin that is tossed when it is first read. The prophecy lets a proof know the side at once. *)
From iris.heap_lang Require Import lang notation.
From iris.heap_lang.lib Require Export nondet_bool.

Definition new_coin : val :=
  λ: <>,
    let: "prophecy" := NewProph in
    let: "side" := ref NONE in
    ("side", "prophecy").

Definition read_coin : val :=
  λ: "coin",
    match: !(Fst "coin") with
      SOME "side" => "side"
    | NONE =>
      let: "side" := nondet_bool #() in
      Fst "coin" <- SOME "side";;
      resolve_proph: Snd "coin" to: "side";;
      "side"
    end.
