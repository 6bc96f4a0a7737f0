//! Shows a report to a person, or to a script.

mod json;
mod lanes;
mod rocq;
mod style;
mod text;

pub(crate) use json::{SCHEMA, explored, to_json};
pub(crate) use rocq::to_rocq;
pub(crate) use style::{Palette, columns, counted, grouped, indented};
pub(crate) use text::{Outcomes, advice, evidence, headline, notes, outcomes_of, to_text};
