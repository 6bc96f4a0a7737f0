//! The largest input that is read. Each limit is far above what people write, and low enough that
//! everything after reading stays quick.

use crate::{Diagnostic, Span};

/// The largest source file, in bytes.
pub const MAX_FILE_BYTES: usize = 16 << 20;
/// The most tokens in a file.
pub const MAX_TOKENS: usize = 4_000_000;
/// The deepest nesting. Each operator of `a + b + …`, each argument and each component counts.
pub const MAX_NESTING: usize = 50_000;
/// The longest chain of `let`s and `;`s, which does not count as nesting.
pub const MAX_STATEMENTS: usize = 250_000;
/// The longest token, such as a numeral or a name, in bytes.
pub const MAX_TOKEN_BYTES: usize = 20_000;
/// The longest chain of files that import one another.
pub const MAX_IMPORT_DEPTH: usize = 200;

pub(crate) fn check_file_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let mebibytes = MAX_FILE_BYTES >> 20;
    Err(Diagnostic::new(format!(
        "the file is larger than the limit of {mebibytes} MiB"
    )))
}

/// Fails when `count` things, which `what` names, are more than `limit`.
pub fn check(count: usize, limit: usize, what: &str, span: Span) -> Result<(), Diagnostic> {
    if count <= limit {
        return Ok(());
    }
    Err(Diagnostic::new(format!("past the limit of {limit} {what}")).at(span, "reached here"))
}

/// Fails past [`MAX_NESTING`].
pub fn check_nesting(depth: usize, span: Span) -> Result<(), Diagnostic> {
    check(depth, MAX_NESTING, "levels of nesting", span).map_err(|error| {
        error.hint("each bracket, operator and argument is a level; name the parts with `let`")
    })
}

/// Fails past [`MAX_STATEMENTS`].
pub fn check_statements(count: usize, span: Span) -> Result<(), Diagnostic> {
    check(count, MAX_STATEMENTS, "`let`s and `;`s in a row", span)
}
