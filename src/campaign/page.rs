//! The page of a campaign: what it covered, and a row for each finding.

use std::path::Path;

use ficus_machine::Limits;
use rayon::prelude::*;

use crate::campaign::{self, Entry, Ledger};
use crate::error::Result;
use crate::query::Effort;
use crate::report::html::{Account, Page, Row, Table, Tone};
use crate::suite::Case;

/// A campaign stores no schedules, so each witness is run again. The campaign has used up its
/// time by then, so these bound the work.
const MOST_STATES: u64 = 200_000;
const MOST_FUEL: u64 = 20_000_000;

impl<'a> Page<'a> {
    pub fn of_campaign(ledger: &Ledger, folder: &Path, command: &'a str) -> Result<Page<'a>> {
        let (verdict, status) = campaign::status(ledger);
        let mut notes = vec![campaign::coverage(ledger)];
        notes.extend(campaign::shortfalls(ledger));
        let rows = ledger.findings.par_iter().map(|entry| row(entry, folder));
        let table = Table {
            columns: &["finding", "case", "trial", "status"],
            rows: rows.collect::<Result<_>>()?,
        };
        Ok(Page {
            summary: Account::new(status, verdict.into(), campaign::title(ledger), notes),
            table: Some(table).filter(|table| !table.rows.is_empty()),
            command,
        })
    }
}

fn row(entry: &Entry, folder: &Path) -> Result<Row> {
    let case = Case::load_all(campaign::case_in(folder, &entry.key))?.swap_remove(0);
    let reports = case.run_witnesses(&Effort {
        limits: Limits::default().capped(MOST_STATES, MOST_FUEL),
        ..Effort::default()
    })?;
    let verdict = reports.first().map(|report| report.verdict());
    Ok(Row {
        cells: vec![
            entry.about.clone(),
            entry.key.clone(),
            entry.trial.to_string(),
        ],
        status: verdict.map_or("no witness".to_owned(), |verdict| verdict.to_string()),
        tone: verdict.map_or(Tone::Unsure, Tone::from),
        about: None,
        terms: crate::suite::terms_of(&case),
        accounts: reports.iter().map(Account::of_report).collect(),
    })
}
