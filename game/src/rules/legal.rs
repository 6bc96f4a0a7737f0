//! The moves that are open to the client, and the values that it gives with them.

use ficus_machine::Access;
use ficus_typechecker::Type;

use super::game::Game;
use super::moves::{Move, Value};
use super::position::{Awaited, Node, Position};
use super::restrictions::Restrictions;
use super::types::{Form, TypeId, Types};
use crate::random::mix;

/// A value nests no deeper, so that a type with no values is given up.
const MOST_DEPTH: usize = 48;
const MOST_NODES: usize = 2048;
/// So many functions in a row can each have call numbers of their own.
const KINDS_OF_CALL: usize = 6;

/// A move before its values are chosen.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Call(usize),
    Access(usize, Access),
    Answer(usize),
}

/// The kinds of value of which the client gave only some, since there are more than it can try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sampled {
    /// Integers, or values of a type variable.
    pub integers: bool,
    /// Lists and other recursive data.
    pub data: bool,
}

impl Sampled {
    /// Whether there are any.
    pub fn any(self) -> bool {
        self.integers || self.data
    }

    pub(crate) fn add(&mut self, other: Sampled) {
        self.integers |= other.integers;
        self.data |= other.data;
    }
}

/// Makes the choices of one move.
pub trait Chooser {
    /// A number below `count`. Lower ones give simpler values.
    fn choose(&mut self, count: usize) -> usize;

    /// The integer to give, where the restrictions propose this one.
    fn integer(&mut self, proposed: i64) -> i64 {
        proposed
    }
}

/// The open callbacks that the client may return from, newest first. Without threads, calls nest.
pub fn answers(game: &Game, node: Node) -> impl Iterator<Item = Action> + use<> {
    let position = game.position(node);
    let parked = position.parked.len();
    let answerable = match game.is_concurrent {
        true => 0..parked,
        false if position.busy_threads() == 0 => parked.saturating_sub(1)..parked,
        false => 0..0,
    };
    answerable.rev().map(Action::Answer)
}

/// The calls and accesses that the client may make, each with its class, oldest first.
pub fn operations(game: &mut Game, node: Node, allowed: &Restrictions) -> Vec<(Action, u64)> {
    let (types, position) = (&mut game.types, &game.positions[node.position as usize]);
    let most_objects = game.setup.bounds.objects.filter(|_| allowed.few_objects);
    let mut found = Vec::new();
    if position.busy_threads() >= allowed.threads {
        return found;
    }
    for (index, held) in position.held.iter().enumerate().rev() {
        let mut add = |action, class| {
            let alike = found.iter().filter(|(_, other)| *other == class);
            if allowed.recent == usize::MAX || alike.count() < allowed.recent {
                found.push((action, class));
            }
        };
        let is_spent = match index {
            0 => position.called[0] && !allowed.evaluates_again,
            1 => {
                position.called[1]
                    && allowed.one_object
                    && position.held.len() > 2
                    && types.is_factory(held.ty, held.arity)
            }
            _ => false,
        } || most_objects.is_some_and(|most| {
            let made = types.constructs(held.ty, held.arity, position.variables);
            position
                .objects
                .iter()
                .filter(|it| Some(**it) == made)
                .count()
                >= most
        });
        match types.form(held.ty) {
            Form::Arrow(..) | Form::Forall if !is_spent => add(Action::Call(index), held.class),
            Form::Ref(content) if allowed.uses_cells => {
                let accesses = accesses(types.form(content), game.is_concurrent);
                for &access in accesses.iter().rev() {
                    let class = mix(held.class, access as u64);
                    add(Action::Access(index, access), class);
                }
            }
            _ => {}
        }
    }
    found.reverse();
    if allowed.focus < found.len() {
        let rank = |class: u64| mix(allowed.seed, class);
        let mut ranks: Vec<u64> = found.iter().map(|(_, class)| rank(*class)).collect();
        ranks.sort_unstable();
        ranks.dedup();
        ranks.truncate(allowed.focus);
        found.retain(|(_, class)| ranks.contains(&rank(*class)));
    }
    found
}

/// Alone, a client can do an atomic access in two moves.
fn accesses(content: Form, is_concurrent: bool) -> &'static [Access] {
    const ALL: [Access; 4] = [Access::Load, Access::Store, Access::Cas, Access::Faa];
    &ALL[..match content {
        Form::Unit => 0,
        Form::Int if is_concurrent => 4,
        Form::Bool | Form::Token | Form::Ref(_) if is_concurrent => 3,
        _ => 2,
    }]
}

/// Chooses the values of one move.
pub struct MoveBuilder<'a, C> {
    types: &'a mut Types,
    allowed: &'a Restrictions,
    chooser: &'a mut C,
    position: Position,
    held_before: usize,
    counts_objects: bool,
    /// Identifies the place of the next integer, across moves of one class.
    place: u64,
    unrollings: usize,
    nodes: usize,
    pub sampled: Sampled,
}

impl<'a, C: Chooser> MoveBuilder<'a, C> {
    pub fn new(
        game: &'a mut Game,
        node: Node,
        allowed: &'a Restrictions,
        chooser: &'a mut C,
    ) -> Self {
        let position = game.position(node).clone();
        MoveBuilder {
            counts_objects: game.setup.bounds.objects.is_some() && allowed.few_objects,
            types: &mut game.types,
            allowed,
            chooser,
            held_before: position.held.len(),
            position,
            place: 0,
            unrollings: 0,
            nodes: 0,
            sampled: Sampled::default(),
        }
    }

    /// The move and the position after it; none if the choices give no values.
    pub fn make(&mut self, action: Action) -> Option<(Move, Position)> {
        let made = match action {
            Action::Call(function) => self.call(function)?,
            Action::Access(cell, access) => self.access(cell, access)?,
            Action::Answer(parked) => {
                let ty = self.position.parked.remove(parked);
                self.place = self.types.fingerprint(ty);
                Move::Answer(parked, self.value(ty, 0)?)
            }
        };
        Some((made, std::mem::take(&mut self.position)))
    }

    fn call(&mut self, function: usize) -> Option<Move> {
        let held = self.position.held[function];
        let (mut ty, mut arguments) = (held.ty, Vec::new());
        let variables = self.position.variables;
        let made = (self.counts_objects).then(|| self.types.constructs(ty, held.arity, variables));
        let made = made.flatten();
        let size = made.and(self.allowed.object_size);
        self.place = held.class;
        for _ in 0..held.arity {
            let (argument, result) = match self.types.form(ty) {
                Form::Arrow(parameter, result)
                    if let Some(size) = size
                        && let Some(form @ (Form::Int | Form::Unit)) =
                            self.types.optional(parameter) =>
                {
                    self.sampled.integers = true;
                    let given = match form {
                        Form::Int => Value::Int(size.into()),
                        _ => Value::Unit,
                    };
                    (Value::Some(Box::new(given)), result)
                }
                Form::Arrow(parameter, result) => (self.value(parameter, 0)?, result),
                Form::Forall => (Value::Instance(None), self.types.open(ty, None)),
                _ => break,
            };
            arguments.push(argument);
            ty = result;
        }
        if let Some(called) = self.position.called.get_mut(function) {
            *called = true;
        }
        self.position.objects.extend(made);
        self.position.objects.sort_unstable();
        // Where the number tells the function, it matters less in which order calls were opened.
        let kinds = if self.allowed.numbers_by_function {
            KINDS_OF_CALL
        } else {
            1
        };
        let call = (self.position).open_call_among(function % kinds, kinds, Awaited::Value(ty));
        Some(Move::Call(call, function as u32, arguments))
    }

    fn access(&mut self, cell: usize, access: Access) -> Option<Move> {
        let held = self.position.held[cell];
        let Form::Ref(content) = self.types.form(held.ty) else {
            return None;
        };
        self.place = held.class;
        let (values, awaited) = match access {
            Access::Load => (0, Awaited::Value(content)),
            Access::Store => (1, Awaited::Value(self.types.id(&Type::unit()))),
            Access::Cas => (2, Awaited::Success),
            Access::Faa => (1, Awaited::Value(content)),
        };
        let mut operands = vec![Value::Held(cell as u32)];
        for _ in 0..values {
            operands.push(self.value(content, 0)?);
        }
        let only_reads = match (access, &operands[1..]) {
            (Access::Cas, [expected, new]) => {
                expected == new || matches!(expected, Value::NewCell(..))
            }
            (Access::Faa, [amount]) => *amount == Value::Int(0.into()),
            _ => false,
        };
        let call = self.position.open_call(awaited);
        (!only_reads).then_some(Move::Access(call, access, operands))
    }

    fn value(&mut self, ty: TypeId, depth: usize) -> Option<Value> {
        self.nodes += 1;
        if depth > MOST_DEPTH || self.nodes > MOST_NODES {
            self.sampled.data = true;
            return None;
        }
        let inner = |this: &mut Self, ty| this.value(ty, depth + 1).map(Box::new);
        Some(match self.types.form(ty) {
            Form::Unit => Value::Unit,
            Form::Bool => Value::Bool(self.chooser.choose(2) == 1),
            Form::Int => {
                self.place = mix(self.place, 0);
                self.integer(self.allowed.is_distinct_at(self.place))
            }
            Form::Token => self.integer(!self.allowed.repeats_tokens),
            Form::Pair(first, second) => Value::Pair(inner(self, first)?, inner(self, second)?),
            Form::Sum(left, right) => match (self.goes_right(left, right), self.types.form(left)) {
                (false, _) => Value::Inl(inner(self, left)?),
                (true, Form::Unit) => Value::Some(inner(self, right)?),
                (true, _) => Value::Inr(inner(self, right)?),
            },
            Form::List(element) => {
                self.sampled.data = true;
                let length = self.chooser.choose(self.room() + 1);
                self.unrollings += length / 2;
                let place = self.place;
                let items = (0..length).map(|_| {
                    self.place = place;
                    self.value(element, depth + 1)
                });
                Value::List(items.collect::<Option<_>>()?)
            }
            Form::Mu(unrolled) => {
                self.sampled.data = true;
                Value::Fold(inner(self, unrolled)?)
            }
            Form::Exists => {
                let opened = self.types.open(ty, None);
                Value::Pack(None, inner(self, opened)?)
            }
            Form::Arrow(..) | Form::Forall => Value::Callback(self.position.give_callback(ty)),
            Form::Abstract => {
                let known = self.known(ty);
                Value::Held(*known.get(self.chooser.choose(known.len().max(1)))?)
            }
            Form::Ref(content) => {
                let mut known = self.known(ty);
                known.retain(|_| self.allowed.uses_cells);
                match self.chooser.choose(known.len() + 1).checked_sub(1) {
                    Some(index) => Value::Held(known[index]),
                    None => {
                        let content = inner(self, content)?;
                        let ordinal = self.position.held.len() - self.held_before + 1;
                        let cell = self.position.hold(ty, self.types.fingerprint(ty), ordinal);
                        Value::NewCell(cell, content)
                    }
                }
            }
        })
    }

    fn integer(&mut self, is_distinct: bool) -> Value {
        self.sampled.integers = true;
        let proposed = if is_distinct {
            self.position.fresh += 1;
            self.position.fresh.into()
        } else {
            self.allowed.integers[self.chooser.choose(self.allowed.integers.len())]
        };
        Value::Int(self.chooser.integer(proposed).into())
    }

    fn goes_right(&mut self, left: TypeId, right: TypeId) -> bool {
        let grows = [left, right].map(|side| self.types.is_recursive(side));
        if grows[0] == grows[1] {
            return self.chooser.choose(2) == 1;
        }
        // A large tree is only reached if its first nodes are seldom leaves.
        let has_much_room = self.room() > self.allowed.size / 2 + 1;
        let goes_on = self.room() > 0 && self.chooser.choose(2 + usize::from(has_much_room)) > 0;
        self.unrollings += usize::from(goes_on);
        goes_on == grows[1]
    }

    /// How many more times a recursive type may unroll.
    fn room(&self) -> usize {
        self.allowed.size.saturating_sub(self.unrollings)
    }

    /// The held values of a type, the newest first.
    fn known(&self, ty: TypeId) -> Vec<u32> {
        let held = &self.position.held;
        let newest_first = (0..held.len() as u32).rev();
        let of_type = newest_first.filter(|&at| held[at as usize].ty == ty);
        of_type.take(self.allowed.recent).collect()
    }
}
