//! Unbounded integers: `i64` while they fit, digits in the store beyond.

use ficus_syntax::BinaryOp;
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{ToPrimitive, Zero};

use super::{Stop, Vm};
use crate::Limit;
use crate::value::{Kind, Value};

impl Vm {
    /// An operator of arithmetic or of order.
    #[inline]
    pub fn arithmetic(&mut self, op: BinaryOp, left: Value, right: Value) -> Result<Value, Stop> {
        if let (Value::Int(a) | Value::Marked(a), Value::Int(b) | Value::Marked(b)) = (left, right)
        {
            if let Some(truth) = order(op, &a, &b) {
                self.note_comparison(a, b);
                return Ok(Value::Bool(truth));
            }
            let small = match op {
                BinaryOp::Add => a.checked_add(b),
                BinaryOp::Sub => a.checked_sub(b),
                BinaryOp::Mul => a.checked_mul(b),
                BinaryOp::Div => a.checked_div(b),
                _ => a.checked_rem(b),
            };
            if let Some(small) = small {
                return Ok(Value::Int(small));
            }
        }
        self.big_arithmetic(op, left, right)
    }

    #[cold]
    fn big_arithmetic(&mut self, op: BinaryOp, left: Value, right: Value) -> Result<Value, Stop> {
        if matches!(left, Value::Cell(_)) || matches!(right, Value::Cell(_)) {
            return Err(Stop::HandOver);
        }
        let (Some(a), Some(b)) = (self.integer(left), self.integer(right)) else {
            return Err(Stop::Stuck("the operand is not an integer"));
        };
        self.work += 8 + (a.bits() + b.bits()) / 16;
        self.limits.check_clock().map_err(Stop::Cut)?;
        if let Some(truth) = order(op, &a, &b) {
            return Ok(Value::Bool(truth));
        }
        self.integer_value(&match op {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a * b,
            BinaryOp::Div if b.is_zero() => b,
            BinaryOp::Div => a / b,
            _ if b.is_zero() => a,
            _ => a % b,
        })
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

fn order<T: Ord>(op: BinaryOp, left: &T, right: &T) -> Option<bool> {
    match op {
        BinaryOp::Lt => Some(left < right),
        BinaryOp::Le => Some(left <= right),
        BinaryOp::Gt => Some(left > right),
        BinaryOp::Ge => Some(left >= right),
        _ => None,
    }
}
