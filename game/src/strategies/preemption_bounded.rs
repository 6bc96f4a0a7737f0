//! Few preemptions on one object, which is where most races are.
//!
//! This is iterative preemption bounding (Musuvathi and Qadeer, "Iterative Context Bounding for
//! Systematic Testing of Multithreaded Programs", PLDI 2007). Our client is not fixed, so one bound
//! grows over its calls and the preemptions together.

use super::Strategy;
use super::exhaustive::Sweeps;
use crate::rules::{Restrictions, has_integers};
use crate::setup::Setup;

pub fn strategies(setup: &Setup) -> Vec<Box<dyn Strategy>> {
    let mut first = Restrictions {
        preemption_cost: 1,
        distinct: 100,
        recent: 3,
        one_object: true,
        object_size: Some(2),
        ..Restrictions::only(setup.threads().min(2), &[0, 1])
    };
    let (mut second, mut third) = (first.clone(), first.clone());
    second.object_size = Some(1);
    // Integers that are keys must meet; otherwise one preemption among more calls comes next.
    match has_integers(&setup.ty) {
        true => second.distinct = 0,
        false => (second.preemption_cost, second.recent) = (3, 1),
    }
    if setup.threads() >= 3 {
        third.threads = 3;
    } else {
        (third.distinct, third.integers) = (0, vec![0, 1, 2, -1]);
        (third.recent, third.repeats_tokens) = (2, true);
    }
    // Alone, distinct keys never meet, and it takes three to overflow an object of size 2.
    if setup.threads() == 1 && setup.bounds.objects.is_some() && has_integers(&setup.ty) {
        (first.distinct, first.integers) = (0, vec![0, 1, 2]);
        first.repeats_tokens = true;
    }
    let strategy = |(allowed, share)| -> Box<dyn Strategy> {
        Box::new(Sweeps {
            shares: [share; 2],
            ..Sweeps::new(vec![allowed])
        })
    };
    [(first, 100), (second, 100), (third, 40)]
        .map(strategy)
        .into()
}
