//! Short searches about calls that are blocked.

use ficus_machine::Hazard;

use super::sweep::Sweep;
use crate::rules::{Game, Node, Restrictions};

/// The work of looking for one sequel.
const SEQUEL_WORK: u64 = 300_000;
/// The work of looking for the operations that block.
const BLOCKING_WORK: u64 = 200_000;

/// Later hangs of a play that hangs, each with fewer calls blocked than the one before.
///
/// With one message and two receivers, a client must wait for either. After a second message it
/// need only make the call that is left, which is far shorter to write.
pub fn sequels(game: &mut Game, hang: Node) -> Vec<Node> {
    let later = |&node: &Node| {
        let blocked = game.position(node).busy_threads();
        let allowed = Restrictions {
            preemption_cost: 1,
            recent: 2,
            one_object: true,
            ..Restrictions::only(blocked + 1, &game.setup.bounds.integers)
        };
        let mut sweep = (blocked > 1).then(|| Sweep::new(game, allowed, node, 2))?;
        let until = game.work() + SEQUEL_WORK;
        loop {
            let won = sweep.run(game, until)?;
            if won.hazard == Some(Hazard::Hang) && game.position(won).busy_threads() < blocked {
                return Some(won);
            }
        }
    };
    std::iter::successors(Some(hang), later).skip(1).collect()
}

/// Plays the shortest sequential clients, which fills [`Game::blocking`].
pub fn find_blocking(game: &mut Game) {
    let allowed = Restrictions {
        one_object: true,
        ..Restrictions::only(1, &game.setup.bounds.integers)
    };
    let start = game.start(game.setup.directions[0]);
    let most_cost = game.setup.bounds.moves;
    let mut sweep = Sweep::new(game, allowed, start, most_cost);
    let until = game.work() + BLOCKING_WORK;
    while sweep.run(game, until).is_some() {}
}
