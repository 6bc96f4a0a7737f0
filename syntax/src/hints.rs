//! Hints for slips of the pen, and for those who write OCaml or HeapLang out of habit.

use crate::cursor::Lexeme;
use crate::lexer::Token;

/// A hint for a habit from OCaml, which also says that the code need not be changed.
macro_rules! from_ocaml {
    ($hint:literal) => {
        concat!(
            $hint,
            "\nor keep the code in a `.ml` file, which is read as OCaml"
        )
    };
}

const LOOP: &str = from_ocaml!(
    "write a loop as a function: `let rec loop () = if c then (e; loop ()) in loop ()`"
);
const VARIANTS: &str = from_ocaml!(
    "there are no named constructors: write a sum such as `unit + int`, with `inl` and `inr`"
);
const MODULES: &str = from_ocaml!(
    "there are no modules: a file's last expression is its value, such as a tuple of functions"
);

/// The hint for a name that nothing binds and that is like no other.
pub fn constructor_hint(name: &str) -> Option<&'static str> {
    is_constructor(name).then_some(VARIANTS)
}

/// `Leaf` looks like one, and `N` or `MAX` does not.
fn is_constructor(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

/// Suggests the nearest of the `known` names for one that is not, if it is near enough.
pub fn typo_hint<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<String> {
    const MAX_COMPARED_LENGTH: usize = 40;
    let (distance, nearest) = known
        .filter(|other| *other != name && name.len().max(other.len()) <= MAX_COMPARED_LENGTH)
        .map(|other| (strsim::osa_distance(name, other), other))
        .min()?;
    (distance * 3 <= name.len()).then(|| format!("did you mean `{nearest}`?"))
}

/// How FicusLang spells what OCaml or HeapLang means by this name. None of these names is
/// reserved, so this is a hint for when one turns out to be unbound.
pub fn spelling_hint(name: &str) -> Option<&'static str> {
    Some(match name {
        "function" => from_ocaml!("write `fun x -> match x with …` for `function …`"),
        "while" | "for" | "done" | "to" | "downto" => LOOP,
        "begin" => from_ocaml!("write `( … )` for `begin … end`"),
        "module" | "struct" | "sig" | "functor" => MODULES,
        "and" => {
            "each definition takes its own `let`, and `&&` joins conditions; for mutual recursion, pass one function to the other"
        }
        "or" => "write `||` for `or`",
        "when" => from_ocaml!("an arm has no guard: write `p -> if c then … else …`"),
        "of" => VARIANTS,
        "open" | "Require" | "From" => "write `import name` or `import \"file.fl\"`",
        "Definition" => {
            "write `let name = …`, or keep the definition in a `.v` file and give it as `file.v:name`"
        }
        "raise" | "failwith" | "exception" | "invalid_arg" => {
            from_ocaml!("there are no exceptions: `assert false` ends a run with no outcome")
        }
        "incr" => "write `r <- !r + 1`, or `faa r 1` to do it in one step",
        "decr" => "write `r <- !r - 1`, or `faa r (-1)` to do it in one step",
        "True" | "False" => "write `true` and `false`",
        "Fork" => "write `fork e`",
        "CAS" => "write `cas r old new`",
        "CmpXchg" => "write `cmpxchg r old new`",
        "FAA" => "write `faa r n`",
        "Xchg" => "write `xchg r v`",
        "Alloc" => "write `ref v`",
        "Free" => "write `free r`",
        "Fst" | "Snd" => "write `fst` and `snd`",
        "InjL" | "InjR" | "InjLV" | "InjRV" | "Left" | "Right" => "write `inl` and `inr`",
        "NONE" | "NONEV" | "SOME" | "SOMEV" => "write `None` and `Some v`",
        "Skip" => "write `()`",
        _ => return None,
    })
}

impl Lexeme for Token {
    const END: Token = Token::EndOfFile;
    const UNKNOWN: Token = Token::Unknown;
    const UNCLOSED_COMMENT: Token = Token::UnclosedComment;

    /// The habit that may explain an unexpected token.
    fn hint<'a>(
        (found, text): (Token, &str),
        before: impl Iterator<Item = (Token, &'a str)> + Clone,
    ) -> Option<&'static str> {
        let previous = before.clone().next().map(|(token, _)| token);
        let after_word = |words: &[&str]| {
            let mut names = before.clone().filter(|(token, _)| *token == Token::Name);
            names
                .find(|(_, name)| words.contains(name))
                .and_then(|(_, name)| spelling_hint(name))
        };
        let is_capital =
            |(token, word): (Token, &str)| token == Token::Name && is_constructor(word);
        let after_capital = before.clone().next().is_some_and(is_capital);
        let mut keywords = before.clone().map(|(token, _)| token);
        let in_type_definition = keywords.find(|it| {
            matches!(
                it,
                Token::Type | Token::Let | Token::In | Token::DoubleSemicolon
            )
        }) == Some(Token::Type);
        Some(match (previous, found) {
            (Some(Token::Let), Token::Colon) => {
                "write `let x = e in …` for HeapLang's `let: \"x\" := e in …`"
            }
            (Some(Token::Fun), Token::Colon) => "write `fun x -> e` for HeapLang's `λ: \"x\", e`",
            (Some(Token::Rec), Token::Colon) => {
                "write `rec f x -> e` for HeapLang's `rec: \"f\" \"x\" := e`"
            }
            (
                Some(Token::If | Token::Match | Token::Assert | Token::TypeFun | Token::Unpack),
                Token::Colon,
            ) => "leave out the `:` that HeapLang puts after a keyword",
            (Some(Token::Fun | Token::Let), Token::NotEqual) => "write `_` for HeapLang's `<>`",
            (Some(Token::Slash), Token::Slash | Token::Star) | (_, Token::Slash) => {
                "a comment is written `(* … *)`"
            }
            (Some(Token::Or), Token::Bar) => {
                "for HeapLang's `e1 ||| e2`, `import par` and write `par (fun () -> e1) (fun () -> e2)`"
            }
            (Some(Token::Numeral), Token::Dot) => "the only numbers are integers",
            (Some(Token::Name), Token::Dot) if let Some((_, "Atomic")) = before.clone().next() => {
                from_ocaml!(
                    "every cell is atomic: write `ref v`, `!r`, `r <- v` and `cas r old new`"
                )
            }
            (Some(Token::Name | Token::Close), Token::Dot) => {
                return after_word(&["Definition", "Require"]).or(Some(from_ocaml!(
                    "there are no modules or records: `import` a library and use its names alone, and take a tuple apart with `let (a, b) = …`"
                )));
            }
            (Some(Token::OpenList), Token::Bar | Token::Or) => {
                from_ocaml!("there are no array literals: `import array`")
            }
            (_, Token::Bar) if in_type_definition => VARIANTS,
            (_, Token::Open | Token::Underscore | Token::Numeral) if after_capital => VARIANTS,
            (_, Token::String) => "there are no strings, and a variable needs no quotes",
            (_, Token::DoubleSemicolon) => {
                "write `;` between two steps; `;;` only ends a definition or the file"
            }
            (_, Token::Import) => "`import` stands at the top of a file, outside every expression",
            (_, Token::Comma) => {
                "a tuple needs its brackets, `(a, b)`, and `;` separates the items of a list"
            }
            (_, Token::Else) => "a branch of `if` stops at `;`: write `if c then (a; b) else …`",
            (_, Token::Bar | Token::Arrow) => return after_word(&["function", "when", "of"]),
            (_, Token::Do) => {
                return after_word(&["while", "for"])
                    .or(Some("as an argument, `do e` needs brackets"));
            }
            (_, Token::End) => return after_word(&["begin", "struct", "sig"]),
            (_, Token::Unknown) => match text {
                "{" | "}" => from_ocaml!(
                    "there are no records or blocks: write a tuple `(a, b)` or a sequence `(a; b)`"
                ),
                "|>" => "write `f x` for `x |> f`",
                "@@" => "write `f (g x)` for `f @@ g x`",
                "%" => "write `a mod b` for the remainder",
                "`" => "write `a / b` and `a mod b` for HeapLang's `quot` and `rem`",
                "~" | "¬" => "write `not e`",
                "&" | "∧" => "write `&&`",
                "∨" => "write `||`",
                "\\" => "write `fun x -> e`",
                "\"" | "“" | "”" => "the closing quote is missing from this line",
                _ => return None,
            },
            (_, Token::Name) => return spelling_hint(text).or(after_capital.then_some(VARIANTS)),
            _ => return after_word(&["and", "open", "Definition", "module", "exception"]),
        })
    }
}
