//! Functions and calls. Both take one argument at a time.

use ficus_syntax::build::{apply, binary, bind, call, fun, int, let_, match_, pair, rec, seq};
use ficus_syntax::build::{unit, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Name, Span};

use super::control::number;
use super::{DOMAIN, Emitted, Emitter, Escape, at, with_frame};
use crate::ocaml::flow::Value;
use crate::ocaml::program::{Atom, Body, FunctionId, Var};
use crate::ocaml::signature::tag;

impl Emitter<'_> {
    pub(super) fn function(&mut self, id: FunctionId) -> Expr {
        let code = self.code(id);
        self.boxed(Value::Closure(id, 0), code)
    }

    /// The function, without the box that it may need.
    fn code(&mut self, id: FunctionId) -> Expr {
        let function = &self.program.functions[id];
        let mut code = match self.flow.is_called(id) {
            true => self.branch(&function.body).expr,
            false => int(0),
        };
        for (given, &parameter) in function.parameters.iter().enumerate().rev() {
            let closure = Value::Closure(id, given);
            if self.layout.take_domain.contains(&closure) {
                code = fun(bind(DOMAIN), code);
            }
            code = fun(bind(self.name(parameter)), code);
            if given > 0 {
                code = self.boxed(closure, code);
            }
        }
        code
    }

    fn boxed(&self, closure: Value, code: Expr) -> Expr {
        match self.layout.identified.contains(&closure) {
            true => call("_box", [code]),
            false => code,
        }
    }

    pub(super) fn callable(&mut self, parameters: &[Var], body: &Body) -> Expr {
        let body = self.branch(body).expr;
        (parameters.iter()).rfold(body, |body, &each| fun(bind(self.name(each)), body))
    }

    /// Defines functions that may call each other, around `rest`.
    pub(super) fn recursive(
        &mut self,
        group: Var,
        members: &[(Var, FunctionId)],
        rest: Expr,
    ) -> Expr {
        if !members.iter().any(|(member, _)| self.used.contains(member)) {
            return rest;
        }
        if self
            .layout
            .identified
            .contains(&Value::Closure(members[0].1, 0))
        {
            return self.boxed_group(members, rest);
        }
        if let [(member, id)] = *members {
            let ExprKind::Fun(_, parameter, body) = self.code(id).kind().clone() else {
                unreachable!("a function has a parameter");
            };
            return let_(
                bind(self.name(member)),
                rec(self.name(member), parameter, body),
                rest,
            );
        }
        // FicusLang has no mutual recursion, so one function gives each member by its number.
        let selector = self.name(group);
        let select = |index: usize| call(selector.clone(), [int(index)]);
        let numbered = members.iter().enumerate();
        (self.aliases).extend(
            numbered
                .clone()
                .map(|(index, &(member, _))| (member, select(index))),
        );
        let arms = numbered
            .clone()
            .map(|(index, &(_, id))| (number(index as i64), self.code(id)));
        let arms = Vec::from_iter(arms);
        let rest = numbered.rfold(rest, |rest, (index, &(member, _))| {
            let_(bind(self.name(member)), select(index), rest)
        });
        let chooses = rec(
            selector.clone(),
            bind("_member"),
            match_(var("_member"), arms),
        );
        let_(bind(selector), chooses, rest)
    }

    /// The boxes are made first, and the functions are then put in them.
    fn boxed_group(&mut self, members: &[(Var, FunctionId)], mut rest: Expr) -> Expr {
        let cell = |member: Var| Name::from(format!("_code{member}"));
        for &(member, id) in members {
            rest = seq(
                binary(BinaryOp::Store, var(cell(member)), self.code(id)),
                rest,
            );
        }
        members.iter().fold(rest, |rest, &(member, _)| {
            let block = pair(pair(var(cell(member)), int(tag::CLOSURE)), unit());
            let rest = let_(bind(self.name(member)), block, rest);
            let_(bind(cell(member)), call("ref", [unit()]), rest)
        })
    }

    pub(super) fn apply(&mut self, function: Atom, steps: &[(Atom, Var)], span: Span) -> Emitted {
        let (flow, functions) = (self.flow, &self.program.functions);
        let (mut callee, mut called) = (function, Emitted::from(self.atom(function, span)));
        let mut keeps_frame = span != Span::NONE;
        for (position, &(argument, result)) in steps.iter().enumerate() {
            if flow
                .values(callee)
                .iter()
                .any(|it| matches!(it, Value::Closure(..)) && self.layout.identified.contains(it))
            {
                called.expr = at(call("_code", [called.expr]), span);
            }
            called.expr = at(apply(called.expr, self.atom(argument, span)), span);
            if self.layout.passes_domain(flow, callee) {
                called.expr = at(apply(called.expr, var(DOMAIN)), span);
            }
            // A loop may go through a library function that calls back.
            keeps_frame &= flow.closures(argument).next().is_none()
                && flow
                    .closures(callee)
                    .all(|(id, _)| !functions[id].is_placed);
            if flow
                .callees(callee)
                .any(|id| flow.has_value(functions[id].raised))
            {
                called.escapes.insert(Escape::Raise);
                if position + 1 < steps.len() {
                    let rest = self.apply(Atom::Var(result), &steps[position + 1..], span);
                    return called.then(self.name(result), rest);
                }
            }
            callee = Atom::Var(result);
        }
        if keeps_frame {
            called.expr = with_frame(called.expr);
        }
        called
    }
}
