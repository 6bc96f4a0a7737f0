//! From text to tokens.

use logos::{Lexer, Logos};

/// A word of FicusLang. Its text stays in the source.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+")]
pub(crate) enum Token {
    #[regex("[A-Za-z_']")]
    Name,
    #[regex("[0-9]", rest_of_name)]
    Numeral,
    #[token("#", rest_of_name)]
    Tag,
    #[regex(r#"["“”]"#, rest_of_string)]
    String,
    #[regex(r"\([*∗]", rest_of_comment)]
    Comment,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenList,
    #[token("]")]
    CloseList,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(";;")]
    DoubleSemicolon,
    #[token(":")]
    Colon,
    #[token("::")]
    Cons,
    #[token(".")]
    Dot,
    #[token("|")]
    Bar,
    #[token("@")]
    At,
    #[token("!")]
    Bang,
    #[regex("[-−–‐‑=]>|[→⇒⟶⟹]")]
    Arrow,
    #[regex("<[-−–‐‑]|[←⟵]")]
    Store,
    #[regex(":=|≔")]
    Assign,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[regex("==?")]
    Equal,
    #[regex("<>|!=|≠")]
    NotEqual,
    #[token("<")]
    Less,
    #[regex("<=|[≤⩽]")]
    LessEqual,
    #[token(">")]
    Greater,
    #[regex(">=|[≥⩾]")]
    GreaterEqual,
    #[token("+")]
    Plus,
    #[regex("[-−–‐‑]")]
    Minus,
    #[regex("[*×∗]")]
    Star,
    #[token("/")]
    Slash,
    #[regex("[λ𝜆]")]
    Fun,
    #[regex("[Λ𝛬]")]
    TypeFun,
    #[token("∀")]
    Forall,
    #[token("∃")]
    Exists,
    #[regex("[μ𝜇]")]
    Mu,
    #[token("•")]
    Hole,
    Underscore,
    Let,
    Rec,
    In,
    If,
    Then,
    Else,
    Match,
    With,
    End,
    Try,
    DeepTry,
    Ret,
    Do,
    Pick,
    Observe,
    Label,
    Fork,
    Yield,
    Assert,
    Fold,
    Unfold,
    Pack,
    Unpack,
    Type,
    Import,
    True,
    False,
    Mod,
    UnclosedComment,
    #[token("|>")]
    #[token("@@")]
    Unknown,
    EndOfFile,
}

/// How many tokens a text has: a measure of size that ignores layout, comments and names.
pub fn count_tokens(text: &str) -> usize {
    tokens(text).count()
}

/// Whether this text can be written as a variable, and is read back as itself.
pub fn is_name(text: &str) -> bool {
    text != "None"
        && !text.contains(PRIMES)
        && tokens(text).next() == Some((Token::Name, 0..text.len()))
}

pub(crate) fn tokens(text: &str) -> impl Iterator<Item = (Token, std::ops::Range<usize>)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        loop {
            let mut lexer = Token::lexer(&text[offset..]);
            let found = lexer.next()?;
            let start = offset + lexer.span().start;
            let rest = &text[start..];
            let first = rest.chars().next()?;
            let (token, length) = match found {
                Ok(Token::Name) => word(rest),
                Ok(token) => (token, lexer.span().len()),
                Err(()) if is_blank(first) => (Token::Comment, first.len_utf8()),
                Err(()) if is_name_part(first) && !first.is_numeric() => word(rest),
                Err(()) if first == '(' => {
                    offset = text.len();
                    return Some((
                        Token::UnclosedComment,
                        start..text.ceil_char_boundary(start + 2),
                    ));
                }
                Err(()) => (Token::Unknown, first.len_utf8()),
            };
            offset = start + length;
            if token != Token::Comment {
                return Some((token, start..offset));
            }
        }
    })
}

/// Spaces of every width, and the invisible marks that a paste leaves behind.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(
            character,
            '\u{1a}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}'
        )
}

/// What typesetting makes of `'`.
pub const PRIMES: [char; 3] = ['’', '‘', '′'];

fn is_name_part(character: char) -> bool {
    match character {
        'λ' | 'Λ' | 'μ' | '𝜆' | '𝛬' | '𝜇' => false,
        '_' | '\'' | '\u{300}'..='\u{36f}' => true,
        _ => character.is_alphanumeric() || PRIMES.contains(&character),
    }
}

fn name_length(text: &str) -> usize {
    text.find(|character| !is_name_part(character))
        .unwrap_or(text.len())
}

/// The name or keyword at the start of `text`, and its length.
fn word(text: &str) -> (Token, usize) {
    let length = name_length(text);
    let token = match &text[..length] {
        "deep" => {
            let after = text[length..].strip_prefix(['-', '−', '–', '‐', '‑']);
            match after.filter(|after| &after[..name_length(after)] == "try") {
                Some(after) => return (Token::DeepTry, text.len() - after.len() + "try".len()),
                None => Token::Name,
            }
        }
        "_" => Token::Underscore,
        "let" => Token::Let,
        "rec" => Token::Rec,
        "in" => Token::In,
        "fun" => Token::Fun,
        "tfun" => Token::TypeFun,
        "if" => Token::If,
        "then" => Token::Then,
        "else" => Token::Else,
        "match" => Token::Match,
        "with" => Token::With,
        "end" => Token::End,
        "try" => Token::Try,
        "ret" => Token::Ret,
        "do" => Token::Do,
        "pick" => Token::Pick,
        "observe" => Token::Observe,
        "label" => Token::Label,
        "fork" => Token::Fork,
        "yield" => Token::Yield,
        "assert" => Token::Assert,
        "fold" => Token::Fold,
        "unfold" => Token::Unfold,
        "pack" => Token::Pack,
        "unpack" => Token::Unpack,
        "type" => Token::Type,
        "import" => Token::Import,
        "true" => Token::True,
        "false" => Token::False,
        "mod" => Token::Mod,
        "forall" => Token::Forall,
        "exists" => Token::Exists,
        "mu" => Token::Mu,
        "hole" => Token::Hole,
        _ => Token::Name,
    };
    (token, length)
}

fn rest_of_name(lexer: &mut Lexer<'_, Token>) {
    lexer.bump(name_length(lexer.remainder()));
}

fn rest_of_string(lexer: &mut Lexer<'_, Token>) -> bool {
    let rest = lexer.remainder();
    let end = rest
        .char_indices()
        .find(|(_, next)| matches!(next, '"' | '“' | '”' | '\n'));
    let closing = end.filter(|(_, last)| *last != '\n');
    closing
        .inspect(|(offset, quote)| lexer.bump(offset + quote.len_utf8()))
        .is_some()
}

fn rest_of_comment(lexer: &mut Lexer<'_, Token>) -> bool {
    let is_star = |character| matches!(character, '*' | '∗');
    let mut characters = lexer.remainder().char_indices().peekable();
    let mut depth = 1;
    while let Some((_, character)) = characters.next() {
        if character == '(' && characters.next_if(|&(_, next)| is_star(next)).is_some() {
            depth += 1;
        } else if is_star(character)
            && let Some((offset, _)) = characters.next_if(|&(_, next)| next == ')')
        {
            depth -= 1;
            if depth == 0 {
                lexer.bump(offset + 1);
                return true;
            }
        }
    }
    false
}
