//! Runs the instructions of one function.

use ficus_syntax::core::Arithmetic;

use super::{Comparison, Control, Stop, Vm};
use crate::code::{Code, Op, Operand, Test};
use crate::store::Link;
use crate::value::{FunctionId, Kind, Origin, Point, Tag, Value};

const NOT_A_BOOLEAN: Stop = Stop::Stuck("the operand is not a boolean");
/// A walk down a list burns the fuel of one call for so many nodes, and a long one reads the clock.
const NODES_A_CALL: u64 = 8;
const LONG_WALK: usize = 1024;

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
                Op::Arithmetic(op) => {
                    if let (Arithmetic::Div | Arithmetic::Mod, Value::Int(divisor)) = (op, second)
                        && let Operand::Slot(_) = instruction.operands[1]
                    {
                        self.note_comparison(divisor, 0);
                    }
                    self.arithmetic(op, first, second)?
                }
                Op::Order(op) => Value::Bool(self.order(op, first, second)?),
                Op::Equal => Value::Bool(self.equal(first, second)?),
                Op::NotEqual => Value::Bool(!self.equal(first, second)?),
                Op::ShapeOf => Value::Tag(self.shape_of(first)),
                Op::AsLocation => match first {
                    Value::Int(number) => Value::Marked(number),
                    other => other,
                },
                Op::BagAdd => self.bag_add(first, second)?,
                Op::VectorGet => self.vector_access(first, second, None)?,
                Op::VectorSet => {
                    let element = operand(2);
                    self.vector_access(first, second, Some(element))?
                }
                Op::Skip { link, counts_down } => {
                    if let [Operand::Slot(list), Operand::Slot(count)] = instruction.operands[..]
                        && let Some((skipped, walked)) = self.skip(link, counts_down, first, second)
                    {
                        // This depends on what is remembered, so it must not move a pause.
                        self.calls += walked as u64 / NODES_A_CALL;
                        if walked > LONG_WALK {
                            self.limits.check_clock().map_err(Stop::Cut)?;
                        }
                        let slots = &mut self.slots[base..];
                        (slots[list as usize], slots[count as usize]) = skipped;
                    }
                    continue;
                }
                Op::Cover(branch) => {
                    self.covered[branch as usize] = true;
                    if let Some(feedback) = &mut self.feedback {
                        feedback.add_branch(branch, 1);
                    }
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

    #[inline(never)]
    fn skip(
        &mut self,
        link: Link,
        counts_down: bool,
        list: Value,
        count: Value,
    ) -> Option<((Value, Value), usize)> {
        let Value::Int(count) = count else {
            return None;
        };
        let (most, sign) = match counts_down {
            true => (usize::try_from(count).ok()?.checked_sub(1)?, -1),
            false => (usize::MAX, 1),
        };
        let (rest, depth, walked) = self.store.skip(link, list, most)?;
        let count = Value::Int(count.checked_add(sign * depth as i64)?);
        Some(((rest, count), walked))
    }

    /// The element at an index, or else the vector with a new one there.
    #[inline(never)]
    fn vector_access(
        &mut self,
        vector: Value,
        index: Value,
        new: Option<Value>,
    ) -> Result<Value, Stop> {
        let store = &mut self.store;
        let vector = match store.open(vector) {
            Some((Kind::Branch, _)) => vector,
            _ => store.empty_block(0),
        };
        let len = i64::from(store.block_len(vector));
        match (index, new) {
            (Value::Marked(index), _) if (0..len).contains(&index) => Ok(match new {
                None => store.element(vector, index as u32),
                Some(new) => store.with_element(vector, index as u32, new),
            }),
            (Value::Marked(index), Some(new)) if index == len => {
                Ok(store.with_more_elements(vector, &[new]))
            }
            _ => Err(Stop::Stuck("the heap has no such location")),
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

    #[inline]
    pub(super) fn note_comparison(&mut self, left: i64, right: i64) {
        if let Some(feedback) = &mut self.feedback
            && self.last.0.origin == Origin::Term
        {
            feedback.add_comparison(Comparison::new(self.last, left, right));
        }
    }

    pub fn shape_of(&self, value: Value) -> Tag {
        match (value, self.store.open(value)) {
            (Value::Unit, _) => Tag::Unit,
            (Value::Bool(_), _) => Tag::Bool,
            (Value::Int(_), _) | (_, Some((Kind::Big { .. }, _))) => Tag::Int,
            (Value::Cell(_) | Value::Element(..) | Value::Marked(_), _) => Tag::Loc,
            (Value::Tag(_), _) => Tag::Symbol,
            (_, Some((Kind::Pair, _))) => Tag::Pair,
            (_, Some((Kind::Inl, _))) => Tag::Inl,
            (_, Some((Kind::Inr, _))) => Tag::Inr,
            _ => Tag::Fun,
        }
    }

    /// Whether the element's place depends on how locations and functions are numbered. The
    /// collecting scheduler, which does not care, marks its entries with a primitive.
    #[cold]
    fn has_own_order(&self, element: Value, bag: Value) -> bool {
        let facts = [element, bag].map(|value| self.store.facts(value));
        facts
            .iter()
            .any(|facts| facts.cells > 0 || facts.has_function)
            && !matches!(self.store.as_pair(element), Some((Value::Callback(_), _)))
    }

    /// Keeps a list sorted by a hash of structure, so that its order tells nothing of its history.
    fn bag_add(&mut self, element: Value, bag: Value) -> Result<Value, Stop> {
        if self.native {
            return Err(Stop::HandOver);
        }
        self.store.begin_renaming(0);
        let (element, mut rest) = (self.store.freeze(element), self.store.freeze(bag));
        if self.hides_order_from.contains(&self.last.0.origin) && self.has_own_order(element, rest)
        {
            return Err(Stop::HandOver);
        }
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
