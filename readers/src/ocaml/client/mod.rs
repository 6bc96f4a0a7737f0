//! A client of FicusLang, as the OCaml that means the same.
//!
//! | step | what it does |
//! |---|---|
//! | `infer`, `patterns`, `builtins`, `scope` | Give each part a type of `types`, with the `labels` of the view that it meets. |
//! | `coerce`, `lists` | Convert a value that meets two views. |
//! | `write`, `data`, `calls`, `primitives` | Turn the typed `term` into `code`, by those labels. |
//! | `shown` | Spells the calls of a run and their results. |
//!
//! Any step may find that OCaml has no such client, and then says why.

mod builtins;
mod calls;
mod code;
mod coerce;
mod data;
mod infer;
mod labels;
mod lists;
mod patterns;
mod primitives;
mod scope;
mod shown;
mod surroundings;
mod term;
mod types;
mod write;

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use ficus_syntax::{Expr, Span};

use super::Interface;
pub use shown::{Callee, Ending};
use term::{Kind, Term};
use types::Types;
use write::Writer;

/// The end of a sentence that says why a client cannot be written in OCaml.
pub type Unprintable = &'static str;
type Result<T> = std::result::Result<T, Unprintable>;

/// A larger client would not be read.
const MOST_NODES: usize = 4_000;

/// A client, with the OCaml type of each part.
pub struct Client<'a> {
    interface: &'a Interface,
    types: Types,
    term: Term,
}

/// What is known of a client's runs, and of the module that it is to use.
#[derive(Default)]
pub struct Circumstances {
    /// For each of [`Client::raising_calls`], the positions among its exceptions of those that it
    /// can raise. A call that is missing may raise any.
    pub raised: HashMap<Span, BTreeSet<usize>>,
    /// The groups of operations whose calls may not overlap, by their names in FicusLang.
    pub exclusive: Vec<Vec<String>>,
}

/// An OCaml expression of type `bool`. It may use `give_up` and `assume`.
pub struct Printed {
    /// Its source.
    pub text: String,
    /// Where in it the calls and accesses of the FicusLang client are.
    pub places: HashMap<Span, Range<usize>>,
    /// Whether it uses `give_up ()`, which never returns.
    pub gives_up: bool,
    /// Whether it uses `assume`, which gives up unless its argument holds.
    pub assumes: bool,
}

impl<'a> Client<'a> {
    /// `context` is well typed. `is_stateless` says whether all evaluations of the module are alike.
    pub fn new(context: &Expr, interface: &'a Interface, is_stateless: bool) -> Result<Client<'a>> {
        if context.size() > MOST_NODES {
            return Err("it is too large");
        }
        let (term, types) = infer::infer(context, interface, is_stateless)?;
        Ok(Client {
            interface,
            types,
            term,
        })
    }

    /// Whether it starts a domain.
    pub fn is_concurrent(&self) -> bool {
        let mut parts = self.term.descendants();
        parts.any(|part| matches!(*part.kind, Kind::Fork(_)))
    }

    /// The applications whose type says that they may raise, each with its number of exceptions.
    pub fn raising_calls(&self) -> HashMap<Span, usize> {
        let calls = self.term.descendants().filter(|it| self.may_raise(it));
        let written = calls.filter(|it| it.span != Span::NONE);
        (written.map(|it| (it.span, self.types.exceptions(it.ty).len()))).collect()
    }

    /// `module` is what it is to call the module under test.
    pub fn print(&self, module: &str, circumstances: &Circumstances) -> Result<Printed> {
        Writer::new(self, module, circumstances).whole()
    }

    fn may_raise(&self, term: &Term) -> bool {
        matches!(&*term.kind, Kind::Apply(function, _) if self.types.parameter(function.ty).raises)
    }
}
