//! Writes the client that plays a layout, with some of its checks.

use std::collections::BTreeSet;

use ficus_machine::{Access, Source};
use ficus_syntax::build::{
    annotated, apply, binary, bind, boolean, call, fun, hole, if_, int, let_, match_, named_type,
    none, pair, unary, unit, var, wildcard,
};
use ficus_syntax::{Alias, BinaryOp, Expr, ExprKind, Name, PatternKind, UnaryOp, deep};
use ficus_typechecker::Type;

use super::layout::{Layout, MAIN, Statement};
use super::lines::{self, Line, diverge};
use crate::interaction::game::Play;
use crate::interaction::position::{Move, Sample};
use crate::interaction::types::{Form, Types, variable_name};

/// Something that a client may insist on. Moves are named by their index in the play.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    /// This callback is called no more often than in the play.
    Count(u32),
    /// At this move: the term gave the same part of a value, or this earlier output has happened.
    At(usize, Aspect),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Aspect {
    After(usize),
    Part(usize, u32),
}

pub struct Writer<'a> {
    pub(super) play: &'a Play<'a>,
    pub(super) types: &'a Types,
    /// The form of each held value's type, then of each callback's.
    pub(super) forms: &'a [Form],
    layout: &'a Layout,
    /// None for all.
    kept: Option<&'a BTreeSet<Check>>,
    /// Every check that the client could make.
    pub offered: BTreeSet<Check>,
    /// What the last pass found: the held values that are used, those that are used out of scope
    /// and so kept in a cell, and the outputs that are waited for.
    pub(super) used: BTreeSet<u32>,
    saved: BTreeSet<u32>,
    /// The callbacks that look at their argument.
    read_parameters: BTreeSet<u32>,
    flags: BTreeSet<usize>,
    in_scope: Vec<u32>,
    /// The cells and counters at the top of the program.
    globals: Vec<Line>,
    global_cells: BTreeSet<u32>,
}

impl<'a> Writer<'a> {
    pub fn new(
        play: &'a Play<'a>,
        (types, forms): (&'a Types, &'a [Form]),
        layout: &'a Layout,
        kept: Option<&'a BTreeSet<Check>>,
    ) -> Self {
        Writer {
            play,
            types,
            forms,
            layout,
            kept,
            offered: BTreeSet::new(),
            used: BTreeSet::new(),
            saved: BTreeSet::new(),
            read_parameters: BTreeSet::new(),
            flags: BTreeSet::new(),
            in_scope: Vec::new(),
            globals: Vec::new(),
            global_cells: BTreeSet::new(),
        }
    }

    /// The first pass finds what is used, the second what is out of scope, and the third is right.
    pub fn client(&mut self) -> Expr {
        self.pass();
        self.saved.clear();
        self.pass();
        lines::test(self.pass())
    }

    fn pass(&mut self) -> Vec<Line> {
        self.global_cells.clear();
        let (mut body, _) = self.block(MAIN);
        self.wait(self.play.moves.len(), &mut body);
        let flags = self
            .flags
            .iter()
            .map(|&output| Line::Let(bind(flag(output)), call("ref", [boolean(false)])));
        let mut all = std::mem::take(&mut self.globals);
        all.extend(flags);
        self.declare_saved(None, &mut all);
        all.append(&mut body);
        all
    }

    pub(super) fn keeps(&mut self, check: Check) -> bool {
        self.offered.insert(check);
        self.kept.is_none_or(|kept| kept.contains(&check))
    }

    /// The lines of a block after its parameter, and its answer if it gives one.
    fn block(&mut self, index: usize) -> (Vec<Line>, Option<Expr>) {
        let scope = self.in_scope.len();
        let block = &self.layout.blocks[index];
        let (mut lines, mut answer) = (Vec::new(), None);
        if let Some(entry) = block.entry
            && let Move::Output {
                source: Source::Callback(callback),
                ..
            } = *self.play.moves[entry]
        {
            if self.inspect(entry, var(parameter(callback)), &mut lines) {
                self.read_parameters.insert(callback);
            }
            self.raise_early(entry, &mut lines);
        }
        for &statement in &block.statements {
            match statement {
                Statement::Cells(made) => self.cells(made, &mut lines),
                Statement::Fork(child) => {
                    let (inner, _) = deep(|| self.block(child));
                    lines.push(Line::Do(unary(
                        UnaryOp::Fork,
                        lines::block(inner, unit(), true),
                    )));
                }
                Statement::Make(made) => {
                    self.wait(made, &mut lines);
                    if made > 0
                        && self.flags.contains(&(made - 1))
                        && self.layout.raises_late(made - 1)
                    {
                        lines.push(Line::Raise(var(flag(made - 1))));
                    }
                    let action = self.action(self.play.moves[made]);
                    match (self.play.moves[made], self.layout.endings[made]) {
                        (Move::Answer { .. }, _) => answer = Some(action),
                        (_, Some(output)) => {
                            if !self.inspect(output, action.clone(), &mut lines) {
                                lines.push(Line::Do(action));
                            }
                            self.raise_early(output, &mut lines);
                        }
                        (_, None) => lines.push(Line::Do(action)),
                    }
                }
            }
        }
        self.in_scope.truncate(scope);
        (lines, answer)
    }

    fn raise_early(&mut self, output: usize, lines: &mut Vec<Line>) {
        if self.flags.contains(&output) && !self.layout.raises_late(output) {
            lines.push(Line::Raise(var(flag(output))));
        }
    }

    fn wait(&mut self, made: usize, lines: &mut Vec<Line>) {
        for &output in self.layout.waits[made].iter().rev() {
            if self.keeps(Check::At(made, Aspect::After(output))) {
                self.flags.insert(output);
                lines.push(Line::Require(unary(UnaryOp::Load, var(flag(output)))));
            }
        }
    }

    fn action(&mut self, made: &Move) -> Expr {
        let mut given: Vec<Expr> = made
            .given()
            .iter()
            .map(|sample| self.value(sample))
            .collect();
        match made {
            Move::Call { function: 0, .. } => hole(),
            Move::Call {
                function,
                arguments,
                ..
            } => {
                let each = |function, (sample, argument): (&Sample, Expr)| match sample {
                    Sample::Instance => ExprKind::TypeApply(function, named_type("int", [])).into(),
                    _ => apply(function, argument),
                };
                arguments.iter().zip(given).fold(self.held(*function), each)
            }
            Move::Access {
                access: Access::Load,
                ..
            } => unary(UnaryOp::Load, given.remove(0)),
            Move::Access {
                access: Access::Store,
                ..
            } => binary(BinaryOp::Store, given.remove(0), given.remove(0)),
            Move::Access {
                access: Access::Cas,
                ..
            } => call("cas", given),
            Move::Access {
                access: Access::Faa,
                ..
            } => call("faa", given),
            Move::Answer { .. } | Move::Output { .. } => given.remove(0),
        }
    }

    pub(super) fn value(&mut self, sample: &Sample) -> Expr {
        deep(|| match sample {
            Sample::Unit | Sample::Instance => unit(),
            Sample::Bool(truth) => boolean(*truth),
            Sample::Int(number) => int(number.clone()),
            Sample::Pair(first, second) => pair(self.value(first), self.value(second)),
            Sample::Inl(inner) if **inner == Sample::Unit => none(),
            Sample::Inl(inner) => call("inl", [self.value(inner)]),
            Sample::Inr(inner) => call("inr", [self.value(inner)]),
            Sample::Some(inner) => call("Some", [self.value(inner)]),
            Sample::List(items) => {
                ExprKind::List(items.iter().map(|item| self.value(item)).collect()).into()
            }
            Sample::Fold(inner) => unary(UnaryOp::Fold, self.value(inner)),
            Sample::Pack(_, inner) => {
                ExprKind::Pack(Some(named_type("int", [])), self.value(inner)).into()
            }
            Sample::Data(inner) => self.value(inner),
            Sample::Held(held) | Sample::New(held) | Sample::NewCell(held, _) => self.held(*held),
            Sample::Callback(callback) => self.callback(*callback),
        })
    }

    /// Makes the new cells of a move, at the top of the program if their contents allow.
    fn cells(&mut self, made: usize, lines: &mut Vec<Line>) {
        for part in self.play.moves[made].given().iter().flat_map(Sample::all) {
            let Sample::NewCell(held, content) = part else {
                continue;
            };
            let ty = self.play.end.held[*held as usize].ty;
            let is_closed = content.all().into_iter().all(|part| match part {
                Sample::Held(inner) | Sample::NewCell(inner, _) => {
                    self.global_cells.contains(inner)
                }
                _ => !matches!(part, Sample::Callback(_)),
            });
            let mut cell = call("ref", [self.value(content)]);
            if !matches!(
                **content,
                Sample::Unit
                    | Sample::Bool(_)
                    | Sample::Int(_)
                    | Sample::Held(_)
                    | Sample::NewCell(..)
            ) {
                cell = annotated(cell, self.types.get(ty).to_type_expr());
            }
            let line = Line::Let(bind(self.name(*held)), cell);
            if is_closed
                && self
                    .types
                    .youngest_variable(ty, self.play.end.variables)
                    .is_none()
            {
                self.global_cells.insert(*held);
                self.globals.push(line);
            } else {
                lines.push(line);
                self.bring_into_scope(*held, lines);
            }
        }
    }

    fn callback(&mut self, callback: u32) -> Expr {
        let argument = parameter(callback);
        let is_polymorphic =
            self.forms[self.play.end.held.len() + callback as usize] == Form::Forall;
        // Each body with the number of calls up to its last.
        let mut bodies: Vec<(Expr, usize)> = Vec::new();
        for (index, &run) in self.layout.runs[callback as usize].iter().enumerate() {
            let body = self.run(run, &argument);
            bodies.pop_if(|(last, _)| last.alpha_eq(&body));
            bodies.push((body, index + 1));
        }
        if bodies.is_empty() || self.keeps(Check::Count(callback)) {
            bodies.push((diverge(), usize::MAX));
        }
        let (mut body, _) = bodies.pop().expect("there is at least one");
        if !bodies.is_empty() {
            let counter = format!("calls{callback}");
            self.globals
                .push(Line::Let(bind(&*counter), call("ref", [int(0)])));
            let (count, is_named) = (call("faa", [var(counter), int(1)]), bodies.len() > 1);
            for (index, (earlier, end)) in bodies.iter().enumerate().rev() {
                let number = if is_named { var("n") } else { count.clone() };
                let start = index.checked_sub(1).map_or(0, |before| bodies[before].1);
                let (op, bound) = if start + 1 == *end {
                    (BinaryOp::Eq, start)
                } else {
                    (BinaryOp::Lt, *end)
                };
                body = if_(binary(op, number, int(bound)), earlier.clone(), body);
            }
            if is_named {
                body = let_(bind("n"), count, body);
            }
        }
        match is_polymorphic {
            true => ExprKind::TypeFun(argument, body).into(),
            false if self.read_parameters.contains(&callback) => fun(bind(argument), body),
            false => fun(wildcard(), body),
        }
    }

    /// One run of a callback.
    fn run(&mut self, block: usize, argument: &Name) -> Expr {
        let mut lines = Vec::new();
        let entry = self.layout.blocks[block]
            .entry
            .map(|entry| self.play.moves[entry]);
        if let Some(&Move::Output {
            opened: Some(variable),
            ..
        }) = entry
            && self
                .saved
                .iter()
                .any(|&held| self.home_of(held) == Some(variable))
        {
            let body = named_type(argument.clone(), []);
            lines.push(Line::Alias(Alias {
                name: variable_name(variable),
                parameters: Vec::new(),
                body,
            }));
            self.declare_saved(Some(variable), &mut lines);
        }
        let (mut rest, answer) = self.block(block);
        lines.append(&mut rest);
        lines::block(lines, answer.unwrap_or_else(diverge), false)
    }

    pub(super) fn name(&self, held: u32) -> Name {
        let stem = match self.forms[held as usize] {
            Form::Ref(_) => "r",
            Form::Abstract => "x",
            _ => "f",
        };
        format!("{stem}{held}").into()
    }

    pub(super) fn held(&mut self, held: u32) -> Expr {
        self.used.insert(held);
        if self.in_scope.contains(&held) || self.global_cells.contains(&held) {
            return var(self.name(held));
        }
        self.saved.insert(held);
        let arms = [
            (PatternKind::Some(bind("it")).into(), var("it")),
            (wildcard(), diverge()),
        ];
        match_(unary(UnaryOp::Load, var(format!("saved{held}"))), arms)
    }

    pub(super) fn bring_into_scope(&mut self, held: u32, lines: &mut Vec<Line>) {
        self.in_scope.push(held);
        if self.saved.contains(&held) {
            let value = call("Some", [var(self.name(held))]);
            lines.push(Line::Do(binary(
                BinaryOp::Store,
                var(format!("saved{held}")),
                value,
            )));
        }
    }

    /// Declares the cells that can stand no further out than the binder of this abstract type.
    pub(super) fn declare_saved(&self, variable: Option<u32>, lines: &mut Vec<Line>) {
        for &held in self
            .saved
            .iter()
            .filter(|&&held| self.home_of(held) == variable)
        {
            let ty = self.types.get(self.play.end.held[held as usize].ty).clone();
            let empty = annotated(none(), Type::option(ty).to_type_expr());
            lines.push(Line::Let(
                bind(format!("saved{held}")),
                call("ref", [empty]),
            ));
        }
    }

    fn home_of(&self, held: u32) -> Option<u32> {
        self.types.youngest_variable(
            self.play.end.held[held as usize].ty,
            self.play.end.variables,
        )
    }
}

fn flag(output: usize) -> String {
    format!("seen{output}")
}

fn parameter(callback: u32) -> Name {
    format!("arg{callback}").into()
}
