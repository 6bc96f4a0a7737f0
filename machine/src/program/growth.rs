//! Tests that the work of a search grows as its cells do, on the programs of the benchmark.

use std::fs;

use ficus_syntax::Sources;

use crate::graph::{End, Graph};
use crate::native::graph::{NativeGraph, Options};
use crate::search::traversal::Traversal;
use crate::{Datum, Limits, Program, Search, Stack, bundled};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../benches/speed/cells");

/// The calls and steps, the nodes that were frozen, and the words of the states that were left.
fn work(text: &str, cells: u32) -> [u64; 3] {
    let sources = &mut Sources::default();
    let stack = Stack::bundled("conc", sources).unwrap();
    let text = text.replacen("size = 200", &format!("size = {cells}"), 1);
    let term = bundled::module("cells.fl", &text, sources)
        .to_expr()
        .unwrap();
    let program = Program::closed(&stack, &term).unwrap();
    let mut executor = program.native_executor(&Search::default()).unwrap();
    let mut graph = NativeGraph::new(&mut executor, Options::default());
    let limits = Limits::default();
    let mut traversal = Traversal::breadth_first(&mut graph, &limits);
    let (mut words, mut outcomes) = (0, Vec::new());
    while traversal.advance(0).unwrap().is_some() {
        words += traversal.graph.source.words.len() as u64;
        for end in &traversal.ends {
            let End::Outcome(value) = end else {
                panic!("a run does not return:\n{text}");
            };
            outcomes.push(traversal.graph.read(value));
        }
    }
    outcomes.dedup();
    assert_eq!(outcomes, [Ok(Datum::Bool(true))], "{text}");
    [executor.fuel(), executor.stepper.vm.store.freezings, words]
}

/// It compares 100 times the cells with 15 × 15 times the work. One factor of ten would be too noisy,
/// as the work jumps where a program needs one more move.
#[test]
fn ten_times_the_cells_cost_at_most_fifteen_times_the_work() {
    let mut paths: Vec<_> = (fs::read_dir(FOLDER).unwrap().map(|it| it.unwrap().path())).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "fl"));
    assert!(paths.len() >= 8);
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let work = [300, 30_000].map(|cells| work(&text, cells));
        let [small, large] = work.map(|parts| parts.iter().sum::<u64>());
        let linear = 10 * small..=15 * 15 * small;
        assert!(linear.contains(&large), "{path:?}: {work:?}");
    }
}
