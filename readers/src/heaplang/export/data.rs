//! Patterns and structural equality, which HeapLang lacks, as projections and case analyses.

use ficus_syntax::core::{Constant, Pattern, PatternKind};
use ficus_syntax::{Name, deep};

use super::{Exported, Exporter, boolean, constant, lambda, let_, op, stuck, var};
use crate::heaplang::term::{Binder, Form, Operator, Term};

/// `InjL` or `InjR`, and the pattern under it.
fn injection(pattern: &Pattern) -> Option<(Operator, &Pattern)> {
    match pattern.kind() {
        PatternKind::Inl(inner) => Some((Operator::InjL, inner)),
        PatternKind::Inr(inner) => Some((Operator::InjR, inner)),
        _ => None,
    }
}

fn binds_names(pattern: &Pattern) -> bool {
    deep(|| match pattern.kind() {
        PatternKind::Wildcard | PatternKind::Constant(_) => false,
        PatternKind::Var(_) => true,
        PatternKind::Pair(first, second) => binds_names(first) || binds_names(second),
        PatternKind::Inl(inner) | PatternKind::Inr(inner) => binds_names(inner),
    })
}

fn both(first: Term, second: Term) -> Term {
    match (first.kind(), second.kind()) {
        (Form::Bool(true), _) => second,
        (_, Form::Bool(true)) => first,
        _ => op(Operator::If, [first, second, boolean(false)]),
    }
}

/// `arm` if `sum` is an injection on `side`, and else `other`.
fn case(sum: Term, side: Operator, arm: Term, other: Term) -> Term {
    match side {
        Operator::InjL => op(Operator::Case, [sum, arm, other]),
        _ => op(Operator::Case, [sum, other, arm]),
    }
}

/// Whether `sum` is an injection on `side`, and `test` holds of what it carries, by this name.
fn holds_under(sum: Term, side: Operator, name: Name, test: Term) -> Term {
    let otherwise = lambda(None, boolean(false));
    case(sum, side, lambda(Some(name), test), otherwise)
}

fn halves(pair: &Term) -> [Term; 2] {
    match pair.kind().operands_of(Operator::Pair) {
        Some(halves) => [halves[0].clone(), halves[1].clone()],
        None => [Operator::Fst, Operator::Snd].map(|half| op(half, [pair.clone()])),
    }
}

impl Exporter {
    /// A binder for a value that fits `pattern`, and `body` with the pattern's variables bound.
    pub(super) fn binder(&mut self, pattern: &Pattern, body: Term) -> (Binder, Term) {
        match pattern.kind() {
            PatternKind::Wildcard | PatternKind::Constant(Constant::Unit) => (None, body),
            PatternKind::Var(name) => (Some(name.clone()), body),
            _ => {
                let whole = self.names.fresh("it");
                let body = self.destructure(pattern, var(&whole), body);
                (Some(whole), body)
            }
        }
    }

    /// A typed pattern outside a `match` always fits, and inside one it has been tested.
    fn destructure(&mut self, pattern: &Pattern, value: Term, body: Term) -> Term {
        deep(|| match (pattern.kind(), injection(pattern)) {
            (PatternKind::Var(name), _) => let_(Some(name.clone()), value, body),
            (PatternKind::Pair(first, second), _) => {
                let [first_value, second_value] = halves(&value);
                let body = self.destructure(second, second_value, body);
                self.destructure(first, first_value, body)
            }
            (_, Some((side, inner))) if binds_names(inner) => {
                let (binder, body) = self.binder(inner, body);
                case(value, side, lambda(binder, body), lambda(None, stuck()))
            }
            _ => body,
        })
    }

    /// Whether `value` fits `pattern`.
    fn fits(&mut self, pattern: &Pattern, value: Term) -> Exported {
        let (side, inner) = match pattern.kind() {
            PatternKind::Wildcard | PatternKind::Var(_) | PatternKind::Constant(Constant::Unit) => {
                return Ok(boolean(true));
            }
            PatternKind::Constant(expected) => {
                return Ok(op(
                    Operator::EqOp,
                    [value, constant(expected, pattern.span())?],
                ));
            }
            PatternKind::Pair(first, second) => {
                let [a, b] = halves(&value);
                return deep(|| Ok(both(self.fits(first, a)?, self.fits(second, b)?)));
            }
            PatternKind::Inl(inner) => (Operator::InjL, inner),
            PatternKind::Inr(inner) => (Operator::InjR, inner),
        };
        let name = self.names.fresh("it");
        let inner = deep(|| self.fits(inner, var(&name)))?;
        Ok(holds_under(value, side, name, inner))
    }

    pub(super) fn matching(&mut self, scrutinee: Term, arms: Vec<(&Pattern, Term)>) -> Exported {
        if let [(first, first_body), (second, second_body)] = &arms[..]
            && let Some((side, inner)) = injection(first)
            && let Some((other_side, other_inner)) = injection(second)
            && side != other_side
            && self.fits(inner, stuck())? == boolean(true)
            && self.fits(other_inner, stuck())? == boolean(true)
        {
            let (binder, body) = self.binder(inner, first_body.clone());
            let (other_binder, other_body) = self.binder(other_inner, second_body.clone());
            let other = lambda(other_binder, other_body);
            return Ok(case(scrutinee, side, lambda(binder, body), other));
        }
        let whole = self.names.fresh("it");
        let mut rest = None;
        // A typed `match` is exhaustive, so its last arm needs no test.
        for (pattern, body) in arms.into_iter().rev() {
            let body = self.destructure(pattern, var(&whole), body);
            rest = Some(match rest {
                None => body,
                Some(rest) => op(Operator::If, [self.fits(pattern, var(&whole))?, body, rest]),
            });
        }
        Ok(let_(Some(whole), scrutinee, rest.unwrap_or_else(stuck)))
    }

    /// HeapLang's `=` takes no pairs, so the comparison follows whichever side shows its structure.
    pub(super) fn equality(&mut self, left: &Term, right: &Term) -> Term {
        if !is_compound(left) && !is_compound(right) {
            return op(Operator::EqOp, [left.clone(), right.clone()]);
        }
        let mut bindings = Vec::new();
        let [left, right] = [left, right].map(|side| self.named_leaves(side, &mut bindings));
        let comparison = self.compare(&left, &right);
        bindings
            .into_iter()
            .fold(comparison, |body, (name, bound)| {
                let_(Some(name), bound, body)
            })
    }

    /// `term` with a name for each part that has to be computed, listed from the left.
    fn named_leaves(&mut self, term: &Term, bindings: &mut Vec<(Name, Term)>) -> Term {
        match term.kind() {
            Form::Op(operator @ (Operator::Pair | Operator::InjL | Operator::InjR), operands) => {
                let operands = operands
                    .iter()
                    .map(|operand| deep(|| self.named_leaves(operand, bindings)));
                Form::Op(*operator, operands.collect()).into()
            }
            Form::Op(..) | Form::Hole => {
                let name = self.names.fresh("it");
                bindings.push((name.clone(), term.clone()));
                var(&name)
            }
            _ => term.clone(),
        }
    }

    fn compare(&mut self, left: &Term, right: &Term) -> Term {
        let (other, compound) = if is_compound(right) {
            (left, right)
        } else {
            (right, left)
        };
        deep(|| match compound.kind() {
            Form::Op(Operator::Pair, _) => {
                let ([a, b], [x, y]) = (halves(left), halves(right));
                both(self.compare(&a, &x), self.compare(&b, &y))
            }
            Form::Op(side, inner) if is_compound(compound) => match other.kind().operands_of(*side)
            {
                Some(other_inner) => self.compare(&other_inner[0], &inner[0]),
                None => {
                    let name = self.names.fresh("it");
                    let same = self.compare(&var(&name), &inner[0]);
                    holds_under(other.clone(), *side, name, same)
                }
            },
            _ => op(Operator::EqOp, [left.clone(), right.clone()]),
        })
    }
}

/// Whether a term is a constructor whose value may be boxed.
fn is_compound(term: &Term) -> bool {
    match term.kind() {
        Form::Op(Operator::Pair, _) => true,
        Form::Op(Operator::InjL | Operator::InjR, inner) => {
            !matches!(inner[0].kind(), Form::Unit | Form::Bool(_) | Form::Int(_))
        }
        _ => false,
    }
}
