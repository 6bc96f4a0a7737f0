//! The algorithms that strategies are made of.

mod antichains;
mod blocked;
mod level;
mod minimize;
mod sweep;
mod walk;

pub use blocked::{find_blocking, sequels};
pub use minimize::minimize;
pub use sweep::Sweep;
pub use walk::{Plan, RandomWalk};
