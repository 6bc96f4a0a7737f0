//! Looks for two cells that only their labels tell apart.
//!
//! Such are the counters of symmetric threads, and equal values in a list. Each way to swap them would
//! count as a state of its own.

use super::state::LabelledState;
use super::steps::{Summary, scramble};
use crate::native::packed::shape::{MOST_PINNED, members};

/// Compares cells by their contents and by what names them. The first `pinned_cells` are told apart
/// in any layout.
pub fn has_cells_alike(state: &LabelledState, summaries: &[Summary], pinned_cells: usize) -> bool {
    let pinned = (0..pinned_cells).fold(0, |set, cell| set | 1 << cell);
    let look = |summary: &Summary| {
        let origin = u128::from(summary.origin.site()) << 96;
        scramble(origin | u128::from(summary.template) << 64 | u128::from(summary.cells & pinned))
    };
    let mut looks = [0u128; MOST_PINNED];
    let mut add = |cells: u64, look: u128| {
        members(cells).for_each(|cell| looks[cell] = looks[cell].wrapping_add(look));
    };
    for &thread in state.threads() {
        let summary = &summaries[thread as usize];
        add(summary.cells, look(summary));
    }
    for cell in members(state.head.live) {
        let summary = &summaries[state.content(cell) as usize];
        let place = cell.min(pinned_cells) as u128;
        add(summary.cells, scramble(look(summary) ^ place));
        add(1 << cell, look(summary));
    }
    let unpinned = members(state.head.live & !pinned);
    let mut looks: Vec<u128> = unpinned.map(|cell| looks[cell]).collect();
    looks.sort_unstable();
    looks.array_windows().any(|[one, other]| one == other)
}
