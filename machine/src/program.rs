//! Compiled terms and whole programs.

use std::sync::Arc;

use ficus_syntax::{Audience, Diagnostic, Expr, Span};

use crate::code::{Code, Unit};
use crate::graph::Halt;
use crate::native::{self, BuiltIn, Executor, Stepper, hangs};
use crate::reference::ReferenceGraph;
use crate::search::frontier::CheapestFirst;
use crate::search::hazards::{Hang, StateSpace};
use crate::search::traversal::Traversal;
use crate::search::{outcomes, path, traces};
use crate::trace::{self, Guide, Hanging, MachineGraph, Unmonitored};
use crate::value::{FunctionId, Origin, Value};
use crate::vm::Vm;
use crate::{
    Completeness, Engine, Exploration, Goal, Hazards, Limits, NoRun, Run, Search, Stack, Step,
    Traces, compile,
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
            let mut graph = self.reference_graph(false, &search.limits);
            return outcomes::explore(&mut graph, Engine::Reference, search);
        }
        let executor = self.native_executor(search);
        let natively = executor.and_then(|executor| native::explore(executor, search));
        natively.unwrap_or_else(|| {
            let vm = self.vm(&search.limits);
            let mut graph = MachineGraph::new(vm, self.run_and_main(), Unmonitored);
            let found = outcomes::explore(&mut graph, Engine::Machine, search);
            Exploration {
                ran_hole: graph.tracer.vm.covered[0],
                // As in the native engine, the state in which every thread has ended counts too.
                states: found.states + u64::from(graph.has_ended && !search.outcomes_only),
                ..found
            }
        })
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

    /// Finds a short run that reaches the goal, and replays it under the handlers as written.
    pub fn find_run(&self, goal: &Goal, search: &Search) -> Result<Run, NoRun> {
        let limits = &search.limits;
        let executor = self.native_executor(search).ok_or(Halt::HandOver);
        let schedule = executor.and_then(|executor| match goal {
            Goal::Hang => hangs::find_stem(executor, limits),
            _ => native::find_schedule(executor, goal, limits),
        });
        match (schedule, goal) {
            (Err(Halt::HandOver), Goal::Hang) => self.trace_hang(None, limits),
            (Err(Halt::HandOver), _) => self.trace(None, goal, limits),
            (schedule, _) => self.replay(&found(schedule)?, goal, limits),
        }
    }

    /// Follows a schedule under the handlers as written, to the goal. For a hang, a complete search
    /// onward from there must find no run that returns.
    pub fn replay(&self, schedule: &[Step], goal: &Goal, limits: &Limits) -> Result<Run, NoRun> {
        // A schedule is followed whatever the work: a native step is many calls of the handlers.
        let unbounded = Limits {
            states: u64::MAX,
            fuel: u64::MAX,
            ..limits.clone()
        };
        if *goal != Goal::Hang {
            return self.trace(Some(schedule), goal, &unbounded);
        }
        let executor = self.native_executor(&Search::within(limits.clone()));
        let executor = executor.ok_or(Halt::HandOver);
        match executor.and_then(|executor| hangs::settle(executor, schedule, limits)) {
            Err(Halt::HandOver) => self.trace_hang(Some(schedule), limits),
            settling => self.follow_to_hang(schedule, &found(settling)?, &unbounded),
        }
    }

    /// What each boot of each run observes. The search ends after `most` of them.
    pub fn traces(&self, most: usize, limits: &Limits) -> Traces {
        let [_, main] = self.run_and_main();
        let program = [self.subject.stack.run_traced(), main];
        traces::traces(self.vm(limits), program, most, limits)
    }

    fn trace(&self, schedule: Option<&[Step]>, goal: &Goal, limits: &Limits) -> Result<Run, NoRun> {
        let mut graph = self.guided(schedule, false, limits);
        let frontier = CheapestFirst::new(graph.monitor.cost());
        let traversal = Traversal::new(&mut graph, frontier, limits);
        let moves = path::find(traversal, |graph, ends| path::has_goal(graph, ends, goal));
        let picks = found(moves)?.into_iter().flatten();
        trace::record(&mut graph.tracer, self.run_and_main(), picks, goal, limits)
    }

    /// A run that hangs under the handlers as written, and begins with the schedule.
    fn trace_hang(&self, schedule: Option<&[Step]>, limits: &Limits) -> Result<Run, NoRun> {
        let mut graph = self.guided(schedule, true, limits);
        let space = found(StateSpace::search(&mut graph, limits).map(Some))?;
        let Hang { stem, tail } = space.hang().ok_or(match space.hazards.completeness {
            Completeness::Cut(limit) => NoRun::Cut(limit),
            _ => NoRun::Unreachable,
        })?;
        let moves = [&stem[..], &tail].concat();
        let mut steps = |count: usize| graph.progress_after(&moves[..count]).steps as usize;
        // The last move of the stem may go far beyond the step that dooms the run.
        let no_return = (stem.len().checked_sub(1)).map_or(0, |before| steps(before) + 1);
        let hanging = Hanging {
            no_return: no_return.min(steps(stem.len())),
            settled: steps(moves.len()),
            picks: moves.into_iter().flatten().collect(),
        };
        trace::record_hang(&mut graph.tracer, self.run_and_main(), hanging, limits)
    }

    /// The run of a schedule that is known to hang once it has taken the steps of the stem.
    fn follow_to_hang(&self, stem: &[Step], all: &[Step], limits: &Limits) -> Result<Run, NoRun> {
        let mut graph = self.guided(Some(all), true, limits);
        let frontier = CheapestFirst::new(graph.monitor.cost());
        let traversal = Traversal::new(&mut graph, frontier, limits);
        let moves = path::find(traversal, |graph, _| {
            graph.progress().steps as usize >= all.len()
        });
        let hanging = Hanging {
            picks: found(moves)?.into_iter().flatten().collect(),
            no_return: hangs::steps_to_cover(stem, all),
            settled: all.len(),
        };
        trace::record_hang(&mut graph.tracer, self.run_and_main(), hanging, limits)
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
        MachineGraph::new(self.vm(limits), self.run_and_main(), guide)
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

fn found<T>(searched: Result<Option<T>, Halt>) -> Result<T, NoRun> {
    match searched {
        Ok(found) => found.ok_or(NoRun::Unreachable),
        Err(Halt::Limit(limit)) => Err(NoRun::Cut(limit)),
        Err(halt) => unreachable!("the search for a run ended with {halt:?}"),
    }
}
