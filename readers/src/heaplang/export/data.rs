//! Patterns and structural equality, which HeapLang lacks, as projections and case analyses.

use ficus_syntax::{Diagnostic, Literal, Name, Pattern, PatternKind, deep};

use super::{Exported, Exporter, boolean, lambda, let_, literal, op, stuck, var};
use crate::heaplang::term::{Binder, Form, Operator, Term};

/// A pattern with the sugar of options and lists taken off.
enum View {
    Any(Binder),
    Constant(Term),
    Pair(Pattern, Pattern),
    /// `InjL` or `InjR`
    Injection(Operator, Pattern),
}

fn view(pattern: &Pattern) -> Result<View, Diagnostic> {
    let empty = || View::Injection(Operator::InjL, PatternKind::Wildcard.into());
    let cons = |head: &Pattern, tail| {
        View::Injection(Operator::InjR, PatternKind::Pair(head.clone(), tail).into())
    };
    Ok(match pattern.kind() {
        PatternKind::Wildcard | PatternKind::Literal(Literal::Unit) => View::Any(None),
        PatternKind::Var(name) => View::Any(Some(name.clone())),
        PatternKind::Literal(Literal::None) => empty(),
        PatternKind::Literal(constant) => View::Constant(
            literal(constant)
                .ok_or_else(|| Diagnostic::new("HeapLang has no tags").at(pattern.span(), ""))?,
        ),
        PatternKind::Pair(first, second) => View::Pair(first.clone(), second.clone()),
        PatternKind::Inl(inner) => View::Injection(Operator::InjL, inner.clone()),
        PatternKind::Inr(inner) | PatternKind::Some(inner) => {
            View::Injection(Operator::InjR, inner.clone())
        }
        PatternKind::List(elements) => match elements.split_first() {
            None => empty(),
            Some((head, tail)) => cons(head, PatternKind::List(tail.to_vec()).into()),
        },
        PatternKind::Cons(head, tail) => cons(head, tail.clone()),
        PatternKind::Annotated(inner, _) => deep(|| view(inner))?,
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

fn halves(pair: &Term) -> [Term; 2] {
    match pair.kind().operands_of(Operator::Pair) {
        Some(halves) => [halves[0].clone(), halves[1].clone()],
        None => [Operator::Fst, Operator::Snd].map(|half| op(half, [pair.clone()])),
    }
}

impl Exporter {
    /// A binder for a value that fits `pattern`, and `body` with the pattern's variables bound.
    pub(super) fn binder(
        &mut self,
        pattern: &Pattern,
        body: Term,
    ) -> Result<(Binder, Term), Diagnostic> {
        if let View::Any(binder) = view(pattern)? {
            return Ok((binder, body));
        }
        let whole = self.names.fresh("it");
        let body = self.destructure(pattern, var(&whole), body)?;
        Ok((Some(whole), body))
    }

    /// A typed pattern outside a `match` always fits, and inside one it has been tested.
    fn destructure(&mut self, pattern: &Pattern, value: Term, body: Term) -> Exported {
        deep(|| match view(pattern)? {
            View::Any(None) | View::Constant(_) => Ok(body),
            View::Any(name) => Ok(let_(name, value, body)),
            View::Pair(first, second) => {
                let [first_value, second_value] = halves(&value);
                let body = self.destructure(&second, second_value, body)?;
                self.destructure(&first, first_value, body)
            }
            View::Injection(_, inner) if inner.variables().is_empty() => Ok(body),
            View::Injection(side, inner) => {
                let (binder, body) = self.binder(&inner, body)?;
                Ok(case(
                    value,
                    side,
                    lambda(binder, body),
                    lambda(None, stuck()),
                ))
            }
        })
    }

    /// Whether `value` fits `pattern`.
    fn fits(&mut self, pattern: &Pattern, value: Term) -> Exported {
        deep(|| {
            Ok(match view(pattern)? {
                View::Any(_) => boolean(true),
                View::Constant(constant) => op(Operator::EqOp, [value, constant]),
                View::Pair(first, second) => {
                    let [first_value, second_value] = halves(&value);
                    both(
                        self.fits(&first, first_value)?,
                        self.fits(&second, second_value)?,
                    )
                }
                View::Injection(side, inner) => {
                    let name = self.names.fresh("it");
                    let inner = self.fits(&inner, var(&name))?;
                    case(
                        value,
                        side,
                        lambda(Some(name), inner),
                        lambda(None, boolean(false)),
                    )
                }
            })
        })
    }

    fn always_fits(&mut self, pattern: &Pattern) -> Result<bool, Diagnostic> {
        Ok(*self.fits(pattern, stuck())?.kind() == Form::Bool(true))
    }

    pub(super) fn matching(&mut self, scrutinee: Term, arms: Vec<(&Pattern, Term)>) -> Exported {
        if let [(first, first_body), (second, second_body)] = &arms[..]
            && let View::Injection(side, inner) = view(first)?
            && let View::Injection(other_side, other_inner) = view(second)?
            && side != other_side
            && self.always_fits(&inner)?
            && self.always_fits(&other_inner)?
        {
            let (binder, body) = self.binder(&inner, first_body.clone())?;
            let (other_binder, other_body) = self.binder(&other_inner, second_body.clone())?;
            return Ok(case(
                scrutinee,
                side,
                lambda(binder, body),
                lambda(other_binder, other_body),
            ));
        }
        let whole = self.names.fresh("it");
        let mut rest = None;
        // A typed `match` is exhaustive, so its last arm needs no test.
        for (pattern, body) in arms.into_iter().rev() {
            let body = self.destructure(pattern, var(&whole), body)?;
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
                    case(
                        other.clone(),
                        *side,
                        lambda(Some(name), same),
                        lambda(None, boolean(false)),
                    )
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
