//! Case files: TOML with one `[[case]]` a pair of terms, and a label for each direction.

mod file;
mod lemmas;
mod save;
mod write;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ficus_generators::Direction;
use ficus_syntax::Span;

use crate::error::{Error, Result};
use crate::input::{Input, Query, Reader, Terms};
use crate::query::{Claim, Context, Sides};
use file::{CaseFile, Entry, Text};
use lemmas::Stated;

pub(crate) use file::Label;
pub(crate) use save::{check_destination, save};
pub(super) use write::lone_case;

/// A pair of terms from a case file, with the truth that it claims in each direction.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) entry: Entry,
    file: Arc<CaseFile>,
    /// If the case is a lemma of a Rocq file, what was read.
    lemma: Option<Stated>,
}

impl Case {
    /// The cases of a file, or of every `.toml` file below a folder.
    ///
    /// # Errors
    ///
    /// When a file cannot be read or is no case file, or when there is no case at all.
    pub fn load_all(path: impl AsRef<Path>) -> Result<Vec<Case>, Error> {
        let path = path.as_ref();
        let mut cases = Vec::new();
        for path in files_below(path, "toml")? {
            let text = Input::Path(path.clone()).read()?;
            let file = Arc::new(CaseFile::new(&path, &text));
            cases.extend(file.entries()?.into_iter().map(|entry| Case {
                entry,
                file: Arc::clone(&file),
                lemma: None,
            }));
        }
        if cases.is_empty() {
            return Err(Error::new(format!("{} holds no cases", path.display()))
                .hint("a case file is TOML with one [[case]] a pair, and is named *.toml"));
        }
        Ok(cases)
    }

    /// Its name, which is unique in its file.
    pub fn name(&self) -> &str {
        self.entry.name.get_ref()
    }

    /// The file that it stands in.
    pub fn path(&self) -> &Path {
        &self.file.path
    }

    /// The line of its name, if it stands in a case file.
    pub(crate) fn line(&self) -> Option<usize> {
        let before = self.file.text.get(..self.entry.name.span().start)?;
        (!self.is_lemma()).then(|| 1 + before.matches('\n').count())
    }

    pub(crate) fn family(&self) -> Option<&str> {
        self.entry.family.as_deref()
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = (Direction, Label)> {
        let forward = self.entry.forward.map(|label| (Direction::Forward, label));
        let backward = self
            .entry
            .backward
            .map(|label| (Direction::Backward, label));
        forward.into_iter().chain(backward)
    }

    pub(crate) fn claim(&self) -> Result<Claim> {
        if let Some(Stated(claim)) = &self.lemma {
            return Result::clone(claim);
        }
        let entry = &self.entry;
        let text = |name, text: &Text| Input::text(name, text.get_ref());
        let term = |name, inline: &Option<Text>, path: &Option<Text>| match (inline, path) {
            (Some(inline), None) => Ok(text(name, inline)),
            (None, Some(path)) => Ok(Input::Path(self.folder().join(path.get_ref()))),
            _ => Err(Error::new(format!(
                "a case needs either `{name}` or `{name}_file`"
            ))),
        };
        let left = term("left", &entry.left, &entry.left_file)?;
        let mut query = Query::about(
            match (entry.linearizable, &entry.right, &entry.right_file) {
                (true, None, None) => Terms::Alone(left),
                (true, ..) => return Err(Error::new("a `linearizable` case has no right term")),
                (false, inline, path) => {
                    let right = term("right", inline, path)?;
                    Terms::Apart(Sides { left, right })
                }
            },
        );
        query.ty = entry.ty.as_ref().map(|ty| text("type", ty));
        query.env = entry.env.iter().map(|entry| text("env", entry)).collect();
        if let Some(handlers) = &entry.handlers {
            query.handlers.clone_from(handlers.get_ref());
        }
        query.right_handlers = entry.right_handlers.clone().map(Text::into_inner);
        query.unchecked = entry.unchecked;
        query.strict = entry.strict;
        query.usage.exclusive.clone_from(&entry.exclusive);
        query.usage.only.clone_from(&entry.only);
        query.usage.except.clone_from(&entry.except);
        query.ocaml.signature = entry.signature.as_ref().map(|it| self.folder().join(it));
        query.ocaml.includes =
            Vec::from_iter(entry.include.iter().map(|it| self.folder().join(it)));
        query.base = self.folder().to_owned();
        query.load()
    }

    /// The context that the case gives as refuting this direction.
    pub(crate) fn witness(&self, direction: Direction) -> Result<Option<Context>> {
        let (name, text) = match direction {
            Direction::Forward => ("forward_witness", &self.entry.forward_witness),
            Direction::Backward => ("backward_witness", &self.entry.backward_witness),
        };
        let input = text.as_ref().map(|text| Input::text(name, text.get_ref()));
        let read = |input| Reader::relative_to(self.folder()).context(&input);
        input.map(read).transpose()
    }

    fn folder(&self) -> &Path {
        self.file.path.parent().unwrap_or(Path::new(""))
    }

    /// Makes an error about one of the case's strings point into the file.
    pub(crate) fn locate(&self, mut error: Error) -> Error {
        if self.is_lemma() {
            return error;
        }
        let whole = self.file.span(&mut error.sources, self.entry.name.span());
        let labels = &mut error.diagnostic.labels;
        labels.retain(|(span, _)| *span != Span::NONE);
        for (span, _) in labels.iter_mut() {
            let (name, text) = (error.sources.name(span.file), error.sources.text(span.file));
            let Some(string) = self.string(name, text) else {
                continue;
            };
            let quoted = string.span();
            // With escapes in it, the string is not the file's text, so all of it is marked.
            let (start, end) = match self.file.text[quoted.clone()].rfind(string.get_ref()) {
                Some(offset) => {
                    let base = (quoted.start + offset) as u32;
                    (base + span.start, base + span.end)
                }
                None => (quoted.start as u32, quoted.end as u32),
            };
            *span = Span {
                start,
                end,
                ..whole
            };
        }
        if labels.iter().all(|(span, _)| span.file != whole.file) {
            labels.push((whole, "in this case".to_owned()));
        }
        error
    }

    /// The string of the case that was read under this name and with this text.
    fn string(&self, name: &str, text: &str) -> Option<&Text> {
        let entry = &self.entry;
        match name {
            "left" => entry.left.as_ref(),
            "right" => entry.right.as_ref(),
            "type" => entry.ty.as_ref(),
            "forward_witness" => entry.forward_witness.as_ref(),
            "backward_witness" => entry.backward_witness.as_ref(),
            "env" => {
                let mut declarations = entry.env.iter();
                declarations.find(|declared| declared.get_ref().ends_with(text.trim_start()))
            }
            _ => None,
        }
        .filter(|string| string.get_ref().len() == text.len())
    }
}

/// The path itself, or the files below it that have this extension, in order of name.
fn files_below(path: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    let mut folders = vec![path.to_owned()];
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Error::io("read", &folder, &error);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            // A link to a folder is not followed, as it could lead in a circle.
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(path);
            } else if path
                .extension()
                .is_some_and(|end| end.eq_ignore_ascii_case(extension))
            {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
