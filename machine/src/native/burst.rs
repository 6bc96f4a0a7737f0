//! A *burst* takes many private steps of one thread, and interns nothing between them.
//!
//! The machine keeps its stack, and the cells keep their names, so a step costs the same however
//! many cells the thread holds. The result is that of the single steps, but is not remembered.

use super::configuration::{Configuration, Thread};
use super::item::{Item, MAIN, Request, SHARED};
use super::names::Names;
use super::stepper::Stepper;
use crate::value::Value;
use crate::vm::{Control, Stop};

/// A burst ends, and so drops its garbage, once it has used `BYTES + BYTES_A_CELL × cells`.
const BYTES: usize = 1 << 20;
const BYTES_A_CELL: usize = 2048;
/// The steps between two looks at the clock.
const STEPS_A_CHECK: usize = 64;

/// In place of the number of a new cell, until something that lasts is seen to name it.
const UNPLACED: u32 = u32::MAX;

pub struct Burst<'a> {
    stepper: &'a mut Stepper,
    config: &'a mut Configuration,
    names: &'a mut Names,
    /// By name, the contents that have been read or written.
    contents: Vec<Option<Content>>,
    /// The names of the cells that must be written to the configuration.
    changed: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Content {
    value: Value,
    is_changed: bool,
}

impl<'a> Burst<'a> {
    pub fn new(
        stepper: &'a mut Stepper,
        config: &'a mut Configuration,
        names: &'a mut Names,
    ) -> Self {
        Burst {
            stepper,
            config,
            names,
            contents: Vec::new(),
            changed: Vec::new(),
        }
    }

    /// Takes a thread's next step, which must be a private access or an allocation, and those of the
    /// same kind that follow, up to `most` in all. Returns their number.
    pub fn run(mut self, thread: usize, is_alone: bool, most: usize) -> usize {
        let item = self.config.thread(thread);
        self.names.begin(item.names());
        self.names.index(self.config.cells.len());
        let term_calls = self.stepper.vm.term_calls;
        let (stack, operands) = self.stepper.open(item.template());
        let mut next = (item.request(), operands);
        self.stepper.vm.load(stack);
        let mut steps = 0;
        let stop = loop {
            steps += 1;
            let answer = self.perform(next.0, next.1);
            let vm = &mut self.stepper.vm;
            vm.begin_step();
            let stop = answer.map_or_else(|stop| stop, |answer| vm.run(Control::Return(answer)));
            let may_go_on = steps < most
                && vm.step_bytes() < BYTES + BYTES_A_CELL * self.names.cells.len()
                && !(steps.is_multiple_of(STEPS_A_CHECK) && vm.limits.check_clock().is_err());
            match stop {
                Stop::Unhandled(effect)
                    if may_go_on
                        && let Ok((request, operands)) = self.stepper.classify(effect)
                        && (request == Request::Alloc
                            || request.touches_cell()
                                && (is_alone || !self.is_shared(operands[0]))) =>
                {
                    next = (request, operands)
                }
                _ => break stop,
            }
        };
        self.stepper.called_term |= self.stepper.vm.term_calls != term_calls;
        self.write_back(thread, stop);
        self.stepper.vm.store.drop_young();
        steps
    }

    fn is_shared(&self, location: Value) -> bool {
        let cell = location.cell().map(|name| self.names.cells[name as usize]);
        cell.is_some_and(|cell| cell != UNPLACED && self.config.cell(cell).is_shared())
    }

    fn perform(&mut self, request: Request, operands: [Value; 3]) -> Result<Value, Stop> {
        if request == Request::Alloc {
            let name = self.names.cells.len() as u32;
            self.names.cells.push(UNPLACED);
            self.set(name, operands[0], true);
            return Ok(Value::Cell(name));
        }
        let name = operands[0].cell().expect("an access has a location");
        let (old, mut new) = (self.content(name), None);
        let answer = self.stepper.access(request, old.value, operands, &mut new);
        if let Some(new) = new {
            self.changed.extend((!old.is_changed).then_some(name));
            self.set(name, new, true);
        }
        answer
    }

    fn content(&mut self, name: u32) -> Content {
        if let Some(&Some(known)) = self.contents.get(name as usize) {
            return known;
        }
        let item = self.config.cell(self.names.cells[name as usize]);
        let names = item.cells().iter().map(|&cell| self.names.name(cell));
        let names: smallvec::SmallVec<[u32; 4]> = names.collect();
        let value = self.stepper.content(item.template(), &names);
        self.set(name, value, false)
    }

    fn set(&mut self, name: u32, value: Value, is_changed: bool) -> Content {
        self.contents.resize(self.names.cells.len(), None);
        *self.contents[name as usize].insert(Content { value, is_changed })
    }

    /// Writes the thread, the old cells that it has changed, and the new ones that these reach.
    fn write_back(&mut self, thread: usize, stop: Stop) {
        let Thread { at, .. } = self.config.threads[thread];
        let main_bit = MAIN * u32::from(self.config.item(at).is_main());
        let (mut words, mut shared) = (Vec::new(), Vec::new());
        let first_new = self.config.cells.len() as u32;
        self.stepper.describe(stop, &mut words);
        self.config.threads[thread].at = self.write(Item(&words), main_bit);
        while let Some(name) = self.changed.pop() {
            let (cell, value) = (self.names.cells[name as usize], self.content(name).value);
            let old = (cell < first_new).then(|| self.config.cell(cell));
            let is_shared = old.is_some_and(Item::is_shared);
            words.clear();
            let request = old.map_or(Request::Rest, Item::request);
            self.stepper.value(request, value, &mut words);
            if Item(&words).request() == Request::Cut {
                // A content that is too large to describe ends the thread instead.
                self.config.threads[thread].at = self.write(Item(&words), main_bit);
                continue;
            }
            let at = self.write(Item(&words), SHARED * u32::from(is_shared));
            self.config.cells[cell as usize] = at;
            shared.extend(is_shared.then_some(at));
        }
        shared.into_iter().for_each(|at| self.config.share(at));
    }

    fn write(&mut self, item: Item, bits: u32) -> u32 {
        for &name in item.cells() {
            let cell = &mut self.names.cells[name as usize];
            if *cell == UNPLACED {
                *cell = self.config.cells.len() as u32;
                let blank = self.config.write(Item::BLANK, &[], 0, None);
                self.config.cells.push(blank);
                self.changed.push(name);
            }
        }
        self.config.write(item, &self.names.cells, bits, None)
    }
}
