//! Proposes and shrinks FicusLang contexts and terms.

mod edit;
mod mutate;

pub use mutate::{Mutant, Mutation, Yields, mutants, with_yields};
