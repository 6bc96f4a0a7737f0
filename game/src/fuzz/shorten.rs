//! Makes a winning script short, and keeps its loops whole so that its client can have them too.

use std::ops::Range;

use super::corpus::Corpus;
use super::fuzzer::Fuzzer;
use super::player::play;
use super::script::{Loop, Pause, Step};
use crate::rules::{Game, Node};

/// The work that shortening may take: a least, more for each step, and a most. A win that
/// took long to find also gets a share of that work.
const LEAST_WORK: u64 = 150_000;
const WORK_A_STEP: u64 = 15_000;
const MOST_WORK: u64 = 4_000_000;
const SHARE: u64 = 3;

struct Shortener<'a> {
    game: &'a mut Game,
    loops: Vec<Loop>,
    /// The node before each loop, as far as that is known.
    nodes: Vec<Node>,
    won: Node,
    until: u64,
}

impl Fuzzer {
    /// A win with no more steps than its last one.
    pub fn shorten(&self, game: &mut Game) -> Option<Node> {
        let (_, steps) = self.corpus.tail(self.won?, usize::MAX);
        let own = MOST_WORK.min(LEAST_WORK + WORK_A_STEP * steps.len() as u64);
        game.deadline = game.work() + own + game.work() / SHARE;
        let mut shortener = Shortener {
            loops: Loop::roll(&steps),
            nodes: vec![self.corpus.node(Corpus::ROOT)],
            won: self.won()?,
            until: game.deadline,
            game,
        };
        // Steps that differ only in seeds that decide nothing can be rounds of one loop.
        let unseeded = Vec::from_iter(steps.into_iter().map(|step| Step { seed: 0, ..step }));
        let unseeded = Loop::roll(&unseeded);
        if unseeded.len() < shortener.loops.len() {
            shortener.accepts(unseeded);
        }
        while shortener.pass() {}
        Some(shortener.won)
    }
}

impl Shortener<'_> {
    /// Says whether the script has fewer steps after it.
    fn pass(&mut self) -> bool {
        let before = self.steps().len();
        let mut chunk = self.loops.len().next_power_of_two() / 2;
        while chunk > 0 {
            // The first step evaluates the hole.
            let mut start = 1;
            while start < self.loops.len() {
                let end = self.loops.len().min(start + chunk);
                if !self.edit(|loops| drop(loops.drain(start..end))) && !self.merge(start..end) {
                    start += chunk;
                }
            }
            chunk /= 2;
        }
        let mut index = 0;
        while index < self.loops.len() {
            self.simplify(index);
            index += 1;
        }
        self.loops = Loop::roll(&self.steps());
        self.nodes.truncate(1);
        self.steps().len() < before
    }

    /// Puts one loop in the place of several, with as many calls of their commonest operation.
    fn merge(&mut self, range: Range<usize>) -> bool {
        let steps = Vec::from_iter(self.loops[range.clone()].iter().flat_map(Loop::steps));
        let longest = self.loops[range.clone()].iter().max_by_key(|it| it.rounds);
        let Some((model, _)) = longest.filter(|_| range.len() > 1).map(|it| &it.body[0]) else {
            return false;
        };
        let mut alike = steps.iter().filter(|step| step.class() == model.class());
        let (rounds, first) = (alike.clone().count(), alike.next());
        let first = first.expect("the model is among them").paused(Pause::Never);
        let counts = [0, 1].into_iter().take(1 + first.integers.len().min(1));
        counts.filter(|_| rounds > 2).any(|stride| {
            let strides =
                (0..first.integers.len()).map(|place| if place == 0 { stride } else { 0 });
            let body = vec![(first.clone(), strides.collect())];
            self.edit(|loops| drop(loops.splice(range.clone(), [Loop { body, rounds }])))
        })
    }

    fn simplify(&mut self, index: usize) {
        // Most often no round can go, which the first try shows.
        let mut fewer = 1;
        while fewer > 0 {
            let is_done =
                fewer < self.loops[index].rounds && self.edit(|loops| loops[index].rounds -= fewer);
            fewer = if is_done { 2 * fewer } else { fewer / 2 };
        }
        for place in (0..self.loops[index].body.len()).rev() {
            let Loop { body, rounds } = self.loops[index].clone();
            if body.len() > 1 && self.edit(|loops| drop(loops[index].body.remove(place))) {
                continue;
            }
            if body[place].0.pause != Pause::Never {
                self.edit(|loops| loops[index].body[place].0.pause = Pause::Never);
            }
            for stride in
                (0..body[place].1.len()).filter(|&at| rounds > 1 && body[place].1[at] != 0)
            {
                self.edit(|loops| loops[index].body[place].1[stride] = 0);
            }
        }
    }

    fn steps(&self) -> Vec<Step> {
        self.loops.iter().flat_map(Loop::steps).collect()
    }

    fn edit(&mut self, change: impl FnOnce(&mut Vec<Loop>)) -> bool {
        self.game.may_go_on(self.until) && {
            let mut loops = self.loops.clone();
            change(&mut loops);
            self.accepts(loops)
        }
    }

    /// Takes the script if it wins in the same way.
    fn accepts(&mut self, loops: Vec<Loop>) -> bool {
        let both = self.loops.iter().zip(&loops);
        let same = both.take_while(|(old, new)| old == new).count();
        let mut nodes = self.nodes[..self.nodes.len().min(same + 1)].to_vec();
        let (mut node, mut places) = (nodes[nodes.len() - 1], Vec::new());
        for (index, each) in loops.iter().enumerate().skip(nodes.len() - 1) {
            for step in each.steps() {
                if self.game.is_won(node) {
                    break;
                } else if !self.game.may_go_on(self.until) {
                    return false;
                }
                node = play(self.game, node, &step, &mut places).map_or(node, |it| it.node);
            }
            nodes.push(node);
            self.nodes.extend((index < same).then_some(node));
        }
        let is_as_good = self.game.is_won(node)
            && node.hazard == self.won.hazard
            && self.game.is_certain(node) >= self.game.is_certain(self.won);
        if is_as_good {
            (self.loops, self.nodes, self.won) = (loops, nodes, node);
        }
        is_as_good
    }
}
