//! Reads a file together with all that it imports.

use rustc_hash::FxHashMap;

use crate::capture::Captures;
use crate::limits::{self, MAX_IMPORT_DEPTH};
use crate::parser::{Import, Item, parse_file};
use crate::{Definition, Diagnostic, Expr, FileId, Module, Sources, Span, deep};

/// Where imports come from. This crate does no I/O of its own. By default there is none.
pub trait Files {
    /// The text of the bundled library that `import name` asks for.
    fn library(&self, _name: &str) -> Option<&'static str> {
        None
    }

    /// The canonical name and the text of the file that `import "path"` asks for in the file
    /// named `importer`, or else the cause of the failure.
    fn read(&self, _importer: &str, _path: &str) -> Result<(String, String), String> {
        Err("only bundled libraries can be imported here".into())
    }
}

/// Tells the imports that are in other languages.
pub struct Foreign {
    /// Whether the file of this name is in one.
    pub is_file: fn(&str) -> bool,
    /// The name and the text of such a file, if `import name` asks for one.
    pub library: fn(&str) -> Option<(String, String)>,
}

/// An import that is left for the reader of its language.
#[derive(Clone, Copy)]
pub struct ForeignImport {
    /// The imported file.
    pub file: FileId,
    /// Where it is named.
    pub span: Span,
    /// How many of the module's definitions come before it.
    pub position: usize,
}

/// Reads a file, and splices in the definitions of what it imports, each file once.
pub fn load(sources: &mut Sources, file: FileId, files: &dyn Files) -> Result<Module, Diagnostic> {
    let foreign = Foreign {
        is_file: |_| false,
        library: |_| None,
    };
    Ok(load_mixed(sources, file, files, foreign)?.0)
}

/// As [`load`], but the imports in other languages are only listed.
pub fn load_mixed(
    sources: &mut Sources,
    file: FileId,
    files: &dyn Files,
    foreign: Foreign,
) -> Result<(Module, Vec<ForeignImport>), Diagnostic> {
    let mut loader = Loader {
        open: vec![sources.name(file).to_owned()],
        sources,
        files,
        foreign,
        finished: FxHashMap::default(),
        captures: Captures::default(),
        definitions: Vec::new(),
        foreign_imports: Vec::new(),
    };
    let body = loader.splice(file)?;
    let definitions = loader.definitions;
    Ok((Module { definitions, body }, loader.foreign_imports))
}

struct Loader<'a> {
    sources: &'a mut Sources,
    files: &'a dyn Files,
    foreign: Foreign,
    /// The files being read, each imported by the one before it.
    open: Vec<String>,
    finished: FxHashMap<String, FileId>,
    captures: Captures,
    definitions: Vec<Definition>,
    foreign_imports: Vec<ForeignImport>,
}

impl Loader<'_> {
    /// Adds the definitions of a file, and gives its final expression.
    fn splice(&mut self, file: FileId) -> Result<Option<Expr>, Diagnostic> {
        let (items, body) = parse_file(self.sources, file)?;
        let is_imported = self.open.len() > 1;
        let last_import = items
            .iter()
            .rposition(|item| matches!(item, Item::Import(..)));
        for (index, item) in items.into_iter().enumerate() {
            match item {
                Item::Definition(place, definition) => {
                    if is_imported || Some(index) < last_import {
                        self.captures.define(place, &definition, is_imported)?;
                    }
                    self.definitions.push(definition);
                }
                Item::Import(span, import) => {
                    let imported = deep(|| self.import(span, &import))?;
                    self.captures.import(file, imported);
                }
            }
        }
        Ok(body)
    }

    fn import(&mut self, span: Span, import: &Import) -> Result<FileId, Diagnostic> {
        let (name, text) = self.fetch(span, import)?;
        if let Some(file) = self.finished.get(&name) {
            return Ok(*file);
        }
        if let Some(first) = self.open.iter().position(|open| *open == name) {
            let cycle = self.open[first..].join(" imports ");
            return Err(span
                .error(format!("import cycle: {cycle} imports {name}"))
                .hint("move what they share into a file of its own"));
        }
        limits::check(self.open.len(), MAX_IMPORT_DEPTH, "nested imports", span)?;
        let file = self.sources.add(name.as_str(), text);
        if (self.foreign.is_file)(&name) {
            self.foreign_imports.push(ForeignImport {
                file,
                span,
                position: self.definitions.len(),
            });
            self.finished.insert(name, file);
            return Ok(file);
        }
        self.open.push(name);
        if let Some(body) = self.splice(file)? {
            let name = self.sources.name(file);
            return Err(Diagnostic::new(format!(
                "{name} is not a library: it ends in an expression"
            ))
            .at(span, "imported here")
            .at(body.span(), "")
            .hint("give the expression a name with `let`"));
        }
        self.finished
            .extend(self.open.pop().map(|name| (name, file)));
        Ok(file)
    }

    fn fetch(&self, span: Span, import: &Import) -> Result<(String, String), Diagnostic> {
        match import {
            Import::Library(name) if let Some(file) = (self.foreign.library)(name) => Ok(file),
            Import::Library(name) => match self.files.library(name) {
                Some(text) => Ok((format!("<{name}>"), text.to_owned())),
                None => Err(span
                    .error(format!("there is no bundled library `{name}`"))
                    .hint(format!(
                        "for a file of your own, write `import \"{name}.fl\"`"
                    ))),
            },
            Import::Path(path) => self
                .files
                .read(self.sources.name(span.file), path)
                .map_err(|cause| span.error(format!("cannot import \"{path}\": {cause}"))),
        }
    }
}
