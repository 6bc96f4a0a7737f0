//! Parallel work whose result does not depend on the number of threads.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

/// The results of the first few indices, in order. No index is begun once a result `halts` or
/// `goes_on` fails. Indices are handed out in order, so there is no gap, however early that is.
pub(crate) fn map_prefix<T: Send>(
    indices: Range<u64>,
    goes_on: impl Fn() -> bool + Sync,
    run: impl Fn(u64) -> T + Sync,
    halts: impl Fn(&T) -> bool + Sync,
) -> Vec<T> {
    let is_halted = AtomicBool::new(false);
    let mut results: Vec<(u64, T)> = indices
        .take_while(|_| !is_halted.load(Ordering::Relaxed) && goes_on())
        .par_bridge()
        .map(|index| (index, run(index)))
        .inspect(|(_, result)| _ = is_halted.fetch_or(halts(result), Ordering::Relaxed))
        .collect();
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
