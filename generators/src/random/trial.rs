//! One random context, run on both terms.

use ficus_game::Direction;
use ficus_machine::{Completeness, Exploration, Hazard, Limit, Limits, Program, Search};
use ficus_syntax::Expr;

use super::closing::separating_context;
use super::contexts::{Driver, Setting, drivers};
use super::generator::Effects;
use super::tape::sample;
use crate::hazard::{HazardTest, Showing};
use crate::problem::{Problem, Proposal, Symptom};

/// The states that a trial may visit on each side, for each unit of its size.
const STATES_PER_SIZE: u64 = 2_000;
/// A run that allocates for ever has few states, each larger than the last.
const BYTES_PER_STATE: u64 = 4_096;
/// How much more a side gets when only its being cut stands in the way of a proposal.
const SECOND_CHANCE: u64 = 8;

/// What one random context showed, and what that cost.
#[derive(Clone, Debug)]
pub struct Trial {
    /// What it showed.
    pub result: TrialResult,
    /// The context, with `true` in place of its test.
    pub context: Expr,
    /// The states visited on both sides.
    pub states: u64,
    /// Whether some run entered the term under test.
    pub ran_hole: bool,
    /// Whether some run returned.
    pub returned: bool,
    /// Whether two threads were at once about to touch one cell.
    pub contended: bool,
    /// For the left term and the right, whether some run got stuck.
    stuck: [bool; 2],
    /// And whether every run was seen.
    is_complete: [bool; 2],
}

/// How the logs of the two terms compare.
#[derive(Clone, Debug)]
pub enum TrialResult {
    /// No test of the log refutes a claim.
    Agree,
    /// One side passes this test, and a complete search of the other does not.
    Proposal(Proposal),
    /// One side passes this test, and the other was not seen to before this limit cut its search.
    Suspect(Proposal, Limit),
    /// This limit hid runs, and the others show nothing.
    Cut(Limit),
    /// A run broke a rule of the stack, so the outcomes say nothing.
    Fault,
}

impl TrialResult {
    /// The context that it puts forward, with the limit that hid runs which could clear it.
    pub fn into_proposal(self) -> Option<(Proposal, Option<Limit>)> {
        match self {
            TrialResult::Proposal(proposal) => Some((proposal, None)),
            TrialResult::Suspect(proposal, limit) => Some((proposal, Some(limit))),
            TrialResult::Agree | TrialResult::Cut(_) | TrialResult::Fault => None,
        }
    }
}

/// Tries the context that has this index under this seed. Later ones are larger on the whole.
pub fn random_trial(problem: &Problem, seed: u64, index: u64, limits: &Limits) -> Trial {
    let size = size_of_trial(index);
    let [left, right] = problem.subjects().map(|side| Effects::of(side.stack()));
    let setting = Setting {
        ty: problem.ty.clone(),
        scope: problem.scope.clone(),
        effects: Effects {
            heap: left.heap && right.heap,
            threads: left.threads && right.threads,
            ..left
        },
        terms: vec![problem.left.term().clone(), problem.right.term().clone()],
    };
    let driver = sample(&drivers(setting, size), seed, index);
    // Terms that are costly in every context are reached by the rare trials that get far more.
    let rarity = (index.trailing_ones() / 4).min(3);
    compare(problem, &driver, |factor| {
        let states = (factor * STATES_PER_SIZE * size as u64) << (2 * rarity);
        Limits {
            memory: limits.memory.min((states * BYTES_PER_STATE) as usize),
            ..limits.capped(states, (states * problem.fuel_per_state()) << rarity)
        }
    })
}

/// What the context of a trial says of each `sought` hazard: a proposal, a suspect, or that a limit
/// hid runs. A hazard that it rules out is left out.
pub fn hazards_of_trial(
    problem: &Problem,
    trial: &Trial,
    sought: &[(Direction, Hazard)],
    limits: &Limits,
) -> Vec<TrialResult> {
    let states = STATES_PER_SIZE + SECOND_CHANCE * trial.states;
    let mut limits = limits.capped(states, states * problem.fuel_per_state());
    limits.memory = limits.memory.min((states * BYTES_PER_STATE) as usize);
    let shown = |&(direction, hazard): &(Direction, Hazard)| {
        let (own, other) = direction.order(0, 1);
        let is_possible = match hazard {
            Hazard::Stuck => trial.stuck[own] && !trial.stuck[other],
            Hazard::Hang => trial.is_complete[own] && trial.ran_hole,
        };
        let mut test = is_possible.then(|| HazardTest::new(problem, direction, hazard))?;
        let proposal = || Proposal {
            context: trial.context.clone(),
            direction,
            symptom: Symptom::Hazard(hazard),
        };
        match test.run(&trial.context, &limits) {
            Showing::Shown => Some(TrialResult::Proposal(proposal())),
            Showing::Unsettled(limit) => Some(TrialResult::Suspect(proposal(), limit)),
            Showing::Unknown(limit) => Some(TrialResult::Cut(limit)),
            Showing::Nothing => None,
        }
    };
    sought.iter().filter_map(shown).collect()
}

/// Small contexts are cheap and find most, so they never stop coming.
fn size_of_trial(index: u64) -> usize {
    const SIZES: [usize; 8] = [1, 2, 3, 2, 4, 1, 3, 2];
    let largest = (index / 4 + 1).ilog2() as usize + 1;
    let size = match index % 64 {
        46 => 6,
        turn => SIZES[turn as usize % SIZES.len()],
    };
    size.min(largest)
}

/// `limits` gives the usual limits of a side, multiplied by a factor.
fn compare(problem: &Problem, driver: &Driver, limits: impl Fn(u64) -> Limits) -> Trial {
    let logging = driver.logging();
    let programs = problem.subjects().map(|subject| {
        let program = subject.plug(&logging);
        program.expect("a driver uses only the names that its stack offers")
    });
    let mut spent = 0;
    let mut explore = |program: &Program, factor: u64| {
        let found = program.explore(&Search::within(limits(factor)));
        spent += found.states;
        found
    };
    let mut found = programs.each_ref().map(|program| explore(program, 1));
    let mut result = judge(problem, driver, &found);
    if let TrialResult::Suspect(suspect, _) = &result {
        let (_, specification) = suspect.direction.order(0, 1);
        let deeper = explore(&programs[specification], SECOND_CHANCE);
        if deeper.states >= found[specification].states {
            found[specification] = deeper;
            result = judge(problem, driver, &found);
        }
    }
    Trial {
        result,
        context: driver.termination_test(),
        states: spent,
        ran_hole: found.iter().any(|side| side.ran_hole),
        returned: found.iter().any(|side| !side.outcomes.is_empty()),
        contended: found.iter().any(|side| side.contended),
        stuck: found.each_ref().map(|side| side.stuck),
        is_complete: found.each_ref().map(Exploration::is_complete),
    }
}

fn judge(problem: &Problem, driver: &Driver, [left, right]: &[Exploration; 2]) -> TrialResult {
    if !(left.faults.is_empty() && right.faults.is_empty()) {
        return TrialResult::Fault;
    }
    let mut result = TrialResult::Agree;
    for &direction in &problem.directions {
        let (implementation, specification) = direction.order(left, right);
        let proposal = || {
            let (own, others) = (&implementation.outcomes, &specification.outcomes);
            let context = separating_context(driver, own, others, specification.is_complete())?;
            Some(Proposal::new(context, direction))
        };
        let weaker = match (implementation.completeness, specification.completeness) {
            (_, Completeness::Complete) if let Some(found) = proposal() => {
                return TrialResult::Proposal(found);
            }
            // Two cut searches differ as a rule, and that means nothing.
            (Completeness::Cut(limit), _) => Some(TrialResult::Cut(limit)),
            (_, Completeness::Cut(limit)) => {
                proposal().map(|found| TrialResult::Suspect(found, limit))
            }
            _ => None,
        };
        if let Some(weaker) = weaker.filter(|_| !matches!(result, TrialResult::Suspect(..))) {
            result = weaker;
        }
    }
    result
}
