//! Appends a query and its verdict to a case file.

use std::fs::File;
use std::path::Path;

use super::file::{CaseFile, Entry};
use super::write::{Answer, Destination, field, fields, version_for};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::query::{Claim, Evidence, Report, Verdict};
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

/// Saves the report as a case, and each hazard that it warns of as a strict one. Says what was done.
pub(crate) fn save(path: &Path, name: Option<&str>, report: &Report) -> Result<String> {
    let basis = match report.evidence {
        Evidence::Refuted(_) => Some("witness"),
        Evidence::Proved(_) if report.verdict() == Verdict::Proved => {
            Some("proved by ficus-refine")
        }
        Evidence::Proved(_) | Evidence::NoCounterexample => {
            report.verdict().holds().then_some("tested")
        }
        Evidence::Agrees(_)
        | Evidence::NoProof
        | Evidence::Open(_)
        | Evidence::NothingRan
        | Evidence::CutShort(_)
        | Evidence::Blocks(_) => None,
    };
    let answer = match report.refutation() {
        None if report.needs_proof => Answer::Proved,
        refutation => Answer::of(refutation),
    };
    let mut notes = Vec::new();
    if let Some(basis) = basis {
        notes.push(append(path, name, basis, &report.claim, answer)?);
    }
    let strict = Claim {
        strict: true,
        ..report.claim.clone()
    };
    for hazard in report.warned_of() {
        // The name that was given goes to the first case.
        let name = name.filter(|_| notes.is_empty());
        notes.push(append(
            path,
            name,
            "witness",
            &strict,
            Answer::Fails(hazard),
        )?);
    }
    if notes.is_empty() {
        return Ok("nothing saved: this verdict gives the pair no label".to_owned());
    }
    Ok(notes.join("\n"))
}

fn append(
    path: &Path,
    name: Option<&str>,
    basis: &str,
    claim: &Claim,
    answer: Answer,
) -> Result<String> {
    let destination = Destination::Saved(folder_of(path));
    let fields = field("basis", basis) + &fields(claim, answer, destination);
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
            let stems = claim.names.map(|name| stem(name));
            let hazard = match answer {
                Answer::Fails(refutation) => refutation.hazard(),
                Answer::Holds | Answer::Proved => None,
            };
            let suffix = hazard.map_or(String::new(), |hazard| format!("-{hazard}"));
            let base = match claim.linearized() {
                Some(_) => format!("{}-linearizable{suffix}", stems.left),
                None => format!("{}-vs-{}{suffix}", stems.left, stems.right),
            };
            let numbered = (2..).map(|number| format!("{base}-{number}"));
            let mut names = [base.clone()].into_iter().chain(numbered);
            names.find(|name| !is_taken(name)).unwrap_or_default()
        }
    };
    let version = version_for(claim, answer, destination);
    if text.is_empty() || version > 1 {
        text = CaseFile::new(path, &text).in_version(version);
    }
    if !text.ends_with('\n') {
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
    let stem = file.strip_suffix(".fl").or(file.strip_suffix(".ml"));
    stem.unwrap_or(&file).to_owned()
}
