//! Unification.
//!
//! Unknowns and rigid variables carry the time of their birth. An unknown may not stand for a
//! younger rigid variable, which keeps those in their scope; and an unknown that is younger than a
//! `let` is in no outer type, so that `let` may generalise it.

use std::mem::discriminant;

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use ficus_syntax::{Name, Span, deep};
use rustc_hash::FxHashMap;

use crate::class::Class;
use crate::substitution::Scheme;
use crate::types::{Binder, Stamp, Type, VariableKind};

/// The unknowns of one check.
pub(crate) struct Solver {
    table: InPlaceUnificationTable<Unknown>,
    clock: Stamp,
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
    Outside(Type, Demand),
    TooLarge,
}

/// An operation's need for its operand to be in a class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub(crate) class: Class,
    /// The class of the whole operand, of which this may be a part.
    pub(crate) whole: Class,
    pub(crate) operation: &'static str,
    pub(crate) span: Span,
}

impl Demand {
    pub(crate) fn new(class: Class, operation: &'static str, span: Span) -> Demand {
        Demand {
            class,
            whole: class,
            operation,
            span,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Unknown(u32);

#[derive(Clone, Debug)]
enum Knowledge {
    Open(Stamp, Option<Demand>),
    Solved(Type),
}

impl Solver {
    const MAX_FUEL: usize = 4_000_000;
    const FUEL_PER_EXPRESSION: usize = 200;

    pub(crate) fn new() -> Solver {
        Solver {
            table: InPlaceUnificationTable::new(),
            clock: 0,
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

    pub(crate) fn tick(&mut self) -> Stamp {
        self.clock += 1;
        self.clock
    }

    pub(crate) fn fresh(&mut self) -> Type {
        self.fresh_in(None)
    }

    pub(crate) fn fresh_in(&mut self, demand: Option<Demand>) -> Type {
        let unknown = self.table.new_key(Knowledge::Open(self.clock, demand));
        VariableKind::Unknown(unknown.0).into()
    }

    /// `ty`, solved as far as its outermost form.
    pub(crate) fn head(&mut self, ty: &Type) -> Type {
        let Some(unknown) = as_unknown(ty) else {
            return ty.clone();
        };
        match (self.table.probe_value(unknown), self.table.find(unknown)) {
            (Knowledge::Solved(solution), _) => solution,
            (Knowledge::Open(..), root) if root == unknown => ty.clone(),
            (Knowledge::Open(..), root) => VariableKind::Unknown(root.0).into(),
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
            let solution = Knowledge::Solved(solved.clone());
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
    pub(crate) fn require(&mut self, ty: &Type, demand: Demand) -> Result<(), Conflict> {
        self.spend(1)?;
        let ty = self.head(ty);
        if let Some(unknown) = as_unknown(&ty) {
            let knowledge = Knowledge::Open(Stamp::MAX, Some(demand));
            self.table.union_value(unknown, knowledge);
            return Ok(());
        }
        let Some(inner) = demand.class.of_children(&ty) else {
            return Err(Conflict::Outside(ty, demand));
        };
        inner.map_or(Ok(()), |class| {
            let mut children = ty.shape().children();
            deep(|| children.try_for_each(|part| self.require(part, Demand { class, ..demand })))
        })
    }

    /// Makes parameters of the unknowns that were born at `since` or later, and are in no class.
    pub(crate) fn generalise(&mut self, ty: &Type, since: Stamp) -> Result<Scheme, Conflict> {
        let mut indices = FxHashMap::default();
        let body = self.solved(ty)?.replace(0, &mut |ty, _| {
            let Some(unknown) = as_unknown(ty) else {
                return (!ty.contents().unknowns).then(|| ty.clone());
            };
            let knowledge = self.table.probe_value(unknown);
            matches!(knowledge, Knowledge::Open(stamp, None) if stamp >= since).then(|| {
                let next = indices.len() as u32;
                VariableKind::Parameter(*indices.entry(unknown.0).or_insert(next)).into()
            })
        });
        let parameters = indices.len();
        Ok(Scheme { parameters, body })
    }

    /// Binds the rigid variable of this name and birth in `body`.
    pub(crate) fn close(
        &mut self,
        name: &Name,
        born: Stamp,
        body: &Type,
    ) -> Result<Binder, Conflict> {
        let body = self.solved(body)?;
        if body.contents().youngest_rigid >= born {
            self.spend(body.size())?;
        }
        Ok(Binder::closing(name.clone(), born, &body))
    }

    fn solve(&mut self, unknown: Unknown, solution: &Type) -> Result<(), Conflict> {
        if solution.contents().loose > 0 {
            return Err(Conflict::Escape(None));
        }
        if let Knowledge::Open(stamp, demand) = self.table.probe_value(unknown) {
            self.age(solution, unknown, stamp)?;
            if let Some(demand) = demand {
                self.require(solution, demand)?;
            }
        }
        let solution = Knowledge::Solved(within_limit(solution.clone())?);
        self.table.union_value(unknown, solution);
        Ok(())
    }

    /// Makes `ty` as old as the unknown that is to stand for it, and checks that it can.
    fn age(&mut self, ty: &Type, solving: Unknown, stamp: Stamp) -> Result<(), Conflict> {
        if !ty.contents().unknowns && ty.contents().youngest_rigid <= stamp {
            return Ok(());
        }
        self.spend(1)?;
        let ty = self.head(ty);
        match ty.as_variable() {
            Some(VariableKind::Rigid(name, born)) if *born > stamp => {
                Err(Conflict::Escape(Some(name.clone())))
            }
            Some(VariableKind::Unknown(index)) if *index == solving.0 => Err(Conflict::Cycle),
            Some(VariableKind::Unknown(index)) => {
                let knowledge = Knowledge::Open(stamp, None);
                self.table.union_value(Unknown(*index), knowledge);
                Ok(())
            }
            _ => {
                let mut children = ty.shape().children();
                deep(|| children.try_for_each(|child| self.age(child, solving, stamp)))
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
    type Value = Knowledge;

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

impl UnifyValue for Knowledge {
    type Error = NoError;

    fn unify_values(old: &Knowledge, new: &Knowledge) -> Result<Knowledge, NoError> {
        Ok(match (old, new) {
            (Knowledge::Open(old_stamp, old), Knowledge::Open(new_stamp, new)) => {
                let strictest = old.iter().chain(new).min_by_key(|demand| demand.class);
                Knowledge::Open(*old_stamp.min(new_stamp), strictest.copied())
            }
            (_, solved @ Knowledge::Solved(_)) | (solved, _) => solved.clone(),
        })
    }
}
