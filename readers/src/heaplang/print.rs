//! Prints HeapLang terms so that Rocq reads the same constructors back.

use ficus_syntax::layout::{Doc, Printer, WIDTH};
use ficus_syntax::{Name, deep};
use pretty::{Arena, DocAllocator};

use super::term::{Binder, Form, Operator, Sort, Term};

const ATOM: u32 = 0;
const ARGUMENT: u32 = 9;
const APPLICATION: u32 = 10;
/// Anything but a sequence, or a form that would swallow what follows it.
const STATEMENT: u32 = 99;
const TOP: u32 = 200;

/// `Definition {heading} : val := term.`, where `globals` names the program's globals.
pub(super) fn definition(heading: &str, term: &Term, globals: &[Name]) -> String {
    let arena = Arena::new();
    let layout = &Printer::new(&arena);
    let rocq = Rocq { layout, globals };
    let sort = term.kind().sort();
    let ty = if sort == Sort::Val { "val" } else { "expr" };
    // Rocq gives the operands of a call no scope of their own.
    let is_call = term
        .kind()
        .operands_of(Operator::App)
        .is_some_and(|operands| operands[0].kind().as_lambda().is_none());
    let body = layout.hanging(|| match is_call {
        true => rocq.term(term, sort, TOP).parens() + "%E",
        false => rocq.term(term, sort, TOP),
    });
    let whole = layout.text(format!("Definition {heading} : {ty} :=")) + body + ".";
    whole.group().pretty(WIDTH).to_string()
}

struct Rocq<'a, 'b> {
    layout: &'b Printer<'a>,
    globals: &'b [Name],
}

impl<'a> Rocq<'a, '_> {
    /// `term` where Rocq reads in the scope of `sort`, up to `level`.
    fn term(&self, term: &Term, sort: Sort, level: u32) -> Doc<'a> {
        let (doc, own_level) = deep(|| self.form(term));
        let is_overloaded = matches!(term.kind(), Form::Rec(..) | Form::Op(Operator::PairV, _));
        let changes_scope = is_overloaded && term.kind().sort() != sort;
        let needs_brackets = own_level > if changes_scope { ATOM } else { level };
        let doc = if needs_brackets { doc.parens() } else { doc };
        if changes_scope { doc + "%V" } else { doc }
    }

    fn expr(&self, term: &Term, level: u32) -> Doc<'a> {
        self.term(term, Sort::Expr, level)
    }

    fn text(&self, text: impl Into<String>) -> Doc<'a> {
        self.layout.text(text.into())
    }

    fn hanging(&self, head: Doc<'a>, body: &Term) -> Doc<'a> {
        (head + self.layout.hanging(|| self.expr(body, TOP))).group()
    }

    fn form(&self, term: &Term) -> (Doc<'a>, u32) {
        let atom = |text: String| (self.text(text), ATOM);
        match term.kind() {
            Form::Var(name) => atom(quoted(name)),
            Form::Unit => atom("#()".into()),
            Form::Poison => atom("#LitPoison".into()),
            Form::Bool(truth) => atom(format!("#{truth}")),
            Form::Int(number) if *number < 0.into() => atom(format!("#({number})")),
            Form::Int(number) => atom(format!("#{number}")),
            Form::Global(index) => atom(self.globals[*index].to_string()),
            Form::Hole => atom("hole".into()),
            Form::Rec(_, name, parameter, body) => (self.function(name, parameter, body), TOP),
            Form::Op(operator, operands) => self.operation(*operator, operands),
        }
    }

    fn function(&self, name: &Binder, parameter: &Binder, mut body: &Term) -> Doc<'a> {
        let mut parameters = binder(parameter);
        while let Some((parameter, inner)) = body.kind().as_lambda() {
            parameters.push(' ');
            parameters.push_str(&binder(parameter));
            body = inner;
        }
        let head = match name {
            Some(name) => format!("rec: {} {parameters} :=", quoted(name)),
            None => format!("λ: {parameters},"),
        };
        self.hanging(self.text(head), body)
    }

    fn operation(&self, operator: Operator, operands: &[Term]) -> (Doc<'a>, u32) {
        use Operator::*;
        let line = || self.layout.line();
        let is_bool = |term: &Term, truth| *term.kind() == Form::Bool(truth);
        match (operator, operands) {
            (App, [function, bound]) if let Some((name, body)) = function.kind().as_lambda() => {
                let first = match name {
                    None => self.expr(bound, STATEMENT) + ";;",
                    Some(name) => {
                        self.hanging(self.text(format!("let: {} :=", quoted(name))), bound) + " in"
                    }
                };
                (
                    first + self.layout.arena.hardline() + self.expr(body, TOP),
                    TOP,
                )
            }
            (App, [function, argument]) => {
                let is_call = function.kind().operands_of(App).is_some();
                let head = self.expr(function, if is_call { APPLICATION } else { ATOM });
                self.call(head, std::slice::from_ref(argument), Sort::Expr)
            }
            (If, [a, b, no]) if is_bool(no, false) => self.infix("&&", 40, a, b),
            (If, [a, yes, b]) if is_bool(yes, true) => self.infix("||", 50, a, b),
            (If, [condition, yes, no]) => {
                let head = self.text("if: ") + self.expr(condition, TOP) + " then";
                let doc = self.hanging(head, yes) + line() + self.hanging(self.text("else"), no);
                (doc.group(), TOP)
            }
            (Case, [sum, left, right])
                if let (Some(left), Some(right)) =
                    (left.kind().as_lambda(), right.kind().as_lambda()) =>
            {
                let arm = |side, (name, body)| {
                    self.hanging(self.text(format!("{side} {} =>", binder(name))), body)
                };
                let head = self.text("match: ") + self.expr(sum, TOP) + " with";
                let arms =
                    self.layout.hanging(|| arm("InjL", left)) + line() + arm("| InjR", right);
                ((head + arms + line() + "end").group(), APPLICATION)
            }
            (Pair | PairV, _) => (
                self.layout
                    .indented(1, || self.components(operator, operands))
                    .group()
                    .parens(),
                ATOM,
            ),
            (InjL, [unit]) if *unit.kind() == Form::Unit => (self.text("NONE"), ATOM),
            (Snd, [pair]) if let Some(operands) = pair.kind().operands_of(CmpXchg) => {
                self.call(self.text("CAS"), operands, Sort::Expr)
            }
            (AllocN, [count, _]) if count.kind().is_one() => {
                self.call(self.text("ref"), &operands[1..], Sort::Expr)
            }
            (Load, [cell]) => (self.text("!") + self.expr(cell, ATOM), ARGUMENT),
            (NegOp, [a]) => (self.text("~ ") + self.expr(a, APPLICATION), 75),
            (MinusUnOp, [a]) => (self.text("- ") + self.expr(a, APPLICATION), 50),
            (_, [a, b]) if let Some((symbol, level)) = infix(operator) => {
                self.infix(symbol, level, a, b)
            }
            _ => {
                let family = operator.family().map(|family| format!("{family} "));
                let head = family.unwrap_or_default() + operator.name();
                self.call(self.text(head), operands, operator.sort())
            }
        }
    }

    fn components(&self, pair: Operator, operands: &[Term]) -> Doc<'a> {
        let component = |term| self.term(term, pair.sort(), STATEMENT);
        let first = match operands[0].kind().operands_of(pair) {
            Some(inner) => deep(|| self.components(pair, inner)),
            None => component(&operands[0]),
        };
        first + "," + self.layout.line() + component(&operands[1])
    }

    fn call(&self, head: Doc<'a>, arguments: &[Term], sort: Sort) -> (Doc<'a>, u32) {
        let append = |doc, argument| {
            doc + self
                .layout
                .hanging(|| self.term(argument, sort, ARGUMENT))
                .group()
        };
        (arguments.iter().fold(head, append), APPLICATION)
    }

    fn infix(&self, symbol: &str, level: u32, left: &Term, right: &Term) -> (Doc<'a>, u32) {
        let associates = matches!(level, 40 | 50);
        let left = self.expr(left, level - u32::from(!associates));
        let right = self.layout.hanging(|| self.expr(right, level - 1));
        (
            left + self.text(format!(" {symbol}")) + right.group(),
            level,
        )
    }
}

fn infix(operator: Operator) -> Option<(&'static str, u32)> {
    Some(match operator {
        Operator::QuotOp => ("`quot`", 35),
        Operator::RemOp => ("`rem`", 35),
        Operator::ShiftLOp => ("≪", 35),
        Operator::ShiftROp => ("≫", 35),
        Operator::MultOp => ("*", 40),
        Operator::PlusOp => ("+", 50),
        Operator::MinusOp => ("-", 50),
        Operator::OffsetOp => ("+ₗ", 50),
        Operator::LeOp => ("≤", 70),
        Operator::LtOp => ("<", 70),
        Operator::EqOp => ("=", 70),
        Operator::Store => ("<-", 80),
        _ => return None,
    })
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn binder(binder: &Binder) -> String {
    binder.as_deref().map_or("<>".to_owned(), quoted)
}
