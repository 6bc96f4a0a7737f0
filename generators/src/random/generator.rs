//! The state of the generator: the open blocks, and what their code may use.

use derive_new::new;
use ficus_machine::Stack;
use ficus_syntax::build::{bind, call, unit, var};
use ficus_syntax::{Expr, Name, Pattern, PatternKind, deep};
use ficus_typechecker::{Scope, Shape, Type};

use super::block::{Ending, Observation, Statement, assemble};
use super::integers::Palette;
use super::journal::Journal;
use super::shapes::needs_annotation;
use super::tape::Tape;

/// What generated code may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects {
    /// It may use references.
    pub heap: bool,
    /// It may fork.
    pub threads: bool,
    /// It may raise effects and handle them itself. Such code has no type.
    pub handlers: bool,
    /// It may `assert`, and so get stuck.
    pub assertions: bool,
}

impl Effects {
    /// The typed effects that this stack handles.
    pub fn of(stack: &Stack) -> Effects {
        Effects {
            heap: stack.has_heap(),
            threads: stack.has_threads(),
            handlers: false,
            assertions: false,
        }
    }
}

/// What the code is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To use the hole and record what it does.
    Context,
    /// To compute, and return what it saw.
    Program,
    /// To be a value of some type.
    Term,
}

pub(super) struct Generator {
    pub tape: Tape,
    pub effects: Effects,
    pub purpose: Purpose,
    /// The terms whose literals are worth trying.
    pub terms: Vec<Expr>,
    pub palette: Palette,
    /// The percentage of operands that are computed in place.
    pub intricacy: usize,
    /// The most statements in a nested block.
    pub size: usize,
    /// Statements and computed operands that may still be generated.
    pub budget: usize,
    /// The `fork`s so far, and how many there may be. Each one multiplies the states.
    pub forks: usize,
    pub most_forks: usize,
    pub has_long_loop: bool,
    /// Attempts at a value that may still be made; a type may have none.
    pub fuel: usize,
    /// The open blocks, outermost first.
    pub frames: Vec<Frame>,
    /// The counter that callbacks share, so that the log shows their order.
    pub clock: Option<Expr>,
    /// Where the log goes when a cell cannot hold it.
    pub journal: Option<Journal>,
    reserved: Scope,
    names: usize,
}

/// An open block.
#[derive(Default)]
pub(super) struct Frame {
    pub statements: Vec<Statement>,
    pub entries: Vec<Entry>,
    /// What it saw and has not yet written to a cell.
    pub seen: Vec<Observation>,
    pub type_variables: Vec<Name>,
    /// The type of its value; `None` for the main block of a context or a program.
    pub result: Option<Type>,
    /// Whether it may run more than once.
    pub repeats: bool,
}

/// Something in scope.
#[derive(Clone, new)]
pub(super) struct Entry {
    pub expr: Expr,
    pub ty: Type,
    /// The odds that a statement uses it.
    pub weight: usize,
    /// A cell that holds a part of the log. It is read, and never written or handed out.
    #[new(default)]
    pub is_record: bool,
}

impl Generator {
    pub(super) fn new(
        mut tape: Tape,
        purpose: Purpose,
        effects: Effects,
        scope: &Scope,
        terms: &[Expr],
        size: usize,
    ) -> Generator {
        let intricacy = match purpose {
            Purpose::Context => tape.among([0, 0, 0, 5, 5, 25]),
            Purpose::Program | Purpose::Term => tape.among([15, 30, 45]),
        };
        let (budget, most_forks) = match purpose {
            Purpose::Context => (tape.between(size, 2 + 3 * size), tape.among([1, 2, 2, 3])),
            Purpose::Program | Purpose::Term => (6 + 6 * size, 2 + size),
        };
        let mut generator = Generator {
            palette: Palette::new(&mut tape, terms),
            tape,
            effects,
            purpose,
            terms: terms.to_vec(),
            intricacy,
            size,
            budget,
            forks: 0,
            most_forks,
            has_long_loop: false,
            fuel: 2_000,
            frames: vec![Frame::default()],
            clock: None,
            journal: None,
            reserved: scope.clone(),
            names: 0,
        };
        for (name, scheme) in scope.values() {
            let ty = scheme.instantiate(Type::int);
            generator.offer(var(name.clone()), &ty);
        }
        generator
    }

    pub(super) fn fresh(&mut self, stem: &str) -> Name {
        loop {
            self.names += 1;
            let name = Name::from(format!("{stem}{}", self.names));
            if self.reserved.values().all(|(taken, _)| *taken != name) {
                return name;
            }
        }
    }

    pub(super) fn fresh_for(&mut self, ty: &Type) -> Name {
        self.fresh(match ty.shape() {
            Shape::Arrow(..) | Shape::Forall(_) => "f",
            Shape::Ref(_) => "r",
            _ => "x",
        })
    }

    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the outermost block is open")
    }

    pub(super) fn emit(&mut self, statement: Statement) {
        self.frame().statements.push(statement);
    }

    /// Takes one from the budget, if there is any.
    pub(super) fn spend(&mut self) -> bool {
        let left = self.budget > 0;
        self.budget = self.budget.saturating_sub(1);
        left
    }

    /// Puts a value in scope. Each expression favours some values and leaves others alone.
    pub(super) fn offer(&mut self, expr: Expr, ty: &Type) {
        let weight = match ty.shape() {
            _ if ty.is_plain() && self.purpose == Purpose::Context => 0,
            Shape::Unit | Shape::Bool | Shape::Int | Shape::Variable(_) => 0,
            Shape::Ref(_) if !self.effects.heap => 0,
            Shape::Arrow(..) | Shape::Forall(_) | Shape::Ref(_) | Shape::Mu(_) => 16,
            Shape::Product(..) | Shape::Sum(..) | Shape::Exists(_) => 8,
        };
        let weight = weight * self.tape.among([4, 4, 4, 8, 0]) / 4 + usize::from(weight > 0);
        self.frame()
            .entries
            .push(Entry::new(expr, ty.clone(), weight));
    }

    /// What is in scope and may be handed out, oldest first.
    pub(super) fn entries(&self) -> impl Iterator<Item = &Entry> {
        let entries = self.frames.iter().flat_map(|frame| &frame.entries);
        entries.filter(|entry| !entry.is_record)
    }

    /// One of the entries that fit, most often the newest.
    pub(super) fn recent(&mut self, fits: impl Fn(&Type) -> bool) -> Option<Entry> {
        let mut fitting: Vec<_> = self
            .entries()
            .filter(|entry| fits(&entry.ty))
            .cloned()
            .collect();
        match fitting.len() > 1 && self.tape.chance(60) {
            true => self.tape.one_of(&fitting).cloned(),
            false => fitting.pop(),
        }
    }

    /// Generates a nested block, whose value `body` gives.
    pub(super) fn block(
        &mut self,
        result: &Type,
        body: impl FnOnce(&mut Generator) -> Expr,
    ) -> Expr {
        let (result, repeats) = (Some(result.clone()), self.frame().repeats);
        self.frames.push(Frame {
            result,
            repeats,
            ..Frame::default()
        });
        let value = deep(|| body(self));
        let statements = std::mem::take(&mut self.frame().statements);
        self.frames.pop();
        assemble(&statements, &Ending::Value(value), |_, _| unit())
    }

    /// Runs `work` in the outermost block that can name `ty`, so that what it declares is shared.
    pub(super) fn outside<T>(&mut self, ty: &Type, work: impl FnOnce(&mut Generator) -> T) -> T {
        let binds = |frame: &Frame| frame.type_variables.iter().any(|name| ty.mentions(name));
        let home = self.frames.iter().rposition(binds).unwrap_or(0);
        let inner = self.frames.split_off(home + 1);
        let result = work(self);
        self.frames.extend(inner);
        result
    }

    /// Emits `let name = value`, with the annotation that the value may need.
    pub(super) fn declare(&mut self, name: Name, value: Expr, ty: &Type) -> Expr {
        let mut pattern: Pattern = bind(name.clone());
        if needs_annotation(ty) {
            pattern = PatternKind::Annotated(pattern, ty.to_type_expr()).into();
        }
        self.emit(Statement::Let(pattern, value));
        var(name)
    }

    /// Gives a value a fresh name, and puts that in scope.
    pub(super) fn introduce(&mut self, stem: &str, value: Expr, ty: &Type) -> Expr {
        let name = self.fresh(stem);
        let variable = self.declare(name, value, ty);
        self.offer(variable.clone(), ty);
        variable
    }

    /// Declares a cell of the log in the main block.
    pub(super) fn record(&mut self, stem: &str, initial: Expr, content: Type) -> Expr {
        let ty = Type::reference(content);
        self.outside(&Type::unit(), |main| {
            let name = main.fresh(stem);
            let expr = main.declare(name, call("ref", [initial]), &ty);
            let entry = Entry {
                is_record: true,
                ..Entry::new(expr.clone(), ty, 2)
            };
            main.frame().entries.push(entry);
            expr
        })
    }
}
