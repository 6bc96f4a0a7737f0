//! No reduction changes the outcomes or `stuck`, and each saves what it should.

use ficus_machine::{Completeness, Exploration, Limit, Limits, Program, Reductions, Search, Stack};
use ficus_syntax::Sources;

use crate::racy;
use crate::support::{expression, outcomes, program};

/// The reductions that these bits choose. The last makes every search a large one.
fn reductions(bits: u64) -> Reductions {
    Reductions {
        symmetry: bits & 1 != 0,
        private_steps: bits & 2 != 0,
        constant_cells: bits & 4 != 0,
        pinned_cells: bits & 8 != 0,
        small_search: if bits & 16 != 0 { 0 } else { u64::MAX },
        ..Reductions::default()
    }
}

const ALL: u64 = 31;

fn search(bits: u64, states: u64) -> Search {
    Search {
        reductions: reductions(bits),
        ..Search::within(Limits::default().capped(states, u64::MAX))
    }
}

fn on_two_workers(program: &Program, search: Search) -> Exploration {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build();
    pool.unwrap().install(|| {
        program.explore(&Search {
            parallel: true,
            ..search
        })
    })
}

#[test]
fn racy_programs_end_alike_with_and_without_each_reduction() {
    let mut sources = Sources::default();
    let stack = Stack::bundled("conc", &mut sources).unwrap();
    let (mut compared, mut racy, mut stuck) = (0, 0, 0);
    for seed in 0..3000 {
        let source = racy::source(seed);
        let program = Program::closed(&stack, &expression(&mut sources, &source)).unwrap();
        let plain = program.explore(&search(0, 1500));
        if !plain.is_complete() {
            continue;
        }
        compared += 1;
        racy += usize::from(plain.outcomes.len() > 1);
        stuck += usize::from(plain.stuck);
        for bits in [ALL, 15, 1 + seed % 30] {
            let reduced = program.explore(&search(bits, 100_000));
            assert_eq!(
                (outcomes(&reduced), reduced.stuck, reduced.is_complete()),
                (outcomes(&plain), plain.stuck, true),
                "{:?}\n{source}",
                reductions(bits)
            );
        }
        let hasty = program.explore(&Search {
            outcomes_only: true,
            ..search(ALL, 100_000)
        });
        assert_eq!(outcomes(&hasty), outcomes(&plain), "{source}");
    }
    assert!(
        compared >= 2000 && racy >= 900 && stuck >= 150,
        "{compared} compared, {racy} racy, {stuck} stuck"
    );
}

#[test]
fn each_reduction_saves_states() {
    let program = program(
        "conc",
        "let step = ref 1 in let sum = ref 0 in
         fork (let own = ref !step in own <- !own + 1; sum <- !sum + !own + !step);
         fork (let own = ref !step in own <- !own + 1; sum <- !sum + !own + !step);
         fork (let own = ref !step in own <- !own + 1; sum <- !sum + !own + !step);
         (!sum, !step)",
    );
    let states = |bits| program.explore(&search(bits, 1_000_000)).states;
    for bit in [1, 2, 4, 16] {
        assert!(states(ALL) < states(ALL - bit), "{:?}", reductions(bit));
    }
}

#[test]
fn a_write_after_the_last_reader_has_gone_is_seen() {
    let program = program(
        "conc",
        "let turn = ref 0 in fork (turn <- 1); !turn;
         let cell = ref 0 in fork (turn <- 2; cell <- 1); !cell",
    );
    for outcomes_only in [false, true] {
        let found = program.explore(&Search {
            outcomes_only,
            ..search(ALL, 1000)
        });
        assert_eq!(outcomes(&found), ["0", "1"]);
    }
}

#[test]
fn a_last_step_is_put_off_only_if_it_wakes_nobody() {
    let states = [1, 2].map(|awaited| {
        let source = format!(
            "let done = ref 0 in let count = ref 0 in
             fork (faa done 1; ()); fork (count <- 1; count <- 2; count <- 3; faa done 1; ());
             (rec wait () -> if !done < {awaited} then wait ()) (); !count"
        );
        let program = program("conc", &source);
        let [reduced, plain] = [ALL, ALL - 2].map(|bits| program.explore(&search(bits, 1000)));
        assert_eq!(outcomes(&reduced), outcomes(&plain));
        assert_eq!(outcomes(&reduced).len(), [4, 1][awaited - 1]);
        plain.states - reduced.states
    });
    assert!(states[1] > states[0], "{states:?} states are saved");
}

#[test]
fn a_pinned_cell_that_is_dropped_keeps_nothing_alive() {
    let program = program(
        "conc",
        "let rec grow node = let next = ref None in node <- Some next; grow next in
         let rec chase node = match xchg node None with Some _ -> 1 | None -> 0 end in
         let first = ref None in let noise = ref 0 in
         fork (noise <- 1); fork (!noise; first <- None; (rec wait () -> if !noise < 2 then wait ()) (); grow first);
         let seen = chase first in noise <- 2; seen",
    );
    assert!(program.explore(&search(ALL, 10_000)).is_complete());
}

#[test]
fn more_cells_than_can_be_pinned_and_long_contents_are_ordinary() {
    let program = program(
        "conc",
        "import array
         let cells = array_make 300 0 in let box = ref cells in
         fork (array_set !box 299 1; box <- array_cell cells 299 :: array_make 299 2);
         fork (array_set cells 0 3);
         let seen = array_get !box 0 in (seen, array_get cells 299)",
    );
    let [packed, plain] = [ALL, 3].map(|bits| program.explore(&search(bits, 100_000)));
    assert!(packed.is_complete());
    assert_eq!(outcomes(&packed), outcomes(&plain));
}

/// Large searches with pinning and without. They make sample runs, and take no content for final,
/// since its class depends on the pinning.
fn pinned_and_not(program: &Program) -> [Exploration; 2] {
    [true, false].map(|pinned_cells| {
        let mut search = search(ALL - 4, 100_000);
        (
            search.reductions.pinned_cells,
            search.reductions.small_search,
        ) = (pinned_cells, 256);
        program.explore(&search)
    })
}

#[test]
fn pinning_costs_few_states_whether_nodes_differ_or_not() {
    for values in [[1, 2, 3], [1, 1, 1]] {
        let [first, second, third] = values;
        let program = program(
            "conc",
            &format!(
                "let top = ref None in
                 let rec push value = let old = !top in
                   if not (cas top old (Some (ref (value, old)))) then push value in
                 let pop () = match !top with None -> 0 | Some node -> top <- snd !node; fst !node end in
                 fork (push {first}; pop ()); fork (push {second}; push {third}); (pop (), pop ())"
            ),
        );
        let [pinned, unpinned] = pinned_and_not(&program);
        assert!(pinned.is_complete());
        assert_eq!(outcomes(&pinned), outcomes(&unpinned));
        assert!(
            pinned.states <= unpinned.states * 21 / 20,
            "{values:?}: {pinned:?} {unpinned:?}"
        );
    }
}

#[test]
fn twins_with_cells_of_their_own_stay_twins() {
    let program = program(
        "conc",
        "let sum = ref 0 in
         let work () = let own = ref 0 in own <- !sum; sum <- !own + 1; own <- !sum; sum <- !own + 1 in
         fork (work ()); fork (work ()); fork (work ()); !sum",
    );
    let [pinned, unpinned] = pinned_and_not(&program);
    assert_eq!(pinned.states, unpinned.states);
}

#[test]
fn a_search_that_runs_out_of_labels_starts_again() {
    for (what, growth) in [
        (
            "threads",
            "(rec start n -> if n > 0 then (fork (wait ()); start (n - 1))) 20; 20",
        ),
        (
            "labels",
            "let rec build n = if n = 0 then [] else ref n :: build (n - 1) in
             let cells = build 70 in !flag; total cells",
        ),
        (
            "one label twice",
            "let fresh () = let cell = ref 0 in !flag; cell in
             let a = fresh () in let b = fresh () in a <- 1; b <- 2; !flag; !a",
        ),
    ] {
        let program = program(
            "conc",
            &format!(
                "let flag = ref 0 in let rec wait () = !flag; wait () in
                 let rec total cells = match cells with [] -> 0 | c :: rest -> !c + total rest end in
                 fork (flag <- 1; wait ()); if !flag = 0 then 0 else ({growth})"
            ),
        );
        let [large, plain] = [ALL, 3].map(|bits| program.explore(&search(bits, 100_000)));
        assert!(large.is_complete() && large.outcomes.len() == 2, "{what}");
        assert_eq!(outcomes(&large), outcomes(&plain), "{what}");
    }
}

const CHURN: &str = "
    let top = ref None in let count = ref 0 in
    let rec work n = if n > 0 then (
      top <- Some (ref (n, !top));
      count <- !count + 1;
      (match !top with Some node -> top <- snd !node | None -> () end);
      work (n - 1)) in
    fork (work 2); fork (work 2); work 1; !count";

#[test]
fn two_workers_visit_the_same_states_as_one() {
    let program = program("conc", CHURN);
    let alone = program.explore(&Search::default());
    assert!(alone.is_complete() && alone.states > 20_000, "{alone:?}");
    assert_eq!(on_two_workers(&program, Search::default()), alone);
}

#[test]
fn a_large_search_ends_at_each_limit() {
    let endless = program(
        "conc",
        "let rec count cell = faa cell 1; count cell in
         let a = ref 0 in let b = ref 0 in let c = ref 0 in
         fork (count a); fork (count b); fork (count c); (rec wait () -> !a; !b; !c; wait ()) ()",
    );
    let ample = Limits::default();
    let late = Limits {
        deadline: Some(std::time::Instant::now()),
        ..ample.clone()
    };
    let cramped = Limits {
        memory: 2 << 20,
        ..ample.clone()
    };
    for (limits, limit) in [
        (ample.capped(20_000, u64::MAX), Limit::States),
        (ample.capped(u64::MAX, 100_000), Limit::Fuel),
        (cramped, Limit::Memory),
        (late, Limit::Time),
    ] {
        let search = Search {
            reductions: reductions(ALL),
            ..Search::within(limits)
        };
        for found in [endless.explore(&search), on_two_workers(&endless, search)] {
            assert_eq!(found.completeness, Completeness::Cut(limit));
        }
    }
}

#[test]
fn shapes_past_sixteen_bits_are_told_apart() {
    let program = program(
        "conc",
        "let flag = ref 0 in fork (flag <- 1; (rec wait () -> !flag; wait ()) ());
         (rec count n -> if n = 70_000 then n else (xchg flag 1; count (n + 1))) 0",
    );
    let found = program.explore(&Search::default());
    assert_eq!(
        (outcomes(&found), found.is_complete()),
        (vec!["70000".into()], true)
    );
}
