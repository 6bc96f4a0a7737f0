//! The layout in which every cell is pinned, by the label that [`super::labels`] gives it.
//!
//! Nothing is sorted or renumbered, and a step changes the fingerprint by a sum. But a label may
//! tell apart states that are the same up to renaming, so the layout gives up on a program that has
//! two cells alike, as it must on one that needs a label twice at once.

mod batch;
mod likeness;
mod persistent;
mod state;
mod steps;

use super::catalog::Catalog;
use super::finality::{Class, Classes};
use super::layout::{Abort, Layout};
use super::recent::Recent;
use super::shape::{DEAD, Effect, MOST_PINNED, members};
use super::start::InitialState;
use super::units::Unit;
use crate::graph::Halt;
use crate::native::configuration::Configuration;
use crate::native::item::Request;
use crate::native::reduction::Threads;
use batch::Batch;
use parking_lot::Mutex;
use state::{Head, LabelledState, MOST_THREADS};
use steps::{Steps, Summary};

pub fn fits(config: &Configuration) -> bool {
    config.cells.len() <= MOST_PINNED && config.threads.len() <= MOST_THREADS
}

pub struct Labelled<'a, 'c, 'search> {
    steps: Steps<'a, 'c, 'search>,
    current: LabelledState,
    parent: Head,
    /// The cells that have been filled since the parent, each with what it held.
    undo: Vec<(u8, u32)>,
    /// The threads and inputs of the first steps from the states that are about to be loaded.
    coming: Vec<(u32, u32)>,
    initial: LabelledState,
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
    pub fn new(catalog: &'a Mutex<Catalog<'c, 'search>>, initial: &InitialState) -> Self {
        let steps = Steps::new(catalog);
        let mut state = LabelledState::EMPTY;
        for (cell, content) in initial.cells.iter().enumerate() {
            state.allocate(cell, content.shape, &steps.summaries);
        }
        for thread in &initial.threads {
            state.fork(thread.shape, &steps.summaries);
        }
        Labelled {
            steps,
            current: state,
            parent: state.head,
            undo: Vec::new(),
            coming: Vec::new(),
            initial: state,
            batch: Batch::new(),
            first_cells: initial.cells.len(),
            pinned_cells: initial.pinned_cells,
            reach: Reach::default(),
            parent_reach: Reach::default(),
        }
    }

    #[inline(always)]
    fn summary(&self, thread: usize) -> &Summary {
        &self.steps.summaries[self.current.thread(thread) as usize]
    }

    /// The [`super::shape::Question::input`] of a thread's step.
    #[inline(always)]
    fn input(&self, state: &LabelledState, thread: u32, choice: u32) -> u32 {
        let Summary {
            request, target, ..
        } = self.steps.summaries[thread as usize];
        let content = state.content(target.into());
        if request.reads_cell() {
            content
        } else if request.touches_cell() {
            self.steps.summaries[content as usize].origin.site().into()
        } else {
            choice
        }
    }

    /// Frees the cells that nothing reaches any more.
    #[inline(always)]
    fn collect(&mut self) {
        if std::mem::take(&mut self.reach.released) & !self.reach.anchored != 0 {
            self.current.collect(&self.steps.summaries);
        }
    }

    #[inline(always)]
    fn share(&mut self, cells: u64) {
        let shared = &mut self.reach.shared;
        *shared = self.current.spread(*shared, cells, &self.steps.summaries);
    }

    #[inline(always)]
    fn overwrite(&mut self, cell: usize, content: u32, written: &mut Classes) {
        let old = self.current.content(cell);
        if old == content {
            return;
        }
        written.insert(self.class(cell));
        let summaries = &self.steps.summaries;
        self.current.write(cell, content, summaries);
        self.undo.push((cell as u8, old));
        let [before, after] = [old, content].map(|shape| summaries[shape as usize].cells);
        if before & !after != 0 {
            self.reach.released |= before;
            self.reach.anchored = 0;
        }
        if after != 0 && self.is_shared(cell) {
            self.share(after);
        }
    }

    /// Fails unless the label is there and free.
    fn claim(&mut self, label: usize) -> Result<(), Abort> {
        let is_free =
            |state: &LabelledState| label < MOST_PINNED && state.head.live >> label & 1 == 0;
        if !is_free(&self.current) {
            self.collect();
        }
        is_free(&self.current).then_some(()).ok_or(Abort::Unsuited)
    }
}

impl Threads for Labelled<'_, '_, '_> {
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
        self.summary(thread).request
    }

    fn is_main(&self, thread: usize) -> bool {
        self.summary(thread).is_main
    }

    #[inline(always)]
    fn is_duplicate(&self, thread: usize) -> bool {
        self.current.is_duplicate(thread)
    }

    #[inline(always)]
    fn target(&self, thread: usize) -> usize {
        self.summary(thread).target.into()
    }

    #[inline(always)]
    fn is_shared(&self, cell: usize) -> bool {
        self.reach.shared >> cell & 1 == 1
    }
}

impl Layout for Labelled<'_, '_, '_> {
    fn catch_up(&mut self) {
        self.steps.catch_up();
    }

    /// A step reads a summary, then the memo, then more summaries. Where each read would miss the caches,
    /// the misses of many steps are made to overlap.
    fn preview(&mut self, states: &[Unit]) {
        if !self.steps.are_many() {
            return;
        }
        batch::read_each(states, |state| {
            let contents = members(state.head.live).map(|cell| state.content(cell));
            let shapes = state.threads().iter().copied().chain(contents);
            shapes.for_each(|shape| self.steps.prefetch_summary(shape));
        });
        let mut coming = std::mem::take(&mut self.coming);
        batch::read_each(states, |state| {
            for &thread in state.threads() {
                let input = self.input(state, thread, 0);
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
        (self.current, self.reach) = (self.initial, Reach::default());
    }

    #[inline(always)]
    fn load<'u>(&mut self, units: &'u [Unit]) -> &'u [Unit] {
        let rest = batch::read(&mut self.current, units);
        let (anchored, shared) = self.current.sharing(&self.steps.summaries);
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
        likeness::has_cells_alike(&self.current, &self.steps.summaries, self.pinned_cells)
    }

    #[inline(always)]
    fn class(&self, cell: usize) -> Class {
        let content = &self.steps.summaries[self.current.content(cell) as usize];
        Class::of(cell, self.first_cells, content.origin)
    }

    #[inline(always)]
    fn step(&mut self, index: usize, choice: u32, written: &mut Classes) -> Result<bool, Abort> {
        let thread = self.current.thread(index);
        let summary = self.summary(index);
        let (request, target, mut held) =
            (summary.request, usize::from(summary.target), summary.cells);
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
                self.current
                    .allocate(target, step.other, &self.steps.summaries);
                self.reach.shared &= !(1 << target);
                held |= 1 << target;
            }
            Effect::Fork if self.threads() == MOST_THREADS => return Err(Abort::Unsuited),
            Effect::Fork => {
                self.current.fork(step.other, &self.steps.summaries);
                self.share(self.steps.summaries[step.other as usize].cells);
            }
        }
        self.current.go_on(index, step.next, &self.steps.summaries);
        self.reach.released |= held & !self.steps.summaries[step.next as usize].cells;
        Ok(true)
    }

    #[inline(always)]
    fn persistent(&mut self, written: &mut Classes) -> Result<Option<usize>, Halt> {
        (self.thread_near_its_end())
            .map_or(Ok(None), |child| self.persistent_beside(child, written))
    }

    fn drop_ended_threads(&mut self) {
        self.current.drop_threads(DEAD);
    }

    #[inline(always)]
    fn keep(&mut self, recent: &mut Recent) -> Option<u128> {
        self.collect();
        if recent.repeats(self.current.head.fingerprint) {
            return None;
        }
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
