//! Checks certificates that one term refines another. Only [`check`] can call one valid, and it
//! does no search: the certificate names every rule, and the kernel tests its conditions.
//!
//! # What a certificate shows
//!
//! The *left* term is the implementation, and the *right* one the specification. A term and a typed
//! context meet only in *moves*: the context calls a function that the term gave it, or answers a
//! callback; the term returns, or calls back. They also share the cells that a move has carried. If
//! every sequence of moves of the left can be matched by the right, a context can reach with the right
//! every result that it can reach with the left.
//!
//! A [`Position`] describes a set of states of both terms, with variables for what the context chose.
//! A [`Goal`] claims that from each such state, the right can match *whatever* the left and the context
//! go on to do. So a rule may add behaviours to the left and must not lose any, and may take away
//! behaviours of the right and must not add any. Each file of `rules/` has one rule, with the reason
//! that it is sound.
//!
//! The claims of a certificate use one another in circles. That is an induction on the length of the
//! left's run: each circle holds a move or a step of the left, or else lowers a rank.
//!
//! Nothing here relies on the terms being typed. Each move is checked against the type of the
//! interface, and a step that has no rule here, such as a handler, is refused.
//!
//! # Reading order
//!
//! `tree` and `types` (values), `code` and `step` (their meaning), `side`, `party`, `position` and
//! `cover` (sets of states), `goal` and `rules/`, and last `formation` and `check`. `arithmetic/` stands alone.

mod arithmetic;
mod certificate;
mod check;
mod code;
mod cover;
mod formation;
mod goal;
mod obstacle;
mod party;
mod position;
mod rules;
mod scope;
mod side;
mod step;
mod tables;
mod termination;
mod tree;
mod types;

pub use arithmetic::{Fact, Factor, Id, Monomial, Poly, Refutation, Relation};
pub use certificate::{Certificate, Script};
pub use check::{Invalid, Valid, check};
pub use code::{Function, Program};
pub use cover::Cover;
pub use goal::{Claim, Goal};
pub use obstacle::{Obstacle, Result};
pub use party::{Crowd, Party};
pub use position::{Handle, Instance, Island, LEFT, Position, PublicCell, RIGHT, Status};
pub use rules::{Progress, Rule};
pub use scope::{Descent, Oracle, Scope};
pub use side::{Side, Thread};
pub use tables::{Cut, Obligation, Summary, Tables};
pub use termination::Rank;
pub use tree::{Access, BOUND, Code, Head, Substitution, Symbols, Tree, TypeHead};
pub use types::Change;
