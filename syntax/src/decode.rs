//! From the bytes that an editor saved to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Diagnostic, limits};

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and takes bytes that are neither as
/// Latin-1. Every kind of line ending becomes `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    limits::check_file_size(bytes.len())?;
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0));
    let body = &bytes[mark..];
    let text = if encoding == UTF_8 {
        utf8_or_latin1(body)
    } else {
        let text = encoding.decode_without_bom_handling_and_without_replacement(body);
        let broken = || not_text("it starts as UTF-16, but is cut short or damaged");
        text.ok_or_else(broken)?.into_owned()
    };
    if text.contains('\0') {
        return Err(not_text("it holds a zero byte"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn not_text(cause: &str) -> Diagnostic {
    Diagnostic::new(format!("this is not a text file: {cause}")).hint("save it as UTF-8")
}

/// Source text is mostly ASCII, so in UTF-16 most of its high bytes are zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |parity: usize| {
        let half = bytes.iter().skip(parity).step_by(2);
        half.filter(|&&byte| byte == 0).count() * 4 > bytes.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ => UTF_8,
    }
}

/// Decides piece by piece, because a Latin-1 comment gets pasted into a file that has a `λ`.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}
