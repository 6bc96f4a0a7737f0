//! Plants small changes in a term: bugs that a search should find, and `yield`s that it should not.

use ficus_syntax::build::{self, binary, bind, let_, seq, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, Name, Span, UnaryOp};
use ficus_typechecker::{Scope, Type, check};
use itertools::chain;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::edit::{Statement, load, map_indexed, named_call, replace_at, store};

/// A term that differs from the original in one place. It may still be equivalent.
#[derive(Clone, Debug)]
pub struct Mutant {
    /// The changed term.
    pub term: Expr,
    /// The kind of change.
    pub mutation: Mutation,
    /// The change in words, such as "split `cas top old new` into a read and a write".
    pub description: String,
    /// The place in the original.
    pub span: Span,
}

/// The kinds of change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mutation {
    /// Two neighbouring statements change places.
    Swap,
    /// A `cas`, `cmpxchg`, `faa` or `xchg` becomes a read and a write.
    Split,
    /// A statement is left out, or a wrapper round a thunk: either way of taking a lock.
    Drop,
    /// An integer moves by one, or a boolean flips.
    Constant,
    /// A comparison becomes a near one.
    Comparison,
}

/// The mutants of `term` that have the type `ty`, in reading order.
pub fn mutants<'a>(
    term: &'a Expr,
    ty: &'a Type,
    scope: &'a Scope,
) -> impl Iterator<Item = Mutant> + 'a {
    untyped_mutants(term).filter(move |mutant| check(&mutant.term, ty, scope).is_ok())
}

/// The same, whether or not they have a type.
pub fn untyped_mutants(term: &Expr) -> impl Iterator<Item = Mutant> {
    let planted = term
        .descendants()
        .enumerate()
        .flat_map(move |(index, site)| {
            let single = [swapped(site), split(site), dropped(site)];
            let changes = chain!(
                single.into_iter().flatten(),
                constants(site),
                comparisons(site)
            );
            changes.map(move |local| Mutant {
                term: replace_at(term, index, &local.term),
                ..local
            })
        });
    planted.filter(move |mutant| !mutant.term.alpha_eq(term))
}

impl Mutation {
    fn of(self, site: &Expr, replacement: Expr, description: String) -> Mutant {
        Mutant {
            term: replacement,
            mutation: self,
            description,
            span: site.span(),
        }
    }
}

/// The start of an expression, in backquotes.
fn quoted(expr: &Expr) -> String {
    const MAX_CHARACTERS: usize = 40;
    let text = expr.to_string();
    let line = text
        .lines()
        .next()
        .unwrap_or_default()
        .chars()
        .take(MAX_CHARACTERS)
        .collect::<String>();
    format!("`{line}{}`", if line.len() < text.len() { "…" } else { "" })
}

fn swapped(site: &Expr) -> Option<Mutant> {
    let (first, rest) = Statement::first_of(site)?;
    let (second, swapped) = match Statement::first_of(rest) {
        Some((second, rest)) => (
            second.value.clone(),
            second.before(first.clone().before(rest.clone())),
        ),
        None if first.pattern.is_none() => (rest.clone(), seq(rest.clone(), first.value.clone())),
        None => return None,
    };
    let is_unseen = |expr: &Expr| {
        expr.is_value()
            || named_call(expr)
                .is_some_and(|(name, arguments)| name == "ref" && arguments[0].is_value())
    };
    if is_unseen(&first.value) || is_unseen(&second) {
        return None;
    }
    let description = format!("swap {} and {}", quoted(&first.value), quoted(&second));
    Some(Mutation::Swap.of(&first.value, swapped, description))
}

fn split(site: &Expr) -> Option<Mutant> {
    let Some((operation @ ("cas" | "cmpxchg" | "faa" | "xchg"), arguments)) = named_call(site)
    else {
        return None;
    };
    let taken = site.free_variables();
    let fresh = |stem: &str| {
        let mut name = stem.to_owned();
        while taken.contains(name.as_str()) {
            name.push('\'');
        }
        Name::from(name)
    };
    let names = ["cell", "first", "second"].map(fresh);
    let operand = |index: usize| match arguments[index].is_value() {
        true => arguments[index].clone(),
        false => var(names[index].clone()),
    };
    let at_site = |expr: Expr| Expr::new(expr.kind().clone(), site.span());
    let (read, seen) = (at_site(load(operand(0))), fresh("seen"));
    let write = |value| at_site(store(operand(0), value));
    let compare = |old| {
        let succeed = seq(write(operand(2)), build::boolean(true));
        build::if_(
            binary(BinaryOp::Eq, old, operand(1)),
            succeed,
            build::boolean(false),
        )
    };
    let old = || var(seen.clone());
    let after_read = |rest| let_(bind(seen.clone()), read.clone(), rest);
    let mut steps = match (operation, arguments.len()) {
        ("cas", 3) => compare(read.clone()),
        ("cmpxchg", 3) => after_read(build::pair(old(), compare(old()))),
        ("faa", 2) => after_read(seq(write(binary(BinaryOp::Add, old(), operand(1))), old())),
        ("xchg", 2) => after_read(seq(write(operand(1)), old())),
        _ => return None,
    };
    // The last argument is evaluated first, so its binding goes outermost.
    for (name, argument) in names
        .iter()
        .zip(&arguments)
        .filter(|(_, argument)| !argument.is_value())
    {
        steps = let_(bind(name.clone()), (*argument).clone(), steps);
    }
    let description = format!("split {} into a read and a write", quoted(site));
    Some(Mutation::Split.of(site, steps, description))
}

fn dropped(site: &Expr) -> Option<Mutant> {
    match site.kind() {
        ExprKind::Seq(first, rest) if !first.is_value() => {
            Some(Mutation::Drop.of(first, rest.clone(), format!("drop {}", quoted(first))))
        }
        ExprKind::Apply(wrapper, thunk) => match thunk.kind() {
            ExprKind::Fun(None, parameter, body) if parameter.variables().is_empty() => {
                let description = format!("drop {} and keep its body", quoted(wrapper));
                Some(Mutation::Drop.of(wrapper, body.clone(), description))
            }
            _ => None,
        },
        _ => None,
    }
}

fn constants(site: &Expr) -> Vec<Mutant> {
    let others = match site.kind() {
        ExprKind::Literal(Literal::Bool(truth)) => vec![build::boolean(!truth)],
        ExprKind::Literal(Literal::Int(number)) => {
            vec![build::int(number + 1), build::int(number - 1)]
        }
        _ => Vec::new(),
    };
    let change = |other: Expr| {
        let description = format!("change {} to {}", quoted(site), quoted(&other));
        Mutation::Constant.of(site, other, description)
    };
    others.into_iter().map(change).collect()
}

fn comparisons(site: &Expr) -> Vec<Mutant> {
    use BinaryOp::*;
    let ExprKind::Binary(operator, left, right) = site.kind() else {
        return Vec::new();
    };
    let others: &[BinaryOp] = match operator {
        Eq => &[Ne, Le, Ge],
        Ne => &[Eq, Lt, Gt],
        Lt => &[Le, Gt],
        Le => &[Lt, Eq],
        Gt => &[Ge, Lt],
        Ge => &[Gt, Eq],
        Store | Or | And | Cons | Add | Sub | Mul | Div | Mod => &[],
    };
    let change = |other: &BinaryOp| {
        let changed = Expr::new(
            ExprKind::Binary(*other, left.clone(), right.clone()),
            site.span(),
        );
        let description = format!(
            "change `{}` to `{}` in {}",
            operator.symbol(),
            other.symbol(),
            quoted(site)
        );
        Mutation::Comparison.of(site, changed, description)
    };
    others.iter().map(change).collect()
}

/// Where [`with_yields`] puts them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yields {
    /// In every place that can take one.
    Everywhere,
    /// In about a third of those places, chosen by this seed.
    Random(u64),
}

/// `term` with `yield` before calls, reads, writes, and the bodies of functions and branches. It
/// keeps its type, and under `conc` its meaning, unless a handler of its own takes the `yield`s.
pub fn with_yields(term: &Expr, places: Yields) -> Expr {
    let mut coins = match places {
        Yields::Everywhere => None,
        Yields::Random(seed) => Some(SmallRng::seed_from_u64(seed)),
    };
    let mut is_chosen = || coins.as_mut().is_none_or(|coins| coins.random_ratio(1, 3));
    add_yields(term, true, &mut is_chosen)
}

fn add_yields(expr: &Expr, is_place: bool, is_chosen: &mut impl FnMut() -> bool) -> Expr {
    use ExprKind::*;
    let inside = map_indexed(expr, |index, child| {
        let is_place = match expr.kind() {
            Fun(..) | TypeFun(..) => true,
            If(..) | Match(..) | Let(..) | Unpack(..) | Seq(..) if index > 0 => true,
            // Typing treats `f a b` as one form.
            Apply(..) | TypeApply(..) if index == 0 => false,
            _ => matches!(
                child.kind(),
                Apply(..) | Unary(UnaryOp::Load, _) | Binary(BinaryOp::Store, ..)
            ),
        };
        add_yields(child, is_place, is_chosen)
    });
    if is_place && is_chosen() {
        seq(Yield.into(), inside)
    } else {
        inside
    }
}

#[cfg(test)]
mod tests {
    use ficus_syntax::{Sources, parse_expr};
    use ficus_typechecker::infer;

    use super::*;

    const COUNTER: &str = "let lock = ref false in let count = ref 0 in
        let rec acquire () = if cas lock false true then () else acquire () in
        let locked f = acquire (); let result = f () in lock <- false; result in
        (fun () -> locked (fun () -> count <- !count + 1), fun limit -> faa count (limit - 2) < limit)";

    fn typed(text: &str) -> (Sources, Expr, Type) {
        let mut sources = Sources::default();
        let file = sources.add("term.fl", text);
        let term = parse_expr(&sources, file).unwrap();
        let ty = infer(&term, &Scope::default()).unwrap().ty;
        (sources, term, ty)
    }

    #[test]
    fn every_kind_of_change_is_described_at_its_place() {
        let (sources, term, ty) = typed(COUNTER);
        let scope = Scope::default();
        let line = |mutant: Mutant| {
            format!(
                "{}: {}",
                sources.place(mutant.span).unwrap(),
                mutant.description
            )
        };
        insta::assert_snapshot!(
            mutants(&term, &ty, &scope)
                .map(line)
                .collect::<Vec<_>>()
                .join("\n")
        );
    }

    #[test]
    fn a_split_keeps_the_order_of_its_arguments_and_captures_nothing() {
        let (_, term, ty) = typed("fun cell seen -> faa (cell ()) (seen ())");
        let (_, expected, _) =
            typed("fun f g -> let n = g () in let r = f () in let old = !r in r <- old + n; old");
        let scope = Scope::default();
        let split = mutants(&term, &ty, &scope)
            .find(|mutant| mutant.mutation == Mutation::Split)
            .unwrap();
        assert!(split.term.alpha_eq(&expected), "{}", split.term);
    }

    #[test]
    fn yields_keep_the_type() {
        let (_, term, ty) = typed(&format!("let id x = x in (id 1, id true, {COUNTER})"));
        let [some, all] =
            [Yields::Random(1), Yields::Everywhere].map(|places| with_yields(&term, places));
        assert!(term.size() < some.size() && some.size() < all.size());
        assert_eq!(
            [some, all].map(|term| check(&term, &ty, &Scope::default())),
            [Ok(()), Ok(())]
        );
    }
}
