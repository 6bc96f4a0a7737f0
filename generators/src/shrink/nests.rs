//! Says once what a context nests: a call in a callback in a call, or a value passed from each call
//! to the next.

use ficus_syntax::build::{binary, bind, call, fun, if_, int, let_, rec, unit, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Name, PatternKind, deep};
use ficus_typechecker::{Shape, Type};

use super::loops;
use super::rename::numbered;
use crate::edit::{replace_all, replace_at};

const MIN_ROUNDS: usize = 6;
/// The most nodes of one round, and before the first.
const MAX_ROUND: usize = 48;
const MAX_PRELUDE: usize = 96;

/// The context with its outermost nest as a recursive function. A value that is passed on may need
/// its type written, so there is a candidate for each recursive type in the hole's.
pub(super) fn rolled(context: &Expr, hole: &Type) -> Vec<Expr> {
    if context.size() < 4 * MIN_ROUNDS {
        return Vec::new();
    }
    let mut sites = context.descendants().take(MAX_PRELUDE).enumerate();
    let Some((place, nest)) = sites.find_map(|(place, site)| Some((place, Nest::at(site)?))) else {
        return Vec::new();
    };
    let mut types = vec![None];
    if nest.carried.is_some() {
        recursive_types(hole, &mut types);
    }
    types
        .iter()
        .map(|ty| replace_at(context, place, &nest.function(ty.as_ref())))
        .collect()
}

struct Nest {
    /// The first round, and the index in it of the second.
    first: Expr,
    index: usize,
    /// The variable that the first round takes, and the one that it passes on.
    carried: Option<(Name, Name)>,
    rounds: usize,
    /// What is inside the last round, and its name for the value.
    rest: (Expr, Option<Name>),
}

impl Nest {
    fn at(site: &Expr) -> Option<Nest> {
        // Statements that only follow each other read better as a loop.
        (!matches!(site.kind(), ExprKind::Seq(..)) || loops::rolled(site).is_empty())
            .then_some(())?;
        let same_form = |inner: &Expr| {
            std::mem::discriminant(inner.kind()) == std::mem::discriminant(site.kind())
        };
        let inner = site.descendants().enumerate().skip(1).take(MAX_ROUND);
        inner
            .filter(|(_, inner)| same_form(inner))
            .find_map(|(index, _)| Nest::with(site, index))
    }

    fn with(site: &Expr, index: usize) -> Option<Nest> {
        // Most places differ from the next in size, which is cheap to see.
        let sizes: Vec<usize> = levels(site, index)
            .take(MIN_ROUNDS)
            .map(Expr::size)
            .collect();
        let step = sizes[0] - sizes.get(1)?;
        if step > MAX_ROUND
            || sizes.len() < MIN_ROUNDS
            || sizes.windows(2).any(|both| both[0] - both[1] != step)
        {
            return None;
        }
        let (shape, carried) = round(site, index)?;
        let mut nest = Nest {
            first: site.clone(),
            index,
            carried,
            rounds: 0,
            rest: (unit(), None),
        };
        for (level, inner) in levels(site, index).zip(levels(site, index).skip(1)) {
            match round(level, index) {
                Some((same, carried)) if same.alpha_eq(&shape) => {
                    nest.rounds += 1;
                    nest.rest = (inner.clone(), carried.map(|(_, passed)| passed));
                }
                _ => break,
            }
        }
        (nest.rounds >= MIN_ROUNDS).then_some(nest)
    }

    fn function(&self, ty: Option<&Type>) -> Expr {
        let (nest, left) = (
            numbered("nest#loop", self.first.size()),
            numbered("n#loop", self.first.size()),
        );
        let (taken, passed) = self
            .carried
            .clone()
            .map(|(taken, passed)| (var(taken), var(passed)))
            .unzip();
        let fewer = binary(BinaryOp::Sub, var(left.clone()), int(1));
        let again = replace_at(
            &self.first,
            self.index,
            &call(nest.clone(), [fewer].into_iter().chain(passed)),
        );
        let (last, last_name) = &self.rest;
        let is_last_name = |expr: &Expr| matches!(expr.kind(), ExprKind::Var(name) if Some(name) == last_name.as_ref());
        let last = replace_all(last, &|expr| taken.clone().filter(|_| is_last_name(expr)));
        let mut body = if_(binary(BinaryOp::Eq, var(left.clone()), int(0)), last, again);
        if let Some((name, _)) = &self.carried {
            let parameter = bind(name.clone());
            let typed =
                ty.map(|ty| PatternKind::Annotated(parameter.clone(), ty.to_type_expr()).into());
            body = fun(typed.unwrap_or(parameter), body);
        }
        let start = call(nest.clone(), [int(self.rounds)].into_iter().chain(taken));
        let_(bind(nest.clone()), rec(nest, bind(left), body), start)
    }
}

/// An expression, its node of this index, that one's node of this index, and so on.
fn levels(site: &Expr, index: usize) -> impl Iterator<Item = &Expr> {
    std::iter::successors(Some(site), move |level| level.descendants().nth(index))
}

/// One round as a function of what it takes, and the names that it takes and passes on.
fn round(level: &Expr, index: usize) -> Option<(Expr, Option<(Name, Name)>)> {
    let (outer, inner) = (
        level.free_variables(),
        level.descendants().nth(index)?.free_variables(),
    );
    let taken: Vec<&Name> = outer.difference(&inner).collect();
    match (
        &taken[..],
        &inner.difference(&outer).collect::<Vec<_>>()[..],
    ) {
        (_, []) => Some((replace_at(level, index, &unit()), None)),
        (&[taken], &[passed]) => {
            let shape = fun(
                bind(taken.clone()),
                replace_at(level, index, &var(passed.clone())),
            );
            Some((shape, Some((taken.clone(), passed.clone()))))
        }
        _ => None,
    }
}

fn recursive_types(ty: &Type, found: &mut Vec<Option<Type>>) {
    match ty.shape() {
        Shape::Mu(_) => found.push(Some(ty.clone())),
        Shape::Product(first, second) | Shape::Sum(first, second) | Shape::Arrow(first, second) => {
            deep(|| {
                [first, second]
                    .into_iter()
                    .for_each(|part| recursive_types(part, found))
            });
        }
        _ => {}
    }
}
