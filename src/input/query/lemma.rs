//! What a query takes from Rocq files, beside their programs.

use std::path::PathBuf;

use ficus_readers::heaplang::Lemma;

use super::{Read, Terms};
use crate::input::{Input, ProgramPath};
use crate::query::Sides;

impl Terms {
    /// The Rocq files that the terms stand in.
    pub(super) fn rocq_files(&self) -> Vec<PathBuf> {
        let inputs = match self {
            Terms::Lemma(file, _) => return vec![file.clone()],
            Terms::Apart(inputs) => inputs.both().into(),
            Terms::Alone(input) | Terms::Together(input, _) => vec![input],
        };
        let file = |input: &Input| match input {
            Input::Path(path) => Some(ProgramPath::parse(path)?.file.to_owned()),
            _ => None,
        };
        inputs.into_iter().filter_map(file).collect()
    }
}

impl From<Lemma> for Read {
    fn from(lemma: Lemma) -> Read {
        let [left, right] = lemma.terms;
        Read {
            terms: Sides { left, right },
            stated: Some(lemma.ty),
            remarks: lemma.remarks,
            both_ways: lemma.both_ways,
            metavariables: lemma.is_law.then_some(lemma.metavariables.len()),
            variables: [lemma.metavariables, lemma.variables].concat(),
        }
    }
}
