//! The source that a run goes through.

use std::collections::BTreeSet;

use askama::Template;
use ficus_syntax::{FileId, Sources};

use crate::query::is_bundled;
use crate::report::timeline::Place;
use crate::wording::shortened;

/// A file this short is shown whole. A longer one is shown near the lines that are cited.
const SHORT_FILE: usize = 30;
const LINES_AROUND: usize = 4;
const WIDEST_LINE: usize = 2_000;

#[derive(Template)]
#[template(path = "listing.html")]
pub(super) struct Listing {
    title: String,
    /// Whether it is bundled, and so of less interest than the user's own files.
    is_library: bool,
    lines: Vec<SourceLine>,
}

impl Listing {
    pub fn new(title: &str, text: &str, is_shown: impl Fn(usize) -> bool) -> Listing {
        let shown = (1..)
            .zip(text.trim_end().lines())
            .filter(|(number, _)| is_shown(*number));
        let lines = shown.enumerate().map(|(index, (number, text))| SourceLine {
            number,
            text: shortened(text, WIDEST_LINE),
            after_gap: index > 0 && !is_shown(number - 1),
        });
        Listing {
            title: title.to_owned(),
            is_library: is_bundled(title),
            lines: lines.collect(),
        }
    }
}

struct SourceLine {
    number: usize,
    text: String,
    /// Whether lines are left out just before it.
    after_gap: bool,
}

/// Where to light a step. Columns count UTF-16 units, as a browser does.
#[derive(Clone, Copy)]
pub(super) struct Citation {
    pub listing: usize,
    pub line: usize,
    pub from: usize,
    pub to: usize,
}

/// Gathers the lines that steps cite.
pub(super) struct Listings<'a> {
    sources: &'a Sources,
    client: Option<FileId>,
    cited: Vec<(FileId, BTreeSet<usize>)>,
}

impl<'a> Listings<'a> {
    /// The client comes first, and is shown whole.
    pub fn new(sources: &'a Sources, client: Option<FileId>) -> Self {
        let cited = client.iter().map(|&file| (file, BTreeSet::new())).collect();
        Listings {
            sources,
            client,
            cited,
        }
    }

    pub fn cite(&mut self, place: &Place) -> Citation {
        let Place { span, line, .. } = *place;
        let known = self.cited.iter().position(|(file, _)| *file == span.file);
        let listing = known.unwrap_or_else(|| {
            self.cited.push((span.file, BTreeSet::new()));
            self.cited.len() - 1
        });
        self.cited[listing].1.insert(line);

        let before = self.sources.text(span.file)[..span.start as usize]
            .chars()
            .rev();
        let inside = self.sources.snippet(span).unwrap_or_default().chars();
        let from = width_to_line_break(before);
        let to = from + width_to_line_break(inside);
        Citation {
            listing,
            line,
            from,
            to,
        }
    }

    pub fn finish(self) -> Vec<Listing> {
        let listing = |(file, cited): &(FileId, BTreeSet<usize>)| {
            let (text, is_client) = (
                self.sources.text(*file).trim_end(),
                self.client == Some(*file),
            );
            let is_whole = is_client || text.lines().count() <= SHORT_FILE;
            let is_shown = |number: usize| {
                let near = number.saturating_sub(LINES_AROUND)..=number + LINES_AROUND;
                is_whole || cited.range(near).next().is_some()
            };
            let title = if is_client {
                "the client"
            } else {
                self.sources.name(*file)
            };
            Listing::new(title, text, is_shown)
        };
        self.cited.iter().map(listing).collect()
    }
}

fn width_to_line_break(characters: impl Iterator<Item = char>) -> usize {
    let line = characters.take_while(|&character| character != '\n');
    line.take(WIDEST_LINE).map(char::len_utf16).sum()
}
