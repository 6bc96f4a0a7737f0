//! The integers of one generated expression. It keeps to a few, so that they meet.

use ficus_syntax::{Expr, ExprKind, Literal, Pattern, PatternKind, Span};
use num_bigint::BigInt;

use super::tape::Tape;

pub(super) enum Palette {
    Few(Vec<BigInt>),
    /// Each is new, so that a result shows where it came from.
    Ascending(u32),
}

impl Palette {
    pub(super) fn new(tape: &mut Tape, terms: &[Expr]) -> Palette {
        let few = |numbers: &[i32]| Palette::Few(numbers.iter().copied().map(Into::into).collect());
        match tape.below(20) {
            0..6 => few(&[0, 1]),
            6..11 => Palette::Ascending(0),
            11..13 => few(&[1, 2]),
            13..15 => few(&[0, 1, 2]),
            15 => few(&[0, 1, -1, 2, -2, 3, 5, 10]),
            _ => {
                let literals = integer_literals(terms);
                let mut numbers = vec![BigInt::from(tape.below(2))];
                numbers.extend((0..tape.between(1, 3)).map(|_| derived(tape, &literals)));
                Palette::Few(numbers)
            }
        }
    }

    pub(super) fn draw(&mut self, tape: &mut Tape) -> BigInt {
        match self {
            Palette::Few(numbers) => tape.one_of(numbers).cloned().unwrap_or_default(),
            Palette::Ascending(last) => {
                *last += 1;
                BigInt::from(*last)
            }
        }
    }
}

/// How often to repeat something: a few times, or just past a bound that a term may have.
pub(super) fn repetitions(tape: &mut Tape, terms: &[Expr]) -> usize {
    const MOST: usize = 300;
    if tape.chance(50) {
        return tape.among([2, 3, 4, 5, 9, 17, 33]);
    }
    let literals = integer_literals(terms);
    let bounds = literals
        .iter()
        .filter_map(|bound| usize::try_from(bound).ok());
    let bounds: Vec<_> = bounds.filter(|bound| (2..MOST).contains(bound)).collect();
    tape.one_of(&bounds).copied().unwrap_or(2) + tape.below(3)
}

/// A literal, a neighbour of one, or the solution of a small equation between some.
fn derived(tape: &mut Tape, literals: &[BigInt]) -> BigInt {
    let [a, b, c] = [(); 3].map(|()| tape.one_of(literals).cloned().unwrap_or_default());
    match tape.below(12) {
        0..4 => a,
        4 => a + 1,
        5 => a - 1,
        6 => -a,
        7 => a + b,
        8 => a - b,
        9 => a * b,
        10 => (a - b).checked_div(&c).unwrap_or_default(),
        _ => (a + b).checked_div(&c).unwrap_or_default(),
    }
}

/// The integers that the terms name, in order.
pub(crate) fn integer_literals(terms: &[Expr]) -> Vec<BigInt> {
    let mut found = Vec::new();
    let mut patterns: Vec<&Pattern> = Vec::new();
    // In terms that were read from files, a literal with no place is not the author's.
    let all = || terms.iter().flat_map(Expr::descendants);
    let has_places = all().any(|expr| expr.span() != Span::NONE);
    let is_own = |span: Span| !has_places || span != Span::NONE;
    for expr in all() {
        match expr.kind() {
            ExprKind::Literal(_) if !is_own(expr.span()) => {}
            ExprKind::Literal(Literal::Int(number)) => found.push(number.clone()),
            ExprKind::Match(_, arms) => patterns.extend(arms.iter().map(|(pattern, _)| pattern)),
            _ => {}
        }
    }
    for pattern in patterns.into_iter().flat_map(Pattern::descendants) {
        if let PatternKind::Literal(Literal::Int(number)) = pattern.kind()
            && is_own(pattern.span())
        {
            found.push(number.clone());
        }
    }
    found.sort();
    found.dedup();
    found
}
