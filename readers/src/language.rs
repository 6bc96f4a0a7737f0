//! What a reader offers, and what it may ask of the program that calls it.

use ficus_syntax::{
    Definition, Diagnostic, Expr, FileId, Files, ForeignImport, Module, Sources, TypeExpr,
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
    pub definitions: Option<&'static dyn Definitions>,
}

/// The reader of a language whose files hold two programs.
#[derive(Clone, Copy, Debug)]
pub struct PairReader {
    /// Reads them.
    pub read: fn(&Sources, FileId) -> Result<Pair, Diagnostic>,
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
}

/// The reader of a language whose files hold definitions.
pub trait Definitions {
    /// The program that the text of `name` means in `file`.
    fn read(
        &self,
        sources: &mut Sources,
        file: FileId,
        name: FileId,
        environment: &dyn Environment,
    ) -> Result<Module, Diagnostic>;

    /// The names of the programs that can be read from `file`.
    fn names(
        &self,
        sources: &mut Sources,
        file: FileId,
        environment: &dyn Environment,
    ) -> Result<Vec<String>, Diagnostic>;

    /// The definitions that `module` needs from these imports, each with the number of the
    /// module's own that go before it.
    fn link(
        &self,
        module: &Module,
        imports: &[ForeignImport],
        sources: &mut Sources,
        environment: &dyn Environment,
    ) -> Result<Vec<(usize, Definition)>, Diagnostic>;

    /// The name and the text of the bundled file that `import name` asks for.
    fn library(&self, name: &str) -> Option<(String, String)>;
}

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

    /// What will surround the code that is read.
    fn host(&self) -> Host {
        Host::default()
    }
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
