//! Lets loops that allocate or fork repeat a state under a stack that is not native.
//!
//! The handlers as written keep every cell and every thread for ever. When a search under them grows
//! large it starts again under the same stack, with the bundled heap and scheduler replaced by those
//! in `handlers/collecting/`. These call on the machine to see what is garbage.

mod collector;
mod replace;

pub use collector::{Collector, primitives};
pub use replace::replace_handlers;
