//! Imports are spliced into one list of definitions, so a name from one file could come between a
//! library and the definition that it means. That is refused, rather than given a new meaning.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Builtin, Definition, Diagnostic, FileId, Name, Span};

#[derive(Default)]
pub(crate) struct Captures {
    /// Where each name has been defined, the latest last.
    definitions: FxHashMap<Name, Vec<Span>>,
    /// What each file has imported, directly or not.
    imports: FxHashMap<FileId, FxHashSet<FileId>>,
}

impl Captures {
    /// Notes an import, once the imported file has been read.
    pub fn import(&mut self, importer: FileId, imported: FileId) {
        let indirect = self.imports.get(&imported).cloned().unwrap_or_default();
        self.imports
            .entry(importer)
            .or_default()
            .extend(indirect.into_iter().chain([imported]));
    }

    /// Notes the definition whose keyword is at `place`, and checks the names that it uses.
    pub fn define(
        &mut self,
        place: Span,
        definition: &Definition,
        is_imported: bool,
    ) -> Result<(), Diagnostic> {
        let Some((pattern, value)) = definition.binding() else {
            return Ok(());
        };
        if is_imported {
            value
                .free_variables()
                .iter()
                .try_for_each(|name| self.check(name, place))?;
        }
        for name in pattern.variables() {
            self.definitions.entry(name).or_default().push(place);
        }
        Ok(())
    }

    fn check(&self, name: &Name, user: Span) -> Result<(), Diagnostic> {
        let Some((latest, earlier)) = self.definitions.get(name).and_then(|all| all.split_last())
        else {
            return Ok(());
        };
        let imports = self.imports.get(&user.file);
        let is_known = |place: &Span| {
            place.file == user.file || imports.is_some_and(|all| all.contains(&place.file))
        };
        if is_known(latest) || !(Builtin::named(name).is_some() || earlier.iter().any(is_known)) {
            return Ok(());
        }
        Err(latest
            .error(format!("this `{name}` hides the one that a library needs"))
            .at(user, "needed in this definition")
            .hint("rename it, or import the library before it"))
    }
}
