//! One page that shows a result, and needs nothing but a browser.

mod account;
mod listing;
mod schedule;
mod stores;

use std::fmt;
use std::path::Path;

use askama::Template;

pub(crate) use account::Account;
pub(crate) use listing::Listing;

use crate::error::{Error, Result};
use crate::query::Verdict;
use crate::store::write_file;

#[derive(Template)]
#[template(path = "page.html")]
pub(crate) struct Page<'a> {
    pub summary: Account,
    pub table: Option<Table>,
    /// The command that gives the result again.
    pub command: &'a str,
}

/// Rows that open onto their evidence.
pub(crate) struct Table {
    /// The last is that of the status.
    pub columns: &'static [&'static str],
    pub rows: Vec<Row>,
}

pub(crate) struct Row {
    pub cells: Vec<String>,
    pub status: String,
    pub tone: Tone,
    pub about: Option<String>,
    pub terms: Vec<listing::Listing>,
    pub accounts: Vec<Account>,
}

/// The colour of a result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tone {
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
