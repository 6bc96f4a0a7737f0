//! Checks that a client gives only pure, total callbacks, and total orders where those are due.
//!
//! A function that is seen to be pure is replaced, wherever it is passed on, by a constant of an
//! abstract type, and the client is typechecked against an interface that takes that type in place
//! of each callback. Nothing else has the type, so no other function can reach the term. The check
//! is conservative: it also rejects a client that passes a pure function to a helper of its own.

use std::cmp::Ordering;

use ficus_syntax::{BinaryOp, Bindings, Builtin, Diagnostic, Expr, ExprKind, Literal, Name};
use ficus_syntax::{PatternKind, UnaryOp, deep};
use ficus_typechecker::{Rules, Scope, Type, check_context};

use super::Interface;
use super::callbacks::{Callbacks, replace_callbacks};
use super::pure_functions::ordered_type;

/// Each names a constant and its type. No source text can hold them.
const PURE: &str = "a pure function";
const ORDER: &str = "a total order";

impl Interface {
    /// The client must be well typed at [`Interface::wrapped_type`].
    pub fn check_callbacks(&self, client: &Expr, scope: &Scope) -> Result<(), Diagnostic> {
        let callbacks = Callbacks::of(self)?;
        if callbacks.is_empty() {
            return Ok(());
        }
        let mut kind_of = |ty: &Type| Type::variable(ordered_type(ty).map_or(PURE, |_| ORDER));
        let mut change = |parameter: &Type| replace_callbacks(parameter, &mut kind_of);
        let ty = self.plan.retyped(&self.layout.root, &mut change, false);
        let constants = [PURE, ORDER].into_iter();
        let scope = constants.fold(scope.clone(), |scope, name| {
            scope.with_value(name, Type::variable(name))
        });
        let mut marker = Marker {
            callbacks: &callbacks,
            variables: Bindings::default(),
        };
        for (name, _) in scope.values() {
            marker.variables.bind(name, None);
        }
        check_context(&marker.mark(client), &ty, &scope, Rules::Any).map_err(|mut error| {
            error.message = format!(
                "`linearizable` takes only pure callbacks, and this client's are not seen to be: {}",
                error.message
            );
            error.hint(
                "a callback is a `fun` with no effect and no recursion, which calls only others \
                 like it; one of type `a -> a -> int` is a total order, such as `fun a b -> a - b`",
            )
        })
    }
}

/// A value that holds no function of the client's but pure ones.
#[derive(Clone, Copy, Default)]
struct Pure {
    /// How many arguments it is known to take. With no more than those, a call is pure.
    arity: usize,
    is_order: bool,
}

struct Marker<'a> {
    callbacks: &'a Callbacks,
    variables: Bindings<Option<Pure>>,
}

impl Marker<'_> {
    fn mark(&mut self, expr: &Expr) -> Expr {
        let is_candidate = matches!(bare(expr).kind(), ExprKind::Var(_) | ExprKind::Fun(..));
        if is_candidate
            && let Some(Pure {
                arity: 1..,
                is_order,
            }) = self.pure(expr)
        {
            let constant = if is_order { ORDER } else { PURE };
            return Expr::new(ExprKind::Var(constant.into()), expr.span());
        }
        let (mut index, depth) = (0, self.variables.depth());
        expr.map_children(|child| {
            let is_used_here = index == 0
                && match expr.kind() {
                    ExprKind::Apply(..) => matches!(child.kind(), ExprKind::Var(_)),
                    ExprKind::Let(..) => self.definition(expr).is_some(),
                    _ => false,
                };
            self.enter(expr, index);
            index += 1;
            let marked = if is_used_here {
                child.clone()
            } else {
                self.mark(child)
            };
            self.variables.truncate(depth);
            marked
        })
    }

    /// Binds the variables of a child. Nothing is known of those that no pure `let` defines.
    fn enter(&mut self, expr: &Expr, index: usize) {
        let defined = if index == 1 {
            self.definition(expr)
        } else {
            None
        };
        for name in expr.bound_in_child(index) {
            self.variables.bind(&name, defined);
        }
    }

    /// What `let name = … in` defines, if it is pure.
    fn definition(&mut self, expr: &Expr) -> Option<Pure> {
        let ExprKind::Let(pattern, value, _) = expr.kind() else {
            return None;
        };
        variable(pattern.unannotated().kind())?;
        self.pure(value)
    }

    /// Some, if evaluating it always ends, has no effect, and gives such a value.
    fn pure(&mut self, expr: &Expr) -> Option<Pure> {
        use ExprKind::*;
        deep(|| match expr.kind() {
            Var(name) => match (self.variables.get(name), Builtin::named(name)) {
                (Some(meaning), _) => *meaning,
                (None, builtin) => {
                    use Builtin as B;
                    let is_pure = matches!(
                        builtin?,
                        B::Fst | B::Snd | B::Not | B::Ignore | B::Inl | B::Inr | B::Some
                    );
                    is_pure.then_some(Pure {
                        arity: 1,
                        is_order: false,
                    })
                }
            },
            Annotated(inner, _) => self.pure(inner),
            Fun(None, ..) => Some(Pure {
                arity: self.pure_children(expr)?.arity + 1,
                is_order: self.callbacks.orders().any(|order| order.alpha_eq(expr))
                    || is_integer_order(expr),
            }),
            Apply(..) => {
                let (function, arguments) = expr.spine();
                let arity = self.pure(function)?.arity.checked_sub(arguments.len())?;
                arguments
                    .iter()
                    .try_for_each(|argument| self.pure(argument).map(drop))?;
                Some(Pure {
                    arity,
                    is_order: false,
                })
            }
            Binary(BinaryOp::Store, ..) => None,
            // The types of these operands hold no function, so any variable will do.
            Binary(operator, left, right) if *operator != BinaryOp::Cons => {
                let is_pure = |operand: &Expr| {
                    matches!(operand.kind(), Var(_)) || self.pure(operand).is_some()
                };
                [left, right].into_iter().all(is_pure).then(Pure::default)
            }
            Literal(_)
            | Pair(..)
            | List(_)
            | Let(..)
            | Match(..)
            | If(..)
            | Seq(..)
            | Binary(..)
            | Unary(UnaryOp::Neg | UnaryOp::Fold | UnaryOp::Unfold, _) => {
                self.pure_children(expr).map(|_| Pure::default())
            }
            _ => None,
        })
    }

    /// That of the last child, if all are pure.
    fn pure_children(&mut self, expr: &Expr) -> Option<Pure> {
        let (mut last, depth) = (Pure::default(), self.variables.depth());
        for (index, child) in expr.children().into_iter().enumerate() {
            // A `let` defines its name by the child before.
            let is_defined = matches!(expr.kind(), ExprKind::Let(pattern, ..)
                if variable(pattern.unannotated().kind()).is_some());
            for name in expr.bound_in_child(index) {
                let meaning = if is_defined { last } else { Pure::default() };
                self.variables.bind(&name, Some(meaning));
            }
            let found = self.pure(child);
            self.variables.truncate(depth);
            last = found?;
        }
        Some(last)
    }
}

fn bare(mut expr: &Expr) -> &Expr {
    while let ExprKind::Annotated(inner, _) = expr.kind() {
        expr = inner;
    }
    expr
}

fn variable(pattern: &PatternKind) -> Option<&Name> {
    match pattern {
        PatternKind::Var(name) => Some(name),
        _ => None,
    }
}

/// Whether it is `fun a b -> …`, with a sign that is that of `a - b`, or that of `b - a`.
fn is_integer_order(function: &Expr) -> bool {
    let signs = || {
        let ExprKind::Fun(None, first, rest) = function.kind() else {
            return None;
        };
        let ExprKind::Fun(None, second, body) = rest.kind() else {
            return None;
        };
        let [first, second] = [first, second].map(|it| variable(it.unannotated().kind()));
        let names = [first?, second?];
        let relations = [Ordering::Less, Ordering::Equal, Ordering::Greater];
        (first != second).then(|| relations.map(|relation| sign(body, names, relation)))
    };
    signs().is_some_and(|[less, equal, greater]| {
        equal == Some(Ordering::Equal)
            && less != equal
            && less.is_some()
            && less.map(Ordering::reverse) == greater
    })
}

/// The sign of an expression, if it depends on nothing but how the two variables compare.
fn sign(expr: &Expr, names: [&Name; 2], relation: Ordering) -> Option<Ordering> {
    let compare = |left: &Expr, right: &Expr| match (left.kind(), right.kind()) {
        (ExprKind::Var(one), ExprKind::Var(other)) if [one, other] == names => Some(relation),
        (ExprKind::Var(one), ExprKind::Var(other)) if [other, one] == names => {
            Some(relation.reverse())
        }
        _ => None,
    };
    match bare(expr).kind() {
        ExprKind::Literal(Literal::Int(number)) => Some(number.cmp(&0.into())),
        ExprKind::Binary(BinaryOp::Sub, left, right) => compare(left, right),
        ExprKind::If(test, yes, Some(no)) => {
            let ExprKind::Binary(operator, left, right) = test.kind() else {
                return None;
            };
            let ordering = compare(left, right)?;
            let holds = match operator {
                BinaryOp::Eq => ordering.is_eq(),
                BinaryOp::Ne => ordering.is_ne(),
                BinaryOp::Lt => ordering.is_lt(),
                BinaryOp::Le => ordering.is_le(),
                BinaryOp::Gt => ordering.is_gt(),
                BinaryOp::Ge => ordering.is_ge(),
                _ => return None,
            };
            deep(|| sign(if holds { yes } else { no }, names, relation))
        }
        _ => None,
    }
}
