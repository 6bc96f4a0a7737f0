//! A file of any format, as an editor or a paste leaves it, gives the clean file's result.

use crate::sandbox::Sandbox;

/// A file's name, its text, and a command that reads it and exits with 0.
const FORMATS: [[&str; 3]; 4] = [
    [
        "my term.fl",
        "(* café *)\nlet n = 3 in\nn - 1\n",
        "run 'my term.fl'",
    ],
    [
        "my pair.bils",
        "# café\nlet n = 3 in n - 1\n|||\n2\n",
        "'my pair.bils'",
    ],
    [
        "my lib.v",
        "(* café *)\nFrom iris.heap_lang Require Import notation.\nDefinition two : expr :=\nlet: \"n\" := #3 in \"n\" - #1.\n",
        "run 'my lib.v:two'",
    ],
    [
        "my cases.toml",
        "# café\n[[case]]\nname = 'two'\nleft = '''\nlet n = 3 in n - 1\n'''\nright = '2'\nforward = 'holds'\n",
        "suite 'my cases.toml'",
    ],
];

fn variants(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{clean}");
    vec![
        ("a byte-order mark", marked.clone().into()),
        (
            "UTF-16LE",
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "UTF-16BE",
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        (
            "Latin-1",
            clean.chars().map(|character| character as u8).collect(),
        ),
        ("tabs", clean.replace(' ', "\t").into()),
        ("no-break spaces", clean.replace(' ', "\u{a0}").into()),
        ("a Unicode minus", clean.replace('-', "−").into()),
        ("a closing ;;", clean.replace("- 1\n", "- 1;;\n").into()),
    ]
}

/// Times differ from run to run, and so do the widths of the columns that hold them.
fn without_times(output: &str) -> Vec<&str> {
    let lines = output
        .lines()
        .filter(|line| !line.contains(" ms") && !line.contains(" s "));
    lines
        .flat_map(str::split_whitespace)
        .filter(|word| word.contains(char::is_alphanumeric))
        .collect()
}

#[test]
fn every_format_survives_every_paste() {
    let sandbox = Sandbox::new();
    for [name, text, command] in FORMATS {
        let clean = sandbox.write(name, text).run(command).exits(0);
        for (variant, bytes) in variants(text) {
            let ran = sandbox.write(name, bytes).run(command);
            assert_eq!(
                ran.code,
                Some(0),
                "{name} with {variant}: {}{}",
                ran.stdout,
                ran.stderr
            );
            assert_eq!(
                without_times(&ran.stdout),
                without_times(&clean.stdout),
                "{name} with {variant}"
            );
        }
    }
}

#[test]
fn habits_from_other_languages_get_our_spelling() {
    let sandbox = Sandbox::new();
    for (term, hint) in [
        ("function None -> 0 | Some n -> n", "fun x -> match x with"),
        ("while true do () done", "let rec loop ()"),
        ("let rec f x = g x and g x = f x in f", "mutual recursion"),
        ("ref #0", "write `0`"),
        ("let: \"x\" := #1 in \"x\"", "let x = e in"),
        ("fun r -> CAS r 0 1", "cas r old new"),
    ] {
        sandbox.compare(term, "()", "").refuses(hint);
    }
}

#[test]
fn habits_from_ocaml_point_to_its_reader() {
    let sandbox = Sandbox::new();
    for (term, hint) in [
        ("type t = { x : int }\nlet n = 1 in n", "no records"),
        ("fun node -> node.next <- 1", "no modules or records"),
        ("type t = Leaf | Node of t * t", "no named constructors"),
        ("type t = | Empty | Full", "no named constructors"),
        (
            "fun t -> match t with Node (a, b) -> a",
            "no named constructors",
        ),
        ("fun t -> match t with Full x -> x", "no named constructors"),
        ("Node (1, 2)", "no named constructors"),
        ("fun cell -> Atomic.get cell", "`!r`"),
        ("if true then begin (); () end", "`( … )`"),
        ("module M = struct let x = 1 end", "no modules"),
        ("exception Empty\nlet x = 1 in x", "no exceptions"),
        ("[| 1; 2 |]", "`import array`"),
    ] {
        let ran = sandbox.compare(term, "()", "");
        ran.refuses(hint).complains("a `.ml` file");
    }
}
