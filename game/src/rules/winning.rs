//! Who has won, and by which moves.

use ficus_machine::Hazard;
use ficus_typechecker::Type;

use super::game::Game;
use super::moves::Move;
use super::position::{Node, Position, Precision};
use super::types::{Types, variable_name};
use crate::setup::Direction;

impl Game {
    /// Whether the specification is in no state that has shown the same moves.
    pub fn is_unmatched(&self, node: Node) -> bool {
        self.set_of(node).states.is_empty()
    }

    /// Whether the client has what this game is played for.
    pub fn is_won(&self, node: Node) -> bool {
        match self.setup.seeks_hazards {
            true => node.hazard.is_some(),
            false => self.outcomes_differ(node),
        }
    }

    /// Whether a game for hazards ends here, with a difference that is the other game's to find.
    pub fn is_lost(&self, node: Node) -> bool {
        self.setup.seeks_hazards && self.outcomes_differ(node)
    }

    /// Whether a client could stop here and tell the terms apart. Without threads it can stop only
    /// when all its calls have returned.
    fn outcomes_differ(&self, node: Node) -> bool {
        self.is_unmatched(node) && (self.is_concurrent || self.position(node).calls.is_empty())
    }

    /// Whether no limit has hidden a state of the specification on the way here.
    pub fn is_certain(&self, node: Node) -> bool {
        self.set_of(node).precision != Precision::Cut
    }

    pub fn play(&self, node: Node) -> Play<'_> {
        let steps = self.steps_to(node);
        let turns = steps.iter().map(|step| &self.turns[step.turn as usize]);
        let after = turns.clone().map(|turn| &self.positions[turn.to as usize]);
        Play {
            moves: turns.map(|turn| &turn.made).collect(),
            unmatched: steps.iter().take_while(|step| step.is_matched).count(),
            direction: node.direction,
            hazard: node.hazard,
            sequels: Vec::new(),
            is_concurrent: self.is_concurrent,
            is_certain: self.is_certain(node),
            positions: after.collect(),
            end: self.position(node),
            types: &self.types,
        }
    }
}

/// The moves by which the client has won.
pub struct Play<'a> {
    /// Those of the client and of the implementation, in order.
    pub moves: Vec<&'a Move>,
    /// The index of the first that the specification cannot match.
    pub unmatched: usize,
    /// The claim that they refute.
    pub direction: Direction,
    /// The hazard that they end in, if that is how the client has won.
    pub hazard: Option<Hazard>,
    /// Longer plays that hang too, with fewer calls blocked.
    pub sequels: Vec<Play<'a>>,
    /// Whether the client may fork.
    pub is_concurrent: bool,
    /// False if a limit hid states of the specification, which might have matched.
    pub is_certain: bool,
    /// The position after each move.
    pub(crate) positions: Vec<&'a Position>,
    pub(crate) end: &'a Position,
    types: &'a Types,
}

impl Play<'_> {
    /// The type of a value that the client holds.
    pub fn held_type(&self, held: u32) -> &Type {
        self.types.get(self.end.held[held as usize].ty)
    }

    /// The highest-numbered abstract type in that.
    pub fn youngest_variable(&self, held: u32) -> Option<u32> {
        self.variables_of(held).next_back()
    }

    /// The abstract types in the type of a held value, oldest first.
    pub fn variables_of(&self, held: u32) -> impl DoubleEndedIterator<Item = u32> {
        let ty = self.held_type(held);
        (0..self.end.variables).filter(|&number| ty.mentions(&variable_name(number)))
    }

    /// The type of a function that the client gave.
    pub fn callback_type(&self, callback: u32) -> &Type {
        self.types.get(self.end.callbacks[callback as usize])
    }
}
