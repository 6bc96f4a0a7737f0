//! Writes a program as FicusLang. `runtime.fl` says how values are laid out.
//!
//! An exception is a result, `(#raise, exception)`, which each caller passes on. No value of OCaml's
//! looks like that, and the flow says which calls can give one. Handlers of effects would do, but
//! each access to the heap would have to pass through them, and the prover has no rules for them.

mod control;
mod function;
mod memory;
mod operator;

use std::collections::BTreeSet;

use ficus_syntax::build::{bind, call, int, let_, match_, pair, seq, tuple, unit, var, wildcard};
use ficus_syntax::{Builtin, Expr, ExprKind, Literal, Name, Pattern, PatternKind, Span, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Flow;
use super::layout::Layout;
use super::program::{Atom, Body, Op, Program, Var};
use super::refusal;

/// The variable that holds the running domain.
const DOMAIN: &str = "_domain";
/// Larger integers are masks and hashes, which a search should not try as arguments.
const LARGEST_SUGGESTED: u64 = 1 << 12;

/// The program's results as a tuple, each under its name if it has one.
pub(super) fn emit(flow: &Flow, layout: &Layout, names: &[Option<Name>]) -> Expr {
    let program = flow.program;
    let mut emitter = Emitter {
        program,
        flow,
        layout,
        used: FxHashSet::default(),
        aliases: FxHashMap::default(),
        jumps: FxHashSet::default(),
    };
    let results = program.results.iter().zip(names);
    let named = Vec::from_iter(results.filter_map(|(&atom, name)| Some((atom, name.clone()?))));
    let mut whole = tuple(named.iter().map(|(_, name)| var(name.clone())));
    for (atom, name) in named.into_iter().rev() {
        whole = let_(bind(name), emitter.atom(atom, Span::NONE), whole);
    }
    for &statement in program.main.statements.iter().rev() {
        if !flow.is_reached(statement) {
            whole = refusal::fault(refusal::UNREACHABLE);
            continue;
        }
        if statement == program.main_domain && layout.uses_domains {
            whole = let_(bind(DOMAIN), emitter.variable(statement), whole);
        }
        whole = emitter.top_level(statement, whole);
    }
    whole
}

struct Emitter<'a> {
    program: &'a Program,
    flow: &'a Flow<'a>,
    layout: &'a Layout,
    /// Code is written backward, so a variable's uses are known before its statement is written.
    used: FxHashSet<Var>,
    /// What stands for a function inside its recursive group.
    aliases: FxHashMap<Var, Expr>,
    /// The `Catch`es whose handlers are functions, which their exits call.
    jumps: FxHashSet<Var>,
}

/// Code, and the results other than values that it can give.
struct Emitted {
    expr: Expr,
    escapes: BTreeSet<Escape>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Escape {
    Raise,
    /// To the handler of this `Catch`.
    Exit(Var),
}

impl Escape {
    fn tag(self) -> Literal {
        Literal::Tag(match self {
            Escape::Raise => "raise".into(),
            Escape::Exit(catch) => format!("exit{catch}").into(),
        })
    }

    fn with(self, payload: Expr) -> Emitted {
        Emitted {
            expr: pair(ExprKind::Literal(self.tag()).into(), payload),
            escapes: BTreeSet::from([self]),
        }
    }

    fn pattern(self, payload: Pattern) -> Pattern {
        PatternKind::Pair(PatternKind::Literal(self.tag()).into(), payload).into()
    }
}

impl From<Expr> for Emitted {
    fn from(expr: Expr) -> Emitted {
        let escapes = BTreeSet::new();
        Emitted { expr, escapes }
    }
}

impl Emitted {
    /// Goes on with `rest` unless this escapes.
    fn then(self, name: Name, mut rest: Emitted) -> Emitted {
        if !self.escapes.is_empty() {
            let escapes = self.escapes.iter();
            let passed = escapes.map(|escape| (escape.pattern(wildcard()), var(name.clone())));
            let arms = passed.chain([(wildcard(), unplaced(rest.expr))]);
            rest.expr = match_(var(name.clone()), arms);
            rest.escapes.extend(self.escapes);
        }
        rest.expr = let_(bind(name), self.expr, rest.expr);
        rest
    }
}

impl Emitter<'_> {
    /// The top of a term stays a chain of `let`s, so that its operations keep their names.
    fn top_level(&mut self, statement: Var, rest: Expr) -> Expr {
        if let Op::Recursive(members) = &self.program.statements[statement].op {
            return self.recursive(statement, members, rest);
        }
        if self.is_needless(statement) {
            return rest;
        }
        let Emitted { mut expr, escapes } = self.statement(statement);
        if !escapes.is_empty() {
            let span = self.program.statements[statement].span;
            let refused = seq(unit(), at(refusal::fault(refusal::RAISES_AT_START), span));
            let arms = [
                (Escape::Raise.pattern(wildcard()), refused),
                (bind("_value"), var("_value")),
            ];
            expr = match_(expr, arms);
        }
        let_(bind(self.name(statement)), expr, rest)
    }

    fn body(&mut self, body: &Body) -> Emitted {
        let reached = body.statements.iter().copied();
        let mut reached = Vec::from_iter(reached.take_while(|&var| self.flow.is_reached(var)));
        let Some(last) = reached.pop() else {
            return refusal::fault(refusal::UNREACHABLE).into();
        };
        let mut rest = deep(|| self.statement(last));
        for statement in reached.into_iter().rev() {
            if let Op::Recursive(members) = &self.program.statements[statement].op {
                rest.expr = self.recursive(statement, members, rest.expr);
            } else if !self.is_needless(statement) {
                rest = deep(|| self.statement(statement)).then(self.name(statement), rest);
            }
        }
        rest
    }

    /// A body whose place is the one that a report of unreached code gives.
    fn branch(&mut self, body: &Body) -> Emitted {
        let Emitted { expr, escapes } = self.body(body);
        let expr = match body.span {
            Some(span) if expr.span() == Span::NONE && !is_literal(&expr) => at(expr, span),
            Some(span) => at(seq(unit(), expr), span),
            None => unplaced(expr),
        };
        Emitted { expr, escapes }
    }

    fn is_needless(&self, statement: Var) -> bool {
        let is_pure = match self.program.statements[statement].op {
            Op::Get(block, index @ Atom::Int(_)) => {
                let mut sites = self.flow.sites(block).map(|site| &self.program.sites[site]);
                sites.all(|site| site.kind != super::lambda::BlockKind::Array)
                    && self.cells_at(block, index) == Some(false)
            }
            Op::Atom(_)
            | Op::Function(_)
            | Op::Callable(..)
            | Op::Make(..)
            | Op::Arithmetic(..)
            | Op::Export(..)
            | Op::Import(..)
            | Op::CurrentDomain => true,
            _ => false,
        };
        is_pure && self.flow.has_value(statement) && !self.used.contains(&statement)
    }

    fn statement(&mut self, statement: Var) -> Emitted {
        let (op, span) = {
            let whole = &self.program.statements[statement];
            (&whole.op, whole.span)
        };
        let expr = match op {
            Op::Parameter | Op::Recursive(_) => int(0),
            Op::Atom(atom) | Op::Export(_, atom) | Op::Import(_, atom) => {
                self.atom(*atom, Span::NONE)
            }
            Op::Function(function) => self.function(*function),
            Op::Callable(parameters, body) => self.callable(parameters, body),
            Op::Apply(function, steps) => return self.apply(*function, steps, span),
            Op::Make(site, atoms) => self.make(statement, *site, atoms),
            Op::Gather(site, list) => self.gather(*site, *list, span),
            Op::Get(block, index) => self.get(*block, *index, span),
            Op::Set(block, index, value) => self.set(*block, *index, *value, span),
            Op::Exchange(cell, value) => self.exchange(*cell, *value, span),
            Op::CompareExchange(cell, before, after) => call(
                "fst",
                [self.atomically("cmpxchg", *cell, &[*before, *after], span)],
            ),
            Op::FetchAndAdd(cell, step) => self.atomically("_faa", *cell, &[*step], span),
            Op::Arithmetic(operator, bits, left, right) => {
                self.arithmetic(*operator, *bits, [*left, *right], span)
            }
            Op::Size(block) => self.runtime("size", &[*block], span),
            Op::Tag(value) => self.runtime("tag", &[*value], span),
            Op::Foreign(name, atoms) => self.runtime(name, atoms, span),
            Op::CurrentDomain => var(DOMAIN),
            Op::InDomain(domain, body) => {
                let mut inside = self.body(body);
                inside.expr = let_(bind(DOMAIN), self.atom(*domain, span), inside.expr);
                return inside;
            }
            Op::Refuse(name) => at(refusal::fault(name), span),
            Op::Raise(exception) => return Escape::Raise.with(self.atom(*exception, span)),
            Op::If(test, yes, no) => return self.conditional(*test, [yes, no], span),
            Op::Switch(value, arms) => return self.switch(*value, arms, span),
            Op::Catch(body, parameters, handler) => {
                return self.catch(statement, body, parameters, handler);
            }
            Op::Exit(catch, arguments) => return self.exit(*catch, arguments, span),
            Op::Try(body, caught, handler) => {
                let body = self.body(body);
                return self.handle(body, Escape::Raise, &[*caught], handler);
            }
        };
        expr.into()
    }

    fn runtime(&mut self, name: &str, atoms: &[Atom], span: Span) -> Expr {
        let arguments = Vec::from_iter(atoms.iter().map(|&atom| self.atom(atom, Span::NONE)));
        let called = call(format!("_{name}"), arguments);
        match span == Span::NONE {
            true => called,
            false => with_frame(at(called, span)),
        }
    }

    /// A search suggests as arguments only the integers that have a place.
    fn atom(&mut self, atom: Atom, span: Span) -> Expr {
        match atom {
            Atom::Var(variable) => self.variable(variable),
            Atom::Int(number) if number.unsigned_abs() > LARGEST_SUGGESTED => int(number),
            Atom::Int(number) => at(int(number), span),
        }
    }

    fn variable(&mut self, variable: Var) -> Expr {
        self.used.insert(variable);
        let alias = self.aliases.get(&variable).cloned();
        alias.unwrap_or_else(|| var(self.name(variable)))
    }

    fn name(&self, variable: Var) -> Name {
        let written = self.program.statements[variable].name.as_deref();
        format!("{}'{variable}", written.and_then(usable).unwrap_or("v")).into()
    }
}

/// The name, if FicusLang can bind it and that hides nothing which translated code needs.
pub(super) fn usable(name: &str) -> Option<&str> {
    let is_plain = name
        .chars()
        .all(|it| it.is_ascii_alphanumeric() || it == '_');
    let is_free = !name.starts_with('_') && Builtin::named(name).is_none();
    (is_plain && is_free && ficus_syntax::is_name(name)).then_some(name)
}

fn at(expr: Expr, span: Span) -> Expr {
    Expr::new(expr.kind().clone(), span)
}

fn is_literal(expr: &Expr) -> bool {
    matches!(expr.kind(), ExprKind::Literal(_))
}

/// The same code, as a branch that no report names.
fn unplaced(expr: Expr) -> Expr {
    match expr.span() == Span::NONE {
        true => expr,
        false => seq(unit(), expr),
    }
}

/// A call that is not a tail call, so that a schedule can give its place for the steps inside it.
fn with_frame(call: Expr) -> Expr {
    let_(bind("_value"), call, var("_value"))
}
