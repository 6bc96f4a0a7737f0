//! One page that shows a result, and needs nothing but a browser.

mod account;
mod campaign;
mod listing;
mod schedule;
mod stores;
mod suite;

use std::fmt;
use std::path::Path;

use askama::Template;

pub(crate) use account::Account;

use crate::error::{Error, Result};
use crate::output::write_file;
use crate::verdict::Verdict;

#[derive(Template)]
#[template(path = "page.html")]
pub(crate) struct Page<'a> {
    summary: Account,
    table: Option<Table>,
    /// The command that gives the result again.
    command: &'a str,
}

/// Rows that open onto their evidence.
struct Table {
    /// The last is that of the status.
    columns: &'static [&'static str],
    rows: Vec<Row>,
}

struct Row {
    cells: Vec<String>,
    status: String,
    tone: Tone,
    about: Option<String>,
    terms: Vec<listing::Listing>,
    accounts: Vec<Account>,
}

/// The colour of a result.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tone {
    Good,
    Bad,
    Unsure,
}

impl<'a> Page<'a> {
    /// The page of one result.
    pub fn of(summary: Account, command: &'a str) -> Page<'a> {
        Page {
            summary,
            table: None,
            command,
        }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let html = self.render();
        write_file(
            path,
            &html.map_err(|error| Error::new(format!("cannot draw the page: {error}")))?,
        )
    }
}

impl From<Verdict> for Tone {
    fn from(verdict: Verdict) -> Tone {
        match verdict {
            Verdict::Proved | Verdict::Passed => Tone::Good,
            Verdict::Refuted => Tone::Bad,
            Verdict::Inconclusive => Tone::Unsure,
        }
    }
}

/// Its class in the style sheet.
impl fmt::Display for Tone {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Tone::Good => "good",
            Tone::Bad => "bad",
            Tone::Unsure => "unsure",
        })
    }
}
