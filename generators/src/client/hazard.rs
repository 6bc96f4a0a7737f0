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
/// Clients are first tried with one part in so many of the work. One whose callback re-enters the
/// term without a count may have no end of states.
const FIRST_SHARE: u64 = 64;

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
        limits: limits.capped(limits.states / FIRST_SHARE, limits.fuel / FIRST_SHARE),
        tried: Vec::new(),
        suspect: None,
        nodes: 0,
    };
    let mut shown = attempts.all(play);
    if shown.is_none() && attempts.test.was_cut {
        (attempts.limits, attempts.tried, attempts.suspect) = (limits.clone(), Vec::new(), None);
        shown = attempts.all(play);
    }
    let (is_complete, found) = (shown.is_some(), shown.or(attempts.suspect));
    let Attempts { test, nodes, .. } = attempts;
    *spent += work::CHECK_NODE * nodes
        + work::COMPILE_CLIENT * test.searches
        + work::CLIENT_STATE * test.states
        + work::CLIENT_CALL * test.fuel;
    found.map(|context| Candidate {
        client: Proposal {
            context,
            direction: play.direction,
            symptom: Symptom::Hazard(hazard),
        },
        is_complete,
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
    limits: Limits,
    tried: Vec<Expr>,
    /// The first client that a limit left unsettled.
    suspect: Option<Expr>,
    /// The size of all that was written.
    nodes: u64,
}

impl Attempts<'_> {
    /// The first client that shows the hazard, the more natural ones first.
    fn all(&mut self, play: &Play) -> Option<Expr> {
        let rigours = [Rigour::None, Rigour::Counts, Rigour::Main, Rigour::All];
        let plays = || std::iter::once(play).chain(&play.sequels);
        let natural = rigours.into_iter().find_map(|rigour| {
            plays().find_map(|play| {
                let mut roles = natural_roles(play).into_iter();
                roles.find_map(|role| self.with(play, role, rigour))
            })
        });
        let can_watch = play.is_concurrent && self.test.hazard == Hazard::Hang;
        natural.or_else(|| {
            let mut rigours = rigours.into_iter().filter(|_| can_watch);
            rigours.find_map(|rigour| self.with(play, MainRole::Watches, rigour))
        })
    }

    fn with(&mut self, play: &Play, role: MainRole, rigour: Rigour) -> Option<Expr> {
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
                    Showing::Nothing | Showing::Unknown(_) => continue,
                    Showing::Shown => {}
                    Showing::Unsettled(_) => {
                        // The clients that are left are no smaller, so one of a kind is enough.
                        self.suspect.get_or_insert(best);
                        return None;
                    }
                }
                let groups = vec![Vec::from_iter(kept.iter().copied())];
                prune(kept, groups, &self.limits.clone(), |fewer| {
                    let candidate = write(fewer);
                    let will_do = self.show(&candidate) == Showing::Shown;
                    will_do.then(|| best = candidate).is_some()
                });
                return Some(best);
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
            true => self.test.run(context, &self.limits),
            false => Showing::Nothing,
        }
    }
}
