//! Reads OCaml modules, with the user's own compiler.

mod build;
mod cache;
mod compiler;
mod dune;
mod library;
mod project;

use std::fmt;
use std::path::PathBuf;

use ficus_readers::ocaml::{
    ClosedProgram, Options, Translation, Unit, translate, translate_closed,
};
use ficus_syntax::Sources;

use super::{Input, Reader};
use crate::error::{Error, Locate, Result};
use crate::query::OcamlModule;
use build::{Build, Signature};
use compiler::Compiler;
use library::Installed;

/// Room for the deepest code that a unit may have.
const STACK_BYTES: usize = 192 << 20;

/// The flags that say where the parts of an OCaml module are.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "OCaml")]
pub(crate) struct OcamlPaths {
    /// The signature to test .ml files at [default: the .mli beside the first]
    #[arg(long, value_name = "API.mli")]
    pub signature: Option<PathBuf>,
    /// Also look for OCaml modules in this folder; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    pub includes: Vec<PathBuf>,
}

/// `FILE.ml`, or `FILE.ml:EXPRESSION` for a module or a value in it.
#[derive(Clone)]
pub(crate) struct ModulePath {
    pub file: PathBuf,
    pub expression: Option<String>,
}

impl ModulePath {
    /// None unless the input is OCaml. A `.ml` file that has no signature may be a FicusLang term.
    pub fn of(input: &Input, paths: &OcamlPaths) -> Option<ModulePath> {
        let Input::Path(path) = input else {
            return None;
        };
        let split = path.to_str().and_then(|text| {
            Some(text.split_at(text.to_ascii_lowercase().find(".ml:")? + ".ml".len()))
        });
        if let Some((file, expression)) = split.filter(|_| !path.exists()) {
            return Some(ModulePath {
                file: PathBuf::from(file),
                expression: Some(expression[1..].trim().to_owned()).filter(|it| !it.is_empty()),
            });
        }
        let is_ocaml = path.extension()?.eq_ignore_ascii_case("ml")
            && (paths.signature.is_some()
                || project::interface_beside(path).is_file()
                || Reader::default().term(input).is_err());
        is_ocaml.then(|| ModulePath {
            file: path.clone(),
            expression: None,
        })
    }

    /// What a report needs of it.
    pub fn described(&self) -> OcamlModule {
        OcamlModule {
            file: self.file.display().to_string(),
            name: project::module_name(&self.file),
            expression: self.expression.clone(),
        }
    }
}

impl fmt::Display for ModulePath {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.file.display())?;
        self.expression
            .iter()
            .try_for_each(|expression| write!(out, ":{expression}"))
    }
}

/// Reads one or two modules at one signature: the one that is given, or else the first's `.mli`,
/// or else the second's, or else the one that the compiler infers for the first.
pub(crate) fn read_modules(
    modules: &[ModulePath],
    paths: &OcamlPaths,
    options: &Options,
    sources: &mut Sources,
) -> Result<Translation> {
    stacker::grow(STACK_BYTES, || {
        let files = modules.iter().map(|module| project::locate(&module.file));
        let files = files.collect::<Result<Vec<_>>>()?;
        let whole = files
            .iter()
            .zip(modules)
            .take_while(|(_, module)| module.expression.is_none());
        let stated = (paths.signature.clone()).or_else(|| {
            whole
                .into_iter()
                .find_map(|(file, _)| project::interface_of(file))
        });
        let compiler = Compiler::find()?;
        let mut compiled = Vec::<ficus_readers::ocaml::Compiled>::new();
        for module in modules {
            let printed = (compiled.first())
                .map(|first| Signature::Printed(&first.root().signature, &files[0]));
            let signature = stated.as_deref().map(Signature::File).or(printed);
            compiled.push(Build::run(
                &compiler,
                module,
                signature,
                &paths.includes,
                sources,
            )?);
        }
        translate(&compiled, &Installed::new(&compiler), options, sources).within(sources)
    })
}

/// Reads `FILE.ml:NAME`, as the program that gives that value.
pub(crate) fn read_program(
    program: &ModulePath,
    paths: &OcamlPaths,
    has_threads: bool,
    sources: &mut Sources,
) -> Result<ClosedProgram> {
    let whole = ModulePath {
        file: program.file.clone(),
        expression: None,
    };
    project::locate(&whole.file)?;
    let Some(name) = &program.expression else {
        return Err(Error::new(format!(
            "name a value in {whole}, as in {whole}:NAME"
        )));
    };
    stacker::grow(STACK_BYTES, || {
        let compiler = Compiler::find()?;
        let signature = paths.signature.as_deref().map(Signature::File);
        let compiled = Build::run(&compiler, &whole, signature, &paths.includes, sources)?;
        translate_closed(
            compiled,
            name,
            &Installed::new(&compiler),
            has_threads,
            sources,
        )
        .within(sources)
    })
}

fn parse(name: &str, json: &[u8]) -> Result<Unit> {
    Unit::parse(json).map_err(|why| Error::new(format!("cannot read the module `{name}`: {why}")))
}
