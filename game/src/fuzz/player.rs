//! Turns a step of a script into moves of the game.

use ficus_machine::NextMove;
use smallvec::SmallVec;

use super::script::{Act, Pause, Step};
use crate::random::{Rng, mix};
use crate::rules::{Action, Chooser, Game, Move, MoveBuilder, Node, Restrictions};
use crate::rules::{answers, operations};

/// After so many answers in one step, the term is taken to call back for ever.
const MOST_ANSWERS: u32 = 256;
/// How often a call that waits lets the term's own threads run.
const MOST_STALLS: usize = 8;

/// What a step came to.
#[derive(Clone, Copy)]
pub struct Played {
    pub node: Node,
    pub callbacks: u32,
    /// How many integers it gave.
    pub integers: usize,
    pub has_returned: bool,
    /// Whether it ended where it was to be paused.
    pub is_paused: bool,
}

impl Played {
    pub fn at(node: Node) -> Played {
        Played {
            node,
            callbacks: 0,
            integers: 0,
            has_returned: false,
            is_paused: false,
        }
    }

    /// Whether its call can get no further until another does, or never can.
    pub fn is_blocked(self) -> bool {
        !self.has_returned && !self.is_paused
    }
}

/// A call that has not returned, or a thread of the term's own.
#[derive(Clone, Copy)]
pub enum Paused {
    /// The position of the thread, and the number of its call.
    Thread(usize, Option<u32>),
    Callback(Action),
}

/// All that can be resumed, oldest first.
pub fn paused(game: &mut Game, node: Node) -> SmallVec<[Paused; 8]> {
    let mut threads = game.runnable(node);
    threads.sort_by_key(|(_, call)| call.unwrap_or(u32::MAX));
    let mut all: SmallVec<[Paused; 8]> = answers(game, node).map(Paused::Callback).collect();
    all.reverse();
    all.extend((threads.into_iter()).map(|(thread, call)| Paused::Thread(thread, call)));
    all
}

/// What a step with this seed may call and give.
pub fn restrictions(game: &Game, seed: u64) -> Restrictions {
    let rng = &mut Rng(mix(seed, 1));
    Restrictions {
        repeats_tokens: true,
        numbers_by_function: false,
        recent: rng.among(&[2, 4, 4, 4, 12]),
        size: rng.among(&[0, 1, 2, 2, 3, 6]),
        one_object: seed == 0 || rng.chance(85),
        object_size: rng.among(&Restrictions::OBJECT_SIZES),
        ..Restrictions::only(game.setup.crowd(), &[0])
    }
}

/// None if the step cannot be made at this node, or a limit ends it. `places` is left with the place
/// of each move of the machine.
pub fn play(game: &mut Game, node: Node, step: &Step, places: &mut Vec<u64>) -> Option<Played> {
    places.clear();
    let mut player = Player {
        allowed: restrictions(game, step.seed),
        values: Values {
            rng: Rng(step.seed),
            integers: &step.integers,
            given: 0,
        },
        pause: step.pause,
        played: Played::at(node),
        places,
        call: None,
        game,
    };
    let thread = player.start(step.act)?;
    player.go_on(thread)?;
    Some(Played {
        integers: player.values.given,
        ..player.played
    })
}

struct Player<'a> {
    game: &'a mut Game,
    allowed: Restrictions,
    values: Values<'a>,
    pause: Pause,
    played: Played,
    places: &'a mut Vec<u64>,
    /// The number of the call that the step runs.
    call: Option<u32>,
}

impl Player<'_> {
    /// Gives the thread to run, if it has moves to make.
    fn start(&mut self, act: Act) -> Option<Option<usize>> {
        let node = self.played.node;
        match act {
            Act::Call { class, age } => {
                let mut alike = operations(self.game, node, &self.allowed);
                alike.retain(|(_, own)| *own == class);
                let newest = alike.len().checked_sub(1)?;
                self.make(alike[newest - age % alike.len()].0)
            }
            Act::Resume(which) => {
                let all = paused(self.game, node);
                match all[which.checked_rem_euclid(all.len() as isize)? as usize] {
                    Paused::Thread(thread, call) => {
                        self.call = call;
                        Some(Some(thread))
                    }
                    Paused::Callback(answer) => {
                        let thread = self.make(answer)?;
                        let mut all = self.game.runnable(self.played.node).into_iter();
                        self.call = all.find(|it| Some(it.0) == thread).and_then(|it| it.1);
                        Some(thread)
                    }
                }
            }
        }
    }

    fn make(&mut self, action: Action) -> Option<Option<usize>> {
        let node = self.played.node;
        let mut builder = MoveBuilder::new(self.game, node, &self.allowed, &mut self.values);
        let (made, to) = builder.make(action)?;
        if let Move::Call(call, ..) | Move::Access(call, ..) = made {
            self.call = Some(call);
        }
        let turn = self.game.turn(made, to);
        let (node, thread) = self.game.make(node, turn)?;
        self.played.node = node;
        Some(thread)
    }

    fn go_on(&mut self, mut thread: Option<usize>) -> Option<()> {
        let parked = self.game.position(self.played.node).parked.len();
        let mut stalls = 0;
        loop {
            if let Some(thread) = thread {
                self.run(thread)?;
            }
            let node = self.game.receive(self.played.node)?;
            self.played.node = node;
            let position = self.game.position(node);
            let is_open = |call: u32| {
                position
                    .calls
                    .get(call as usize)
                    .is_some_and(Option::is_some)
            };
            self.played.has_returned = self.call.is_some_and(|call| !is_open(call));
            if self.played.has_returned || self.game.is_won(node) {
                return Some(());
            }
            if position.parked.len() > parked {
                let answered = self.played.callbacks;
                self.played.callbacks += 1;
                self.played.is_paused = self.pause == Pause::InCallback(answered);
                if self.played.is_paused || answered == MOST_ANSWERS {
                    return Some(());
                }
                thread = self.make(Action::Answer(position.parked.len() - 1))?;
                continue;
            }
            if self.played.is_paused || stalls == MOST_STALLS {
                return Some(());
            }
            // The call may be waiting for a thread that the term has forked.
            let mut threads = self.game.runnable(node);
            let wanted = self.call.filter(|_| stalls % 2 == 1);
            threads.retain(|(_, call)| *call == wanted);
            if threads.is_empty() || self.call.is_none() {
                return Some(());
            }
            thread = Some(threads[stalls / 2 % threads.len()].0);
            stalls += 1;
        }
    }

    fn run(&mut self, thread: usize) -> Option<()> {
        let (played, rng, pause) = (&mut self.played, &mut self.values.rng, self.pause);
        let node = played.node;
        let allows = |next: NextMove| {
            played.is_paused = pause == Pause::After(self.places.len() as u32);
            (!played.is_paused).then(|| self.places.push(next.place))?;
            Some(next.is_pick && rng.chance(50))
        };
        self.played.node = self.game.run_alone(node, thread, allows)?;
        Some(())
    }
}

struct Values<'a> {
    rng: Rng,
    integers: &'a [i64],
    given: usize,
}

impl Chooser for Values<'_> {
    fn choose(&mut self, count: usize) -> usize {
        if count > 1 { self.rng.below(count) } else { 0 }
    }

    fn integer(&mut self, proposed: i64) -> i64 {
        let index = self.given.checked_rem(self.integers.len());
        self.given += 1;
        index.map_or(proposed, |index| self.integers[index])
    }
}
