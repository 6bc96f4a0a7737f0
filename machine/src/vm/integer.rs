//! Unbounded integers: `i64` while they fit, digits in the store beyond.

use ficus_syntax::core::{Arithmetic, Order};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{ToPrimitive, Zero};

use super::{Stop, Vm};
use crate::Limit;
use crate::value::{Kind, Tag, Value};

const NOT_AN_INTEGER: Stop = Stop::Stuck("the operand is not an integer");

impl Vm {
    #[inline]
    pub fn arithmetic(&mut self, op: Arithmetic, left: Value, right: Value) -> Result<Value, Stop> {
        let small = both_small(left, right).and_then(|(a, b)| match op {
            Arithmetic::Add => a.checked_add(b),
            Arithmetic::Sub => a.checked_sub(b),
            Arithmetic::Mul => a.checked_mul(b),
            Arithmetic::Div => a.checked_div(b),
            Arithmetic::Mod => a.checked_rem(b),
        });
        match small {
            Some(small) => Ok(Value::Int(small)),
            None => self.big_arithmetic(op, left, right),
        }
    }

    #[inline]
    pub(super) fn order(&mut self, op: Order, left: Value, right: Value) -> Result<bool, Stop> {
        let ordering = match both_small(left, right) {
            Some((a, b)) => {
                self.note_comparison(a, b);
                a.cmp(&b)
            }
            None => self.both_big(left, right).map(|(a, b)| a.cmp(&b))?,
        };
        Ok(match op {
            Order::Lt => ordering.is_lt(),
            Order::Le => ordering.is_le(),
            Order::Gt => ordering.is_gt(),
            Order::Ge => ordering.is_ge(),
        })
    }

    #[cold]
    fn big_arithmetic(&mut self, op: Arithmetic, left: Value, right: Value) -> Result<Value, Stop> {
        if let (left, right, true) = self.unmarked(left, right) {
            return match [self.shape_of(left), self.shape_of(right)] {
                [Tag::Int, Tag::Int] => self.arithmetic(op, left, right),
                _ => Err(NOT_AN_INTEGER),
            };
        }
        let (a, b) = self.both_big(left, right)?;
        self.integer_value(&match op {
            Arithmetic::Add => a + b,
            Arithmetic::Sub => a - b,
            Arithmetic::Mul => a * b,
            Arithmetic::Div if b.is_zero() => b,
            Arithmetic::Div => a / b,
            Arithmetic::Mod if b.is_zero() => a,
            Arithmetic::Mod => a % b,
        })
    }

    /// The operands at any size. The work on them is counted here.
    #[cold]
    fn both_big(&mut self, left: Value, right: Value) -> Result<(BigInt, BigInt), Stop> {
        if left.cell().or(right.cell()).is_some() {
            return Err(Stop::HandOver);
        }
        let (Some(a), Some(b)) = (self.integer(left), self.integer(right)) else {
            return Err(NOT_AN_INTEGER);
        };
        self.work += 8 + (a.bits() + b.bits()) / 16;
        self.limits.check_clock().map_err(Stop::Cut)?;
        Ok((a, b))
    }

    pub fn integer(&self, value: Value) -> Option<BigInt> {
        if let Value::Int(small) | Value::Marked(small) = value {
            return Some(small.into());
        }
        let (Kind::Big { negative }, digits) = self.store.open(value)? else {
            return None;
        };
        let halves = digits.iter().flat_map(|digit| match *digit {
            Value::Int(bits) => [bits as u32, (bits >> 32) as u32],
            _ => unreachable!("digits are integers"),
        });
        let sign = if negative { Sign::Minus } else { Sign::Plus };
        Some(BigInt::from_biguint(sign, BigUint::new(halves.collect())))
    }

    pub fn integer_value(&mut self, number: &BigInt) -> Result<Value, Stop> {
        if let Some(small) = number.to_i64() {
            return Ok(Value::Int(small));
        }
        if number.bits() > Limit::MAX_INTEGER_BITS {
            return Err(Stop::Cut(Limit::IntegerSize));
        }
        let negative = number.sign() == Sign::Minus;
        let digits = number
            .iter_u64_digits()
            .map(|digit| Value::Int(digit as i64));
        Ok(self.store.make(Kind::Big { negative }, digits))
    }
}

#[inline]
fn both_small(left: Value, right: Value) -> Option<(i64, i64)> {
    match (left, right) {
        (Value::Int(a) | Value::Marked(a), Value::Int(b) | Value::Marked(b)) => Some((a, b)),
        _ => None,
    }
}
