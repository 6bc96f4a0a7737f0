//! Makes moves on a configuration. [`super::reduction`] says which steps make up a move.

use std::convert::Infallible;

use derive_new::new;

use super::blocks;
use super::burst::Burst;
use super::configuration::{Configuration, Thread};
use super::item::{CUTS, Item, MAIN, Request, SHARED};
use super::names::Names;
use super::reduction::{self, Moving, PAUSES, Threads};
use super::stepper::Stepper;
use crate::graph::{End, Halt};
use crate::search::outcomes::Outcomes;
use crate::value::Value;
use crate::vm::{Control, Vm};
use crate::{Reductions, Step};

/// A move in a large heap takes `MORE_STEPS_A_CELL × cells` further private steps, up to `MORE_STEPS`.
const MORE_STEPS_A_CELL: usize = 15;
const MORE_STEPS: usize = 1 << 18;

#[derive(new)]
pub struct Executor {
    pub stepper: Stepper,
    /// The function that the main thread calls.
    main: Value,
    pub reductions: Reductions,
    /// Whether a context may start a thread at any time.
    #[new(default)]
    pub open_to_threads: bool,
    /// The threads that have ended since the caller last drained this.
    #[new(default)]
    pub endings: Vec<Ending>,
    /// When present, collects the steps taken, by label.
    #[new(default)]
    pub log: Option<Vec<Step>>,
    #[new(default)]
    pub next_label: u32,
    /// How often one move may go on after a pause.
    #[new(value = "PAUSES")]
    pub pauses: usize,
    /// How many further private steps a move in a large heap may take for each cell.
    #[new(value = "MORE_STEPS_A_CELL")]
    pub steps_a_cell: usize,
    /// Past this fuel a move takes no more private steps, since its search is about to be cut.
    #[new(value = "u64::MAX")]
    pub most_fuel: u64,
    /// The steps taken, remembered or not.
    #[new(default)]
    pub steps: u64,
    #[new(default)]
    question: Vec<u32>,
    #[new(default)]
    names: Names,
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
            is_main: thread.is_main(),
            label,
            logged,
        }
    }

    /// What it means to a search. The end of a child, or a loop, means nothing.
    pub fn end(self) -> Result<Option<End<u32>>, Halt> {
        Ok(match self.request {
            Request::HandOver => return Err(Halt::HandOver),
            Request::Finished if self.is_main => Some(End::Outcome(self.template)),
            Request::Fault => Some(End::Fault(self.template)),
            Request::Stuck | Request::Unhandled => Some(End::Stuck),
            Request::Cut => Some(End::Cut(CUTS[self.template as usize])),
            _ => None,
        })
    }

    pub fn note(self, vm: &Vm, outcomes: &mut Outcomes<u32>) -> Result<(), Halt> {
        let read = |&template: &u32| vm.template_outcome(template);
        self.end()?.map_or(Ok(()), |end| outcomes.note(end, read))
    }
}

/// A thread, by position, and the result of its `pick` if it is at one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Move {
    pub thread: u32,
    pub choice: bool,
}

impl Executor {
    /// Function calls and steps so far.
    pub fn fuel(&self) -> u64 {
        self.stepper.vm.calls + self.steps
    }

    /// Makes `configuration` the first state of a program.
    pub fn start(&mut self, config: &mut Configuration) {
        self.begin(config);
        self.settle(config, 0);
    }

    /// The same, without the private steps that it begins with.
    pub fn begin(&mut self, config: &mut Configuration) {
        config.clear();
        self.endings.clear();
        self.stepper.vm.load(Value::Unit);
        let mut words = Vec::new();
        let main = Control::Apply(self.main, Value::Unit);
        self.stepper.run(main, &mut words);
        self.next_label = 1;
        let at = config.write(Item(&words), &[], MAIN, None);
        config.threads.push(Thread { at, label: 0 });
    }

    /// Appends the moves of a decoded state.
    pub fn moves(&self, config: &Configuration, moves: &mut Vec<Move>) {
        for thread in 0..config.threads.len() {
            let choices = 0..reduction::choices(config, thread, self.reductions.symmetry);
            moves.extend(choices.map(|choice| Move {
                thread: thread as u32,
                choice: choice == 1,
            }));
        }
    }

    pub fn make(&mut self, config: &mut Configuration, Move { thread, choice }: Move) {
        let before = config.threads.len();
        self.steps += 1;
        self.step(config, thread as usize, choice);
        self.settle_from(config, thread as usize, before);
    }

    /// Takes the private steps of a thread, and of those that it forks.
    pub fn settle(&mut self, config: &mut Configuration, thread: usize) {
        self.settle_from(config, thread, config.threads.len());
    }

    fn settle_from(&mut self, config: &mut Configuration, thread: usize, first_child: usize) {
        let (earlier_endings, pauses) = (self.endings.len(), self.pauses);
        let locations = match self.stepper.has_blocks {
            true => blocks::locations(&self.stepper.vm.store, config),
            false => config.cells.len(),
        };
        let mut moving = Settling {
            executor: self,
            config,
            is_late: false,
            locations,
            steps: 0,
        };
        let Ok(()) = reduction::finish_move(&mut moving, thread, first_child, pauses);
        if self.endings.len() > earlier_endings {
            config.drop_ended_threads();
        }
        self.tidy(config);
    }

    /// Gathers cells into blocks if they have grown many. Every move ends with this.
    pub fn tidy(&mut self, config: &mut Configuration) {
        blocks::tidy(&mut self.stepper, config, self.reductions.many_cells);
    }

    /// Takes one step, which the caller counts.
    pub fn step(&mut self, config: &mut Configuration, index: usize, choice: bool) {
        let Thread { at, label } = config.threads[index];
        let item = config.item(at);
        let (request, target) = (item.request(), item.target());
        let main_bit = MAIN * u32::from(item.is_main());
        self.ask(config, item, choice);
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
                let at = config.write(Item(other), &self.names.cells, 0, None);
                config.share(at);
                let label = self.next_label;
                config.threads.push(Thread { at, label });
                self.next_label = label.wrapping_add(1);
            }
            // A content that was too large to describe ends the thread instead.
            _ if Item(other).request() == Request::Cut => next = Item(other),
            (_, None) => {
                let at = config.write(Item(other), &self.names.cells, 0, None);
                config.cells.push(at);
            }
            (_, Some(target)) => {
                let is_shared = config.cell(target).is_shared();
                let old = config.cells[target as usize];
                let bits = SHARED * u32::from(is_shared);
                let at = config.write(Item(other), &self.names.cells, bits, Some(old));
                config.cells[target as usize] = at;
                if is_shared {
                    config.share(at);
                }
            }
        }
        config.threads[index].at = config.write(next, &self.names.cells, main_bit, Some(at));
    }

    /// Sets `question` and `names` for the next step of `thread`.
    fn ask(&mut self, config: &Configuration, thread: Item, choice: bool) {
        let request = thread.request();
        self.question.clear();
        self.question
            .extend([thread.template(), request as u32, choice.into()]);
        self.names.begin(thread.names());
        match (request, thread.target()) {
            (Request::Alloc, _) => self.names.cells.push(config.cells.len() as u32),
            (Request::Store | Request::Free, _) | (_, None) => {}
            (_, Some(target)) => {
                let content = config.cell(target);
                self.question[2] = content.template();
                if !content.cells().is_empty() {
                    self.names.index(config.cells.len());
                    let names = content.cells().iter().map(|&cell| self.names.name(cell));
                    self.question.extend(names);
                }
            }
        }
    }
}

/// The private steps at the end of a move.
struct Settling<'a> {
    executor: &'a mut Executor,
    config: &'a mut Configuration,
    is_late: bool,
    /// The cells and elements that there were at first, and the steps taken since.
    locations: usize,
    steps: usize,
}

impl Settling<'_> {
    /// A remembered step is the fastest, so a burst waits until the move has proved long. This does
    /// not ask what is remembered, as a move must come out the same each time.
    fn is_worth_a_burst(&self, thread: Item) -> bool {
        let (many, held) = (self.executor.reductions.many_cells, thread.cells().len());
        let is_long = held >= many / 8 && self.steps * held / 2 >= many
            || self.locations >= many && self.steps >= many / 16;
        is_long && (thread.request().touches_cell() || thread.request() == Request::Alloc)
    }
}

impl Moving for Settling<'_> {
    type Error = Infallible;

    fn state(&self) -> &impl Threads {
        &*self.config
    }

    /// A move in a large heap goes on for longer, since it costs time for each cell to end one.
    fn allowance(&self) -> usize {
        match self.locations < self.executor.reductions.many_cells {
            true => self.locations,
            false => self.locations + MORE_STEPS.min(self.executor.steps_a_cell * self.locations),
        }
    }

    fn step_if_private(&mut self, thread: usize, most: usize) -> Result<usize, Infallible> {
        let (is_open, may_step) = (
            self.executor.open_to_threads,
            self.executor.reductions.private_steps,
        );
        if !may_step || self.is_late || !reduction::is_private(self.config, thread, is_open) {
            return Ok(0);
        }
        let is_burst = self.is_worth_a_burst(self.config.thread(thread));
        let executor = &mut *self.executor;
        let steps = if is_burst {
            let is_alone = self.config.threads.len() == 1 && !is_open;
            let effect = Step::Effect(self.config.threads[thread].label as usize);
            let burst = Burst::new(&mut executor.stepper, self.config, &mut executor.names);
            let steps = burst.run(thread, is_alone, most);
            if let Some(log) = &mut executor.log {
                log.extend(std::iter::repeat_n(effect, steps));
            }
            steps
        } else {
            executor.step(self.config, thread, false);
            1
        };
        executor.steps += steps as u64;
        self.steps += steps;
        self.is_late = executor.fuel() > executor.most_fuel
            || (is_burst || executor.steps.is_multiple_of(64))
                && executor.stepper.vm.limits.check_clock().is_err();
        Ok(steps)
    }

    fn note_end(&mut self, thread: usize) {
        let logged = self.executor.log.as_ref().map_or(0, Vec::len);
        let label = self.config.threads[thread].label;
        let ending = Ending::of(self.config.thread(thread), label, logged);
        self.executor.endings.push(ending);
    }
}
