//! Files as people have them, and mistakes as people make them.

use crate::sandbox::Sandbox;

#[test]
fn a_term_may_come_from_standard_input_or_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("echo yield | ficus-refine - <(echo '()')")
        .exits(0)
        .prints("proved: <stdin>");
    sandbox
        .shell("echo yield | ficus-refine - -")
        .refuses("only one file");
    let ran = sandbox.shell("echo 'hole = 1' | ficus-refine <(echo 1) <(echo 2) --context -");
    ran.exits(1);
}

#[test]
fn utf16_with_crlf_reads_as_the_clean_file() {
    let utf16 = |text: &str| -> Vec<u8> {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let sandbox = Sandbox::new();
    sandbox.write("my term.fl", utf16("(* café *)\nlet n = 3 in\nn - 1\n"));
    sandbox.run("run 'my term.fl'").exits(0).prints("2\n");
    let case =
        "[[case]]\nname = 'é'\nleft = '''\n2\n'''\nright_file = 'my term.fl'\nforward = 'holds'\n";
    sandbox.write("cases.toml", utf16(case));
    sandbox
        .run("suite cases.toml")
        .exits(0)
        .prints("holds: proved");
}

#[test]
fn a_case_file_may_be_pasted_from_a_pdf() {
    let sandbox = Sandbox::new();
    let case = "[[case]]\nname\u{a0}= “n”\nleft = ‘2 − 1’\nright = “1”\nforward = “holds”\n";
    sandbox.write("cases.toml", case);
    sandbox
        .run("suite cases.toml")
        .exits(0)
        .prints("holds: proved");
}

#[test]
fn imports_are_relative_to_the_importing_file() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "deep/main.fl",
        "import \"lib/one.fl\"\nlet n = one in n + two",
    );
    sandbox.write("deep/lib/one.fl", "import \"../two.fl\"\nlet one = two - 1");
    sandbox.write("deep/two.fl", "let two = 2");
    sandbox.run("run deep/main.fl").exits(0).prints("3\n");
    sandbox.write("deep/two.fl", "import \"lib/one.fl\"\nlet two = 2");
    sandbox.run("run deep/main.fl").refuses("import cycle");
}

#[test]
fn each_mistake_names_its_cause() {
    let sandbox = Sandbox::new();
    sandbox
        .write("empty.fl", " (* nothing *)\n")
        .write("library.fl", "let x = 1");
    sandbox.write("binary.fl", [0x7f, 0, 0, 0, 1, 2, 0, 0, 0, 0]);
    let pair = "examples/yield.fl examples/unit.fl";
    for (arguments, cause) in [
        ("missing.fl examples/unit.fl", "missing.fl: no such file"),
        ("examples examples/unit.fl", "examples: it is a folder"),
        ("empty.fl examples/unit.fl", "empty.fl is empty"),
        ("library.fl examples/unit.fl", "no final expression"),
        (
            "binary.fl examples/unit.fl",
            "binary.fl: this is not a text file",
        ),
        ("run /dev/zero", "larger than the limit"),
        ("a.fl b.fl --type unit * int", "is a third"),
        ("--json run examples/unit.fl", "`run` must come before"),
        (
            "examples/unit.fl examples/racy.fl",
            "both terms must have one type",
        ),
        ("examples/unit.fl", "no term to compare"),
        ("examples/counters.v", "`ficus-refine lemmas FILE`"),
        (
            "examples/ocaml/sized_stack.ml",
            "`ficus-refine linearizable FILE`",
        ),
        ("rnu examples/unit.fl", "did you mean `ficus-refine run`?"),
        (
            "suit a.toml b.toml c.toml",
            "did you mean `ficus-refine suite`?",
        ),
        ("examples/unit.fl examples/racy.fl", "racy.fl:7"),
        (&format!("{pair} --handlers concurrent"), "one of: "),
        (&format!("{pair} --type 'unit ->'"), "--type:1"),
        (&format!("{pair} --timeout 0"), "positive number"),
        (&format!("{pair} --jobs 0"), "--jobs"),
        (
            &format!("{pair} --save nowhere/cases.toml"),
            "cannot write nowhere/cases.toml",
        ),
        (
            &format!("{pair} --witness empty.fl/inside"),
            "empty.fl is not a folder",
        ),
    ] {
        sandbox.run(arguments).refuses(cause);
    }
}

#[test]
fn a_module_with_no_compiler_says_what_to_install() {
    let sandbox = Sandbox::new();
    let query = "ficus-refine linearizable examples/ocaml/sized_stack.ml";
    let own = "$(dirname \"$(command -v ficus-refine)\")";
    let ran = sandbox.shell(&format!("PATH={own} {query}"));
    ran.refuses("needs OCaml 5.3, and there is no ocamlc")
        .complains("opam switch create");

    sandbox.write("old/ocamlc", "#!/bin/sh\necho 4.14.1\n");
    let ran = sandbox.shell(&format!("chmod +x old/ocamlc; PATH={own}:old {query}"));
    ran.refuses("the ocamlc in old is 4.14.1");
}

#[test]
fn a_term_in_a_file_that_ends_in_ml_is_still_a_term() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.ml", "fun x -> x + 1")
        .write("b.ml", "fun x -> 1 + x");
    sandbox
        .run("a.ml b.ml")
        .exits(0)
        .prints("proved: a.ml refines b.ml at int -> int");
    let mixed = sandbox.run("examples/ocaml/sized_stack.ml b.ml");
    mixed.refuses("is read as OCaml, and b.ml is not");
    sandbox
        .run("examples/unit.fl examples/unit.fl --signature a.mli")
        .refuses("only for .ml files");
}
