//! How a move takes one node to the next. Every transition is computed once and remembered.
//!
//! The implementation makes each of its moves as soon as it can. The specification may make any
//! number of steps at any time, so it can return at any time before it must.

use std::collections::BTreeSet;
use std::sync::Arc;

use ficus_machine::{Edge, Notices, OpenTerm, State};
use ficus_typechecker::Type;
use indexmap::{IndexMap, IndexSet};
use num_traits::ToPrimitive;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::moves::{Move, Value};
use super::observation::{Arities, observe};
use super::position::{Future, Node, Position, PositionId, Precision, Set, SetId, Stops, TurnId};
use super::types::Types;
use crate::setup::{Direction, Setup};
use crate::work;

/// At scale 1, how many short edges a term may follow unseen.
const UNSEEN_EDGES: u32 = 128;
/// How many of the integers that the terms gave are kept.
const SEEN_INTEGERS: usize = 64;
/// A result that is fed back grows from round to round, until a loop over it cannot be searched.
const SEEN_RANGE: std::ops::Range<i64> = -2048..2048;

pub struct Game {
    pub setup: Arc<Setup>,
    pub is_concurrent: bool,
    /// Integers that a term has given.
    pub seen: BTreeSet<i64>,
    /// How many runs of the implementation were given up as too long.
    pub cuts: u64,
    /// How often an exact set was too large.
    pub wide_cuts: u64,
    /// How often a coarse set became empty and the exact one did not.
    pub coarse_misses: u64,
    /// The work spent on completing plays that were unmatched.
    pub completing: u64,
    /// Whether the implementation has been seen to get stuck or to wait.
    pub has_stalled: bool,
    /// In a game for hazards, the classes of the functions that either term has returned from.
    pub returning: FxHashSet<u64>,
    /// And for a class, the first node where a call of it is blocked in both terms.
    pub blocking: IndexMap<u64, Node, FxBuildHasher>,
    /// Work that the terms do not count.
    pub spent: u64,
    /// Multiplies the limit on a silent run.
    pub patience: u32,
    /// Whether a move is made again when its result is known, so that the specification gives feedback.
    pub retraces: bool,
    /// The work at which a set is left unfinished, and not remembered.
    pub deadline: u64,
    /// Multiplies the limits on a silent run and on a set.
    pub(super) scale: u32,
    pub(super) types: Types,
    pub(super) sides: [Side; 2],
    pub(super) positions: IndexSet<Position, FxBuildHasher>,
    pub(super) turns: IndexSet<Turn, FxBuildHasher>,
    steps: Vec<Step>,
    /// The bytes of the positions, the turns and the sets.
    pub(super) heap_bytes: usize,
}

pub(super) struct Side {
    pub term: OpenTerm,
    pub start: State,
    pub sets: IndexSet<Set, FxBuildHasher>,
    pub followed: FxHashMap<(SetId, TurnId), (SetId, Arities)>,
    pub futures: FxHashMap<State, Future>,
    /// Where a thread of a state stops if it runs alone.
    pub stops: FxHashMap<(State, u32), Stops>,
    entered: FxHashMap<(State, TurnId), Edge>,
    outputs: FxHashMap<(State, PositionId), Box<[Option<Output>]>>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Turn {
    pub made: Move,
    pub to: PositionId,
}

#[derive(Clone)]
pub(super) struct Output {
    pub turn: TurnId,
    pub to: State,
    pub arities: Arities,
}

/// A turn as part of one play.
#[derive(Clone, Copy)]
pub(super) struct Step {
    before: Option<u32>,
    pub from: PositionId,
    pub turn: TurnId,
    /// Whether the specification could show the moves up to and with this one.
    pub is_matched: bool,
}

impl Game {
    /// None unless both stacks are `heap` or `conc`. A larger scale follows longer computations.
    pub fn new(setup: &Arc<Setup>, scale: u32) -> Option<Game> {
        let side = |index: usize| {
            let mut term = OpenTerm::new(&setup.subjects[index], &setup.limits)?;
            Some(Side {
                start: term.start(),
                term,
                sets: IndexSet::default(),
                followed: FxHashMap::default(),
                futures: FxHashMap::default(),
                stops: FxHashMap::default(),
                entered: FxHashMap::default(),
                outputs: FxHashMap::default(),
            })
        };
        let (mut types, mut first) = (Types::default(), Position::default());
        first.hold(types.id(&Type::arrow(Type::unit(), setup.ty.clone())), 0, 0);
        Some(Game {
            setup: Arc::clone(setup),
            is_concurrent: setup.is_concurrent(),
            seen: BTreeSet::new(),
            cuts: 0,
            wide_cuts: 0,
            coarse_misses: 0,
            completing: 0,
            has_stalled: false,
            returning: FxHashSet::default(),
            blocking: IndexMap::default(),
            spent: 0,
            patience: setup.bounds.patience,
            retraces: false,
            deadline: u64::MAX,
            scale,
            types,
            sides: [side(0)?, side(1)?],
            positions: IndexSet::from_iter([first]),
            turns: IndexSet::default(),
            steps: Vec::new(),
            heap_bytes: 0,
        })
    }

    /// The first node, with coarse sets where threads make them worth it.
    pub fn start(&mut self, direction: Direction) -> Node {
        match self.is_concurrent {
            true => self.start_with(direction, Precision::Coarse),
            false => self.start_with(direction, Precision::Exact),
        }
    }

    pub fn start_with(&mut self, direction: Direction, precision: Precision) -> Node {
        let (implementation, specification) = direction.order(0, 1);
        Node {
            direction,
            position: 0,
            state: self.sides[implementation].start,
            set: self.first_set(specification, precision),
            last_step: None,
            unseen: 0,
            is_stuck: false,
            hazard: None,
        }
    }

    pub fn position(&self, node: Node) -> &Position {
        &self.positions[node.position as usize]
    }

    pub fn terms(&mut self) -> [&mut OpenTerm; 2] {
        self.sides.each_mut().map(|side| &mut side.term)
    }

    /// What either term has been seen to do.
    pub fn notices(&self) -> Notices {
        let [mut all, right] = self.sides.each_ref().map(|side| side.term.notices());
        all.merge(right);
        all
    }

    /// Which branches of each term have run.
    pub fn covered(&self) -> [&[bool]; 2] {
        self.sides.each_ref().map(|side| side.term.covered())
    }

    pub fn turn(&mut self, made: Move, to: Position) -> TurnId {
        let to = self.intern_position(to);
        let (index, is_new) = self.turns.insert_full(Turn { made, to });
        self.heap_bytes += work::TURN_BYTES * usize::from(is_new);
        index as u32
    }

    /// The implementation takes a move of the client. [`Game::show`] must follow.
    pub fn enter(&mut self, node: Node, turn: TurnId) -> Option<(Node, Edge)> {
        let edge = self.enter_state(node.implementation(), node.state, turn);
        Some((self.follow(Node { unseen: 0, ..node }, edge)?, edge))
    }

    /// The specification takes the same move. That costs much, so it is put off until it is needed.
    pub fn show(&mut self, node: Node, turn: TurnId) -> Node {
        let (set, _) = self.follow_set(node.specification(), node.set, node.position, turn);
        self.record(node, turn, set)
    }

    /// The implementation, for a question about one of its states.
    pub(super) fn ask(&mut self, node: Node) -> &mut OpenTerm {
        self.spent += work::READ_STATE;
        &mut self.sides[node.implementation()].term
    }

    /// The steps of the implementation's threads.
    pub fn edges(&mut self, node: Node) -> &[Edge] {
        self.ask(node).edges(node.state)
    }

    /// The steps of one of them.
    pub fn edges_of(&mut self, node: Node, thread: usize) -> &[Edge] {
        self.ask(node).edges_of(node.state, thread)
    }

    /// Whether the implementation has something for the client.
    pub fn has_waiting(&mut self, node: Node) -> bool {
        self.ask(node).has_waiting(node.state)
    }

    /// Whether the next step of this thread of the implementation could be one of a data race.
    pub fn may_race(&mut self, node: Node, thread: usize) -> bool {
        self.ask(node).may_race(node.state, thread)
    }

    /// The node after one of [`Game::edges`], unless the term has run unseen for too long.
    pub fn follow(&mut self, mut node: Node, edge: Edge) -> Option<Node> {
        node.unseen += edge.length;
        node.is_stuck |= edge.is_stuck && self.setup.seeks_hazards;
        let state = edge.to.filter(|_| node.unseen <= self.most_unseen());
        self.cuts += u64::from(state.is_none());
        self.has_stalled |= edge.is_stuck || edge.diverges || state.is_none();
        state.map(|state| Node { state, ..node })
    }

    /// How long the implementation may run unseen.
    pub fn most_unseen(&self) -> u32 {
        UNSEEN_EDGES * self.scale * self.patience
    }

    /// The client takes all that the implementation has for it, or as much as wins.
    pub fn receive(&mut self, mut node: Node) -> Option<Node> {
        let (side, seeks_hazards) = (node.implementation(), self.setup.seeks_hazards);
        node.hazard = None;
        while let Some(output) = self.outputs(side, node.state, node.position).first() {
            let Some(output) = output.clone() else {
                self.cuts += 1;
                return None;
            };
            let (set, arities) = self.match_output(node, output.turn);
            (node.state, node.unseen) = (output.to, 0);
            node = self.record(node, output.turn, set);
            if output.arities.iter().any(|&arity| arity > 1) {
                let mut position = self.position(node).clone();
                let new = position.held.len() - output.arities.len();
                for (index, held) in position.held[new..].iter_mut().enumerate() {
                    held.arity = output.arities[index].min(*arities.get(index).unwrap_or(&u8::MAX));
                }
                node.position = self.intern_position(position);
            }
            if seeks_hazards {
                self.note_return(node);
            } else if self.is_won(node) {
                break;
            }
        }
        Some(if seeks_hazards {
            self.judge(node)
        } else {
            node
        })
    }

    pub fn last_move(&self, node: Node) -> Option<&Move> {
        Some(&self.turns[self.steps[node.last_step? as usize].turn as usize].made)
    }

    /// A repeatable measure of the effort so far.
    pub fn work(&self) -> u64 {
        self.spent + self.sides.iter().map(|side| side.term.work()).sum::<u64>()
    }

    /// Whether its work is below `until`, and the time and the memory are not used up.
    pub fn may_go_on(&self, until: u64) -> bool {
        let limits = &self.setup.limits;
        self.work() < until && self.bytes() < limits.memory && limits.check_clock().is_ok()
    }

    /// Whether, with so many bytes held beside it, there is no room for its tables to grow.
    pub fn is_full(&self, beside: usize) -> bool {
        (self.bytes() + beside) * 3 / 2 > self.setup.limits.memory
    }

    fn bytes(&self) -> usize {
        let tables = self.sides.iter().map(|side| {
            let memos = side.entered.capacity() + side.outputs.capacity() + side.futures.capacity();
            let sets = side.followed.capacity() + side.stops.capacity();
            side.term.bytes() + work::MEMO_BYTES * (memos + sets)
        });
        self.heap_bytes + self.steps.capacity() * size_of::<Step>() + tables.sum::<usize>()
    }

    fn record(&mut self, mut node: Node, turn: TurnId, set: SetId) -> Node {
        node.set = set;
        self.steps.push(Step {
            before: node.last_step.replace(self.steps.len() as u32),
            from: node.position,
            turn,
            is_matched: !self.is_unmatched(node),
        });
        node.position = self.turns[turn as usize].to;
        node
    }

    fn intern_position(&mut self, position: Position) -> PositionId {
        let words = position.held.len() * 2 + position.callbacks.len() + position.calls.len();
        let (index, is_new) = self.positions.insert_full(position);
        self.spent += work::STORE_POSITION + words as u64 / work::POSITION_WORDS_PER_UNIT;
        let bytes = work::POSITION_BYTES + work::POSITION_WORD_BYTES * words;
        self.heap_bytes += bytes * usize::from(is_new);
        index as u32
    }

    pub(super) fn enter_state(&mut self, side: usize, state: State, turn: TurnId) -> Edge {
        self.spent += work::FIND_ENTRY;
        let known = self.sides[side].entered.get(&(state, turn));
        known.copied().unwrap_or_else(|| {
            let edge = self.enter_anew(side, state, turn);
            self.sides[side].entered.insert((state, turn), edge);
            edge
        })
    }

    /// The same, with its feedback, and not remembered.
    pub(super) fn enter_anew(&mut self, side: usize, state: State, turn: TurnId) -> Edge {
        self.spent += work::MAKE_ENTRY;
        let made = &self.turns[turn as usize].made;
        self.sides[side].term.enter(state, |desk| made.entry(desk))
    }

    /// What each waiting thread has for the client; none where the value cannot be read.
    pub(super) fn outputs(
        &mut self,
        side: usize,
        state: State,
        at: PositionId,
    ) -> &[Option<Output>] {
        if !self.sides[side].term.has_waiting(state) {
            return &[];
        }
        self.spent += work::FIND_OUTPUTS;
        if !self.sides[side].outputs.contains_key(&(state, at)) {
            let waiting = self.sides[side].term.waiting(state).into_iter();
            let found = waiting.map(|thread| self.output(side, state, at, thread));
            let found = found.collect();
            self.spent += work::LIST_OUTPUTS;
            self.sides[side].outputs.insert((state, at), found);
        }
        &self.sides[side].outputs[&(state, at)]
    }

    fn output(
        &mut self,
        side: usize,
        from: State,
        at: PositionId,
        thread: usize,
    ) -> Option<Output> {
        let (types, before) = (&mut self.types, &self.positions[at as usize]);
        let term = &mut self.sides[side].term;
        let (observed, to) = term.receive(from, thread, |desk, source, value| {
            observe(types, before, desk, source, value)
        });
        self.spent += work::READ_OUTPUT;
        let (made, position, arities) = observed?;
        if let Move::Output(_, value) = &made
            && self.seen.len() < SEEN_INTEGERS
        {
            let small = value.all().into_iter().filter_map(|part| match part {
                Value::Int(number) => number.to_i64().filter(|small| SEEN_RANGE.contains(small)),
                _ => None,
            });
            self.seen.extend(small);
        }
        let turn = self.turn(made, position);
        Some(Output { turn, to, arities })
    }

    pub(super) fn steps_to(&self, node: Node) -> Vec<Step> {
        let mut steps: Vec<Step> = self.steps_back(node).collect();
        steps.reverse();
        steps
    }

    pub(super) fn steps_back(&self, node: Node) -> impl Iterator<Item = Step> {
        let step = |index: Option<u32>| Some(self.steps[index? as usize]);
        std::iter::successors(step(node.last_step), move |later| step(later.before))
    }
}
