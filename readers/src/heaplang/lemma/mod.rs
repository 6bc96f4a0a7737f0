//! Reads the claim that a lemma of ReLoC states: two programs, a type, and for a law its variables.

mod premises;
mod reading;
mod statement;
mod types;

use std::ops::Range;

use ficus_syntax::{Diagnostic, FileId, Sources, TypeExpr, typo_hint};
use itertools::Itertools;

pub use self::reading::Lemma;
use self::reading::Reading;
use self::statement::{Statement, has_judgement};
use self::types::{Text, TypeReader};
use super::command::Declaration;
use super::lexer::Tokens;
use super::library::{Item, Library, Point, ends_with};
use super::loader;
use crate::Environment;

/// The lemmas of a file, with the libraries that it requires.
pub struct Lemmas {
    library: Library,
    unit: usize,
}

/// One of the [`Lemmas`] of a file.
#[derive(Clone, Debug)]
pub struct Heading {
    /// Its name, after those of the file's modules that hold it.
    pub name: String,
    item: usize,
    /// The tokens after its name.
    range: Range<usize>,
}

impl Lemmas {
    /// Reads the declarations of a file. No lemma is parsed yet.
    pub fn of(
        sources: &mut Sources,
        file: FileId,
        environment: &dyn Environment,
    ) -> Result<Lemmas, Diagnostic> {
        let (library, unit) = loader::load(sources, file, environment)?;
        Ok(Lemmas { library, unit })
    }

    /// Those that speak of a refinement, in order.
    pub fn refinements(&self) -> impl Iterator<Item = Heading> {
        let is_refinement = |it: &Heading| has_judgement(self.tokens(), it.range.clone());
        self.all().filter(is_refinement)
    }

    /// The one that has this name, or else the only one whose name ends in it. An aborted lemma may
    /// be stated again under its name, and the last then counts.
    pub fn named(&self, wanted: &str) -> Result<Heading, Diagnostic> {
        let mut close = Vec::from_iter(self.all().filter(|it| ends_with(&it.name, wanted)));
        if close.iter().any(|it| it.name == wanted) {
            close.retain(|it| it.name == wanted);
        }
        let names = Vec::from_iter(close.iter().map(|it| &it.name).unique());
        if names.len() > 1 {
            let hint = format!("name one of: {}", names.iter().join(", "));
            return Err(
                Diagnostic::new(format!("`{wanted}` names more than one lemma")).hint(hint),
            );
        }
        close.pop().ok_or_else(|| {
            let all = Vec::from_iter(self.all().map(|it| it.name));
            let hint = typo_hint(wanted, all.iter().map(String::as_str));
            let hint = hint.unwrap_or("to compare two programs, name both".to_owned());
            Diagnostic::new(format!("the file has no lemma `{wanted}`")).hint(hint)
        })
    }

    /// The claim that one of them states. `ty` takes the place of its own type.
    pub fn claim(
        &self,
        heading: &Heading,
        ty: Option<&TypeExpr>,
        sources: &mut Sources,
        environment: &dyn Environment,
    ) -> Result<Lemma, Diagnostic> {
        let (library, tokens) = (&self.library, self.tokens());
        let item = &library.items[heading.item];
        if !has_judgement(tokens, heading.range.clone()) {
            let message = format!("`{}` relates no two programs", item.name());
            return Err(Diagnostic::new(message).at(item.span, "it has no `REL` and no `⊨`"));
        }
        let mut reading = Reading {
            library,
            tokens,
            point: item.point,
            statement: Statement::of(library, item.point, heading.range.clone())?,
            types: TypeReader::new(library),
        };
        reading.claim(ty, environment, sources)
    }

    fn tokens(&self) -> &Tokens {
        &self.library.units[self.unit].tokens
    }

    fn all(&self) -> impl Iterator<Item = Heading> {
        let library = &self.library;
        let home = &library.modules[library.units[self.unit].module].path;
        // A functor's application, or an `Include`, declares a lemma again.
        let items = library.items_of(self.unit);
        let first_declared = items.unique_by(|&item| library.items[item].span);
        first_declared.filter_map(move |item| {
            let Item {
                path, declaration, ..
            } = &library.items[item];
            let Declaration::Lemma(range) = declaration else {
                return None;
            };
            let name = path.strip_prefix(home.as_str())?.strip_prefix('.')?;
            Some(Heading {
                name: name.to_owned(),
                item,
                range: range.clone(),
            })
        })
    }
}

/// The type that the text of `ty` spells as ReLoC does, at the end of a Rocq file.
pub fn read_type(
    sources: &mut Sources,
    file: FileId,
    ty: FileId,
    environment: &dyn Environment,
) -> Result<TypeExpr, Diagnostic> {
    let (library, unit) = loader::load(sources, file, environment)?;
    let tokens = Tokens::of(sources, ty)?;
    TypeReader::new(&library).whole(Text::new(&tokens, tokens.all(), Point::end_of(unit), &[]))
}
