//! Compiled terms and whole programs.

#[cfg(test)]
mod growth;
mod outcomes;
mod runs;

use std::sync::Arc;

use ficus_syntax::{Audience, Diagnostic, Expr, Span};

use crate::code::{Code, Unit};
use crate::graph::Halt;
use crate::native::{self, BuiltIn, Executor, Stepper, hangs};
use crate::reference::ReferenceGraph;
use crate::search::hazards::StateSpace;
use crate::search::{self, traces};
use crate::trace::{Guide, MachineGraph};
use crate::value::{FunctionId, Origin, Value};
use crate::vm::Vm;
use crate::{Engine, Exploration, Hazards, Limits, Search, Stack, Step, Traces, compile};

/// A term under a stack, compiled once for all its contexts.
#[derive(Clone)]
pub struct Subject {
    stack: Stack,
    term: Expr,
    audience: Audience,
    unit: Arc<Unit>,
}

impl Subject {
    /// Compiles a closed term.
    pub fn new(stack: &Stack, term: &Expr) -> Result<Subject, Diagnostic> {
        Subject::among(Audience::Terms, stack, term)
    }

    fn among(audience: Audience, stack: &Stack, term: &Expr) -> Result<Subject, Diagnostic> {
        let (translated, globals) = (stack.translate(term, audience), stack.globals(audience));
        let unit = compile::thunk(&translated, Origin::Term, &[stack.unit()], globals)?;
        Ok(Subject {
            stack: stack.clone(),
            term: term.clone(),
            audience,
            unit: Arc::new(unit),
        })
    }

    /// The stack that it runs under.
    pub fn stack(&self) -> &Stack {
        &self.stack
    }

    /// The term.
    pub fn term(&self) -> &Expr {
        &self.term
    }

    /// The program `context[term]`.
    pub fn plug(&self, context: &Expr) -> Result<Program, Diagnostic> {
        let globals = self.stack.globals(Audience::Contexts);
        let earlier = [&**self.stack.unit(), &self.unit];
        let context = self.stack.translate(context, Audience::Contexts);
        let unit = compile::thunk(&context, Origin::Context, &earlier, globals)?;
        Ok(self.program(Some(context), unit))
    }

    /// The places in the term that a run may or may not reach: the whole, the bodies of its
    /// functions, and the arms of its conditionals.
    pub fn branches(&self) -> &[Span] {
        &self.unit.branches
    }

    /// The term as a whole program.
    pub(crate) fn alone(&self) -> Program {
        self.program(None, Unit::default())
    }

    fn program(&self, context: Option<Expr>, unit: Unit) -> Program {
        Program {
            subject: self.clone(),
            context,
            code: Arc::new(Code {
                stack: Arc::clone(self.stack.unit()),
                term: Arc::clone(&self.unit),
                context: Arc::new(unit),
            }),
        }
    }
}

/// A closed program under a stack.
#[derive(Clone)]
pub struct Program {
    subject: Subject,
    context: Option<Expr>,
    code: Arc<Code>,
}

impl Program {
    /// Compiles a program that has no context.
    pub fn closed(stack: &Stack, program: &Expr) -> Result<Program, Diagnostic> {
        Ok(Subject::among(Audience::Everyone, stack, program)?.alone())
    }

    /// Searches all its runs.
    pub fn explore(&self, search: &Search) -> Exploration {
        if search.engine == Engine::Reference {
            let mut graph = self.reference_graph(false, &search.limits);
            return search::outcomes::explore(&mut graph, Engine::Reference, search);
        }
        let executor = self.native_executor(search);
        let natively = executor.and_then(|executor| native::explore(executor, search));
        natively.unwrap_or_else(|| self.explore_on_machine(search))
    }

    /// Searches all its runs for hazards. It keeps the edges between states, and so takes several
    /// times the time and memory of [`Program::explore`].
    pub fn hazards(&self, search: &Search) -> Hazards {
        let limits = &search.limits;
        let found = if search.engine == Engine::Reference {
            StateSpace::search(&mut self.reference_graph(true, limits), limits).map(|s| s.hazards)
        } else {
            let executor = self.native_executor(search).ok_or(Halt::HandOver);
            let natively = executor.and_then(|executor| hangs::hazards(executor, limits));
            natively.or_else(|_| {
                let mut graph = self.guided(None, true, limits);
                graph.tracer.vm.term_calls = Some(0);
                StateSpace::search(&mut graph, limits).map(|space| space.hazards)
            })
        };
        found.expect("only the native engine hands over")
    }

    /// What each boot of each run observes. The search ends after `most` of them.
    pub fn traces(&self, most: usize, limits: &Limits) -> Traces {
        let [_, main] = self.run_and_main();
        let program = [self.subject.stack.run_traced(), main];
        traces::traces(self.vm(limits), program, most, limits)
    }

    fn guided<'a>(
        &self,
        schedule: Option<&'a [Step]>,
        is_for_hangs: bool,
        limits: &Limits,
    ) -> MachineGraph<Guide<'a>> {
        let guide = Guide {
            schedule,
            is_for_hangs,
        };
        let mut graph = MachineGraph::new(self.vm(limits), self.run_and_main(), guide);
        graph.tracer.forks_in_place = !self.subject.stack.has_threads();
        graph
    }

    fn reference_graph<'a>(&self, stops_children: bool, limits: &'a Limits) -> ReferenceGraph<'a> {
        let program = (&self.subject.term, self.context.as_ref());
        ReferenceGraph::new(&self.subject.stack, program, stops_children, limits)
    }

    /// A machine for the handlers as written.
    fn vm(&self, limits: &Limits) -> Vm {
        Vm::new(Arc::clone(&self.code), false, limits)
    }

    fn run_and_main(&self) -> [Value; 2] {
        let origin = self
            .context
            .as_ref()
            .map_or(Origin::Term, |_| Origin::Context);
        let run = self.subject.stack.run(self.context.is_some());
        [run, Value::Function(FunctionId::entry(origin))]
    }

    /// None unless the search and the stack allow the native engine.
    pub(crate) fn native_executor(&self, search: &Search) -> Option<Executor> {
        let built_in = self.subject.stack.built_in();
        (search.engine == Engine::Native && built_in != BuiltIn::Nothing).then(|| {
            let vm = Vm::new(Arc::clone(&self.code), true, &search.limits);
            let [_, main] = self.run_and_main();
            Executor::new(Stepper::new(vm, built_in), main, search.reductions)
        })
    }
}
