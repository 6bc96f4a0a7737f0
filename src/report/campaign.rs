//! A campaign's ledger, for people and for scripts.

use std::collections::BTreeMap;
use std::path::Path;

use ficus_generators::TYPING_RULES;
use serde_json::{Value, json};

use super::json::SCHEMA;
use super::style::{Palette, layout};
use crate::query::Verdict;
use crate::store::campaign::{Ledger, Pairs, Shard, Tally, case_in, findings_in};
use crate::wording::{columns, counted, grouped};

pub(crate) fn progress_line(ledger: &Ledger) -> String {
    let tally = &ledger.tally;
    format!(
        "{}, {} a second; {} decided, {} racy, {} of {} rules; {}",
        counted(tally.trials, "trial"),
        grouped(rate(ledger)),
        share(tally.decided, tally),
        share(tally.contended, tally),
        tally.rules.len(),
        TYPING_RULES.len(),
        findings(ledger),
    )
}

/// The first words of a summary.
pub(super) fn status(ledger: &Ledger) -> String {
    match ledger.verdict() {
        Verdict::Proved | Verdict::Passed => "no findings".to_owned(),
        Verdict::Inconclusive => Verdict::Inconclusive.to_string(),
        Verdict::Refuted => findings(ledger),
    }
}

fn findings(ledger: &Ledger) -> String {
    counted(ledger.findings.len() as u64, "finding")
}

pub(super) fn title(ledger: &Ledger) -> String {
    let campaign = &ledger.campaign;
    let part = match ledger.shard {
        None => ", merged".to_owned(),
        Some(shard) if shard.count > 1 => format!(", shard {shard}"),
        Some(_) => String::new(),
    };
    let strict = if campaign.strict { "strict " } else { "" };
    format!(
        "{strict}{} campaign under {}, seed {}{part}",
        campaign.kind, campaign.handlers, campaign.seed
    )
}

pub(crate) fn to_text(ledger: &Ledger, folder: &Path, palette: Palette) -> String {
    let status = palette.paint(ledger.verdict(), status(ledger));
    let (mut evidence, mut notes) = (vec![coverage(ledger)], Vec::new());
    if !ledger.findings.is_empty() {
        let rows = ledger.findings.iter().map(|entry| {
            let path = case_in(folder, &entry.key).display().to_string();
            vec![path, format!("trial {}", entry.trial), entry.about.clone()]
        });
        evidence.push(columns(rows, 2));
        let findings = findings_in(folder).display().to_string();
        let findings = shlex::try_quote(&findings).unwrap_or_default();
        notes.push(vec![format!(
            "check them again: ficus-refine suite {findings}"
        )]);
    }
    notes.push(shortfalls(ledger));
    layout(format!("{status}: {}", title(ledger)), &evidence, &notes)
}

pub(crate) fn to_json(ledger: &Ledger, folder: &Path) -> Value {
    let mut object = json!(ledger);
    object["schema"] = json!(SCHEMA);
    object["status"] = json!(match ledger.verdict() {
        Verdict::Proved | Verdict::Passed => "clean",
        Verdict::Inconclusive => "inconclusive",
        Verdict::Refuted => "findings",
    });
    for (index, entry) in ledger.findings.iter().enumerate() {
        object["findings"][index]["file"] =
            json!(case_in(folder, &entry.key).display().to_string());
    }
    object
}

pub(super) fn coverage(ledger: &Ledger) -> String {
    let tally = &ledger.tally;
    let trials = format!(
        "{} in {:.1} s, {} a second; {}",
        grouped(tally.trials),
        ledger.seconds,
        grouped(rate(ledger)),
        counted(tally.states, "state"),
    );
    let part = |count, what: &str| format!("{} {what}", share(count, tally));
    let spread = |counts: &BTreeMap<u64, u64>, range: fn(u64) -> String| {
        let parts = counts
            .iter()
            .map(|(key, count)| format!("{}: {}", range(*key), share(*count, tally)));
        parts.collect::<Vec<_>>().join(", ")
    };
    let threads = |count| {
        format!(
            "{count}{}",
            if count < Tally::MOST_THREADS { "" } else { "+" }
        )
    };
    let rows = [
        ("trials", trials),
        ("ended", part(tally.ended, "were searched to the end")),
        ("returned", part(tally.returned, "had a run that returned")),
        ("hole", part(tally.ran_hole, "ran the term under test")),
        (
            "racy",
            part(tally.contended, "had two threads about to touch one cell"),
        ),
        ("differed", part(tally.differed, "told the two sides apart")),
        ("nodes", spread(&tally.sizes, |least| format!("{least}+"))),
        ("threads", spread(&tally.threads, threads)),
        ("rules", rules(tally)),
    ];
    let rows = rows.into_iter().chain(pairs(tally.pairs));
    columns(rows.map(|(what, text)| vec![what.to_owned(), text]), 2)
}

fn pairs(pairs: Pairs) -> Option<(&'static str, String)> {
    let part = |count| format!("{} ({})", grouped(count), percentage(count, pairs.tried));
    let (proved, refuted) = (part(pairs.proved), part(pairs.refuted));
    let text = format!(
        "{}: {proved} proved, {refuted} refuted",
        grouped(pairs.tried)
    );
    (pairs.tried > 0).then_some(("pairs", text))
}

fn rules(tally: &Tally) -> String {
    let used = format!(
        "{} of {} typing rules",
        tally.rules.len(),
        TYPING_RULES.len()
    );
    let mut unused = TYPING_RULES.to_vec();
    unused.retain(|rule| !tally.rules.contains_key(*rule));
    match tally.rules.iter().min_by_key(|(_, count)| **count) {
        Some((rule, count)) if unused.is_empty() => {
            format!("{used}; the rarest is {rule}, in {}", share(*count, tally))
        }
        Some(_) => format!("{used}; never {}", unused.join(", ")),
        None => used,
    }
}

/// Why the campaign says less than it seems to.
pub(super) fn shortfalls(ledger: &Ledger) -> Vec<String> {
    let list = |what: &str, shards: &[Shard]| {
        let names: Vec<_> = shards.iter().map(Shard::to_string).collect();
        (!shards.is_empty()).then(|| format!("{what} shards: {}", names.join(", ")))
    };
    let is_own = ledger.shard.is_some();
    let notes = [
        list("missing", &ledger.missing),
        list("unfinished", &ledger.unfinished),
        (is_own && !ledger.finished).then(|| "unfinished: the same command resumes it".to_owned()),
        (ledger.has_enough()).then(|| format!("it stopped at {}", findings(ledger))),
        (ledger.finished && !ledger.is_conclusive())
            .then(|| "no trial ran the term and was searched to the end".to_owned()),
    ];
    notes.into_iter().flatten().collect()
}

fn rate(ledger: &Ledger) -> u64 {
    (ledger.tally.trials as f64 / ledger.seconds.max(1e-3)) as u64
}

fn share(count: u64, tally: &Tally) -> String {
    percentage(count, tally.trials)
}

/// It is 0 or 100 only when it is so exactly.
fn percentage(count: u64, all: u64) -> String {
    let percent = 100.0 * count as f64 / all.max(1) as f64;
    match count == 0 || count == all {
        true => format!("{percent:.0}%"),
        false => format!("{:.1}%", percent.clamp(0.1, 99.9)),
    }
}
