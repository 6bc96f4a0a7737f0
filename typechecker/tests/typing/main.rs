//! The typechecker, driven by source text.

mod accepted;
mod growth;
mod parsing;
mod refused;
mod types;
