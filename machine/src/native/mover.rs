//! Moves a world on: one step of a thread, then that thread's following steps for as long as no
//! other thread could see them.
//!
//! An unseen step commutes with every step of the others, so taking it early loses no outcome. Every
//! stored state tries all its threads and a move is bounded, so a private loop starves nobody.

use super::item::{CUTS, FLAG, Item, Request};
use super::stepper::Stepper;
use super::world::{Thread, World};
use crate::vm::Control;
use crate::{Limit, Reductions, Step};

/// The unseen steps of one move, beyond one for each cell of the world.
pub const UNSEEN_STEPS: usize = 64;
/// The pauses of long computations in one move.
pub const PAUSES: usize = 8;
/// The words that one move may add to a world.
pub const GROWTH: usize = 1 << 20;

pub struct Mover {
    pub stepper: Stepper,
    pub reductions: Reductions,
    /// Whether a context may start a thread at any time.
    pub open_to_threads: bool,
    /// The threads that have ended since the caller last drained this.
    pub endings: Vec<Ending>,
    /// When present, collects the steps taken, by label.
    pub log: Option<Vec<Step>>,
    pub next_label: u32,
    /// How often one move may go on after a pause.
    pub pauses: usize,
    /// The steps taken, remembered or not.
    pub steps: u64,
    question: Vec<u32>,
    /// For each cell as the stepping thread numbers it, the world's number.
    names: Vec<u32>,
    /// The reverse, valid where `names` agrees.
    positions: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Ending {
    pub request: Request,
    pub template: u32,
    pub is_main: bool,
    pub label: u32,
    /// How long the log was.
    pub logged: usize,
}

impl Ending {
    pub fn of(thread: Item, label: u32, logged: usize) -> Ending {
        Ending {
            request: thread.request(),
            template: thread.template(),
            is_main: thread.is_flagged(),
            label,
            logged,
        }
    }

    pub fn limit(self) -> Option<Limit> {
        (self.request == Request::Cut).then(|| CUTS[self.template as usize])
    }
}

/// A thread, by position, and the result of its `pick` if it is at one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Move {
    pub thread: u32,
    pub choice: bool,
}

impl Mover {
    pub fn new(stepper: Stepper, reductions: Reductions) -> Mover {
        Mover {
            stepper,
            reductions,
            open_to_threads: false,
            endings: Vec::new(),
            log: None,
            next_label: 0,
            pauses: PAUSES,
            steps: 0,
            question: Vec::new(),
            names: Vec::new(),
            positions: Vec::new(),
        }
    }

    /// Function calls and steps so far.
    pub fn fuel(&self) -> u64 {
        self.stepper.vm.calls + self.steps
    }

    /// Makes `world` the first state of a program.
    pub fn start(&mut self, world: &mut World, main: Control) {
        world.clear();
        self.stepper.vm.load(crate::value::Value::Unit);
        let mut words = Vec::new();
        self.stepper.run(main, &mut words);
        self.next_label = 1;
        let at = world.write(Item(&words), &[], FLAG, None);
        world.threads.push(Thread { at, label: 0 });
        self.settle(world, 0);
    }

    /// The moves of a decoded state.
    pub fn moves(&self, world: &World, moves: &mut Vec<Move>) {
        moves.clear();
        for index in 0..world.threads.len() {
            let item = world.thread(index);
            let is_twin = self.reductions.symmetry && index > 0 && item == world.thread(index - 1);
            if item.request().is_runnable() && !is_twin {
                let thread = index as u32;
                moves.push(Move {
                    thread,
                    choice: false,
                });
                if item.request() == Request::Pick {
                    moves.push(Move {
                        thread,
                        choice: true,
                    });
                }
            }
        }
    }

    pub fn make(&mut self, world: &mut World, Move { thread, choice }: Move) {
        let before = world.threads.len();
        self.steps += 1;
        self.step(world, thread as usize, choice);
        self.settle_from(world, thread as usize, before);
    }

    /// Takes the unseen steps of a thread, and of those that it forks.
    pub fn settle(&mut self, world: &mut World, thread: usize) {
        self.settle_from(world, thread, world.threads.len());
    }

    fn settle_from(&mut self, world: &mut World, thread: usize, first_child: usize) {
        let (mut steps, mut pauses) = (UNSEEN_STEPS + world.cells.len(), self.pauses);
        let most_words = world.words.len() + GROWTH;
        let (mut current, mut next) = (thread, first_child);
        let mut any_ended = false;
        while current < world.threads.len() {
            while steps > 0 && pauses > 0 && self.is_unseen(world, current) {
                steps -= 1;
                pauses -= usize::from(world.thread(current).request() == Request::Pause);
                self.steps += 1;
                self.step(world, current, false);
                if world.words.len() > most_words || self.is_late() {
                    steps = 0;
                }
            }
            let item = world.thread(current);
            if item.request().has_ended() {
                any_ended = true;
                let logged = self.log.as_ref().map_or(0, Vec::len);
                self.endings
                    .push(Ending::of(item, world.threads[current].label, logged));
            }
            (current, next) = (next, next + 1);
        }
        if any_ended {
            let World { words, threads, .. } = world;
            threads.retain(|thread| {
                !Item::first(&words[thread.at as usize..])
                    .request()
                    .has_ended()
            });
        }
    }

    fn is_late(&self) -> bool {
        self.steps.is_multiple_of(64) && self.stepper.vm.limits.check_clock().is_err()
    }

    fn is_unseen(&self, world: &World, thread: usize) -> bool {
        let item = world.thread(thread);
        let Some(target) = item.target() else {
            let request = item.request();
            return self.reductions.private_steps
                && request.is_runnable()
                && request != Request::Pick;
        };
        let is_alone = world.threads.len() == 1 && !self.open_to_threads;
        self.reductions.private_steps && (is_alone || !world.cell(target).is_flagged())
    }

    /// Takes one step, which the caller counts.
    pub fn step(&mut self, world: &mut World, index: usize, choice: bool) {
        let Thread { at, label } = world.threads[index];
        let item = world.item(at);
        let (request, target) = (item.request(), item.target());
        let main_bit = FLAG * u32::from(item.is_flagged());
        self.ask(world, item, choice);
        match (&mut self.log, request) {
            (None, _) | (_, Request::Pause) => {}
            (Some(log), Request::Pick) => log.push(Step::Pick(label as usize, choice)),
            (Some(log), _) => log.push(Step::Effect(label as usize)),
        }

        let answer = self.stepper.step(request, &self.question);
        let mut next = Item::first(answer);
        let other = &answer[next.0.len()..];
        match (request, target) {
            _ if other.is_empty() => {}
            (Request::Fork, _) => {
                let at = world.write(Item(other), &self.names, 0, None);
                world.share(at);
                let label = self.next_label;
                world.threads.push(Thread { at, label });
                self.next_label = label.wrapping_add(1);
            }
            // A content that was too large to describe ends the thread instead.
            _ if Item(other).request() == Request::Cut => next = Item(other),
            (_, None) => {
                let at = world.write(Item(other), &self.names, 0, None);
                world.cells.push(at);
            }
            (_, Some(target)) => {
                let is_shared = world.cell(target).is_flagged();
                let old = world.cells[target as usize];
                let bits = FLAG * u32::from(is_shared);
                let at = world.write(Item(other), &self.names, bits, Some(old));
                world.cells[target as usize] = at;
                if is_shared {
                    world.share(at);
                }
            }
        }
        world.threads[index].at = world.write(next, &self.names, main_bit, Some(at));
    }

    /// Sets `question` and `names` for the next step of `thread`.
    fn ask(&mut self, world: &World, thread: Item, choice: bool) {
        let request = thread.request();
        self.question.clear();
        self.question
            .extend([thread.template(), request as u32, choice.into()]);
        self.names.clear();
        self.names.extend(thread.names());
        match (request, thread.target()) {
            (Request::Alloc, _) => self.names.push(world.cells.len() as u32),
            (Request::Store | Request::Free, _) | (_, None) => {}
            (_, Some(target)) => {
                let content = world.cell(target);
                self.question[2] = content.template();
                if !content.cells().is_empty() {
                    self.name_cells(content.cells(), world.cells.len());
                }
            }
        }
    }

    fn name_cells(&mut self, cells: &[u32], cells_in_world: usize) {
        if self.positions.len() < cells_in_world {
            self.positions.resize(cells_in_world, 0);
        }
        for (position, &cell) in self.names.iter().enumerate() {
            self.positions[cell as usize] = position as u32;
        }
        for &cell in cells {
            let mut position = self.positions[cell as usize];
            if self.names.get(position as usize) != Some(&cell) {
                position = self.names.len() as u32;
                self.names.push(cell);
            }
            self.question.push(position);
        }
    }
}
