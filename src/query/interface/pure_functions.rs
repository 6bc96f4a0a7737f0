//! A few pure, total functions of each type, for a search to give as callbacks.

use ficus_syntax::build::{annotated, binary, bind, boolean, call, fun, if_, int, let_, match_};
use ficus_syntax::build::{none, pair, tuple_pattern, unary, unit, unit_pattern, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Pattern, PatternKind, UnaryOp, deep};
use ficus_typechecker::{Shape, Type};

/// Each one more multiplies the moves that the search must try.
const MOST_FUNCTIONS: usize = 4;

/// The `a` of `a -> a -> int`.
pub(super) fn ordered_type(ty: &Type) -> Option<&Type> {
    let Shape::Arrow(first, rest) = ty.shape() else {
        return None;
    };
    (*rest == Type::arrow(first.clone(), Type::int())).then_some(first)
}

/// A total order on the type and its reverse, or nothing if none can be written.
pub(super) fn orders(ty: &Type) -> Vec<Expr> {
    let order = |(one, other)| {
        let body = compare(ty, one, other)?;
        Some(fun(bind("a"), fun(bind("b"), body)))
    };
    Vec::from_iter([("a", "b"), ("b", "a")].into_iter().filter_map(order))
}

/// Compares two variables, lexicographically.
fn compare(ty: &Type, one: &str, other: &str) -> Option<Expr> {
    let minus = |left, right| binary(BinaryOp::Sub, left, right);
    let inner = |ty, mark| deep(|| compare(ty, &format!("{one}{mark}"), &format!("{other}{mark}")));
    let part = |whole: &str, mark: u8| bind(format!("{whole}{mark}"));
    Some(match ty.shape() {
        Shape::Unit => int(0),
        Shape::Int => minus(var(one), var(other)),
        Shape::Bool => {
            let rank = |name| if_(var(name), int(1), int(0));
            minus(rank(one), rank(other))
        }
        Shape::Product(first, second) => {
            let is_tie = binary(BinaryOp::Eq, var("sign"), int(0));
            let signs = if_(is_tie, inner(second, 2)?, var("sign"));
            let mut body = let_(bind("sign"), inner(first, 1)?, signs);
            for whole in [other, one] {
                let parts = tuple_pattern([part(whole, 1), part(whole, 2)]);
                body = let_(parts, var(whole), body);
            }
            body
        }
        Shape::Sum(left, right) => {
            let cases = |whole, on_left, on_right| {
                by_cases(
                    var(whole),
                    (part(whole, 1), on_left),
                    (part(whole, 2), on_right),
                )
            };
            let on_left = cases(other, inner(left, 1)?, int(-1));
            cases(one, on_left, cases(other, int(1), inner(right, 2)?))
        }
        _ => return None,
    })
}

fn by_cases(sum: Expr, left: (Pattern, Expr), right: (Pattern, Expr)) -> Expr {
    let left = (PatternKind::Inl(left.0).into(), left.1);
    match_(sum, [left, (PatternKind::Inr(right.0).into(), right.1)])
}

/// Functions of this type, the most telling first, or nothing if none can be written.
pub(super) fn functions(ty: &Type) -> Vec<Expr> {
    Arguments::default().values(ty)
}

/// The variables that a function's result may use.
#[derive(Clone, Default)]
struct Arguments {
    known: Vec<(Expr, Type)>,
    /// The recursive types whose values are being written.
    unrolled: Vec<Type>,
}

impl Arguments {
    fn values(&self, ty: &Type) -> Vec<Expr> {
        let given = self.of_type(ty);
        let mut values = deep(|| match ty.shape() {
            Shape::Unit => vec![unit()],
            Shape::Int => self.integers(),
            Shape::Bool => self.booleans(),
            Shape::Product(first, second) => {
                let (firsts, seconds) = (self.values(first), self.values(second));
                let count = firsts.len().max(seconds.len());
                let both = firsts.into_iter().cycle().zip(seconds.into_iter().cycle());
                both.take(count).map(|(one, two)| pair(one, two)).collect()
            }
            Shape::Sum(left, right) => {
                let (inl, inr): (fn(Expr) -> Expr, _) = match left.shape() {
                    Shape::Unit => (|_| none(), "Some"),
                    _ => (|value| call("inl", [value]), "inr"),
                };
                let rights = self.values(right).into_iter().take(2);
                let lefts = self.values(left).into_iter().take(1).map(inl);
                rights
                    .map(|value| call(inr, [value]))
                    .chain(lefts)
                    .collect()
            }
            Shape::Arrow(parameter, result) => {
                let mut inside = self.clone();
                let pattern = inside.bind(parameter);
                let mut bodies = Vec::from_iter(inside.by_cases(parameter, result));
                bodies.extend(inside.values(result));
                Vec::from_iter(bodies.into_iter().map(|body| fun(pattern.clone(), body)))
            }
            Shape::Mu(_) if let Some(element) = ty.list_element() => {
                let empty: Expr = ExprKind::List(Vec::new()).into();
                let tail = given.first().unwrap_or(&empty);
                let heads = self.values(element).into_iter().take(2);
                let longer = heads.map(|head| binary(BinaryOp::Cons, head, tail.clone()));
                longer.chain([empty.clone()]).collect()
            }
            Shape::Mu(binder) if !self.unrolled.contains(ty) => {
                let mut inside = self.clone();
                inside.unrolled.push(ty.clone());
                let fold = |value| annotated(unary(UnaryOp::Fold, value), ty.to_type_expr());
                Vec::from_iter(inside.values(&binder.open(ty)).into_iter().map(fold))
            }
            _ => Vec::new(),
        });
        values.extend(given);
        values.truncate(MOST_FUNCTIONS);
        values
    }

    /// A successor and a double do not commute, so they show the order in which they were applied.
    fn integers(&self) -> Vec<Expr> {
        let add = |one, other| binary(BinaryOp::Add, one, other);
        let double = |number: &Expr| binary(BinaryOp::Mul, int(2), number.clone());
        match &self.of_type(&Type::int())[..] {
            [] => vec![int(0), int(1)],
            [only] => vec![add(only.clone(), int(1)), double(only), int(0)],
            [first, .., last] => vec![
                add(first.clone(), last.clone()),
                add(add(double(first), last.clone()), int(1)),
            ],
        }
    }

    fn booleans(&self) -> Vec<Expr> {
        let tests = match &self.of_type(&Type::int())[..] {
            [] => {
                let flags = self.of_type(&Type::bool()).into_iter().take(1);
                flags.map(|flag| call("not", [flag])).collect()
            }
            [only] => Vec::from(
                [BinaryOp::Eq, BinaryOp::Gt].map(|test| binary(test, only.clone(), int(0))),
            ),
            [first, .., last] => Vec::from(
                [BinaryOp::Eq, BinaryOp::Lt].map(|test| binary(test, first.clone(), last.clone())),
            ),
        };
        [tests, vec![boolean(true), boolean(false)]].concat()
    }

    /// A result that depends on what the last argument holds, if that is a sum.
    fn by_cases(&self, parameter: &Type, result: &Type) -> Option<Expr> {
        let Shape::Sum(left, right) = parameter.shape() else {
            return None;
        };
        let (sum, _) = self.known.last()?;
        let arm = |ty| {
            let mut inside = self.clone();
            let pattern = inside.bind(ty);
            Some((pattern, inside.values(result).into_iter().next()?))
        };
        Some(by_cases(sum.clone(), arm(left)?, arm(right)?))
    }

    fn bind(&mut self, ty: &Type) -> Pattern {
        match ty.shape() {
            Shape::Unit => unit_pattern(),
            Shape::Product(first, second) => {
                deep(|| tuple_pattern([self.bind(first), self.bind(second)]))
            }
            _ => {
                let count = self.known.len();
                let letter = ["x", "y", "z"].get(count).map(|&name| name.to_owned());
                let name = letter.unwrap_or(format!("x{count}"));
                self.known.push((var(&*name), ty.clone()));
                bind(name)
            }
        }
    }

    fn of_type(&self, ty: &Type) -> Vec<Expr> {
        let fitting = self.known.iter().filter(|(_, own)| own == ty);
        fitting.map(|(variable, _)| variable.clone()).collect()
    }
}
