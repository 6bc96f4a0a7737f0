//! The machine's arithmetic against big integers.

use num_bigint::BigInt;
use quickcheck::{Gen, QuickCheck};

use crate::support::{explore, outcomes};

/// quickcheck favours the edges of `i64`, and the offset steps over them.
fn agrees(a: i64, b: i64, offset: i8, widen: bool) -> bool {
    let a = (BigInt::from(a) + offset % 2) << (70 * u8::from(widen));
    let b = BigInt::from(b);
    let is_zero = b == BigInt::ZERO;
    let quotient = if is_zero { BigInt::ZERO } else { &a / &b };
    let remainder = if is_zero { a.clone() } else { &a % &b };
    let (sum, difference, product) = (&a + &b, &a - &b, &a * &b);
    let expected = format!(
        "({sum}, {difference}, {product}, {quotient}, {remainder}, {}, {}, {}, true)",
        -&a,
        a < b,
        a == b,
    );
    let source = format!(
        "let a = {a} in let b = {b} in \
         (a + b, a - b, a * b, a / b, a mod b, -a, a < b, a = b, a + b - b = a)"
    );
    outcomes(&explore("none", &source)) == [expected]
}

#[test]
fn integers_never_wrap() {
    let mut check = QuickCheck::new().rng(Gen::new(100)).tests(600);
    check.quickcheck(agrees as fn(i64, i64, i8, bool) -> bool);
    assert!(agrees(i64::MIN, -1, 0, false) && agrees(i64::MAX, 0, 1, false));
}
