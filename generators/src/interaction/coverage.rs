//! What an interaction search has ruled out.

use ficus_syntax::{Expr, ExprKind, Span};

use super::player::{Player, Role};
use super::sweep::Sweep;
use crate::problem::Problem;

/// What a search covered without finding a difference.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// What was covered exhaustively, by number of threads.
    pub exhausted: Vec<Exhausted>,
    /// Whether the clients' integers or data were a sample of the possible ones.
    pub is_sample: bool,
    /// How many runs in the exhaustive part were too long or too wide to follow.
    pub cuts: u64,
    /// How many of those were wins for which no client could be written.
    pub lost_wins: u64,
    /// Whether those hid every reply of a refining term.
    pub is_starved: bool,
    /// The pairs of states visited.
    pub pairs: u64,
    /// The seeded walks taken.
    pub walks: u64,
    /// The outermost branches of the left term and of the right that never ran.
    pub unreached: [Vec<Span>; 2],
}

/// Every client within these bounds was tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted {
    /// Its threads.
    pub threads: usize,
    /// Its calls, accesses and returns from callbacks; none if more of them reach nothing new.
    pub moves: Option<usize>,
}

impl Coverage {
    /// What these players have covered so far.
    pub fn of(problem: &Problem, players: &[Player]) -> Coverage {
        let mut coverage = Coverage::default();
        for player in players {
            coverage.add(&player.role);
            coverage.cuts += player.lost_wins;
            coverage.lost_wins += player.lost_wins;
        }
        // A handler in a term can catch the effects of a callback, which the game does not play.
        let has_handler = |term: &Expr| {
            term.descendants()
                .any(|part| matches!(part.kind(), ExprKind::Try(..)))
        };
        if has_handler(problem.left.term()) || has_handler(problem.right.term()) {
            coverage.exhausted.clear();
        }
        let covered: Vec<_> = players.iter().map(Player::all_covered).collect();
        for (side, subject) in [&problem.left, &problem.right].into_iter().enumerate() {
            let branches = subject.branches().iter().enumerate();
            let missed =
                branches.filter(|(branch, _)| covered.iter().all(|ran| !ran[side][*branch]));
            coverage.unreached[side] = outermost(missed.map(|(_, span)| *span).collect());
        }
        coverage
    }

    /// Whether every client was covered, if the terms have no threads.
    pub fn is_everything(&self) -> bool {
        let is_closed = matches!(self.exhausted[..], [Exhausted { moves: None, .. }]);
        is_closed && !self.is_sample && self.cuts == 0
    }

    fn add(&mut self, role: &Role) {
        match role {
            Role::Retired(role) => self.add(role),
            Role::Walking(walker) => {
                self.walks += walker.walks;
                self.pairs += walker.pairs;
            }
            Role::Frugal(sweeps) => {
                self.pairs += sweeps.iter().map(|each| each.sweep.pairs()).sum::<u64>()
            }
            Role::Exhaustive(sweeps) => {
                for alike in sweeps.chunk_by(|a, b| a.sweep.style.threads == b.sweep.style.threads)
                {
                    let depths = alike.iter().map(|each| depth(&each.sweep));
                    let least = depths
                        .map(|depth| depth.map(|moves| moves.unwrap_or(usize::MAX)))
                        .min()
                        .flatten();
                    self.exhausted.extend(least.map(|moves| Exhausted {
                        threads: alike[0].sweep.style.threads,
                        moves: (moves != usize::MAX).then_some(moves),
                    }));
                }
                for each in sweeps {
                    self.pairs += each.sweep.pairs();
                    self.cuts += each.sweep.cuts + each.sweep.uncertain;
                    self.is_starved |= each.sweep.cuts > 0 && !each.sweep.has_reply;
                    self.is_sample |= each.sweep.is_sample;
                }
            }
        }
    }
}

/// The moves that a sweep has covered, as in a [`Exhausted`]; none if not even the hole is covered.
fn depth(sweep: &Sweep) -> Option<Option<usize>> {
    if sweep.is_closed() && sweep.overflowed_at.is_none() {
        return Some(None);
    }
    let finished = sweep.cost.checked_sub(1)?;
    Some(Some(
        finished.min(sweep.overflowed_at.unwrap_or(usize::MAX)),
    ))
}

fn outermost(mut spans: Vec<Span>) -> Vec<Span> {
    spans.retain(|&span| span != Span::NONE);
    spans.sort_by_key(|span| (span.file, span.start, std::cmp::Reverse(span.end)));
    spans.dedup_by(|inner, outer| inner.file == outer.file && inner.end <= outer.end);
    spans
}
