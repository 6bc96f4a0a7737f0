//! The states of a program under its handlers as written.
//!
//! The handlers make the program and all its threads one thread of the machine, which has a choice
//! only at a `pick`. So a state is the machine's stack at a `pick`, or at a pause in a long
//! computation.

use super::tracer::{Numbering, Tracer};
use crate::graph::{End, Fingerprint, Graph, Halt};
use crate::value::Value;
use crate::vm::{Control, Stop, Vm};
use crate::{Datum, Limit};

/// Follows each run, and may add to its states or rule it out. The graph that is searched is the
/// product of the program and the monitor.
pub trait Monitor {
    /// What it knows of one run.
    type Progress: Copy + Default;

    /// Loads `run main`.
    fn begin(&self, tracer: &mut Tracer, program: [Value; 2]) {
        tracer.begin(program);
    }

    /// Runs on from a `pick` with this result, or else from a pause or the start, until the machine
    /// stops. None rules the run out.
    fn run(
        &mut self,
        tracer: &mut Tracer,
        choice: Option<bool>,
        progress: &mut Self::Progress,
    ) -> Option<Stop>;

    /// The part of the progress that tells states apart, in at most 63 bits.
    fn key(&self, progress: Self::Progress) -> u64;
}

/// Runs the machine at full speed, since it need not know which thread does what.
pub struct Unmonitored;

/// The pauses that one move may go past.
const PAUSES: usize = 8;

impl Monitor for Unmonitored {
    type Progress = ();

    fn begin(&self, tracer: &mut Tracer, [run, main]: [Value; 2]) {
        tracer.resume(Value::Unit, Control::Apply(run, main));
    }

    fn run(&mut self, tracer: &mut Tracer, _: Option<bool>, (): &mut ()) -> Option<Stop> {
        for _ in 0..PAUSES {
            match tracer.vm.run(tracer.control) {
                Stop::Paused(callee, argument) => {
                    if let Err(limit) = tracer.go_past_pause(callee, argument) {
                        return Some(Stop::Cut(limit));
                    }
                }
                stop => return Some(stop),
            }
        }
        Some(tracer.vm.run(tracer.control))
    }

    fn key(&self, (): ()) -> u64 {
        0
    }
}

#[derive(Clone, Copy, Default)]
pub struct State<Progress> {
    pub progress: Progress,
    /// The machine's stack, and at a pause the call that comes next.
    template: u32,
    is_at_pick: bool,
    numbering: Numbering,
}

pub struct MachineGraph<M: Monitor> {
    pub tracer: Tracer,
    pub monitor: M,
    /// Whether some run has ended.
    pub has_ended: bool,
    /// The functions `run` and `main`.
    program: [Value; 2],
    source: State<M::Progress>,
    target: State<M::Progress>,
    moves_made: u64,
    called_term: bool,
}

impl<M: Monitor> MachineGraph<M> {
    pub fn new(vm: Vm, program: [Value; 2], monitor: M) -> Self {
        MachineGraph {
            tracer: Tracer::new(vm),
            monitor,
            has_ended: false,
            program,
            source: State::default(),
            target: State::default(),
            moves_made: 0,
            called_term: false,
        }
    }

    /// What the monitor knew at the end of the last move.
    pub fn progress(&self) -> M::Progress {
        self.target.progress
    }

    /// What it knows after these moves from the start.
    pub fn progress_after(&mut self, moves: &[Option<bool>]) -> M::Progress {
        _ = self.start(&mut Vec::new());
        for &choice in moves {
            self.source = self.target;
            _ = self.make(choice, &mut Vec::new());
        }
        self.progress()
    }

    fn run(&mut self, choice: Option<bool>, ends: &mut Vec<End<u32>>) -> Option<Fingerprint> {
        self.target = self.source;
        let term_calls = self.tracer.vm.term_calls;
        let stop = (self.monitor).run(&mut self.tracer, choice, &mut self.target.progress);
        self.called_term = self.tracer.vm.term_calls != term_calls;
        ends.extend(std::mem::take(&mut self.tracer.has_stuck_child).then_some(End::Stuck));
        let Some(stop) = stop else {
            ends.push(End::RuledOut);
            return None;
        };
        self.has_ended |= !matches!(stop, Stop::Pick | Stop::Paused(..));
        let vm = &mut self.tracer.vm;
        let waiting = match stop {
            Stop::Pick => vm.suspend(&[]).map_err(End::Cut),
            Stop::Paused(callee, argument) => vm.suspend(&[callee, argument]).map_err(End::Cut),
            Stop::Finished(value) => Err(End::Outcome(vm.store.value_template(value))),
            Stop::Fault(value) => Err(End::Fault(vm.store.value_template(value))),
            Stop::Stuck(_) | Stop::Unhandled(_) => Err(End::Stuck),
            Stop::Cut(limit) => Err(End::Cut(limit)),
            Stop::Diverged => return None,
            Stop::Marker(..) | Stop::Observed(_) | Stop::Callback(..) | Stop::HandOver => {
                unreachable!("a monitor runs past markers and `observe`, and nothing is built in")
            }
        };
        let target = &mut self.target;
        target.template = waiting.map_err(|end| ends.push(end)).ok()?;
        (target.is_at_pick, target.numbering) = (matches!(stop, Stop::Pick), self.tracer.numbering);
        // The template says whether it is at a `pick`, and whether in a child that was forked in
        // place. Nothing is lost to hashing here.
        let Numbering {
            started, children, ..
        } = target.numbering;
        let key = self.monitor.key(target.progress) << 1 | u64::from(started);
        Some(u128::from(key) << 64 | u128::from(children) << 32 | u128::from(target.template))
    }
}

impl<M: Monitor> Graph for MachineGraph<M> {
    type State = State<M::Progress>;
    /// The result of the `pick`; none at a pause.
    type Move = Option<bool>;
    /// A template.
    type Value = u32;

    fn start(&mut self, ends: &mut Vec<End<u32>>) -> Result<Option<Fingerprint>, Halt> {
        self.monitor.begin(&mut self.tracer, self.program);
        self.source = State::default();
        Ok(self.run(None, ends))
    }

    fn load(&mut self, state: Self::State, moves: &mut Vec<Option<bool>>) -> Result<(), Halt> {
        self.source = state;
        match state.is_at_pick {
            true => moves.extend([Some(false), Some(true)]),
            false => moves.push(None),
        }
        Ok(())
    }

    fn make(
        &mut self,
        choice: Option<bool>,
        ends: &mut Vec<End<u32>>,
    ) -> Result<Option<Fingerprint>, Halt> {
        self.moves_made += 1;
        self.tracer.wake(self.source.template, choice);
        self.tracer.numbering = self.source.numbering;
        Ok(self.run(choice, ends))
    }

    fn target(&mut self) -> Self::State {
        self.target
    }

    fn read(&self, &template: &u32) -> Result<Datum, Limit> {
        self.tracer.vm.template_outcome(template)
    }

    fn called_term(&self) -> bool {
        self.called_term
    }

    fn fuel(&self) -> u64 {
        self.tracer.vm.calls + self.moves_made
    }

    fn bytes(&self) -> usize {
        self.tracer.vm.bytes()
    }
}
