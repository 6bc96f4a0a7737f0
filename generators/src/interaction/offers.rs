//! The moves that are open to the context, and the values that it gives with them.

use ficus_machine::Access;

use super::position::{Awaited, Move, Position, Sample, mix};
use super::style::Style;
use super::types::{Form, TypeId, Types};

/// A value nests no deeper, so that a type with no values is given up.
const MOST_DEPTH: usize = 48;
const MOST_NODES: usize = 2048;

/// A move before its values are chosen.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Call(usize),
    Access(usize, Access),
    Answer(usize),
}

/// Makes the choices of one move.
pub trait Chooser {
    /// A number below `count`. Lower ones give simpler values.
    fn choose(&mut self, count: usize) -> usize;

    /// The integer to give, where the style proposes this one.
    fn integer(&mut self, proposed: i64) -> i64 {
        proposed
    }
}

/// Goes through all sequences of choices.
#[derive(Default)]
pub struct Odometer {
    digits: Vec<(usize, usize)>,
    next: usize,
}

impl Chooser for Odometer {
    fn choose(&mut self, count: usize) -> usize {
        if self.next == self.digits.len() {
            self.digits.push((0, count));
        }
        self.next += 1;
        self.digits[self.next - 1].0
    }
}

impl Odometer {
    /// Moves to the next sequence, and says whether there is one.
    pub fn advance(&mut self) -> bool {
        self.next = 0;
        while self
            .digits
            .pop_if(|(digit, count)| *digit + 1 >= *count)
            .is_some()
        {}
        self.digits
            .last_mut()
            .map(|(digit, _)| *digit += 1)
            .is_some()
    }
}

/// The calls and accesses that the style allows, each with its class, oldest first.
pub fn operations(
    types: &mut Types,
    position: &Position,
    style: &Style,
    is_concurrent: bool,
) -> Vec<(Action, u64)> {
    let mut found = Vec::new();
    if position.busy_threads() >= style.threads {
        return found;
    }
    for (index, held) in position.held.iter().enumerate().rev() {
        let mut add = |action, class| {
            let alike = found.iter().filter(|(_, other)| *other == class);
            if style.recent == usize::MAX || alike.count() < style.recent {
                found.push((action, class));
            }
        };
        let is_spent = match index {
            0 => position.called[0] && !style.evaluates_again,
            1 => {
                position.called[1]
                    && style.one_object
                    && position.held.len() > 2
                    && types.is_factory(held.ty)
            }
            _ => false,
        };
        match types.form(held.ty) {
            Form::Arrow(..) | Form::Forall if !is_spent => add(Action::Call(index), held.class),
            Form::Ref(content) => {
                for &access in accesses(types.form(content), is_concurrent).iter().rev() {
                    add(
                        Action::Access(index, access),
                        mix(held.class, access as u64),
                    );
                }
            }
            _ => {}
        }
    }
    found.reverse();
    if style.focus < found.len() {
        let rank = |class: u64| mix(style.seed, class);
        let mut ranks: Vec<u64> = found.iter().map(|(_, class)| rank(*class)).collect();
        ranks.sort_unstable();
        ranks.dedup();
        ranks.truncate(style.focus);
        found.retain(|(_, class)| ranks.contains(&rank(*class)));
    }
    found
}

/// Alone, a context can do an atomic access in two moves.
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
pub struct Offer<'a, C> {
    types: &'a mut Types,
    style: &'a Style,
    chooser: &'a mut C,
    position: Position,
    held_before: usize,
    /// Identifies the place of the next integer, across moves of one class.
    place: u64,
    unrollings: usize,
    nodes: usize,
    /// Whether some value was one of more than the style can try.
    pub is_sample: bool,
}

impl<'a, C: Chooser> Offer<'a, C> {
    pub fn new(
        types: &'a mut Types,
        position: &Position,
        style: &'a Style,
        chooser: &'a mut C,
    ) -> Self {
        Offer {
            types,
            style,
            chooser,
            held_before: position.held.len(),
            position: position.clone(),
            place: 0,
            unrollings: 0,
            nodes: 0,
            is_sample: false,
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
                Move::Answer {
                    parked: parked as u32,
                    value: self.value(ty, 0)?,
                }
            }
        };
        Some((made, std::mem::take(&mut self.position)))
    }

    fn call(&mut self, function: usize) -> Option<Move> {
        let held = self.position.held[function];
        let (mut ty, mut arguments) = (held.ty, Vec::new());
        self.place = held.class;
        for _ in 0..held.arity {
            let (argument, result) = match self.types.form(ty) {
                Form::Arrow(parameter, result) => (self.value(parameter, 0)?, result),
                Form::Forall => (Sample::Instance, self.types.open(ty, None)),
                _ => break,
            };
            arguments.push(argument);
            ty = result;
        }
        if let Some(called) = self.position.called.get_mut(function) {
            *called = true;
        }
        let call = self.position.open_call(Awaited::Value(ty));
        Some(Move::Call {
            call,
            function: function as u32,
            arguments,
        })
    }

    fn access(&mut self, cell: usize, access: Access) -> Option<Move> {
        let held = self.position.held[cell];
        let Form::Ref(content) = self.types.form(held.ty) else {
            return None;
        };
        self.place = held.class;
        let (values, awaited) = match access {
            Access::Load => (0, Awaited::Value(content)),
            Access::Store => (
                1,
                Awaited::Value(self.types.id(&ficus_typechecker::Type::unit())),
            ),
            Access::Cas => (2, Awaited::Success),
            Access::Faa => (1, Awaited::Value(content)),
        };
        let mut operands = vec![Sample::Held(cell as u32)];
        for _ in 0..values {
            operands.push(self.value(content, 0)?);
        }
        let only_reads = match (access, &operands[1..]) {
            (Access::Cas, [expected, new]) => {
                expected == new || matches!(expected, Sample::NewCell(..))
            }
            (Access::Faa, [amount]) => *amount == Sample::Int(0.into()),
            _ => false,
        };
        let call = self.position.open_call(awaited);
        (!only_reads).then_some(Move::Access {
            call,
            access,
            operands,
        })
    }

    fn value(&mut self, ty: TypeId, depth: usize) -> Option<Sample> {
        self.nodes += 1;
        if depth > MOST_DEPTH || self.nodes > MOST_NODES {
            self.is_sample = true;
            return None;
        }
        let inner = |this: &mut Self, ty| this.value(ty, depth + 1).map(Box::new);
        Some(match self.types.form(ty) {
            Form::Unit => Sample::Unit,
            Form::Bool => Sample::Bool(self.chooser.choose(2) == 1),
            Form::Int => {
                self.place = mix(self.place, 0);
                self.integer(self.style.is_distinct_at(self.place))
            }
            Form::Token => self.integer(!self.style.repeats_tokens),
            Form::Pair(first, second) => Sample::Pair(inner(self, first)?, inner(self, second)?),
            Form::Sum(left, right) => match (self.goes_right(left, right), self.types.form(left)) {
                (false, _) => Sample::Inl(inner(self, left)?),
                (true, Form::Unit) => Sample::Some(inner(self, right)?),
                (true, _) => Sample::Inr(inner(self, right)?),
            },
            Form::List(element) => {
                self.is_sample = true;
                let length = self
                    .chooser
                    .choose(self.style.size.saturating_sub(self.unrollings) + 1);
                self.unrollings += length / 2;
                let place = self.place;
                let items = (0..length).map(|_| {
                    self.place = place;
                    self.value(element, depth + 1)
                });
                Sample::List(items.collect::<Option<_>>()?)
            }
            Form::Mu(unrolled) => {
                self.is_sample = true;
                Sample::Fold(inner(self, unrolled)?)
            }
            Form::Exists => {
                let opened = self.types.open(ty, None);
                Sample::Pack(None, inner(self, opened)?)
            }
            Form::Arrow(..) | Form::Forall => {
                self.position.callbacks.push(ty);
                Sample::Callback(self.position.callbacks.len() as u32 - 1)
            }
            Form::Abstract => {
                let known = self.known(ty);
                Sample::Held(*known.get(self.chooser.choose(known.len().max(1)))?)
            }
            Form::Ref(content) => {
                let known = self.known(ty);
                match self.chooser.choose(known.len() + 1).checked_sub(1) {
                    Some(index) => Sample::Held(known[index]),
                    None => {
                        let content = inner(self, content)?;
                        let ordinal = self.position.held.len() - self.held_before + 1;
                        Sample::NewCell(
                            self.position.hold(ty, self.types.fingerprint(ty), ordinal),
                            content,
                        )
                    }
                }
            }
        })
    }

    fn integer(&mut self, is_distinct: bool) -> Sample {
        self.is_sample = true;
        let proposed = if is_distinct {
            self.position.fresh += 1;
            self.position.fresh.into()
        } else {
            self.style.integers[self.chooser.choose(self.style.integers.len())]
        };
        Sample::Int(self.chooser.integer(proposed).into())
    }

    fn goes_right(&mut self, left: TypeId, right: TypeId) -> bool {
        let grows = [left, right].map(|side| self.types.is_recursive(side));
        if grows[0] == grows[1] {
            return self.chooser.choose(2) == 1;
        }
        // A large tree is only reached if its first nodes are seldom leaves.
        let room = self.style.size.saturating_sub(self.unrollings);
        let goes_on = room > 0
            && self
                .chooser
                .choose(if room > self.style.size / 2 + 1 { 3 } else { 2 })
                > 0;
        self.unrollings += usize::from(goes_on);
        goes_on == grows[1]
    }

    /// The held values of a type, the newest first.
    fn known(&self, ty: TypeId) -> Vec<u32> {
        let held = self.position.held.iter().enumerate().rev();
        let of_type = held
            .filter(|(_, held)| held.ty == ty)
            .map(|(index, _)| index as u32);
        of_type.take(self.style.recent).collect()
    }
}
