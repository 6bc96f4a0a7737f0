//! Records how terms are written: notations, scopes and `Arguments`.

use ficus_syntax::{Diagnostic, Name};

use super::super::command::{Arguments, Declaration, Locality, Meaning, last_part};
use super::super::library::{Key, Notation, ScopeEntry};
use super::super::notation::Shape;
use super::super::term::Operator;
use super::{Cursor, Loader, Reach};

impl Loader<'_> {
    pub(super) fn notation(
        &mut self,
        cursor: &mut Cursor,
        shape: Shape,
        meaning: Option<Meaning>,
        reach: Reach,
    ) {
        let key = match shape.built_in() {
            Some(form) => Key::Redefinition(form),
            None if shape.is_recursive() => return,
            None => Key::Notation,
        };
        let (mut point, index) = (cursor.point, self.library.notations.len());
        // In a `where` clause, it may use what its own sentence declares.
        if self
            .library
            .items
            .last()
            .is_some_and(|it| it.point == point)
        {
            point = point.just_after();
        }
        match meaning.as_ref().map(|meaning| &meaning.scope) {
            Some(None) => {
                self.bind_scope(cursor, Key::ScopeStack, ScopeEntry::Lonely(index), reach)
            }
            Some(Some(scope)) => self.scope(cursor, "Declare", &[scope], reach),
            None => {}
        }
        self.library.notations.push(Notation {
            shape,
            meaning,
            point,
        });
        self.bind(cursor, key, index, reach);
    }

    pub(super) fn scope(&mut self, cursor: &mut Cursor, verb: &str, names: &[&str], reach: Reach) {
        let Some((&written, rest)) = names.split_first() else {
            return;
        };
        let (library, point) = (&self.library, cursor.point);
        let declared = library.scope(&Key::Scope(written.into()), point);
        // A key may stand for its scope here.
        let by_key = || library.scope(&Key::Delimiter(written.into()), point);
        let scope = declared.clone().or_else(by_key).unwrap_or(written.into());
        let named = || ScopeEntry::Named(scope.clone());
        let after_with = rest.iter().skip(1).map(|name| Name::from(last_part(name)));
        let entries: Vec<(Key, ScopeEntry)> = match verb {
            "Open" => vec![(Key::ScopeStack, ScopeEntry::Open(scope.clone()))],
            "Close" => vec![(Key::ScopeStack, ScopeEntry::Close(scope.clone()))],
            "Delimit" => after_with
                .flat_map(|key| {
                    let latest = (
                        Key::LatestDelimiter(scope.clone()),
                        ScopeEntry::Named(key.clone()),
                    );
                    [(Key::Delimiter(key), named()), latest]
                })
                .collect(),
            // Rocq forgets only the latest key, even if another scope has taken it since.
            "Undelimit" => {
                let key = library.scope(&Key::LatestDelimiter(scope.clone()), point);
                Vec::from_iter(key.map(|key| (Key::Delimiter(key), ScopeEntry::Undelimited)))
            }
            "Bind" => after_with
                .map(|ty| (Key::ScopeOfType(ty), named()))
                .collect(),
            "Declare" if declared.is_none() => {
                let entry = ScopeEntry::Named(written.into());
                vec![(Key::Scope(written.into()), entry)]
            }
            _ => Vec::new(),
        };
        for (key, entry) in entries {
            self.bind_scope(cursor, key, entry, reach);
        }
    }

    fn bind_scope(&mut self, cursor: &mut Cursor, key: Key, entry: ScopeEntry, reach: Reach) {
        self.bind(cursor, key, self.library.scopes.len(), reach);
        self.library.scopes.push(entry);
    }

    pub(super) fn arguments(
        &mut self,
        cursor: &mut Cursor,
        token: usize,
        arguments: Arguments,
        reach: Reach,
    ) -> Result<(), Diagnostic> {
        let name = cursor.tokens.word(token);
        let Some(item) = self.library.resolve(name, cursor.point) else {
            let mut keys = arguments
                .entries
                .iter()
                .filter_map(|(_, key)| key.as_deref());
            if Operator::named(name).is_some() && keys.any(|key| !matches!(key, "E" | "V")) {
                let why = Declaration::Unreadable("is given other scopes by `Arguments`");
                return self.declare(cursor, token, why, Locality::Unmarked);
            }
            return Ok(());
        };
        let index = self.library.arguments.len();
        let implicits = arguments.sets_implicits.then_some(Key::Implicits(item));
        let scopes = arguments.sets_scopes.then_some(Key::ArgumentScopes(item));
        for key in implicits.into_iter().chain(scopes) {
            self.bind(cursor, key, index, reach);
        }
        self.library.arguments.push((arguments, cursor.point));
        Ok(())
    }
}
