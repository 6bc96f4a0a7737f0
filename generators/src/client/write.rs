//! Writes the client that plays a layout, with some of its checks.

use std::collections::BTreeSet;

use ficus_game::{Move, Play, Value, variable_name};
use ficus_machine::Access;
use ficus_syntax::build::{
    annotated, apply, binary, bind, boolean, call, fun, hole, if_, int, let_, match_, named_type,
    pair, rec, seq, unary, unit, unit_pattern, var, wildcard,
};
use ficus_syntax::{Alias, BinaryOp, Expr, ExprKind, Name, PatternKind, TypeExpr, UnaryOp, deep};
use ficus_typechecker::{Shape, Type};

use super::layout::{Layout, MAIN, MainRole, Statement};
use super::lines::{self, Line};
use super::scopes::{Scopes, value_cell};
use crate::edit::{diverge, load, some, store};
use crate::literal::{inject_left, simplest};

/// The flag that a main thread which watches waits for.
const FINISHED: &str = "finished";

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

/// What a thread or a callback does where a run leaves the play.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    /// It gets stuck or loops, so that the run has no outcome.
    Insisting,
    /// It returns, and so does a callback that the play leaves open.
    Answering,
    /// It returns, but a callback that the play leaves open does not.
    Parking,
}

pub struct Writer<'a> {
    pub(super) play: &'a Play<'a>,
    layout: &'a Layout,
    manner: Manner,
    /// None for all.
    kept: Option<&'a BTreeSet<Check>>,
    /// Every check that the client could make.
    offered: BTreeSet<Check>,
    /// What the last pass found: the held values that are used, those that are used out of scope,
    /// and the outputs that are waited for.
    pub(super) used: BTreeSet<u32>,
    pub(super) scopes: Scopes<'a>,
    /// The callbacks that look at their argument.
    read_parameters: BTreeSet<u32>,
    flags: BTreeSet<usize>,
    in_scope: Vec<u32>,
    /// The cells and counters at the top of the program.
    globals: Vec<Line>,
    global_cells: BTreeSet<u32>,
}

/// The client that makes the `kept` checks, or else all; and every check that it could make.
pub fn client(
    play: &Play,
    layout: &Layout,
    manner: Manner,
    kept: Option<&BTreeSet<Check>>,
) -> (Expr, BTreeSet<Check>) {
    let mut writer = Writer {
        play,
        layout,
        manner,
        kept,
        offered: BTreeSet::new(),
        used: BTreeSet::new(),
        scopes: Scopes::new(play),
        read_parameters: BTreeSet::new(),
        flags: BTreeSet::new(),
        in_scope: Vec::new(),
        globals: Vec::new(),
        global_cells: BTreeSet::new(),
    };
    // The first pass finds what is used, the second what is out of scope, and the last is right.
    writer.pass();
    writer.scopes = Scopes::new(play);
    writer.pass();
    // What a repacked type needs in scope is known only once all its cells are.
    if writer.scopes.repacks() {
        writer.pass();
    }
    (lines::test(writer.pass()), writer.offered)
}

impl Writer<'_> {
    fn pass(&mut self) -> Vec<Line> {
        self.global_cells.clear();
        let (mut body, _) = self.block(MAIN);
        self.wait(self.play.moves.len(), &mut body);
        let mut all = std::mem::take(&mut self.globals);
        if self.layout.role == MainRole::Watches {
            all.push(Line::Let(bind(FINISHED), call("ref", [boolean(false)])));
            let join = call("join", [unit()]);
            let spin = if_(load(var(FINISHED)), unit(), join.clone());
            body.extend([
                Line::Let(bind("join"), rec("join", unit_pattern(), spin)),
                Line::Do(join),
            ]);
        }
        for &output in &self.flags {
            all.push(Line::Let(bind(flag(output)), call("ref", [boolean(false)])));
        }
        self.scopes.enter(None, &mut all);
        all.append(&mut body);
        all
    }

    pub(super) fn keeps(&mut self, check: Check) -> bool {
        self.offered.insert(check);
        self.kept.is_none_or(|kept| kept.contains(&check))
    }

    /// The lines of a block after its parameter, and its answer if it gives one.
    fn block(&mut self, index: usize) -> (Vec<Line>, Option<Expr>) {
        let (values, types) = (self.in_scope.len(), self.scopes.open.len());
        let block = &self.layout.blocks[index];
        let (mut lines, mut answer) = (Vec::new(), None);
        if let Some(entry) = block.entry
            && let Some(callback) = self.play.moves[entry].callback()
        {
            if self.inspect(entry, var(parameter(callback)), &mut lines) {
                self.read_parameters.insert(callback);
            }
            self.raise(entry, false, &mut lines);
        }
        for &statement in &block.statements {
            match statement {
                Statement::Cells(made) => {
                    self.scopes.reopen_for(self.play.moves[made], &mut lines);
                    self.cells(made, &mut lines);
                }
                Statement::Fork(child) => {
                    let (inner, _) = deep(|| self.block(child));
                    let thread = match self.manner {
                        Manner::Insisting => lines::block(inner, unit(), true),
                        _ => lines::lenient_block(inner, unit(), &unit()),
                    };
                    lines.push(Line::Do(unary(UnaryOp::Fork, thread)));
                }
                Statement::Make(made) => {
                    self.wait(made, &mut lines);
                    if let Some(before) = made.checked_sub(1) {
                        self.raise(before, true, &mut lines);
                    }
                    if self.flags.contains(&made) {
                        lines.push(Line::Raise(var(flag(made))));
                    }
                    let action = self.action(self.play.moves[made]);
                    match (self.play.moves[made], self.layout.endings[made]) {
                        (Move::Answer(..), _) => answer = Some(action),
                        (_, Some(output)) => {
                            if !self.inspect(output, action.clone(), &mut lines) {
                                lines.push(Line::Do(action));
                            }
                            self.raise(output, false, &mut lines);
                        }
                        (_, None) => {
                            lines.push(Line::Do(action));
                            let is_watched = self.layout.role == MainRole::Watches;
                            lines.extend(is_watched.then(|| Line::Raise(var(FINISHED))));
                        }
                    }
                }
            }
        }
        self.in_scope.truncate(values);
        self.scopes.open.truncate(types);
        (lines, answer)
    }

    /// Raises the flag of an output, if it has one and this is the place for it.
    fn raise(&mut self, output: usize, is_late: bool, lines: &mut Vec<Line>) {
        if self.flags.contains(&output) && self.layout.raises_late(output) == is_late {
            lines.push(Line::Raise(var(flag(output))));
        }
    }

    fn wait(&mut self, made: usize, lines: &mut Vec<Line>) {
        for &output in self.layout.waits[made].iter().rev() {
            if self.keeps(Check::At(made, Aspect::After(output))) {
                self.flags.insert(output);
                lines.push(Line::Require(load(var(flag(output)))));
            }
        }
    }

    fn action(&mut self, made: &Move) -> Expr {
        let mut given = Vec::from_iter(made.given().iter().map(|each| self.value(each)));
        match made {
            Move::Call(_, 0, _) => hole(),
            Move::Call(_, function, arguments) => {
                let each = |function, (value, argument): (&Value, Expr)| match value {
                    Value::Instance(_) => ExprKind::TypeApply(function, token_type()).into(),
                    _ => apply(function, argument),
                };
                arguments.iter().zip(given).fold(self.held(*function), each)
            }
            Move::Access(_, Access::Load, _) => load(given.remove(0)),
            Move::Access(_, Access::Store, _) => store(given.remove(0), given.remove(0)),
            Move::Access(_, Access::Cas, _) => call("cas", given),
            Move::Access(_, Access::Faa, _) => call("faa", given),
            Move::Answer(..) | Move::Output(..) => given.remove(0),
        }
    }

    pub(super) fn value(&mut self, value: &Value) -> Expr {
        deep(|| match value {
            Value::Unit | Value::Instance(_) => unit(),
            Value::Bool(truth) => boolean(*truth),
            Value::Int(number) => int(number.clone()),
            Value::Pair(first, second) => pair(self.value(first), self.value(second)),
            Value::Inl(inner) => inject_left(self.value(inner)),
            Value::Inr(inner) => call("inr", [self.value(inner)]),
            Value::Some(inner) => some(self.value(inner)),
            Value::List(items) => {
                ExprKind::List(items.iter().map(|item| self.value(item)).collect()).into()
            }
            Value::Fold(inner) => unary(UnaryOp::Fold, self.value(inner)),
            Value::Pack(_, inner) => ExprKind::Pack(Some(token_type()), self.value(inner)).into(),
            Value::Data(inner) => self.value(inner),
            Value::Held(held) | Value::New(held) | Value::NewCell(held, _) => self.held(*held),
            Value::Callback(callback) => self.callback(*callback),
        })
    }

    /// Makes the new cells of a move, at the top of the program if their contents allow.
    fn cells(&mut self, made: usize, lines: &mut Vec<Line>) {
        for part in self.play.moves[made].given_parts() {
            let Value::NewCell(held, content) = part else {
                continue;
            };
            let is_closed = content.all().into_iter().all(|part| match part {
                Value::Held(inner) | Value::NewCell(inner, _) => self.global_cells.contains(inner),
                _ => !matches!(part, Value::Callback(_)),
            });
            let mut cell = call("ref", [self.value(content)]);
            let is_word = matches!(**content, Value::Unit | Value::Bool(_) | Value::Int(_));
            if !is_word && !matches!(**content, Value::Held(_) | Value::NewCell(..)) {
                cell = annotated(cell, self.play.held_type(*held).to_type_expr());
            }
            let line = Line::Let(bind(self.name(*held)), cell);
            if is_closed && self.play.youngest_variable(*held).is_none() {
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
        // Each body with the number of calls up to its last.
        let mut bodies: Vec<(Expr, usize)> = Vec::new();
        let runs = self.layout.runs.get(&callback);
        for (index, &run) in runs.into_iter().flatten().enumerate() {
            let body = self.run(run, callback);
            bodies.pop_if(|(last, _)| last.alpha_eq(&body));
            bodies.push((body, index + 1));
        }
        if bodies.is_empty() || self.keeps(Check::Count(callback)) {
            let mut unplanned = self.giving_up(callback);
            if self.layout.role == MainRole::Watches {
                unplanned = seq(store(var(FINISHED), boolean(true)), unplanned);
            }
            bodies.push((unplanned, usize::MAX));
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
                let is_due = match start + 1 == *end {
                    true => binary(BinaryOp::Eq, number, int(start)),
                    false => binary(BinaryOp::Lt, number, int(*end)),
                };
                body = if_(is_due, earlier.clone(), body);
            }
            if is_named {
                body = let_(bind("n"), count, body);
            }
        }
        match self.play.callback_type(callback).shape() {
            Shape::Forall(_) => ExprKind::TypeFun(argument, body).into(),
            _ if self.read_parameters.contains(&callback) => fun(bind(argument), body),
            _ => fun(wildcard(), body),
        }
    }

    /// One run of a callback.
    fn run(&mut self, block: usize, callback: u32) -> Expr {
        let (mut lines, types) = (Vec::new(), self.scopes.open.len());
        if let Some(entry) = self.layout.blocks[block].entry
            && let Move::Output(_, Value::Instance(Some(variable))) = *self.play.moves[entry]
        {
            let alias = Line::Alias(Alias {
                name: variable_name(variable),
                parameters: Vec::new(),
                body: named_type(parameter(callback), []),
            });
            lines.extend(self.scopes.has_cells(variable).then_some(alias));
            self.scopes.enter(Some(variable), &mut lines);
        }
        let (mut rest, answer) = self.block(block);
        self.scopes.open.truncate(types);
        lines.append(&mut rest);
        let otherwise = self.giving_up(callback);
        match self.manner {
            Manner::Insisting => lines::block(lines, answer.unwrap_or_else(diverge), false),
            Manner::Parking => {
                lines::lenient_block(lines, answer.unwrap_or_else(diverge), &otherwise)
            }
            Manner::Answering => lines::lenient_block(
                lines,
                answer.unwrap_or_else(|| otherwise.clone()),
                &otherwise,
            ),
        }
    }

    /// What a callback does where the play gives it no answer.
    fn giving_up(&mut self, callback: u32) -> Expr {
        let (play, manner) = (self.play, self.manner);
        let Shape::Arrow(argument, result) = play.callback_type(callback).shape() else {
            return diverge();
        };
        let mut of_variable = |ty: &Type| {
            if *ty == Type::variable("int") {
                return Some(int(0));
            } else if ty == argument {
                self.read_parameters.insert(callback);
                return Some(var(parameter(callback)));
            }
            let held = *self
                .in_scope
                .iter()
                .find(|&&held| play.held_type(held) == ty)?;
            Some(self.held(held))
        };
        match manner {
            Manner::Insisting => diverge(),
            _ => simplest(result, &mut of_variable).unwrap_or_else(diverge),
        }
    }

    pub(super) fn name(&self, held: u32) -> Name {
        let stem = match self.play.held_type(held).shape() {
            Shape::Ref(_) => "r",
            Shape::Variable(_) => "x",
            _ => "f",
        };
        format!("{stem}{held}").into()
    }

    pub(super) fn held(&mut self, held: u32) -> Expr {
        self.used.insert(held);
        if self.in_scope.contains(&held) || self.global_cells.contains(&held) {
            return var(self.name(held));
        }
        self.scopes.saved.insert(held);
        let arms = [
            (PatternKind::Some(bind("it")).into(), var("it")),
            (wildcard(), diverge()),
        ];
        match_(load(var(value_cell(held))), arms)
    }

    pub(super) fn bring_into_scope(&mut self, held: u32, lines: &mut Vec<Line>) {
        self.in_scope.push(held);
        if self.scopes.saved.contains(&held) {
            let value = some(var(self.name(held)));
            lines.push(Line::Do(store(var(value_cell(held)), value)));
        }
    }
}

/// The type that a client chooses for a type variable.
fn token_type() -> TypeExpr {
    named_type("int", [])
}

fn flag(output: usize) -> String {
    format!("seen{output}")
}

fn parameter(callback: u32) -> Name {
    format!("arg{callback}").into()
}
