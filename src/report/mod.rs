//! Every way to show a result, to a person or to a script.

pub(crate) mod html;
mod json;
mod lanes;
mod rocq;
mod style;
mod text;
pub(crate) mod timeline;
pub(crate) mod traces;

pub(crate) use json::{SCHEMA, explored, to_json};
pub(crate) use lanes::draw;
pub(crate) use rocq::to_rocq;
pub(crate) use style::{Palette, outcome_set};
pub(crate) use text::{
    Outcomes, advice, evidence, headline, notes, outcomes_of, to_text, type_on_one_line,
};
