//! A file as an editor or a paste leaves it reads as the clean one does.

use ficus_syntax::{count_tokens, decode, is_name};

use crate::parse;

const CLEAN: &str = "(* café *)\nlet f' x = x - 1 in\nλr. r <- f' (-2 * 3)\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let marked = format!("\u{feff}{CLEAN}");
    let (before, after) = CLEAN.split_once('é').unwrap();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        [before.as_bytes(), b"\xe9", after.as_bytes()].concat(),
    ] {
        assert_eq!(decode(&bytes).unwrap(), CLEAN, "{bytes:?}");
    }
}

#[test]
fn what_is_not_text_is_refused() {
    for bytes in [&b"\x7fELF\x02\x01\x01\0\0\0"[..], b"\xff\xfe1\0+"] {
        assert!(
            decode(bytes)
                .unwrap_err()
                .message
                .contains("not a text file")
        );
    }
}

#[test]
fn typeset_characters_mean_the_plain_ones() {
    let swaps = [
        (" ", "\t"),
        (" ", "\u{a0}"),
        (" ", "\u{2009}\u{200b}"),
        ("\n", "\u{c}\n"),
        ("-", "−"),
        ("-", "–"),
        ("*", "∗"),
        ("'", "’"),
        ("λ", "𝜆"),
        ("3)", "3);;"),
        (" in", ";;"),
    ];
    for (plain, typeset) in swaps {
        assert_eq!(
            parse(&CLEAN.replace(plain, typeset)),
            parse(CLEAN),
            "{typeset:?}"
        );
    }
}

#[test]
fn tokens_and_names() {
    assert_eq!(count_tokens("deep-try (* not this *) f(x)<-#tag"), 7);
    assert!(["x'", "_1", "été", "deep"].into_iter().all(is_name));
    assert!(
        !["", "_", "1x", "a b", "fork", "None", "aλ", " a"]
            .into_iter()
            .any(is_name)
    );
}
