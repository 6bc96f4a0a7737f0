//! `ficus-refine linearizable TERM`

use std::path::PathBuf;

use super::compare::QueryOptions;
use super::console::Exit;
use crate::error::{Error, Result};
use crate::input::Query;

#[derive(clap::Args)]
pub(super) struct Options {
    /// The term: a .fl file, an OCaml module, FILE.v:NAME, or - for standard input
    term: PathBuf,
    #[command(flatten)]
    query: QueryOptions,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let term = &options.term;
    let language = ficus_readers::language_of(&term.to_string_lossy());
    if let Some(language) = language.filter(|language| language.pair.is_some()) {
        let extension = language.extension;
        let message = format!("a .{extension} file holds two terms, and `linearizable` takes one");
        return Err(Error::new(message));
    }
    options.query.check_pipes(&[Some(term)])?;
    options.query.answer(Query::linearizable_file(term))
}
