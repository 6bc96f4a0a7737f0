//! Appends a query and its verdict to a case file.

use std::fs::File;
use std::path::Path;

use super::file::{CaseFile, Entry, VERSION};
use super::write::{Destination, field, fields};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::query::{Evidence, Report};
use crate::store::atomic::{check_writable, folder_of, write_file};

/// Fails unless the path is free or holds a case file.
pub(crate) fn check_destination(path: &Path) -> Result<()> {
    existing(path).map(drop)
}

/// The file's text and its cases.
fn existing(path: &Path) -> Result<(String, Vec<Entry>)> {
    check_writable(path)?;
    if !path.is_file() {
        return Ok(Default::default());
    }
    let text = Input::Path(Path::new(".").join(path)).read()?;
    let entries = CaseFile::new(path, &text).entries();
    let entries = entries.map_err(|error| error.hint("--save only adds to a case file"))?;
    Ok((text, entries))
}

/// Saves the report as a case, and says what was done.
pub(crate) fn save(path: &Path, name: Option<&str>, report: &Report) -> Result<String> {
    let basis = match report.evidence {
        Evidence::Refuted(_) => "witness",
        Evidence::Proved(_) => "proved by ficus-refine",
        Evidence::NoCounterexample => "tested",
        Evidence::Agrees(_) | Evidence::Open(_) | Evidence::NothingRan | Evidence::CutShort(_) => {
            return Ok("nothing saved: this verdict gives the pair no label".to_owned());
        }
    };
    let destination = Destination::Saved(folder_of(path));
    let fields = field("basis", basis) + &fields(&report.claim, report.refutation(), destination);
    // Two commands that save at once take turns, where the system can lock a folder.
    let _turn = File::open(folder_of(path)).inspect(|folder| drop(folder.lock()));
    let (mut text, entries) = existing(path)?;
    let is_taken = |name: &str| entries.iter().any(|entry| entry.name.get_ref() == name);
    let name = match name {
        Some(name) if is_taken(name) => {
            let path = path.display();
            let message = format!("{path} already has a case named `{name}`");
            return Err(Error::new(message).hint("give another --name"));
        }
        Some(name) => name.to_owned(),
        None if text.contains(&fields) => {
            return Ok(format!("{} already has this case", path.display()));
        }
        None => {
            let stems = report.claim.names.map(|name| stem(name));
            let base = format!("{}-vs-{}", stems.left, stems.right);
            let numbered = (2..).map(|number| format!("{base}-{number}"));
            let mut names = [base.clone()].into_iter().chain(numbered);
            names.find(|name| !is_taken(name)).unwrap_or_default()
        }
    };
    if text.is_empty() {
        text = format!("version = {VERSION}\n");
    } else if !text.ends_with('\n') {
        text.push('\n');
    }
    text += &format!("\n[[case]]\n{}{fields}", field("name", &name));
    CaseFile::new(path, &text).entries()?;
    write_file(path, &text)?;
    Ok(format!("saved as `{name}` in {}", path.display()))
}

fn stem(name: &str) -> String {
    let file = Path::new(name).file_name().unwrap_or_default();
    let file = file.to_string_lossy();
    file.strip_suffix(".fl").unwrap_or(&file).to_owned()
}
