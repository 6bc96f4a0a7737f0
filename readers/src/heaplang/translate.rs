//! HeapLang terms as FicusLang expressions with the same runs.
//!
//! Both evaluate from right to left, so most forms carry over. But HeapLang is stuck in more cases,
//! since its locations are not integers and its `=` is not structural. So operands are checked
//! unless their [`Shape`] is evident. The checks are pure, and add no step that a thread can see.

mod memory;
mod prophecy;

use std::collections::BTreeSet;

use ficus_syntax::build::*;
use ficus_syntax::{
    BinaryOp, Bindings, Builtin, Definition, Diagnostic, Expr, ExprKind, Literal, Name, Pattern,
    PatternKind, Sources, Span, UnaryOp, deep,
};
use itertools::chain;
use rustc_hash::FxHashMap;

use super::names::Names;
use super::runtime::{self, Needs};
use super::term::{Binder, Form, Operator, Program, Sort, Term};
use crate::Host;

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
    Prophecy,
    /// A function whose body is a value once its variables are replaced, so a call is one step.
    ImmediateFunction,
    OtherFunction,
    Unknown,
}

impl Shape {
    fn injected(self) -> Shape {
        self.tag().map_or(Shape::Sum, |_| Shape::UnboxedSum)
    }

    fn may_be_location(self) -> bool {
        matches!(self, Shape::Cell | Shape::Unknown)
    }

    /// Whether it may be a location, or an injection of one.
    fn may_hold_location(self) -> bool {
        self.may_be_location() || matches!(self, Shape::UnboxedSum | Shape::Sum)
    }

    /// What `shape_of` says, if this is the shape of a literal.
    fn tag(self) -> Option<&'static str> {
        match self {
            Shape::Unit => Some("unit"),
            Shape::Bool => Some("bool"),
            Shape::Int => Some("int"),
            Shape::Cell => Some("loc"),
            _ => None,
        }
    }
}

#[derive(Clone)]
struct Operand {
    expr: Expr,
    shape: Shape,
}

impl Operand {
    /// `body` if this operand, which can be repeated, has the shape; else `otherwise` or stuck.
    fn when(&self, shape: Shape, body: Expr, otherwise: Option<Expr>) -> Expr {
        let Some(tag) = shape.tag().filter(|_| self.shape != shape) else {
            return body;
        };
        let expected = (tag_pattern(tag), body);
        let arms = chain([expected], otherwise.map(|other| (wildcard(), other)));
        match_(call("shape_of", [self.expr.clone()]), arms)
    }
}

fn exprs(operands: &[Operand]) -> impl Iterator<Item = Expr> {
    operands.iter().map(|operand| operand.expr.clone())
}

fn tag(name: &str) -> Expr {
    ExprKind::Literal(Literal::Tag(name.into())).into()
}

fn tag_pattern(name: &str) -> Pattern {
    PatternKind::Literal(Literal::Tag(name.into())).into()
}

fn stuck() -> Expr {
    unary(UnaryOp::Assert, boolean(false))
}

/// The span of a node that [`placed`] is to leave without one.
const NOWHERE: Span = Span {
    end: 1,
    ..Span::NONE
};

/// A branch that only a check has, so that it is not reported as the user's unreached code.
fn unwritten(branch: Expr) -> Expr {
    Expr::new(branch.kind().clone(), NOWHERE)
}

/// Gives the place of a term to the nodes that were built for it. Its operands have theirs.
fn placed(expr: &Expr, span: Span) -> Expr {
    let own = match expr.span() {
        Span::NONE => span,
        NOWHERE => Span::NONE,
        _ => return expr.clone(),
    };
    let rebuilt = expr.map_children(|child| placed(child, span));
    Expr::new(rebuilt.kind().clone(), own)
}

pub(super) struct Translator {
    needs: Needs,
    names: Names,
    /// The program's globals come first, each at its index.
    definitions: Vec<(Name, Expr)>,
    /// A HeapLang variable has one name throughout, which keeps its shadowing.
    spellings: FxHashMap<Name, Name>,
    scope: Bindings<Shape>,
    global_shapes: Vec<Shape>,
}

/// An expression whose new nodes have no place yet.
type Translated = (Expr, Shape);

impl Translator {
    /// Translates the globals of a program, which `terms` go on to use. `taken` are the names that
    /// the surrounding FicusLang code uses.
    pub fn of(program: &Program, terms: &[&Term], host: Host, taken: BTreeSet<Name>) -> Translator {
        let allowed = |name: &str| {
            ficus_syntax::is_name(name)
                && Builtin::named(name).is_none()
                && !name.starts_with(runtime::PREFIX)
        };
        let values = program.globals.iter().map(|global| &global.value);
        let all: Vec<&Term> = values.chain(terms.iter().copied()).collect();
        let mut translator = Translator {
            needs: Needs::of(&all, host),
            names: Names::avoiding(taken, allowed),
            definitions: Vec::new(),
            spellings: FxHashMap::default(),
            scope: Bindings::default(),
            global_shapes: Vec::new(),
        };
        for global in &program.globals {
            let name = translator.fresh(&global.name);
            let value = translator.operand(&global.value);
            translator.define(name, value.expr);
            translator.global_shapes.push(value.shape);
        }
        translator
    }

    pub fn fresh(&mut self, wish: &str) -> Name {
        self.names.fresh(wish)
    }

    pub fn define(&mut self, name: Name, value: Expr) {
        self.definitions.push((name, value));
    }

    /// The definitions, after those of the functions that they and `body` call.
    pub fn finish(
        self,
        body: Option<&Expr>,
        sources: &mut Sources,
    ) -> Result<Vec<Definition>, Diagnostic> {
        let values = self.definitions.iter().map(|(_, value)| value);
        let free = values.chain(body).flat_map(Expr::free_variables).collect();
        let mut definitions = self.needs.definitions(free, sources)?;
        for (name, value) in self.definitions {
            let pattern = Pattern::new(PatternKind::Var(name), value.span());
            definitions.push(Definition::Let(pattern, value));
        }
        Ok(definitions)
    }

    pub fn expr(&mut self, term: &Term) -> Expr {
        self.operand(term).expr
    }

    fn operand(&mut self, term: &Term) -> Operand {
        let (expr, shape) = match term.kind() {
            Form::Var(name) => match self.scope.get(name) {
                Some(&shape) => (var(self.spelling(name)), shape),
                None => (stuck(), Shape::Unknown),
            },
            Form::Unit => (unit(), Shape::Unit),
            Form::Poison => (tag("poison"), Shape::Unknown),
            Form::Bool(truth) => (boolean(*truth), Shape::Bool),
            Form::Int(number) => (int(number.clone()), Shape::Int),
            Form::Global(index) => (
                var(self.definitions[*index].0.clone()),
                self.global_shapes[*index],
            ),
            Form::Hole => (hole(), Shape::Unknown),
            Form::Rec(sort, name, parameter, body) => {
                deep(|| self.function(*sort, name, parameter, body))
            }
            Form::Op(operator, operands) => deep(|| self.operation(*operator, operands)),
        };
        let expr = placed(&expr, term.span());
        Operand { expr, shape }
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
    fn abstraction(&mut self, binder: &Binder, shape: Shape, body: &Term) -> (Pattern, Operand) {
        let name = binder.as_ref().map(|name| self.spelling(name));
        let body = self.under(binder, shape, |this| this.operand(body));
        (name.map_or_else(wildcard, bind), body)
    }

    fn function(
        &mut self,
        sort: Sort,
        name: &Binder,
        parameter: &Binder,
        body: &Term,
    ) -> Translated {
        let shape = match body.kind().substitutes_to_value() {
            true => Shape::ImmediateFunction,
            false => Shape::OtherFunction,
        };
        // The function is substituted first, so it hides a parameter of its own name.
        let parameter = if parameter == name { &None } else { parameter };
        let outside = (sort == Sort::Val).then(|| std::mem::take(&mut self.scope));
        let (parameter, body) = self.under(name, shape, |this| {
            this.abstraction(parameter, Shape::Unknown, body)
        });
        if let Some(outside) = outside {
            self.scope = outside;
        }
        let name = name.as_ref().map(|name| self.spelling(name));
        (ExprKind::Fun(name, parameter, body.expr).into(), shape)
    }

    fn operands(&mut self, terms: &[Term]) -> Vec<Operand> {
        terms.iter().map(|term| self.operand(term)).collect()
    }

    /// Evaluates `operands` from the right, then what `build` makes of their values.
    fn evaluated(
        &mut self,
        mut operands: Vec<Operand>,
        build: impl FnOnce(&mut Self, &[Operand]) -> Expr,
    ) -> Expr {
        let mut bindings = Vec::new();
        for operand in &mut operands {
            if !is_small_value(&operand.expr) {
                let name = self.fresh("it");
                let bound = std::mem::replace(&mut operand.expr, var(name.clone()));
                bindings.push((bind(name), bound));
            }
        }
        let body = build(self, &operands);
        bindings
            .into_iter()
            .fold(body, |body, (name, bound)| let_(name, bound, body))
    }

    fn operation(&mut self, operator: Operator, terms: &[Term]) -> Translated {
        use Operator::{App, Case, CmpXchg, Resolve, Snd};
        match (operator, terms) {
            (App, [function, bound]) if let Some((binder, body)) = function.kind().as_lambda() => {
                self.binding(binder, bound, body)
            }
            (Case, [sum, left, right]) => self.case(sum, left, right),
            (Resolve, _) => (self.resolve(terms, &[]), Shape::Unknown),
            (Snd, [pair]) if let Some(terms) = pair.kind().operands_of(CmpXchg) => {
                self.compare_and_set(terms)
            }
            _ => {
                let operands = self.operands(terms);
                self.primitive(operator, operands)
            }
        }
    }

    fn primitive(&mut self, operator: Operator, operands: Vec<Operand>) -> Translated {
        use BinaryOp::{Add, Div, Le, Lt, Mod, Mul, Sub};
        use Operator::*;
        let nth = |index: usize| operands[index].expr.clone();
        let given_to = |function| call(function, exprs(&operands));
        let infix = |operator| move |a, b| binary(operator, a, b);
        let negated = |a| unary(UnaryOp::Neg, a);
        let shift = |a, b| call("heaplang_shift", [a, b]);
        match operator {
            App => (apply(nth(0), nth(1)), Shape::Unknown),
            If if operands[1].shape == operands[2].shape => {
                (if_(nth(0), nth(1), nth(2)), operands[1].shape)
            }
            If => (if_(nth(0), nth(1), nth(2)), Shape::Unknown),
            Pair | PairV => (pair(nth(0), nth(1)), Shape::Unknown),
            Fst => (call("fst", [self.as_pair(nth(0))]), Shape::Unknown),
            Snd => (call("snd", [self.as_pair(nth(0))]), Shape::Unknown),
            InjL | InjLV => (given_to("inl"), operands[0].shape.injected()),
            InjR | InjRV => (given_to("inr"), operands[0].shape.injected()),
            Fork => (unary(UnaryOp::Fork, nth(0)), Shape::Unit),
            NewProph => (self.new_prophecy(), Shape::Prophecy),
            NegOp if operands[0].shape == Shape::Bool => (given_to("not"), Shape::Bool),
            NegOp => (given_to("heaplang_negate"), Shape::Unknown),
            AndOp => (given_to("heaplang_and"), Shape::Unknown),
            OrOp => (given_to("heaplang_or"), Shape::Unknown),
            XorOp => (given_to("heaplang_xor"), Shape::Unknown),
            EqOp => (self.equality(operands), Shape::Bool),
            LeOp => (self.order(operands, Le), Shape::Bool),
            LtOp => (self.order(operands, Lt), Shape::Bool),
            PlusOp => (self.checked(operands, infix(Add)), Shape::Int),
            MinusOp => (self.checked(operands, infix(Sub)), Shape::Int),
            MultOp => (self.checked(operands, infix(Mul)), Shape::Int),
            QuotOp => (self.checked(operands, infix(Div)), Shape::Int),
            RemOp => (self.checked(operands, infix(Mod)), Shape::Int),
            MinusUnOp => (self.checked(operands, |a, _| negated(a)), Shape::Int),
            ShiftLOp => (self.checked(operands, shift), Shape::Int),
            ShiftROp => (
                self.checked(operands, |a, b| shift(a, negated(b))),
                Shape::Int,
            ),
            AllocN => self.allocate(operands),
            OffsetOp => (self.offset(operands), Shape::Unknown),
            Store | Free => (self.memory(operator, operands, None), Shape::Unit),
            FAA => (self.memory(operator, operands, None), Shape::Int),
            Load | CmpXchg | Xchg => (self.memory(operator, operands, None), Shape::Unknown),
            Case | Resolve => unreachable!("not all of their operands are evaluated"),
        }
    }

    /// The operand of a projection, which must not open a pointer or a prophecy.
    fn as_pair(&self, operand: Expr) -> Expr {
        match self.needs.offsets || self.needs.prophecies {
            true => call("heaplang_opaque", [operand]),
            false => operand,
        }
    }

    fn binding(&mut self, binder: &Binder, bound: &Term, body: &Term) -> Translated {
        let bound = self.operand(bound);
        let (pattern, body) = self.abstraction(binder, bound.shape, body);
        let expr = match binder {
            Some(_) => let_(pattern, bound.expr, body.expr),
            None => seq(bound.expr, body.expr),
        };
        (expr, body.shape)
    }

    fn case(&mut self, sum: &Term, left: &Term, right: &Term) -> Translated {
        let sum = self.expr(sum);
        let arms = [
            self.arm(PatternKind::Inl, left),
            self.arm(PatternKind::Inr, right),
        ];
        (match_(sum, arms), Shape::Unknown)
    }

    /// An arm of `Case` is a function of what the injection carries.
    fn arm(&mut self, side: fn(Pattern) -> PatternKind, arm: &Term) -> (Pattern, Expr) {
        if let Some((binder, body)) = arm.kind().as_lambda() {
            let (pattern, body) = self.abstraction(binder, Shape::Unknown, body);
            return (side(pattern).into(), body.expr);
        }
        let name = self.fresh("it");
        let body = apply(self.expr(arm), var(name.clone()));
        (side(bind(name)).into(), body)
    }

    /// Orders two integers, or two locations.
    fn order(&mut self, operands: Vec<Operand>, order: BinaryOp) -> Expr {
        if !operands.iter().all(|each| each.shape.may_be_location()) {
            return self.checked(operands, |a, b| binary(order, a, b));
        }
        self.evaluated(operands, |_, both| {
            let integers = binary(order, both[0].expr.clone(), both[1].expr.clone());
            let locations = binary(order, call("heaplang_distance", exprs(both)), int(0));
            let integers = both[0].when(Shape::Int, integers, None);
            both[1].when(Shape::Int, integers, Some(unwritten(locations)))
        })
    }

    /// `form` of the first operand and the last, which is stuck unless they are integers.
    fn checked(&mut self, operands: Vec<Operand>, form: impl Fn(Expr, Expr) -> Expr) -> Expr {
        let compute = |all: &[Operand]| form(all[0].expr.clone(), all[all.len() - 1].expr.clone());
        if operands.iter().all(|operand| operand.shape == Shape::Int) {
            return compute(&operands);
        }
        self.evaluated(operands, |_, operands| {
            let check = |body, operand: &Operand| operand.when(Shape::Int, body, None);
            operands.iter().fold(compute(operands), check)
        })
    }

    fn equality(&mut self, operands: Vec<Operand>) -> Expr {
        let compare =
            |both: &[Operand]| binary(BinaryOp::Eq, both[0].expr.clone(), both[1].expr.clone());
        if self.needs.offsets && operands.iter().all(|each| each.shape.may_hold_location()) {
            return self.evaluated(operands, |_, both| {
                let decided = call("heaplang_check_comparable", exprs(both));
                seq(decided, call("heaplang_equal", exprs(both)))
            });
        }
        match operands.iter().position(|each| each.shape.tag().is_some()) {
            None => call("heaplang_equal", exprs(&operands)),
            Some(_) if operands[0].shape == operands[1].shape => compare(&operands),
            Some(known) => self.evaluated(operands, |_, both| {
                let differs = Some(unwritten(boolean(false)));
                both[1 - known].when(both[known].shape, compare(both), differs)
            }),
        }
    }
}

/// Whether an expression can be moved and repeated at no cost.
fn is_small_value(expr: &Expr) -> bool {
    matches!(expr.kind(), ExprKind::Var(_) | ExprKind::Literal(_))
}
