//! What a reader offers, and what it may ask of the program that calls it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ficus_syntax::cursor::Parsed;
use ficus_syntax::{
    Definition, Expr, FileId, Files, ForeignImport, Module, Sources, Span, TypeExpr,
};

/// A language other than FicusLang.
pub struct Language {
    /// What messages call it.
    pub name: &'static str,
    /// What the names of its files end in, after the dot.
    pub extension: &'static str,
    /// Whether its programs become terms that the typechecker can check.
    pub is_typed: bool,
    /// Its reader, if each of its files holds two programs that are claimed to be equivalent.
    pub pair: Option<PairReader>,
    /// Its reader, if its files hold programs that are named as `FILE:NAME`, or imported.
    pub definitions: Option<DefinitionsReader>,
}

/// The reader of a language whose files hold two programs.
#[derive(Clone, Copy, Debug)]
pub struct PairReader {
    /// Reads them.
    pub read: fn(&Sources, FileId) -> Parsed<Pair>,
    /// The bundled stack that gives them their meaning.
    pub stack: &'static str,
}

/// The two programs of one file, in FicusLang.
#[derive(Clone, Debug, PartialEq)]
pub struct Pair {
    /// The first.
    pub left: Expr,
    /// The second.
    pub right: Expr,
    /// Their type, as stated or inferred, unless a part of it is left open.
    pub ty: Option<TypeExpr>,
    /// Places where the meaning may not be the one that the author expects. Each has the rest of a
    /// sentence that begins with the place.
    pub remarks: Vec<(Span, &'static str)>,
}

/// The reader of a language whose files hold definitions.
#[derive(Clone, Copy)]
pub struct DefinitionsReader {
    /// The program that the text of the second file, most often a name, means in the first.
    pub read: fn(&mut Sources, FileId, FileId, &dyn Environment) -> Parsed<Module>,
    /// The names of the programs that can be read from a file.
    pub names: fn(&mut Sources, FileId, &dyn Environment) -> Parsed<Vec<String>>,
    /// The definitions that a module needs from its imports in this language.
    pub link: fn(&Module, &[ForeignImport], &mut Sources, &dyn Environment) -> Parsed<Linked>,
    /// The name and the text of the bundled file that `import name` asks for.
    pub library: fn(&str) -> Option<(String, String)>,
}

/// Definitions for a module, each with the number of the module's own that go before it.
pub type Linked = Vec<(usize, Definition)>;

/// What the readers ask of the program that calls them.
pub trait Environment: Files {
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

    /// The values for variables that a Rocq file leaves open.
    fn rocq_values(&self) -> &[RocqValue] {
        &[]
    }

    /// What will surround the code that is read.
    fn host(&self) -> Host {
        Host::default()
    }

    /// Is told of a place that is read, and may not mean what its author expects. It may be told twice.
    fn warn(&self, _place: Span, _sentence: String) {}
}

/// The environment of a text that stands alone.
pub struct NoFiles;

impl Files for NoFiles {}

impl Environment for NoFiles {}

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

/// A value for a section's variable, or for a binder of a lemma or a definition.
#[derive(Clone, Debug)]
pub struct RocqValue {
    pub(crate) name: String,
    pub(crate) text: String,
    used: Arc<AtomicBool>,
}

impl RocqValue {
    /// `text` is a Rocq term, which is read at the end of the file.
    pub fn new(name: &str, text: &str) -> RocqValue {
        RocqValue {
            name: name.into(),
            text: text.into(),
            used: Arc::default(),
        }
    }

    /// The name of the variable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a reader has needed this value, or a clone of it.
    pub fn is_used(&self) -> bool {
        self.used.load(Ordering::Relaxed)
    }

    pub(crate) fn mark_used(&self) {
        self.used.store(true, Ordering::Relaxed);
    }
}

/// What surrounds translated code when it runs.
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
