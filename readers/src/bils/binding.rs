//! The forms that bind names.

use ficus_syntax::cursor::Parsed;
use ficus_syntax::{ExprKind, Literal, Pattern, PatternKind, Span, build};

use super::expression::Precedence;
use super::lexer::Token;
use super::scope::{Role, ficus_name};
use super::translate::Code;
use super::types::{Shape, Type};
use super::{Reader, Term};

/// A name, `_` or `()`, where it is bound.
#[derive(Clone, Copy)]
struct Binder<'a> {
    word: &'a str,
    span: Span,
    role: Role,
    ty: Type,
}

impl Binder<'_> {
    /// A name that nothing uses becomes `_`, so a name that is bound twice needs no special care.
    fn pattern(&self, is_used: bool) -> Pattern {
        let kind = match self.word {
            "()" => PatternKind::Literal(Literal::Unit),
            name if is_used => PatternKind::Var(ficus_name(name)),
            _ => PatternKind::Wildcard,
        };
        Pattern::new(kind, self.span)
    }
}

impl<'a> Reader<'a> {
    fn binder(&mut self) -> Parsed<Binder<'a>> {
        let (word, span, ty) = (self.word(), self.span(), self.make(Shape::Unknown));
        if !self.eat(Token::Underscore) {
            self.expect(Token::Name, "a name")?;
        }
        Ok(Binder {
            word,
            span,
            role: Role::Variable,
            ty,
        })
    }

    fn parameter(&mut self) -> Parsed<Binder<'a>> {
        if (self.peek(), self.peek_second()) != (Token::Open, Token::Close) {
            return self.binder();
        }
        let span = self.advance().to(self.advance());
        Ok(Binder {
            word: "()",
            span,
            role: Role::Variable,
            ty: self.make(Shape::Unit),
        })
    }

    /// Reads something in the scope of `binders`, and gives their patterns with it.
    fn under(
        &mut self,
        binders: &[Binder<'a>],
        read: impl FnOnce(&mut Self) -> Parsed<Term>,
    ) -> Parsed<(Vec<Pattern>, Term)> {
        for binder in binders {
            self.scope.bind(binder.word, binder.role, binder.ty);
        }
        let term = read(self)?;
        let patterns = binders
            .iter()
            .rev()
            .map(|binder| binder.pattern(self.scope.unbind(binder.word)));
        let mut patterns = patterns.collect::<Vec<_>>();
        patterns.reverse();
        Ok((patterns, term))
    }

    /// Hobbit's hints to its own search, in braces, say nothing of what a program does.
    pub(super) fn skip_annotation(&mut self) -> Parsed<()> {
        let opening = self.span();
        if !self.eat(Token::OpenBrace) {
            return Ok(());
        }
        while !matches!(
            self.peek(),
            Token::OpenBrace | Token::CloseBrace | Token::EndOfFile
        ) {
            self.advance();
        }
        self.close(Token::CloseBrace, "`}`", opening)
    }

    /// `fun [f] x -> e`, which has one parameter.
    pub(super) fn function(&mut self) -> Parsed<Term> {
        use Token::{Name, Open, Underscore};
        let start = self.advance();
        let is_named = matches!(
            (self.peek(), self.peek_second()),
            (Name | Underscore, Name | Underscore | Open)
        );
        let itself = is_named.then(|| self.binder()).transpose()?;
        self.rest_of_function(start, itself, (Token::Arrow, "`->`"))
    }

    fn rest_of_function(
        &mut self,
        start: Span,
        itself: Option<Binder<'a>>,
        sign: (Token, &str),
    ) -> Parsed<Term> {
        let opening = self.span();
        let is_bracketed = self.peek_second() != Token::Close && self.eat(Token::Open);
        let parameter = self.parameter()?;
        if is_bracketed {
            self.close(Token::Close, "`)`", opening)?;
        }
        self.skip_annotation()?;
        self.expect(sign.0, sign.1)?;
        let result = self.make(Shape::Unknown);
        let ty = self.make(Shape::Arrow([parameter.ty, result]));
        let binders = itself
            .map(|itself| Binder { ty, ..itself })
            .into_iter()
            .chain([parameter]);
        let (patterns, body) = self.under(&binders.collect::<Vec<_>>(), Self::sequence)?;
        self.require(&body, result)?;
        let name = itself.and_then(|_| patterns[0].variables().pop());
        let kind = ExprKind::Fun(name, patterns[patterns.len() - 1].clone(), body.code.expr);
        Ok(Code::new(kind, self.since(start), true).typed(ty))
    }

    pub(super) fn definition(&mut self) -> Parsed<Term> {
        let start = self.advance();
        if self.peek() == Token::Open {
            return self.tuple_definition(start);
        }
        let recursive = self.eat(Token::Rec);
        let mut binder = self.binder()?;
        let value = if !recursive && self.eat(Token::Equal) {
            self.sequence()?
        } else {
            self.rest_of_function(
                binder.span,
                recursive.then_some(binder),
                (Token::Equal, "`=`"),
            )?
        };
        binder.ty = value.ty;
        self.rest_of_definition(start, &[binder], value.code)
    }

    fn tuple_definition(&mut self, start: Span) -> Parsed<Term> {
        let opening = self.advance();
        let mut binders = vec![self.parameter()?];
        while binders.len() < 2 || self.peek() == Token::Comma {
            self.expect(Token::Comma, "`,`")?;
            self.deepen()?;
            binders.push(self.parameter()?);
        }
        self.close(Token::Close, "`)`", opening)?;
        self.expect(Token::Equal, "`=`")?;
        let value = self.sequence()?;
        self.require_shape(
            &value,
            Shape::Tuple(binders.iter().map(|binder| binder.ty).collect()),
        )?;
        self.rest_of_definition(start, &binders, value.code)
    }

    /// `ref name = e in e`
    pub(super) fn cell(&mut self) -> Parsed<Term> {
        let start = self.advance();
        let mut binder = self.binder()?;
        self.expect(Token::Equal, "`=`")?;
        let content = self.operators(Precedence::Tuple)?;
        let cell = Code {
            is_pure: false,
            ..content.code.passed_to("ref", self.since(start))
        };
        (binder.role, binder.ty) = (Role::Cell, content.ty);
        self.rest_of_definition(start, &[binder], cell)
    }

    fn rest_of_definition(
        &mut self,
        start: Span,
        binders: &[Binder<'a>],
        value: Code,
    ) -> Parsed<Term> {
        self.close(Token::In, "`in`", start)?;
        let (patterns, body) = self.under(binders, Self::sequence)?;
        let code = value.bound_in(build::tuple_pattern(patterns), body.code, self.since(start));
        Ok(code.typed(body.ty))
    }

    /// `match e with [] -> e | x :: xs -> e`
    pub(super) fn matching(&mut self) -> Parsed<Term> {
        let start = self.advance();
        let list = self.operators(Precedence::Tuple)?;
        self.close(Token::With, "`with`", start)?;
        self.eat(Token::Bar);
        let nil = Pattern::new(PatternKind::List(Vec::new()), self.span());
        self.expect(Token::Nil, "`[]`, whose arm comes first")?;
        self.expect(Token::Arrow, "`->`")?;
        let if_empty = self.operators(Precedence::Tuple)?;
        self.expect(Token::Bar, "`| x :: xs ->`")?;
        let head = self.binder()?;
        self.expect(Token::Cons, "`::`")?;
        let tail = Binder {
            ty: list.ty,
            ..self.binder()?
        };
        self.expect(Token::Arrow, "`->`")?;
        self.require_shape(&list, Shape::List(head.ty))?;
        let (patterns, otherwise) =
            self.under(&[head, tail], |reader| reader.operators(Precedence::Cons))?;
        self.require(&otherwise, if_empty.ty)?;
        let cons = Pattern::new(
            PatternKind::Cons(patterns[0].clone(), patterns[1].clone()),
            head.span.to(tail.span),
        );
        let is_pure = [&list, &if_empty, &otherwise]
            .iter()
            .all(|part| part.code.is_pure);
        let kind = ExprKind::Match(
            list.code.expr,
            vec![(nil, if_empty.code.expr), (cons, otherwise.code.expr)],
        );
        Ok(Code::new(kind, self.since(start), is_pure).typed(if_empty.ty))
    }
}
