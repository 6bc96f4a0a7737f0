//! The `covered` line, held against a plain enumeration of clients that uses nothing of the game.
//!
//! A bound that is one too high shows only in a pair that passes, yet differs just beyond the bound.
//! The searches that go past `--calls` would soon refute such a pair, so these terms heed only two
//! integers, which are hard to guess and which `--integers` gives to the exhaustive search.

use ficus_machine::{Limits, Search, Stack, Subject};
use ficus_syntax::{Expr, Sources, parse_expr};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::sandbox::Sandbox;

const OPTIONS: &str = "--strategy interaction --integers 4242,5151";
/// Is 0 and 1 for those integers.
const KEY: &str = "let key x = let h = x * x mod 10007 in if h = 1978 then 0 else \
                   if h = 4244 then 1 else 2 in";
/// Every call that a client of `(put, get)` can make with them.
const CALLS: [&str; 3] = ["put 4242", "put 5151", "get ()"];
/// Stands for "any number of calls".
const MANY: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Bound {
    threads: usize,
    calls: usize,
}

#[test]
fn the_line_stops_one_call_short_of_a_known_difference() {
    let sandbox = Sandbox::new();
    let right = "fun (x : int) -> true";
    for (calls, bound) in [(2, "1 call"), (3, "2 calls"), (4, "3 calls")] {
        let left = format!("{KEY} let n = ref 1 in fun x -> key x = 2 || faa n 1 < {calls}");
        let within = |calls: usize| {
            let options = format!("{OPTIONS} --threads 1 --calls {calls} --contexts 2");
            sandbox.compare(&left, right, &options)
        };
        within(calls).exits(1);
        within(calls - 1)
            .exits(0)
            .prints(&format!("every client with 1 thread and {bound}\n"));
    }
}

#[test]
fn the_line_mentions_only_the_values_that_the_type_has() {
    for (ty, given) in [
        ("int", "the integers 0, 1"),
        ("list bool", "recursive data of up to 2 nodes"),
        (
            "list int",
            "the integers 0, 1 and recursive data of up to 2 nodes",
        ),
    ] {
        let [left, right] = ["x", "(yield; x)"].map(|body| format!("fun (x : {ty}) -> {body}"));
        let ran = Sandbox::new().compare(&left, &right, "--strategy interaction --contexts 20");
        ran.exits(0).prints(&format!(" giving {given}\n"));
    }
}

#[test]
fn an_unreached_branch_names_the_constant_in_its_way() {
    let left = "let limit = 72 in let n = ref 0 in\nfun () -> n <- (!n + 1) mod 30; if !n >= limit then 1 else 0";
    let options = "--strategy interaction --handlers heap --contexts 100";
    let sandbox = Sandbox::new();
    (sandbox.compare(left, "fun () -> 0", options).exits(0))
        .prints("`limit` is 72, and `!n` was seen no closer than 29\n");
    let json = sandbox
        .compare(left, "fun () -> 0", &format!("{options} --json"))
        .json();
    assert_eq!(
        json["search"]["interaction"]["unreached"][0]["obstacle"],
        serde_json::json!({"constant": "limit", "value": 72, "operand": "!n", "closest": 29})
    );
}

#[test]
fn no_client_within_the_reported_bounds_tells_a_pair_apart() {
    let sandbox = Sandbox::new();
    let (mut one_call_short, mut one_thread_short) = (0, 0);
    for seed in 0..100 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let [left, right] = near_equal_pair(random);
        let options = format!(
            "{OPTIONS} --threads {} --calls {} --contexts {}",
            random.random_range(1..=3),
            random.random_range(1..=3),
            1 << random.random_range(0..4),
        );
        let printed = sandbox.compare(&left, &right, &options);
        if printed.code == Some(1) {
            continue;
        }
        let bounds = printed_bounds(&printed.exits(0).stdout);
        let json = sandbox.compare(&left, &right, &format!("{options} --json"));
        assert_eq!(json_bounds(&json.json()), bounds);

        let subjects = [&left, &right].map(|term| subject(term));
        for Bound { threads, calls } in bounds {
            if let Some(client) = separating_client(&subjects, threads, calls) {
                panic!("{threads} threads, {calls} calls\n{options}\n{left}\n{right}\n{client}");
            }
            let differs = |threads, calls| {
                usize::from(calls < MANY && separating_client(&subjects, threads, calls).is_some())
            };
            one_call_short += differs(threads, calls + 1);
            one_thread_short += differs(threads + 1, calls);
        }
    }
    // Only these cases would expose a bound that is one too high.
    assert!(
        one_call_short >= 5 && one_thread_short >= 5,
        "{one_call_short} bounds are one call short of a difference, {one_thread_short} one thread"
    );
}

/// A register with a random update, and before it a copy with a fault that may take a few calls or
/// threads to show.
fn near_equal_pair(random: &mut SmallRng) -> [String; 2] {
    let [factor, offset] = [(); 2].map(|()| random.random_range(1..3));
    let next = format!("({factor} * old + k + {offset}) mod 3");
    let atomic = format!(
        "(rec retry () -> let old = !state in if cas state old ({next}) then old else retry ()) ()"
    );
    let (count, key) = (random.random_range(1..=3), random.random_range(0..2));
    let faulty = match random.random_range(0..6) {
        0 => format!("if faa seen 1 = {count} then 7 else {atomic}"),
        1 => format!("if k = {key} && faa seen 1 = {count} then 7 else {atomic}"),
        2 => format!("if faa seen 1 = {count} - 1 then !state else {atomic}"),
        3 => format!("faa seen 1; if faa seen (-1) > {count} then 7 else {atomic}"),
        4 => format!("let old = !state in state <- {next}; old"),
        _ => format!("faa seen 1; {atomic}"),
    };
    [faulty, atomic].map(|update| {
        format!(
            "{KEY} let state = ref 0 in let seen = ref 0 in
            ((fun x -> let k = key x in if k = 2 then 0 else ({update})), (fun () -> !state))"
        )
    })
}

fn printed_bounds(report: &str) -> Vec<Bound> {
    let bound = |line: &str| {
        let (_, clients) = line.split_once("every client with ")?;
        let words: Vec<&str> = clients.split(' ').collect();
        Some(Bound {
            threads: words[0].parse().unwrap(),
            calls: match words[3] {
                "any" => MANY,
                number => number.parse().unwrap(),
            },
        })
    };
    report.lines().filter_map(bound).collect()
}

fn json_bounds(report: &serde_json::Value) -> Vec<Bound> {
    let bound = |bound: &serde_json::Value| Bound {
        threads: bound["threads"].as_u64().unwrap() as usize,
        calls: bound["calls"].as_u64().map_or(MANY, |calls| calls as usize),
    };
    let bounds = report["search"]["interaction"]["exhaustive"].as_array();
    bounds.unwrap().iter().map(bound).collect()
}

/// A client within the bounds that sees something of the first term and never of the second.
fn separating_client(subjects: &[Subject; 2], threads: usize, calls: usize) -> Option<String> {
    let mut clients = plans(threads, calls).into_iter().map(|plan| client(&plan));
    clients.find(|client| {
        let [left, right] = subjects.each_ref().map(|subject| {
            let program = subject.plug(&expr(client)).unwrap();
            let found = program.explore(&Search::within(Limits::default()));
            assert!(
                found.is_complete() && !found.outcomes.is_empty(),
                "{client}"
            );
            found.outcomes
        });
        !left.is_subset(&right)
    })
}

/// Every way to give at most so many calls to so many threads, but for the order of the threads.
fn plans(threads: usize, calls: usize) -> Vec<Vec<Vec<&'static str>>> {
    let mut all = vec![vec![Vec::new(); threads]];
    for _ in 0..calls {
        for plan in all.clone() {
            for (thread, call) in (0..threads).flat_map(|thread| CALLS.map(|call| (thread, call))) {
                let mut longer = plan.clone();
                longer[thread].push(call);
                longer.sort();
                all.push(longer);
            }
        }
        all.sort();
        all.dedup();
    }
    all
}

/// Runs each list of calls in a thread, and returns when each call began, what it gave and when it
/// ended. Every call of these terms returns, so no other client can see more of the same calls.
fn client(plan: &[Vec<&str>]) -> String {
    let mut text = "let (put, get) = hole in let clock = ref 0 in
        let timed call = let start = faa clock 1 in let result = call () in (start, result, faa clock 1) in
        let rec join log = match !log with Some seen -> seen | None -> join log in\n"
        .to_owned();
    let mut joins = Vec::new();
    for (thread, calls) in plan.iter().filter(|calls| !calls.is_empty()).enumerate() {
        let steps: String = calls
            .iter()
            .map(|call| format!("let seen = timed (fun () -> {call}) :: seen in "))
            .collect();
        text += &format!(
            "let log{thread} = ref None in fork (let seen = [] in {steps}log{thread} <- Some seen);\n"
        );
        joins.push(format!("join log{thread}"));
    }
    format!("{text}[{}]", joins.join("; "))
}

fn subject(term: &str) -> Subject {
    let stack = Stack::bundled("conc", &mut Sources::default()).unwrap();
    Subject::new(&stack, &expr(term)).unwrap()
}

fn expr(text: &str) -> Expr {
    let mut sources = Sources::default();
    let file = sources.add("term.fl", text);
    parse_expr(&sources, file).unwrap_or_else(|error| panic!("{}", error.render(&sources, false)))
}
