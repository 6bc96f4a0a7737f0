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

/// A lemma that speaks of a refinement.
#[derive(Clone, Debug)]
pub struct Heading {
    /// Its name, after those of the file's modules that hold it.
    pub name: String,
    /// Whether it concludes with `=ctx=`.
    pub both_ways: bool,
}

/// The lemmas of a file that speak of a refinement, in order.
pub fn lemmas(
    sources: &mut Sources,
    file: FileId,
    environment: &dyn Environment,
) -> Result<Vec<Heading>, Diagnostic> {
    let (library, unit) = loader::load(sources, file, environment)?;
    let tokens = &library.units[unit].tokens;
    let stating = lemmas_of(&library, unit).filter(|it| has_judgement(tokens, it.2.clone()));
    let heading = |(name, _, range): (&str, &Item, Range<usize>)| Heading {
        name: name.to_owned(),
        both_ways: Statement::of(tokens, range).is_ok_and(|it| it.is_both_ways(tokens)),
    };
    Ok(stating.map(heading).collect())
}

/// The claim of the lemma that the text of `name` names. `ty` takes the place of its own type.
pub fn lemma(
    sources: &mut Sources,
    file: FileId,
    name: FileId,
    ty: Option<&TypeExpr>,
    environment: &dyn Environment,
) -> Result<Lemma, Diagnostic> {
    let (library, unit) = loader::load(sources, file, environment)?;
    let tokens = &library.units[unit].tokens;
    let (item, range) = named(&library, unit, sources, name)?;
    if !has_judgement(tokens, range.clone()) {
        let message = format!("`{}` relates no two programs", item.name());
        return Err(Diagnostic::new(message).at(item.span, "it has no `REL` and no `⊨`"));
    }
    let mut reading = Reading {
        library: &library,
        tokens,
        point: item.point,
        statement: Statement::of(tokens, range)?,
        types: TypeReader::new(&library),
    };
    reading.claim(ty, environment.host(), sources)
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

/// Each with its name in the file, and the tokens after that name.
fn lemmas_of(library: &Library, unit: usize) -> impl Iterator<Item = (&str, &Item, Range<usize>)> {
    let home = &library.modules[library.units[unit].module].path;
    let items = library.items_of(unit).map(|index| &library.items[index]);
    // A functor's application, or an `Include`, declares a lemma again.
    let first_declared = items.unique_by(|item| item.span);
    first_declared.filter_map(move |item| match &item.declaration {
        Declaration::Lemma(range) => {
            let name = item.path.strip_prefix(home.as_str())?.strip_prefix('.')?;
            Some((name, item, range.clone()))
        }
        _ => None,
    })
}

fn named<'a>(
    library: &'a Library,
    unit: usize,
    sources: &Sources,
    name: FileId,
) -> Result<(&'a Item, Range<usize>), Diagnostic> {
    let wanted = sources.text(name).trim();
    let all = Vec::from_iter(lemmas_of(library, unit));
    let exact = all.iter().filter(|(path, ..)| *path == wanted);
    let close = all.iter().filter(|(path, ..)| ends_with(path, wanted));
    match exact
        .exactly_one()
        .ok()
        .map_or(close.at_most_one(), |it| Ok(Some(it)))
    {
        Ok(Some((_, item, range))) => Ok((item, range.clone())),
        Ok(None) => {
            let hint = typo_hint(wanted, all.iter().map(|(path, ..)| *path));
            let hint = hint.unwrap_or("to compare two programs, name both".to_owned());
            Err(Diagnostic::new(format!("the file has no lemma `{wanted}`")).hint(hint))
        }
        Err(several) => {
            let names = several.map(|(path, ..)| path).join(", ");
            Err(
                Diagnostic::new(format!("`{wanted}` names more than one lemma"))
                    .hint(format!("name one of: {names}")),
            )
        }
    }
}
