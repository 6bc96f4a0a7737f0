//! The page of a suite: a row for each case.

use super::{Account, Page, Row, Table, Tone};
use crate::suite::{self, COLUMNS, Judgement, Status};

impl<'a> Page<'a> {
    pub fn of_suite(judgements: &[Judgement], command: &'a str) -> Page<'a> {
        let worst = suite::worst(judgements);
        let mut judgements_in_order: Vec<&Judgement> = judgements.iter().collect();
        judgements_in_order.sort_by_key(|judgement| judgement.status() == Status::Ok);
        Page {
            summary: Account::new(worst, tone(worst), suite::totals(judgements), Vec::new()),
            table: Some(Table {
                columns: &COLUMNS,
                rows: judgements_in_order.into_iter().map(row).collect(),
            }),
            command,
        }
    }
}

fn row(judgement: &Judgement) -> Row {
    let status = judgement.status();
    let [cells @ .., _] = suite::row(judgement);
    let accounts = match &judgement.checks {
        Ok(checks) => checks
            .iter()
            .map(|check| Account::of_report(&check.report))
            .collect(),
        Err(error) => {
            let headline = "the case could not be run".to_owned();
            vec![Account::new(
                status,
                tone(status),
                headline,
                vec![error.to_string()],
            )]
        }
    };
    Row {
        cells: cells.into(),
        status: status.to_string(),
        tone: tone(status),
        about: judgement.case.entry.about.clone(),
        terms: super::listing::terms_of(&judgement.case),
        accounts,
    }
}

fn tone(status: Status) -> Tone {
    match status {
        Status::Ok => Tone::Good,
        Status::Inconclusive => Tone::Unsure,
        Status::Failed | Status::Broken => Tone::Bad,
    }
}
