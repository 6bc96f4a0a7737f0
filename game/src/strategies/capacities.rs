//! For hazards: few preemptions, with arguments that fill a capacity which the terms name.
//!
//! A call that asks for all of a pool is the quickest way to make other calls wait.

use super::Strategy;
use super::exhaustive::Sweeps;
use crate::rules::{Restrictions, has_integers};
use crate::setup::Setup;

/// How many of the literals are tried, the smallest first.
const MOST_CAPACITIES: usize = 3;

pub fn strategies(setup: &Setup) -> Vec<Box<dyn Strategy>> {
    let mut capacities = setup.literals.clone();
    capacities.retain(|&literal| literal > 1);
    capacities.sort_unstable();
    capacities.dedup();
    if !setup.seeks_hazards || !has_integers(&setup.ty) || capacities.is_empty() {
        return Vec::new();
    }
    let allowed = |capacity| Restrictions {
        preemption_cost: 1,
        recent: 2,
        one_object: true,
        uses_cells: false,
        ..Restrictions::only(setup.threads().min(2), &[1, capacity])
    };
    let each = capacities.into_iter().take(MOST_CAPACITIES).map(allowed);
    vec![Box::new(Sweeps::new(each.collect()))]
}
