//! End-to-end tests that need OCaml 5.3 on the path. They fail without it.

mod reports;
#[allow(dead_code)]
#[path = "../cli/sandbox.rs"]
mod sandbox;
mod witnesses;
