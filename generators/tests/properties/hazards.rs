//! The game and the random contexts find hazards, and no call that blocks by design is one.

use ficus_generators::{
    Bounds, Direction, Problem, Proposal, Symptom, TrialResult, Worker, advance, blocked_calls,
    hazard_workers, hazards_of_trial, random_trial, shrink,
};
use ficus_machine::{Engine, Hazard, Limits, Search};

use crate::pairs::{expr, problem, stack, ty};

const ROUND: u64 = 50_000;
const ROUNDS: usize = 12;

const AWAIT: &str = "let rec await flag = if !flag then () else await flag in";
const TWO_OPERATIONS: &str = "(unit -> unit) * (unit -> unit)";

fn pair(handlers: &str, hole: &str, left: &str, right: &str) -> Problem {
    let [left, right] = [left, right].map(|term| expr(&format!("{AWAIT} {term}")));
    problem(&stack(handlers), &ty(hole), &left, &right)
}

/// The candidates of the first round that has any, and the workers.
fn play(problem: &Problem) -> (Vec<Proposal>, Vec<Worker>) {
    let limits = Limits::default();
    let mut workers = hazard_workers(problem, &Bounds::default(), 0, 1, &limits).unwrap();
    let mut found = Vec::new();
    for _ in 0..ROUNDS {
        let each = workers.iter_mut();
        let candidates = each.filter_map(|worker| advance(problem, worker, ROUND));
        found.extend(candidates.map(|candidate| candidate.client));
        if !found.is_empty() {
            break;
        }
    }
    (found, workers)
}

/// The shrunk client, once the handlers as written agree that it shows the hazard.
fn shown(problem: &Problem, proposal: Proposal, direction: Direction, hazard: Hazard) -> String {
    assert_eq!(proposal.direction, direction);
    assert_eq!(proposal.symptom, Symptom::Hazard(hazard));
    let context = shrink(problem, proposal, &Limits::default()).context;
    let search = Search {
        engine: Engine::Machine,
        ..Search::default()
    };
    let (own, other) = problem.sides(direction);
    let [own, other] = [own, other].map(|side| side.plug(&context).unwrap().hazards(&search));
    assert!(own.has(hazard) && other.lacks(hazard), "{context}");
    assert!(!own.retries && !other.retries, "{context}");
    Vec::from_iter(context.to_string().split_whitespace()).join(" ")
}

fn won(problem: &Problem, direction: Direction, hazard: Hazard) -> String {
    let smallest = play(problem)
        .0
        .into_iter()
        .min_by_key(|one| one.context.size());
    shown(
        problem,
        smallest.expect("a hazard is found"),
        direction,
        hazard,
    )
}

const EVENT: &str = "let is_set = ref false in let set () = is_set <- true in let wait () = await is_set in (set, wait)";

#[test]
fn a_lost_wake_up_has_a_natural_client_in_either_direction() {
    let lossy = "let is_set = ref false in let woken = ref true in
        let set () = is_set <- true; woken <- true in
        let wait () = if not !is_set then (woken <- false; await woken) in (set, wait)";
    let client = "let (set, wait) = hole in fork (set ()); wait (); true";
    let forward = pair("conc", TWO_OPERATIONS, lossy, EVENT);
    assert_eq!(won(&forward, Direction::Forward, Hazard::Hang), client);
    let backward = pair("conc", TWO_OPERATIONS, EVENT, lossy);
    assert_eq!(won(&backward, Direction::Backward, Hazard::Hang), client);
}

#[test]
fn a_wait_that_nobody_signals_is_no_hazard_and_is_not_named() {
    let problem = pair("conc", TWO_OPERATIONS, EVENT, EVENT);
    let (found, workers) = play(&problem);
    assert_eq!(found, []);
    assert!(workers.iter().any(Worker::has_stalled));
    assert!(blocked_calls(&problem, &workers).is_empty());
}

#[test]
fn a_specification_that_may_pick_the_hazard_allows_it() {
    for handlers in ["heap", "conc"] {
        for (left, right) in [
            ("fun () -> true", "fun () -> pick"),
            (
                "fun () -> await (ref false); true",
                "fun () -> await (ref pick); true",
            ),
            (
                "fun () -> assert false; true",
                "fun () -> assert pick; true",
            ),
        ] {
            let mut problem = pair(handlers, "unit -> bool", left, right);
            problem.directions = vec![Direction::Forward];
            assert_eq!(play(&problem).0, [], "{left} under {handlers}");
        }
    }
}

#[test]
fn a_stuck_main_thread_is_not_a_hang_as_well() {
    let left = "let n = ref 0 in fun () -> assert (faa n 1 < 2)";
    for handlers in ["heap", "conc"] {
        let problem = pair(handlers, "unit -> unit", left, "fun () -> ()");
        let (found, _) = play(&problem);
        assert!(!found.is_empty());
        for proposal in found {
            shown(&problem, proposal, Direction::Forward, Hazard::Stuck);
        }
    }
}

#[test]
fn a_client_may_wait_for_either_of_two_calls() {
    // Only one call ever returns, so no client can wait for a given one of two.
    let left = "let n = ref 0 in fun () -> faa n 1; await (ref (!n = 1))";
    let right = "let n = ref 0 in fun () -> await (ref (faa n 1 = 0))";
    let mut problem = pair("conc", "unit -> unit", left, right);
    problem.directions = vec![Direction::Forward];
    assert!(won(&problem, Direction::Forward, Hazard::Hang).contains("join"));
}

#[test]
fn a_curried_first_operation_is_called_again_with_a_whole_capacity() {
    let pool = |test: &str| {
        format!(
            "let used = ref 0 in
            ((fun n strictly -> if strictly && {test} then await (ref false)), fun () -> used <- 0)"
        )
    };
    let (left, right) = (pool("faa used n + n = 21 - n"), pool("false"));
    let hole = "(int -> bool -> unit) * (unit -> unit)";
    won(
        &pair("heap", hole, &left, &right),
        Direction::Forward,
        Hazard::Hang,
    );
}

#[test]
fn an_operation_that_never_returns_is_named() {
    let term = "let go () = () in let halt () = await (ref false) in (go, halt)";
    let problem = pair("conc", TWO_OPERATIONS, term, term);
    let calls = blocked_calls(&problem, &play(&problem).1);
    let names = Vec::from_iter(calls.iter().map(|call| call.operation.as_deref()));
    assert_eq!(names, [Some("halt")]);
}

#[test]
fn random_contexts_find_both_hazards_under_a_stack_with_no_game() {
    for (left, hazard) in [
        ("fun b -> assert b", Hazard::Stuck),
        ("fun b -> if b then diverge ()", Hazard::Hang),
    ] {
        let terms = [left, "fun _ -> ()"].map(expr);
        let problem = problem(&stack("pure"), &ty("bool -> unit"), &terms[0], &terms[1]);
        let (sought, limits) = (
            Hazard::ALL.map(|kind| (Direction::Forward, kind)),
            Limits::default(),
        );
        let trials = (0..30).map(|index| random_trial(&problem, 0, index, &limits));
        let mut found =
            trials.flat_map(|trial| hazards_of_trial(&problem, &trial, &sought, &limits));
        let (proposal, cut) = found
            .find_map(TrialResult::into_proposal)
            .expect("a hazard is found");
        assert_eq!(cut, None);
        shown(&problem, proposal, Direction::Forward, hazard);
    }
}

#[test]
fn a_trial_says_when_its_search_for_hangs_was_cut() {
    let term = expr("fun () -> pick");
    let problem = problem(&stack("conc"), &ty("unit -> bool"), &term, &term);
    let (sought, limits) = ([(Direction::Forward, Hazard::Hang)], Limits::default());
    let mut cut = 0;
    for index in 0..10 {
        let trial = random_trial(&problem, 0, index, &limits);
        assert!(hazards_of_trial(&problem, &trial, &sought, &limits).is_empty());
        let starved = hazards_of_trial(&problem, &trial, &sought, &limits.capped(1, 1));
        cut += usize::from(matches!(starved[..], [TrialResult::Cut(_)]));
    }
    assert!(cut > 0);
}
