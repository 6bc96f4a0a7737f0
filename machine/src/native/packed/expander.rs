//! Makes the moves of a packed state, by the rules of [`crate::native::reduction`], and reads final
//! contents early too.

use std::ops::Range;

use derive_new::new;
use xxhash_rust::xxh3::xxh3_64;

use super::finality::{Classes, Evidence};
use super::layout::{Abort, Layout};
use super::recent::Recent;
use super::units::Unit;
use super::usage::Usage;
use crate::footprint::with_gaps;
use crate::native::item::Request;
use crate::native::reduction::{self, Moving, PAUSES, Threads};
use crate::{Limit, Reductions};

/// The moves tried in one sample run, and the fuel that all may burn.
const SAMPLED_RUN: u64 = 512;
const SAMPLING_FUEL: u64 = 1 << 16;

/// Workers write to their expanders all the time, so no two share a cache line.
#[derive(new)]
#[repr(align(128))]
pub struct Expander<'a, L> {
    pub layout: L,
    /// The classes of contents that are taken for final.
    #[new(value = "Classes::NONE")]
    pub assumed: Classes,
    #[new(value = "Evidence::NONE")]
    pub evidence: Evidence,
    #[new(default)]
    pub recent: Recent,
    #[new(default)]
    pub contended: bool,
    /// How many threads the parent has.
    #[new(default)]
    threads: usize,
    usage: &'a Usage<'a>,
    reductions: Reductions,
    /// The steps that the shared count has not heard of, and the bytes that it has.
    #[new(default)]
    steps: u64,
    #[new(default)]
    held: usize,
}

impl<'a, L: Layout> Expander<'a, L> {
    /// Adds the first state to the batch.
    pub fn open(&mut self) -> Option<u128> {
        self.layout.open();
        self.layout.keep(&mut self.recent)
    }

    /// Makes the state that `units` begin with the parent, and returns the rest.
    #[inline]
    pub fn load<'u>(&mut self, units: &'u [Unit]) -> &'u [Unit] {
        let rest = self.layout.load(units);
        self.threads = self.layout.threads();
        if !self.contended {
            self.contended = reduction::is_contended(&self.layout);
        }
        rest
    }

    /// The threads of the parent whose moves must be made.
    #[inline(always)]
    pub fn movers(&mut self) -> Result<Range<usize>, Abort> {
        let alone = match self.reductions.private_steps {
            true => self.layout.persistent(&mut self.evidence.overwritten)?,
            false => None,
        };
        Ok(alone.map_or(0..self.threads, |thread| thread..thread + 1))
    }

    /// How many moves a thread of the parent has.
    #[inline]
    pub fn choices(&self, thread: usize) -> u32 {
        reduction::choices(&self.layout, thread, self.reductions.symmetry)
    }

    /// Makes a move from the parent, and adds the child to the batch if it is worth a visit.
    #[inline(always)]
    pub fn make(
        &mut self,
        thread: usize,
        choice: u32,
        needs_main: bool,
    ) -> Result<Option<u128>, Abort> {
        let mut may_rely = true;
        loop {
            let Some(has_relied) = self.advance(thread, choice, may_rely)? else {
                return Ok(None);
            };
            let is_dropped = needs_main && !reduction::has_main_thread(&self.layout);
            let child = if is_dropped {
                None
            } else {
                self.layout.keep(&mut self.recent)
            };
            self.layout.restore();
            if !(is_dropped && has_relied) {
                return Ok(child);
            }
            // The write that would disprove the assumption may lie beyond the dropped state.
            may_rely = false;
        }
    }

    /// Makes a few runs, which cost less than the small search did. Returns the classes that they
    /// overwrite, each of which saves the search from having to start again.
    pub fn sample(&mut self) -> Result<Classes, Abort> {
        let most_fuel = self.usage.fuel() + SAMPLING_FUEL;
        let (mut state, mut run) = (Vec::new(), SAMPLED_RUN);
        for turn in 0..2 * self.reductions.small_search {
            let child = if run == SAMPLED_RUN || self.threads == 0 {
                run = 0;
                self.open()
            } else {
                run += 1;
                let random = xxh3_64(&turn.to_le_bytes());
                let thread = (random >> 1) as usize % self.threads;
                match self.choices(thread) {
                    0 => None,
                    choices => self.make(thread, random as u32 % choices, false)?,
                }
            };
            if child.is_some() {
                state.clear();
                self.layout.write(0, &mut state);
                self.layout.clear_batch();
                self.load(&state);
                if self.layout.is_unsuited() {
                    return Err(Abort::Unsuited);
                }
            }
            self.report()?;
            if self.usage.fuel() > most_fuel {
                break;
            }
        }
        Ok(self.evidence.overwritten)
    }

    /// Tells the shared count what was spent, and fails past a limit.
    pub fn report(&mut self) -> Result<(), Limit> {
        self.usage.burn(std::mem::take(&mut self.steps))?;
        let bytes = with_gaps(self.layout.bytes() + Recent::BYTES);
        self.usage.hold(&mut self.held, bytes)
    }

    /// Takes a step of a thread, then its private steps and those of the threads that it forks, and
    /// drops those that end. Unless nothing changed, says whether it took a content for final.
    #[inline(always)]
    fn advance(
        &mut self,
        thread: usize,
        choice: u32,
        may_rely: bool,
    ) -> Result<Option<bool>, Abort> {
        if !self.step(thread, choice)? {
            return Ok(None);
        }
        let first_child = self.threads;
        let mut moving = Settling {
            expander: self,
            may_rely,
            has_relied: false,
            any_ended: false,
        };
        reduction::finish_move(&mut moving, thread, first_child, PAUSES)?;
        if moving.any_ended {
            moving.expander.layout.drop_ended_threads();
        }
        Ok(Some(moving.has_relied))
    }

    #[inline(always)]
    fn step(&mut self, thread: usize, choice: u32) -> Result<bool, Abort> {
        self.steps += 1;
        self.layout
            .step(thread, choice, &mut self.evidence.overwritten)
    }
}

/// The private steps, and the reads of final contents, at the end of a move.
struct Settling<'e, 'a, L> {
    expander: &'e mut Expander<'a, L>,
    /// Whether a content may be taken for final, and whether one was.
    may_rely: bool,
    has_relied: bool,
    any_ended: bool,
}

impl<L: Layout> Moving for Settling<'_, '_, L> {
    type Error = Abort;

    #[inline(always)]
    fn state(&self) -> &impl Threads {
        &self.expander.layout
    }

    #[inline(always)]
    fn step_if_private(&mut self, thread: usize, _: usize) -> Result<usize, Abort> {
        let expander = &mut *self.expander;
        let layout = &expander.layout;
        let mut relied_on = None;
        if !(expander.reductions.private_steps && reduction::is_private(layout, thread, false)) {
            if layout.request(thread) != Request::Load {
                return Ok(0);
            }
            let class = layout.class(layout.target(thread));
            if !(expander.assumed.contains(class) & self.may_rely) {
                return Ok(0);
            }
            relied_on = Some(class);
        }
        let has_changed = expander.step(thread, 0)?;
        // A thread that spins on a content stays where it is, and so relies on nothing.
        if let (Some(class), true) = (relied_on, has_changed) {
            expander.evidence.relied_on.insert(class);
            self.has_relied = true;
        }
        Ok(has_changed.into())
    }

    #[inline(always)]
    fn note_end(&mut self, _: usize) {
        self.any_ended = true;
    }
}
