//! The lemmas of a Rocq development, as cases that are labelled to hold.

use std::path::Path;
use std::sync::Arc;

use super::file::{CaseFile, Entry, Label, Text};
use super::{Case, files_below};
use crate::error::Result;
use crate::input::{Input, Query, Reader, Terms};

impl Case {
    /// Those of a file, or of every `.v` file below a folder. Each has the settings of `model`.
    pub(crate) fn of_lemmas(path: &Path, model: &Query) -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        for path in files_below(path, "v")? {
            let mut reader = Reader::default();
            reader.follow(&model.load_path)?;
            let file = Arc::new(CaseFile::new(&path, ""));
            for heading in reader.lemmas(&Input::Path(path.clone()))? {
                let mut query = model.clone();
                query.terms = Terms::Lemma(path.clone(), heading.name.clone());
                let entry = Entry {
                    family: Some(path.display().to_string()),
                    forward: Some(Label::Holds),
                    backward: heading.both_ways.then_some(Label::Holds),
                    ..Entry::named(Text::new(0..0, heading.name))
                };
                cases.push(Case {
                    entry,
                    file: Arc::clone(&file),
                    lemma: Some(query),
                });
            }
        }
        Ok(cases)
    }

    pub(crate) fn is_lemma(&self) -> bool {
        self.lemma.is_some()
    }
}
