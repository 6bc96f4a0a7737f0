//! FicusLang trees, their parser and printer, and readers of other formats.

mod builtin;
mod diagnostic;
mod source;
mod tree;

pub use builtin::Builtin;
pub use diagnostic::Diagnostic;
pub use source::{FileId, Span};
pub use tree::*;

/// Runs `work` with room on the call stack. Every recursion over a tree goes through this,
/// because the depth of a tree is up to the user.
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, work)
}
