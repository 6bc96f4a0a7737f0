//! Drops the checks that a client does not need.

use std::collections::BTreeSet;

use ficus_machine::Limits;

use super::write::Check;

/// Tries to do without each group, the last first, and halves one that is needed. Each is sorted.
pub fn prune(
    mut kept: BTreeSet<Check>,
    mut groups: Vec<Vec<Check>>,
    limits: &Limits,
    mut will_do: impl FnMut(&BTreeSet<Check>) -> bool,
) {
    groups.retain(|group| !group.is_empty());
    while let Some(mut group) = groups.pop().filter(|_| limits.check_clock().is_ok()) {
        let mut fewer = kept.clone();
        fewer.retain(|check| group.binary_search(check).is_err());
        if will_do(&fewer) {
            kept = fewer;
        } else if group.len() > 1 {
            let later = group.split_off(group.len() / 2);
            groups.extend([later, group]);
        }
    }
}
