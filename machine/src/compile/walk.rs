//! Recognises a loop that only walks down a list and counts, as indexing and measuring do. The
//! machine skips most of such a loop, so a list serves as an array.

use ficus_syntax::Name;
use ficus_syntax::core::{Arithmetic, Constant, Pattern, PatternKind, Primitive, Term, TermKind};

use crate::code::Op;
use crate::store::Link;

/// What the inner function of a loop does first: an [`Op::Skip`] on these variables.
pub struct Walk {
    pub op: Op,
    pub variables: [Name; 2],
}

/// Fits `rec f list -> fun n -> …`, whose body takes `list` apart and goes on with `f rest (n + 1)`,
/// or else with `f rest (n - 1)` unless `n` is 0.
pub fn recognise(name: &Option<Name>, parameter: &Pattern, body: &Term) -> Option<Walk> {
    let function = name.as_ref()?;
    let TermKind::Fun(None, counter, body) = form(body) else {
        return None;
    };
    let (list, counter) = (bound(parameter)?, bound(counter)?);
    let (pattern, body) = match form(body) {
        TermKind::Let(pattern, value, body) if is_variable(value, list) => (pattern, body),
        TermKind::Match(value, arms) if is_variable(value, list) => {
            let is_empty = |pattern: &Pattern| matches!(pattern.kind(), PatternKind::Inl(_));
            let (pattern, body) = arms.iter().find(|(pattern, _)| !is_empty(pattern))?;
            (pattern, body)
        }
        _ => return None,
    };
    let (link, pair) = match pattern.kind() {
        PatternKind::Inr(pair) => (Link::Cons, pair),
        _ => (Link::Pair, pattern),
    };
    let PatternKind::Pair(head, rest) = pair.kind() else {
        return None;
    };
    let rest = bound(rest)?;
    let head = match head.kind() {
        PatternKind::Wildcard => rest,
        _ => bound(head)?,
    };
    let is_hidden = |name| [list, head, rest].contains(&name);
    if function == counter || is_hidden(function) || is_hidden(counter) {
        return None;
    }

    let unless_zero = unless_zero(body, counter);
    let [partial, next] = operands(unless_zero.unwrap_or(body), Primitive::Apply)?;
    let [callee, argument] = operands(partial, Primitive::Apply)?;
    let step = unless_zero.map_or(Arithmetic::Add, |_| Arithmetic::Sub);
    let [count, one] = operands(next, Primitive::Arithmetic(step))?;
    let goes_on = is_variable(callee, function)
        && is_variable(argument, rest)
        && is_variable(count, counter)
        && *form(one) == TermKind::Constant(integer(1));
    goes_on.then(|| Walk {
        op: Op::Skip {
            link,
            counts_down: unless_zero.is_some(),
        },
        variables: [list.clone(), counter.clone()],
    })
}

/// What a conditional does if the counter is an integer other than 0.
fn unless_zero<'a>(term: &'a Term, counter: &Name) -> Option<&'a Term> {
    match form(term) {
        TermKind::If(test, _, otherwise) => {
            let [left, right] = operands(test, Primitive::Equal)?;
            let is_zero = *form(right) == TermKind::Constant(integer(0));
            (is_variable(left, counter) && is_zero).then_some(otherwise)
        }
        TermKind::Match(value, arms) if is_variable(value, counter) => {
            let [(zero, _), (any, otherwise)] = &arms[..] else {
                return None;
            };
            let is_zero = *zero.kind() == PatternKind::Constant(integer(0));
            (is_zero && *any.kind() == PatternKind::Wildcard).then_some(otherwise)
        }
        _ => None,
    }
}

fn form(mut term: &Term) -> &TermKind {
    while let TermKind::Branch(inner) = term.kind() {
        term = inner;
    }
    term.kind()
}

fn operands(term: &Term, wanted: Primitive) -> Option<&[Term; 2]> {
    match form(term) {
        TermKind::Primitive(primitive, operands) if *primitive == wanted => operands.as_array(),
        _ => None,
    }
}

fn bound(pattern: &Pattern) -> Option<&Name> {
    match pattern.kind() {
        PatternKind::Var(name) => Some(name),
        _ => None,
    }
}

fn is_variable(term: &Term, name: &Name) -> bool {
    matches!(form(term), TermKind::Var(found) if found == name)
}

fn integer(number: i32) -> Constant {
    Constant::Int(number.into())
}
