//! Sequences, operators, applications and atoms.

use ficus_syntax::cursor::Parsed;
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, Span, UnaryOp, build};

use super::lexer::Token;
use super::scope::{Role, ficus_name};
use super::translate::{Code, Translator};
use super::types::{Shape, Type};
use super::{Reader, Term};

/// How tightly operators bind, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Tuple,
    Cons,
    Or,
    And,
    Comparison,
    Implication,
    Sum,
    Product,
    Prefix,
}

/// The operator, its precedence, and that of its right operand. `a => b` is `not a || b`.
fn binary_operator(token: Token) -> Option<(BinaryOp, Precedence, Precedence)> {
    use Precedence::*;
    let comparison = |operator| (operator, Comparison, Implication);
    Some(match token {
        Token::Cons => (BinaryOp::Cons, Cons, Cons),
        Token::Or => (BinaryOp::Or, Or, Or),
        Token::And => (BinaryOp::And, And, And),
        Token::Equal => comparison(BinaryOp::Eq),
        Token::NotEqual => comparison(BinaryOp::Ne),
        Token::Less => comparison(BinaryOp::Lt),
        Token::LessEqual => comparison(BinaryOp::Le),
        Token::Greater => comparison(BinaryOp::Gt),
        Token::GreaterEqual => comparison(BinaryOp::Ge),
        Token::Implies => (BinaryOp::Or, Implication, Implication),
        Token::Plus => (BinaryOp::Add, Sum, Product),
        Token::Minus => (BinaryOp::Sub, Sum, Product),
        Token::Star => (BinaryOp::Mul, Product, Prefix),
        Token::Slash => (BinaryOp::Div, Product, Prefix),
        Token::Mod => (BinaryOp::Mod, Product, Prefix),
        _ => return None,
    })
}

fn starts_atom(token: Token) -> bool {
    use Token::*;
    matches!(
        token,
        Name | Numeral | True | False | Open | Nil | Bottom | Bang | Begin
    )
}

fn starts_expression(token: Token) -> bool {
    use Token::*;
    starts_atom(token)
        || matches!(
            token,
            Sync | Minus | Not | Fst | Snd | Print | If | Fun | Let | Ref | Match
        )
}

impl Reader<'_> {
    pub(super) fn sequence(&mut self) -> Parsed<Term> {
        let mut steps = Vec::new();
        loop {
            let start = self.span();
            ficus_syntax::limits::check_statements(steps.len(), start)?;
            let step = self.operators(Precedence::Tuple)?;
            let (end, is_followed) = (self.since(start), self.peek() == Token::Semicolon);
            while self.eat(Token::Semicolon) {}
            if !is_followed || !starts_expression(self.peek()) {
                let chain = |rest, (start, first): (Span, Code)| first.then(rest, start.to(end));
                return Ok(steps.into_iter().rfold(step.code, chain).typed(step.ty));
            }
            self.require_shape(&step, Shape::Unit)?;
            steps.push((start, step.code));
        }
    }

    pub(super) fn operators(&mut self, loosest: Precedence) -> Parsed<Term> {
        self.nested(|reader| {
            let start = reader.span();
            let mut left = reader.operand()?;
            while let Some((operator, precedence, right_precedence)) =
                binary_operator(reader.peek())
                && precedence >= loosest
            {
                if precedence == Precedence::Implication {
                    left.code = left.code.passed_to("not", reader.since(start));
                }
                reader.advance();
                let right = reader.operators(right_precedence)?;
                let ty = reader.operator_type(operator, &left, &right)?;
                let span = reader.since(start);
                let code = reader
                    .translator
                    .binary(operator, left.code, right.code, span);
                left = code.typed(ty);
                reader.deepen()?;
            }
            if loosest == Precedence::Tuple && reader.peek() == Token::Comma {
                return reader.tuple(start, left);
            }
            Ok(left)
        })
    }

    fn operator_type(&mut self, operator: BinaryOp, left: &Term, right: &Term) -> Parsed<Type> {
        use BinaryOp::*;
        let (operand, result) = match operator {
            Cons => {
                return self
                    .require_shape(right, Shape::List(left.ty))
                    .map(|()| right.ty);
            }
            Eq | Ne => (Shape::Unknown, Shape::Bool),
            Or | And => (Shape::Bool, Shape::Bool),
            Lt | Le | Gt | Ge => (Shape::Int, Shape::Bool),
            Add | Sub | Mul | Div | Mod => (Shape::Int, Shape::Int),
            Store => unreachable!("`:=` is no operator here"),
        };
        self.require_shape(left, operand)?;
        self.require(right, left.ty)?;
        Ok(self.make(result))
    }

    fn tuple(&mut self, start: Span, first: Term) -> Parsed<Term> {
        let (mut codes, mut types) = (vec![first.code], vec![first.ty]);
        while self.eat(Token::Comma) {
            self.deepen()?;
            let next = self.operators(Precedence::Cons)?;
            codes.push(next.code);
            types.push(next.ty);
        }
        let (span, ty) = (self.since(start), self.make(Shape::Tuple(types)));
        Ok(self.translator.tuple(codes, span).typed(ty))
    }

    fn operand(&mut self) -> Parsed<Term> {
        match self.peek() {
            Token::Fun => self.function(),
            Token::Let => self.definition(),
            Token::Ref => self.cell(),
            Token::Match => self.matching(),
            Token::If => self.conditional(),
            Token::Name if self.peek_second() == Token::Assign => self.assignment(),
            Token::Minus | Token::Not | Token::Fst | Token::Snd | Token::Print | Token::Sync => {
                self.prefixed()
            }
            _ => self.application(),
        }
    }

    fn prefixed(&mut self) -> Parsed<Term> {
        let (token, start) = (self.peek(), self.advance());
        self.skip_annotation()?;
        let inner = self.operators(Precedence::Prefix)?;
        let span = self.since(start);
        match token {
            Token::Minus => {
                self.require_shape(&inner, Shape::Int)?;
                let kind = match inner.code.expr.kind() {
                    ExprKind::Literal(Literal::Int(number)) => {
                        ExprKind::Literal(Literal::Int(-number))
                    }
                    _ => ExprKind::Unary(UnaryOp::Neg, inner.code.expr),
                };
                Ok(Code::new(kind, span, inner.code.is_pure).typed(inner.ty))
            }
            Token::Not => {
                self.require_shape(&inner, Shape::Bool)?;
                Ok(inner.code.passed_to("not", span).typed(inner.ty))
            }
            Token::Fst | Token::Snd => {
                let index = usize::from(token == Token::Snd);
                let ty = self.component_type(&inner, index, 2)?;
                Ok(Translator::project(inner.code, index, 2, span).typed(ty))
            }
            _ => Ok(inner
                .code
                .then(Code::unit(span), span)
                .typed(self.make(Shape::Unit))),
        }
    }

    fn conditional(&mut self) -> Parsed<Term> {
        let start = self.advance();
        let condition = self.sequence()?;
        self.require_shape(&condition, Shape::Bool)?;
        self.close(Token::Then, "`then`", start)?;
        let yes = self.operators(Precedence::Tuple)?;
        let no = self
            .eat(Token::Else)
            .then(|| self.operators(Precedence::Tuple))
            .transpose()?;
        match &no {
            Some(no) => self.require(no, yes.ty)?,
            None => self.require_shape(&yes, Shape::Unit)?,
        }
        let is_pure = [&condition, &yes]
            .into_iter()
            .chain(&no)
            .all(|part| part.code.is_pure);
        let kind = ExprKind::If(
            condition.code.expr,
            yes.code.expr,
            no.map(|no| no.code.expr),
        );
        Ok(Code::new(kind, self.since(start), is_pure).typed(yes.ty))
    }

    fn assignment(&mut self) -> Parsed<Term> {
        let start = self.span();
        let (cell, content) = self.named(Role::Cell)?;
        self.advance();
        let value = self.operators(Precedence::Tuple)?;
        self.require(&value, content)?;
        let kind = ExprKind::Binary(BinaryOp::Store, cell, value.code.expr);
        Ok(Code::new(kind, self.since(start), false).typed(self.make(Shape::Unit)))
    }

    fn application(&mut self) -> Parsed<Term> {
        let start = self.span();
        let mut function = self.atom()?;
        if self.peek() == Token::OpenIndex {
            return self.indexed(start, function);
        }
        while starts_atom(self.peek()) {
            self.deepen()?;
            let [parameter, result] =
                [Shape::Unknown, Shape::Unknown].map(|shape| self.make(shape));
            self.require_shape(&function, Shape::Arrow([parameter, result]))?;
            let argument = self.atom()?;
            self.require(&argument, parameter)?;
            let span = self.since(start);
            function = self
                .translator
                .apply(function.code, argument.code, span)
                .typed(result);
        }
        Ok(function)
    }

    /// `[i/n]` or `[i/n := e]`
    fn indexed(&mut self, start: Span, tuple: Term) -> Parsed<Term> {
        let opening = self.advance();
        let index = self.count()?;
        self.expect(Token::Slash, "`/` and the size of the tuple")?;
        let width = self.count()?;
        if index >= width || width < 2 {
            return Err(self
                .since(opening)
                .error("no tuple has this component")
                .hint(
                    "`e[i/n]` counts from 0, in a tuple of `n` components, which is at least 2",
                ));
        }
        self.translator.reserve(width, opening)?;
        let component = self.component_type(&tuple, index, width)?;
        let value = self
            .eat(Token::Assign)
            .then(|| self.operators(Precedence::Tuple))
            .transpose()?;
        self.close(Token::CloseIndex, "`]`", opening)?;
        let span = self.since(start);
        let Some(value) = value else {
            return Ok(Translator::project(tuple.code, index, width, span).typed(component));
        };
        self.require(&value, component)?;
        let code = self
            .translator
            .update(tuple.code, index, width, value.code, span);
        Ok(code.typed(tuple.ty))
    }

    fn count(&mut self) -> Parsed<usize> {
        let word = self.word();
        self.expect(Token::Numeral, "a number")?;
        Ok(word.parse().unwrap_or(usize::MAX))
    }

    fn component_type(&mut self, tuple: &Term, index: usize, width: usize) -> Parsed<Type> {
        let types = (0..width)
            .map(|_| self.make(Shape::Unknown))
            .collect::<Vec<_>>();
        let component = types[index];
        self.require_shape(tuple, Shape::Tuple(types))
            .map(|()| component)
    }

    fn named(&mut self, role: Role) -> Parsed<(Expr, Type)> {
        let (name, span) = (self.word(), self.span());
        self.expect(Token::Name, "a name")?;
        let ty = self.scope.look_up(name, role, span)?;
        Ok((Expr::new(ExprKind::Var(ficus_name(name)), span), ty))
    }

    fn atom(&mut self) -> Parsed<Term> {
        let (token, start) = (self.peek(), self.span());
        let (kind, shape) = match token {
            Token::Name => {
                let (expr, ty) = self.named(Role::Variable)?;
                return Ok(Code::new(expr.kind().clone(), start, true).typed(ty));
            }
            Token::Bang => {
                self.advance();
                let (cell, ty) = self.named(Role::Cell)?;
                let load = ExprKind::Unary(UnaryOp::Load, cell);
                return Ok(Code::new(load, self.since(start), false).typed(ty));
            }
            Token::Open if self.peek_second() == Token::Close => {
                self.advance();
                (ExprKind::Literal(Literal::Unit), Shape::Unit)
            }
            Token::Open => return self.enclosed(Token::Close, "`)`"),
            Token::Begin => return self.enclosed(Token::End, "`end`"),
            Token::Numeral => (ExprKind::Literal(Literal::Int(self.numeral()?)), Shape::Int),
            Token::True | Token::False => (
                ExprKind::Literal(Literal::Bool(token == Token::True)),
                Shape::Bool,
            ),
            Token::Nil => (
                ExprKind::List(Vec::new()),
                Shape::List(self.make(Shape::Unknown)),
            ),
            Token::Bottom => (
                ExprKind::Apply(build::var("diverge"), build::unit()),
                Shape::Unknown,
            ),
            _ => return Err(self.unexpected("an expression")),
        };
        let ty = self.make(shape);
        self.advance();
        Ok(Code::new(kind, self.since(start), token != Token::Bottom).typed(ty))
    }

    fn enclosed(&mut self, closing: Token, expected: &str) -> Parsed<Term> {
        let opening = self.advance();
        let inside = self.sequence()?;
        self.close(closing, expected, opening).map(|()| inside)
    }
}
