//! Reads HeapLang programs from unedited Rocq files, and writes HeapLang for Rocq.
//!
//! A file is cut into sentences (`lexer`, `command`), whose declarations fill a table of names and
//! notations (`loader`, `library`). Only a definition that is used is parsed (`parser`), unfolded
//! (`expand`), made a HeapLang term (`elaborate`) and translated (`translate`, `runtime`, `link`).
//!
//! ```
//! use ficus_readers::{NoFiles, heaplang};
//! use ficus_syntax::Sources;
//!
//! let mut sources = Sources::default();
//! let file = sources.add("swap.v", r#"Definition swap : val := λ: "p", (Snd "p", Fst "p")."#);
//! let name = sources.add("NAME", "swap");
//! let module = heaplang::read(&mut sources, file, name, &NoFiles).unwrap();
//! assert!(module.to_expr().unwrap().to_string().starts_with("let swap p = (snd p, fst p) in"));
//! ```

mod binders;
mod command;
mod elaborate;
mod expand;
mod export;
mod lemma;
mod lexer;
mod library;
mod link;
mod loader;
mod names;
mod notation;
mod parser;
mod print;
mod runtime;
mod standard;
mod term;
#[cfg(test)]
mod tests;
mod translate;
mod warnings;

use ficus_syntax::{Diagnostic, Expr, FileId, Module, Name, Sources};

use self::command::{Declaration, Declared};
use self::elaborate::Elaborator;
pub use self::lemma::{Heading, Lemma, Lemmas, read_type};
use self::library::Point;
use self::names::Names;
pub use self::runtime::{RUNTIME_FILE, explain_refusal};
use self::term::{Form, Operator, Program, Sort, Term};
use crate::{DefinitionsReader, Environment, Host, Language, NoFiles, language_of};

const HEADER: &str = "From iris.heap_lang Require Import lang notation.\n";

/// What messages call a term that is written on the command line, as in `FILE.v:NAME`.
pub const TERM_FILE: &str = "NAME";

/// HeapLang, as it stands in Rocq files.
pub const LANGUAGE: Language = Language {
    name: "HeapLang",
    extension: "v",
    is_typed: false,
    pair: None,
    definitions: Some(DefinitionsReader {
        read,
        names: |sources, file, environment| Ok(list(sources, file, None, environment)?.names),
        link: link::link,
        library: standard::bundled,
    }),
};

/// Whether the source of this name holds HeapLang.
pub fn is_source(name: &str) -> bool {
    name == TERM_FILE || language_of(name).is_some_and(|it| it.name == LANGUAGE.name)
}

/// The program that the text of `term` means at the end of the Rocq file `file`: most often the
/// name of a definition, but any HeapLang term will do.
pub fn read(
    sources: &mut Sources,
    file: FileId,
    term: FileId,
    environment: &dyn Environment,
) -> Result<Module, Diagnostic> {
    let (library, unit) = loader::load(sources, file, environment)?;
    let mut program = Program::default();
    let mut elaborator = Elaborator::new(&library, &mut program);
    let term = elaborate_text(&mut elaborator, unit, sources, term)?;
    warnings::warn(&elaborator, [&term], environment);
    link::module(&program, &term, environment.host(), sources)
}

/// What was read from a Rocq file, as a Rocq file that needs only HeapLang.
#[derive(Clone, Debug)]
pub struct Listing {
    /// The programs, with notations unfolded, each after those that it uses.
    pub text: String,
    /// The names of those that were asked for.
    pub names: Vec<String>,
    /// Why each of the other programs could not be read.
    pub refusals: Vec<Diagnostic>,
}

/// Lists the program that [`read`] gives for `term`, or else every program of the file.
pub fn list(
    sources: &mut Sources,
    file: FileId,
    term: Option<FileId>,
    environment: &dyn Environment,
) -> Result<Listing, Diagnostic> {
    let (library, unit) = loader::load(sources, file, environment)?;
    let mut program = Program::default();
    let mut wanted: Vec<(&str, Term)> = Vec::new();
    let mut refusals = Vec::new();
    let mut elaborator = Elaborator::new(&library, &mut program);
    if let Some(term) = term {
        let term = elaborate_text(&mut elaborator, unit, sources, term)?;
        wanted.push(("main", term));
    } else {
        for index in library.items_of(unit) {
            let item = &library.items[index];
            let Declaration::Definition(definition) = &item.declaration else {
                continue;
            };
            match (elaborator.definition(index), definition.result) {
                (Ok(term), Declared::Term(_) | Declared::Nothing) => {
                    wanted.push((item.name(), term))
                }
                (Err(refusal), Declared::Term(_)) => refusals.push(refusal),
                _ => {}
            }
        }
    }
    // An `expr` may be meant to stand under binders.
    warnings::warn(&elaborator, [], environment);

    // Those asked for keep their names, whatever they share them with.
    let mut names = Names::avoiding([], |name| {
        Operator::named(name).is_none() && lexer::is_name(name)
    });
    let mut globals: Vec<Option<Name>> = vec![None; program.globals.len()];
    let mut others = Vec::new();
    for (name, term) in &wanted {
        match *term.kind() {
            Form::Global(index) if globals[index].is_none() => {
                globals[index] = Some(names.fresh(&program.globals[index].name));
            }
            _ => others.push((names.fresh(name), term)),
        }
    }
    let globals = globals.into_iter().zip(&program.globals);
    let globals: Vec<Name> = globals
        .map(|(name, global)| name.unwrap_or_else(|| names.fresh(&global.name)))
        .collect();
    let values = program.globals.iter().map(|global| &global.value);
    let mut text = HEADER.to_owned();
    for (name, term) in globals.iter().cloned().zip(values).chain(others) {
        text += &format!("\n{}\n", print::definition(&name, term, &globals));
    }
    let names = wanted.iter().map(|(name, _)| (*name).to_owned()).collect();
    Ok(Listing {
        text,
        names,
        refusals,
    })
}

/// A Rocq file that defines `context (hole : expr)` as this typed context.
///
/// HeapLang's `=` is stuck on two boxed values. A comparison is spelled out when either side is
/// written as a tuple, an option or a list; between two unknown values it is left as it is.
pub fn write_context(context: &Expr) -> Result<String, Diagnostic> {
    let term = export::context(context)?;
    let definition = print::definition("context (hole : expr)", &term, &[]);
    Ok(format!("{HEADER}\n{definition}\n"))
}

/// The FicusLang context that a text from [`write_context`] means, by HeapLang's rules.
pub fn read_context(sources: &mut Sources, file: FileId) -> Result<Expr, Diagnostic> {
    let (library, unit) = loader::load(sources, file, &NoFiles)?;
    let mut program = Program::default();
    let term = Elaborator::new(&library, &mut program).context(unit)?;
    let module = link::module(&program, &term, Host::default(), sources)?;
    Ok(module.to_expr().expect("the module has a body"))
}

fn elaborate_text(
    elaborator: &mut Elaborator,
    unit: usize,
    sources: &Sources,
    term: FileId,
) -> Result<Term, Diagnostic> {
    let point = Point::end_of(unit);
    let tokens = lexer::Tokens::of(sources, term)?;
    let grammar = elaborator.expander.grammar(point);
    let phrase = parser::Parser::new(&tokens, &grammar, tokens.all()).whole()?;
    elaborator.term(&expand::Closure::at(point, phrase), Sort::Expr)
}
