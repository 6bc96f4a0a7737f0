//! Proves that a thread's pure steps never end.
//!
//! If a call reaches the same call again before it returns, with no effect or `pick` in between,
//! then so will the second, whether or not the stack grows. One open call is watched at a time, and
//! replaced at doubling intervals, as in Brent's cycle detection.

use crate::store::Store;
use crate::value::Value;

/// Most steps make a few calls, and are not worth watching.
const FIRST_WATCHED: u64 = 16;
/// The most nodes compared at one call.
const COMPARED_NODES: u32 = 48;

#[derive(Default)]
pub struct CycleDetector {
    calls: u64,
    /// A call that has not returned, and the number of frames below it.
    open: Option<(Value, Value, usize)>,
}

impl CycleDetector {
    #[inline]
    pub fn repeats(&mut self, store: &Store, callee: Value, argument: Value, depth: usize) -> bool {
        self.calls += 1;
        if self.calls < FIRST_WATCHED {
            return false;
        }
        if let Some((watched, given, _)) = self.open {
            let budget = &mut { COMPARED_NODES };
            if identical(store, given, argument, budget)
                && identical(store, watched, callee, budget)
            {
                return true;
            }
        }
        if self.open.is_none() || self.calls.is_power_of_two() {
            self.open = Some((callee, argument, depth));
        }
        false
    }

    #[inline]
    pub fn returning_to(&mut self, frames: usize) {
        self.open.take_if(|(_, _, depth)| frames <= *depth);
    }

    pub fn forget(&mut self) {
        self.open = None;
    }
}

/// Whether two values are surely the same.
fn identical(store: &Store, left: Value, right: Value, budget: &mut u32) -> bool {
    if left == right {
        return true;
    }
    let (Some((kind, fields)), Some((other_kind, others))) = (store.open(left), store.open(right))
    else {
        return false;
    };
    if *budget == 0 || kind != other_kind || fields.len() != others.len() {
        return false;
    }
    *budget -= 1;
    let mut pairs = fields.iter().zip(others);
    pairs.all(|(&left, &right)| identical(store, left, right, budget))
}
