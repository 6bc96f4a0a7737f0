//! Prints the forms that bind names, with their sugar restored.

use pretty::DocAllocator;

use super::pattern::parameter;
use crate::layout::{Doc, Printer};
use crate::precedence::Level;
use crate::{Expr, ExprKind, Handler, Pattern, PatternKind};

impl<'a> Printer<'a> {
    /// A chain of `let`s and `;`s. A definition always ends its line; a `;` does when the
    /// enclosing group breaks.
    pub(super) fn statements(&self, mut rest: &'a Expr, before_arm: bool) -> Doc<'a> {
        let mut doc = self.arena.nil();
        loop {
            let (definition, body) = match rest.kind() {
                ExprKind::Seq(first, second) => {
                    doc += self.expr(first, Level::If) + ";" + self.line();
                    rest = second;
                    continue;
                }
                ExprKind::Let(pattern, value, body) => (self.binding(pattern, value), body),
                ExprKind::Unpack(name, pattern, value, body) => (
                    self.definition(format!("unpack {name}, {pattern}"), value),
                    body,
                ),
                ExprKind::Alias(alias, body) => {
                    let parameters = alias.parameters.iter().map(|name| format!(" {name}"));
                    let head = format!("type {}{} =", alias.name, parameters.collect::<String>());
                    let meaning = self.hanging(|| self.text(alias.body.to_string()));
                    ((self.text(head) + meaning + " in").group(), body)
                }
                _ => return doc + self.bare(rest, before_arm),
            };
            doc += definition + self.arena.hardline();
            rest = body;
        }
    }

    fn binding(&self, pattern: &'a Pattern, value: &'a Expr) -> Doc<'a> {
        match (pattern.kind(), value.kind()) {
            (PatternKind::Var(name), ExprKind::Fun(own_name, ..))
                if own_name.as_ref().is_none_or(|own| own == name) =>
            {
                let keyword = if own_name.is_some() { "let rec" } else { "let" };
                let (parameters, body) = parameters(value);
                match body.kind() {
                    ExprKind::Annotated(body, ty) => {
                        self.definition(format!("{keyword} {name}{parameters} : {ty}"), body)
                    }
                    _ => self.definition(format!("{keyword} {name}{parameters}"), body),
                }
            }
            (PatternKind::Annotated(inner, ty), _) => {
                self.definition(format!("let {inner} : {ty}"), value)
            }
            _ => self.definition(format!("let {pattern}"), value),
        }
    }

    fn definition(&self, head: String, value: &'a Expr) -> Doc<'a> {
        let doc = self.text(head) + " =" + self.body(value, false) + " in";
        // On one line, `let f () = a; b in` would hide where the definition ends.
        if Level::of(value) == Level::Sequence {
            self.arena
                .nil()
                .flat_alt(self.arena.hardline())
                .append(doc)
                .group()
        } else {
            doc.group()
        }
    }

    /// What follows `=` or `->`. If it does not fit on that line, each step takes its own.
    fn body(&self, body: &'a Expr, before_arm: bool) -> Doc<'a> {
        self.hanging(|| self.statements(body, before_arm))
    }

    pub(super) fn function(&self, function: &'a Expr, before_arm: bool) -> Doc<'a> {
        let (head, body) = if let ExprKind::Fun(name, ..) = function.kind() {
            let keyword = name
                .as_ref()
                .map_or("fun".to_owned(), |name| format!("rec {name}"));
            let (parameters, body) = parameters(function);
            (keyword + &parameters, body)
        } else {
            let (mut head, mut body) = ("tfun".to_owned(), function);
            while let ExprKind::TypeFun(name, inner) = body.kind() {
                head.extend([" ", name]);
                body = inner;
            }
            (head, body)
        };
        let head = self.text(head) + " ->";
        match body.kind() {
            ExprKind::Fun(..) | ExprKind::TypeFun(..) => head + " " + self.bare(body, before_arm),
            _ => (head + self.body(body, before_arm)).group(),
        }
    }

    pub(super) fn matching(&self, scrutinee: &'a Expr, arms: &'a [(Pattern, Expr)]) -> Doc<'a> {
        let head =
            self.text("match ") + self.indented(2, || self.expr(scrutinee, Level::Store)) + " with";
        self.arms(
            head,
            arms.iter()
                .map(|(pattern, body)| (pattern.to_string(), body))
                .collect(),
        )
    }

    pub(super) fn handling(&self, body: &'a Expr, handler: &'a Handler) -> Doc<'a> {
        let keyword = if handler.deep { "deep-try" } else { "try" };
        let head = (self.text(keyword) + self.body(body, true) + self.line() + "with").group();
        let effect = format!(
            "{} {}",
            parameter(&handler.effect),
            parameter(&handler.continuation)
        );
        let result = format!("ret {}", handler.result);
        self.arms(
            head,
            vec![(effect, &handler.on_effect), (result, &handler.on_return)],
        )
    }

    fn arms(&self, mut doc: Doc<'a>, arms: Vec<(String, &'a Expr)>) -> Doc<'a> {
        let count = arms.len();
        for (index, (pattern, body)) in arms.into_iter().enumerate() {
            let bar = if index == 0 {
                self.text("| ").flat_alt(self.arena.nil())
            } else {
                self.text("| ")
            };
            doc += self.line()
                + bar
                + (self.text(pattern) + " ->" + self.body(body, index + 1 < count)).group();
        }
        doc.group()
    }
}

/// The parameters of a curried function, each after a space, and its body.
fn parameters(function: &Expr) -> (String, &Expr) {
    let (mut text, mut body) = (String::new(), function);
    while let ExprKind::Fun(name, pattern, inner) = body.kind()
        && (name.is_none() || text.is_empty())
    {
        text += &format!(" {}", parameter(pattern));
        body = inner;
    }
    (text, body)
}
