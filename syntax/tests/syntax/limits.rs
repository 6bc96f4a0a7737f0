//! Long programs are ordinary, and past a limit comes a refusal that names it.

use ficus_syntax::decode;
use ficus_syntax::limits::{MAX_FILE_BYTES, MAX_NESTING, MAX_STATEMENTS, MAX_TOKEN_BYTES};

use crate::{error, parse};

#[test]
fn a_long_chain_of_lets_is_ordinary() {
    let text = format!("let x = 0 in\n{}x", "let x = x + 1 in\n".repeat(20_000));
    let chain = parse(&text);
    assert_eq!(chain.to_string(), text);
    assert!(chain.free_variables().is_empty());
    assert!(chain.alpha_eq(&parse(&text.replace('x', "y"))));
}

#[test]
fn deep_trees_print_in_linear_space_and_read_back() {
    for (open, close) in [
        ("f (", ")"),
        ("(1, ", ")"),
        ("fun x -> g (", ")"),
        ("if a then (", ") else b"),
        ("1 :: ", ""),
        ("let x = ", " in x"),
    ] {
        let depth = 5_000;
        let tree = parse(&format!("{}x y{}", open.repeat(depth), close.repeat(depth)));
        let printed = tree.to_string();
        assert!(
            printed.len() < 200 * depth,
            "{open}: {} bytes",
            printed.len()
        );
        assert!(parse(&printed) == tree, "{open}");
    }
}

#[test]
fn nesting_past_the_limit_is_refused_in_a_short_message() {
    let shapes = [
        ("", "("),
        ("", "1 + "),
        ("", "f "),
        ("", "!"),
        ("", "- "),
        ("", "let x = "),
        ("(", "1, "),
        ("[", "1; "),
        ("fun ", "("),
        ("fun ", "x "),
        ("(x : ", "("),
        ("(x : ", "a * "),
        ("(x : ", "ref "),
    ];
    for (start, piece) in shapes {
        let message = error(&format!("{start}{}", piece.repeat(MAX_NESTING + 2)));
        assert!(
            message.contains("50000 levels of nesting"),
            "{piece}: {message}"
        );
        assert!(message.len() < 1_000, "{piece}: {} bytes", message.len());
    }
}

#[test]
fn sizes_past_their_limits_are_refused() {
    assert!(error(&"9".repeat(MAX_TOKEN_BYTES + 1)).contains("bytes in a numeral"));
    assert!(error(&format!("{}1", "x;\n".repeat(MAX_STATEMENTS + 1))).contains("in a row"));
    assert!(
        decode(&vec![b' '; MAX_FILE_BYTES + 1])
            .unwrap_err()
            .message
            .contains("16 MiB")
    );
}
