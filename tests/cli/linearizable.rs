//! `linearizable`, `--exclusive`, `--only` and `--except`.

use serde_json::json;

use crate::sandbox::{Ran, Sandbox};

const QUEUE: &str = "examples/one_consumer_queue.fl";

const RACY_UPDATE: &str = "let cell = ref 0 in
let update f = cell <- f !cell in
let get () = !cell in
(update, get)";

const RETRYING_UPDATE: &str = "let cell = ref 0 in
let rec update f = let old = !cell in if not (cas cell old (f old)) then update f in
let get () = !cell in
(update, get)";

/// A racy increment of `count`, and an atomic one.
const INCREMENTS: [&str; 2] = ["(let n = !count in count <- n + 1; n)", "faa count 1"];

fn linearizable(sandbox: &Sandbox, term: &str, options: &str) -> Ran {
    sandbox.write("a.fl", term);
    sandbox.run(&format!("linearizable a.fl --contexts 200 {options}"))
}

/// The term is refuted with a racy `INCR`, in a witness that stands alone, and passes with an
/// atomic one.
#[track_caller]
fn tells_apart(template: &str, options: &str) {
    let [racy, atomic] = INCREMENTS.map(|increment| template.replace("INCR", increment));
    let sandbox = Sandbox::new();
    linearizable(&sandbox, &racy, &format!("{options} --witness w")).exits(1);
    sandbox.run("replay w").exits(1);
    linearizable(&sandbox, &atomic, options).exits(0);
}

#[test]
fn a_racy_counter_is_refuted_and_a_lock_free_stack_passes() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("linearizable examples/racy.fl --contexts 40");
    let ran = ran.exits(1).prints("examples/racy.fl is not linearizable");
    ran.prints("let (incr, _) = hole").prints("racy.fl:3");
    let ran = sandbox.run("linearizable examples/treiber_stack.fl --contexts 40 --json");
    let report = ran.exits(0).json();
    assert_eq!(report["verdict"], "passed");
    assert_eq!(report["strict"], true);
    assert_eq!(report["usage"]["linearizable"], true);
}

#[test]
fn a_queue_for_one_consumer_needs_its_contract() {
    let sandbox = Sandbox::new();
    let run = |options| sandbox.run(&format!("linearizable {QUEUE} --contexts 60 {options}"));
    run("").exits(1);
    run("--exclusive push").exits(1);
    run("--exclusive pop")
        .exits(0)
        .prints("no two calls of pop");
    run("--exclusive 1 --exclusive 2").exits(0);
}

#[test]
fn a_schedule_shows_no_step_of_a_wrapper() {
    let term = "let count = ref 0 in
        let incr () = count <- !count + 1 in let decr () = count <- !count - 1 in
        let cas () = !count in (incr, decr, cas)";
    let options = "--exclusive incr,cas --exclusive decr --html page.html";
    let sandbox = Sandbox::new();
    let ran = linearizable(&sandbox, term, options).exits(1);
    let ran = ran.prints("incr ()").prints("decr ()").prints("!count");
    for shown in [ran.stdout, sandbox.read("page.html")] {
        assert!(!shown.contains("'lock") && !shown.contains("_v"), "{shown}");
    }
}

#[test]
fn an_update_is_refuted_if_it_races_and_not_if_it_retries() {
    let sandbox = Sandbox::new();
    for strategy in ["auto", "random"] {
        let options = format!("--type '((int -> int) -> unit) * _' --strategy {strategy}");
        let ran = linearizable(&sandbox, RACY_UPDATE, &format!("{options} --json"));
        let report = ran.exits(1).json();
        sandbox.write("c.fl", report["witness"]["context"].as_str().unwrap());
        linearizable(&sandbox, RACY_UPDATE, "--context c.fl").exits(1);
        let ran = linearizable(&sandbox, RETRYING_UPDATE, &options);
        ran.exits(0).prints("a few pure functions");
    }
}

#[test]
fn a_callback_that_is_not_seen_to_be_pure_is_rejected() {
    let sandbox = Sandbox::new();
    let run = |client: &str| {
        let start = "let (update, get) = hole in let calls = ref 0 in let step = 2 in";
        sandbox.write("c.fl", format!("{start}\n{client}; get () = 1"));
        linearizable(&sandbox, RETRYING_UPDATE, "--context c.fl")
    };
    for client in [
        "update (fun x -> faa calls 1)",
        "update (fun x -> x + !calls)",
        "update (fun x -> if pick then 0 else 1)",
        "update (fun x -> get ())",
        "update (rec f x -> f x)",
        "update (fun x -> assert (x = 0); 1)",
        "let not x = faa calls 1 in update (fun x -> not x)",
        "let f x = x in let f x = faa calls x in update f",
        "let f = ref (fun x -> faa calls x) in update !f",
        "let give f = update f in give (faa calls)",
        "let pass f = f in update (fun x -> pass (fun y -> !calls) x)",
    ] {
        run(client)
            .refuses("only pure callbacks")
            .complains("c.fl:2");
    }
    run("let next x = x + step in fork update next; update (fun x -> next (next x))").exits(0);
}

const SET: &str = "tfun a -> fun (compare : a -> a -> int) ->
  let items : ref (list a) = ref [] in
  let rec within item rest =
    match rest with [] -> false | first :: rest -> compare item first = 0 || within item rest end in
  let add item = LOCKED (let old = !items in not (within item old) && (items <- item :: old; true)) in
  let mem item = within item !items in
  (add, mem)";

#[test]
fn a_comparison_is_a_total_order() {
    let sandbox = Sandbox::new();
    let racy = SET.replace("LOCKED", "");
    linearizable(&sandbox, &racy, "")
        .exits(1)
        .prints("let compare a b =");
    let locked = SET.replace("LOCKED (", "with_lock guard (fun () -> ");
    let locked = format!("import lock\nlet guard = new_lock () in {locked}");
    linearizable(&sandbox, &locked, "").exits(0);
    for (order, code) in [
        ("if x < y then 1 else if y = x then 0 else -1", 0),
        ("if x < y then -1 else 1", 2),
        ("x + y", 2),
    ] {
        let client = format!("let (add, _) = hole @int (fun x y -> {order}) in add 1");
        sandbox.write("c.fl", client);
        linearizable(&sandbox, &locked, "--context c.fl").exits(code);
    }
}

#[test]
fn the_lock_reaches_through_every_type() {
    // Objects that calls create, a function that looks curried, and one that is.
    tells_apart(
        "fun () -> let count = ref 0 in ((fun () -> INCR), fun () -> !count)",
        "",
    );
    tells_apart("fun () -> let count = ref 0 in fun () -> INCR", "");
    tells_apart("let count = ref 0 in fun () () -> INCR", "");
    tells_apart("let count = ref 0 in (1, Some [fun () -> INCR])", "");
    tells_apart(
        "let count = ref 0 in tfun a -> fun (x : a) -> (x, INCR)",
        "",
    );
    tells_apart("fun () -> INCR", "--env 'count : ref int'");
    tells_apart(
        "pack ((fun () -> ref 0), fun count -> INCR)",
        "--type 'exists t. (unit -> t) * (t -> int)'",
    );
    tells_apart(
        "let count = ref 0 in
         let rec next () : mu s. unit -> int * s = fold (fun () -> (INCR, next ())) in next ()",
        "",
    );
    tells_apart(
        "let count = ref 0 in fun () -> ignore #untyped; INCR",
        "--unchecked --type 'unit -> int'",
    );
}

#[test]
fn heaplang_and_standard_input_are_terms() {
    let sandbox = Sandbox::new();
    let run = |name| {
        let options = "--type 'unit -> int' --contexts 40";
        sandbox.run(&format!(
            "linearizable examples/counters.v:{name} {options}"
        ))
    };
    run("racy").exits(1).prints("counters.v:5");
    run("locked").exits(0);
    let ran = sandbox.run("linearizable - --contexts 40 < examples/racy.fl");
    ran.exits(1).prints("<stdin> is not linearizable");
}

const CHANNEL: &str = "let slot = ref 0 in
let count = ref 0 in
let send () = ignore (faa slot 1) in
let rec recv () = let n = !slot in if n = 0 || not (cas slot n (n - 1)) then recv () in
let tick () = INCR in
(send, recv, tick)";

#[test]
fn a_call_that_blocks_is_named_and_refutes_nothing() {
    let sandbox = Sandbox::new();
    let run = |options| sandbox.run(&format!("linearizable examples/barrier.fl {options}"));
    let ran = run("--contexts 40").exits(3).prints("`wait` can block");
    ran.prints("barrier.fl:5").prints("--except wait");
    run("--contexts 40 --no-strict").exits(3);
    run("--contexts 40 --except wait").exits(0);
    // The main thread returns whatever its children do.
    let client = "let (wait, _) = hole in let over = ref false in
        fork wait (); fork (wait (); over <- true); !over";
    sandbox.write("c.fl", client);
    let report = run("--context c.fl --json").exits(3).json();
    assert_eq!(report["blocked"][0]["operation"], "wait");

    let lock = "import lock\nlet it = new_lock () in
        let enter () = acquire it in let leave () = release it in (enter, leave)";
    let ran = linearizable(&sandbox, lock, "");
    ran.exits(3).prints("--except enter.");
    let fails_late = "let n = ref 0 in fun () -> assert (faa n 1 < 2)";
    let ran = linearizable(&sandbox, fails_late, "").exits(3);
    ran.prints("operation 1 can get stuck")
        .prints("specification.");
    let [racy, atomic] = INCREMENTS.map(|increment| CHANNEL.replace("INCR", increment));
    let ran = linearizable(&sandbox, &atomic, "");
    let ran = ran.exits(3).prints("--except recv.");
    assert!(!ran.stdout.contains("warning"), "{}", ran.stdout);
    linearizable(&sandbox, &racy, "").exits(1).prints("tick ()");
}

#[test]
fn a_contract_holds_for_both_terms_of_an_ordinary_query() {
    let sandbox = Sandbox::new();
    let run = |options| {
        let pair = "examples/racy.fl examples/atomic.fl --equiv --strict --contexts 40";
        sandbox.run(&format!("{pair} {options}"))
    };
    run("--exclusive incr").exits(0);
    run("--exclusive read --witness w").exits(1);
    sandbox.run("replay w").exits(1);
    run("--only read").exits(0).prints("at unit -> int under");
    run("--except 2").exits(1).prints("let incr = hole");

    sandbox.write(
        "p.bils",
        "((fun x -> x + 1), (fun x -> x + 2)) ||| ((fun x -> 1 + x), (fun x -> x + 3))",
    );
    sandbox.run("p.bils --contexts 20 --only 1").exits(0);
    sandbox.run("p.bils --contexts 20 --only 2").exits(1);
}

#[test]
fn a_printed_client_fits_the_command_that_reproduces_it() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("linearizable examples/racy.fl --only incr --contexts 40 --json");
    let report = ran.exits(1).json();
    sandbox.write("c.fl", report["witness"]["context"].as_str().unwrap());
    let command = report["reproduce"].as_str().unwrap();
    sandbox.shell(&format!("{command} --context c.fl")).exits(1);
}

#[test]
fn saved_cases_keep_their_meaning() {
    let sandbox = Sandbox::new();
    linearizable(&sandbox, RACY_UPDATE, "--save c.toml").exits(1);
    linearizable(&sandbox, RETRYING_UPDATE, "--save c.toml").exits(0);
    let options = "--exclusive pop --contexts 40 --save c.toml";
    sandbox
        .run(&format!("linearizable {QUEUE} {options}"))
        .exits(0);
    assert!(sandbox.read("c.toml").starts_with("version = 2\n"));
    sandbox.run("suite c.toml --contexts 40").exits(0);
    sandbox.edit("c.toml", "exclusive = [[\"pop\"]]\n", "");
    sandbox.run("suite c.toml --contexts 60").exits(1);
}

#[test]
fn what_cannot_be_asked_is_refused() {
    let sandbox = Sandbox::new();
    let racy = |options| sandbox.run(&format!("linearizable examples/racy.fl {options}"));
    for options in ["--exclusive pop", "--only 0", "--except incr,3"] {
        let ran = racy(options).refuses("there is no operation");
        ran.complains("1 incr, 2 read");
    }
    racy("--except 1,2").refuses("no operation is left");
    racy("--handlers heap").refuses("has no threads");
    sandbox
        .run("linearizable p.bils")
        .refuses("holds two terms");
    for (term, cause) in [
        ("1", "has no operations"),
        (
            "fun () -> ref (fun () -> 0)",
            "cannot wrap the `ref (unit -> int)`",
        ),
        (
            "fun (f : unit -> ref int) -> !(f ())",
            "no pure value of that type",
        ),
        ("(fold (fun _ -> 0) : mu t. t -> int)", "its own operations"),
    ] {
        linearizable(&sandbox, term, "").refuses(cause);
    }
}

#[test]
fn a_file_named_linearizable_is_a_term() {
    let sandbox = Sandbox::new();
    sandbox.write("linearizable", "1").write("b.fl", "1");
    let ran = sandbox.run("linearizable b.fl");
    ran.exits(0).prints("linearizable refines b.fl");
}

#[test]
fn a_retry_that_only_the_lock_rules_out_is_not_called_unreached() {
    let ran = Sandbox::new().run("linearizable examples/cas_loop.fl --contexts 100 --json");
    let report = ran.exits(0).json();
    assert_eq!(report["search"]["interaction"]["unreached"], json!([]));
}

#[test]
fn a_deadlock_refutes_unless_the_query_is_not_strict() {
    let term = "import lock
        let one = new_lock () in let other = new_lock () in
        let both first second () = with_lock first (fun () -> with_lock second (fun () -> ())) in
        (both one other, both other one)";
    let sandbox = Sandbox::new();
    let report = linearizable(&sandbox, term, "--json").exits(1).json();
    assert_eq!(report["witness"]["kind"], "hang");
    let report = linearizable(&sandbox, term, "--no-strict --json")
        .exits(0)
        .json();
    assert_eq!(report["hazards"][0]["kind"], "hang");
    linearizable(&sandbox, term, "--exclusive 1,2").exits(0);
}
