//! Finds a program's outcomes on the machine engine: under the handlers as written, and again under
//! collecting ones if there are many states.

use super::{Program, Subject};
use crate::collecting::Collector;
use crate::search::outcomes;
use crate::trace::{MachineGraph, Monitor, Unmonitored};
use crate::{Completeness, Engine, Exploration, Limit, Search};

/// A search is also large once it has made so many calls for each state of a small one.
const FUEL_PER_STATE: u64 = 1_000;

impl Program {
    pub(super) fn explore_on_machine(&self, search: &Search) -> Exploration {
        let stack = &self.subject.stack;
        if search.engine == Engine::Machine || stack.is_native() {
            return self.explore_with(Unmonitored, search).0;
        }
        let states = search.reductions.small_search;
        let small = Search {
            limits: search
                .limits
                .capped(states, states.saturating_mul(FUEL_PER_STATE)),
            ..search.clone()
        };
        let (mut first, _) = self.explore_with(Unmonitored, &small);
        if !matches!(
            first.completeness,
            Completeness::Cut(Limit::States | Limit::Fuel)
        ) {
            return first;
        }
        let work = |search: &Search| (search.limits.states, search.limits.fuel);
        let collected = (self.collecting())
            .map(|it| it.explore_with(Collector::new(stack.is_original()), search));
        let mut found = match collected {
            Some((found, collector)) if !collector.has_handed_over => found,
            // The first search had all the work that there is, and would only be repeated.
            _ if work(&small) == work(search) => return first,
            _ => self.explore_with(Unmonitored, search).0,
        };
        // If a limit cut it, it may not have come to the same runs.
        found.outcomes.append(&mut first.outcomes);
        found.faults.append(&mut first.faults);
        found.stuck |= first.stuck;
        found.ran_hole |= first.ran_hole;
        found
    }

    fn explore_with<M: Monitor>(&self, monitor: M, search: &Search) -> (Exploration, M) {
        let mut graph = MachineGraph::new(self.vm(&search.limits), self.run_and_main(), monitor);
        let found = outcomes::explore(&mut graph, Engine::Machine, search);
        let found = Exploration {
            ran_hole: graph.tracer.vm.covered[0],
            // As in the native engine, the state in which every thread has ended counts too.
            states: found.states + u64::from(graph.has_ended && !search.outcomes_only),
            ..found
        };
        (found, graph.monitor)
    }

    fn collecting(&self) -> Option<Program> {
        let Subject {
            stack,
            term,
            audience,
            ..
        } = &self.subject;
        let subject = Subject::among(*audience, stack.collecting()?, term).ok()?;
        match &self.context {
            Some(context) => subject.plug(context).ok(),
            None => Some(subject.alone()),
        }
    }
}
