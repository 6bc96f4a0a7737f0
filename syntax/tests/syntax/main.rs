//! Tests of the parser and the printer, through the crate's public API.

mod errors;
mod grammar;
mod imports;
mod limits;
mod lowering;
mod printing;
mod round_trip;
mod text;
mod trees;

use ficus_syntax::{Diagnostic, Expr, FileId, Sources, parse_expr};

/// Reads a text, and renders the error if there is one.
fn read<T>(
    name: &str,
    text: &str,
    reader: fn(&Sources, FileId) -> Result<T, Diagnostic>,
) -> Result<T, String> {
    let mut sources = Sources::default();
    let file = sources.add(name, text);
    reader(&sources, file).map_err(|error| error.render(&sources, false))
}

fn parse(text: &str) -> Expr {
    read("test.fl", text, parse_expr).unwrap_or_else(|error| panic!("{error}"))
}

fn error(text: &str) -> String {
    read("test.fl", text, parse_expr).expect_err(text)
}
