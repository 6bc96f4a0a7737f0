//! Shows a report to a person, or to a script.

mod json;
mod lanes;
mod style;
mod text;

pub(crate) use json::{SCHEMA, explored, to_json};
pub(crate) use style::{Palette, columns, counted, grouped, indented};
pub(crate) use text::{advice, to_text};
