//! Names cells after the variables that hold them, and shows values with those names.

use std::collections::HashMap;

use ficus_machine::Datum;
use ficus_typechecker::Type;

use super::notation::{Notation, operand};
use crate::wording::abbreviate;

/// The most characters of a value that a line shows.
const WIDEST_VALUE: usize = 48;

#[derive(Default)]
pub(super) struct Cells {
    pub names: Vec<String>,
    notation: Notation,
    by_location: HashMap<usize, usize>,
    /// How many cells each binder has named.
    uses: HashMap<String, usize>,
}

impl Cells {
    pub fn new(notation: Notation) -> Cells {
        Cells {
            notation,
            ..Cells::default()
        }
    }

    /// Names a new cell `count`, or `count#2` if it is the second of that binder.
    pub fn allocate(&mut self, location: usize, binder: Option<&str>) -> usize {
        let binder = binder.unwrap_or("cell");
        let uses = self.uses.entry(binder.to_owned()).or_default();
        *uses += 1;
        self.names.push(match uses {
            1 => binder.to_owned(),
            _ => format!("{binder}#{uses}"),
        });
        self.by_location.insert(location, self.names.len() - 1);
        self.names.len() - 1
    }

    pub fn find(&self, datum: &Datum) -> Option<usize> {
        match datum {
            Datum::Location(Some(location)) => self.by_location.get(location).copied(),
            _ => None,
        }
    }

    /// After a restart the program allocates its cells again, under the same names.
    pub fn forget(&mut self) {
        self.by_location.clear();
        self.uses.clear();
    }

    /// A value as source text, with each location as its cell's name.
    pub fn show(&self, datum: &Datum) -> String {
        self.show_as(datum, None)
    }

    /// The same, by its type if that is known.
    pub fn show_as(&self, datum: &Datum, ty: Option<&Type>) -> String {
        let name = |location: &Datum| match self.find(location) {
            Some(cell) => self.names[cell].clone(),
            None => location.to_string(),
        };
        abbreviate(&self.notation.spell(datum, ty, &name), WIDEST_VALUE)
    }

    /// A value in brackets, where an argument needs them.
    pub fn show_operand(&self, datum: &Datum) -> String {
        operand(self.show(datum))
    }
}
