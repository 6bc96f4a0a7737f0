//! What the readers ask of the program that calls them.

/// Where imports come from. This crate does no I/O of its own.
pub trait Files {
    /// The text of the bundled library that `import name` asks for.
    fn library(&self, name: &str) -> Option<&'static str>;

    /// The canonical name and the text of the file that `import "path"` asks for in the file
    /// named `importer`, or else the cause of the failure.
    fn read(&self, importer: &str, path: &str) -> Result<(String, String), String>;

    /// The file that `From from Require name` asks for in the Rocq file named `importer`, if it
    /// is found, or else the cause of a failure to read it.
    fn rocq_library(
        &self,
        _importer: &str,
        _from: Option<&str>,
        _name: &str,
    ) -> Result<Option<RocqLibrary>, String> {
        Ok(None)
    }

    /// What will surround the HeapLang code that is read.
    fn heaplang_host(&self) -> Host {
        Host::default()
    }
}

/// A file that a `Require` names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RocqLibrary {
    /// Its full name in Rocq, such as `iris.heap_lang.lib.par`.
    pub logical_name: String,
    /// The name by which messages call the file. One file has one name.
    pub file_name: String,
    /// Its text.
    pub text: String,
}

/// What surrounds HeapLang code when it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Host {
    /// Whether the stack handles prophecies. If not, they are erased.
    pub prophecies: bool,
    /// Whether a context may be handed a reference. If not, arrays get a faster form.
    pub shares_cells: bool,
}

impl Default for Host {
    fn default() -> Self {
        Host {
            prophecies: false,
            shares_cells: true,
        }
    }
}
