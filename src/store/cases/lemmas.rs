//! The lemmas of a Rocq development, as cases that are labelled to hold.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::file::{CaseFile, Entry, Label, Text};
use super::{Case, files_below};
use crate::error::{Error, Result};
use crate::input::{Query, rocq};
use crate::query::Claim;

/// The claim of a lemma, or why it cannot be tested.
#[derive(Clone)]
pub(super) struct Stated(pub Arc<Result<Claim>>);

impl fmt::Debug for Stated {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Stated").finish_non_exhaustive()
    }
}

impl Case {
    /// Those of these files, and of every `.v` file below these folders. Each has the settings of
    /// `model`, and some lemma must need each `--with`.
    pub(crate) fn of_lemmas(paths: &[PathBuf], model: &Query) -> Result<Vec<Case>> {
        let values = model.load_path.values().map_err(Error::new)?;
        let mut files = Vec::new();
        for path in paths {
            files.extend(files_below(path, "v")?);
        }
        let mut cases = Vec::new();
        for path in files {
            let file = Arc::new(CaseFile::new(&path, ""));
            for (name, claim) in model.load_lemmas(&path, &values)? {
                let both_ways = (claim.as_ref()).is_ok_and(|it| it.problem.directions.len() > 1);
                let entry = Entry {
                    family: Some(path.display().to_string()),
                    forward: Some(Label::Holds),
                    backward: both_ways.then_some(Label::Holds),
                    ..Entry::named(Text::new(0..0, name))
                };
                cases.push(Case {
                    entry,
                    file: Arc::clone(&file),
                    lemma: Some(Stated(Arc::new(claim))),
                });
            }
        }
        if cases.is_empty() {
            return Err(Error::new("no lemma there states a refinement")
                .hint("such a lemma has `REL a << b : A` or `∅ ⊨ a ≤ctx≤ b : τ`"));
        }
        rocq::check_used(&values)?;
        Ok(cases)
    }

    pub(crate) fn is_lemma(&self) -> bool {
        self.lemma.is_some()
    }
}
