//! Gives each move of a play a place in a program: a thread, or one run of a callback.
//!
//! All that a context can enforce of a play is that each of its own moves comes after the term's
//! moves before it. Where the order of the program does not say so, the move waits for a flag.

use ficus_game::{Move, Play, Value};
use ficus_machine::Source;
use rustc_hash::FxHashMap;

pub const MAIN: usize = 0;

/// Moves are named by their index in the play.
pub struct Layout {
    pub blocks: Vec<Block>,
    /// For each callback that is called, the blocks of its runs.
    pub runs: FxHashMap<u32, Vec<usize>>,
    /// For each move of the context, the outputs that it waits for. The last entry is the end's.
    pub waits: Vec<Vec<usize>>,
    /// For each move, its block.
    pub homes: Vec<usize>,
    /// For each move, the one that ends what it opens.
    pub endings: Vec<Option<usize>>,
    pub role: MainRole,
    /// The main thread's calls return before this move.
    main_deadline: usize,
}

/// What the main thread does at the end of the play.
#[derive(Clone, Copy, PartialEq)]
pub enum MainRole {
    /// It returns whether all went as in the play.
    Tests,
    /// It is in this call, which stays open.
    Makes(usize),
    /// If all went as in the play, it waits until any open call returns or calls back.
    Watches,
}

#[derive(Default)]
pub struct Block {
    /// The output that starts it, if it is a run of a callback.
    pub entry: Option<usize>,
    pub statements: Vec<Statement>,
    /// The call that it is in the middle of.
    busy: bool,
    /// The last output that it has seen.
    last: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Statement {
    /// Makes the new cells of a move.
    Cells(usize),
    Fork(usize),
    /// Makes a move: a call, an access, or the answer that ends the block.
    Make(usize),
}

/// Which of two calls that overlap gets a thread of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Forking {
    Earlier,
    Later,
}

impl Layout {
    pub fn new(play: &Play, forking: Forking, role: MainRole) -> Layout {
        let (endings, origins) = pair_up(&play.moves);
        let moves = || (0..play.moves.len()).filter(|&made| !play.moves[made].is_output());
        let main_deadline = match role {
            MainRole::Tests => None,
            MainRole::Makes(call) => Some(call),
            // A call that overlaps another may block in the specification.
            MainRole::Watches => moves().find(|&made| endings[made] != Some(made + 1)),
        };
        let mut layout = Layout {
            blocks: vec![Block::default()],
            runs: FxHashMap::default(),
            waits: Vec::new(),
            homes: Vec::new(),
            endings,
            role,
            main_deadline: main_deadline.unwrap_or(usize::MAX),
        };
        let mut lasts = Vec::new();
        let mut anchor = MAIN;
        for (index, made) in play.moves.iter().enumerate() {
            let home = match made {
                Move::Output(Source::Callback(callback), _) => {
                    let runs = layout.runs.entry(*callback).or_default();
                    runs.push(layout.blocks.len());
                    layout.blocks.push(Block {
                        entry: Some(index),
                        ..Block::default()
                    });
                    layout.blocks.len() - 1
                }
                Move::Output(..) | Move::Answer(..) => layout.homes[origins[index]],
                Move::Call(..) | Move::Access(..) if !play.is_concurrent => anchor,
                Move::Call(..) | Move::Access(..) => layout.place(play, index, anchor, forking),
            };
            layout.homes.push(home);
            let block = &mut layout.blocks[home];
            lasts.push(block.last);
            block.busy = !made.is_output();
            if block.busy {
                let making = [Statement::Cells(index), Statement::Make(index)];
                block.statements.extend(making);
            } else {
                (block.last, anchor) = (Some(index), home);
            }
        }
        layout.homes.push(MAIN);
        lasts.push(layout.blocks[MAIN].last);
        layout.find_waits(play, &origins, &lasts);
        let end = &mut layout.waits[play.moves.len()];
        match role {
            MainRole::Tests => {}
            MainRole::Makes(_) => end.clear(),
            // No output shows that these moves were made, so they have flags of their own.
            MainRole::Watches => end.extend(moves().filter(|&made| layout.endings[made].is_none())),
        }
        layout
    }

    /// The block for a call. `anchor` is the one that saw the last output.
    fn place(&mut self, play: &Play, call: usize, anchor: usize, forking: Forking) -> usize {
        if self.role == MainRole::Makes(call) {
            return MAIN;
        }
        let returns = self.endings[call];
        let fits = |index: usize| {
            let block: &Block = &self.blocks[index];
            let deadline = match block.entry {
                Some(entry) => self.endings[entry],
                None => (index == MAIN).then_some(self.main_deadline),
            };
            !block.busy
                && deadline.is_none_or(|deadline| returns.is_some_and(|returns| returns < deadline))
        };
        let next = play.moves.get(call + 1);
        let is_overlapped = matches!(next, Some(Move::Call(..) | Move::Access(..)));
        if !(is_overlapped && forking == Forking::Earlier) {
            let prefers_main = self.blocks[anchor].entry.is_none() && fits(MAIN);
            if prefers_main || fits(anchor) {
                return if prefers_main { MAIN } else { anchor };
            }
        }
        let child = self.blocks.len();
        self.blocks.push(Block {
            last: self.blocks[anchor].last,
            ..Block::default()
        });
        let parent = &mut self.blocks[anchor];
        let place = parent.statements.len() - usize::from(parent.busy);
        parent.statements.insert(place, Statement::Fork(child));
        child
    }

    /// Whether an output's flag is raised only once the move after it has done its own waiting.
    pub fn raises_late(&self, output: usize) -> bool {
        let next = output + 1;
        next + 1 < self.homes.len() && self.homes[next] == self.homes[output]
    }

    fn find_waits(&mut self, play: &Play, origins: &[usize], lasts: &[Option<usize>]) {
        let is_output = |index: &usize| matches!(play.moves.get(*index), Some(Move::Output(..)));
        for (index, &last) in lasts.iter().enumerate() {
            let mut waits = Vec::new();
            if !is_output(&index) {
                // Every output before `known` is implied by one that is seen or waited for.
                let mut known = last.map_or(0, |last| origins[last]);
                for output in (0..index.min(play.unmatched + 1)).rev().filter(is_output) {
                    if output < known {
                        break;
                    }
                    if Some(output) == last || self.homes[output] == self.homes[index] {
                        known = known.max(origins[output]);
                    } else {
                        waits.push(output);
                        let has_waited = self.raises_late(output);
                        known = known.max(if has_waited { output } else { origins[output] });
                    }
                }
            }
            self.waits.push(waits);
        }
    }
}

/// For each move, the one that ends it and the one that it stems from: a return stems from its call,
/// an answer from its callback, and a callback from the move that gave the function.
fn pair_up(moves: &[&Move]) -> (Vec<Option<usize>>, Vec<usize>) {
    let (mut endings, mut origins) = (vec![None; moves.len()], vec![0; moves.len()]);
    let (mut calls, mut givers, mut parked) =
        (FxHashMap::default(), FxHashMap::default(), Vec::new());
    for (index, made) in moves.iter().enumerate() {
        for part in made.given_parts() {
            if let Value::Callback(callback) = part {
                givers.insert(*callback, index);
            }
        }
        let opener = match made {
            Move::Call(call, ..) | Move::Access(call, ..) => {
                calls.insert(*call, index);
                continue;
            }
            Move::Output(Source::Callback(callback), _) => {
                origins[index] = givers[callback];
                parked.push(index);
                continue;
            }
            Move::Output(Source::Return(call), _) => calls[call],
            Move::Answer(position, _) => parked.remove(*position),
        };
        (origins[index], endings[opener]) = (opener, Some(index));
    }
    (endings, origins)
}
