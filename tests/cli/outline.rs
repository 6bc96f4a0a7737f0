//! The outline of a proof: its invariant, where each operation takes effect, and what it says of stuck runs.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const PROVE: &str = "--strategy proof --timeout 120";

/// The forward direction's part of the JSON report.
fn outline(left: &str, right: &str) -> Value {
    let query = format!("examples/{left}.fl examples/{right}.fl {PROVE} --json");
    Sandbox::new().run(&query).exits(0).json()["proof"]["directions"][0].take()
}

fn outline_of_terms(left: &str, right: &str, options: &str) -> Value {
    let ran = Sandbox::new().compare(left, right, &format!("{PROVE} --json {options}"));
    ran.exits(0).json()["proof"]["directions"][0].take()
}

/// Fails unless the outline states these facts under a heading that begins so.
#[track_caller]
fn assert_states(outline: &Value, when: &str, facts: &[&str]) {
    let has_all = |statement: &Value| {
        let own = statement["facts"].as_array().unwrap();
        statement["when"].as_str().unwrap().starts_with(when)
            && facts.iter().all(|fact| own.contains(&json!(fact)))
    };
    let mut statements = outline["invariants"].as_array().unwrap().iter();
    assert!(statements.any(has_all), "{when}: {facts:?} in {outline:#}");
}

/// Each as its operation, its line's number and its conditions.
fn effects(outline: &Value) -> Value {
    let brief = |effect: &Value| {
        let line = effect["place"]
            .as_str()
            .and_then(|it| it.rsplit(':').next());
        json!([effect["operation"], line, effect["conditions"]])
    };
    outline["effects"]
        .as_array()
        .unwrap()
        .iter()
        .map(brief)
        .collect()
}

#[test]
fn a_cas_loop_takes_effect_when_its_cas_succeeds() {
    let outline = outline("cas_loop", "locked");
    assert_states(
        &outline,
        "always",
        &["left.count = right.count", "right.guard = false"],
    );
    assert_eq!(
        effects(&outline),
        json!([["incr", "4", ["when the cas succeeds"]], ["read", "5", []]])
    );
    assert_eq!(outline["effects"][0]["code"], "cas count n (n + 1)");
    assert_eq!(outline["effects"][0]["place"], "examples/cas_loop.fl:4");
}

#[test]
fn the_holder_of_a_lock_is_alone_and_knows_what_it_read() {
    let outline = outline("locked", "cas_loop");
    assert_states(&outline, "while no call is at", &["left.guard = false"]);
    assert_states(
        &outline,
        "while a call is at examples/locked.fl:5",
        &["no other call is there", "left.guard = true"],
    );
    assert_states(
        &outline,
        "while it is at examples/locked.fl:5",
        &["n = left.count"],
    );
}

#[test]
fn each_waiter_for_a_ticket_lock_has_a_ticket_of_its_own() {
    let outline = outline("ticket_lock", "spin_lock");
    assert_states(
        &outline,
        "for each call at examples/ticket_lock.fl:4, 7",
        &["left.serving <= t < left.next", "no two have the same t"],
    );
    let waiters =
        "left.next - left.serving = (the number of calls at examples/ticket_lock.fl:4, 7)";
    assert_states(
        &outline,
        "while no call is at",
        &["right.guard = false", waiters],
    );
    assert_states(
        &outline,
        "while a call is at",
        &["right.guard = true", "t = left.serving"],
    );
}

#[test]
fn treibers_stack_is_related_to_a_list_by_induction() {
    let outline = outline("treiber_stack", "locked_stack");
    assert_states(&outline, "always", &["R(left.top, right.items)"]);
    assert_eq!(
        outline["definitions"],
        json!(["R(ref None, [])", "R(ref (Some (x, l)), x :: r) if R(l, r)"])
    );
    assert_eq!(
        effects(&outline),
        json!([
            ["push", "7", ["when the cas succeeds"]],
            ["pop", "9", ["when the call then returns None"]],
            ["pop", "12", ["when the cas succeeds"]],
        ])
    );
}

#[test]
fn a_lazy_coin_is_undecided_until_it_is_read() {
    let lazy = "let coin = ref (Some false) in
        let rec read () = match !coin with
          | Some side -> side
          | None -> let side = pick in if cas coin None (Some side) then side else read () end in
        (read, fun () -> coin <- None)";
    let eager = "let coin = ref false in ((fun () -> !coin), (fun () -> coin <- pick))";
    let outline = outline_of_terms(lazy, eager, "");
    let cases = outline["invariants"][0]["cases"].as_array().unwrap();
    let undecided = json!([
        "left.coin = None",
        "right.coin is a pick that is not yet decided"
    ]);
    let decided = json!(["left.coin = Some right.coin"]);
    assert!(
        cases.len() == 2 && cases.contains(&undecided) && cases.contains(&decided),
        "{outline:#}"
    );
}

#[test]
fn a_read_that_may_be_discarded_takes_effect_in_hindsight() {
    let register =
        |read: &str| format!("let x = ref 0 in\nlet read () = {read} in\n(read, fun n -> x <- n)");
    let twice = register("let a = !x in\nlet b = !x in\nif a < b then a else b");
    let effects = effects(&outline_of_terms(&twice, &register("!x"), ""));
    assert_eq!(
        effects[0],
        json!(["read", "2", ["in hindsight"]]),
        "{effects}"
    );
}

#[test]
fn a_step_that_takes_an_offer_takes_effect_for_both_calls() {
    let helping = "let flag = ref true in let offer = ref 0 in
        let rec flip () =
          if cas offer 1 2 then ()
          else if cas flag true false || cas flag false true then ()
          else if not (cas offer 0 1) || cas offer 1 0 then flip ()
          else offer <- 0 in
        ((fun () -> !flag), flip)";
    let plain = "let flag = ref true in ((fun () -> !flag), (fun () -> flag <- not !flag))";
    assert_eq!(
        effects(&outline_of_terms(helping, plain, ""))[0],
        json!([
            "flip",
            "3",
            ["when the cas succeeds", "also for another call"]
        ])
    );
}

#[test]
fn cells_that_hold_the_same_value_of_the_context_are_equal() {
    let register = |name: &str, set: &str| {
        format!(
            "fun (first : int -> int) -> let {name} = ref first in ((fun () -> !{name}), fun f -> {set})"
        )
    };
    let (left, right) = (register("a", "a <- f"), register("b", "b <- f; yield"));
    assert_states(
        &outline_of_terms(&left, &right, ""),
        "always",
        &["left.a = right.b"],
    );
}

/// The proof has a summary for each depth of callbacks, and no one of them is the invariant.
#[test]
fn an_invariant_holds_inside_callbacks_too() {
    let guarded = |sum: &str| {
        format!(
            "let busy = ref false in let n = ref 0 in fun (f : unit -> unit) ->
               if !busy then 0 else (busy <- true; f (); n <- {sum}; busy <- false; !n)"
        )
    };
    let outline = outline_of_terms(&guarded("!n + 1"), &guarded("1 + !n"), "--handlers heap");
    assert_states(
        &outline,
        "between calls",
        &["left.busy = right.busy", "left.n = right.n"],
    );
    assert!(!outline.to_string().contains("busy = false"), "{outline:#}");
    assert_eq!(outline["effects"], json!([]));
}

#[test]
fn never_stuck_is_said_only_if_it_holds_in_every_direction() {
    let sandbox = Sandbox::new();
    let prove = |left, right, options| sandbox.compare(left, right, &format!("{PROVE} {options}"));
    let (stuck, looping) = ("fun b -> assert b", "fun b -> if b then () else diverge ()");
    let silent = "The proof says nothing of hangs or stuck runs.";
    prove(stuck, looping, "").exits(0).prints(silent);
    (prove(looping, stuck, "").exits(0))
        .prints("The code of a.fl is never stuck.")
        .prints("Hangs, such as deadlocks, are left to the search.");
    prove(looping, stuck, "--equiv").exits(0).prints(silent);
    let report = prove(looping, stuck, "--equiv --json").json();
    let parts = &report["proof"]["directions"];
    assert_eq!(
        [&parts[0]["never_stuck"], &parts[1]["never_stuck"]],
        [true, false]
    );

    (sandbox
        .compare(
            "fun x -> x + 1",
            "fun y -> 1 + y",
            "--strict --contexts 100",
        )
        .exits(0))
    .prints("passed: ")
    .prints("is never stuck");
}

#[test]
fn a_page_and_a_stored_certificate_have_the_outline() {
    let sandbox = Sandbox::new();
    let counter = |add: &str| format!("let n = ref 0 in let add k = {add} in add");
    let left = counter("faa n (* <b> *) k");
    let right = counter("let old = faa n k in old + 0");
    let options = format!("{PROVE} --html page.html --certificate c.json");
    sandbox
        .compare(&left, &right, &options)
        .exits(0)
        .prints("add  a.fl:1  faa n (* <b> *) k");
    let page = sandbox.read("page.html");
    assert!(page.contains("faa n (* &") && !page.contains("(* <b>"));
    (sandbox.run("verify c.json").exits(0))
        .prints("left.n = right.n")
        .prints("faa n k")
        .prints("is never stuck");
}
