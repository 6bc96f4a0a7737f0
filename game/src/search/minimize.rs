//! Drops the moves that a winning play does not need, before it becomes a program.
//!
//! This is delta debugging (Zeller and Hildebrandt, "Simplifying and Isolating Failure-Inducing
//! Input", 2002), trying only complements, in one pass for each size. A move that names what is
//! gone is left out too, and the calls inside a dropped call move up a level, which no edit of the
//! program does easily.

use std::ops::Range;

use ficus_syntax::deep;
use rustc_hash::FxHashMap;

use super::walk::{Plan, RandomWalk};
use crate::rules::{Awaited, Game, Move, Node, Position, Restrictions, Value};

const WORK: u64 = 400_000;
const WORK_A_MOVE: u64 = 2_000;

/// The client's moves, in a play where it and the term take turns. A hazard may take the place of
/// the last reply.
struct Script {
    entries: Vec<Entry>,
    end: Position,
}

struct Entry {
    made: Move,
    awaited: Option<Awaited>,
    /// For an answer, the callback that it returns from.
    callback: Option<u32>,
    /// The held values that the term's reply gave.
    gained: Range<u32>,
}

/// A win with no more moves than this one.
pub fn minimize(game: &mut Game, won: Node) -> Node {
    let Some(mut script) = Script::of(game, won) else {
        return won;
    };
    let until = game.work() + WORK + WORK_A_MOVE * script.entries.len() as u64;
    let (mut best, mut chunk) = (won, script.entries.len().next_power_of_two() / 2);
    while chunk > 0 {
        // The first entry is the hole.
        let mut start = 1;
        while start < script.entries.len() && game.may_go_on(until) {
            if let Some(node) = script.replay(game, won, start..start + chunk, until)
                && game.is_certain(node)
                && node.hazard == won.hazard
                && game.play(node).moves.len() < game.play(best).moves.len()
                && let Some(shorter) = Script::of(game, node)
            {
                (best, script) = (node, shorter);
            } else {
                start += chunk;
            }
        }
        chunk /= 2;
    }
    best
}

impl Script {
    fn of(game: &Game, won: Node) -> Option<Script> {
        let play = game.play(won);
        let (mut entries, mut parked) = (Vec::new(), Vec::new());
        for (turn, after) in play.moves.chunks(2).zip(play.positions.chunks(2)) {
            let (made, reply) = match *turn {
                [made, reply @ Move::Output(..)] => (made, Some(reply)),
                [last] if won.hazard.is_some() => (last, None),
                _ => return None,
            };
            let (entered, replied) = (after[0], after[after.len() - 1]);
            let (awaited, callback) = match *made {
                Move::Call(call, ..) | Move::Access(call, ..) => {
                    (entered.calls[call as usize], None)
                }
                Move::Answer(index, _) => (None, Some(parked.remove(index))),
                Move::Output(..) => return None,
            };
            parked.extend(reply.and_then(Move::callback));
            entries.push(Entry {
                made: made.clone(),
                awaited,
                callback,
                gained: entered.held.len() as u32..replied.held.len() as u32,
            });
        }
        let end = play.end.clone();
        Some(Script { entries, end })
    }

    fn replay(&self, game: &mut Game, won: Node, gap: Range<usize>, until: u64) -> Option<Node> {
        let allowed = Restrictions::only(1, &[0, 1]);
        let plan = Plan {
            completes: true,
            answers: self.entries.len(),
            ..Plan::default()
        };
        let start = game.start(won.direction);
        let mut walk = RandomWalk::new(game, &allowed, &plan, start, until);
        let mut renaming = Renaming {
            old: &self.end,
            held: FxHashMap::from_iter([(0, 0)]),
            callbacks: FxHashMap::default(),
        };
        let mut parked = Vec::new();
        let later = self.entries.iter().skip(gap.end);
        for entry in self.entries[..gap.start].iter().chain(later) {
            let mut position = walk.position().clone();
            let is_innermost = |old| {
                let new = renaming.callbacks.get(&old);
                new.is_some() && new == parked.last()
            };
            if entry.callback.is_none_or(is_innermost)
                && let Some(made) = renaming.made(entry, &mut position)
            {
                let first_new = position.held.len() as u32;
                walk.may_go_on().then(|| walk.make(made, position))??;
                let gained = first_new..walk.position().held.len() as u32;
                renaming.held.extend(entry.gained.clone().zip(gained));
                parked.pop_if(|_| entry.callback.is_some());
                parked.extend(walk.game.last_move(walk.node).and_then(Move::callback));
                if walk.is_won() {
                    break;
                }
            }
        }
        walk.run()
    }
}

/// From the script's numbers of values and callbacks to the replay's.
struct Renaming<'a> {
    old: &'a Position,
    held: FxHashMap<u32, u32>,
    callbacks: FxHashMap<u32, u32>,
}

impl Renaming<'_> {
    /// The entry's move, unless it names what is gone.
    fn made(&mut self, entry: &Entry, position: &mut Position) -> Option<Move> {
        let is_cell = |part: &&Value| matches!(part, Value::NewCell(..));
        let own_cells = entry.made.given_parts().filter(is_cell).count() as u32;
        for part in entry.made.given_parts() {
            if let Value::Held(held) = *part
                && held + own_cells < entry.gained.start
            {
                self.find(held, position)?;
            }
        }
        let mut given = entry.made.given().to_vec();
        let function = match entry.made {
            Move::Call(_, old, _) => self
                .find(old, position)
                .filter(|&new| usize::from(position.held[new as usize].arity) >= given.len())?,
            Move::Access(..) | Move::Answer(..) | Move::Output(..) => 0,
        };
        given.iter_mut().for_each(|old| self.rename(old, position));
        Some(match entry.made {
            Move::Call(..) => Move::Call(position.open_call(entry.awaited?), function, given),
            Move::Access(_, how, _) => Move::Access(position.open_call(entry.awaited?), how, given),
            Move::Answer(..) | Move::Output(..) => {
                position.parked.pop()?;
                Move::Answer(position.parked.len(), given.pop()?)
            }
        })
    }

    /// The replay's number for a held value, if it has one of the same type.
    fn find(&self, old: u32, position: &Position) -> Option<u32> {
        let new = *self.held.get(&old)?;
        (position.held[new as usize].ty == self.old.held[old as usize].ty).then_some(new)
    }

    fn rename(&mut self, value: &mut Value, position: &mut Position) {
        for part in value.parts_mut() {
            deep(|| self.rename(part, position));
        }
        match value {
            Value::Held(held) => *held = self.held[held],
            Value::NewCell(held, _) => {
                position.held.push(self.old.held[*held as usize]);
                let new = position.held.len() as u32 - 1;
                self.held.insert(std::mem::replace(held, new), new);
            }
            Value::Callback(callback) => {
                let new = position.give_callback(self.old.callbacks[*callback as usize]);
                self.callbacks.insert(std::mem::replace(callback, new), new);
            }
            _ => {}
        }
    }
}
