//! Where a module's neighbours are found, and what is kept between runs.

use crate::pages::{blocks, read};
use crate::sandbox::Sandbox;

const USER: &str = "let result = Helper.number + 1";

fn result(sandbox: &Sandbox, arguments: &str) -> String {
    let ran = sandbox.run(&format!("run {arguments}")).exits(0);
    ran.stdout.lines().next().unwrap().to_owned()
}

#[test]
fn a_neighbour_is_found_beside_the_file_or_by_include() {
    let sandbox = Sandbox::new();
    sandbox
        .write("src/user.ml", USER)
        .write("lib/helper.ml", "let number = 1");
    sandbox
        .run("run src/user.ml:result")
        .refuses("Unbound module")
        .complains("with -I");
    assert_eq!(result(&sandbox, "src/user.ml:result -I lib"), "2");
    sandbox.write("src/helper.ml", "let number = 10");
    assert_eq!(result(&sandbox, "src/user.ml:result -I lib"), "11");
    sandbox
        .run("run src/user.ml:result -I nowhere")
        .refuses("cannot read the folder nowhere");
}

#[test]
fn an_edit_of_a_neighbour_or_a_damaged_cache_changes_nothing_but_the_time() {
    let sandbox = Sandbox::new();
    let run = || {
        let ran = sandbox.shell("XDG_CACHE_HOME=$PWD/cache ficus-refine run user.ml:result");
        ran.exits(0).stdout.lines().next().unwrap().to_owned()
    };
    sandbox
        .write("user.ml", USER)
        .write("helper.ml", "let number = 1");
    assert_eq!(run(), "2");
    sandbox.write("helper.ml", "let number = 2");
    assert_eq!(run(), "3");
    sandbox
        .shell("find cache -type f ! -name front.byte -exec truncate -s 200 {} +")
        .exits(0);
    assert_eq!(run(), "3");
}

#[test]
fn files_as_editors_save_them_give_the_same_result() {
    let sandbox = Sandbox::new();
    let text = "let result =\r\n  [ 1; 2 ]\r\n";
    let wide = text.encode_utf16().flat_map(u16::to_le_bytes);
    sandbox.write("marked.ml", format!("\u{feff}{text}"));
    sandbox.write(
        "wide.ml",
        Vec::from_iter([0xFF, 0xFE].into_iter().chain(wide)),
    );
    sandbox
        .write("two words.ml", text)
        .write("CAPITAL.ML", text);
    let unmarked = text.encode_utf16().flat_map(u16::to_be_bytes);
    sandbox.write("unmarked.ml", Vec::from_iter(unmarked));
    sandbox.write("returns.ml", text.replace('\n', ""));
    sandbox.write("latin.ml", [b"(* caf\xE9 *) ", text.as_bytes()].concat());
    for file in [
        "marked.ml",
        "wide.ml",
        "'two words.ml'",
        "unmarked.ml",
        "returns.ml",
        "latin.ml",
        "CAPITAL.ML",
    ] {
        assert_eq!(result(&sandbox, &format!("{file}:result")), "[1; 2]");
    }
}

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    let library = "(include_subdirs unqualified)\n(library (name stacks) (modules_without_implementation stack_intf))";
    let joins = r##"(rule (with-stdout-to fast_stack.ml
        (progn (echo "# 1 \"head.txt\"\n") (cat head.txt) (echo "# 1 \"body.txt\"\n") (cat body.txt))))"##;
    let signature = sandbox.read("examples/ocaml/sized_stack.mli");
    sandbox
        .write("p/dune-project", "(lang dune 2.9)")
        .write("p/src/dune", library)
        .write(
            "p/src/stack_intf.mli",
            format!("module type S = sig\n{signature}end"),
        )
        .write("p/src/util/cell.ml", "include Atomic")
        .write("p/src/fast/dune", joins)
        .write("p/src/fast/fast_stack.mli", "include Stack_intf.S")
        .write("p/src/fast/head.txt", "module Atomic = Cell\n")
        .write(
            "p/src/fast/body.txt",
            sandbox.read("examples/ocaml/sized_stack.ml"),
        );
    sandbox
}

#[test]
fn a_generated_file_is_taken_from_the_build_and_shown_at_its_sources() {
    let sandbox = project();
    let query = "linearizable p/src/fast/fast_stack.ml";
    sandbox.run(query).refuses("run `dune build` first");
    sandbox
        .shell("cd p && dune build --root . src/fast/fast_stack.ml")
        .exits(0);
    sandbox.run(query).exits(1).prints("body.txt:8");
}

#[test]
fn another_library_of_the_project_is_found_by_its_wrapper() {
    let sandbox = project();
    sandbox
        .shell("cd p && dune build --root . src/fast/fast_stack.ml")
        .exits(0);
    sandbox.write("p/test/dune", "(test (name main) (libraries stacks))");
    sandbox.write(
        "p/test/main.ml",
        "let result = Stacks.Fast_stack.(length (create ()))",
    );
    assert_eq!(result(&sandbox, "p/test/main.ml:result"), "0");
}

#[test]
fn the_rule_in_the_manual_makes_dune_test_fail_on_a_race() {
    let sandbox = Sandbox::new();
    let example = |name: &str| sandbox.read(&format!("examples/ocaml/{name}"));
    sandbox
        .write("p/dune-project", "(lang dune 2.9)")
        .write("p/src/my_stack.mli", example("treiber_stack.mli"))
        .write("p/src/my_stack.ml", example("treiber_stack.ml"))
        .write("p/test/dune", blocks(&read("docs/ocaml.md"), "dune")[0]);
    let test = "cd p && dune test --root . 2>&1";
    sandbox.shell(test).exits(0).prints("passed: ");
    sandbox.write("p/src/my_stack.ml", example("sized_stack.ml"));
    sandbox.shell(test).exits(1).prints("refuted: ");
}

#[test]
fn a_dune_file_from_windows_names_its_libraries() {
    let sandbox = Sandbox::new();
    let library = "\u{feff}(library (synopsis \"small; fast :)\")\r\n (name helper))\r\n";
    let wide = library.encode_utf16().flat_map(u16::to_le_bytes);
    sandbox
        .write("dune-project", "(lang dune 2.0)")
        .write("lib/dune", Vec::from_iter(wide))
        .write("lib/helper.ml", "let number = 1")
        .write(
            "src/dune",
            "(library (name user)\r\n (libraries helper))\r\n",
        )
        .write("src/user.ml", USER);
    assert_eq!(result(&sandbox, "src/user.ml:result"), "2");
}
