//! The keys of a case file, and how its text is parsed.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use ficus_syntax::{Diagnostic, Sources, Span};
use serde::Deserialize;
use toml::Spanned;

use crate::error::{Error, Result};
use crate::store::version::check_version;

/// Version 2 adds `strict`, `linearizable`, `exclusive`, `only`, `except` and the label `proved`.
/// Version 3 adds OCaml files, `signature` and `include`. A file with no `version` may use every key.
const VERSION: u64 = 3;

/// What a case says of one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[serde(rename_all = "lowercase")]
pub(crate) enum Label {
    Holds,
    /// It holds, and nothing but a proof will do.
    Proved,
    Fails,
}

/// A string, and where the file has it.
pub(super) type Text = Spanned<String>;

/// One `[[case]]`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    pub name: Text,
    pub family: Option<String>,
    pub about: Option<String>,
    pub basis: Option<String>,
    #[serde(rename = "type")]
    pub ty: Option<Text>,
    #[serde(default)]
    pub env: Vec<Text>,
    pub handlers: Option<Text>,
    pub right_handlers: Option<Text>,
    #[serde(default)]
    pub unchecked: bool,
    /// By default, only a claim of linearizability is.
    pub strict: Option<bool>,
    /// Such a case has no right term.
    #[serde(default)]
    pub linearizable: bool,
    #[serde(default)]
    pub exclusive: Vec<Vec<String>>,
    #[serde(default)]
    pub only: Vec<String>,
    #[serde(default)]
    pub except: Vec<String>,
    /// For OCaml files, what `--signature` and `-I` give.
    pub signature: Option<PathBuf>,
    #[serde(default)]
    pub include: Vec<PathBuf>,
    pub left: Option<Text>,
    pub left_file: Option<Text>,
    pub right: Option<Text>,
    pub right_file: Option<Text>,
    pub forward: Option<Label>,
    pub forward_witness: Option<Text>,
    pub backward: Option<Label>,
    pub backward_witness: Option<Text>,
}

impl Entry {
    /// One in which every other key has its default.
    pub(super) fn named(name: Text) -> Entry {
        let defaults = toml::from_str("name = ''").expect("no other key is required");
        Entry { name, ..defaults }
    }
}

#[derive(Deserialize)]
struct Header {
    version: Option<Spanned<u64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "version")]
    _version: Option<u64>,
    #[serde(default)]
    case: Vec<Entry>,
}

/// The text of a case file.
#[derive(Debug)]
pub(super) struct CaseFile {
    pub path: PathBuf,
    pub text: String,
}

impl CaseFile {
    /// A file that is no TOML as it stands is read with a word processor's blanks and quotes undone.
    pub fn new(path: &Path, text: &str) -> CaseFile {
        let plain = |character| match character {
            '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => ' ',
            '‘' | '’' => '\'',
            '“' | '”' => '"',
            _ => character,
        };
        let is_sound = text.is_ascii() || toml::from_str::<Header>(text).is_ok();
        CaseFile {
            path: path.to_owned(),
            text: match is_sound {
                true => text.to_owned(),
                false => text.chars().map(plain).collect(),
            },
        }
    }

    pub fn entries(&self) -> Result<Vec<Entry>> {
        let malformed = |error: toml::de::Error| {
            let message = format!("this is no case file: {}", error.message().trim_end());
            self.error_at(error.span().unwrap_or(0..0), message)
        };
        let header: Header = toml::from_str(&self.text).map_err(malformed)?;
        check_version(
            "case file",
            &self.path,
            header.version.map_or(1, Spanned::into_inner),
            VERSION,
        )?;
        let document: Document = toml::from_str(&self.text).map_err(malformed)?;
        let mut names = HashSet::new();
        let mut entries = document.case.iter();
        if let Some(Entry { name, .. }) = entries.find(|entry| !names.insert(entry.name.get_ref()))
        {
            let message = format!("an earlier case is also named `{name}`");
            return Err(self.error_at(name.span(), message));
        }
        Ok(document.case)
    }

    /// Its text, stating this version unless it is in that or a later one already.
    pub fn in_version(&self, version: u64) -> String {
        let header = toml::from_str::<Header>(&self.text).ok();
        let mut text = self.text.clone();
        match header.and_then(|header| header.version) {
            Some(stated) if *stated.get_ref() >= version => {}
            Some(stated) => text.replace_range(stated.span(), &version.to_string()),
            None => {
                let start = text.len() - text.trim_start_matches('\u{feff}').len();
                text.insert_str(start, &format!("version = {version}\n"));
            }
        }
        text
    }

    pub fn error_at(&self, range: Range<usize>, message: String) -> Error {
        let mut sources = Sources::default();
        let span = self.span(&mut sources, range);
        Error::located(Diagnostic::new(message).at(span, ""), &sources)
    }

    /// Adds the file to the sources, and gives the span of a range of it.
    pub fn span(&self, sources: &mut Sources, range: Range<usize>) -> Span {
        let file = sources.add(self.path.display().to_string(), self.text.clone());
        Span::new(file, range)
    }
}
