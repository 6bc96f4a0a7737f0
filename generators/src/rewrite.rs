//! Pairs of terms that are nearly the same, so that a prover and a search each settle many.

use ficus_syntax::build::{apply, binary, bind, boolean, call, fun, if_, int, let_, seq};
use ficus_syntax::build::{unary, unit, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, UnaryOp};
use ficus_typechecker::{Scope, check};
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};

use crate::edit::{Statement, diverge, load, replace_at, store, substitute};
use crate::mutate::mutants;
use crate::random::{Effects, Typed};

/// Most rewrites fit few places, or give no typed term.
const ATTEMPTS: usize = 200;

/// The names that rewrites bind. No generated term has them.
const VALUE: &str = "v'";
const STATE: &str = "state'";

/// Two terms of this term's type that differ from it in a few places, and from each other in more
/// than their names. Either may refine the other, or neither.
pub fn near_pair(term: &Typed, effects: Effects, seed: u64) -> [Expr; 2] {
    let mut rewriter = Rewriter {
        random: SmallRng::seed_from_u64(seed),
        effects,
    };
    let mut pair = [term.expr.clone(), term.expr.clone()];
    for _ in 0..rewriter.among([1, 1, 2, 2, 3]) {
        let side = rewriter.among([0, 1]);
        let (expr, ty) = (pair[side].clone(), term.ty.clone());
        if let Some(changed) = rewriter.change(&Typed { expr, ty }) {
            pair[side] = changed;
        }
    }
    if pair[0].alpha_eq(&pair[1]) {
        pair[0] = seq(unit(), pair[0].clone());
    }
    pair
}

struct Rewriter {
    random: SmallRng,
    effects: Effects,
}

impl Rewriter {
    fn among<T: Clone, const COUNT: usize>(&mut self, options: [T; COUNT]) -> T {
        options[self.random.random_range(0..COUNT)].clone()
    }

    /// Another term of the same type.
    fn change(&mut self, Typed { expr, ty }: &Typed) -> Option<Expr> {
        let scope = Scope::default();
        if self.random.random_ratio(1, 4)
            && let Some(mutant) = mutants(expr, ty, &scope).choose(&mut self.random)
        {
            return Some(mutant.term);
        }
        let sites = Vec::from_iter(expr.descendants());
        let kind = self.random.random_range(0..10);
        let mut attempt = || {
            let index = self.random.random_range(0..sites.len());
            let site = sites[index];
            let replacement = match kind {
                0 => self.wrapped(site),
                1..4 => self.rearranged(site)?,
                4..7 => self.other(site, &sites)?,
                7 => if_(
                    ExprKind::Pick.into(),
                    self.other(site, &sites)?,
                    site.clone(),
                ),
                _ if self.effects.heap => {
                    let other = self.other(site, &sites)?;
                    let guarded = replace_at(expr, index, &self.guarded(site, other));
                    return Some(let_(bind(STATE), call("ref", [int(0)]), guarded));
                }
                _ => return None,
            };
            Some(replace_at(expr, index, &replacement))
        };
        (0..ATTEMPTS)
            .filter_map(|_| attempt())
            .find(|changed| !changed.alpha_eq(expr) && check(changed, ty, &scope).is_ok())
    }

    /// The same computation, but for when and how often it runs.
    fn wrapped(&mut self, site: &Expr) -> Expr {
        let same = || site.clone();
        match self.random.random_range(0..8) {
            0 => let_(bind(VALUE), same(), var(VALUE)),
            1 | 2 => fun(bind(VALUE), apply(same(), var(VALUE))),
            3 => if_(ExprKind::Pick.into(), same(), diverge()),
            4 if self.effects.heap => load(call("ref", [same()])),
            5 if self.effects.threads => seq(ExprKind::Yield.into(), same()),
            6 if self.effects.threads => seq(unary(UnaryOp::Fork, same()), same()),
            _ => seq(same(), same()),
        }
    }

    /// What a compiler might make of it, if it overlooked effects, aliases and threads.
    fn rearranged(&mut self, site: &Expr) -> Option<Expr> {
        use BinaryOp::*;
        let is_first = self.random.random();
        Some(match site.kind().clone() {
            ExprKind::Binary(operator @ (Add | Mul | Eq | Ne | And | Or), left, right) => {
                binary(operator, right, left)
            }
            ExprKind::Binary(Lt, left, right) => binary(Le, binary(Add, left, int(1)), right),
            ExprKind::Binary(Sub, left, right) => binary(Add, unary(UnaryOp::Neg, right), left),
            ExprKind::Binary(Store, cell, _) if is_first => seq(store(cell, int(7)), site.clone()),
            ExprKind::Unary(UnaryOp::Load, cell) if is_first => {
                let restore = seq(store(cell, var(VALUE)), var(VALUE));
                let_(bind(VALUE), site.clone(), restore)
            }
            ExprKind::Unary(UnaryOp::Fork, child) => seq(child, unit()),
            ExprKind::If(test, yes, no) => if_(call("not", [test]), no.unwrap_or_else(unit), yes),
            ExprKind::Seq(first, rest) if is_first && self.effects.threads => {
                seq(unary(UnaryOp::Fork, first), rest)
            }
            ExprKind::Seq(first, rest) => let_(bind(VALUE), rest, seq(first, var(VALUE))),
            ExprKind::Fun(name, parameter, body) => {
                let (first, rest) = Statement::first_of(&body)?;
                first.before(ExprKind::Fun(name, parameter, rest.clone()).into())
            }
            ExprKind::Let(pattern, value, rest) => match (&pattern.variables()[..], rest.kind()) {
                (_, ExprKind::Fun(name, parameter, body)) if is_first => {
                    let body = let_(pattern, value, body.clone());
                    ExprKind::Fun(name.clone(), parameter.clone(), body).into()
                }
                ([name], _) => substitute(&rest, &var(name.clone()), &value),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// Something else, which may have the same type.
    fn other(&mut self, site: &Expr, sites: &[&Expr]) -> Option<Expr> {
        use BinaryOp::*;
        let (same, number) = (site.clone(), int(self.among([-2, 1, 2, 3])));
        Some(match self.random.random_range(0..9) {
            0 => binary(Add, same, number),
            1 => binary(Mul, binary(Div, same, number.clone()), number),
            2 => binary(Mod, same, number),
            3 => call("not", [same]),
            4 if self.effects.heap => call("ref", [load(same)]),
            5 => self.among([unit(), int(0), boolean(true), ExprKind::Pick.into()]),
            6 => (*site.children().choose(&mut self.random)?).clone(),
            _ => (*sites.choose(&mut self.random)?).clone(),
        })
    }

    /// The site, with the other in its place at some times, or at none. Only an invariant of the
    /// state tells which.
    fn guarded(&mut self, site: &Expr, other: Expr) -> Expr {
        let count = |step| call("faa", [var(STATE), int(step)]);
        let comparison = self.among([BinaryOp::Eq, BinaryOp::Lt, BinaryOp::Gt]);
        let bound = int(self.among([0, 1, 2]));
        let test = binary(comparison, count(self.among([1, 1, 2, -1])), bound);
        let after = match self.random.random_range(0..3) {
            0 => count(-1),
            1 => store(var(STATE), int(0)),
            _ => unit(),
        };
        let chosen = if_(test, other, site.clone());
        let_(bind(VALUE), chosen, seq(after, var(VALUE)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{modules, sample};

    #[test]
    fn both_terms_have_the_type_and_differ() {
        let effects = Effects {
            heap: true,
            threads: true,
            handlers: false,
            assertions: true,
        };
        for index in 0..200 {
            let term = sample(&modules(effects, 2), 0, index);
            let pair = near_pair(&term, effects, index);
            assert!(!pair[0].alpha_eq(&pair[1]), "{term:?}");
            for side in pair {
                assert_eq!(check(&side, &term.ty, &Scope::default()), Ok(()), "{side}");
            }
        }
    }
}
