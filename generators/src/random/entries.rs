//! Writes what a block saw to the journal, as a few integers.

use ficus_syntax::build::{bind, call, if_, int, match_, tuple_pattern, var, wildcard};
use ficus_syntax::{Expr, deep};
use ficus_typechecker::{Shape, Type};

use super::block::{Observation, Statement};
use super::generator::Generator;
use super::journal::Medium;
use super::uses::arms;

/// The most integers in one entry, and how deeply it looks into data.
const WIDEST_ENTRY: usize = 4;
const DEEPEST_LOOK: usize = 4;

impl Generator {
    /// Writes what the block has seen to the journal, if one is open, and says whether it is.
    pub(super) fn write_to_journal(&mut self) -> bool {
        let Some(mut journal) = self.journal.take_if(|journal| journal.is_open) else {
            return false;
        };
        let seen = std::mem::take(&mut self.frame().seen);
        let numbers = seen
            .into_iter()
            .flat_map(|Observation { expr, ty }| self.integers_of(expr, &ty, DEEPEST_LOOK));
        let mut numbers: Vec<Expr> = numbers.take(WIDEST_ENTRY).collect();
        // An unwritten block holds 0, so on a disk only a mark shows that the code got this far.
        if numbers.is_empty() || journal.medium == Medium::Disk {
            numbers.push(int(1));
        }
        for number in numbers {
            self.emit(Statement::Do(match journal.medium {
                Medium::Disk => call("disk_store", [journal.new_slot(), number]),
                Medium::Network => call("send", [int(0), journal.new_slot(), number]),
            }));
        }
        self.journal = Some(journal);
        true
    }

    /// Integers that tell plain values apart, as far as `depth` reaches.
    fn integers_of(&mut self, value: Expr, ty: &Type, depth: usize) -> Vec<Expr> {
        deep(|| match ty.shape() {
            Shape::Int => vec![value],
            Shape::Bool => vec![if_(value, int(1), int(0))],
            _ if depth == 0 => Vec::new(),
            Shape::Product(left, right) => {
                let mut numbers = self.integers_of(call("fst", [value.clone()]), left, depth - 1);
                numbers.extend(self.integers_of(call("snd", [value]), right, depth - 1));
                numbers
            }
            Shape::Sum(..) => self.integers_of_cases(&value, ty, depth),
            _ if ty.list_element().is_some() => self.integers_of_cases(&value, ty, depth),
            _ => Vec::new(),
        })
    }

    fn integers_of_cases(&mut self, value: &Expr, ty: &Type, depth: usize) -> Vec<Expr> {
        let mut numbers = Vec::new();
        for (index, arm) in arms(ty).into_iter().enumerate().rev() {
            let name = self.fresh("x");
            let (pattern, content) = match (ty.list_element(), index) {
                (Some(element), 1) => (tuple_pattern([bind(name.clone()), wildcard()]), element),
                _ => (bind(name.clone()), &arm.content),
            };
            let inside = self.integers_of(var(name), content, depth - 1);
            let tag = (index == 1).then(|| int(1));
            numbers.extend(tag.into_iter().chain(inside).map(|number| {
                let fits = (arm.pattern)(pattern.clone());
                match_(value.clone(), [(fits, number), (wildcard(), int(0))])
            }));
        }
        numbers
    }
}
