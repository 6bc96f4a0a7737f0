//! The client of a play that ends in a hazard.
//!
//! It must have that hazard in *no* run with the specification, so it cannot discard a run by
//! getting stuck or by looping, as the client of an outcome does. The natural clients come first:
//! they make the play's calls and check little or nothing. The last resort insists on the whole
//! play, and gives up wherever a run goes otherwise.

use std::collections::BTreeSet;

use ficus_game::{Move, Play, work};
use ficus_machine::{Hazard, Limits};
use ficus_syntax::Expr;

use super::layout::{Forking, Layout, MAIN, MainRole};
use super::prune::prune;
use super::write::{self, Check, Manner};
use crate::hazard::{HazardTest, Showing};
use crate::problem::{Candidate, Problem, Proposal, Symptom};

/// How many of the open calls the main thread is tried in, the latest first.
const MOST_MAIN_CALLS: usize = 3;

/// Which of its checks a client makes.
#[derive(Clone, Copy)]
enum Rigour {
    None,
    /// A callback does no more than in the play.
    Counts,
    /// Also, the main thread goes on only as in the play.
    Main,
    All,
}

/// None if no client that was tried shows the hazard.
pub fn write_client(
    play: &Play,
    hazard: Hazard,
    problem: &Problem,
    limits: &Limits,
    spent: &mut u64,
) -> Option<Candidate> {
    let mut attempts = Attempts {
        test: HazardTest::new(problem, play.direction, hazard),
        limits,
        tried: Vec::new(),
        nodes: 0,
    };
    let rigours = [Rigour::None, Rigour::Counts, Rigour::Main, Rigour::All];
    let plays = || std::iter::once(play).chain(&play.sequels);
    let found = rigours.into_iter().find_map(|rigour| {
        plays().find_map(|play| {
            let mut roles = natural_roles(play).into_iter();
            roles.find_map(|role| attempts.with(play, role, rigour))
        })
    });
    let can_watch = play.is_concurrent && hazard == Hazard::Hang;
    let found = found.or_else(|| {
        let mut rigours = rigours.into_iter().filter(|_| can_watch);
        rigours.find_map(|rigour| attempts.with(play, MainRole::Watches, rigour))
    });
    let Attempts { test, nodes, .. } = attempts;
    *spent += work::CHECK_NODE * nodes
        + work::COMPILE_CLIENT * test.searches
        + work::CLIENT_STATE * test.states
        + work::CLIENT_CALL * test.fuel;
    found.map(|(context, showing)| Candidate {
        client: Proposal {
            context,
            direction: play.direction,
            symptom: Symptom::Hazard(hazard),
        },
        is_complete: showing == Showing::Shown,
    })
}

/// The client that makes the calls of a play and checks nothing. Its main thread makes the last
/// call that stays open.
pub fn plain_client(play: &Play) -> Expr {
    let layout = Layout::new(play, Forking::Later, natural_roles(play)[0]);
    write::client(play, &layout, Manner::Answering, Some(&BTreeSet::new())).0
}

/// The main thread makes a call that stays open, or else none of those.
fn natural_roles(play: &Play) -> Vec<MainRole> {
    let endings = Layout::new(play, Forking::Later, MainRole::Tests).endings;
    let is_open = |&made: &usize| {
        play.is_concurrent && matches!(play.moves[made], Move::Call(..)) && endings[made].is_none()
    };
    let open: Vec<usize> = (0..play.moves.len()).rev().filter(is_open).collect();
    // The outermost call is the one to wait for, where the others are made by its callbacks.
    let has_callbacks = play.moves.iter().any(|made| made.callback().is_some());
    let outermost = open.last().filter(|_| has_callbacks);
    let calls = outermost
        .into_iter()
        .chain(open.iter().take(MOST_MAIN_CALLS));
    let mut roles: Vec<MainRole> = calls.map(|&call| MainRole::Makes(call)).collect();
    if roles.is_empty() {
        roles.push(MainRole::Tests);
    }
    roles
}

struct Attempts<'a> {
    test: HazardTest<'a>,
    limits: &'a Limits,
    tried: Vec<Expr>,
    /// The size of all that was written.
    nodes: u64,
}

impl Attempts<'_> {
    /// The first client of this kind that the specification is not seen to clear.
    fn with(&mut self, play: &Play, role: MainRole, rigour: Rigour) -> Option<(Expr, Showing)> {
        for manner in [Manner::Answering, Manner::Parking] {
            for forking in [Forking::Earlier, Forking::Later] {
                let layout = Layout::new(play, forking, role);
                let (_, mut kept) = write::client(play, &layout, manner, None);
                kept.retain(|check| match (rigour, check) {
                    (Rigour::None, _) | (Rigour::Counts, Check::At(..)) => false,
                    (Rigour::Main, Check::At(made, _)) => layout.homes[*made] == MAIN,
                    (Rigour::All, _) | (_, Check::Count(_)) => true,
                });
                let write = |kept: &_| write::client(play, &layout, manner, Some(kept)).0;
                let mut best = write(&kept);
                match self.show(&best) {
                    Showing::Nothing => continue,
                    Showing::Shown => {}
                    unsettled => return Some((best, unsettled)),
                }
                let groups = vec![Vec::from_iter(kept.iter().copied())];
                prune(kept, groups, self.limits, |fewer| {
                    let candidate = write(fewer);
                    let will_do = self.show(&candidate) == Showing::Shown;
                    will_do.then(|| best = candidate).is_some()
                });
                return Some((best, Showing::Shown));
            }
        }
        None
    }

    fn show(&mut self, context: &Expr) -> Showing {
        self.nodes += context.size() as u64;
        if self.tried.contains(context) || self.limits.check_clock().is_err() {
            return Showing::Nothing;
        }
        self.tried.push(context.clone());
        match self.test.problem.admits(context) {
            true => self.test.run(context, self.limits),
            false => Showing::Nothing,
        }
    }
}
