//! Appends a query and its verdict to a case file.

use std::fs::File;
use std::path::Path;

use ficus_machine::{Stack, Subject};
use ficus_syntax::Span;

use super::file::{CaseFile, Entry, Label, VERSION};
use crate::error::{Error, Result};
use crate::input::{DEFAULT_STACK, Input};
use crate::query::{Claim, Evidence, Report, direction_name};
use crate::store::{check_writable, folder_of, write_file};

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
    let Some(fields) = fields(report, folder_of(path)) else {
        return Ok("nothing saved: this verdict gives the pair no label".to_owned());
    };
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
    text += &format!("\n[[case]]\nname = {}\n{fields}", quoted(&name));
    CaseFile::new(path, &text).entries()?;
    write_file(path, &text)?;
    Ok(format!("saved as `{name}` in {}", path.display()))
}

fn stem(name: &str) -> String {
    let file = Path::new(name).file_name().unwrap_or_default();
    let file = file.to_string_lossy();
    file.strip_suffix(".fl").unwrap_or(&file).to_owned()
}

/// The lines of a case after its name, for a file in this folder. None if there is no label.
fn fields(report: &Report, folder: &Path) -> Option<String> {
    let claim = &report.claim;
    let mut lines = Vec::new();
    let mut field = |key: &str, value: String| lines.push(format!("{key} = {value}\n"));
    let basis = match report.evidence {
        Evidence::Refuted(_) => "witness",
        Evidence::Proved(_) => "proved by ficus-refine",
        Evidence::NoCounterexample => "tested",
        _ => return None,
    };
    field("basis", quoted(basis));
    field("type", quoted(&claim.problem.ty.to_string()));
    let stacks = claim
        .subjects()
        .map(|side| stack_name(side.stack(), folder));
    if stacks.left != DEFAULT_STACK {
        field("handlers", quoted(&stacks.left));
    }
    if stacks.right != stacks.left {
        field("right_handlers", quoted(&stacks.right));
    }
    if !claim.well_typed {
        field("unchecked", "true".to_owned());
    }
    field("left", block(&source(claim, &claim.problem.left)));
    field("right", block(&source(claim, &claim.problem.right)));
    if let Some(refutation) = report.refutation() {
        let direction = direction_name(refutation.difference().direction);
        field(direction, quoted(&Label::Fails.to_string()));
        field(
            &format!("{direction}_witness"),
            block(&refutation.comparison().text),
        );
    } else {
        for &direction in &claim.problem.directions {
            field(direction_name(direction), quoted(&Label::Holds.to_string()));
        }
    }
    Some(lines.concat())
}

/// A term as its author wrote it, comments included, if that text stands alone.
fn source(claim: &Claim, subject: &Subject) -> String {
    let (term, file) = (subject.term(), subject.term().span().file);
    let stands_alone = term.span() != Span::NONE
        && ficus_syntax::parse_expr(&claim.sources, file).is_ok_and(|parsed| parsed == *term);
    if stands_alone {
        claim.sources.text(file).to_owned()
    } else {
        term.to_string()
    }
}

/// A case names a stack file relative to its own folder.
fn stack_name(stack: &Stack, folder: &Path) -> String {
    let name = stack.name();
    if stack.is_bundled() {
        return name.to_owned();
    }
    let (Ok(file), Ok(folder)) = (Path::new(name).canonicalize(), folder.canonicalize()) else {
        return name.to_owned();
    };
    let pairs = file.components().zip(folder.components());
    let shared = pairs.take_while(|(one, other)| one == other).count();
    let up = folder.components().skip(shared).map(|_| "..".as_ref());
    let down = file.components().skip(shared).map(|part| part.as_os_str());
    let relative: std::path::PathBuf = up.chain(down).collect();
    relative.display().to_string()
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// Source text between triple quotes, unless it holds something that only an escape can write.
fn block(text: &str) -> String {
    let text = format!("{}\n", text.trim_end());
    let needs_escape = |character: char| character.is_control() && !"\n\t".contains(character);
    if text.contains("'''") || text.contains(needs_escape) {
        quoted(&text)
    } else {
        format!("'''\n{text}'''")
    }
}
