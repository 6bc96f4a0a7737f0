//! The algorithms that strategies are made of.

mod blocked;
mod minimize;
mod secant;
mod sweep;
mod walk;

pub use blocked::{find_blocking, sequels};
pub use minimize::minimize;
pub use secant::Solver;
pub use sweep::Sweep;
pub use walk::{Plan, RandomWalk};
