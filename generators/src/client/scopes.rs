//! Lets a client use a value outside the scope that received it.
//!
//! Such a value is kept in a cell. If its type has an abstract type in it, the cell can stand only
//! inside that type's `unpack`. So where it is needed outside, the type's cells are packed again,
//! that package is kept in a cell further out, and the block that needs them unpacks it.

use std::collections::BTreeSet;

use ficus_game::{Move, Play, Value, variable_name};
use ficus_syntax::build::{annotated, bind, call, named_type, none, tuple, tuple_pattern, var};
use ficus_syntax::{ExprKind, Name, PatternKind, TypeExpr, TypeKind};

use super::lines::Line;
use crate::edit::{load, some, store};

pub struct Scopes<'a> {
    play: &'a Play<'a>,
    /// The held values that are used out of scope.
    pub saved: BTreeSet<u32>,
    /// The abstract types that are.
    repacked: BTreeSet<u32>,
    /// The abstract types in scope where the writer is.
    pub open: Vec<u32>,
}

impl<'a> Scopes<'a> {
    pub fn new(play: &'a Play<'a>) -> Self {
        Scopes {
            play,
            saved: BTreeSet::new(),
            repacked: BTreeSet::new(),
            open: Vec::new(),
        }
    }

    /// Declares the cells that can stand no further out than the binder of this abstract type, or
    /// else those of the whole program.
    pub fn enter(&mut self, variable: Option<u32>, lines: &mut Vec<Line>) {
        self.open.extend(variable);
        let cells = self.cells_under(variable);
        for (name, content) in &cells {
            let empty = annotated(none(), named_type("option", [content.clone()]));
            lines.push(Line::Let(bind(name.clone()), call("ref", [empty])));
        }
        if let Some(variable) = variable.filter(|it| self.repacked.contains(it)) {
            let all = tuple(cells.into_iter().map(|(name, _)| var(name)));
            let hidden = named_type(variable_name(variable), []);
            let package = ExprKind::Pack(Some(hidden), all).into();
            lines.push(Line::Do(store(var(package_cell(variable)), some(package))));
        }
    }

    pub fn repacks(&self) -> bool {
        !self.repacked.is_empty()
    }

    pub fn has_cells(&self, variable: u32) -> bool {
        !self.cells_under(Some(variable)).is_empty()
    }

    /// Brings into scope the abstract types of the values that a move of the client uses.
    pub fn reopen_for(&mut self, made: &Move, lines: &mut Vec<Line>) {
        let given = made.given_parts().filter_map(|part| match part {
            Value::Held(held) => Some(*held),
            _ => None,
        });
        let called = match made {
            Move::Call(_, function, _) => Some(*function),
            _ => None,
        };
        let play = self.play;
        for variable in (called.into_iter().chain(given)).flat_map(|held| play.variables_of(held)) {
            self.reopen(variable, lines);
        }
    }

    fn reopen(&mut self, variable: u32, lines: &mut Vec<Line>) {
        if self.open.contains(&variable) {
            return;
        }
        self.repacked.insert(variable);
        for outer in self.outer_variables(variable) {
            self.reopen(outer, lines);
        }
        let (package, cells) = (bind("package"), self.cells_under(Some(variable)));
        let names = tuple_pattern(cells.into_iter().map(|(name, _)| bind(name)));
        lines.extend([
            Line::Match(
                PatternKind::Some(package).into(),
                load(var(package_cell(variable))),
            ),
            Line::Unpack(variable_name(variable), names, var("package")),
        ]);
        self.open.push(variable);
    }

    /// The name of each, and the type of what it will keep.
    fn cells_under(&self, variable: Option<u32>) -> Vec<(Name, TypeExpr)> {
        let values = self.saved_under(variable).map(|held| {
            let ty = self.play.held_type(held).to_type_expr();
            (value_cell(held), ty)
        });
        let packages = self.repacked_under(variable).map(|inner| {
            let cells = self.cells_under(Some(inner)).into_iter();
            let cells = cells.map(|(_, it)| named_type("ref", [named_type("option", [it])]));
            let all = cells.reduce(|first, second| TypeKind::Product(first, second).into());
            let all = all.unwrap_or_else(|| named_type("unit", []));
            (
                package_cell(inner),
                TypeKind::Exists(variable_name(inner), all).into(),
            )
        });
        values.chain(packages).collect()
    }

    fn saved_under(&self, variable: Option<u32>) -> impl Iterator<Item = u32> {
        let saved = self.saved.iter().copied();
        saved.filter(move |&held| self.play.youngest_variable(held) == variable)
    }

    fn repacked_under(&self, variable: Option<u32>) -> impl Iterator<Item = u32> {
        // A package's type mentions only abstract types that are older than its own.
        let younger = self
            .repacked
            .iter()
            .copied()
            .filter(move |&it| Some(it) > variable);
        younger.filter(move |&inner| self.outer_variables(inner).last().copied() == variable)
    }

    /// The other abstract types that the cells of this one mention.
    fn outer_variables(&self, variable: u32) -> BTreeSet<u32> {
        let own = (self.saved_under(Some(variable))).flat_map(|held| self.play.variables_of(held));
        let inner = (self.repacked_under(Some(variable))).flat_map(|it| self.outer_variables(it));
        own.chain(inner)
            .filter(|&other| other != variable)
            .collect()
    }
}

pub fn value_cell(held: u32) -> Name {
    format!("saved{held}").into()
}

fn package_cell(variable: u32) -> Name {
    format!("repacked{variable}").into()
}
