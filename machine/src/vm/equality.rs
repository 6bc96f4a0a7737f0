//! The language's `=`.

use rustc_hash::FxHashSet;

use super::{Stop, Vm};
use crate::value::{Tag, Value};

/// After this many pairs of nodes, shared parts are compared only once.
const REMEMBER_AFTER: usize = 256;

impl Vm {
    /// Structural, left to right, and stuck on reaching a function.
    #[inline]
    pub fn equal(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => {
                self.note_comparison(left, right);
                Ok(left == right)
            }
            (Value::Tag(left), Value::Tag(right)) => Ok(left == right),
            (Value::Marked(left), Value::Marked(right)) => Ok(left == right),
            _ => self.equal_in_depth(left, right),
        }
    }

    /// The operand of an exact operation, without its mark.
    pub(super) fn exact_operand(&self, value: Value) -> Option<Value> {
        match self.store.as_pair(value)? {
            (Value::Tag(Tag::Exact), operand) => Some(operand),
            _ => None,
        }
    }

    /// Both operands without their marks, and whether either had one.
    pub(super) fn unmarked(&self, left: Value, right: Value) -> (Value, Value, bool) {
        let (a, b) = (self.exact_operand(left), self.exact_operand(right));
        (a.unwrap_or(left), b.unwrap_or(right), a.or(b).is_some())
    }

    fn equal_in_depth(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let (left, right, is_exact) = self.unmarked(left, right);
        let mut pending = smallvec::SmallVec::<[_; 8]>::from_elem((left, right), 1);
        let mut seen = FxHashSet::default();
        let mut visited = 0;
        while let Some((left, right)) = pending.pop() {
            self.work += 1;
            let shapes = [self.shape_of(left), self.shape_of(right)];
            if is_exact && (shapes[0] != shapes[1] || shapes[0] == Tag::Fun) {
                return Ok(false);
            }
            if shapes.contains(&Tag::Fun) {
                return Err(Stop::Stuck("functions cannot be compared"));
            }
            let same = match (left, right) {
                (Value::Int(a) | Value::Marked(a), Value::Int(b) | Value::Marked(b)) => {
                    self.note_comparison(a, b);
                    a == b
                }
                (Value::Cell(_) | Value::Element(..), Value::Int(_) | Value::Marked(_))
                | (Value::Int(_) | Value::Marked(_), Value::Cell(_) | Value::Element(..)) => {
                    return Err(Stop::HandOver);
                }
                (Value::Old(_) | Value::Young(_), _)
                    if left == right && !self.store.has_function(left) =>
                {
                    true
                }
                _ => match (self.store.open(left), self.store.open(right)) {
                    (Some((kind, fields)), Some((other_kind, others))) => {
                        visited += 1;
                        if visited < REMEMBER_AFTER || seen.insert((left, right)) {
                            pending.extend(fields.iter().zip(others).map(|(&a, &b)| (a, b)).rev());
                        }
                        kind == other_kind && fields.len() == others.len()
                    }
                    _ => left == right,
                },
            };
            if !same {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
