//! The engines, through the crate's public interface.

mod collecting;
mod divergence;
mod hand_over;
mod hazards;
mod integers;
mod limits;
mod many_cells;
mod programs;
mod racy;
mod reductions;
mod runs;
mod stacks;
mod state_counts;
mod support;
mod systems;
