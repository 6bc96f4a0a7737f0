//! Every client within the bounds, breadth first, under every schedule. Only this strategy says
//! what was covered.

use super::{Coverage, Exhausted, GROWING_RESTARTS, Status, Strategy};
use crate::rules::{Game, Node, Precision, Restrictions};
use crate::search::Sweep;
use crate::setup::Setup;

pub fn strategies(setup: &Setup) -> Vec<Box<dyn Strategy>> {
    let each = (1..=setup.threads()).map(|most| Restrictions::only(most, &setup.bounds.integers));
    vec![Box::new(Sweeps {
        exhausts: Some(setup.bounds.moves),
        // It is seldom the first to find a difference, and a search that passes is judged by it.
        shares: [60, 700],
        ..Sweeps::new(each.collect())
    })]
}

/// Sweeps from the start of the game, which take turns.
pub struct Sweeps {
    /// There is one for each of these, in each direction.
    pub each: Vec<Restrictions>,
    /// Up to how many moves they claim to try every client. With none, they have no bound.
    pub exhausts: Option<usize>,
    pub sweeps: Vec<Sweep>,
    /// The work of each, in all games. The one that has had least goes next.
    pub spent: Vec<u64>,
    pub shares: [u64; 2],
}

impl Sweeps {
    pub fn new(each: Vec<Restrictions>) -> Sweeps {
        Sweeps {
            each,
            exhausts: None,
            sweeps: Vec::new(),
            spent: Vec::new(),
            shares: [100, 100],
        }
    }
}

impl Strategy for Sweeps {
    fn start(&mut self, game: &mut Game) {
        self.sweeps.clear();
        let most_cost = self.exhausts.unwrap_or(usize::MAX);
        for allowed in &self.each {
            for direction in game.setup.directions.clone() {
                let from = game.start(direction);
                let sweep = Sweep::new(game, allowed.clone(), from, most_cost);
                self.sweeps.push(sweep);
            }
        }
        self.spent.resize(self.sweeps.len(), 0);
    }

    fn advance(&mut self, game: &mut Game, until: u64) -> Option<Node> {
        let all = self.sweeps.iter_mut().zip(&mut self.spent);
        let open = all.filter(|(sweep, _)| !sweep.is_finished());
        let (sweep, spent) = open.min_by_key(|(_, spent)| **spent)?;
        let before = game.work();
        let won = sweep.run(game, until);
        // Most differences that need no second thread are found by other strategies.
        *spent += (game.work() - before) / sweep.allowed.threads.min(2) as u64 + 1;
        // A claim cannot rest on nodes that only seemed to be the same.
        if sweep.is_approximate && self.exhausts.is_some() {
            let from = game.start_with(sweep.direction, Precision::Exact);
            *sweep = Sweep::new(game, sweep.allowed.clone(), from, sweep.most_cost);
        }
        won
    }

    fn shares(&self) -> [u64; 2] {
        self.shares
    }

    fn status(&self, game: &Game, restarts: u32) -> Status {
        let is_done = self.sweeps.iter().all(Sweep::is_finished);
        let was_cut = self.sweeps.iter().any(|one| one.cuts + one.uncertain > 0);
        if is_done && was_cut && restarts < GROWING_RESTARTS {
            Status::Restart
        } else if is_done || game.is_full(self.sweeps.iter().map(Sweep::bytes).sum()) {
            Status::Finished
        } else {
            Status::Playing
        }
    }

    fn report(&self, coverage: &mut Coverage) {
        coverage.pairs += self.sweeps.iter().map(Sweep::pairs).sum::<u64>();
        if self.exhausts.is_none() {
            return;
        }
        for allowed in &self.each {
            let threads = allowed.threads;
            let alike = self
                .sweeps
                .iter()
                .filter(|one| one.allowed.threads == threads);
            if let Some(least) = alike.map(moves_covered).min().flatten() {
                let moves = (least != usize::MAX).then_some(least);
                coverage.exhausted.push(Exhausted { threads, moves });
            }
        }
        for sweep in &self.sweeps {
            coverage.cuts += sweep.cuts + sweep.uncertain;
            coverage.is_starved |= sweep.cuts > 0 && !sweep.has_reply;
            coverage.sampled.add(sweep.sampled);
        }
    }
}

/// `usize::MAX` if more moves reach nothing new; none if not even the hole is covered.
fn moves_covered(sweep: &Sweep) -> Option<usize> {
    let finished = match sweep.is_closed() {
        true => usize::MAX,
        false => sweep.settled_cost()?,
    };
    Some(finished.min(sweep.overflowed_at.unwrap_or(usize::MAX)))
}
