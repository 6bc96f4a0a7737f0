//! Pairs of concurrent objects are typed, and differ only through a fault.

use ficus_generators::{TrialResult, Typed, object_pairs, random_trial, sample};
use ficus_machine::Limits;
use ficus_typechecker::{Scope, check};
use proptest::prelude::*;

use crate::pairs::{expr, problem, stack};
use crate::runner::holds;

fn are_told_apart([left, right]: &[Typed; 2]) -> bool {
    let problem = problem(&stack("conc"), &left.ty, &left.expr, &right.expr);
    let limits = Limits::default().capped(1_000, 50_000);
    let result = |index| random_trial(&problem, 0, index, &limits).result;
    (0..12).any(|index| matches!(result(index), TrialResult::Proposal(_)))
}

#[test]
fn both_objects_typecheck_as_printed() {
    holds(400, any::<bool>().prop_flat_map(object_pairs), |pair| {
        for term in &pair {
            let printed = expr(&term.expr.to_string());
            prop_assert_eq!(check(&printed, &pair[0].ty, &Scope::default()), Ok(()));
        }
        Ok(())
    });
}

#[test]
fn objects_with_no_fault_agree() {
    holds(60, object_pairs(false), |pair| {
        prop_assert!(!are_told_apart(&pair));
        Ok(())
    });
}

#[test]
fn a_fault_often_shows() {
    let pairs = (0..40).map(|index| sample(&object_pairs(true), 0, index));
    let shown = pairs.filter(are_told_apart).count();
    assert!(shown >= 10, "{shown} of 40");
}
