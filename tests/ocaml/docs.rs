//! Runs the examples of the README and the manual that need OCaml.

use crate::pages::run_page;

#[test]
fn readme() {
    run_page("README.md", "console ocaml");
}

#[test]
fn ocaml() {
    run_page("docs/ocaml.md", "console ocaml");
}
