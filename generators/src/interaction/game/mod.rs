//! The game: one state of the refining term, against all the states of the other that have shown
//! the same moves.
//!
//! The refining term makes each of its moves as soon as it can. The other may make any number of
//! steps at any time, so it can return at any time before it must.

mod sets;

use std::collections::BTreeSet;

use ficus_machine::{Edge, Limits, OpenTerm, State};
use ficus_typechecker::Type;
use indexmap::IndexSet;
use num_traits::ToPrimitive;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::position::{Move, Position, Sample};
use super::reading::read;
use super::types::Types;
use crate::problem::{Direction, Problem};
use sets::{Precision, Set};

const LONG_MOVE: u32 = 70;
/// For each unit of patience, how many short moves a term may make unseen.
const UNSEEN_MOVES: u32 = 128;
/// How many of the integers that the terms gave are kept.
const SEEN_INTEGERS: usize = 64;
/// A result that is fed back grows from round to round, until a loop over it cannot be searched.
const SEEN_RANGE: std::ops::Range<i64> = -2048..2048;

pub type PositionId = u32;
pub type TurnId = u32;
type SetId = u32;

pub struct Game {
    pub types: Types,
    pub is_concurrent: bool,
    /// Integers that a term has given.
    pub seen: BTreeSet<i64>,
    /// How many runs of the refining term were given up as too long.
    pub cuts: u64,
    /// How often a coarse set became empty and the exact one did not.
    pub rescues: u64,
    /// The work spent on ending plays that were unmatched.
    pub winding_down: u64,
    /// Work that the terms do not count.
    pub spent: u64,
    patience: u32,
    limits: Limits,
    sides: [Side; 2],
    positions: IndexSet<Position, FxBuildHasher>,
    turns: IndexSet<Turn, FxBuildHasher>,
    trails: Vec<Trail>,
    /// The bytes of the positions, the turns and the sets.
    heap_bytes: usize,
}

struct Side {
    term: OpenTerm,
    start: State,
    sets: IndexSet<Set, FxBuildHasher>,
    entered: FxHashMap<(State, TurnId), Edge>,
    outputs: FxHashMap<(State, PositionId), Box<[Output]>>,
    followed: FxHashMap<(SetId, TurnId), (SetId, Arities)>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Turn {
    pub made: Move,
    pub to: PositionId,
}

type Arities = smallvec::SmallVec<[u8; 8]>;

#[derive(Clone)]
struct Output {
    /// None if the value could not be read.
    turn: Option<TurnId>,
    to: State,
    arities: Arities,
}

#[derive(Clone, Copy)]
struct Trail {
    before: Option<u32>,
    from: PositionId,
    turn: TurnId,
    /// Whether the refined term could show the moves up to and with this one.
    is_matched: bool,
}

/// A point of play.
#[derive(Clone, Copy)]
pub struct Node {
    pub direction: Direction,
    pub position: PositionId,
    pub state: State,
    set: SetId,
    trail: Option<u32>,
    /// The weight of the refining term's moves since the context last saw anything.
    unseen: u32,
}

/// The moves that led to a node that the refined term cannot match.
pub struct Play<'a> {
    pub moves: Vec<&'a Move>,
    /// The position after each.
    pub positions: Vec<&'a Position>,
    /// The index of the first that it cannot match.
    pub unmatched: usize,
    pub end: &'a Position,
}

impl Node {
    pub fn key(&self) -> (PositionId, State, u32) {
        (self.position, self.state, self.set)
    }

    fn sides(&self) -> (usize, usize) {
        self.direction.order(0, 1)
    }
}

impl Game {
    /// None unless both stacks are `heap` or `conc`. More patience follows longer computations.
    pub fn new(problem: &Problem, patience: u32, limits: &Limits) -> Option<Game> {
        let side = |subject| {
            let mut term = OpenTerm::new(subject, limits)?;
            Some(Side {
                start: term.start(),
                term,
                sets: IndexSet::default(),
                entered: FxHashMap::default(),
                outputs: FxHashMap::default(),
                followed: FxHashMap::default(),
            })
        };
        let mut types = Types::default();
        let mut first = Position::default();
        first.hold(
            types.id(&Type::arrow(Type::unit(), problem.ty.clone())),
            0,
            0,
        );
        Some(Game {
            types,
            is_concurrent: problem.left.stack().has_threads()
                && problem.right.stack().has_threads(),
            seen: BTreeSet::new(),
            cuts: 0,
            winding_down: 0,
            rescues: 0,
            spent: 0,
            patience,
            limits: limits.clone(),
            sides: [side(&problem.left)?, side(&problem.right)?],
            positions: IndexSet::from_iter([first]),
            turns: IndexSet::default(),
            trails: Vec::new(),
            heap_bytes: 0,
        })
    }

    /// The first node, with coarse sets where threads make them worth it.
    pub fn start(&mut self, direction: Direction) -> Node {
        let precision = if self.is_concurrent {
            Precision::Coarse
        } else {
            Precision::Exact
        };
        self.start_with(direction, precision)
    }

    pub fn start_exactly(&mut self, direction: Direction) -> Node {
        self.start_with(direction, Precision::Exact)
    }

    fn start_with(&mut self, direction: Direction, precision: Precision) -> Node {
        let (refining, refined) = direction.order(0, 1);
        let set = self.first_set(refined, precision);
        Node {
            direction,
            position: 0,
            state: self.sides[refining].start,
            set,
            trail: None,
            unseen: 0,
        }
    }

    pub fn position(&self, id: PositionId) -> &Position {
        &self.positions[id as usize]
    }

    /// A position, beside the types that reading it needs.
    pub fn board(&mut self, id: PositionId) -> (&mut Types, &Position) {
        (&mut self.types, &self.positions[id as usize])
    }

    pub fn terms(&mut self) -> [&mut OpenTerm; 2] {
        self.sides.each_mut().map(|side| &mut side.term)
    }

    pub fn covered(&self) -> [&[bool]; 2] {
        self.sides.each_ref().map(|side| side.term.covered())
    }

    pub fn turn(&mut self, made: Move, to: Position) -> TurnId {
        let to = self.intern_position(to);
        let (index, is_new) = self.turns.insert_full(Turn { made, to });
        self.heap_bytes += 256 * usize::from(is_new);
        index as u32
    }

    /// The refining term takes a move of the context. [`Game::show`] must follow.
    pub fn enter(&mut self, node: Node, turn: TurnId) -> Option<(Node, Edge)> {
        let edge = self.enter_state(node.sides().0, node.state, turn);
        Some((self.follow(Node { unseen: 0, ..node }, edge)?, edge))
    }

    /// The refined term takes the same move. That costs much, so it is put off until it is needed.
    pub fn show(&mut self, node: Node, turn: TurnId) -> Node {
        let (set, _) = self.follow_set(node.sides().1, node.set, node.position, turn);
        self.record(node, turn, set)
    }

    /// The moves of the refining term's threads.
    pub fn edges(&mut self, node: Node) -> &[Edge] {
        self.spent += 1;
        self.sides[node.sides().0].term.edges(node.state)
    }

    /// The moves of one of them.
    pub fn edges_of(&mut self, node: Node, thread: usize) -> &[Edge] {
        self.spent += 1;
        self.sides[node.sides().0].term.edges_of(node.state, thread)
    }

    /// The node after one of [`Game::edges`], unless the term has run unseen for too long.
    pub fn follow(&mut self, node: Node, edge: Edge) -> Option<Node> {
        let unseen = node.unseen + weight(edge);
        let state = edge.to.filter(|_| unseen <= self.most_unseen());
        self.cuts += u64::from(state.is_none());
        Some(Node {
            state: state?,
            unseen,
            ..node
        })
    }

    /// Whether the refining term has something for the context.
    pub fn has_waiting(&mut self, node: Node) -> bool {
        self.spent += 1;
        self.sides[node.sides().0].term.has_waiting(node.state)
    }

    /// The weight of the moves that the refining term may make unseen.
    pub fn most_unseen(&self) -> u32 {
        UNSEEN_MOVES * self.patience
    }

    /// The context takes all that the refining term has for it, up to the first that is unmatched.
    pub fn receive(&mut self, mut node: Node) -> Option<Node> {
        let refining = node.sides().0;
        while let Some(output) = self
            .outputs(refining, node.state, node.position)
            .first()
            .cloned()
        {
            self.cuts += u64::from(output.turn.is_none());
            let turn = output.turn?;
            let (set, arities) = self.match_output(node, turn);
            node = self.record(
                Node {
                    state: output.to,
                    unseen: 0,
                    ..node
                },
                turn,
                set,
            );
            if output.arities.iter().any(|&arity| arity > 1) {
                let mut position = self.position(node.position).clone();
                let new = position.held.len() - output.arities.len();
                for (index, held) in position.held[new..].iter_mut().enumerate() {
                    held.arity = output.arities[index].min(*arities.get(index).unwrap_or(&u8::MAX));
                }
                node.position = self.intern_position(position);
            }
            if self.is_won(node) {
                break;
            }
        }
        Some(node)
    }

    /// Whether the refined term is in no state that has shown the same moves.
    pub fn is_unmatched(&self, node: Node) -> bool {
        self.set_of(node).states.is_empty()
    }

    /// Whether a context could stop here and tell the terms apart. Without threads it can stop only
    /// when all its calls have returned.
    pub fn is_won(&self, node: Node) -> bool {
        self.is_unmatched(node)
            && (self.is_concurrent || self.position(node.position).calls.is_empty())
    }

    /// Whether no limit has hidden a state of the refined term on the way here.
    pub fn is_certain(&self, node: Node) -> bool {
        self.set_of(node).precision != Precision::Cut
    }

    pub fn last_move(&self, node: Node) -> Option<&Move> {
        Some(&self.turns[self.trails[node.trail? as usize].turn as usize].made)
    }

    pub fn play(&self, node: Node) -> Play<'_> {
        let steps = self.steps_to(node);
        Play {
            unmatched: steps.iter().take_while(|step| step.is_matched).count(),
            moves: steps
                .iter()
                .map(|step| &self.turns[step.turn as usize].made)
                .collect(),
            positions: steps
                .iter()
                .map(|step| self.position(self.turns[step.turn as usize].to))
                .collect(),
            end: self.position(node.position),
        }
    }

    /// A repeatable measure of the effort so far.
    pub fn work(&self) -> u64 {
        self.spent + self.sides.iter().map(|side| side.term.work()).sum::<u64>()
    }

    /// Whether its work is below `until`, and the time and the memory are not used up.
    pub fn may_go_on(&self, until: u64) -> bool {
        self.work() < until
            && self.bytes() < self.limits.memory
            && self.limits.check_clock().is_ok()
    }

    pub fn bytes(&self) -> usize {
        let tables = |side: &Side| {
            side.term.bytes()
                + 64 * (side.entered.capacity()
                    + side.outputs.capacity()
                    + side.followed.capacity())
        };
        self.heap_bytes
            + self.trails.capacity() * size_of::<Trail>()
            + self.sides.iter().map(tables).sum::<usize>()
    }

    fn set_of(&self, node: Node) -> &Set {
        &self.sides[node.sides().1].sets[node.set as usize]
    }

    fn record(&mut self, node: Node, turn: TurnId, set: SetId) -> Node {
        let position = self.turns[turn as usize].to;
        let next = Node {
            position,
            set,
            trail: Some(self.trails.len() as u32),
            ..node
        };
        self.trails.push(Trail {
            before: node.trail,
            from: node.position,
            turn,
            is_matched: !self.is_unmatched(next),
        });
        next
    }

    fn intern_position(&mut self, position: Position) -> PositionId {
        let size = position.held.len() * 2 + position.callbacks.len() + position.calls.len();
        let (index, is_new) = self.positions.insert_full(position);
        self.spent += 20 + size as u64 / 2;
        self.heap_bytes += (256 + 8 * size) * usize::from(is_new);
        index as u32
    }

    fn enter_state(&mut self, side: usize, state: State, turn: TurnId) -> Edge {
        let (made, Side { term, entered, .. }) =
            (&self.turns[turn as usize].made, &mut self.sides[side]);
        self.spent += 2;
        *entered.entry((state, turn)).or_insert_with(|| {
            self.spent += 40;
            term.enter(state, |desk| made.entry(desk))
        })
    }

    fn outputs(&mut self, side: usize, state: State, position: PositionId) -> &[Output] {
        if !self.sides[side].term.has_waiting(state) {
            return &[];
        }
        self.spent += 3;
        if !self.sides[side].outputs.contains_key(&(state, position)) {
            let waiting = self.sides[side].term.waiting(state);
            let found = waiting
                .into_iter()
                .map(|thread| self.output(side, state, position, thread))
                .collect();
            self.spent += 8;
            self.sides[side].outputs.insert((state, position), found);
        }
        &self.sides[side].outputs[&(state, position)]
    }

    fn output(&mut self, side: usize, state: State, position: PositionId, thread: usize) -> Output {
        let (types, before) = (&mut self.types, &self.positions[position as usize]);
        let term = &mut self.sides[side].term;
        let (reading, to) = term.receive(state, thread, |desk, source, value| {
            read(types, before, desk, source, value)
        });
        self.spent += 40;
        let Some(reading) = reading else {
            return Output {
                turn: None,
                to,
                arities: Arities::new(),
            };
        };
        if let Move::Output { value, .. } = &reading.output
            && self.seen.len() < SEEN_INTEGERS
        {
            self.seen
                .extend(value.all().into_iter().filter_map(|part| match part {
                    Sample::Int(number) => {
                        number.to_i64().filter(|small| SEEN_RANGE.contains(small))
                    }
                    _ => None,
                }));
        }
        Output {
            turn: Some(self.turn(reading.output, reading.position)),
            to,
            arities: reading.arities.into(),
        }
    }

    fn steps_to(&self, node: Node) -> Vec<Trail> {
        let trail = |index: Option<u32>| Some(self.trails[index? as usize]);
        let mut steps: Vec<Trail> =
            std::iter::successors(trail(node.trail), |step| trail(step.before)).collect();
        steps.reverse();
        steps
    }
}

/// A long move counts as many short ones, and as more on a large state.
fn weight(edge: Edge) -> u32 {
    if edge.is_long {
        LONG_MOVE + edge.size / 8
    } else {
        1
    }
}
