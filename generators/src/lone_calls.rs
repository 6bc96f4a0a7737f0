//! Clients that make one call. Where there is no game, they show the operations that block.

use ficus_machine::{Limits, Search};
use ficus_syntax::build::{apply, bind, boolean, hole, let_, seq, tuple_pattern, var, wildcard};
use ficus_syntax::{Expr, Pattern, deep};
use ficus_typechecker::{Shape, Type};

use crate::interaction::BlockedCall;
use crate::literal::simplest;
use crate::problem::Problem;

/// The functions of the term's tuple that return on neither side when a client calls nothing else.
/// If the term's own evaluation never returns, only that is given.
pub fn blocked_lone_calls(problem: &Problem, limits: &Limits) -> Vec<BlockedCall> {
    let search = Search::within(limits.clone());
    let never_returns = |client: &Expr| {
        problem.subjects().into_iter().all(|subject| {
            let found = subject.plug(client).map(|program| program.explore(&search));
            found.is_ok_and(|found| found.is_complete() && found.outcomes.is_empty())
        })
    };
    let context = let_(wildcard(), hole(), boolean(true));
    if never_returns(&context) {
        return vec![BlockedCall {
            operation: None,
            context,
        }];
    }
    (calls(&problem.ty).into_iter())
        .map(|(pattern, call)| let_(pattern, hole(), seq(call, boolean(true))))
        .filter(never_returns)
        .filter_map(|client| BlockedCall::ending(&client, problem))
        .collect()
}

/// For each function in a tuple, a pattern that binds it, and a call with the simplest arguments.
fn calls(ty: &Type) -> Vec<(Pattern, Expr)> {
    if let Shape::Product(first, second) = ty.shape() {
        let [first, second] = [first, second].map(|part| deep(|| calls(part)).into_iter());
        let first = first.map(|(pattern, call)| (tuple_pattern([pattern, wildcard()]), call));
        let second = second.map(|(pattern, call)| (tuple_pattern([wildcard(), pattern]), call));
        return first.chain(second).collect();
    }
    let (mut call, mut rest) = (None, ty);
    while let Shape::Arrow(parameter, result) = rest.shape()
        && let Some(argument) = simplest(parameter, &mut |_| None)
    {
        call = Some(apply(call.unwrap_or_else(|| var("f")), argument));
        rest = result;
    }
    Vec::from_iter(call.map(|call| (bind("f"), call)))
}
