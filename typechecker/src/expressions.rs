//! The bidirectional typing rules of expressions. A form that builds a value, or has branches, is
//! checked against the expected type; any other has its type inferred.

use ficus_syntax::{BinaryOp, Diagnostic, Expr, ExprKind, Name, Pattern, PatternKind};
use ficus_syntax::{Span, TypeExpr, UnaryOp, deep};

use crate::checker::{Checked, Checker};
use crate::class::Class;
use crate::errors::{too_large, untyped};
use crate::patterns::Bound;
use crate::solver::Constraint;
use crate::types::{Shape, Type};
use crate::written::Printer;

impl Checker<'_> {
    pub(crate) fn check(&mut self, expr: &Expr, expected: &Type) -> Checked {
        self.solver.refuel();
        self.note_type(expr, expected);
        deep(|| self.check_form(expr, expected))
    }

    pub(crate) fn infer(&mut self, expr: &Expr) -> Checked<Type> {
        self.solver.refuel();
        if let Some(ty) = deep(|| self.infer_directly(expr))? {
            self.note_type(expr, &ty);
            return Ok(ty);
        }
        let ty = self.solver.fresh();
        self.check(expr, &ty)?;
        Ok(ty)
    }

    /// The variables that `let pattern = value` binds.
    pub(crate) fn definition(&mut self, pattern: &Pattern, value: &Expr) -> Checked<Bound> {
        let since = self.solver.next_level();
        let ty = self.solver.fresh();
        let mut bound = self.irrefutable(pattern, &ty)?;
        self.check(value, &ty)?;
        let general =
            matches!(pattern.unannotated().kind(), PatternKind::Var(_)) && is_function(value);
        for (_, scheme) in &mut bound {
            let solved = match general {
                true => self.solver.generalise(&scheme.body, since),
                false => self.solver.solved(&scheme.body).map(Into::into),
            };
            *scheme = solved.map_err(|_| too_large(value.span()))?;
        }
        Ok(bound)
    }

    fn check_form(&mut self, expr: &Expr, expected: &Type) -> Checked {
        let span = expr.span();
        match expr.kind() {
            ExprKind::Pair(first, second) => {
                let (left, right) = self.as_product(span, expected)?;
                self.check(first, &left)?;
                self.check(second, &right)
            }
            ExprKind::List(items) => {
                let element = self.as_list(span, expected)?;
                items.iter().try_for_each(|item| self.check(item, &element))
            }
            ExprKind::Binary(BinaryOp::Cons, head, tail) => {
                let element = self.as_list(span, expected)?;
                self.check(head, &element)?;
                self.check(tail, expected)
            }
            ExprKind::Annotated(inner, written) => {
                let ty = self.resolve(written)?;
                self.expect(span, expected, &ty)?;
                self.check(inner, &ty)
            }
            ExprKind::Let(..) | ExprKind::Seq(..) => self.chain(expr, expected),
            ExprKind::Alias(alias, body) => {
                let (definition, depth) = (self.define(alias)?, self.types.depth());
                self.types.bind(&alias.name, definition);
                self.check(body, expected)?;
                self.types.truncate(depth);
                Ok(())
            }
            ExprKind::Unpack(name, pattern, package, body) => {
                self.unpack(name, pattern, package, body, expected)
            }
            ExprKind::Fun(name, pattern, body) => {
                let (parameter, result) = self.as_arrow(span, expected)?;
                let itself = name
                    .iter()
                    .map(|name| (name.clone(), expected.clone().into()));
                let bound = itself.chain(self.irrefutable(pattern, &parameter)?);
                self.check_under(bound.collect(), body, &result)
            }
            ExprKind::TypeFun(name, body) => self.type_function(name, body, span, expected),
            ExprKind::Match(scrutinee, arms) => {
                let ty = self.infer(scrutinee)?;
                for (pattern, body) in arms {
                    let bound = self.pattern(pattern, &ty)?;
                    self.check_under(bound, body, expected)?;
                }
                self.exhaustive(arms.iter().map(|(pattern, _)| pattern), scrutinee.span())
            }
            ExprKind::If(condition, then, otherwise) => {
                self.check(condition, &Type::bool())?;
                let Some(otherwise) = otherwise else {
                    self.expect(span, expected, &Type::unit())
                        .map_err(|error| error.hint("an `if` with no `else` has type `unit`"))?;
                    return self.check(then, &Type::unit());
                };
                self.check(then, expected)?;
                self.check(otherwise, expected)
            }
            ExprKind::Unary(UnaryOp::Load, cell) => {
                self.check(cell, &Type::reference(expected.clone()))
            }
            ExprKind::Unary(UnaryOp::Fold, inner) => {
                let unrolled = self.unrolled("fold", expected, span)?;
                self.check(inner, &unrolled)
            }
            ExprKind::Pack(hidden, inner) => self.pack(hidden.as_ref(), inner, span, expected),
            ExprKind::Apply(..) => self.application(expr, expected),
            _ => {
                let found = self.infer(expr)?;
                self.expect(span, expected, &found)
            }
        }
    }

    /// A chain of `let`s and `;`s is checked in a loop, as it is no nesting.
    fn chain(&mut self, mut rest: &Expr, expected: &Type) -> Checked {
        let depth = self.values.depth();
        loop {
            rest = match rest.kind() {
                ExprKind::Let(pattern, value, body) => {
                    for (name, scheme) in self.definition(pattern, value)? {
                        self.values.bind(&name, scheme);
                    }
                    body
                }
                ExprKind::Seq(first, second) => {
                    self.infer(first)?;
                    second
                }
                _ => break,
            };
            self.solver.refuel();
        }
        self.check(rest, expected)?;
        self.values.truncate(depth);
        Ok(())
    }

    /// The type of a form that has no use for an expected type, and `None` for the others.
    fn infer_directly(&mut self, expr: &Expr) -> Checked<Option<Type>> {
        let span = expr.span();
        Ok(Some(match expr.kind() {
            ExprKind::Var(name) => self.variable(name, span)?,
            ExprKind::Literal(literal) => self.literal(literal, span)?,
            ExprKind::Pick => Type::bool(),
            ExprKind::Yield => Type::unit(),
            ExprKind::Hole => self.hole(span)?,
            ExprKind::Try(..) => return Err(untyped("a handler", span)),
            ExprKind::Binary(operator, left, right) => return self.binary(*operator, left, right),
            ExprKind::Unary(operator, operand) => return self.unary(*operator, operand, span),
            ExprKind::TypeApply(function, argument) => {
                let ty = self.infer(function)?;
                let ty = self.solver.head(&ty);
                let Shape::Forall(binder) = ty.shape() else {
                    return Err(self.solver.wrong_form("@", "forall", &ty, function.span()));
                };
                let argument = self.resolve(argument)?;
                self.open(binder, &argument, span)?
            }
            _ => return Ok(None),
        }))
    }

    fn binary(&mut self, operator: BinaryOp, left: &Expr, right: &Expr) -> Checked<Option<Type>> {
        use BinaryOp::*;
        let (operand, result) = match operator {
            Cons => return Ok(None),
            Or | And => (Type::bool(), Type::bool()),
            Lt | Le | Gt | Ge => (Type::int(), Type::bool()),
            Add | Sub | Mul | Div | Mod => (Type::int(), Type::int()),
            Eq | Ne => {
                let constraint = Constraint::new(Class::Comparable, operator.symbol(), left.span());
                (self.solver.fresh_in(Some(constraint)), Type::bool())
            }
            Store => {
                let content = self.solver.fresh();
                self.check(left, &Type::reference(content.clone()))?;
                return self.check(right, &content).map(|()| Some(Type::unit()));
            }
        };
        self.check(left, &operand)?;
        self.check(right, &operand)?;
        Ok(Some(result))
    }

    fn unary(&mut self, operator: UnaryOp, operand: &Expr, span: Span) -> Checked<Option<Type>> {
        let (parameter, result) = match operator {
            UnaryOp::Load | UnaryOp::Fold => return Ok(None),
            UnaryOp::Do => return Err(untyped("`do`", span)),
            UnaryOp::Unfold => {
                let ty = self.infer(operand)?;
                return self.unrolled("unfold", &ty, operand.span()).map(Some);
            }
            UnaryOp::Neg => (Type::int(), Type::int()),
            UnaryOp::Label => (Type::int(), Type::unit()),
            UnaryOp::Assert => (Type::bool(), Type::unit()),
            UnaryOp::Observe | UnaryOp::Fork => (self.solver.fresh(), Type::unit()),
        };
        self.check(operand, &parameter)?;
        Ok(Some(result))
    }

    /// The result meets the expected type before any argument is checked, so that the expected
    /// type reaches the `fold` in `ref (fold None)`.
    fn application(&mut self, whole: &Expr, expected: &Type) -> Checked {
        let (function, arguments) = whole.spine();
        let mut parameters = Vec::new();
        if let Some(ty) = self.infer_directly(function)? {
            let mut result = ty.clone();
            for argument in &arguments {
                let Ok((parameter, rest)) = self.as_arrow(function.span(), &result) else {
                    return Err(self.not_a_function(function, &ty, parameters.len(), argument));
                };
                parameters.push(parameter);
                result = rest;
            }
            self.expect(whole.span(), expected, &result)?;
        } else {
            parameters.extend(arguments.iter().map(|_| self.solver.fresh()));
            let inward = parameters.iter().cloned().rev();
            let ty = inward.fold(expected.clone(), |result, parameter| {
                Type::arrow(parameter, result)
            });
            self.check(function, &ty)?;
        }
        let mut pairs = arguments.into_iter().zip(&parameters);
        pairs.try_for_each(|(argument, parameter)| self.check(argument, parameter))
    }

    fn not_a_function(&mut self, head: &Expr, ty: &Type, taken: usize, extra: &Expr) -> Diagnostic {
        let shown = self.solver.show(ty, &mut Printer::for_message());
        let message = match taken {
            0 => format!("expected a function, found `{shown}`"),
            _ => format!("too many arguments for a function of type `{shown}`"),
        };
        Diagnostic::new(message)
            .at(head.span(), format!("this has type `{shown}`"))
            .at(extra.span(), "it cannot take this argument")
            .hint(match self.solver.head(ty).shape() {
                Shape::Forall(_) => "instantiate it first, with `@τ`",
                Shape::Mu(_) => "open it first, with `unfold`",
                _ => "is a `;` or an operator missing?",
            })
    }

    fn type_function(&mut self, name: &Name, body: &Expr, span: Span, expected: &Type) -> Checked {
        if let Shape::Forall(binder) = self.solver.head(expected).shape() {
            self.with_rigid(name, |this, variable| {
                let ty = this.open(binder, variable, span)?;
                this.check(body, &ty)
            })?;
            return Ok(());
        }
        let binder = self.binder(name, span, |this| this.infer(body))?;
        self.expect(span, expected, &Shape::Forall(binder).into())
    }

    fn pack(&mut self, hidden: Option<&TypeExpr>, inner: &Expr, span: Span, ty: &Type) -> Checked {
        let ty = self.solver.head(ty);
        let Shape::Exists(binder) = ty.shape() else {
            return Err(self.solver.wrong_form("pack", "exists", &ty, span));
        };
        let hidden = match hidden {
            Some(written) => self.resolve(written)?,
            None => self.solver.fresh(),
        };
        let content = self.open(binder, &hidden, span)?;
        self.check(inner, &content)
    }

    fn unpack(
        &mut self,
        name: &Name,
        pattern: &Pattern,
        package: &Expr,
        body: &Expr,
        expected: &Type,
    ) -> Checked {
        let ty = self.infer(package)?;
        let (ty, span) = (self.solver.head(&ty), package.span());
        let Shape::Exists(binder) = ty.shape() else {
            return Err(self.solver.wrong_form("unpack", "exists", &ty, span));
        };
        self.with_rigid(name, |this, variable| {
            let content = this.open(binder, variable, span)?;
            let bound = this.irrefutable(pattern, &content)?;
            this.check_under(bound, body, expected)
        })?;
        Ok(())
    }

    fn unrolled(&mut self, operation: &str, ty: &Type, span: Span) -> Checked<Type> {
        let ty = self.solver.head(ty);
        match ty.shape() {
            Shape::Mu(binder) => self.open(binder, &ty, span),
            _ => Err(self.solver.wrong_form(operation, "mu", &ty, span)),
        }
    }

    fn check_under(&mut self, bound: Bound, body: &Expr, expected: &Type) -> Checked {
        let depth = self.values.depth();
        for (name, scheme) in bound {
            self.values.bind(&name, scheme);
        }
        self.check(body, expected)?;
        self.values.truncate(depth);
        Ok(())
    }
}

fn is_function(mut expr: &Expr) -> bool {
    while let ExprKind::Annotated(inner, _) = expr.kind() {
        expr = inner;
    }
    matches!(expr.kind(), ExprKind::Fun(..))
}
