//! Compiled terms and whole programs.

use std::sync::Arc;

use ficus_syntax::{Audience, Diagnostic, Expr, Span};

use crate::code::{Code, Unit};
use crate::native::{self, BuiltIn, HandOver, Mover, Stepper};
use crate::value::{FunctionId, Origin, Value};
use crate::vm::{Control, Vm};
use crate::{
    Engine, Exploration, Goal, Limits, NoRun, Run, Search, Stack, Step, Traces, compile, reference,
    trace,
};

/// A term under a stack, compiled once for all its contexts.
#[derive(Clone)]
pub struct Subject {
    stack: Stack,
    term: Expr,
    unit: Arc<Unit>,
}

impl Subject {
    /// Compiles a closed term.
    pub fn new(stack: &Stack, term: &Expr) -> Result<Subject, Diagnostic> {
        Subject::among(Audience::Terms, stack, term)
    }

    fn among(audience: Audience, stack: &Stack, term: &Expr) -> Result<Subject, Diagnostic> {
        let (translated, globals) = (stack.translate(term), stack.globals(audience));
        let unit = compile::thunk(&translated, Origin::Term, &[stack.unit()], globals)?;
        Ok(Subject {
            stack: stack.clone(),
            term: term.clone(),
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
        let context = self.stack.translate(context);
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
            let Subject { stack, term, .. } = &self.subject;
            return reference::explore(
                stack,
                &stack.translate(term),
                self.context.as_ref(),
                search,
            );
        }
        if let Some(mover) = self.native_mover(search)
            && let Ok(exploration) = native::explore(mover, self.start_natively(), search)
        {
            return exploration;
        }
        let [run, main] = self.run_and_main();
        let mover = self.mover(BuiltIn::Nothing, search);
        native::explore(mover, Control::Apply(run, main), search)
            .expect("with nothing built in there is nothing to hand over")
    }

    /// Finds a short run that reaches the goal, and replays it under the handlers as written.
    pub fn find_run(&self, goal: &Goal, search: &Search) -> Result<Run, NoRun> {
        let limits = &search.limits;
        let found = self.native_mover(search).map_or(Err(HandOver), |mover| {
            native::find_schedule(mover, self.start_natively(), goal, limits)
        });
        match found {
            Ok(schedule) => self.replay(&schedule?, goal, limits),
            Err(HandOver) => self.trace(None, goal, limits),
        }
    }

    /// Follows a schedule under the handlers as written, to the goal.
    pub fn replay(&self, schedule: &[Step], goal: &Goal, limits: &Limits) -> Result<Run, NoRun> {
        self.trace(Some(schedule), goal, limits)
    }

    /// What each boot of each run observes. The search ends after `most` of them.
    pub fn traces(&self, most: usize, limits: &Limits) -> Traces {
        let vm = Vm::new(Arc::clone(&self.code), false, limits);
        let [_, main] = self.run_and_main();
        trace::observations(vm, [self.subject.stack.run_traced(), main], most, limits)
    }

    fn trace(&self, guide: Option<&[Step]>, goal: &Goal, limits: &Limits) -> Result<Run, NoRun> {
        let vm = Vm::new(Arc::clone(&self.code), false, limits);
        trace::trace(vm, self.run_and_main(), guide, goal, limits)
    }

    fn run_and_main(&self) -> [Value; 2] {
        let origin = self
            .context
            .as_ref()
            .map_or(Origin::Term, |_| Origin::Context);
        let run = self.subject.stack.run(self.context.is_some());
        [run, Value::Function(FunctionId::entry(origin))]
    }

    fn start_natively(&self) -> Control {
        Control::Apply(self.run_and_main()[1], Value::Unit)
    }

    fn native_mover(&self, search: &Search) -> Option<Mover> {
        let built_in = self.subject.stack.built_in();
        (search.engine == Engine::Native && built_in != BuiltIn::Nothing)
            .then(|| self.mover(built_in, search))
    }

    pub(crate) fn mover(&self, built_in: BuiltIn, search: &Search) -> Mover {
        let is_native = built_in != BuiltIn::Nothing;
        let vm = Vm::new(Arc::clone(&self.code), is_native, &search.limits);
        Mover::new(Stepper::new(vm, built_in), search.reductions)
    }
}
