//! Reads OCaml, from the Lambda code that the user's own compiler gives.
//!
//! The caller runs [`FRONT`] on each file, which writes a [`Unit`]. From there:
//!
//! | step | what it does |
//! |---|---|
//! | `boundary` | Writes the code between the signature and a client. |
//! | `simplify` | Links that with the units and the library into one program. |
//! | `flow`, `layout` | Find what can run, and which values need cells or identities. |
//! | `emit` | Writes FicusLang. |
//!
//! `value` and `client` go the other way, for reports.

mod boundary;
mod client;
mod emit;
mod flow;
mod lambda;
mod layout;
mod program;
mod provable;
mod refusal;
mod signature;
mod simplify;
mod stanzas;
mod translate;
mod value;

use std::rc::Rc;

use ficus_syntax::Diagnostic;

pub use boundary::{Interface, root_source};
pub use client::{Callee, Circumstances, Client, Ending, Printed, Unprintable};
pub use lambda::Unit;
pub(crate) use refusal::fault;
pub use refusal::{NOT_MODELLED, WIDE_RANDOM, explain_refusal, refused_name};
pub use stanzas::Stanzas;
pub use translate::{ClosedProgram, Translation, translate, translate_closed};
pub use value::{FLOAT, Spelling, Typed, Value};

/// The source of the program that runs on the compiler's libraries.
pub const FRONT: &str = include_str!("front.ml");
/// The release of OCaml whose libraries that program is written for.
pub const TESTED_RELEASE: &str = "5.3";
/// The name of the unit that [`root_source`] gives.
pub const ROOT: &str = "Ficus_root";
/// The variable that a block's identity is bound to, when that is a cell of its own.
pub const IDENTITY: &str = "_identity";
const RUNTIME: &str = "Ficus_runtime";
const NUMERALS: &str = "Ficus_numerals";

/// The units that stand in for libraries, with their sources.
pub const STAND_INS: [(&str, &str); 2] = [
    ("Backoff", include_str!("library/backoff.ml")),
    (
        "Multicore_magic",
        include_str!("library/multicore_magic.ml"),
    ),
];

/// The source of a unit of the library that is ours.
pub fn own_source(unit: &str) -> Option<&'static str> {
    let mut all = STAND_INS.into_iter().chain([
        (RUNTIME, include_str!("library/runtime.ml")),
        (NUMERALS, include_str!("library/numerals.ml")),
    ]);
    all.find_map(|(name, source)| (name == unit).then_some(source))
}

/// The definitions that replace some of a unit of the Stdlib.
pub fn patch(unit: &str) -> Option<&'static str> {
    Some(match unit {
        "CamlinternalLazy" => include_str!("library/camlinternalLazy.ml"),
        "Stdlib__Array" => include_str!("library/array.ml"),
        "Stdlib__Domain" => include_str!("library/domain.ml"),
        "Stdlib__Lazy" => include_str!("library/lazy.ml"),
        "Stdlib__Obj" => include_str!("library/obj.ml"),
        "Stdlib__Printexc" => include_str!("library/printexc.ml"),
        "Stdlib__Random" => include_str!("library/random.ml"),
        _ => return None,
    })
}

/// Compiles the units of the Stdlib and our own, as they are needed.
pub trait Library {
    /// None if there is no source for it.
    fn unit(&self, name: &str) -> Result<Option<Rc<Unit>>, Diagnostic>;
}

/// The user's units with their names, each after those that it needs. The last is the root.
pub struct Compiled {
    /// See the type.
    pub units: Vec<(String, Rc<Unit>)>,
}

impl Compiled {
    /// The unit that describes the module under test.
    pub fn root(&self) -> &Unit {
        &self.units.last().expect("there is a root").1
    }
}

/// How a module will be used.
#[derive(Clone, Default)]
pub struct Options {
    /// Whether the stack has threads.
    pub has_threads: bool,
    /// Whether callbacks never raise.
    pub has_pure_callbacks: bool,
    /// Unless it is empty, all other operations are left out, but for those that these need.
    pub only: Vec<String>,
    /// The operations to leave out.
    pub except: Vec<String>,
    /// Groups of operations, whose names the translation gives in FicusLang.
    pub exclusive: Vec<Vec<String>>,
}
