//! Runs the instructions of one function.

use super::{Comparison, Control, Stop, Vm};
use crate::code::{Code, Op, Operand, Test};
use crate::value::{FunctionId, Kind, Origin, Point, Tag, Value};

const NOT_A_BOOLEAN: Stop = Stop::Stuck("the operand is not a boolean");

impl Vm {
    /// Runs the top frame from `pc` until it waits or returns.
    pub(super) fn execute(
        &mut self,
        code: &Code,
        function: FunctionId,
        mut pc: u32,
    ) -> Result<Control, Stop> {
        let instructions = &code.function(function).instructions;
        let top = self.frames.len() - 1;
        let base = self.frames[top].base;
        loop {
            let instruction = &instructions[pc as usize];
            self.last = (function, pc);
            self.work += 1;
            pc += 1;
            let slots = &self.slots[base..];
            let read = |operand: &Operand| match *operand {
                Operand::Slot(slot) => slots[slot as usize],
                Operand::Constant(value) => value,
            };
            let operand = |index| instruction.operands.get(index).map_or(Value::Unit, read);
            let (first, second) = (operand(0), operand(1));
            let value = match instruction.op {
                Op::Move => first,
                Op::Make(kind) => self.store.make(kind, instruction.operands.iter().map(read)),
                Op::Big(index) => {
                    self.integer_value(&code.unit(function.origin).big_integers[index as usize])?
                }
                Op::Field(index) => self.store.fields(first)[index as usize],
                Op::Project(index) => match self.store.open(first) {
                    Some((Kind::Pair, fields)) => fields[index as usize],
                    _ => return Err(Stop::Stuck("the operand is not a pair")),
                },
                Op::Not => match first {
                    Value::Bool(truth) => Value::Bool(!truth),
                    _ => return Err(NOT_A_BOOLEAN),
                },
                Op::Arithmetic(op) => self.arithmetic(op, first, second)?,
                Op::Order(op) => Value::Bool(self.order(op, first, second)?),
                Op::Equal => Value::Bool(self.equal(first, second)?),
                Op::NotEqual => Value::Bool(!self.equal(first, second)?),
                Op::ShapeOf => Value::Tag(self.shape_of(first)),
                Op::AsLocation => match first {
                    Value::Int(number) => Value::Marked(number),
                    other => other,
                },
                Op::BagAdd => self.bag_add(first, second)?,
                Op::Cover(branch) => {
                    self.covered[branch as usize] = true;
                    continue;
                }
                Op::Jump(target) => {
                    pc = target;
                    continue;
                }
                Op::Unless(test, target) => {
                    if !self.holds(test, first, second)? {
                        pc = target;
                    }
                    continue;
                }
                Op::Return => {
                    self.pop_frame();
                    return Ok(Control::Return(first));
                }
                Op::Stuck(reason) => return Err(Stop::Stuck(reason)),
                Op::Fault => return Err(Stop::Fault(first)),
                Op::Diverge => return Err(Stop::Diverged),
                Op::Call | Op::Do | Op::Pick | Op::Observe | Op::Try { .. } => {
                    let third = operand(2);
                    match instruction.result {
                        Some(_) => {
                            self.frames[top].point = Point::Code {
                                function,
                                pc: pc - 1,
                            }
                        }
                        None => self.pop_frame(),
                    }
                    return match instruction.op {
                        Op::Do => Ok(Control::Raise(first)),
                        Op::Pick => {
                            self.cycles.forget();
                            Err(Stop::Pick)
                        }
                        Op::Observe => Err(Stop::Observed(first)),
                        Op::Try { deep } => {
                            self.push_frame(Point::Handler { deep }, &[second, third]);
                            Ok(Control::Apply(first, Value::Unit))
                        }
                        _ => Ok(Control::Apply(first, second)),
                    };
                }
            };
            if let Some(result) = instruction.result {
                self.slots[base + result as usize] = value;
            }
        }
    }

    fn holds(&mut self, test: Test, value: Value, constant: Value) -> Result<bool, Stop> {
        match (test, value) {
            (Test::True, Value::Bool(truth)) => Ok(truth),
            (Test::True, _) => Err(NOT_A_BOOLEAN),
            (Test::Is(kind), _) => Ok(self.store.open(value).is_some_and(|node| node.0 == kind)),
            (Test::Fits, _) => match self.equal(value, constant) {
                Err(Stop::Stuck(_)) => Ok(false),
                decided => decided,
            },
        }
    }

    pub(super) fn note_comparison(&mut self, left: i64, right: i64) {
        const MOST_KEPT: usize = 4096;
        let (function, pc) = self.last;
        if let Some(comparisons) = &mut self.comparisons
            && function.origin == Origin::Term
            && comparisons.len() < MOST_KEPT
        {
            let site = u64::from(function.index) << 32 | u64::from(pc);
            comparisons.push(Comparison { site, left, right });
        }
    }

    pub fn shape_of(&self, value: Value) -> Tag {
        match (value, self.store.open(value)) {
            (Value::Unit, _) => Tag::Unit,
            (Value::Bool(_), _) => Tag::Bool,
            (Value::Int(_), _) | (_, Some((Kind::Big { .. }, _))) => Tag::Int,
            (Value::Cell(_) | Value::Marked(_), _) => Tag::Loc,
            (Value::Tag(_), _) => Tag::Symbol,
            (_, Some((Kind::Pair, _))) => Tag::Pair,
            (_, Some((Kind::Inl, _))) => Tag::Inl,
            (_, Some((Kind::Inr, _))) => Tag::Inr,
            _ => Tag::Fun,
        }
    }

    /// Keeps a list sorted by a hash of structure, so that its order tells nothing of its history.
    fn bag_add(&mut self, element: Value, bag: Value) -> Result<Value, Stop> {
        if self.native {
            return Err(Stop::HandOver);
        }
        self.store.begin_renaming(0);
        let (element, mut rest) = (self.store.freeze(element), self.store.freeze(bag));
        let rank = self.store.facts(element).hash;
        let mut before = Vec::new();
        while let Some((Kind::Inr, &[cell])) = self.store.open(rest)
            && let Some((head, tail)) = self.store.as_pair(cell)
            && self.store.facts(head).hash < rank
        {
            before.push(head);
            rest = tail;
        }
        before.push(element);
        self.work += before.len() as u64;
        Ok(before.into_iter().rev().fold(rest, |tail, head| {
            let cell = self.store.pair(head, tail);
            self.store.make(Kind::Inr, [cell])
        }))
    }
}
