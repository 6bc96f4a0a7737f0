//! FicusLang trees, their parser and printer, and the [`core`] that they are lowered to.
//!
//! ```
//! use ficus_syntax::{Sources, parse_expr};
//!
//! let mut sources = Sources::default();
//! let file = sources.add("twice.fl", "λf. λx. (f (f (x)))");
//! let twice = parse_expr(&sources, file).unwrap();
//! assert_eq!(twice.to_string(), "fun f x -> f (f x)");
//! ```

mod alpha;
mod bindings;
pub mod build;
mod builtin;
mod capture;
pub mod core;
pub mod cursor;
mod decode;
mod diagnostic;
mod hints;
mod imports;
pub mod layout;
mod lexer;
pub mod limits;
mod module;
mod parser;
mod precedence;
mod printer;
mod source;
mod traverse;
mod tree;

pub use bindings::Bindings;
pub use builtin::Builtin;
pub use decode::decode;
pub use diagnostic::Diagnostic;
pub use hints::{constructor_hint, spelling_hint, typo_hint};
pub use imports::{Files, Foreign, ForeignImport, load, load_mixed};
pub use lexer::{PRIMES, count_tokens, is_blank, is_name};
pub use parser::{parse_expr, parse_type};
pub use source::{FileId, Place, Sources, Span};
pub use tree::*;

/// A table with an entry for each name of a program. It grows and is freed in the order of entry,
/// which a large one does much faster than in the order of its hashes.
pub type NameMap<Key, Value> = indexmap::IndexMap<Key, Value, rustc_hash::FxBuildHasher>;

/// Runs `work` with room on the call stack. Every recursion over a tree goes through this,
/// because the depth of a tree is up to the user.
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, work)
}
