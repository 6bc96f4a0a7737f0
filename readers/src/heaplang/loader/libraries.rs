//! Follows `Require`.

use ficus_syntax::{Diagnostic, deep};

use super::super::library::{Export, Key, PRELUDE, Point};
use super::super::standard;
use super::{Cursor, Loader, Reach};

impl Loader<'_> {
    /// The module of a required library, unless it is known to hold no programs.
    pub(super) fn require(
        &mut self,
        cursor: &mut Cursor,
        from: Option<&str>,
        token: usize,
    ) -> Result<Option<usize>, Diagnostic> {
        let tokens = cursor.tokens.clone();
        let (name, span) = (tokens.word(token), tokens.span(token..token));
        let written = from.map_or(name.to_owned(), |from| format!("{from}.{name}"));
        if standard::holds_no_programs(&written) {
            return Ok(self.built_in(&written));
        }
        let importer = self.sources.name(cursor.tokens.file);
        let found = match standard::is_stand_in(importer) {
            true => Ok(None),
            false => self.environment.rocq_library(importer, from, name),
        };
        let found = found.map_err(|cause| Diagnostic::new(cause).at(span, "required here"))?;
        let Some(found) = found.or_else(|| standard::stand_in(from, name)) else {
            let is_known = standard::is_known_without_its_file(&written);
            self.library.missing.push(written.clone());
            return Ok((!is_known).then(|| self.unfound(cursor, token, written)));
        };
        if standard::holds_no_programs(&found.logical_name) {
            return Ok(self.built_in(&found.logical_name));
        }
        let unit = match self.units.get(&found.file_name) {
            Some(Some(unit)) => *unit,
            Some(None) => {
                let message = format!("`{written}` requires itself, through this line");
                return Err(span.error(message));
            }
            None => {
                let file = self.sources.add(found.file_name, found.text);
                deep(|| self.unit(file, found.logical_name))?
            }
        };
        let inherited = self.library.units[unit].required.clone();
        for unit in inherited.into_iter().chain([unit]) {
            let required = &mut self.library.units[cursor.point.unit].required;
            if !required.contains(&unit) {
                required.push(unit);
                self.bind_file(cursor, unit);
                for (key, item) in self.library.units[unit].global_instances.clone() {
                    self.bind(cursor, key, item, Reach::File);
                }
            }
        }
        Ok(Some(self.library.units[unit].module))
    }

    /// A module with no members, whose `Import` leaves a mark.
    fn unfound(&mut self, cursor: &Cursor, token: usize, name: String) -> usize {
        let gap = self.gap(cursor, token, "is from a library that was not found");
        self.library.unfound.insert(gap, name.clone());
        let index = self.library.add_module(name);
        let module = &mut self.library.modules[index];
        module.exports.push(Export::Entry(Key::Unfound, gap));
        module.gap = Some(gap);
        index
    }

    /// Importing HeapLang's notations again undoes what has overridden them.
    fn built_in(&self, logical_name: &str) -> Option<usize> {
        let key = Key::Module(standard::NOTATIONS.into());
        let module = self.library.in_scope(&key, Point::end_of(PRELUDE)).next();
        module.filter(|_| logical_name == "iris.heap_lang.notation")
    }

    /// Lets each ending of a file's logical name stand for its module.
    pub(super) fn bind_file(&mut self, cursor: &mut Cursor, unit: usize) {
        let module = self.library.units[unit].module;
        let path = self.library.modules[module].path.clone();
        let starts = path.match_indices('.').map(|(dot, _)| dot + 1);
        for start in [0].into_iter().chain(starts) {
            self.bind(
                cursor,
                Key::Module(path[start..].into()),
                module,
                Reach::File,
            );
        }
    }
}
