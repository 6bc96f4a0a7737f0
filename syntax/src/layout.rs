//! The pieces that layouts are made of.

use std::borrow::Cow;
use std::cell::Cell;

use derive_new::new;
use pretty::{Arena, DocAllocator, DocBuilder};

use crate::deep;

/// The columns of a line, unless a format asks for others.
pub const WIDTH: usize = 80;

/// Text whose line breaks are yet to be chosen.
pub type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// Deeper code is indented no further, which keeps the text linear in the size of the tree.
const MAX_INDENTS: usize = 24;

/// Builds [`Doc`]s, and counts how deep they are indented.
#[derive(new)]
pub struct Printer<'a> {
    /// Holds the pieces.
    pub arena: &'a Arena<'a>,
    #[new(default)]
    indents: Cell<usize>,
}

impl<'a> Printer<'a> {
    /// Text that no break may split.
    pub fn text(&self, text: impl Into<Cow<'a, str>>) -> Doc<'a> {
        self.arena.text(text)
    }

    /// A space, or a line break when the enclosing group does not fit.
    pub fn line(&self) -> Doc<'a> {
        self.arena.line()
    }

    /// `inside`, with each line break indented by `columns` more.
    pub fn indented(&self, columns: isize, inside: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        let indents = self.indents.get();
        self.indents.set(indents + 1);
        let doc = deep(inside);
        self.indents.set(indents);
        if indents < MAX_INDENTS {
            doc.nest(columns)
        } else {
            doc
        }
    }

    /// After a space, or indented on the next line.
    pub fn hanging(&self, inside: impl FnOnce() -> Doc<'a>) -> Doc<'a> {
        self.indented(2, || self.line() + inside())
    }
}
