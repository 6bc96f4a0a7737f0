//! Arithmetic on integers of a fixed width, from FicusLang's unbounded ones.

use ficus_syntax::build::{binary, call, int};
use ficus_syntax::{BinaryOp, Expr, Span};
use num_bigint::BigInt;

use super::{Emitter, at};
use crate::ocaml::program::{Arithmetic, Atom, shift_modulus};

impl Emitter<'_> {
    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        bits: u32,
        operands: [Atom; 2],
        span: Span,
    ) -> Expr {
        let [left, right] = operands.map(|atom| self.atom(atom, span));
        let power = |exponent: u32| int(BigInt::from(1) << exponent);
        let wrapped = |exact: Expr| match bits {
            63 => call("_int", [at(exact, span)]),
            _ => call("_wrap", [power(bits - 1), at(exact, span)]),
        };
        let modulus = shift_modulus(bits);
        let factor = || match operands[1] {
            Atom::Int(count) => power(count.rem_euclid(modulus.into()) as u32),
            Atom::Var(_) => call("_power", [call("_modulo", [right.clone(), int(modulus)])]),
        };
        let low_bits = |mask: Atom| match mask {
            Atom::Int(mask) if mask >= 0 && mask.count_ones() == mask.trailing_ones() => {
                Some(power(mask.count_ones()))
            }
            _ => None,
        };
        match operator {
            Arithmetic::Wrap => wrapped(left),
            Arithmetic::Add => wrapped(binary(BinaryOp::Add, left, right)),
            Arithmetic::Sub => wrapped(binary(BinaryOp::Sub, left, right)),
            Arithmetic::Mul => wrapped(binary(BinaryOp::Mul, left, right)),
            Arithmetic::Div => wrapped(binary(BinaryOp::Div, left, right)),
            Arithmetic::Mod => at(binary(BinaryOp::Mod, left, right), span),
            Arithmetic::And => match low_bits(operands[1]) {
                Some(modulus) => call("_modulo", [left, modulus]),
                None => call("_and", [left, right]),
            },
            Arithmetic::Or => call("_or", [left, right]),
            Arithmetic::Xor => call("_xor", [left, right]),
            Arithmetic::Lsl => wrapped(binary(BinaryOp::Mul, left, factor())),
            Arithmetic::Lsr => {
                let unsigned = call("_modulo", [left, power(bits)]);
                wrapped(binary(BinaryOp::Div, unsigned, factor()))
            }
            Arithmetic::Asr => call("_floor", [left, factor()]),
        }
    }
}
