//! Patterns, and the bracketed forms that they share with expressions.

use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::{Builtin, Literal, Name, Node, Pattern, PatternKind, TypeExpr};

/// The constructors of what round brackets can hold.
pub(super) struct Bracketed<Kind> {
    pub literal: fn(Literal) -> Kind,
    pub pair: fn(Node<Kind>, Node<Kind>) -> Kind,
    pub annotated: fn(Node<Kind>, TypeExpr) -> Kind,
}

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            let head = parser.constructed_pattern()?;
            if !parser.eat(Token::Cons) {
                return Ok(head);
            }
            let tail = parser.pattern()?;
            Ok(parser.node(start, PatternKind::Cons(head, tail)))
        })
    }

    /// The constructor that the next token names, if any.
    pub(super) fn peek_constructor(&self) -> Option<fn(Pattern) -> PatternKind> {
        match self.word() {
            "inl" => Some(PatternKind::Inl),
            "inr" => Some(PatternKind::Inr),
            "Some" => Some(PatternKind::Some),
            _ => None,
        }
    }

    fn constructed_pattern(&mut self) -> Parsed<Pattern> {
        let Some(construct) = self.peek_constructor() else {
            return self.atomic_pattern();
        };
        let start = self.advance();
        let inner = self.nested(Self::constructed_pattern)?;
        Ok(self.node(start, construct(inner)))
    }

    pub(super) fn starts_atomic_pattern(token: Token) -> bool {
        use Token::*;
        matches!(
            token,
            Name | Underscore | Numeral | Tag | True | False | Open | OpenList
        )
    }

    pub(super) fn atomic_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let negative = self.peek_second() == Token::Numeral && self.eat(Token::Minus);
        let kind = match (self.literal()?, self.peek()) {
            (Some(Literal::Int(number)), _) if negative => {
                PatternKind::Literal(Literal::Int(-number))
            }
            (Some(literal), _) => PatternKind::Literal(literal),
            (None, Token::Underscore) => {
                self.advance();
                PatternKind::Wildcard
            }
            (None, Token::Open) => {
                let forms = Bracketed {
                    literal: PatternKind::Literal,
                    pair: PatternKind::Pair,
                    annotated: PatternKind::Annotated,
                };
                return self.bracketed(Self::pattern, forms);
            }
            (None, Token::OpenList) => PatternKind::List(self.list(Self::pattern)?),
            (None, _) => PatternKind::Var(self.binder("a pattern")?),
        };
        Ok(self.node(start, kind))
    }

    /// A name that is about to be bound.
    pub(super) fn binder(&mut self, expected: &str) -> Parsed<Name> {
        let (word, span) = (self.word(), self.span());
        if word == "None" || Builtin::named(word).is_some_and(|builtin| !builtin.can_be_shadowed())
        {
            let hint = match self.peek_constructor() {
                Some(_) => format!("to match on it here, use brackets: `({word} x)`"),
                None => "choose another name".to_owned(),
            };
            return Err(span
                .error(format!("`{word}` cannot be redefined"))
                .hint(hint));
        }
        self.name(expected)
    }

    /// `()`, `(x)`, `(x, x, …)` or `(x : τ)`.
    pub(super) fn bracketed<Kind: Clone>(
        &mut self,
        item: fn(&mut Self) -> Parsed<Node<Kind>>,
        forms: Bracketed<Kind>,
    ) -> Parsed<Node<Kind>> {
        let opening = self.advance();
        if self.eat(Token::Close) {
            return Ok(self.node(opening, (forms.literal)(Literal::Unit)));
        }
        let start = self.span();
        let mut inside = item(self)?;
        let mut owns_brackets = false;
        while self.eat(Token::Comma) {
            self.deepen()?;
            let next = item(self)?;
            inside = self.node(start, (forms.pair)(inside, next));
            owns_brackets = true;
        }
        let annotation = self.annotation()?;
        self.close(Token::Close, "`)`", opening)?;
        Ok(match annotation {
            Some(ty) => self.node(opening, (forms.annotated)(inside, ty)),
            None if owns_brackets => self.node(opening, inside.kind().clone()),
            None => inside,
        })
    }

    /// `[x; x; …]`
    pub(super) fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opening = self.advance();
        let mut items = Vec::new();
        while self.peek() != Token::CloseList {
            self.deepen()?;
            items.push(item(self)?);
            if !self.eat(Token::Semicolon) {
                break;
            }
        }
        self.close(Token::CloseList, "`;` or `]`", opening)?;
        Ok(items)
    }
}
