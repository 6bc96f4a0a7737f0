//! The rules of the game: positions, legal moves, and who has won.
//!
//! This is operational game semantics (Laird, "A Fully Abstract Trace Semantics for General
//! References", ICALP 2007): a term is run with no context, and its calls, returns and callbacks
//! are the moves. We depart from it in two ways. With threads, calls may overlap and stay open. And
//! a move carries no store: the client reads and writes a shared cell by moves of their own.

mod game;
mod hazards;
mod legal;
mod moves;
mod observation;
mod position;
mod restrictions;
mod solo;
mod subsets;
mod types;
mod winning;

pub use game::Game;
pub use legal::{Action, Chooser, MoveBuilder, Sampled, answers, operations};
pub use moves::{Move, Value};
pub use position::{Awaited, Node, Position, PositionId, Precision, SetId, TurnId};
pub use restrictions::Restrictions;
pub use types::{has_integers, variable_name};
pub use winning::Play;
