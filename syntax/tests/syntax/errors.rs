//! Each snapshot holds the messages, and so the source lines, for one kind of mistake.

use insta::assert_snapshot;

use crate::error;

fn errors(texts: &[&str]) -> String {
    texts
        .iter()
        .map(|text| error(text))
        .collect::<Vec<_>>()
        .join("\n\n")
}

#[test]
fn mistakes() {
    assert_snapshot!(errors(&[
        "",
        "let x = 1 in\nlet y = (x + 2 in\ny",
        "let x = 1\nif x then 2",
        "if a then b; c else d",
        "1 + (* a (* b *)\n2",
        "fun label -> 1",
        "fun Some x -> x",
        "let rec x = 1 in x",
        "fun x : int -> x",
        "try a with v k -> b",
        "(1 : (int, int))",
        "0x1F",
        "1 \u{7} 2",
        "fun x -> import lock in x",
    ]));
}

#[test]
fn habits_from_ocaml() {
    assert_snapshot!(errors(&[
        "let f = function None -> 0 | Some x -> x in f",
        "while !r < 3 do r := !r + 1 done",
        "for i = 0 to 3 do f i done",
        "if a then begin b; c end",
        "let a, b = p in a",
        "match x with n when n > 0 -> 1 | _ -> 0",
        "List.map f xs",
        "x |> f",
        "{ contents = 0 }",
    ]));
}

#[test]
fn habits_from_heaplang() {
    assert_snapshot!(errors(&[
        "ref #0",
        "f #()",
        "let: \"x\" := 1 in \"x\"",
        "λ: <>, 1",
        "if: a then b else c",
        "fun <> -> 1",
        "f \"x\"",
        "fun r -> r <- 1;; !r",
        "a ||| b",
    ]));
}
