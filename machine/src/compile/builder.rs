//! The state of a compilation: the open functions, the names in scope, and the unit so far.

use derive_new::new;
use ficus_syntax::core::Constant;
use ficus_syntax::{Bindings, Diagnostic, Name, Span};
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::slots;
use super::walk::Walk;
use crate::code::{Function, ITSELF, Instruction, Op, Operand, Slot, SlotSet, Unit};
use crate::value::{FunctionId, Kind, Origin, Tag, Value};

pub type Compiled<T> = Result<T, Diagnostic>;

pub const UNIT: Operand = Operand::Constant(Value::Unit);

/// Where a term stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Inner,
    /// Its value is the function's.
    Tail,
}

/// The value of a term; none if, from tail position, control has left the function.
pub type Outcome = Option<Operand>;

/// A definition of a stack.
#[derive(Clone, Copy)]
pub enum Global {
    Constant(Value),
    /// A compound constant, built by this thunk at each use.
    Built(FunctionId),
}

pub type Globals = FxHashMap<Name, Global>;

#[derive(new)]
pub struct Builder<'a> {
    pub origin: Origin,
    pub unit: Unit,
    /// The units whose tags this one shares.
    earlier: &'a [&'a Unit],
    pub globals: &'a Globals,
    /// Set between the two functions of a curried loop.
    #[new(default)]
    pub walk: Option<Walk>,
    #[new(default)]
    open: Vec<OpenFunction>,
    /// For each name, the depth of the function that bound it, and its operand there.
    #[new(default)]
    scope: Bindings<(usize, Operand)>,
}

#[derive(Default)]
struct OpenFunction {
    function: Function,
    /// For each captured register of the enclosing function, the register here.
    captured: FxHashMap<Slot, Slot>,
    sources: SmallVec<[Operand; 2]>,
}

impl<'a> Builder<'a> {
    fn current(&mut self) -> &mut Function {
        &mut self.open.last_mut().expect("a function is open").function
    }

    pub fn register(&mut self) -> Slot {
        let function = self.current();
        function.slots += 1;
        function.slots - 1
    }

    /// Appends an instruction, and returns its place.
    pub fn emit(
        &mut self,
        op: Op,
        result: Option<Slot>,
        operands: &[Operand],
        span: Span,
    ) -> usize {
        let instructions = &mut self.current().instructions;
        instructions.push(Instruction {
            op,
            result,
            operands: operands.into(),
            live: SlotSet::default(),
            span,
        });
        instructions.len() - 1
    }

    pub fn compute(&mut self, op: Op, operands: &[Operand], span: Span) -> Operand {
        let result = self.register();
        self.emit(op, Some(result), operands, span);
        Operand::Slot(result)
    }

    /// As [`Self::compute`], but in tail position an instruction that waits leaves the function.
    pub fn operation(&mut self, op: Op, operands: &[Operand], span: Span, at: Position) -> Outcome {
        let result = (at == Position::Inner || !op.waits()).then(|| self.register());
        self.emit(op, result, operands, span);
        result.map(Operand::Slot)
    }

    /// Makes these jumps end in being stuck, while the last instruction goes on to the next.
    pub fn stuck_after(
        &mut self,
        jumps: impl IntoIterator<Item = usize>,
        reason: &'static str,
        span: Span,
    ) {
        let past = self.emit(Op::Jump(0), None, &[], span);
        self.land(jumps);
        self.emit(Op::Stuck(reason), None, &[], span);
        self.land([past]);
    }

    /// Makes these jumps lead to the next instruction.
    pub fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        let instructions = &mut self.current().instructions;
        let here = instructions.len() as u32;
        for jump in jumps {
            if let Op::Jump(target) | Op::Unless(_, target) = &mut instructions[jump].op {
                *target = here;
            }
        }
    }

    /// Records that the source calls this operand `name`, if the last instruction computed it.
    pub fn note_binder(&mut self, operand: Operand, name: &Name) {
        let function = self.current();
        if let Some(last) = function.instructions.last()
            && last.op.waits()
            && last.result.map(Operand::Slot) == Some(operand)
        {
            let pc = function.instructions.len() as u32 - 1;
            function.binders.entry(pc).or_insert_with(|| name.clone());
        }
    }

    pub fn cover(&mut self, span: Span) {
        if self.origin == Origin::Term {
            let branch = self.unit.branches.len() as u32;
            self.unit.branches.push(span);
            self.emit(Op::Cover(branch), None, &[], span);
        }
    }

    /// Compiles a function whose instructions `body` emits. Returns it with what it captures.
    pub fn function(
        &mut self,
        body: impl FnOnce(&mut Self) -> Compiled<()>,
    ) -> Compiled<(FunctionId, SmallVec<[Operand; 2]>)> {
        let index = self.unit.functions.len();
        self.unit.functions.push(Function::default());
        self.open.push(OpenFunction::default());
        self.current().slots = ITSELF + 1;
        self.scoped(body)?;
        let mut finished = self.open.pop().expect("it was opened above");
        slots::assign(&mut finished.function);
        self.unit.functions[index] = finished.function;
        let id = FunctionId {
            origin: self.origin,
            index: index as u32,
        };
        Ok((id, finished.sources))
    }

    /// A function as a value. One that captures nothing is a constant, so nothing captures it.
    pub fn closure(
        &mut self,
        span: Span,
        body: impl FnOnce(&mut Self) -> Compiled<()>,
    ) -> Compiled<Operand> {
        let (id, captures) = self.function(body)?;
        Ok(if captures.is_empty() {
            Operand::Constant(Value::Function(id))
        } else {
            self.compute(Op::Make(Kind::Closure(id)), &captures, span)
        })
    }

    /// Runs `work`, then forgets the names that it bound.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<T> {
        let depth = self.scope.depth();
        let result = work(self);
        self.scope.truncate(depth);
        result
    }

    pub fn bind(&mut self, name: &Name, operand: Operand) {
        self.scope.bind(name, (self.open.len(), operand));
    }

    /// The operand that a local name stands for, captured by each function in between.
    pub fn local(&mut self, name: &str) -> Option<Operand> {
        let &(depth, operand) = self.scope.get(name)?;
        let Operand::Slot(mut slot) = operand else {
            return Some(operand);
        };
        for open in &mut self.open[depth..] {
            slot = *open.captured.entry(slot).or_insert_with(|| {
                open.sources.push(Operand::Slot(slot));
                open.function.captures.push(open.function.slots);
                open.function.slots += 1;
                open.function.slots - 1
            });
        }
        Some(Operand::Slot(slot))
    }

    pub fn constant(&mut self, constant: &Constant, span: Span) -> Operand {
        Operand::Constant(match constant {
            Constant::Unit => Value::Unit,
            Constant::Bool(truth) => Value::Bool(*truth),
            Constant::Tag(name) => Value::Tag(self.tag(name)),
            Constant::Int(number) => match number.to_i64() {
                Some(small) => Value::Int(small),
                None => {
                    let index = self.unit.big_integers.len() as u32;
                    self.unit.big_integers.push(number.clone());
                    return self.compute(Op::Big(index), &[], span);
                }
            },
        })
    }

    fn tag(&mut self, name: &Name) -> Tag {
        if let Some(&(tag, _)) = Tag::KNOWN.iter().find(|(_, known)| **known == **name) {
            return tag;
        }
        if let Some(&tag) = self.earlier.iter().find_map(|unit| unit.tags.get(name)) {
            return tag;
        }
        *self.unit.tags.entry(name.clone()).or_insert_with(|| {
            self.unit.tag_names.push(name.clone());
            Tag::Other(self.origin, self.unit.tag_names.len() as u32 - 1)
        })
    }
}
