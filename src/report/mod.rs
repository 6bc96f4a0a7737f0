//! Every way to show a result, to a person or to a script.
//!
//! `text`, `json` and `rocq` show the answer to a query. The other commands have a module each,
//! and `html` has their pages. Every run is drawn from a `timeline`.

pub(crate) mod campaign;
pub(crate) mod check;
pub(crate) mod heaplang_values;
pub(crate) mod html;
mod json;
mod lanes;
mod ocaml;
mod outline;
pub(crate) mod proof;
mod rocq;
pub(crate) mod run;
mod smtlib;
mod style;
pub(crate) mod suite;
mod text;
pub(crate) mod timeline;
mod unanswered;
mod usage;
pub(crate) mod verification;
mod warnings;

pub(crate) use json::to_json;
pub(crate) use rocq::to_rocq;
pub(crate) use smtlib::to_smtlib;
pub(crate) use style::Palette;
pub(crate) use text::to_text;
pub(crate) use unanswered::Unanswered;
