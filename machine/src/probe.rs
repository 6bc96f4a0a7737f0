//! Finds out by trial which of the language's own effects a stack handles.

use std::sync::Arc;

use ficus_syntax::{Expr, ExprKind, Literal, UnaryOp};

use crate::code::{Code, Unit};
use crate::compile::{self, Globals};
use crate::search::outcomes;
use crate::trace::{MachineGraph, Unmonitored};
use crate::value::{FunctionId, Origin, Tag, Value};
use crate::vm::Vm;
use crate::{Engine, Exploration, Limits, Search};

/// Of `#alloc` and `#fork`, those after which `run` lets a program finish. A stack with no
/// threads may still allow `yield`, so the forked thread has an effect, and must not get stuck.
pub fn handled(stack: &Arc<Unit>, run: Value) -> Vec<Tag> {
    let unit = Expr::from(ExprKind::Literal(Literal::Unit));
    let allocate = ExprKind::Apply(ExprKind::Var("ref".into()).into(), unit.clone());
    let fork = ExprKind::Unary(UnaryOp::Fork, ExprKind::Yield.into());
    let trials = [(Tag::Alloc, allocate), (Tag::Fork, fork)];
    let finishing = trials.into_iter().filter_map(|(tag, effect)| {
        let program = ExprKind::Seq(effect.into(), unit.clone()).into();
        let found = explore(stack, run, &program);
        let is_refused = found.outcomes.is_empty() || tag == Tag::Fork && found.stuck;
        (!is_refused).then_some(tag)
    });
    finishing.collect()
}

fn explore(stack: &Arc<Unit>, run: Value, program: &Expr) -> Exploration {
    let term = compile::thunk(program, Origin::Term, &[stack], &Globals::default());
    let code = Code {
        stack: Arc::clone(stack),
        term: Arc::new(term.expect("the trial is closed")),
        context: Arc::default(),
    };
    let search = Search::within(Limits::default().capped(500, 200_000));
    let vm = Vm::new(Arc::new(code), false, &search.limits);
    let main = Value::Function(FunctionId::entry(Origin::Term));
    let mut graph = MachineGraph::new(vm, [run, main], Unmonitored);
    outcomes::explore(&mut graph, Engine::Machine, &search)
}
