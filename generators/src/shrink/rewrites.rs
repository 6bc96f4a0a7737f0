//! What may stand in the place of a node. Most of it is ill typed or misses the point, and the
//! judge turns it down.

use ficus_syntax::build::{self, binary, boolean, call, int, seq, unary, unit, var};
use ficus_syntax::{
    BinaryOp, Expr, ExprKind, Literal, Name, Pattern, PatternKind, TypeExpr, UnaryOp, deep,
};
use num_bigint::BigInt;

use super::cells::with_simpler_cell;
use super::ending::{both, columns, conjoined, is_constant, is_dead_end};
use super::loops::{merged_cases, rolled};
use super::rename::{map_binders, map_pattern, patterns_of};
use super::slice::without;
use super::tidy::negation;
use crate::edit::{Statement, diverge, substitute};

/// How bold the rewrites of a pass are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Removes whole statements. It goes first, as it makes every later search cheaper.
    Coarse,
    Fine,
}

/// The boldest come first.
pub(super) fn rewrites(site: &Expr, pass: Pass) -> Vec<Expr> {
    let kinds: &[fn(&Expr) -> Vec<Expr>] = match pass {
        Pass::Coarse => &[rolled, merged_cases, deletions],
        Pass::Fine => &[
            with_fewer_types,
            with_simpler_cell,
            inlined,
            kept_whole,
            parts,
            guards,
            constants,
            with_fewer_names,
            with_fewer_items,
        ],
    };
    kinds.iter().flat_map(|kind| kind(site)).collect()
}

/// Leaves out the first statement, or a run of them. Runs are aligned with the end of the chain,
/// so a long one costs a number of tries linear in its length.
fn deletions(site: &Expr) -> Vec<Expr> {
    let (statements, rests) = Statement::chain(site);
    let lengths = (0..usize::BITS).rev().map(|power| 1 << power);
    let lengths = lengths.filter(|&length| {
        length != 2 && length <= statements.len() && statements.len() % length == 0
    });
    let delete = |length: usize| {
        let patterns = statements[..length]
            .iter()
            .filter_map(|statement| statement.pattern.as_ref());
        without(rests[length], patterns.flat_map(Pattern::variables))
    };
    lengths.map(delete).collect()
}

fn with_fewer_types(site: &Expr) -> Vec<Expr> {
    let simple_types = || ["unit", "int"].map(|name| build::named_type(name, []));
    let mut kinds = match site.kind() {
        ExprKind::Pack(Some(_), inner) => vec![ExprKind::Pack(None, inner.clone())],
        ExprKind::TypeApply(function, _) => simple_types()
            .map(|ty: TypeExpr| ExprKind::TypeApply(function.clone(), ty))
            .into(),
        ExprKind::TypeFun(_, body) => vec![ExprKind::TypeFun("a".into(), body.clone())],
        ExprKind::Unpack(_, pattern, value, body) => vec![ExprKind::Unpack(
            "t".into(),
            pattern.clone(),
            value.clone(),
            body.clone(),
        )],
        _ => Vec::new(),
    };
    let mut bare = site.kind().clone();
    for pattern in patterns_of(&mut bare) {
        *pattern = map_pattern(pattern, &mut |part| match part {
            PatternKind::Annotated(inner, _) => inner.kind().clone(),
            other => other,
        });
    }
    kinds.push(bare);
    kinds
        .into_iter()
        .filter(|kind| kind != site.kind())
        .map(Expr::from)
        .collect()
}

/// Puts a value where its name is used, if that copies nothing and delays no effect.
fn inlined(site: &Expr) -> Vec<Expr> {
    let ExprKind::Let(pattern, value, body) = site.kind() else {
        return Vec::new();
    };
    let PatternKind::Var(name) = pattern.unannotated().kind() else {
        return Vec::new();
    };
    let uses = |whole: &Expr| {
        whole
            .descendants()
            .filter(|part| matches!(part.kind(), ExprKind::Var(used) if used == name))
            .count()
    };
    let is_delayed = || {
        body.descendants()
            .any(|part| matches!(part.kind(), ExprKind::Fun(..)) && uses(part) > 0)
    };
    let is_movable = match value.kind() {
        ExprKind::Var(_) | ExprKind::Literal(_) => true,
        // `let rec` reads better than a `rec` that is applied.
        ExprKind::Fun(Some(_), ..) => false,
        _ => uses(body) == 1 && (value.is_value() || !is_delayed()),
    };
    Vec::from_iter(is_movable.then(|| substitute(body, &var(name.clone()), value)))
}

/// `let a = e in … a …` for `let (a, b) = e in … (a, b) …`.
fn kept_whole(site: &Expr) -> Vec<Expr> {
    let ExprKind::Let(pattern, value, body) = site.kind() else {
        return Vec::new();
    };
    let (Some(rebuilt), [name, _, ..]) = (
        as_constant(pattern, &mut |name| Some(var(name.clone()))),
        &pattern.variables()[..],
    ) else {
        return Vec::new();
    };
    let shorter = substitute(body, &rebuilt, &var(name.clone()));
    Vec::from_iter(
        (shorter != *body).then(|| build::let_(build::bind(name.clone()), value.clone(), shorter)),
    )
}

/// Its children and theirs. A constant is left to [`constants`].
fn parts(site: &Expr) -> Vec<Expr> {
    let mut parts = site.children();
    match site.kind() {
        // The coarse pass has tried the rest of the chain.
        ExprKind::Let(..) | ExprKind::Seq(..) => parts.truncate(1),
        ExprKind::Apply(..) => parts = site.spine().1,
        _ => parts.extend(site.children().into_iter().flat_map(Expr::children)),
    }
    parts
        .into_iter()
        .filter(|part| !matches!(part.kind(), ExprKind::Literal(_)))
        .cloned()
        .collect()
}

/// Shorter ways to say that a value must have some form.
fn guards(site: &Expr) -> Vec<Expr> {
    let assume = |condition: Expr, rest: &Expr| {
        vec![
            both(condition.clone(), rest.clone()),
            seq(unary(UnaryOp::Assert, condition), rest.clone()),
        ]
    };
    match site.kind() {
        ExprKind::If(condition, rest, Some(other)) if is_dead_end(other) => {
            assume(condition.clone(), rest)
        }
        ExprKind::If(condition, other, Some(rest)) if is_dead_end(other) => {
            assume(negation(condition), rest)
        }
        ExprKind::Let(pattern, value, rest) => Vec::from_iter(equation(value, pattern, rest)),
        ExprKind::Match(value, arms) => {
            let (dead, live): (Vec<_>, Vec<_>) = arms.iter().partition(|(_, arm)| is_dead_end(arm));
            let ([(missed, _)], [(pattern, rest)]) = (&dead[..], &live[..]) else {
                return Vec::new();
            };
            let mut all = vec![seq(value.clone(), without(rest, pattern.variables()))];
            all.extend(equation(value, pattern, rest));
            if let Some(constant) = as_constant(missed, &mut |_| None) {
                all.extend(assume(binary(BinaryOp::Ne, value.clone(), constant), rest));
            }
            all
        }
        _ => Vec::new(),
    }
}

/// `value = (0, 1) && …`, where `pattern` is `(a, b)` and `test` is `a = 0 && b = 1 && …`.
fn equation(value: &Expr, pattern: &Pattern, test: &Expr) -> Option<Expr> {
    let mut columns = columns(test);
    let constant = as_constant(pattern, &mut |name| {
        let index = columns
            .iter()
            .position(|column| column.observed == var(name.clone()))?;
        let expected = columns.remove(index).expected;
        Some(expected.unwrap_or_else(|| boolean(true)))
    })?;
    let rest = conjoined(&columns, boolean(true));
    Some(both(binary(BinaryOp::Eq, value.clone(), constant), rest))
}

fn as_constant(
    pattern: &Pattern,
    value_of: &mut impl FnMut(&Name) -> Option<Expr>,
) -> Option<Expr> {
    let parts = pattern
        .children()
        .into_iter()
        .map(|part| deep(|| as_constant(part, value_of)));
    let parts = parts.collect::<Option<Vec<_>>>()?;
    Some(match pattern.kind() {
        PatternKind::Wildcard | PatternKind::Cons(..) => return None,
        PatternKind::Var(name) => value_of(name)?,
        PatternKind::Literal(literal) => ExprKind::Literal(literal.clone()).into(),
        PatternKind::Pair(..) | PatternKind::Annotated(..) => build::tuple(parts),
        PatternKind::Inl(_) => call("inl", parts),
        PatternKind::Inr(_) => call("inr", parts),
        PatternKind::Some(_) => call("Some", parts),
        PatternKind::List(_) => ExprKind::List(parts).into(),
    })
}

fn constants(site: &Expr) -> Vec<Expr> {
    let nil = || ExprKind::List(Vec::new()).into();
    match site.kind() {
        ExprKind::Literal(Literal::Int(number)) => {
            smaller_integers(number).into_iter().map(int).collect()
        }
        ExprKind::Literal(_) | ExprKind::Hole => Vec::new(),
        ExprKind::Var(_) if is_constant(site) => Vec::new(),
        ExprKind::Fun(..) => vec![var("ignore"), build::fun(build::wildcard(), diverge())],
        ExprKind::List(_) | ExprKind::Binary(BinaryOp::Cons, ..) => vec![nil()],
        ExprKind::Pair(..) | ExprKind::TypeFun(..) | ExprKind::Pack(..) => Vec::new(),
        ExprKind::Binary(BinaryOp::Store, ..)
        | ExprKind::Unary(UnaryOp::Fork | UnaryOp::Assert, _) => vec![unit()],
        _ => vec![
            unit(),
            boolean(true),
            boolean(false),
            int(0),
            int(1),
            build::none(),
            nil(),
        ],
    }
}

fn smaller_integers(number: &BigInt) -> Vec<BigInt> {
    let one = BigInt::from_biguint(number.sign(), 1u8.into());
    let mut all = vec![
        0.into(),
        1.into(),
        2.into(),
        -number,
        number / 2,
        number - number / 8,
        number - one,
    ];
    all.retain(|other| {
        other != number
            && other.magnitude() <= number.magnitude()
            && (*other >= BigInt::ZERO || *number < BigInt::ZERO)
    });
    all.dedup();
    all
}

/// Keeps a computation and forgets one of the names that it binds.
fn with_fewer_names(site: &Expr) -> Vec<Expr> {
    let Some(last) = site
        .children()
        .len()
        .checked_sub(1)
        .filter(|_| !matches!(site.kind(), ExprKind::Match(..)))
    else {
        return Vec::new();
    };
    let forget = |gone: Name| {
        let sliced = site.map_children(|child| without(child, [gone.clone()]));
        map_binders(&sliced, &mut |name| (*name != gone).then(|| name.clone()))
    };
    site.bound_in_child(last).into_iter().map(forget).collect()
}

fn with_fewer_items(site: &Expr) -> Vec<Expr> {
    fn each_left_out<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
        (0..items.len()).map(|index| [&items[..index], &items[index + 1..]].concat())
    }
    match site.kind() {
        ExprKind::List(items) => each_left_out(items)
            .map(|items| ExprKind::List(items).into())
            .collect(),
        ExprKind::If(condition, action, Some(_)) => {
            vec![ExprKind::If(condition.clone(), action.clone(), None).into()]
        }
        ExprKind::Match(value, arms) if arms.len() > 1 => {
            let mut open_ended = arms[..arms.len() - 1].to_vec();
            open_ended[arms.len() - 2].0 = build::wildcard();
            each_left_out(arms)
                .chain([open_ended])
                .map(|arms| build::match_(value.clone(), arms))
                .collect()
        }
        _ => Vec::new(),
    }
}
