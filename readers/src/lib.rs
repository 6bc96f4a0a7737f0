//! Reads other languages into FicusLang trees. Each has a folder here, and a line in `LANGUAGES`.
//! A reader is handed text: what more it needs from the disk, it asks of an [`Environment`].

pub mod bils;
pub mod heaplang;
mod language;
pub mod ocaml;

use ficus_syntax::{Diagnostic, FileId, Foreign, Module, Sources, load_mixed};

pub use language::{
    DefinitionsReader, Environment, Host, Language, Linked, NoFiles, Pair, PairReader, RocqLibrary,
    RocqValue,
};

const LANGUAGES: &[Language] = &[bils::LANGUAGE, heaplang::LANGUAGE];

/// The language of the file of this name, unless it is FicusLang.
pub fn language_of(file_name: &str) -> Option<&'static Language> {
    let (_, extension) = file_name.rsplit_once('.')?;
    LANGUAGES
        .iter()
        .find(|language| language.extension.eq_ignore_ascii_case(extension))
}

/// Reads a FicusLang file with all that it imports, in any language.
pub fn load(
    sources: &mut Sources,
    file: FileId,
    environment: &dyn Environment,
) -> Result<Module, Diagnostic> {
    let foreign = Foreign {
        is_file: |name| language_of(name).is_some_and(|its| its.definitions.is_some()),
        library: |name| {
            LANGUAGES
                .iter()
                .find_map(|each| (each.definitions?.library)(name))
        },
    };
    let (mut module, imports) = load_mixed(sources, file, environment, foreign)?;
    let mut placed = Vec::new();
    for language in LANGUAGES {
        let mut own = imports.clone();
        own.retain(|import| {
            language_of(sources.name(import.file)).is_some_and(|its| its.name == language.name)
        });
        if let Some(reader) = language.definitions.filter(|_| !own.is_empty()) {
            placed.extend((reader.link)(&module, &own, sources, environment)?);
        }
    }
    if !placed.is_empty() {
        // The sort is stable, so what an import defines stays before the definition that follows it.
        placed.extend(module.definitions.into_iter().enumerate());
        placed.sort_by_key(|(position, _)| *position);
        module.definitions = placed.into_iter().map(|(_, each)| each).collect();
    }
    Ok(module)
}
