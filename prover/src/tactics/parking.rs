//! With parties: how a call waits in an island. The calls at a crowded point are counted if the plan says so,
//! and told apart by one of their integers if that can be shown to do so.

use ficus_kernel::{Goal, Head, LEFT, Obligation, Position, Rule, Thread};

use super::Path;
use super::points::{leaves, point, singles};
use crate::attempt::Attempt;
use crate::census::Company;
use crate::failure::Failure;

/// The most single parties of an exit.
const MOST_SINGLES: usize = 4;

impl Attempt<'_> {
    /// Notes where an obligation begins.
    pub(super) fn begin(&mut self, obligation: Obligation, position: &Position, path: &mut Path) {
        let history = &mut self.history;
        (history.state, history.site, self.census.running) = (None, None, None);
        history.points.clear();
        let (Obligation::Call(summary, exit, _) | Obligation::Turn(summary, exit, ..)) = obligation
        else {
            return;
        };
        let arguments = &position.islands[0].invariant.arguments;
        history.state = Some((summary, exit));
        path.trails = self.census.trails((summary, exit));
        if let Obligation::Turn(.., party, _) = obligation {
            let tables = &self.patterns.tables.summaries[&summary];
            let party = &tables.exits[exit].parties[party];
            let company = match &party.crowd {
                None => Company::Single,
                Some(crowd) if crowd.key.is_some() => Company::Keyed,
                Some(crowd) if crowd.count.is_some() => Company::Counted,
                Some(_) => Company::Any,
            };
            let here = point(&party.sides[LEFT].threads, arguments);
            self.census.running = Some((here, company));
            history.points.push(here);
            if company == Company::Single {
                path.trail = path.trails.remove(&here).unwrap_or_default();
            }
        }
        history.points.extend(singles(position, arguments));
    }

    /// Parks the goal's threads, in an open island that is the only one that they need.
    pub(super) fn park(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        island: usize,
    ) -> Result<(), Failure> {
        let position = goal.position();
        let arguments = &position.islands[island].invariant.arguments;
        let here = point(&position.sides[LEFT].threads, arguments);
        self.census
            .places
            .extend(goal.place().map(|place| (here, place)));
        let is_returning =
            matches!(&position.sides[LEFT].threads[..], [it] if it.top() == Some(Head::Return));
        let company = match is_returning {
            true => Company::Any,
            false => self.census.company(&self.plan, here, path.has_written),
        };
        if company == Company::Single {
            let others = singles(position, arguments);
            if others.contains(&here) || others.len() >= MOST_SINGLES {
                self.plan.crowded.insert(here);
                return Err(Failure::lesson());
            }
            path.trail.insert(here);
            path.trails.insert(here, std::mem::take(&mut path.trail));
            return Ok(self.apply(goal, Rule::Park).map(drop)?);
        }
        let arguments = position
            .islands
            .iter()
            .flat_map(|it| it.invariant.arguments.values());
        let shared = position.reach(arguments.chain(position.held_by_others()));
        let cells = position
            .sides
            .iter()
            .flat_map(|side| side.heap.keys().copied());
        let cells = cells.filter(|cell| !shared.contains(cell)).collect();
        let integers = leaves(position.sides[LEFT].threads.iter().flat_map(Thread::trees));
        let failed = self.plan.failed_keys.get(&here).copied().unwrap_or(0);
        let key = integers.get(failed).filter(|_| company == Company::Keyed);
        let key = key.copied().cloned();
        let has_key = key.is_some();
        path.is_counted = company != Company::Any;
        match self.apply(goal, Rule::Join { cells, key }) {
            Err(_) if has_key => {
                self.plan.failed_keys.insert(here, failed + 1);
                Err(Failure::lesson())
            }
            joined => Ok(joined.map(drop)?),
        }
    }
}
