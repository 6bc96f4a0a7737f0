//! The tokens of `.bils` files.

use std::ops::Range;

use ficus_syntax::cursor::Lexeme;
use ficus_syntax::is_blank;
use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip r"#[^\n]*")]
pub(super) enum Token {
    #[regex("[A-Za-z][A-Za-z0-9_']*", word)]
    #[token("_", underscored)]
    #[regex(r"\([*∗]", rest_of_comment)]
    Name,
    #[regex("[0-9]+")]
    Numeral,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenIndex,
    #[token("]")]
    CloseIndex,
    #[token("[]")]
    Nil,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("|")]
    Bar,
    #[token("|||")]
    Separator,
    #[regex("[-−–]>|→")]
    Arrow,
    #[token("!")]
    Bang,
    #[token(":=")]
    Assign,
    #[token("::")]
    Cons,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[regex("==?>")]
    Implies,
    #[regex("==?")]
    Equal,
    #[regex("<>|≠")]
    NotEqual,
    #[token("<")]
    Less,
    #[regex("<=|≤")]
    LessEqual,
    #[token(">")]
    Greater,
    #[regex(">=|≥")]
    GreaterEqual,
    #[token("+")]
    Plus,
    #[regex("[-−–]")]
    Minus,
    #[regex("[*∗×]")]
    Star,
    #[token("/")]
    Slash,
    Underscore,
    Bottom,
    Sync,
    Print,
    Fun,
    Let,
    Rec,
    In,
    Ref,
    If,
    Then,
    Else,
    Match,
    With,
    Begin,
    End,
    True,
    False,
    Not,
    Fst,
    Snd,
    Mod,
    /// A keyword of types or annotations.
    Reserved,
    Comment,
    UnclosedComment,
    Unknown,
    EndOfFile,
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = (Token, Range<usize>)> {
    Token::lexer(text)
        .spanned()
        .filter_map(|(token, bytes)| match token {
            Ok(Token::Comment) => None,
            Ok(Token::UnclosedComment) => Some((
                Token::UnclosedComment,
                bytes.start..text.ceil_char_boundary(bytes.start + 2),
            )),
            Ok(token) => Some((token, bytes)),
            Err(()) if text[bytes.clone()].chars().all(is_blank) => None,
            Err(()) => Some((Token::Unknown, bytes)),
        })
}

fn word(lexer: &mut Lexer<'_, Token>) -> Token {
    match lexer.slice() {
        "fun" => Token::Fun,
        "let" => Token::Let,
        "rec" => Token::Rec,
        "in" => Token::In,
        "ref" => Token::Ref,
        "if" => Token::If,
        "then" => Token::Then,
        "else" => Token::Else,
        "match" => Token::Match,
        "with" => Token::With,
        "begin" => Token::Begin,
        "end" => Token::End,
        "true" => Token::True,
        "false" => Token::False,
        "not" => Token::Not,
        "fst" => Token::Fst,
        "snd" => Token::Snd,
        "mod" => Token::Mod,
        "as" | "unit" | "bool" | "int" | "list" => Token::Reserved,
        _ => Token::Name,
    }
}

fn underscored(lexer: &mut Lexer<'_, Token>) -> Token {
    let keywords = [
        ("bot_", Token::Bottom),
        ("sync_", Token::Sync),
        ("print_", Token::Print),
    ];
    let found = keywords
        .into_iter()
        .find(|(rest, _)| lexer.remainder().starts_with(rest));
    let (rest, token) = found.unwrap_or(("", Token::Underscore));
    lexer.bump(rest.len());
    token
}

/// These comments do not nest.
fn rest_of_comment(lexer: &mut Lexer<'_, Token>) -> Token {
    let rest = lexer.remainder();
    let closing = rest
        .match_indices(')')
        .find(|(offset, _)| rest[..*offset].ends_with(['*', '∗']));
    lexer.bump(closing.map_or(rest.len(), |(offset, _)| offset + 1));
    closing.map_or(Token::UnclosedComment, |_| Token::Comment)
}

impl Lexeme for Token {
    const END: Token = Token::EndOfFile;
    const UNKNOWN: Token = Token::Unknown;
    const UNCLOSED_COMMENT: Token = Token::UnclosedComment;

    fn hint<'a>(
        (found, _): (Token, &str),
        mut before: impl Iterator<Item = (Token, &'a str)> + Clone,
    ) -> Option<&'static str> {
        Some(match (before.next().map(|(token, _)| token), found) {
            (Some(Token::Bang), _) => {
                "a cell is not a value: `!` takes the name that `ref name = e in …` gave it"
            }
            (Some(Token::Ref), _) => "a cell is made by `ref name = e in …`",
            (Some(Token::Name), Token::Name) => {
                "in a `.bils` file a function has one parameter: write `fun x -> fun y -> …`"
            }
            (_, Token::Bar) => {
                "two programs are separated by `|||`, or by `|||_type`; `|<|` and `|>|` are not read"
            }
            _ => return None,
        })
    }
}
