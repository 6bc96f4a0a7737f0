//! What a query takes from Rocq files, beside their programs.

use std::path::{Path, PathBuf};

use ficus_readers::RocqValue;
use ficus_readers::heaplang::{Heading, Lemma};

use super::{Query, Read, Terms, host};
use crate::error::Result;
use crate::input::{Input, ProgramPath, Reader};
use crate::query::{Claim, Sides};

impl Query {
    /// Each lemma of a file that speaks of a refinement, by name, with its claim under this query's
    /// settings or the reason that it has none. `values` stand for those of `--with`.
    pub(crate) fn load_lemmas(
        &self,
        path: &Path,
        values: &[RocqValue],
    ) -> Result<Vec<(String, Result<Claim>)>> {
        let mut reader = Reader::relative_to(&self.base);
        let stacks = self.stacks(&mut reader)?;
        reader.follow(&self.load_path)?;
        reader.disk.values = values.to_vec();
        reader.disk.host = host(&stacks, false);
        let lemmas = reader.lemmas(path)?;
        let sources = reader.sources.clone();
        let load = |heading: Heading| {
            // A claim keeps nothing of the lemmas before it.
            reader.take_warnings();
            reader.sources = sources.clone();
            let query = Query {
                terms: Terms::Lemma(path.to_owned(), heading.name.clone()),
                ..self.clone()
            };
            let lemma = reader.lemma(&lemmas, &heading, None);
            let claim = lemma.and_then(|it| query.claim(it.into(), stacks.clone(), &mut reader));
            (heading.name, claim)
        };
        Ok(lemmas.refinements().map(load).collect())
    }
}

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
