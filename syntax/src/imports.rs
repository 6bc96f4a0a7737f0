//! Reads a file together with all that it imports.

use rustc_hash::FxHashMap;

use crate::capture::Captures;
use crate::heaplang;
use crate::limits::{self, MAX_IMPORT_DEPTH};
use crate::parser::{Import, Item, parse_file};
use crate::{Definition, Diagnostic, Expr, FileId, Files, Module, Sources, Span, deep};

/// Reads a file, and splices in the definitions of what it imports, each file once.
pub fn load(sources: &mut Sources, file: FileId, files: &dyn Files) -> Result<Module, Diagnostic> {
    let mut loader = Loader {
        open: vec![sources.name(file).to_owned()],
        sources,
        files,
        finished: FxHashMap::default(),
        captures: Captures::default(),
        definitions: Vec::new(),
        rocq_imports: Vec::new(),
    };
    let body = loader.splice(file)?;
    let mut module = Module {
        definitions: loader.definitions,
        body,
    };
    let host = files.heaplang_host();
    heaplang::link(&mut module, &loader.rocq_imports, loader.sources, host)?;
    Ok(module)
}

struct Loader<'a> {
    sources: &'a mut Sources,
    files: &'a dyn Files,
    /// The files being read, each imported by the one before it.
    open: Vec<String>,
    finished: FxHashMap<String, FileId>,
    captures: Captures,
    definitions: Vec<Definition>,
    rocq_imports: Vec<heaplang::Import>,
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
            return Err(
                Diagnostic::new(format!("import cycle: {cycle} imports {name}"))
                    .at(span, "")
                    .hint("move what they share into a file of its own"),
            );
        }
        limits::check(self.open.len(), MAX_IMPORT_DEPTH, "nested imports", span)?;
        let file = self.sources.add(name.as_str(), text);
        if heaplang::is_rocq_file(&name) {
            let position = self.definitions.len();
            let import = heaplang::Import::new(self.sources, file, self.files, span, position)?;
            self.rocq_imports.push(import);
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
            Import::Library(name) if let Some(library) = heaplang::bundled(name) => {
                Ok((library.file_name, library.text))
            }
            Import::Library(name) => match self.files.library(name) {
                Some(text) => Ok((format!("<{name}>"), text.to_owned())),
                None => Err(
                    Diagnostic::new(format!("there is no bundled library `{name}`"))
                        .at(span, "")
                        .hint(format!(
                            "for a file of your own, write `import \"{name}.fl\"`"
                        )),
                ),
            },
            Import::Path(path) => {
                self.files
                    .read(self.sources.name(span.file), path)
                    .map_err(|cause| {
                        Diagnostic::new(format!("cannot import \"{path}\": {cause}")).at(span, "")
                    })
            }
        }
    }
}
