//! Tests of the readers, through the crate's public API.

mod bils;
mod dispatch;
