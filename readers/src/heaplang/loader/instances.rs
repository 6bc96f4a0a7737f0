//! Records where the instances of classes are in force.

use super::super::command::Locality;
use super::super::library::{Key, PRELUDE, Point};
use super::modules::Pending;
use super::{Cursor, Loader, Reach};

impl Loader<'_> {
    /// Declares that `item` is an instance, if it is of a class that matters to programs.
    pub(super) fn instance(&mut self, cursor: &mut Cursor, item: usize, locality: Locality) {
        if !self.is_of_class(item) {
            return;
        }
        let reach = cursor.reach(locality, Reach::Importers);
        let is_file = self.library.units[cursor.point.unit].outer == Some(Point::end_of(PRELUDE));
        let mut modules = cursor.blocks.iter().filter_map(|it| it.pending.as_ref());
        let is_plain = is_file && modules.all(Pending::is_plain);
        match locality {
            Locality::Global if is_plain => self.bind_globally(cursor, Key::Instance, item),
            _ if reach == Reach::Block => self.bind(cursor, Key::Instance, item, reach),
            Locality::Local | Locality::Export => self.bind(cursor, Key::Instance, item, reach),
            // With no mark, it needs an `Import` only since Rocq 8.18. In a functor, it comes into
            // force at each application.
            Locality::Unmarked | Locality::Global => {
                self.bind(cursor, Key::Instance, item, reach);
                self.bind_globally(cursor, Key::PossibleInstance, item);
            }
        }
    }

    /// The same, for one that has or may have a priority of its own.
    pub(super) fn ranked_instance(&mut self, cursor: &mut Cursor, item: usize, locality: Locality) {
        if !self.is_of_class(item) {
            return;
        }
        let reach = cursor.reach(locality, Reach::Importers);
        self.bind(cursor, Key::Instance, item, reach);
        self.bind(cursor, Key::RankedInstance, item, reach);
        if reach != Reach::Block && locality != Locality::Export {
            self.bind_globally(cursor, Key::RankedInstance, item);
        }
    }

    pub(super) fn is_of_class(&self, item: usize) -> bool {
        let ty = self.library.items[item].declaration.ty();
        self.library.class_of(ty).is_some()
    }

    fn bind_globally(&mut self, cursor: &mut Cursor, key: Key, item: usize) {
        let unit = &mut self.library.units[cursor.point.unit];
        unit.global_instances.push((key.clone(), item));
        self.bind(cursor, key, item, Reach::File);
    }
}
