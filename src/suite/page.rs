//! The page of a suite: a row for each case.

use super::Case;
use crate::report::html::{Account, Listing, Page, Row, Table, Tone};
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
        terms: terms_of(&judgement.case),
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

/// The terms that a case holds in its own text.
pub(crate) fn terms_of(case: &Case) -> Vec<Listing> {
    let sides = [("left", &case.entry.left), ("right", &case.entry.right)].into_iter();
    let inline = sides.filter_map(|(side, text)| Some((side, text.as_ref()?.get_ref())));
    inline
        .map(|(side, text)| Listing::new(side, text, |_| true))
        .collect()
}
