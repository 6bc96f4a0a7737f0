//! The exact number of states of tiny programs, so that a reduction which stops working is seen.

use ficus_machine::{Engine, Reductions, Search};

use crate::support::program;

/// Two children that are the same closure.
const SYMMETRIC: &str = "let sum = ref 0 in let add () = sum <- !sum + 1 in
    (rec start n -> if n > 0 then (fork (add ()); start (n - 1))) 2; !sum";
const PRIVATE: &str = "let sum = ref 0 in
    fork (let own = ref 1 in own <- !own + 1; sum <- !own); sum <- 1; !sum";
const CONSTANT: &str = "let step = ref 1 in let sum = ref 0 in
    fork (sum <- !step + !step); sum <- !step; (!sum, !step)";
const LINKED: &str = "let top = ref None in
    let push value = top <- Some (ref (value, !top)) in
    fork (push 1); fork (push 2); push 3; !top = None";

/// The counts with every reduction of a large search, with each turned off in turn, and with none.
fn counts(source: &str) -> [u64; 6] {
    let program = program("conc", source);
    [0b0000, 0b0001, 0b0010, 0b0100, 0b1000, 0b1111].map(|off| {
        let reductions = Reductions {
            symmetry: off & 0b0001 == 0,
            private_steps: off & 0b0010 == 0,
            constant_cells: off & 0b0100 == 0,
            pinned_cells: off & 0b1000 == 0,
            small_search: 0,
            ..Reductions::default()
        };
        let found = program.explore(&Search {
            reductions,
            ..Search::default()
        });
        assert!(found.is_complete());
        found.states
    })
}

#[test]
fn each_reduction_gives_its_exact_count() {
    let found = [SYMMETRIC, PRIVATE, CONSTANT, LINKED].map(counts);
    let expected = [
        [15, 17, 18, 15, 15, 20],
        [6, 6, 19, 6, 6, 19],
        [11, 12, 13, 18, 20, 22],
        [131, 131, 287, 131, 131, 287],
    ];
    assert_eq!(found, expected);
}

#[test]
fn small_searches_give_their_exact_counts() {
    let count = |source, engine| {
        let search = Search {
            engine,
            ..Search::default()
        };
        program("conc", source).explore(&search).states
    };
    let found = [SYMMETRIC, PRIVATE, CONSTANT, LINKED]
        .map(|source| [Engine::Native, Engine::Machine].map(|engine| count(source, engine)));
    assert_eq!(found, [[15, 155], [6, 39], [20, 43], [131, 4416]]);
}
