//! End-to-end tests that need OCaml 5.3 on the path. They fail without it.

mod docs;
#[path = "../cli/pages.rs"]
mod pages;
mod projects;
mod queries;
mod reports;
#[allow(dead_code)]
#[path = "../cli/sandbox.rs"]
mod sandbox;
mod witnesses;
