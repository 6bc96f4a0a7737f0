//! System F types, inference and checking for FicusLang.
//!
//! Checking is one pass in reading order that pushes the expected type into every form. Its work
//! is linear in the term: types that grow faster are refused (see [`Type::MAX_SIZE`]).

mod annotations;
mod checker;
mod class;
mod coverage;
mod errors;
mod expressions;
mod judgements;
mod parts;
mod patterns;
mod scope;
mod solver;
mod substitution;
mod types;
mod variables;
mod written;

pub use checker::Rules;
pub use judgements::{Inferred, check, check_context, check_library, infer, infer_common, resolve};
pub use parts::{Role, types_at};
pub use scope::Scope;
pub use substitution::Scheme;
pub use types::{Binder, Shape, Type, Variable};
pub use written::BUILT_IN_NAMES;
