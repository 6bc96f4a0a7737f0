//! HeapLang terms as FicusLang expressions with the same runs.
//!
//! Both evaluate from right to left, so most forms carry over. But HeapLang is stuck in more cases,
//! since its locations are not integers and its `=` is not structural. So operands are checked
//! unless their [`Shape`] is evident. The checks are pure, and add no step that a thread can see.

mod memory;

use ficus_syntax::{
    BinaryOp, Bindings, Builtin, Diagnostic, Expr, ExprKind, Literal, Name, Pattern, PatternKind,
    Span, UnaryOp, deep,
};
use rustc_hash::FxHashMap;

use super::names::Names;
use super::runtime::{self, Needs};
use super::term::{Binder, Form, Operator, Sort, Term};

/// What is evident about a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Unit,
    Bool,
    Int,
    /// A plain cell.
    Cell,
    /// An injection of one of the above.
    UnboxedSum,
    Sum,
    Unknown,
}

impl Shape {
    fn injected(self) -> Shape {
        self.tag().map_or(Shape::Sum, |_| Shape::UnboxedSum)
    }

    /// What `shape_of` says, if this is the shape of a literal.
    fn tag(self) -> Option<&'static str> {
        match self {
            Shape::Unit => Some("unit"),
            Shape::Bool => Some("bool"),
            Shape::Int => Some("int"),
            Shape::Cell => Some("loc"),
            Shape::UnboxedSum | Shape::Sum | Shape::Unknown => None,
        }
    }
}

#[derive(Clone)]
struct Operand {
    expr: Expr,
    shape: Shape,
}

/// Builds expressions that stand at one place of the Rocq file.
#[derive(Clone, Copy)]
struct At(Span);

/// For a branch that only a check has, so that it is not reported as the user's unreached code.
const NOWHERE: At = At(Span::NONE);

impl At {
    fn expr(self, kind: ExprKind) -> Expr {
        Expr::new(kind, self.0)
    }

    fn var(self, name: &str) -> Expr {
        self.expr(ExprKind::Var(name.into()))
    }

    fn literal(self, literal: Literal) -> Expr {
        self.expr(ExprKind::Literal(literal))
    }

    fn call(self, name: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let apply = |function, argument| self.expr(ExprKind::Apply(function, argument));
        arguments.into_iter().fold(self.var(name), apply)
    }

    fn binary(self, operator: BinaryOp, left: Expr, right: Expr) -> Expr {
        self.expr(ExprKind::Binary(operator, left, right))
    }

    fn unary(self, operator: UnaryOp, operand: Expr) -> Expr {
        self.expr(ExprKind::Unary(operator, operand))
    }

    fn pattern(self, kind: PatternKind) -> Pattern {
        Pattern::new(kind, self.0)
    }

    fn bind(self, name: Name, bound: Expr, body: Expr) -> Expr {
        self.expr(ExprKind::Let(
            self.pattern(PatternKind::Var(name)),
            bound,
            body,
        ))
    }

    fn thunk(self, body: Expr) -> Expr {
        self.expr(ExprKind::Fun(
            None,
            self.pattern(PatternKind::Wildcard),
            body,
        ))
    }

    /// `body` if the operand, which can be repeated, has this shape; else `otherwise` or stuck.
    fn when(self, operand: &Operand, shape: Shape, body: Expr, otherwise: Option<Expr>) -> Expr {
        let Some(tag) = shape.tag().filter(|_| operand.shape != shape) else {
            return body;
        };
        let mut arms = vec![(
            self.pattern(PatternKind::Literal(Literal::Tag(tag.into()))),
            body,
        )];
        arms.extend(otherwise.map(|other| (self.pattern(PatternKind::Wildcard), other)));
        self.expr(ExprKind::Match(
            self.call("shape_of", [operand.expr.clone()]),
            arms,
        ))
    }
}

pub(super) struct Translator {
    needs: Needs,
    names: Names,
    /// The names of the program's globals, so far.
    globals: Vec<Name>,
    /// A HeapLang variable has one name throughout, which keeps its shadowing.
    spellings: FxHashMap<Name, Name>,
    scope: Bindings<Shape>,
    /// Whether the term stands in a `val`, which hides the variables around it.
    in_value: bool,
}

type Translated = Result<Operand, Diagnostic>;

impl Translator {
    /// `taken` are the names that the surrounding FicusLang code uses.
    pub fn new(needs: Needs, taken: impl IntoIterator<Item = Name>) -> Translator {
        let allowed = |name: &str| {
            ficus_syntax::is_name(name)
                && Builtin::named(name).is_none()
                && !name.starts_with(runtime::PREFIX)
        };
        Translator {
            needs,
            names: Names::avoiding(taken, allowed),
            globals: Vec::new(),
            spellings: FxHashMap::default(),
            scope: Bindings::default(),
            in_value: false,
        }
    }

    pub fn fresh(&mut self, wish: &str) -> Name {
        self.names.fresh(wish)
    }

    /// The name and value of the program's next global.
    pub fn global(&mut self, name: &str, value: &Term) -> Result<(Name, Expr), Diagnostic> {
        let name = self.fresh(name);
        let value = self.expr(value)?;
        self.globals.push(name.clone());
        Ok((name, value))
    }

    pub fn expr(&mut self, term: &Term) -> Result<Expr, Diagnostic> {
        Ok(self.operand(term)?.expr)
    }

    fn operand(&mut self, term: &Term) -> Translated {
        let at = At(term.span());
        let (expr, shape) = match term.kind() {
            Form::Var(name) => return self.variable(name, at),
            Form::Unit => (at.literal(Literal::Unit), Shape::Unit),
            Form::Bool(truth) => (at.literal(Literal::Bool(*truth)), Shape::Bool),
            Form::Int(number) => (at.literal(Literal::Int(number.clone())), Shape::Int),
            Form::Global(index) => (at.var(&self.globals[*index]), Shape::Unknown),
            Form::Hole => (at.expr(ExprKind::Hole), Shape::Unknown),
            Form::Rec(sort, name, parameter, body) => {
                let function = deep(|| self.function(*sort, name, parameter, body))?;
                (at.expr(function), Shape::Unknown)
            }
            Form::Op(operator, operands) => {
                return deep(|| self.operation(*operator, operands, at));
            }
        };
        Ok(Operand { expr, shape })
    }

    fn variable(&mut self, name: &Name, at: At) -> Translated {
        let Some(&shape) = self.scope.get(name) else {
            let error = Diagnostic::new(format!("the HeapLang variable \"{name}\" is not bound"));
            return Err(error.at(at.0, "").hint(if self.in_value {
                "a `val` is closed: it sees no variable from around it, and names other \
                 definitions without quotes"
            } else {
                "name other definitions without quotes"
            }));
        };
        let expr = at.var(&self.spelling(name));
        Ok(Operand { expr, shape })
    }

    fn spelling(&mut self, name: &Name) -> Name {
        let spelling = self.spellings.entry(name.clone());
        spelling.or_insert_with(|| self.names.fresh(name)).clone()
    }

    fn under<T>(&mut self, binder: &Binder, shape: Shape, work: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.scope.depth();
        binder.iter().for_each(|name| self.scope.bind(name, shape));
        let result = work(self);
        self.scope.truncate(depth);
        result
    }

    /// A binder, and the term in its scope.
    fn abstraction(
        &mut self,
        binder: &Binder,
        shape: Shape,
        body: &Term,
    ) -> Result<(Pattern, Operand), Diagnostic> {
        let name = binder.as_ref().map(|name| self.spelling(name));
        let pattern = At(body.span()).pattern(name.map_or(PatternKind::Wildcard, PatternKind::Var));
        Ok((
            pattern,
            self.under(binder, shape, |this| this.operand(body))?,
        ))
    }

    fn function(
        &mut self,
        sort: Sort,
        name: &Binder,
        parameter: &Binder,
        body: &Term,
    ) -> Result<ExprKind, Diagnostic> {
        let outside = (sort == Sort::Val).then(|| {
            (
                std::mem::take(&mut self.scope),
                std::mem::replace(&mut self.in_value, true),
            )
        });
        let inside = self.under(name, Shape::Unknown, |this| {
            this.abstraction(parameter, Shape::Unknown, body)
        });
        if let Some(outside) = outside {
            (self.scope, self.in_value) = outside;
        }
        let (parameter, body) = inside?;
        let name = name.as_ref().map(|name| self.spelling(name));
        Ok(ExprKind::Fun(name, parameter, body.expr))
    }

    fn operands(&mut self, terms: &[Term]) -> Result<Vec<Operand>, Diagnostic> {
        terms.iter().map(|term| self.operand(term)).collect()
    }

    /// Evaluates `operands` from the right, then what `build` makes of their values.
    fn evaluated(
        &mut self,
        mut operands: Vec<Operand>,
        at: At,
        build: impl FnOnce(&mut Self, &[Operand]) -> Expr,
    ) -> Expr {
        let mut bindings = Vec::new();
        for operand in &mut operands {
            if !is_small_value(&operand.expr) {
                let name = self.fresh("it");
                bindings.push((
                    name.clone(),
                    std::mem::replace(&mut operand.expr, at.var(&name)),
                ));
            }
        }
        let body = build(self, &operands);
        bindings
            .into_iter()
            .fold(body, |body, (name, bound)| at.bind(name, bound, body))
    }

    fn operation(&mut self, operator: Operator, terms: &[Term], at: At) -> Translated {
        use BinaryOp::{Add, Div, Le, Lt, Mod, Mul, Sub};
        use Operator::*;
        match (operator, terms) {
            (App, [function, bound]) if let Some((binder, body)) = function.kind().as_lambda() => {
                return self.binding(binder, bound, body, at);
            }
            (Case, [sum, left, right]) => return self.case(sum, left, right, at),
            (Resolve, [inner, ghosts @ ..]) => return self.resolve(inner, ghosts, at),
            (Snd, [pair]) if let Some(terms) = pair.kind().operands_of(CmpXchg) => {
                return self.compare_and_set(terms, at);
            }
            _ => {}
        }
        let operands = self.operands(terms)?;
        let exprs = || operands.iter().map(|operand| operand.expr.clone());
        let nth = |index: usize| operands[index].expr.clone();
        let infix = |operator| move |a, b| at.binary(operator, a, b);
        let negated = |a| at.unary(UnaryOp::Neg, a);
        let shift = |a, b| at.call("heaplang_shift", [a, b]);
        let (expr, shape) = match operator {
            App => (at.expr(ExprKind::Apply(nth(0), nth(1))), Shape::Unknown),
            If => {
                let agree = operands[1].shape == operands[2].shape;
                let shape = if agree {
                    operands[1].shape
                } else {
                    Shape::Unknown
                };
                (at.expr(ExprKind::If(nth(0), nth(1), Some(nth(2)))), shape)
            }
            Pair | PairV => (at.expr(ExprKind::Pair(nth(0), nth(1))), Shape::Unknown),
            Fst => (at.call("fst", exprs()), Shape::Unknown),
            Snd => (at.call("snd", exprs()), Shape::Unknown),
            InjL | InjLV => (at.call("inl", exprs()), operands[0].shape.injected()),
            InjR | InjRV => (at.call("inr", exprs()), operands[0].shape.injected()),
            Fork => (at.unary(UnaryOp::Fork, nth(0)), Shape::Unit),
            NewProph => (self.new_prophecy(at), Shape::Unknown),
            NegOp if operands[0].shape == Shape::Bool => (at.call("not", exprs()), Shape::Bool),
            NegOp => (at.call("heaplang_negate", exprs()), Shape::Unknown),
            AndOp => (at.call("heaplang_and", exprs()), Shape::Unknown),
            OrOp => (at.call("heaplang_or", exprs()), Shape::Unknown),
            XorOp => (at.call("heaplang_xor", exprs()), Shape::Unknown),
            EqOp => (self.equality(operands, at), Shape::Bool),
            LeOp => (self.checked(operands, at, infix(Le)), Shape::Bool),
            LtOp => (self.checked(operands, at, infix(Lt)), Shape::Bool),
            PlusOp => (self.checked(operands, at, infix(Add)), Shape::Int),
            MinusOp => (self.checked(operands, at, infix(Sub)), Shape::Int),
            MultOp => (self.checked(operands, at, infix(Mul)), Shape::Int),
            QuotOp => (self.checked(operands, at, infix(Div)), Shape::Int),
            RemOp => (self.checked(operands, at, infix(Mod)), Shape::Int),
            MinusUnOp => (self.checked(operands, at, |a, _| negated(a)), Shape::Int),
            ShiftLOp => (self.checked(operands, at, shift), Shape::Int),
            ShiftROp => (
                self.checked(operands, at, |a, b| shift(a, negated(b))),
                Shape::Int,
            ),
            AllocN | OffsetOp | Load | Store | Free | CmpXchg | Xchg | FAA => {
                return Ok(self.memory(operator, operands, None, at));
            }
            Case | Resolve => unreachable!("their operands are translated above"),
        };
        Ok(Operand { expr, shape })
    }

    fn binding(&mut self, binder: &Binder, bound: &Term, body: &Term, at: At) -> Translated {
        let bound = self.operand(bound)?;
        let (pattern, body) = self.abstraction(binder, bound.shape, body)?;
        let expr = at.expr(match binder {
            Some(_) => ExprKind::Let(pattern, bound.expr, body.expr),
            None => ExprKind::Seq(bound.expr, body.expr),
        });
        Ok(Operand { expr, ..body })
    }

    fn case(&mut self, sum: &Term, left: &Term, right: &Term, at: At) -> Translated {
        let sum = self.expr(sum)?;
        let mut arms = Vec::new();
        for (arm, side) in [
            (left, PatternKind::Inl as fn(_) -> _),
            (right, PatternKind::Inr),
        ] {
            let (pattern, body) = if let Some((binder, body)) = arm.kind().as_lambda() {
                let (pattern, body) = self.abstraction(binder, Shape::Unknown, body)?;
                (pattern, body.expr)
            } else {
                let name = self.fresh("it");
                let call = ExprKind::Apply(self.expr(arm)?, at.var(&name));
                (at.pattern(PatternKind::Var(name)), at.expr(call))
            };
            arms.push((at.pattern(side(pattern)), body));
        }
        Ok(Operand {
            expr: at.expr(ExprKind::Match(sum, arms)),
            shape: Shape::Unknown,
        })
    }

    /// `form` of the first operand and the last, which is stuck unless they are integers.
    fn checked(
        &mut self,
        operands: Vec<Operand>,
        at: At,
        form: impl Fn(Expr, Expr) -> Expr,
    ) -> Expr {
        let compute = |all: &[Operand]| form(all[0].expr.clone(), all[all.len() - 1].expr.clone());
        if operands.iter().all(|operand| operand.shape == Shape::Int) {
            return compute(&operands);
        }
        self.evaluated(operands, at, |_, operands| {
            let check = |body, operand| at.when(operand, Shape::Int, body, None);
            operands.iter().fold(compute(operands), check)
        })
    }

    fn equality(&mut self, operands: Vec<Operand>, at: At) -> Expr {
        let compare = |operands: &[Operand]| {
            at.binary(
                BinaryOp::Eq,
                operands[0].expr.clone(),
                operands[1].expr.clone(),
            )
        };
        let literal = operands
            .iter()
            .position(|operand| operand.shape.tag().is_some());
        match literal {
            None => at.call(
                "heaplang_equal",
                operands.into_iter().map(|operand| operand.expr),
            ),
            Some(_) if operands[0].shape == operands[1].shape => compare(&operands),
            Some(known) => self.evaluated(operands, at, |_, operands| {
                let differs = Some(NOWHERE.literal(Literal::Bool(false)));
                at.when(
                    &operands[1 - known],
                    operands[known].shape,
                    compare(operands),
                    differs,
                )
            }),
        }
    }
}

/// Whether an expression can be moved and repeated at no cost.
fn is_small_value(expr: &Expr) -> bool {
    matches!(expr.kind(), ExprKind::Var(_) | ExprKind::Literal(_))
}
