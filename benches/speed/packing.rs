//! Shows what the search on packed states gains over the plain one, which it copies.

use std::path::Path;
use std::time::Instant;

use ficus_machine::{BundledFiles, Program, Reductions, Search, Stack};
use ficus_syntax::{Sources, load};

use crate::model::Model;

/// The seconds on plain states, on packed ones with no pinned cells, and with the defaults.
pub fn seconds(model: Model, folder: &Path) -> [f64; 3] {
    let text = std::fs::read_to_string(model.copy_to(folder, "fl", "let size ="));
    let mut sources = Sources::default();
    let stack = Stack::bundled("conc", &mut sources).expect("it is bundled");
    let file = sources.add("model.fl", text.expect("it was just written"));
    let module = load(&mut sources, file, &BundledFiles).expect("the model parses");
    let term = module.to_expr().expect("the model is a program");
    let program = Program::closed(&stack, &term).expect("the model compiles");

    let mut settings = [Reductions::default(); 3];
    settings[0].small_search = u64::MAX;
    settings[1].pinned_cells = false;
    let runs = settings.map(|reductions| {
        let started = Instant::now();
        let found = program.explore(&Search {
            reductions,
            ..Search::default()
        });
        assert!(found.is_complete(), "the search of {model} is cut");
        (found.outcomes, started.elapsed().as_secs_f64())
    });
    assert!(runs.iter().all(|run| run.0 == runs[0].0), "{model} differs");
    runs.map(|(_, seconds)| seconds)
}
