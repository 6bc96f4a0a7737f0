//! Reads `dune` files.
//!
//! One may be a script that prints its stanzas, so it is read as a list of words, and the stanzas
//! inside a string count too.

use logos::Logos;

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"(\s|\u{feff})+")]
enum Token {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r";[^\n]*")]
    Comment,
    #[regex(r#""([^"\\]|\\[^|>])*""#)]
    String,
    /// A line of a block of text.
    #[regex(r#""\\[|>][^\n]*"#)]
    Text,
    #[regex(r#"[^\s\u{feff}();"]+"#)]
    Atom,
}

#[derive(Clone, PartialEq)]
enum Word {
    Open,
    Close,
    Atom(String),
}

/// The words and brackets of a `dune` file, or of a part of one.
pub struct Stanzas(Vec<Word>);

impl Stanzas {
    /// What is not understood is left for dune to complain of.
    pub fn parse(text: &str) -> Stanzas {
        let is_script = text.trim_start().starts_with("(* -*- tuareg -*- *)");
        // OCaml's `;` starts no comment, and its strings hold the stanzas.
        let text = match is_script {
            true => &text.replace(['"', ';'], " "),
            false => text,
        };
        let words = Token::lexer(text).spanned().filter_map(|(token, span)| {
            Some(match token.ok()? {
                Token::Open => Word::Open,
                Token::Close => Word::Close,
                Token::Comment | Token::Text => return None,
                Token::String | Token::Atom => Word::Atom(text[span].trim_matches('"').to_owned()),
            })
        });
        Stanzas(words.collect())
    }

    /// What is inside each `(name …)`, at any depth, but for those inside another.
    pub fn fields<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Stanzas> + 'a {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let opens =
                |pair: &[Word]| matches!(pair, [Word::Open, Word::Atom(own)] if own == name);
            rest = &rest[rest.windows(2).position(opens)? + 2..];
            let mut depth = 1_usize;
            let inside = rest.iter().take_while(|word| {
                depth =
                    depth + usize::from(**word == Word::Open) - usize::from(**word == Word::Close);
                depth > 0
            });
            let inside = Vec::from_iter(inside.cloned());
            rest = &rest[inside.len()..];
            Some(Stanzas(inside))
        })
    }

    /// Its words, without the brackets.
    pub fn atoms(self) -> impl Iterator<Item = String> {
        self.0.into_iter().filter_map(|word| match word {
            Word::Atom(atom) => Some(atom),
            Word::Open | Word::Close => None,
        })
    }

    /// The first word of the first `(name …)`.
    pub fn word(&self, name: &str) -> Option<String> {
        self.fields(name).next()?.atoms().next()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_comments_hide_what_is_in_them() {
        let stanzas = Stanzas::parse(
            "; (name old)\n(library (synopsis \"fast; small :) (name no)\")\n\"\\| a ( block\n (name \"queue\"))",
        );
        let library = stanzas.fields("library").next().unwrap();
        assert_eq!(library.word("name").as_deref(), Some("queue"));
    }

    #[test]
    fn a_script_shows_the_stanzas_that_it_prints() {
        let script = "(* -*- tuareg -*- *)\nlet () = f (); send \"(library (name queue))\"";
        assert_eq!(
            Stanzas::parse(script).word("name").as_deref(),
            Some("queue")
        );
    }
}
