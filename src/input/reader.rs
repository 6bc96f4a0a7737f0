//! Reads terms, types and stacks, with what they import.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use ficus_machine::{Stack, bundled_library};
use ficus_readers::heaplang::{self, Heading, Lemma, Lemmas, Listing};
use ficus_readers::{DefinitionsReader, Environment, Host, RocqLibrary, RocqValue, language_of};
use ficus_syntax::{Diagnostic, Expr, FileId, Files, Module, Name, Sources, Span, TypeExpr, build};
use itertools::Itertools;

use super::rocq::{self, LoadPath};
use super::source::{Input, read_file};
use crate::error::{Error, Locate, Result};
use crate::query::Context;

/// A program in a file of definitions in another language: `FILE.v:NAME`, or `FILE.v` alone.
pub(crate) struct ProgramPath<'a> {
    pub file: &'a Path,
    pub name: Option<&'a str>,
    /// The name of the language.
    pub language: &'static str,
    reader: DefinitionsReader,
}

impl<'a> ProgramPath<'a> {
    pub fn parse(path: &'a Path) -> Option<Self> {
        let text = path.to_str()?;
        let colons = text.match_indices(':').filter(|_| !path.exists());
        let splits = colons.map(|(colon, _)| (&text[..colon], &text[colon + 1..]));
        splits.chain([(text, "")]).find_map(|(file, name)| {
            let language = language_of(file)?;
            Some(ProgramPath {
                file: Path::new(file),
                name: Some(name).filter(|name| !name.trim().is_empty()),
                language: language.name,
                reader: language.definitions?,
            })
        })
    }
}

/// Reads inputs, and keeps their text for diagnostics and schedules.
#[derive(Default)]
pub(crate) struct Reader {
    pub sources: Sources,
    pub disk: Disk,
    /// The Rocq files whose names a type may use.
    pub rocq_files: Vec<PathBuf>,
    /// The free variables that a HeapLang program may have.
    pub variables: Vec<Name>,
}

impl Reader {
    pub fn relative_to(base: &Path) -> Reader {
        let mut reader = Reader::default();
        reader.disk.base = base.to_owned();
        reader
    }

    /// Reads Rocq files as these flags say.
    pub fn follow(&mut self, flags: &LoadPath) -> Result<()> {
        self.disk.values = flags.values().map_err(Error::new)?;
        self.disk.load_path = flags.clone();
        Ok(())
    }

    /// Refuses a `--with` that nothing read so far has needed: its name may be misspelt.
    pub fn check_values_used(&self) -> Result<()> {
        rocq::check_used(&self.disk.values)
    }

    /// What the readers have warned of since this was last asked, each sentence after its place.
    pub fn take_warnings(&mut self) -> Vec<String> {
        let placed = |(span, sentence)| match self.sources.place(span) {
            Some(place) => format!("{place}: {sentence}"),
            None => sentence,
        };
        let warnings = self.disk.warnings.take().into_iter();
        warnings.map(placed).unique().collect()
    }

    pub fn add(&mut self, input: &Input) -> Result<FileId> {
        Ok(self.sources.add(input.name(), input.read()?))
    }

    /// A file with its imports, or a program in a file of another language.
    pub fn module(&mut self, input: &Input) -> Result<Module> {
        if let Input::Path(path) = input
            && let Some(program) = ProgramPath::parse(path)
        {
            return self.foreign_program(&program);
        }
        let file = self.add(input)?;
        self.on_disk(|sources, disk| ficus_readers::load(sources, file, disk))
    }

    fn foreign_program(&mut self, program: &ProgramPath) -> Result<Module> {
        const MOST_NAMES: usize = 20;
        let file = self.add(&Input::Path(program.file.to_owned()))?;
        if let Some(name) = program.name {
            return self.open_program(program.reader, file, name);
        }
        let mut names =
            self.on_disk(|sources, disk| (program.reader.names)(sources, file, disk))?;
        names.truncate(MOST_NAMES);
        let hint = match names[..] {
            [] => format!(
                "it has no definition that can be read as {}",
                program.language
            ),
            _ => format!("its programs include {}", names.join(", ")),
        };
        let path = program.file.display();
        Err(Error::new(format!("name a program in {path}, as in {path}:NAME")).hint(hint))
    }

    /// A program with free variables is read as a function of them, which is then applied to them.
    fn open_program(
        &mut self,
        reader: DefinitionsReader,
        file: FileId,
        name: &str,
    ) -> Result<Module> {
        let binders = String::from_iter(self.variables.iter().map(|it| format!("λ: \"{it}\", ")));
        let name = self.sources.add(heaplang::TERM_FILE, binders + name);
        let module = self.on_disk(|sources, disk| (reader.read)(sources, file, name, disk))?;
        if self.variables.is_empty() {
            return Ok(module);
        }
        let arguments = self.variables.iter().cloned().map(build::var);
        Ok(Module {
            definitions: Vec::new(),
            body: module
                .to_expr()
                .map(|function| arguments.fold(function, build::apply)),
        })
    }

    pub fn lemmas(&mut self, path: &Path) -> Result<Lemmas> {
        let file = self.add(&Input::Path(path.to_owned()))?;
        self.on_disk(|sources, disk| Lemmas::of(sources, file, disk))
    }

    pub fn lemma(
        &mut self,
        lemmas: &Lemmas,
        heading: &Heading,
        ty: Option<&TypeExpr>,
    ) -> Result<Lemma> {
        self.on_disk(|sources, disk| lemmas.claim(heading, ty, sources, disk))
    }

    /// One program of a Rocq file, or all of them, printed back.
    pub fn rocq_listing(&mut self, path: &Path, name: Option<&str>) -> Result<Listing> {
        let file = self.add(&Input::Path(path.to_owned()))?;
        let name = name.map(|name| self.sources.add(heaplang::TERM_FILE, name));
        self.on_disk(|sources, disk| heaplang::list(sources, file, name, disk))
    }

    fn on_disk<T>(
        &mut self,
        read: impl FnOnce(&mut Sources, &Disk) -> Result<T, Diagnostic>,
    ) -> Result<T> {
        read(&mut self.sources, &self.disk).within(&self.sources)
    }

    /// The expression that an input stands for. Every command reads its terms here.
    pub fn term(&mut self, input: &Input) -> Result<Expr> {
        term_of(&self.module(input)?, input)
    }

    /// A user's context, as text that stands alone: its imports are spliced in.
    pub fn context(mut self, input: &Input) -> Result<Context> {
        let (name, text) = (input.name(), input.read()?);
        let input = Input::text(&name, &text);
        let whole = self.term(&input)?;
        let file = self.add(&input)?;
        Ok(match ficus_syntax::parse_expr(&self.sources, file) {
            Ok(_) => Context::written(name, text),
            Err(_) => Context::written(name, whole.to_string()),
        })
    }

    /// A type as FicusLang spells it, or else as ReLoC does.
    pub fn type_expr(&mut self, input: &Input) -> Result<TypeExpr> {
        let ty = self.add(input)?;
        let own = ficus_syntax::parse_type(&self.sources, ty).within(&self.sources);
        if own.as_ref().is_ok_and(rocq::is_known) {
            return own;
        }
        let mut files = Vec::from_iter(self.rocq_files.iter().cloned().map(Input::Path));
        files.extend(files.is_empty().then(|| Input::text("ReLoC", "")));
        let mut refusal = None;
        for file in files {
            let file = self.add(&file)?;
            match self.on_disk(|sources, disk| heaplang::read_type(sources, file, ty, disk)) {
                Ok(read) => return Ok(read),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        let is_relocs = self.sources.text(ty).contains(['→', '∀', '∃', 'μ', '#']);
        refusal
            .filter(|_| is_relocs && own.is_err())
            .map_or(own, Err)
    }

    /// A bundled stack by its name, or a stack file by its path.
    pub fn stack(&mut self, handlers: &str) -> Result<Stack> {
        if let Some(stack) = Stack::bundled(handlers, &mut self.sources) {
            return Ok(stack);
        }
        let path = self.disk.base.join(handlers);
        if !handlers.contains(['.', '/']) && !path.exists() {
            let bundled = Stack::BUNDLED.join(", ");
            return Err(Error::new(format!("there is no stack `{handlers}`"))
                .hint(format!("give a .fl file, or one of: {bundled}")));
        }
        let module = self.module(&Input::Path(path))?;
        Stack::from_module(handlers, module).within(&self.sources)
    }
}

/// The final expression of a module under its definitions.
pub(crate) fn term_of(module: &Module, input: &Input) -> Result<Expr> {
    module.to_expr().ok_or_else(|| {
        let name = input.name();
        if module.definitions.is_empty() {
            Error::new(format!("{name} is empty: it holds no expression"))
        } else {
            Error::new(format!("{name} has definitions but no final expression"))
                .hint("end the file with `in` and the term to test")
        }
    })
}

/// Finds imports on the disk and among the bundled libraries.
#[derive(Default)]
pub(crate) struct Disk {
    /// The folder that stack files, and the imports of text that is in no file, are relative to.
    base: PathBuf,
    load_path: LoadPath,
    pub values: Vec<RocqValue>,
    warnings: RefCell<Vec<(Span, String)>>,
    /// What is known of the surroundings of the HeapLang code that is read next.
    pub host: Host,
}

impl Files for Disk {
    fn library(&self, name: &str) -> Option<&'static str> {
        bundled_library(name)
    }

    fn read(&self, importer: &str, path: &str) -> Result<(String, String), String> {
        let importer = Path::new(importer);
        let folder = importer.parent().filter(|_| importer.is_file());
        let path = folder.unwrap_or(&self.base).join(path);
        let text = read_file(&path)?;
        Ok((canonical_name(&path), text))
    }
}

impl Environment for Disk {
    fn rocq_library(
        &self,
        importer: &str,
        from: Option<&str>,
        name: &str,
    ) -> Result<Option<RocqLibrary>, String> {
        let Some((logical_name, path)) = self.load_path.find(Path::new(importer), from, name)?
        else {
            return Ok(None);
        };
        let file_name = canonical_name(&path);
        let text = read_file(&path).map_err(|cause| format!("cannot read {file_name}: {cause}"))?;
        Ok(Some(RocqLibrary {
            logical_name,
            file_name,
            text,
        }))
    }

    fn rocq_values(&self) -> &[RocqValue] {
        &self.values
    }

    fn host(&self) -> Host {
        self.host
    }

    fn warn(&self, place: Span, sentence: String) {
        self.warnings.borrow_mut().push((place, sentence));
    }
}

/// One name for a file however it was reached, short when it is below the working folder.
fn canonical_name(path: &Path) -> String {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let here = std::env::current_dir().unwrap_or_default();
    let short = path.strip_prefix(here).unwrap_or(&path);
    short.display().to_string()
}
