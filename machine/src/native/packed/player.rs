//! Makes the moves of a state, by the rules of [`crate::native::mover`], and reads final contents
//! early too.

use xxhash_rust::xxh3::xxh3_64;

use super::finality::{Class, Classes, Evidence};
use super::layout::{Layout, Setback};
use super::ledger::Ledger;
use super::units::Unit;
use crate::footprint::with_gaps;
use crate::native::item::Request;
use crate::native::mover::{GROWTH, PAUSES, UNSEEN_STEPS};
use crate::{Limit, Reductions};

/// The moves tried in one sample run, and the fuel that all may burn.
const SAMPLED_RUN: u64 = 512;
const SAMPLING_FUEL: u64 = 1 << 16;

/// Workers write to their players all the time, so no two share a cache line.
#[repr(align(128))]
pub struct Player<'a, L> {
    pub layout: L,
    /// The classes of contents that are taken for final.
    pub assumed: Classes,
    pub evidence: Evidence,
    pub contended: bool,
    /// How many threads the parent has.
    pub threads: usize,
    reductions: Reductions,
    ledger: &'a Ledger<'a>,
    /// The steps that the ledger has not heard of, and the bytes that it has.
    steps: u64,
    held: usize,
}

impl<'a, L: Layout> Player<'a, L> {
    pub fn new(layout: L, ledger: &'a Ledger<'a>, reductions: Reductions) -> Self {
        Player {
            layout,
            assumed: Classes::NONE,
            evidence: Evidence::NONE,
            contended: false,
            threads: 0,
            reductions,
            ledger,
            steps: 0,
            held: 0,
        }
    }

    /// Adds the first state to the batch.
    pub fn open(&mut self) -> Option<u128> {
        self.layout.open();
        self.layout.keep()
    }

    /// Makes the state that `units` begin with the parent, and returns the rest.
    #[inline]
    pub fn load<'u>(&mut self, units: &'u [Unit]) -> &'u [Unit] {
        let rest = self.layout.load(units);
        self.threads = self.layout.threads();
        if !self.contended {
            self.contended = self.is_contended();
        }
        rest
    }

    /// How many moves a thread of the parent has. A twin of an earlier thread needs none.
    #[inline]
    pub fn choices(&self, thread: usize) -> u32 {
        if self.reductions.symmetry && self.layout.is_twin(thread) {
            return 0;
        }
        let request = self.layout.request(thread);
        u32::from(request.is_runnable()) + u32::from(request == Request::Pick)
    }

    /// Makes a move from the parent, and adds the child to the batch if it is worth a visit.
    #[inline(always)]
    pub fn play(
        &mut self,
        thread: usize,
        choice: u32,
        needs_main: bool,
    ) -> Result<Option<u128>, Setback> {
        let mut may_rely = true;
        loop {
            let Some(has_relied) = self.advance(thread, choice, may_rely)? else {
                return Ok(None);
            };
            let is_dropped = needs_main && !self.has_main_thread();
            let child = if is_dropped { None } else { self.layout.keep() };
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
    pub fn sample(&mut self) -> Result<Classes, Setback> {
        let most_fuel = self.ledger.fuel() + SAMPLING_FUEL;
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
                    choices => self.play(thread, random as u32 % choices, false)?,
                }
            };
            if child.is_some() {
                state.clear();
                self.layout.write(0, &mut state);
                self.layout.clear_batch();
                self.load(&state);
                if self.layout.is_unsuited() {
                    return Err(Setback::Unsuited);
                }
            }
            self.report()?;
            if self.ledger.fuel() > most_fuel {
                break;
            }
        }
        Ok(self.evidence.overwritten)
    }

    /// Tells the ledger what was spent, and fails past a limit.
    pub fn report(&mut self) -> Result<(), Limit> {
        self.ledger.burn(std::mem::take(&mut self.steps))?;
        let bytes = with_gaps(self.layout.bytes());
        self.ledger.hold(&mut self.held, bytes)
    }

    /// Takes a step of a thread, then its unseen steps and those of the threads that it forks, and
    /// drops those that end. Unless nothing changed, says whether it took a content for final.
    #[inline(always)]
    fn advance(
        &mut self,
        thread: usize,
        choice: u32,
        may_rely: bool,
    ) -> Result<Option<bool>, Setback> {
        if !self.step(thread, choice)? {
            return Ok(None);
        }
        let (mut steps, mut pauses) = (0, 0);
        let most_words = self.layout.words() + GROWTH;
        let mut most_steps = UNSEEN_STEPS;
        let (mut current, mut next) = (thread, self.threads);
        let (mut any_ended, mut has_relied) = (false, false);
        while current < self.layout.threads() {
            while let Some(relied_on) = self.unseen(current, may_rely) {
                if steps == 0 {
                    most_steps += self.layout.cells();
                }
                if steps == most_steps || pauses == PAUSES || self.layout.words() >= most_words {
                    break;
                }
                steps += 1;
                pauses += usize::from(self.layout.request(current) == Request::Pause);
                // A thread that spins on a content stays where it is, and so relies on nothing.
                if !self.step(current, 0)? {
                    break;
                }
                if let Some(class) = relied_on {
                    self.evidence.relied_on.insert(class);
                    has_relied = true;
                }
            }
            any_ended |= self.layout.request(current).has_ended();
            (current, next) = (next, next + 1);
        }
        if any_ended {
            self.layout.drop_ended_threads();
        }
        Ok(Some(has_relied))
    }

    #[inline(always)]
    fn step(&mut self, thread: usize, choice: u32) -> Result<bool, Setback> {
        self.steps += 1;
        self.layout
            .step(thread, choice, &mut self.evidence.overwritten)
    }

    fn has_main_thread(&self) -> bool {
        (0..self.layout.threads()).any(|thread| self.layout.is_main(thread))
    }

    /// If no other thread could see the thread's next step, the class that must be final for that.
    #[inline(always)]
    fn unseen(&self, thread: usize, may_rely: bool) -> Option<Option<Class>> {
        let (layout, private_steps) = (&self.layout, self.reductions.private_steps);
        let request = layout.request(thread);
        if !request.touches_cell() {
            let is_certain = request.is_runnable() && request != Request::Pick;
            return (private_steps && is_certain).then_some(None);
        }
        let target = layout.target(thread);
        if private_steps && (layout.threads() == 1 || !layout.is_shared(target)) {
            return Some(None);
        }
        let class = layout.class(target);
        let is_final = self.assumed.contains(class) & may_rely;
        (is_final & (request == Request::Load)).then_some(Some(class))
    }

    /// Whether two threads are about to touch one cell.
    fn is_contended(&self) -> bool {
        let touches_cell = |&thread: &usize| self.layout.request(thread).touches_cell();
        let threads = (0..self.threads).filter(touches_cell);
        let mut targets = threads.map(|thread| self.layout.target(thread));
        while let Some(first) = targets.next() {
            if targets.clone().any(|later| later == first) {
                return true;
            }
        }
        false
    }
}
