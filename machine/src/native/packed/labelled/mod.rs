//! The layout in which every cell is pinned, by the label that [`super::labels`] gives it.
//!
//! Nothing is sorted or renumbered, and a step changes the fingerprint by a sum. But a label may
//! tell apart states that are the same up to renaming, so the layout gives up on a program that has
//! two cells alike, as it must on one that needs a label twice at once.

mod batch;
mod board;
mod likeness;
mod steps;

use std::sync::Mutex;

use super::catalog::Catalog;
use super::finality::{Class, Classes};
use super::layout::{Layout, Setback};
use super::shape::{DEAD, Effect, MOST_PINNED, members};
use super::start::Opening;
use super::units::Unit;
use crate::native::item::Request;
use crate::native::world::World;
use batch::Batch;
use board::{Board, Head, MOST_THREADS};
use steps::{Card, Steps};

pub fn fits(world: &World) -> bool {
    world.cells.len() <= MOST_PINNED && world.threads.len() <= MOST_THREADS
}

pub struct Labelled<'a, 'c, 'search> {
    steps: Steps<'a, 'c, 'search>,
    current: Board,
    parent: Head,
    /// The cells that have been filled since the parent, each with what it held.
    undo: Vec<(u8, u32)>,
    /// The threads and inputs of the first steps from the states that are about to be loaded.
    coming: Vec<(u32, u32)>,
    opening: Board,
    batch: Batch,
    /// The cells of the first state, and how many of those the other layout would pin.
    first_cells: usize,
    pinned_cells: usize,
    /// What is known of the current state's cells, and of the parent's.
    reach: Reach,
    parent_reach: Reach,
}

/// Sets of cells.
#[derive(Clone, Copy, Default)]
struct Reach {
    /// More than one thread may reach them.
    shared: u64,
    /// They stay alive whatever one thread lets go of.
    anchored: u64,
    /// Something has let go of them since the parent.
    released: u64,
}

impl<'a, 'c, 'search> Labelled<'a, 'c, 'search> {
    pub fn new(catalog: &'a Mutex<Catalog<'c, 'search>>, opening: &Opening) -> Self {
        let steps = Steps::new(catalog);
        let mut board = Board::EMPTY;
        for (cell, content) in opening.cells.iter().enumerate() {
            board.allocate(cell, content.shape, &steps.cards);
        }
        for thread in &opening.threads {
            board.fork(thread.shape, &steps.cards);
        }
        Labelled {
            steps,
            current: board,
            parent: board.head,
            undo: Vec::new(),
            coming: Vec::new(),
            opening: board,
            batch: Batch::new(),
            first_cells: opening.cells.len(),
            pinned_cells: opening.pinned_cells,
            reach: Reach::default(),
            parent_reach: Reach::default(),
        }
    }

    #[inline(always)]
    fn card(&self, thread: usize) -> &Card {
        &self.steps.cards[self.current.thread(thread) as usize]
    }

    /// The [`super::shape::Question::input`] of a thread's step.
    #[inline(always)]
    fn input(&self, board: &Board, thread: u32, choice: u32) -> u32 {
        let Card {
            request, target, ..
        } = self.steps.cards[thread as usize];
        let content = board.content(target.into());
        if request.reads_cell() {
            content
        } else if request.touches_cell() {
            self.steps.cards[content as usize].origin.site().into()
        } else {
            choice
        }
    }

    /// Frees the cells that nothing reaches any more.
    #[inline(always)]
    fn collect(&mut self) {
        if std::mem::take(&mut self.reach.released) & !self.reach.anchored != 0 {
            self.current.collect(&self.steps.cards);
        }
    }

    #[inline(always)]
    fn share(&mut self, cells: u64) {
        let shared = &mut self.reach.shared;
        *shared = self.current.spread(*shared, cells, &self.steps.cards);
    }

    #[inline(always)]
    fn overwrite(&mut self, cell: usize, content: u32, written: &mut Classes) {
        let old = self.current.content(cell);
        if old == content {
            return;
        }
        written.insert(self.class(cell));
        let cards = &self.steps.cards;
        self.current.write(cell, content, cards);
        self.undo.push((cell as u8, old));
        let [before, after] = [old, content].map(|shape| cards[shape as usize].cells);
        if before & !after != 0 {
            self.reach.released |= before;
            self.reach.anchored = 0;
        }
        if after != 0 && self.is_shared(cell) {
            self.share(after);
        }
    }

    /// Fails unless the label is there and free.
    fn claim(&mut self, label: usize) -> Result<(), Setback> {
        let is_free = |board: &Board| label < MOST_PINNED && board.head.live >> label & 1 == 0;
        if !is_free(&self.current) {
            self.collect();
        }
        is_free(&self.current)
            .then_some(())
            .ok_or(Setback::Unsuited)
    }
}

impl Layout for Labelled<'_, '_, '_> {
    fn catch_up(&mut self) {
        self.steps.catch_up();
    }

    /// A step reads a card, then the memo, then more cards. Where each read would miss the caches,
    /// the misses of many steps are made to overlap.
    fn preview(&mut self, states: &[Unit]) {
        if !self.steps.are_many() {
            return;
        }
        batch::read_each(states, |board| {
            let contents = members(board.head.live).map(|cell| board.content(cell));
            let shapes = board.threads().iter().copied().chain(contents);
            shapes.for_each(|shape| self.steps.prefetch_card(shape));
        });
        let mut coming = std::mem::take(&mut self.coming);
        batch::read_each(states, |board| {
            for &thread in board.threads() {
                let input = self.input(board, thread, 0);
                self.steps.prefetch_step(thread, input);
                coming.push((thread, input));
            }
        });
        for (thread, input) in coming.drain(..) {
            self.steps.prefetch_result(thread, input);
        }
        self.coming = coming;
    }

    fn open(&mut self) {
        (self.current, self.reach) = (self.opening, Reach::default());
    }

    #[inline(always)]
    fn load<'u>(&mut self, units: &'u [Unit]) -> &'u [Unit] {
        let rest = batch::read(&mut self.current, units);
        let (anchored, shared) = self.current.sharing(&self.steps.cards);
        self.reach = Reach {
            shared,
            anchored,
            ..Reach::default()
        };
        (self.parent, self.parent_reach) = (self.current.head, self.reach);
        rest
    }

    #[inline(always)]
    fn restore(&mut self) {
        (self.current.head, self.reach) = (self.parent, self.parent_reach);
        while let Some((cell, content)) = self.undo.pop() {
            self.current.contents[usize::from(cell) % MOST_PINNED] = content;
        }
    }

    fn is_unsuited(&self) -> bool {
        likeness::has_cells_alike(&self.current, &self.steps.cards, self.pinned_cells)
    }

    #[inline(always)]
    fn threads(&self) -> usize {
        self.current.threads().len()
    }

    fn cells(&self) -> usize {
        MOST_PINNED
    }

    fn words(&self) -> usize {
        0
    }

    #[inline(always)]
    fn request(&self, thread: usize) -> Request {
        self.card(thread).request
    }

    fn is_main(&self, thread: usize) -> bool {
        self.card(thread).is_main
    }

    #[inline(always)]
    fn is_twin(&self, thread: usize) -> bool {
        self.current.is_twin(thread)
    }

    #[inline(always)]
    fn target(&self, thread: usize) -> usize {
        self.card(thread).target.into()
    }

    #[inline(always)]
    fn is_shared(&self, cell: usize) -> bool {
        self.reach.shared >> cell & 1 == 1
    }

    #[inline(always)]
    fn class(&self, cell: usize) -> Class {
        let content = &self.steps.cards[self.current.content(cell) as usize];
        Class::of(cell, self.first_cells, content.origin)
    }

    #[inline(always)]
    fn step(&mut self, index: usize, choice: u32, written: &mut Classes) -> Result<bool, Setback> {
        let thread = self.current.thread(index);
        let card = self.card(index);
        let (request, target, mut held) = (card.request, usize::from(card.target), card.cells);
        if request == Request::Alloc {
            self.claim(target)?;
        }
        let input = self.input(&self.current, thread, choice);
        let step = self.steps.find(thread, input)?;
        match step.effect(request) {
            Effect::Stutter => return Ok(false),
            Effect::Local => {}
            Effect::Write => self.overwrite(target, step.other, written),
            Effect::Alloc => {
                self.undo.push((target as u8, self.current.content(target)));
                self.current.allocate(target, step.other, &self.steps.cards);
                self.reach.shared &= !(1 << target);
                held |= 1 << target;
            }
            Effect::Fork if self.threads() == MOST_THREADS => return Err(Setback::Unsuited),
            Effect::Fork => {
                self.current.fork(step.other, &self.steps.cards);
                self.share(self.steps.cards[step.other as usize].cells);
            }
        }
        self.current.go_on(index, step.next, &self.steps.cards);
        self.reach.released |= held & !self.steps.cards[step.next as usize].cells;
        Ok(true)
    }

    fn drop_ended_threads(&mut self) {
        self.current.drop_threads(DEAD);
    }

    #[inline(always)]
    fn keep(&mut self) -> Option<u128> {
        self.collect();
        self.batch.push(&self.current);
        Some(self.current.head.fingerprint)
    }

    #[inline(always)]
    fn has_room(&self) -> bool {
        self.batch.has_room()
    }

    #[inline(always)]
    fn write(&mut self, child: usize, units: &mut Vec<Unit>) {
        self.batch.write(child, units);
    }

    fn clear_batch(&mut self) {
        self.batch.clear();
    }

    fn bytes(&self) -> usize {
        self.steps.bytes() + Batch::BYTES
    }
}
