//! Drops the moves that a winning play does not need, before it becomes a program.
//!
//! The context's moves are made again with some left out. A move that names what is gone is left out
//! too, and the calls inside a dropped call move up a level, which no edit of the program does easily.

use ficus_machine::Source;
use ficus_syntax::deep;
use rustc_hash::FxHashMap;

use super::game::{Game, Node};
use super::position::{Awaited, Held, Move, Position, Sample};
use super::ramble::{Plan, Ramble};
use super::style::Style;
use super::types::TypeId;

const WORK: u64 = 400_000;
const WORK_A_MOVE: u64 = 2_000;

/// A move of the context in a play where the two players take turns.
#[derive(Clone)]
struct Entry {
    made: Move,
    awaited: Option<Awaited>,
    /// For an answer, the callback that it returns from.
    callback: Option<u32>,
    /// The first value that the term's reply gave.
    first_new: u32,
    /// One past the last.
    last_new: u32,
}

struct Script {
    entries: Vec<Entry>,
    held: Vec<Held>,
    callbacks: Vec<TypeId>,
}

/// A win with no more moves than this one.
pub fn shorten(game: &mut Game, won: Node) -> Node {
    let Some(mut script) = Script::of(game, won) else {
        return won;
    };
    let until = game.work() + WORK + WORK_A_MOVE * script.entries.len() as u64;
    let (mut best, mut chunk) = (won, script.entries.len().next_power_of_two() / 2);
    while chunk > 0 {
        // The first entry is the hole.
        let mut start = 1;
        while start < script.entries.len() && game.may_go_on(until) {
            let shorter = script
                .replay(game, won, start..start + chunk, until)
                .filter(|&node| {
                    game.is_certain(node)
                        && game.play(node).moves.len() < game.play(best).moves.len()
                });
            match shorter.and_then(|node| Some((node, Script::of(game, node)?))) {
                Some(found) => (best, script) = found,
                None => start += chunk,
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
            let (&[made, Move::Output { source, .. }], &[entered, replied]) = (turn, after) else {
                return None;
            };
            let (awaited, callback) = match *made {
                Move::Call { call, .. } | Move::Access { call, .. } => {
                    (entered.calls[call as usize], None)
                }
                Move::Answer {
                    parked: position, ..
                } => (None, Some(parked.remove(position as usize))),
                Move::Output { .. } => return None,
            };
            if let Source::Callback(callback) = *source {
                parked.push(callback);
            }
            let [first_new, last_new] =
                [entered, replied].map(|position| position.held.len() as u32);
            entries.push(Entry {
                made: made.clone(),
                awaited,
                callback,
                first_new,
                last_new,
            });
        }
        Some(Script {
            entries,
            held: play.end.held.clone(),
            callbacks: play.end.callbacks.clone(),
        })
    }

    fn replay(
        &self,
        game: &mut Game,
        won: Node,
        dropped: std::ops::Range<usize>,
        until: u64,
    ) -> Option<Node> {
        let (style, plan) = (
            Style::exhaustive(1, &[0, 1]),
            Plan {
                winds_down: true,
                answers: self.entries.len(),
                ..Plan::default()
            },
        );
        let start = game.start(won.direction);
        let mut ramble = Ramble::new(game, &style, &plan, start);
        let mut renaming = Renaming {
            script: self,
            held: FxHashMap::from_iter([(0, 0)]),
            callbacks: FxHashMap::default(),
        };
        let mut parked = Vec::new();
        for (_, entry) in self
            .entries
            .iter()
            .enumerate()
            .filter(|(index, _)| !dropped.contains(index))
        {
            let mut position = ramble.position().clone();
            let is_due = entry.callback.is_none_or(|old| {
                renaming
                    .callbacks
                    .get(&old)
                    .is_some_and(|new| parked.last() == Some(new))
            });
            let Some(made) = is_due
                .then(|| renaming.made(entry, &mut position))
                .flatten()
            else {
                continue;
            };
            let first_new = position.held.len() as u32;
            if !ramble.may_go_on(until) || !ramble.make(made, position) {
                return None;
            }
            let given = first_new..ramble.position().held.len() as u32;
            renaming
                .held
                .extend((entry.first_new..entry.last_new).zip(given));
            parked.truncate(parked.len() - usize::from(entry.callback.is_some()));
            parked.extend(ramble.last_callback());
            if ramble.is_won() {
                break;
            }
        }
        ramble.run(until)
    }
}

/// From the script's numbers of values and callbacks to the replay's.
struct Renaming<'a> {
    script: &'a Script,
    held: FxHashMap<u32, u32>,
    callbacks: FxHashMap<u32, u32>,
}

impl Renaming<'_> {
    fn made(&mut self, entry: &Entry, position: &mut Position) -> Option<Move> {
        let is_there = |part: &Sample| match part {
            Sample::Held(held) => {
                self.find(*held, position).is_some()
                    || *held >= entry.first_new.saturating_sub(cells(entry))
            }
            _ => true,
        };
        if !entry
            .made
            .given()
            .iter()
            .flat_map(Sample::all)
            .all(is_there)
        {
            return None;
        }
        let function = match &entry.made {
            Move::Call {
                function,
                arguments,
                ..
            } => {
                let takes_them =
                    |new: &u32| usize::from(position.held[*new as usize].arity) >= arguments.len();
                self.find(*function, position).filter(takes_them)?
            }
            _ => 0,
        };
        let mut given: Vec<Sample> = entry
            .made
            .given()
            .iter()
            .map(|sample| self.sample(sample, position))
            .collect();
        Some(match entry.made {
            Move::Call { .. } => Move::Call {
                call: position.open_call(entry.awaited?),
                function,
                arguments: given,
            },
            Move::Access { access, .. } => Move::Access {
                call: position.open_call(entry.awaited?),
                access,
                operands: given,
            },
            Move::Answer { .. } | Move::Output { .. } => {
                position.parked.pop()?;
                Move::Answer {
                    parked: position.parked.len() as u32,
                    value: given.pop()?,
                }
            }
        })
    }

    /// The replay's number for a held value, if it has one of the same type.
    fn find(&self, old: u32, position: &Position) -> Option<u32> {
        let new = *self.held.get(&old)?;
        (position.held[new as usize].ty == self.script.held[old as usize].ty).then_some(new)
    }

    fn sample(&mut self, sample: &Sample, position: &mut Position) -> Sample {
        let mut renamed = sample.clone();
        self.rename(&mut renamed, position);
        renamed
    }

    fn rename(&mut self, sample: &mut Sample, position: &mut Position) {
        for part in sample.parts_mut() {
            deep(|| self.rename(part, position));
        }
        match sample {
            Sample::Held(held) => *held = self.held[held],
            Sample::NewCell(held, _) => {
                position.held.push(self.script.held[*held as usize]);
                let new = position.held.len() as u32 - 1;
                self.held.insert(std::mem::replace(held, new), new);
            }
            Sample::Callback(callback) => {
                position
                    .callbacks
                    .push(self.script.callbacks[*callback as usize]);
                let new = position.callbacks.len() as u32 - 1;
                self.callbacks.insert(std::mem::replace(callback, new), new);
            }
            _ => {}
        }
    }
}

/// How many cells the move itself makes.
fn cells(entry: &Entry) -> u32 {
    let parts = entry.made.given().iter().flat_map(Sample::all);
    parts
        .filter(|part| matches!(part, Sample::NewCell(..)))
        .count() as u32
}
