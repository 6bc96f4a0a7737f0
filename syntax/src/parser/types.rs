//! Written types.

use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::precedence::may_be_postfix;
use crate::{TypeExpr, TypeKind};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let left = parser.type_chain(Token::Plus, TypeKind::Sum, |parser| {
                parser.type_chain(Token::Star, TypeKind::Product, Self::type_operand)
            })?;
            if !parser.eat(Token::Arrow) {
                return Ok(left);
            }
            let right = parser.ty()?;
            Ok(parser.node(start, TypeKind::Arrow(left, right)))
        })
    }

    /// `: τ`, if it is next.
    pub(super) fn annotation(&mut self) -> Parsed<Option<TypeExpr>> {
        self.eat(Token::Colon).then(|| self.ty()).transpose()
    }

    fn type_chain(
        &mut self,
        operator: Token,
        join: fn(TypeExpr, TypeExpr) -> TypeKind,
        operand: fn(&mut Self) -> Parsed<TypeExpr>,
    ) -> Parsed<TypeExpr> {
        let start = self.span();
        let mut left = operand(self)?;
        while self.eat(operator) {
            self.deepen()?;
            let right = operand(self)?;
            left = self.node(start, join(left, right));
        }
        Ok(left)
    }

    fn type_operand(&mut self) -> Parsed<TypeExpr> {
        let bind = match self.peek() {
            Token::Forall => TypeKind::Forall,
            Token::Exists => TypeKind::Exists,
            Token::Mu => TypeKind::Mu,
            _ => return self.postfix_type(),
        };
        let body = |parser: &mut Self| {
            parser.expect(Token::Dot, "`.`")?;
            parser.ty()
        };
        self.type_binders(body, bind)
    }

    fn postfix_type(&mut self) -> Parsed<TypeExpr> {
        let start = self.span();
        let mut ty = self.applied_type()?;
        while self.at_postfix_name() {
            self.deepen()?;
            let name = self.name("a type")?;
            ty = self.node(start, TypeKind::Named(name, vec![ty]));
        }
        Ok(ty)
    }

    fn at_postfix_name(&self) -> bool {
        self.peek() == Token::Name && may_be_postfix(self.word())
    }

    fn applied_type(&mut self) -> Parsed<TypeExpr> {
        if self.peek() != Token::Name {
            return self.atomic_type();
        }
        let start = self.span();
        let name = self.name("a type")?;
        let mut arguments = Vec::new();
        if may_be_postfix(&name) && self.at_postfix_name() {
            arguments.push(self.nested(Self::applied_type)?);
        }
        while matches!(self.peek(), Token::Name | Token::Underscore | Token::Open)
            && !self.at_postfix_name()
        {
            arguments.push(self.atomic_type()?);
        }
        Ok(self.node(start, TypeKind::Named(name, arguments)))
    }

    pub(super) fn atomic_type(&mut self) -> Parsed<TypeExpr> {
        let start = self.span();
        if self.eat(Token::Open) {
            if self.peek() == Token::Close {
                return Err(self.unexpected("a type").hint("the type of `()` is `unit`"));
            }
            let ty = self.ty()?;
            if self.peek() == Token::Comma {
                return Err(self.unexpected("`)`").hint("the type of a pair is `a * b`"));
            }
            self.close(Token::Close, "`)`", start)?;
            return Ok(ty);
        }
        let kind = if self.eat(Token::Underscore) {
            TypeKind::Inferred
        } else {
            TypeKind::Named(self.name("a type")?, Vec::new())
        };
        Ok(self.node(start, kind))
    }
}
