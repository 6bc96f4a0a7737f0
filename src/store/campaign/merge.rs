//! Joins the folders of a campaign's shards.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::folder::{Folder, case_in, read_ledger};
use super::ledger::{Ledger, Shard};
use crate::error::{Error, Result};
use crate::input::Input;

struct Part<'a> {
    folder: &'a Path,
    shard: Shard,
    ledger: Ledger,
}

/// Writes into `out` the findings that one run would have had, and names the shards that are
/// missing or unfinished. A folder with no campaign in it is that of a shard that never started.
pub(crate) fn merge(folders: &[PathBuf], out: &Path) -> Result<Ledger> {
    let parts = read_parts(folders)?;
    let Some(first) = parts.values().next() else {
        return Err(Error::new(
            "none of these folders holds a shard of a campaign",
        ));
    };
    let ledgers = || parts.values().map(|part| &part.ledger);
    // The shards of a list of mutants cover it only if they number it alike.
    let is_mixed = ledgers().any(|ledger| ledger.edition != first.ledger.edition);
    if is_mixed && first.ledger.campaign.kind == "mutants" {
        return Err(Error::new(
            "some of these shards mutate the bundled libraries, and some do not",
        )
        .hint("run those that do not again with --libraries, in new folders"));
    }
    let mut merged = Ledger::new(first.ledger.campaign.clone(), None);
    merged.trials = ledgers().filter_map(|ledger| ledger.trials).max();
    merged.most_findings = ledgers().filter_map(|ledger| ledger.most_findings).min();
    let count = first.shard.count;
    for shard in (0..count).map(|index| Shard { index, count }) {
        let Some(Part { ledger, .. }) = parts.get(&shard.index) else {
            merged.missing.push(shard);
            continue;
        };
        let has_its_share = merged
            .trials
            .is_none_or(|all| ledger.tally.trials >= shard.share_of(all));
        if !(ledger.finished && (has_its_share || ledger.has_enough())) {
            merged.unfinished.push(shard);
        }
        merged.tally.add(&ledger.tally);
        merged.seconds += ledger.seconds;
    }
    merged.finished = merged.missing.is_empty() && merged.unfinished.is_empty();

    let (folder, earlier) = Folder::take(out, &merged.campaign, None)?;
    if earlier.is_none() {
        // Without a ledger, the cases would make it somebody else's folder.
        folder.save(&Ledger::new(merged.campaign.clone(), None))?;
    }
    let mut entries = Vec::new();
    for Part { folder, ledger, .. } in parts.values() {
        entries.extend(ledger.findings.iter().map(|entry| (entry, *folder)));
    }
    entries.sort_by_key(|(entry, _)| entry.trial);
    let mut keys = HashSet::new();
    for (entry, from) in entries {
        if !merged.has_enough() && keys.insert(&entry.key) {
            folder.save_case(&entry.key, &Input::Path(case_in(from, &entry.key)).read()?)?;
            merged.findings.push(entry.clone());
        }
    }
    // A shard that came late may have pushed out a finding of an earlier merge.
    let earlier = earlier.iter().flat_map(|ledger| &ledger.findings);
    for displaced in earlier.filter(|entry| !keys.contains(&entry.key)) {
        folder.remove_case(&displaced.key)?;
    }
    folder.save(&merged)?;
    Ok(merged)
}

fn read_parts(folders: &[PathBuf]) -> Result<BTreeMap<u64, Part<'_>>> {
    let mut parts: BTreeMap<u64, Part> = BTreeMap::new();
    for folder in folders {
        // A pattern for the shards' folders may well take in an earlier merge.
        let ledger = read_ledger(folder)?;
        let Some((shard, ledger)) = ledger.and_then(|it| Some((it.shard?, it))) else {
            continue;
        };
        let clash = |other: &Part, what: String| {
            let (folder, other) = (folder.display(), other.folder.display());
            Err(Error::new(format!(
                "{folder} cannot be merged with {other}: it holds {what}"
            )))
        };
        if let Some(first) = parts.values().next() {
            if let Some(difference) = ledger.campaign.difference(&first.ledger.campaign) {
                return clash(first, difference);
            }
            let (own, count) = (shard.count, first.shard.count);
            if own != count {
                return clash(first, format!("one of {own} shards, not of {count}"));
            }
        }
        if let Some(twin) = parts.get(&shard.index) {
            return clash(twin, format!("shard {shard} too"));
        }
        let part = Part {
            folder,
            shard,
            ledger,
        };
        parts.insert(shard.index, part);
    }
    Ok(parts)
}
