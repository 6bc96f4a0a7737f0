//! Where the context builds the values that it gives, and looks at those that it gets.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::code::{Function, Op, Operand, Test};
use crate::native::configuration::Configuration;
use crate::native::item::{Item, Request, SHARED};
use crate::native::stepper::Stepper;
use crate::value::{FunctionId, Kind, Tag, Value};
use crate::vm::{Control, Stop};

/// The values of one move.
pub struct Desk<'a> {
    stepper: &'a mut Stepper,
    config: &'a mut Configuration,
    /// For each cell as the desk numbers it, the configuration's number.
    names: Vec<u32>,
    positions: FxHashMap<u32, u32>,
    /// The stack of the thread that is being answered.
    stack: Value,
}

/// A value on a [`Desk`].
#[derive(Clone, Copy, Debug)]
pub struct Handle(pub(super) Value);

/// The outermost form of a value.
#[derive(Clone, Debug)]
pub enum View {
    /// `()`
    Unit,
    /// A boolean.
    Bool(bool),
    /// An integer.
    Int(BigInt),
    /// A pair.
    Pair(Handle, Handle),
    /// `inl`
    Inl(Handle),
    /// `inr`
    Inr(Handle),
    /// A function, with how many arguments it takes before it does anything.
    Function(usize),
    /// Anything else, such as a location.
    Opaque,
}

/// A move of the context.
pub enum Entry {
    /// The call of this number applies a function to at most as many arguments as it takes.
    Call(u32, Handle, Vec<Handle>),
    /// The call of this number is an access: the cell, then the other operands.
    Access(u32, Access, Vec<Handle>),
    /// The callback that [`Desk::unpark`] named returns.
    Answer(Handle),
}

/// What a context can do to a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    /// `!`
    Load,
    /// `<-`
    Store,
    /// `cmpxchg`
    Cas,
    /// `faa`
    Faa,
}

/// Why the term gives the context a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The call of this number returns.
    Return(u32),
    /// The callback of this number is called.
    Callback(u32),
}

impl<'a> Desk<'a> {
    pub(super) fn new(stepper: &'a mut Stepper, config: &'a mut Configuration) -> Desk<'a> {
        Desk {
            stepper,
            config,
            names: Vec::new(),
            positions: FxHashMap::default(),
            stack: Value::Unit,
        }
    }

    /// The outermost form of a value.
    pub fn view(&self, Handle(value): Handle) -> View {
        let vm = &self.stepper.vm;
        match (value, vm.store.open(value)) {
            (Value::Unit, _) => View::Unit,
            (Value::Bool(truth), _) => View::Bool(truth),
            (_, Some((Kind::Pair, &[first, second]))) => View::Pair(Handle(first), Handle(second)),
            (_, Some((Kind::Inl, &[payload]))) => View::Inl(Handle(payload)),
            (_, Some((Kind::Inr, &[payload]))) => View::Inr(Handle(payload)),
            (Value::Function(id), _) | (_, Some((Kind::Closure(id), _))) => {
                let next = |&id: &FunctionId| returned_function(vm.code.function(id));
                View::Function(std::iter::successors(Some(id), next).take(8).count())
            }
            _ if vm.shape_of(value) == Tag::Fun => View::Function(1),
            _ => vm.integer(value).map_or(View::Opaque, View::Int),
        }
    }

    /// The value of a form. A function or an opaque value has none, and gives `()`.
    pub fn make(&mut self, view: View) -> Handle {
        let vm = &mut self.stepper.vm;
        Handle(match view {
            View::Unit | View::Function(_) | View::Opaque => Value::Unit,
            View::Bool(truth) => Value::Bool(truth),
            View::Int(number) => vm.integer_value(&number).unwrap_or(Value::Unit),
            View::Pair(first, second) => vm.store.pair(first.0, second.0),
            View::Inl(payload) => vm.store.make(Kind::Inl, [payload.0]),
            View::Inr(payload) => vm.store.make(Kind::Inr, [payload.0]),
        })
    }

    /// A function of the context.
    pub fn callback(&self, number: u32) -> Handle {
        Handle(Value::Callback(number))
    }

    /// A new cell.
    pub fn allocate(&mut self, content: Handle) -> Handle {
        let at = self.write(content.0, SHARED);
        self.config.cells.push(at);
        Handle(Value::Cell(self.name(self.config.cells.len() as u32 - 1)))
    }

    /// Keeps a value, after those that the context holds already.
    pub fn hold(&mut self, value: Handle) {
        let at = self.write(value.0, 0);
        self.config.held.insert(self.first_parked(), at);
    }

    /// The held value at this position.
    pub fn held(&mut self, position: usize) -> Handle {
        let at = self.config.held[position];
        let names = self.import(at);
        Handle(
            self.stepper
                .vm
                .store
                .instantiate(self.config.item(at).template(), &names),
        )
    }

    /// Whether a value is the cell that is held at this position.
    pub fn is_held_cell(&mut self, value: Handle, position: usize) -> bool {
        value.0.cell().is_some() && self.held(position).0 == value.0
    }

    /// Chooses the open callback to answer, by age. It must come before anything else on the desk,
    /// because a frozen stack needs its cells to have the first names.
    pub fn unpark(&mut self, position: usize) {
        let at = self.config.held.remove(self.first_parked() + position);
        self.stack = self.open_thread(at)[0];
    }

    /// Takes the value of a waiting thread, and parks the thread if it has called back.
    pub(super) fn take_thread(&mut self, at: u32) -> (Source, Handle) {
        let request = self.config.item(at).request();
        let &[stack, Value::Int(number), value] = self.open_thread(at) else {
            unreachable!("a waiting thread holds a number and a value");
        };
        if request == Request::Answer {
            return (Source::Return(number as u32), Handle(value));
        }
        let mut words = Vec::new();
        self.stepper.vm.load(stack);
        self.stepper.waiting(Request::Callback, &[], &mut words);
        let parked = self.config.write(Item(&words), &self.names, 0, None);
        self.config.held.push(parked);
        (Source::Callback(number as u32), Handle(value))
    }

    /// Writes the thread that makes a move, and returns its offset.
    pub(super) fn start_thread(&mut self, entry: Entry) -> u32 {
        let mut words = Vec::new();
        let vm = &mut self.stepper.vm;
        match entry {
            Entry::Call(call, Handle(mut function), mut arguments) => {
                let last = arguments.pop().map_or(Value::Unit, |last| last.0);
                for argument in arguments {
                    vm.load(Value::Unit);
                    function = match vm.run(Control::Apply(function, argument.0)) {
                        Stop::Finished(partial) => partial,
                        _ => Value::Unit,
                    };
                }
                vm.load(Value::Unit);
                vm.push_marker(call);
                // As a pause the call is a step like any other, and is remembered.
                self.stepper
                    .waiting(Request::Pause, &[function, last], &mut words);
            }
            Entry::Answer(value) => {
                let identity = vm.store.make(Kind::Continuation, []);
                vm.load(self.stack);
                self.stepper
                    .waiting(Request::Pause, &[identity, value.0], &mut words);
            }
            Entry::Access(call, access, operands) => {
                let tag = match access {
                    Access::Load => Tag::Load,
                    Access::Store => Tag::Store,
                    Access::Cas => Tag::Cas,
                    Access::Faa => Tag::Faa,
                };
                let operands = operands.into_iter().map(|operand| operand.0);
                let tuple = operands.reduce(|first, second| vm.store.pair(first, second));
                let effect = vm.store.pair(Value::Tag(tag), tuple.unwrap_or(Value::Unit));
                vm.load(Value::Unit);
                vm.push_marker(call);
                self.stepper.run(Control::Raise(effect), &mut words);
            }
        }
        self.config.write(Item(&words), &self.names, 0, None)
    }

    fn open_thread(&mut self, at: u32) -> &[Value] {
        self.import(at);
        self.stepper
            .vm
            .store
            .fields(Value::Old(self.config.item(at).template()))
    }

    /// Gives the cells of an item names on the desk, and returns those.
    fn import(&mut self, at: u32) -> Vec<u32> {
        let cells = self.config.item(at).names().to_vec();
        cells.into_iter().map(|cell| self.name(cell)).collect()
    }

    fn name(&mut self, cell: u32) -> u32 {
        *self.positions.entry(cell).or_insert_with(|| {
            self.names.push(cell);
            self.names.len() as u32 - 1
        })
    }

    fn write(&mut self, value: Value, bits: u32) -> u32 {
        let mut words = Vec::new();
        self.stepper.value(Request::Rest, value, &mut words);
        self.config.write(Item(&words), &self.names, bits, None)
    }

    fn first_parked(&self) -> usize {
        self.config
            .held
            .partition_point(|&at| self.config.item(at).request() == Request::Rest)
    }
}

/// The function that this one returns, if all it does is take its argument apart.
fn returned_function(function: &Function) -> Option<FunctionId> {
    let (last, before) = function.instructions.split_last()?;
    let only_binds = before.iter().all(|instruction| match instruction.op {
        Op::Unless(Test::Fits, _) => instruction.operands[1] == Operand::Constant(Value::Unit),
        Op::Unless(test, _) => test == Test::Is(Kind::Pair),
        Op::Field(_) | Op::Jump(_) | Op::Stuck(_) | Op::Cover(_) | Op::Make(_) => true,
        _ => false,
    });
    if !only_binds || last.op != Op::Return {
        return None;
    }
    match (last.operands[0], before.last()) {
        (Operand::Constant(Value::Function(id)), _) => Some(id),
        (Operand::Slot(slot), Some(made)) if made.result == Some(slot) => match made.op {
            Op::Make(Kind::Closure(id)) => Some(id),
            _ => None,
        },
        _ => None,
    }
}
