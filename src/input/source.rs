//! Source text, from a file, a pipe or a string.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, cause};
use crate::query::STDIN;

/// Where some source text comes from.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    /// A file or a pipe; `-` is standard input.
    Path(PathBuf),
    /// Text that stands in no file of its own, and the name that messages give it.
    Text { name: String, text: String },
}

impl Input {
    pub fn text(name: &str, text: impl Into<String>) -> Input {
        Input::Text {
            name: name.to_owned(),
            text: text.into(),
        }
    }

    /// What reports call it.
    pub fn name(&self) -> String {
        match self {
            Input::Path(_) if self.is_stdin() => STDIN.to_owned(),
            Input::Path(path) => path.display().to_string(),
            Input::Text { name, .. } => name.clone(),
        }
    }

    pub fn is_stdin(&self) -> bool {
        matches!(self, Input::Path(path) if path == Path::new("-"))
    }

    pub fn read(&self) -> Result<String> {
        let text = match self {
            Input::Text { text, .. } => return Ok(text.clone()),
            Input::Path(_) if self.is_stdin() => decode(io::stdin().lock()),
            Input::Path(path) => read_file(path),
        };
        text.map_err(|cause| Error::new(format!("cannot read {}: {cause}", self.name())))
    }
}

pub(super) fn read_file(path: &Path) -> Result<String, String> {
    decode(File::open(path).map_err(|error| cause(&error))?)
}

fn decode(reader: impl Read) -> Result<String, String> {
    // One byte past the limit is enough to refuse an endless stream.
    let mut reader = reader.take(ficus_syntax::limits::MAX_FILE_BYTES as u64 + 1);
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map_err(|e| cause(&e))?;
    ficus_syntax::decode(&bytes).map_err(|diagnostic| diagnostic.message)
}
