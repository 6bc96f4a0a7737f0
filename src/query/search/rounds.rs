//! Shares the budget between the strategies, in rounds that double and do not depend on the number
//! of threads.

use ficus_generators::{Lead, Player, Trial};
use ficus_machine::Limits;

use super::effort::{Effort, Strategy};
use super::random;
use crate::error::{Error, Result};
use crate::query::claim::Claim;

/// The budget is counted in contexts. In the time of one, each player does this much work.
const PLAYER_WORK: u64 = 3_500;
/// A random trial is as much work as this for itself, and for each state that it visits.
const TRIAL_WORK: u64 = 8_000;
const STATE_WORK: u64 = 30;
const FIRST_ROUND: u64 = 4;
const LARGEST_ROUND: u64 = 256;
/// Random contexts alone have no other work to hide their ragged end behind.
const LARGEST_RANDOM_ROUND: u64 = 1024;
/// Under a budget in work there are always this many walkers, and otherwise at least.
const WALKERS: usize = 2;

pub(super) struct Rounds<'a> {
    claim: &'a Claim,
    effort: &'a Effort,
    pub players: Vec<Player>,
    /// The budget used so far.
    pub spent: u64,
    size: u64,
    /// The work that the random contexts have had, and how many they were.
    random_work: u64,
    trials: u64,
}

impl<'a> Rounds<'a> {
    pub fn new(claim: &'a Claim, effort: &'a Effort, limits: &Limits) -> Result<Rounds<'a>> {
        let walkers = match effort.contexts {
            Some(_) => WALKERS,
            None => WALKERS.max(rayon::current_num_threads()),
        };
        let team = || Player::team(&claim.problem, &effort.bounds, effort.seed, walkers, limits);
        let players = match effort.strategy {
            Strategy::Random => Vec::new(),
            Strategy::Auto => team().unwrap_or_default(),
            Strategy::Interaction => team().ok_or_else(|| {
                Error::new("the interaction search needs the stack heap or conc on both sides")
                    .hint("other stacks are searched with random contexts; leave out --strategy")
            })?,
        };
        Ok(Rounds {
            claim,
            effort,
            players,
            spent: 0,
            size: FIRST_ROUND,
            random_work: 0,
            trials: 0,
        })
    }

    pub fn has_budget(&self) -> bool {
        let has_work = self.effort.strategy != Strategy::Interaction
            || !self.players.iter().all(Player::is_retired);
        has_work
            && self
                .effort
                .contexts
                .is_none_or(|budget| self.spent < budget)
    }

    /// Runs one round. The random contexts begin at the index `tried`.
    pub fn next(&mut self, tried: u64, limits: &Limits) -> (Vec<Lead>, Vec<Trial>) {
        let size = self.size.min(
            self.effort
                .contexts
                .map_or(u64::MAX, |budget| budget - self.spent),
        );
        let count = self.random_share(size);
        let (problem, seed) = (&self.claim.problem, self.effort.seed);
        let limits = &self.effort.scaled(problem, limits, 1);
        let mut leads: Vec<Option<Lead>> = self.players.iter().map(|_| None).collect();
        let mut trials = Vec::new();
        // The random contexts are many and short, so they come last and keep every thread busy.
        rayon::scope_fifo(|scope| {
            for (player, lead) in self.players.iter_mut().zip(&mut leads) {
                scope.spawn_fifo(move |_| *lead = player.advance(size * PLAYER_WORK));
            }
            let indices = tried..tried + count;
            scope.spawn_fifo(|_| trials = random::try_contexts(problem, seed, indices, limits));
        });
        self.spent += size;
        let largest = if self.players.is_empty() {
            LARGEST_RANDOM_ROUND
        } else {
            LARGEST_ROUND
        };
        self.size = largest.min(self.size * 2);
        (leads.into_iter().flatten().collect(), trials)
    }

    /// Charges the random contexts for the trials that were judged.
    pub fn charge(&mut self, trials: u64, states: u64) {
        self.trials = trials;
        self.random_work = trials * TRIAL_WORK + states * STATE_WORK;
    }

    /// How many random contexts a round of this size tries.
    fn random_share(&self, size: u64) -> u64 {
        if self.players.is_empty() {
            return size;
        }
        // The players assume that a term cannot catch its callbacks' effects, and an untyped one can.
        let share = match self.effort.strategy {
            Strategy::Interaction => return 0,
            _ if self.claim.well_typed => PLAYER_WORK,
            _ => PLAYER_WORK * 3,
        };
        // They begin late, because what the players find first is smaller.
        let due =
            (self.spent.saturating_sub(2 * FIRST_ROUND) * share).saturating_sub(self.random_work);
        let average = self
            .random_work
            .checked_div(self.trials)
            .unwrap_or(2 * TRIAL_WORK);
        (due / average).min(size)
    }
}
