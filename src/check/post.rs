//! The postcondition. As in the paper's adequacy theorem it is a predicate on the final value, so
//! it runs on its own, after the program.

use ficus_machine::{Datum, Limit, Limits, Search, Stack, Subject};
use ficus_syntax::build::{apply, binary, bind, boolean, call, fun, hole, if_, int, let_, pair};
use ficus_syntax::build::{unary, unit, var, wildcard};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, UnaryOp, deep};

use crate::error::{Error, Locate, Result};
use crate::input::{Input, Reader};
use crate::query::cut_by;
use crate::wording::abbreviate;

const WIDEST_RESULT: usize = 200;

pub(super) struct Postcondition(Subject);

impl Postcondition {
    /// Reads a function of the result, or a condition on the variable `result`.
    pub fn read(text: &str, reader: &mut Reader) -> Result<Postcondition> {
        let written = reader.term(&Input::text("--post", text))?;
        let is_function = binary(BinaryOp::Eq, call("shape_of", [var("post")]), tag("fun"));
        let applied = if_(is_function, call("post", [var("result")]), var("post"));
        let predicate = fun(bind("result"), let_(bind("post"), written, applied));
        let stack = Stack::bundled("heap", &mut reader.sources).expect("`heap` is bundled");
        let predicate = Subject::new(&stack, &predicate).within(&reader.sources)?;
        Ok(Postcondition(predicate))
    }

    /// Whether a result satisfies it, or the limit that hid the answer.
    pub fn judge(&self, result: &Datum, limits: &Limits) -> Result<Result<bool, Limit>> {
        let program = self.0.plug(&apply(hole(), source_of(result)));
        let program = program.expect("a value has no free variables");
        let found = program.explore(&Search::within(limits.clone()));
        if let Some(limit) = cut_by(&found) {
            return Ok(Err(limit));
        }
        let problem = match Vec::from_iter(&found.outcomes).as_slice() {
            _ if found.stuck || !found.faults.is_empty() => "gets stuck".to_owned(),
            [Datum::Bool(holds)] => return Ok(Ok(*holds)),
            [] => "never returns".to_owned(),
            [other] => format!("gives {other}, and no boolean,"),
            _ => "has several values".to_owned(),
        };
        let hint = match result.is_plain() {
            true => "give a total predicate, such as 'fun n -> n > 0' or 'result <> None'",
            false => "it cannot use a function or a location: have the program return plain data",
        };
        let result = abbreviate(&result.to_string(), WIDEST_RESULT);
        Err(Error::new(format!("--post {problem} on the result {result}")).hint(hint))
    }
}

/// A value as an expression. Any use of what has no source is stuck.
fn source_of(value: &Datum) -> Expr {
    deep(|| match value {
        Datum::Unit => unit(),
        Datum::Bool(truth) => boolean(*truth),
        Datum::Int(number) => int(number.clone()),
        Datum::Tag(name) => tag(name),
        Datum::Pair(first, second) => pair(source_of(first), source_of(second)),
        Datum::Inl(inner) => call("inl", [source_of(inner)]),
        Datum::Inr(inner) => call("inr", [source_of(inner)]),
        Datum::Location(_) | Datum::Function | Datum::Continuation | Datum::Elided => {
            fun(wildcard(), unary(UnaryOp::Assert, boolean(false)))
        }
    })
}

fn tag(name: &str) -> Expr {
    ExprKind::Literal(Literal::Tag(name.into())).into()
}
