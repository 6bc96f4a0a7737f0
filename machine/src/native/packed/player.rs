//! Makes the moves of a scene, by the rules of [`crate::native::mover`], and reads final contents
//! early too.

use std::ops::Range;
use std::sync::Mutex;

use xxhash_rust::xxh3::xxh3_64;

use super::catalog::Catalog;
use super::encoder::Encoder;
use super::finality::{Class, Classes, Evidence};
use super::ledger::Ledger;
use super::scene::{Scene, Slot, Snapshot, Unit};
use super::shape::{DEAD, Effect, Shape};
use super::transitions::Transitions;
use crate::footprint::with_gaps;
use crate::native::findings::Halt;
use crate::native::item::Request;
use crate::native::mover::{GROWTH, PAUSES, UNSEEN_STEPS};
use crate::{Limit, Reductions};

/// The moves tried in one sample run, and the fuel that all may burn.
const SAMPLED_RUN: u64 = 512;
const SAMPLING_FUEL: u64 = 1 << 16;

/// Workers write to their players all the time, so no two share a cache line.
#[repr(align(128))]
pub struct Player<'a, 'c, 'search> {
    pub encoder: Encoder,
    pub transitions: Transitions<'a, 'c, 'search>,
    /// The classes of contents that are taken for final.
    pub assumed: Classes,
    pub evidence: Evidence,
    pub contended: bool,
    scene: Scene,
    parent: Snapshot,
    reductions: Reductions,
    ledger: &'a Ledger<'search>,
    /// The steps that the ledger has not heard of, and the bytes that it has.
    steps: u64,
    held: usize,
}

impl<'a, 'c, 'search> Player<'a, 'c, 'search> {
    pub fn new(
        catalog: &'a Mutex<Catalog<'c, 'search>>,
        ledger: &'a Ledger<'search>,
        reductions: Reductions,
        start: &Scene,
    ) -> Self {
        Player {
            encoder: Encoder::default(),
            transitions: Transitions::new(catalog),
            assumed: Classes::NONE,
            evidence: Evidence::NONE,
            contended: false,
            scene: Scene::new(start.pinned_cells),
            parent: Snapshot::default(),
            reductions,
            ledger,
            steps: 0,
            held: 0,
        }
    }

    /// Writes a scene to the encoder.
    pub fn encode_start(&mut self, start: &Scene) -> Range<usize> {
        self.scene.clone_from(start);
        self.encode()
    }

    /// Makes the state that `units` begin with the parent, and returns the rest.
    #[inline]
    pub fn load<'u>(&mut self, units: &'u [Unit]) -> &'u [Unit] {
        let rest = self.scene.decode(units, &self.transitions.shapes);
        self.scene.save(&mut self.parent);
        if !self.contended {
            self.contended = self.is_contended();
        }
        rest
    }

    pub fn threads(&self) -> usize {
        self.parent.threads.len()
    }

    /// How many moves a thread of the parent has. A twin of the thread before it needs none.
    #[inline]
    pub fn choices(&self, thread: usize) -> u32 {
        let slot = self.scene.threads[thread];
        let is_twin = |earlier| self.scene.is_same(earlier, slot);
        if self.reductions.symmetry && thread > 0 && is_twin(self.scene.threads[thread - 1]) {
            return 0;
        }
        let request = self.shape(slot).request;
        u32::from(request.is_runnable()) + u32::from(request == Request::Pick)
    }

    /// Makes a move from the parent, and writes the child to the encoder if it is worth a visit.
    #[inline]
    pub fn play(
        &mut self,
        thread: usize,
        choice: u32,
        needs_main: bool,
    ) -> Result<Option<Range<usize>>, Halt> {
        if !self.step(thread, choice)? {
            return Ok(None);
        }
        let has_relied = self.settle(thread, true)?;
        let mut is_dropped = needs_main && !self.has_main_thread();
        if is_dropped && has_relied {
            // The write that would disprove the assumption may lie beyond the dropped state.
            self.scene.restore(&self.parent);
            self.step(thread, choice)?;
            self.settle(thread, false)?;
            is_dropped = !self.has_main_thread();
        }
        let child = if self.scene.threads.len() > Limit::MAX_THREADS {
            self.transitions.consult().cut(Limit::Threads);
            None
        } else if is_dropped {
            None
        } else {
            Some(self.encode())
        };
        self.scene.restore(&self.parent);
        Ok(child)
    }

    /// The classes that a few runs overwrite. Each saves the search from having to start again.
    /// They cost less than the small search did.
    pub fn sample_writes(&mut self, start: &Scene) -> Result<Classes, Halt> {
        let most_fuel = self.ledger.fuel() + SAMPLING_FUEL;
        let (mut state, mut run) = (Vec::new(), SAMPLED_RUN);
        for turn in 0..2 * self.reductions.small_search {
            let child = if run == SAMPLED_RUN || self.threads() == 0 {
                run = 0;
                Some(self.encode_start(start))
            } else {
                run += 1;
                let random = xxh3_64(&turn.to_le_bytes());
                let thread = (random >> 1) as usize % self.threads();
                match self.choices(thread) {
                    0 => None,
                    choices => self.play(thread, random as u32 % choices, false)?,
                }
            };
            if let Some(child) = child {
                self.encoder.written()[child].clone_into(&mut state);
                self.encoder.clear();
                self.load(&state);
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
        let bytes = with_gaps(self.transitions.bytes() + self.encoder.bytes());
        self.ledger.hold(&mut self.held, bytes)
    }

    #[inline]
    fn shape(&self, slot: Slot) -> &Shape {
        &self.transitions.shapes[slot.shape() as usize]
    }

    #[inline]
    fn encode(&mut self) -> Range<usize> {
        let shapes = &self.transitions.shapes;
        self.encoder
            .encode(&mut self.scene, shapes, self.reductions.symmetry)
    }

    /// Takes the unseen steps of a thread and of those that it forks, and drops those that end.
    /// Says whether it took a content for final.
    #[inline]
    fn settle(&mut self, thread: usize, may_rely: bool) -> Result<bool, Halt> {
        let (mut steps, mut pauses) = (UNSEEN_STEPS + self.scene.cells.len(), PAUSES);
        let most_names = self.scene.names.len() + GROWTH;
        let (mut current, mut next) = (thread, self.threads());
        let (mut any_ended, mut has_relied) = (false, false);
        while current < self.scene.threads.len() {
            while steps > 0 && pauses > 0 && self.scene.names.len() < most_names {
                let slot = self.scene.threads[current];
                let Some(relied_on) = self.unseen(slot, may_rely) else {
                    break;
                };
                steps -= 1;
                pauses -= usize::from(self.shape(slot).request == Request::Pause);
                // A thread that spins on a content stays where it is, and so relies on nothing.
                if !self.step(current, 0)? {
                    break;
                }
                if let Some(class) = relied_on {
                    self.evidence.relied_on.insert(class);
                    has_relied = true;
                }
            }
            any_ended |= self.scene.threads[current].shape() == DEAD;
            (current, next) = (next, next + 1);
        }
        if any_ended {
            self.scene.threads.retain(|slot| slot.shape() != DEAD);
        }
        Ok(has_relied)
    }

    fn has_main_thread(&self) -> bool {
        self.scene
            .threads
            .iter()
            .any(|&slot| self.shape(slot).is_main)
    }

    /// If no other thread could see the thread's next step, the class that must be final for that.
    #[inline(always)]
    fn unseen(&self, thread: Slot, may_rely: bool) -> Option<Option<Class>> {
        let (shape, scene) = (self.shape(thread), &self.scene);
        let private_steps = self.reductions.private_steps;
        if !shape.request.touches_cell() {
            let is_certain = shape.request.is_runnable() && shape.request != Request::Pick;
            return (private_steps && is_certain).then_some(None);
        }
        let target = scene.target(thread, shape);
        if private_steps && (scene.threads.len() == 1 || !scene.is_shared(target)) {
            return Some(None);
        }
        let class = Class::of(target, scene.pinned_cells, self.shape(scene.cells[target]));
        let is_final = self.assumed.contains(class) && may_rely;
        (is_final && shape.request == Request::Load).then_some(Some(class))
    }

    /// Takes one step, and says whether anything changed.
    #[inline]
    fn step(&mut self, index: usize, choice: u32) -> Result<bool, Halt> {
        let (scene, transitions) = (&mut self.scene, &mut self.transitions);
        let thread = scene.threads[index];
        let shape = &transitions.shapes[thread.shape() as usize];
        let (target, mut input) = match shape.request.touches_cell() {
            true => {
                let target = scene.target(thread, shape);
                let content = scene.cells[target];
                let site = || transitions.shapes[content.shape() as usize].site.into();
                match shape.request.reads_cell() {
                    true => (target, content),
                    false => (target, Slot::nameless(site())),
                }
            }
            false => (0, Slot::nameless(choice)),
        };
        self.steps += 1;
        let transition = transitions.find(scene, thread, input)?;
        let shapes = &transitions.shapes;
        match transition.effect {
            Effect::Stutter => return Ok(false),
            Effect::Local => {}
            Effect::Write => {
                let old = scene.cells[target];
                let content = transitions.build(scene, transition.other, thread, input);
                if !scene.is_same(old, content) {
                    let class =
                        Class::of(target, scene.pinned_cells, &shapes[old.shape() as usize]);
                    self.evidence.overwritten.insert(class);
                    scene.write(target, content);
                    if target < scene.pinned_cells || scene.is_shared(target) {
                        scene.share(content, shapes);
                    }
                }
            }
            Effect::Alloc => {
                input = scene.slot(DEAD, std::iter::once(scene.cells.len() as u32));
                let content = transitions.build(scene, transition.other, thread, input);
                scene.cells.push(content);
            }
            Effect::Fork => {
                let child = transitions.build(scene, transition.other, thread, input);
                scene.threads.push(child);
                scene.share(child, shapes);
            }
        }
        scene.threads[index] = transitions.build(scene, transition.thread, thread, input);
        Ok(true)
    }

    /// Whether two threads are about to touch one cell.
    fn is_contended(&self) -> bool {
        let target = |&thread: &Slot| {
            let shape = self.shape(thread);
            let touches_cell = shape.request.touches_cell();
            touches_cell.then(|| self.scene.target(thread, shape))
        };
        let mut targets = self.scene.threads.iter().filter_map(target);
        while let Some(first) = targets.next() {
            if targets.clone().any(|later| later == first) {
                return true;
            }
        }
        false
    }
}
