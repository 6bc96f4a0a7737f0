//! First-order unification on a union-find table, with levels as in Rémy's "Extension of ML type
//! system with a sorted equational theory on types". Our levels never go down again: each `let`
//! and each rigid variable takes the next number.
//!
//! An unknown may not stand for a rigid variable of a higher level, which keeps those in their
//! scope; and one at or above the level of a `let` is in no outer type, so it may be generalised.

use std::mem::discriminant;

use derive_new::new;
use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use ficus_syntax::{Name, Span, deep};
use rustc_hash::FxHashMap;

use crate::class::Class;
use crate::substitution::Scheme;
use crate::types::{Binder, Level, Type, VariableKind};

/// The unknowns of one check.
pub(crate) struct Solver {
    table: InPlaceUnificationTable<Unknown>,
    level: Level,
    /// Type nodes that may still be visited. Each expression adds some, so all work is linear.
    fuel: usize,
}

/// Why two types cannot be made equal.
pub(crate) enum Conflict {
    Mismatch,
    Cycle,
    /// The variable, if it has a name here, would leave its scope.
    Escape(Option<Name>),
    /// This type is not in the class that an operation asks for.
    Outside(Type, Constraint),
    TooLarge,
}

/// An operation's need for its operand to be in a class.
#[derive(Clone, Copy, Debug, new)]
pub(crate) struct Constraint {
    pub(crate) class: Class,
    /// The class of the whole operand, of which this may be a part.
    #[new(value = "class")]
    pub(crate) whole: Class,
    pub(crate) operation: &'static str,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Unknown(u32);

#[derive(Clone, Debug)]
enum State {
    Open(Level, Option<Constraint>),
    Solved(Type),
}

impl Solver {
    const MAX_FUEL: usize = 4_000_000;
    const FUEL_PER_EXPRESSION: usize = 200;

    pub(crate) fn new() -> Solver {
        Solver {
            table: InPlaceUnificationTable::new(),
            level: 0,
            fuel: Self::MAX_FUEL,
        }
    }

    pub(crate) fn refuel(&mut self) {
        self.fuel = (self.fuel + Self::FUEL_PER_EXPRESSION).min(Self::MAX_FUEL);
    }

    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Conflict> {
        self.fuel = self.fuel.checked_sub(work).ok_or(Conflict::TooLarge)?;
        Ok(())
    }

    /// Accounts for a type that a substitution has just built.
    pub(crate) fn admit(&mut self, ty: Type) -> Result<Type, Conflict> {
        self.spend(ty.size())?;
        within_limit(ty)
    }

    pub(crate) fn next_level(&mut self) -> Level {
        self.level += 1;
        self.level
    }

    pub(crate) fn fresh(&mut self) -> Type {
        self.fresh_in(None)
    }

    pub(crate) fn fresh_in(&mut self, constraint: Option<Constraint>) -> Type {
        let unknown = self.table.new_key(State::Open(self.level, constraint));
        VariableKind::Unknown(unknown.0).into()
    }

    /// `ty`, solved as far as its outermost form.
    pub(crate) fn head(&mut self, ty: &Type) -> Type {
        let Some(unknown) = as_unknown(ty) else {
            return ty.clone();
        };
        match (self.table.probe_value(unknown), self.table.find(unknown)) {
            (State::Solved(solution), _) => solution,
            (State::Open(..), root) if root == unknown => ty.clone(),
            (State::Open(..), root) => VariableKind::Unknown(root.0).into(),
        }
    }

    /// `ty`, with every solution put in.
    pub(crate) fn solved(&mut self, ty: &Type) -> Result<Type, Conflict> {
        if !ty.contents().unknowns {
            return within_limit(ty.clone());
        }
        self.spend(1)?;
        let head = self.head(ty);
        if !head.contents().unknowns || as_unknown(&head).is_some() {
            return Ok(head);
        }
        let solved = within_limit(head.map_children(|child, _| self.solved(child))?)?;
        if let Some(unknown) = as_unknown(ty) {
            let solution = State::Solved(solved.clone());
            self.table.union_value(unknown, solution);
        }
        Ok(solved)
    }

    pub(crate) fn unify(&mut self, left: &Type, right: &Type) -> Result<(), Conflict> {
        self.spend(1)?;
        let (left, right) = (self.head(left), self.head(right));
        if left.is_same_node(&right) {
            return Ok(());
        }
        match (as_unknown(&left), as_unknown(&right)) {
            (Some(left), Some(right)) => self.table.union(left, right),
            (Some(unknown), None) => self.solve(unknown, &right)?,
            (None, Some(unknown)) => self.solve(unknown, &left)?,
            (None, None) => {
                if discriminant(left.shape()) != discriminant(right.shape())
                    || left.as_variable() != right.as_variable()
                {
                    return Err(Conflict::Mismatch);
                }
                for (left, right) in left.shape().children().zip(right.shape().children()) {
                    deep(|| self.unify(left, right))?;
                }
            }
        }
        Ok(())
    }

    /// Puts `ty` in the class, now or when its unknowns are solved.
    pub(crate) fn require(&mut self, ty: &Type, constraint: Constraint) -> Result<(), Conflict> {
        self.spend(1)?;
        let ty = self.head(ty);
        if let Some(unknown) = as_unknown(&ty) {
            let state = State::Open(Level::MAX, Some(constraint));
            self.table.union_value(unknown, state);
            return Ok(());
        }
        match constraint.class.of_children(&ty) {
            None => Err(Conflict::Outside(ty, constraint)),
            Some(None) => Ok(()),
            Some(Some(class)) => {
                let inner = Constraint {
                    class,
                    ..constraint
                };
                let mut children = ty.shape().children();
                deep(|| children.try_for_each(|part| self.require(part, inner)))
            }
        }
    }

    /// Makes parameters of the unknowns of level `since` or higher, and are in no class.
    pub(crate) fn generalise(&mut self, ty: &Type, since: Level) -> Result<Scheme, Conflict> {
        let mut indices = FxHashMap::default();
        let body = self.solved(ty)?.replace(0, &mut |ty, _| {
            let Some(unknown) = as_unknown(ty) else {
                return (!ty.contents().unknowns).then(|| ty.clone());
            };
            let state = self.table.probe_value(unknown);
            matches!(state, State::Open(level, None) if level >= since).then(|| {
                let next = indices.len() as u32;
                VariableKind::Parameter(*indices.entry(unknown.0).or_insert(next)).into()
            })
        });
        let parameters = indices.len();
        Ok(Scheme { parameters, body })
    }

    /// Binds the rigid variable of this name and level in `body`.
    pub(crate) fn close(
        &mut self,
        name: &Name,
        introduced: Level,
        body: &Type,
    ) -> Result<Binder, Conflict> {
        let body = self.solved(body)?;
        if body.contents().highest_rigid >= introduced {
            self.spend(body.size())?;
        }
        Ok(Binder::closing(name.clone(), introduced, &body))
    }

    fn solve(&mut self, unknown: Unknown, solution: &Type) -> Result<(), Conflict> {
        if solution.contents().loose > 0 {
            return Err(Conflict::Escape(None));
        }
        if let State::Open(level, constraint) = self.table.probe_value(unknown) {
            self.lower_levels(solution, unknown, level)?;
            if let Some(constraint) = constraint {
                self.require(solution, constraint)?;
            }
        }
        let solution = State::Solved(within_limit(solution.clone())?);
        self.table.union_value(unknown, solution);
        Ok(())
    }

    /// Lowers `ty` to the level of the unknown that is to stand for it, and checks that it can.
    fn lower_levels(&mut self, ty: &Type, solving: Unknown, level: Level) -> Result<(), Conflict> {
        if !ty.contents().unknowns && ty.contents().highest_rigid <= level {
            return Ok(());
        }
        self.spend(1)?;
        let ty = self.head(ty);
        match ty.as_variable() {
            Some(VariableKind::Rigid(name, introduced)) if *introduced > level => {
                Err(Conflict::Escape(Some(name.clone())))
            }
            Some(VariableKind::Unknown(index)) if *index == solving.0 => Err(Conflict::Cycle),
            Some(VariableKind::Unknown(index)) => {
                let state = State::Open(level, None);
                self.table.union_value(Unknown(*index), state);
                Ok(())
            }
            _ => {
                let mut children = ty.shape().children();
                deep(|| children.try_for_each(|child| self.lower_levels(child, solving, level)))
            }
        }
    }
}

pub(crate) fn is_unknown(ty: &Type) -> bool {
    as_unknown(ty).is_some()
}

fn as_unknown(ty: &Type) -> Option<Unknown> {
    match ty.as_variable()? {
        VariableKind::Unknown(index) => Some(Unknown(*index)),
        _ => None,
    }
}

fn within_limit(ty: Type) -> Result<Type, Conflict> {
    if ty.size() > Type::MAX_SIZE {
        return Err(Conflict::TooLarge);
    }
    Ok(ty)
}

impl UnifyKey for Unknown {
    type Value = State;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Unknown {
        Unknown(index)
    }

    fn tag() -> &'static str {
        "Unknown"
    }
}

impl UnifyValue for State {
    type Error = NoError;

    fn unify_values(old: &State, new: &State) -> Result<State, NoError> {
        Ok(match (old, new) {
            (State::Open(old_level, old), State::Open(new_level, new)) => {
                let strictest = old
                    .iter()
                    .chain(new)
                    .min_by_key(|constraint| constraint.class);
                State::Open(*old_level.min(new_level), strictest.copied())
            }
            (_, solved @ State::Solved(_)) | (solved, _) => solved.clone(),
        })
    }
}
