//! Compiles one module with all that it refers to.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ficus_readers::ocaml::{Compiled, ROOT, root_source};
use ficus_syntax::{FileId, Sources};

use super::ModulePath;
use super::cache::{Scratch, digest};
use super::compiler::Compiler;
use super::project::{self, Files, Found, Project};
use crate::error::{Error, Result};
use crate::input::Input;

/// The name of a unit that holds only the signature.
const SIGNATURE: &str = "Ficus_signature";
/// The name of a module whose file's name gives none.
const UNNAMED: &str = "Ficus_module";

/// The signature that a module is held to, in place of its own.
#[derive(Clone, Copy)]
pub(super) enum Signature<'a> {
    File(&'a Path),
    /// As the compiler printed it for this other module.
    Printed(&'a str, &'a Path),
}

pub(super) struct Build<'a> {
    compiler: &'a Compiler,
    project: Project,
    scratch: Scratch,
    /// What each name has been taken for.
    seen: HashMap<String, Found>,
    /// The arguments of `front.ml`.
    arguments: Vec<OsString>,
    /// All that the result depends on.
    inputs: Vec<Vec<u8>>,
    /// The user's units that have code, each with its file.
    units: Vec<(String, PathBuf)>,
    includes: &'a [PathBuf],
}

impl<'a> Build<'a> {
    pub fn run(
        compiler: &'a Compiler,
        module: &ModulePath,
        signature: Option<Signature>,
        includes: &'a [PathBuf],
        sources: &mut Sources,
    ) -> Result<Compiled> {
        let file = project::locate(&module.file)?;
        let others = Vec::from_iter(
            signature.map(|(Signature::File(path) | Signature::Printed(_, path))| path),
        );
        let mut build = Build {
            compiler,
            project: Project::around(&file, &others, includes)?,
            scratch: compiler.cache.scratch()?,
            seen: HashMap::new(),
            arguments: Vec::new(),
            inputs: Vec::new(),
            units: Vec::new(),
            includes,
        };
        let libraries = ["+unix", "+threads", "+str"].map(PathBuf::from);
        for folder in includes.iter().chain(&libraries) {
            build.arguments.extend(["-I".into(), folder.into()]);
        }
        build.add_root(&file, module.expression.as_deref(), signature)?;
        let name = digest([
            home_of_text(&file).as_bytes(),
            module.to_string().as_bytes(),
        ]);
        build.compile(&name, sources)
    }

    fn add_root(
        &mut self,
        file: &Path,
        expression: Option<&str>,
        signature: Option<Signature>,
    ) -> Result<()> {
        let name = project::module_name(file).unwrap_or(UNNAMED.to_owned());
        let signature = match signature {
            Some(Signature::File(path)) => Some(path.to_owned()),
            Some(Signature::Printed(text, _)) => Some(self.scratch.write("signature.mli", text)?),
            None => None,
        };
        let mut files = Files {
            implementation: Some(file.to_owned()),
            interface: project::interface_of(file),
        };
        let root = match (expression, signature) {
            (None, signature) => {
                files.interface = signature.or(files.interface);
                root_source(&name, &name)
            }
            (Some(expression), None) => {
                format!("open {name}\n{}", root_source(expression, expression))
            }
            (Some(expression), interface) => {
                let files = Files {
                    implementation: None,
                    interface,
                };
                self.add(SIGNATURE, Found::Files(files, 0))?;
                format!("open {name}\n{}", root_source(expression, SIGNATURE))
            }
        };
        self.add(&name, Found::Files(files, 0))?;
        let root = self.scratch.write(
            "root.ml",
            &format!("# 1 \"the module after the colon\"\n{root}"),
        )?;
        if expression.is_some() {
            self.add_references(&root, false, 0, ROOT)?;
        }
        self.add_file(ROOT, "-root", &root, true)?;
        self.units.push((ROOT.to_owned(), file.to_owned()));
        Ok(())
    }

    /// Adds a module after those that it refers to.
    fn add(&mut self, name: &str, found: Found) -> Result<()> {
        self.seen.insert(name.to_owned(), found.clone());
        match found {
            Found::StandIn(source) => {
                let file = self.scratch.write(&format!("{name}.ml"), source)?;
                self.add_file(name, "-impl", &file, false)
            }
            Found::Wrapper(namespace) => {
                let aliases = self
                    .project
                    .modules_in(namespace)
                    .map(|it| format!("module {it} = {it}\n"));
                let file = self
                    .scratch
                    .write(&format!("{name}.ml"), &String::from_iter(aliases))?;
                self.add_references(&file, false, namespace, name)?;
                self.units.push((name.to_owned(), file.clone()));
                self.add_file(name, "-impl", &file, true)
            }
            Found::Files(files, namespace) => {
                let both = [
                    (&files.interface, "-intf"),
                    (&files.implementation, "-impl"),
                ];
                let mut readable = Vec::new();
                for (file, flag) in both
                    .into_iter()
                    .filter_map(|(file, flag)| Some((file.as_ref()?, flag)))
                {
                    let file = self.readable(file, &format!("{name}{flag}"))?;
                    self.add_references(&file, flag == "-intf", namespace, name)?;
                    readable.push((file, flag));
                }
                (self.units).extend(files.implementation.map(|file| (name.to_owned(), file)));
                (readable.iter()).try_for_each(|(file, flag)| self.add_file(name, flag, file, true))
            }
        }
    }

    fn add_references(
        &mut self,
        file: &Path,
        is_interface: bool,
        namespace: usize,
        own: &str,
    ) -> Result<()> {
        // A module that names itself means the Stdlib's.
        for name in self
            .compiler
            .references(file, is_interface)?
            .into_iter()
            .filter(|it| it != own)
        {
            match (self.project.find(&name, namespace), self.seen.get(&name)) {
                (Some(found), None) => self.add(&name, found)?,
                (Some(Found::Files(files, _)), Some(Found::Files(earlier, _)))
                    if !is_same_module(&files, earlier) =>
                {
                    let message =
                        format!("two different modules are called `{name}`, and both are needed");
                    return Err(
                        Error::new(message).hint("give the folder of the one to use with -I")
                    );
                }
                (None, _) => {
                    let compiled = format!("{}{}.cmi", name[..1].to_lowercase(), &name[1..]);
                    let interfaces = self
                        .includes
                        .iter()
                        .filter_map(|it| fs::read(it.join(&compiled)).ok());
                    self.inputs.extend(interfaces);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The file as the compiler can read it: preprocessed, or without the marks of some editors.
    fn readable(&self, file: &Path, copy: &str) -> Result<PathBuf> {
        if let Some(preprocessed) = project::preprocessed(file) {
            return Ok(preprocessed);
        }
        let bytes = fs::read(file).map_err(|error| Error::io("read", file, &error))?;
        let marks: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
        let is_utf16 = bytes.iter().take(2).any(|&byte| byte == 0);
        let has_only_returns = bytes.contains(&b'\r') && !bytes.contains(&b'\n');
        if !(is_utf16 || has_only_returns || marks.iter().any(|mark| bytes.starts_with(mark))) {
            return Ok(file.to_owned());
        }
        let text = Input::Path(file.to_owned()).read()?;
        let name = file.display().to_string().replace(['"', '\n', '\r'], "_");
        self.scratch.write(
            copy,
            &format!("# 1 \"{name}\"\n{}", text.trim_start_matches('\u{feff}')),
        )
    }

    fn add_file(&mut self, unit: &str, flag: &str, file: &Path, has_places: bool) -> Result<()> {
        let words = [
            "-places",
            if has_places { "true" } else { "false" },
            "-unit",
            unit,
            flag,
        ];
        self.arguments.extend(words.map(OsString::from));
        self.arguments.push(file.into());
        let name = file.strip_prefix(self.scratch.path()).unwrap_or(file);
        self.inputs
            .push(format!("{unit} {flag} {}", name.display()).into_bytes());
        self.inputs
            .push(fs::read(file).map_err(|error| Error::io("read", file, &error))?);
        Ok(())
    }

    fn compile(self, entry: &str, sources: &mut Sources) -> Result<Compiled> {
        let inputs = digest(self.inputs.iter().map(Vec::as_slice));
        let lines = self.compiler.cache.lines(entry, &inputs, || {
            self.compiler
                .run_front(self.scratch.path(), &self.arguments)
                .map_err(|error| self.explain(error))?;
            self.units
                .iter()
                .map(|(name, _)| self.scratch.unit(name))
                .collect()
        })?;
        let mut units = Vec::new();
        for ((name, file), json) in self.units.iter().zip(lines) {
            let mut unit = super::parse(name, &json)?;
            if name != ROOT {
                unit.locate(sources, |named, sources| open(named, file, sources));
            }
            units.push((name.clone(), Rc::new(unit)));
        }
        Ok(Compiled { units })
    }

    fn explain(&self, mut error: Error) -> Error {
        let message = &mut error.diagnostic.message;
        let printed = self
            .scratch
            .path()
            .join("signature.mli")
            .display()
            .to_string();
        if message.contains(&printed) {
            *message = message.replace(&printed, "the signature of the first module");
            error.hint("write the signature that both modules have in a .mli file, and give it with --signature")
        } else if message.contains("Unbound module") {
            error.hint("give the folder of its .ml or .cmi file with -I; if dune generates it, run `dune build` first")
        } else {
            error
        }
    }
}

fn home_of_text(file: &Path) -> String {
    project::home_of(file).display().to_string()
}

fn is_same_module(one: &Files, other: &Files) -> bool {
    let file = |files: &Files| {
        let path = files.implementation.as_ref().or(files.interface.as_ref());
        path.map(|path| {
            (
                project::home_of(path),
                path.file_stem().map(ToOwned::to_owned),
            )
        })
    };
    file(one) == file(other)
}

/// Adds the file that a place in `unit` names. A line directive names one from the unit's folder,
/// and dune's preprocessors one from the project's root.
fn open(named: &str, unit: &Path, sources: &mut Sources) -> Option<FileId> {
    let home = project::home_of(unit);
    let nearby = home
        .ancestors()
        .map(|folder| project::short(&folder.join(named)));
    let own = (Path::new(named) == unit).then(|| unit.to_owned());
    let path = own.into_iter().chain(nearby).find(|path| path.is_file())?;
    let text = Input::Path(path.clone()).read().ok()?;
    let name = path.display().to_string();
    Some(
        sources
            .find(&name)
            .unwrap_or_else(|| sources.add(name, text)),
    )
}
