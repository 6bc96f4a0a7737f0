//! Says in FicusLang what Hobbit's operators mean, with a temporary only where one is needed.

use ficus_syntax::cursor::Parsed;
use ficus_syntax::limits::{self, MAX_TOKENS};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, Name, Pattern, Span, build};
use num_traits::Signed;

/// A translated expression.
#[derive(Clone)]
pub(super) struct Code {
    pub expr: Expr,
    /// Whether it touches no cell and always ends, so that it may run at any time or never.
    pub is_pure: bool,
}

impl Code {
    pub fn new(kind: ExprKind, span: Span, is_pure: bool) -> Code {
        Code {
            expr: Expr::new(kind, span),
            is_pure,
        }
    }

    pub fn unit(span: Span) -> Code {
        Code::new(ExprKind::Literal(Literal::Unit), span, true)
    }

    /// Applies a built-in function that has no effect.
    pub fn passed_to(self, function: &str, span: Span) -> Code {
        Code::new(
            ExprKind::Apply(build::var(function), self.expr),
            span,
            self.is_pure,
        )
    }

    /// `self; next`
    pub fn then(self, next: Code, span: Span) -> Code {
        if self.is_pure {
            next
        } else {
            Code::new(ExprKind::Seq(self.expr, next.expr), span, false)
        }
    }

    /// `let pattern = self in body`
    pub fn bound_in(self, pattern: Pattern, body: Code, span: Span) -> Code {
        Code::new(
            ExprKind::Let(pattern, self.expr, body.expr),
            span,
            self.is_pure && body.is_pure,
        )
    }

    fn is_atom(&self) -> bool {
        matches!(self.expr.kind(), ExprKind::Var(_) | ExprKind::Literal(_))
    }
}

/// Whether it is made of natural numbers by `+` and `*` alone.
fn is_never_negative(expr: &Expr) -> bool {
    expr.descendants().all(|part| match part.kind() {
        ExprKind::Literal(Literal::Int(number)) => !number.is_negative(),
        kind => matches!(kind, ExprKind::Binary(BinaryOp::Add | BinaryOp::Mul, ..)),
    })
}

#[derive(Default)]
pub(super) struct Translator {
    temporaries: usize,
    /// `e[0/1000]` is short, and its translation is not.
    components: usize,
    /// The first `/` or `mod` whose dividend may be negative.
    pub negative_division: Option<Span>,
}

impl Translator {
    fn temporary(&mut self) -> Name {
        self.temporaries += 1;
        format!("_{}", self.temporaries).into()
    }

    /// Builds a form on `operands`, after binding, in order, those that `needs_name` picks.
    fn naming(
        &mut self,
        operands: Vec<Code>,
        span: Span,
        needs_name: impl Fn(usize, &Code) -> bool,
        form: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Code {
        let is_pure = operands.iter().all(|operand| operand.is_pure);
        let (mut bindings, mut uses) = (Vec::new(), Vec::new());
        for (index, operand) in operands.into_iter().enumerate() {
            if needs_name(index, &operand) {
                let name = self.temporary();
                uses.push(Expr::new(ExprKind::Var(name.clone()), operand.expr.span()));
                bindings.push((name, operand));
            } else {
                uses.push(operand.expr);
            }
        }
        let inside = Code::new(form(uses), span, is_pure);
        bindings.into_iter().rfold(inside, |body, (name, value)| {
            value.bound_in(build::bind(name), body, span)
        })
    }

    /// FicusLang evaluates operands from the right, so only the last effect may stay in place.
    pub fn left_to_right(
        &mut self,
        operands: Vec<Code>,
        span: Span,
        form: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Code {
        let last_effect = operands.iter().rposition(|operand| !operand.is_pure);
        self.naming(
            operands,
            span,
            |index, operand| !operand.is_pure && Some(index) != last_effect,
            form,
        )
    }

    pub fn apply(&mut self, function: Code, argument: Code, span: Span) -> Code {
        let form = |parts: Vec<Expr>| ExprKind::Apply(parts[0].clone(), parts[1].clone());
        Code {
            is_pure: false,
            ..self.left_to_right(vec![function, argument], span, form)
        }
    }

    pub fn tuple(&mut self, components: Vec<Code>, span: Span) -> Code {
        self.left_to_right(components, span, |parts| build::tuple(parts).kind().clone())
    }

    pub fn binary(&mut self, operator: BinaryOp, left: Code, right: Code, span: Span) -> Code {
        // The operand that has an effect goes where a short circuit cannot skip it.
        let swaps = matches!(operator, BinaryOp::And | BinaryOp::Or) && !right.is_pure;
        if matches!(operator, BinaryOp::Div | BinaryOp::Mod) {
            return self.euclidean(operator, left, right, span);
        }
        self.left_to_right(vec![left, right], span, |parts| {
            let (first, second) = if swaps { (1, 0) } else { (0, 1) };
            ExprKind::Binary(operator, parts[first].clone(), parts[second].clone())
        })
    }

    /// Adding a large enough multiple of the divisor makes a remainder non-negative with no
    /// branch. As in FicusLang, `a / 0` is 0 and `a mod 0` is `a`.
    fn euclidean(&mut self, operator: BinaryOp, dividend: Code, divisor: Code, span: Span) -> Code {
        use BinaryOp::{Add, Div, Mod, Mul, Sub};
        if !is_never_negative(&dividend.expr) {
            self.negative_division.get_or_insert(span);
        }
        let names_dividend = operator == Div || !divisor.is_pure;
        let needs_name =
            |index, operand: &Code| !operand.is_atom() && (index == 1 || names_dividend);
        self.naming(vec![dividend, divisor], span, needs_name, |parts| {
            let join = |operator, left: &Expr, right: &Expr| {
                build::binary(operator, left.clone(), right.clone())
            };
            let (dividend, divisor) = (&parts[0], &parts[1]);
            let multiple = match divisor.kind() {
                ExprKind::Literal(Literal::Int(number)) => build::int(number.abs()),
                _ => join(Mul, divisor, divisor),
            };
            let shifted = join(Add, &join(Mod, dividend, divisor), &multiple);
            let exact = match operator {
                Mod => shifted,
                _ => join(Sub, dividend, &join(Mod, &shifted, divisor)),
            };
            ExprKind::Binary(operator, exact, divisor.clone())
        })
    }

    /// Counts the components that a projection or an update spells out.
    pub fn reserve(&mut self, width: usize, span: Span) -> Parsed<()> {
        self.components = self.components.saturating_add(width);
        limits::check_nesting(width, span)?;
        limits::check(
            self.components,
            MAX_TOKENS / 8,
            "components in all projections and updates",
            span,
        )
    }

    /// `tuple[index/width]`
    pub fn project(tuple: Code, index: usize, width: usize, span: Span) -> Code {
        let mut prefix = tuple;
        for _ in index + 1..width {
            prefix = prefix.passed_to("fst", span);
        }
        if index == 0 {
            prefix
        } else {
            prefix.passed_to("snd", span)
        }
    }

    /// `tuple[index/width := value]`
    pub fn update(
        &mut self,
        tuple: Code,
        index: usize,
        width: usize,
        value: Code,
        span: Span,
    ) -> Code {
        let names = (0..width).map(|_| self.temporary()).collect::<Vec<_>>();
        let mut patterns = names.iter().cloned().map(build::bind).collect::<Vec<_>>();
        let mut components = names.into_iter().map(build::var).collect::<Vec<_>>();
        (patterns[index], components[index]) = (build::wildcard(), value.expr);
        let copy = Code::new(build::tuple(components).kind().clone(), span, value.is_pure);
        tuple.bound_in(build::tuple_pattern(patterns), copy, span)
    }
}
