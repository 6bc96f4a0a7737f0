//! Small faults in an implementation. Most make it wrong, and some do no harm.

use ficus_syntax::{BinaryOp, Expr, ExprKind};
use ficus_typechecker::{Scope, check};
use itertools::Itertools;

use super::actions::Action;
use super::cells::{Layout, Popped};
use super::disciplines::Discipline;
use super::implementation::{Implementation, Lapse};
use crate::edit::replace_at;
use crate::mutate::mutants;
use crate::random::tape::Tape;
use crate::random::terms::Typed;

impl Implementation<'_> {
    /// Plants a fault of design, and says whether the one that it drew had a place.
    pub fn plant_fault(&mut self, tape: &mut Tape) -> bool {
        use Discipline::*;
        if tape.chance(25) {
            self.discipline = Discipline::draw(self.object, false, tape);
            self.layouts = self.discipline.layouts(self.object, tape);
            return true;
        }
        let operations = &self.object.operations;
        let index = tape.below(operations.len());
        self.lapse = match self.discipline {
            Locked(_) | LockPerCell(_) | ReadersWriter(_) | Seqlock => {
                let is_early = operations[index].writes() && tape.chance(70);
                Some(if is_early {
                    Lapse::EarlyRelease(index)
                } else {
                    Lapse::NoLock(index)
                })
            }
            Combining => Some(Lapse::NoLock(index)),
            Snapshot => Some(Lapse::SnapshotOverwritten),
            CasLoop | Atomic | Unsynchronised => {
                let mut steps = operations.iter().flat_map(|operation| &operation.steps);
                let removal =
                    steps.find(|step| matches!(step.action, Action::Pop | Action::Replace));
                if let Some(step) = removal {
                    self.layouts[step.cell] =
                        Layout::Chain(tape.among([Popped::Overwritten, Popped::Reused]));
                }
                return removal.is_some();
            }
        };
        true
    }
}

/// The term with a check dropped, or one of its [`mutants`]. Each kind of change is as likely,
/// however many places it fits.
pub(super) fn mutated(Typed { expr, ty }: Typed, tape: &mut Tape) -> Typed {
    let scope = Scope::default();
    let by_kind = mutants(&expr, &ty, &scope).map(|mutant| (Some(mutant.mutation), mutant.term));
    let unchecked = expr.descendants().enumerate().flat_map(|(index, site)| {
        let expr = &expr;
        without_check(site)
            .into_iter()
            .map(move |rest| replace_at(expr, index, rest))
    });
    let unchecked = unchecked.filter(|term| check(term, &ty, &scope).is_ok());
    let all = by_kind
        .chain(unchecked.map(|term| (None, term)))
        .collect_vec();
    let kinds = all.iter().map(|(kind, _)| kind).unique().collect_vec();
    let kind = tape.one_of(&kinds).copied();
    let of_kind = all
        .iter()
        .filter(|(other, _)| Some(other) == kind)
        .collect_vec();
    let expr = tape.one_of(&of_kind).map_or(expr, |(_, term)| term.clone());
    Typed { expr, ty }
}

fn without_check(site: &Expr) -> Vec<&Expr> {
    match site.kind() {
        ExprKind::If(_, yes, _) => vec![yes],
        ExprKind::Binary(BinaryOp::And, left, right) => vec![left, right],
        _ => Vec::new(),
    }
}
