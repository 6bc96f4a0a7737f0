//! Looks for two cells that only their labels tell apart.
//!
//! Such are the counters of twin threads, and equal values in a list. Each way to swap them would
//! count as a state of its own.

use super::board::Board;
use super::steps::{Card, scramble};
use crate::native::packed::shape::{MOST_PINNED, members};

/// Compares cells by their contents and by what names them. The first `pinned_cells` are told apart
/// in any layout.
pub fn has_cells_alike(board: &Board, cards: &[Card], pinned_cells: usize) -> bool {
    let pinned = (0..pinned_cells).fold(0, |set, cell| set | 1 << cell);
    let look = |card: &Card| {
        let origin = u128::from(card.origin.site()) << 96;
        scramble(origin | u128::from(card.template) << 64 | u128::from(card.cells & pinned))
    };
    let mut looks = [0u128; MOST_PINNED];
    let mut add = |cells: u64, look: u128| {
        members(cells).for_each(|cell| looks[cell] = looks[cell].wrapping_add(look));
    };
    for &thread in board.threads() {
        let card = &cards[thread as usize];
        add(card.cells, look(card));
    }
    for cell in members(board.head.live) {
        let card = &cards[board.content(cell) as usize];
        let place = cell.min(pinned_cells) as u128;
        add(card.cells, scramble(look(card) ^ place));
        add(1 << cell, look(card));
    }
    let unpinned = members(board.head.live & !pinned);
    let mut looks: Vec<u128> = unpinned.map(|cell| looks[cell]).collect();
    looks.sort_unstable();
    looks.array_windows().any(|[one, other]| one == other)
}
