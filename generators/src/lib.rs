//! Proposes and shrinks FicusLang contexts and terms.

mod census;
mod client;
mod edit;
mod engines;
mod hazard;
mod interaction;
mod literal;
mod logs;
mod lone_calls;
mod mutate;
mod obstacle;
mod outline;
mod problem;
mod random;
mod rewrite;
mod shrink;

pub use census::{TYPING_RULES, typing_rules};
pub use engines::contradiction;
pub use ficus_game::{Approaches, Bounds, Coverage, Direction, Exhausted, Sampled, Worker, work};
pub use interaction::{
    BlockedCall, advance, blocked_calls, coverage, hazard_workers, unreached, workers,
};
pub use literal::literal;
pub use lone_calls::blocked_lone_calls;
pub use mutate::{Mutant, Mutation, Yields, mutants, untyped_mutants, with_yields};
pub use obstacle::{Obstacle, obstacle};
pub use outline::Outline;
pub use problem::{Candidate, Problem, Proposal, Symptom};
pub use random::{Driver, Effects, Setting, Trial, TrialResult, Typed};
pub use random::{
    drivers, hazards_of_trial, modules, object_pairs, programs, random_trial, sample, standalone,
    terms, terms_of_any_type,
};
pub use rewrite::near_pair;
pub use shrink::{shrink, shrink_term};
