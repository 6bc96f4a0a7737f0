//! Conditionals, switches, and the handlers of exits and of exceptions.

use std::collections::BTreeSet;

use ficus_syntax::build::{binary, bind, boolean, call, fun, if_, let_, match_, tuple};
use ficus_syntax::build::{tuple_pattern, unary, var, wildcard};
use ficus_syntax::{BinaryOp, Expr, Literal, Name, Pattern, PatternKind, Span, UnaryOp};

use super::{Emitted, Emitter, Escape, at};
use crate::ocaml::program::{Atom, Body, Key, Op, Test, Var};
use crate::ocaml::signature::tag;

/// How a test is made.
enum Asked {
    Truth(Expr),
    /// The test has this answer if the value fits the pattern, and else the other.
    Fit(Expr, Pattern, bool),
}

impl Emitter<'_> {
    pub(super) fn conditional(&mut self, test: Test, bodies: [&Body; 2], span: Span) -> Emitted {
        match self.flow.answers(test) {
            [true, false] => return self.body(bodies[0]),
            [false, _] => return self.body(bodies[1]),
            [true, true] => {}
        }
        let [mut yes, mut no] = bodies.map(|body| self.branch(body));
        yes.escapes.append(&mut no.escapes);
        yes.expr = match self.ask(test, span) {
            Asked::Truth(condition) => if_(condition, yes.expr, no.expr),
            Asked::Fit(value, pattern, true) => {
                match_(value, [(pattern, yes.expr), (wildcard(), no.expr)])
            }
            Asked::Fit(value, pattern, false) => {
                match_(value, [(pattern, no.expr), (wildcard(), yes.expr)])
            }
        };
        yes
    }

    fn ask(&mut self, test: Test, span: Span) -> Asked {
        let has_closure = |atom| self.flow.closures(atom).next().is_some();
        let is_int = |atom| self.flow.values(atom).iter().all(|it| it.is_int());
        match test {
            Test::IsInt(atom) if has_closure(atom) => {
                let shape = call("shape_of", [self.atom(atom, span)]);
                Asked::Fit(
                    shape,
                    PatternKind::Literal(Literal::Tag("int".into())).into(),
                    true,
                )
            }
            Test::IsInt(atom) => {
                Asked::Fit(self.atom(atom, span), both(wildcard(), wildcard()), false)
            }
            Test::HasTag(atom, tag::CLOSURE) => Asked::Fit(
                call("_tag", [self.atom(atom, span)]),
                number(tag::CLOSURE.into()),
                true,
            ),
            Test::HasTag(atom, tag) => Asked::Fit(self.atom(atom, span), tagged(tag), true),
            Test::Order(order, left, right) => Asked::Truth(at(
                binary(order, self.atom(left, span), self.atom(right, span)),
                span,
            )),
            Test::Same(left, right)
                if (is_int(left) || is_int(right)) && !has_closure(left) && !has_closure(right) =>
            {
                Asked::Truth(binary(
                    BinaryOp::Eq,
                    self.atom(left, span),
                    self.atom(right, span),
                ))
            }
            Test::Same(atom, Atom::Int(wanted)) | Test::Same(Atom::Int(wanted), atom) => {
                Asked::Fit(self.atom(atom, span), number(wanted), true)
            }
            Test::Same(left, right) => Asked::Truth(call(
                "_same",
                [self.atom(left, span), self.atom(right, span)],
            )),
            Test::CompareAndSet(cell, before, after) => {
                let name = match self.is_counter(cell, Atom::Int(0)) {
                    true => "_cas_settled",
                    false => "cas",
                };
                Asked::Truth(self.atomically(name, cell, &[before, after], span))
            }
        }
    }

    pub(super) fn switch(&mut self, value: Atom, arms: &[(Key, Body)], span: Span) -> Emitted {
        let mut escapes = BTreeSet::new();
        let mut written = Vec::new();
        for (key, body) in arms {
            if self.is_entered(body) {
                let mut arm = self.branch(body);
                escapes.append(&mut arm.escapes);
                let pattern = match *key {
                    Key::Int(wanted) => number(wanted),
                    Key::Tag(tag) => tagged(tag),
                    Key::Default => wildcard(),
                };
                written.push((pattern, arm.expr));
            }
        }
        let expr = match written.is_empty() {
            true => unary(UnaryOp::Assert, boolean(false)),
            false => match_(self.atom(value, span), written),
        };
        let expr = at(expr, span);
        Emitted { expr, escapes }
    }

    pub(super) fn catch(
        &mut self,
        catch: Var,
        body: &Body,
        parameters: &[Var],
        handler: &Body,
    ) -> Emitted {
        if !self.is_entered(handler) {
            return self.body(body);
        }
        if self.exits_early(body, catch, true) {
            let body = self.body(body);
            return self.handle(body, Escape::Exit(catch), parameters, handler);
        }
        self.jumps.insert(catch);
        let (mut body, mut handler) = (self.body(body), self.branch(handler));
        let jump = fun(self.parameters(parameters), handler.expr);
        body.expr = let_(bind(jump_name(catch)), jump, body.expr);
        body.escapes.append(&mut handler.escapes);
        body
    }

    pub(super) fn exit(&mut self, catch: Var, arguments: &[Atom], span: Span) -> Emitted {
        let arguments = tuple(Vec::from_iter(
            arguments.iter().map(|&atom| self.atom(atom, span)),
        ));
        match self.jumps.contains(&catch) {
            true => call(jump_name(catch), [arguments]).into(),
            false => Escape::Exit(catch).with(arguments),
        }
    }

    pub(super) fn handle(
        &mut self,
        mut body: Emitted,
        escape: Escape,
        parameters: &[Var],
        handler: &Body,
    ) -> Emitted {
        if body.escapes.remove(&escape) {
            let mut handler = self.branch(handler);
            let caught = escape.pattern(self.parameters(parameters));
            let arms = [(caught, handler.expr), (bind("_value"), var("_value"))];
            body.expr = match_(body.expr, arms);
            body.escapes.append(&mut handler.escapes);
        }
        body
    }

    fn parameters(&self, parameters: &[Var]) -> Pattern {
        tuple_pattern(parameters.iter().map(|&each| bind(self.name(each))))
    }

    fn is_entered(&self, body: &Body) -> bool {
        (body.statements.first()).is_some_and(|&first| self.flow.is_reached(first))
    }

    /// Whether some exit to `catch` has more to leave than its own body, so that it cannot be a call.
    fn exits_early(&self, body: &Body, catch: Var, is_tail: bool) -> bool {
        let reached = body.statements.iter();
        let mut reached = reached.take_while(|&&var| self.flow.is_reached(var));
        reached.any(|var| {
            let is_tail = is_tail && Some(var) == body.statements.last();
            let within =
                |body, is_tail| ficus_syntax::deep(|| self.exits_early(body, catch, is_tail));
            match &self.program.statements[*var].op {
                Op::Exit(target, _) => *target == catch && !is_tail,
                Op::If(_, one, other) | Op::Catch(one, _, other) => {
                    within(one, is_tail) || within(other, is_tail)
                }
                Op::Switch(_, arms) => arms.iter().any(|(_, arm)| within(arm, is_tail)),
                Op::Try(body, _, handler) => within(body, false) || within(handler, is_tail),
                _ => false,
            }
        })
    }
}

fn jump_name(catch: Var) -> Name {
    format!("_exit{catch}").into()
}

pub(super) fn both(first: Pattern, second: Pattern) -> Pattern {
    PatternKind::Pair(first, second).into()
}

pub(super) fn number(wanted: i64) -> Pattern {
    PatternKind::Literal(Literal::Int(wanted.into())).into()
}

fn tagged(tag: u8) -> Pattern {
    both(both(wildcard(), number(tag.into())), wildcard())
}
