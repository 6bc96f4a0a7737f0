//! Bad input, with what is needed to show it.

use std::fmt;
use std::io;
use std::path::Path;

use ficus_syntax::{Diagnostic, Sources};

/// Bad input. It prints as a diagnostic that names the cause and the place.
#[derive(Clone)]
pub struct Error {
    pub(crate) diagnostic: Box<Diagnostic>,
    pub(crate) sources: Sources,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The first place that it points to.
    pub(crate) fn place(&self) -> Option<ficus_syntax::Place<'_>> {
        let mut labels = self.diagnostic.labels.iter();
        labels.find_map(|(span, _)| self.sources.place(*span))
    }

    /// An error that stands in no source file.
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error::located(Diagnostic::new(message), &Sources::default())
    }

    /// A contradiction within the tool, which no input excuses.
    pub(crate) fn internal(message: String) -> Error {
        Error::new(format!("internal error: {message}"))
            .hint("this is a bug in ficus-refine; please report it with the terms and the command")
    }

    pub(crate) fn located(diagnostic: Diagnostic, sources: &Sources) -> Error {
        Error {
            diagnostic: Box::new(diagnostic),
            sources: sources.clone(),
        }
    }

    /// "cannot `action` `path`: the cause".
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Error {
        let path = path.display();
        Error::new(format!("cannot {action} {path}: {}", cause(error)))
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Error {
        self.diagnostic.hint = Some(hint.into());
        self
    }

    pub(crate) fn render(&self, color: bool) -> String {
        let text = self.diagnostic.render(&self.sources, color);
        text.trim_end().to_owned()
    }
}

/// Why a file operation failed, in plain words.
pub(crate) fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder, not a file".to_owned(),
        _ => {
            let text = error.to_string().to_lowercase();
            let words = text.split(" (os error").next();
            words.unwrap_or_default().to_owned()
        }
    }
}

/// Attaches the sources that a diagnostic's spans refer to.
pub(crate) trait Locate<T> {
    fn within(self, sources: &Sources) -> Result<T>;
}

impl<T> Locate<T> for std::result::Result<T, Diagnostic> {
    fn within(self, sources: &Sources) -> Result<T> {
        self.map_err(|diagnostic| Error::located(diagnostic, sources))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

/// The same as `Display`, so that `unwrap` and `?` in a test show the diagnostic.
impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}
