//! Sequences, operators, applications and atoms.

use super::pattern::Bracketed;
use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::limits::check_statements;
use crate::precedence::Level;
use crate::{Alias, BinaryOp, Expr, ExprKind, Literal, Name, Pattern, Span, UnaryOp};

/// A link in a chain, which lacks only what follows it.
pub(super) enum Statement {
    Let(Pattern, Expr),
    Alias(Alias),
    Unpack(Name, Pattern, Expr),
    Run(Expr),
}

/// Wraps `statements`, each with its start, round `last`, which ends at `end`.
pub(super) fn chain(statements: Vec<(Span, Statement)>, last: Expr, end: Span) -> Expr {
    statements
        .into_iter()
        .rfold(last, |rest, (start, statement)| {
            let kind = match statement {
                Statement::Let(pattern, value) => ExprKind::Let(pattern, value, rest),
                Statement::Alias(alias) => ExprKind::Alias(alias, rest),
                Statement::Unpack(name, pattern, value) => {
                    ExprKind::Unpack(name, pattern, value, rest)
                }
                Statement::Run(first) => ExprKind::Seq(first, rest),
            };
            Expr::new(kind, start.to(end))
        })
}

impl Parser<'_> {
    /// A whole expression. A chain of `let`s and `;`s is read in a loop, as it is no nesting.
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let mut statements = Vec::new();
        loop {
            let start = self.span();
            check_statements(statements.len(), start)?;
            if let Some(definition) = self.definition()? {
                self.close(Token::In, "`in`", start)?;
                statements.push((start, definition));
                continue;
            }
            let step = self.step()?;
            let end = self.since(start);
            if !self.eat(Token::Semicolon) || self.at_end_of_sequence() {
                return Ok(chain(statements, step, end));
            }
            statements.push((start, Statement::Run(step)));
        }
    }

    /// As in OCaml, a sequence may end in `;`.
    fn at_end_of_sequence(&self) -> bool {
        use Token::*;
        matches!(
            self.peek(),
            Close | CloseList | End | In | Bar | DoubleSemicolon | EndOfFile
        )
    }

    fn definition(&mut self) -> Parsed<Option<Statement>> {
        Ok(Some(if self.eat(Token::Let) {
            let (pattern, value) = self.binding()?;
            Statement::Let(pattern, value)
        } else if self.eat(Token::Type) {
            Statement::Alias(self.alias()?)
        } else if self.eat(Token::Unpack) {
            let name = self.type_variable("a name for the hidden type")?;
            self.expect(Token::Comma, "`,`")
                .map_err(|error| error.hint("write `unpack a, x = e in …`"))?;
            let start = self.span();
            let pattern = self.pattern()?;
            let (pattern, value) = self.nested(|parser| parser.rest_of_binding(start, pattern))?;
            Statement::Unpack(name, pattern, value)
        } else {
            return Ok(None);
        }))
    }

    /// An expression that stops at `;`.
    fn step(&mut self) -> Parsed<Expr> {
        self.operators(Level::Store)
    }

    fn operators(&mut self, loosest: Level) -> Parsed<Expr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut left = parser.operand()?;
            while let Some(operator) = binary_operator(parser.peek()) {
                let (_, level, right_level) = operator.levels();
                if level < loosest {
                    break;
                }
                parser.advance();
                let right = parser.operators(right_level)?;
                left = parser.node(start, ExprKind::Binary(operator, left, right));
                parser.deepen()?;
            }
            Ok(left)
        })
    }

    fn operand(&mut self) -> Parsed<Expr> {
        match self.peek() {
            Token::Let | Token::Type | Token::Unpack => self.expression(),
            Token::Fun | Token::Rec => self.function(),
            Token::TypeFun => self.type_binders(Self::function_body, ExprKind::TypeFun),
            Token::Match => self.matching(),
            Token::Try | Token::DeepTry => self.handling(),
            Token::If => self.conditional(),
            Token::Pack => {
                let start = self.advance();
                let hidden = self
                    .eat(Token::At)
                    .then(|| self.atomic_type())
                    .transpose()?;
                let inner = self.nested(Self::operand)?;
                Ok(self.node(start, ExprKind::Pack(hidden, inner)))
            }
            token => match prefix_operator(token) {
                Some(operator) => self.prefixed(operator),
                None => self.application(),
            },
        }
    }

    fn prefixed(&mut self, operator: UnaryOp) -> Parsed<Expr> {
        let start = self.advance();
        let is_sign = operator == UnaryOp::Neg && self.peek() == Token::Numeral;
        let inner = self.nested(Self::operand)?;
        let kind = match inner.kind() {
            ExprKind::Literal(Literal::Int(number)) if is_sign => {
                ExprKind::Literal(Literal::Int(-number))
            }
            _ => ExprKind::Unary(operator, inner),
        };
        Ok(self.node(start, kind))
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let start = self.advance();
        let condition = self.expression()?;
        self.close(Token::Then, "`then`", start)?;
        let yes = self.step()?;
        let no = self.eat(Token::Else).then(|| self.step()).transpose()?;
        Ok(self.node(start, ExprKind::If(condition, yes, no)))
    }

    fn application(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let mut function = self.atom()?;
        loop {
            let kind = match self.peek() {
                Token::At => {
                    self.advance();
                    ExprKind::TypeApply(function, self.atomic_type()?)
                }
                Token::Fun | Token::TypeFun => {
                    ExprKind::Apply(function, self.nested(Self::operand)?)
                }
                _ if self.at_ocaml_and() => return Err(self.unexpected("`in`")),
                token if starts_atom(token) => ExprKind::Apply(function, self.atom()?),
                _ => return Ok(function),
            };
            function = self.node(start, kind);
            self.deepen()?;
        }
    }

    /// `let rec f x = … and g x = …` would read as a comparison, and fail later on `g`. This `and`
    /// is taken for no name, as nothing before it in the file can have defined one.
    fn at_ocaml_and(&self) -> bool {
        let may_define = |(token, word)| token == Token::Import || word == "and";
        self.word() == "and"
            && self.peek_second() == Token::Name
            && !self.before().any(may_define)
            && self.before().any(|(token, _)| token == Token::Rec)
    }

    fn atom(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match (self.literal()?, self.peek()) {
            (Some(literal), _) => ExprKind::Literal(literal),
            (None, Token::Name) => ExprKind::Var(self.name("a name")?),
            (None, Token::Open) => {
                let forms = Bracketed {
                    literal: ExprKind::Literal,
                    pair: ExprKind::Pair,
                    annotated: ExprKind::Annotated,
                };
                return self.bracketed(Self::expression, forms);
            }
            (None, Token::OpenList) => ExprKind::List(self.list(Self::step)?),
            _ if self.eat(Token::Bang) => ExprKind::Unary(UnaryOp::Load, self.nested(Self::atom)?),
            _ if self.eat(Token::Pick) => ExprKind::Pick,
            _ if self.eat(Token::Yield) => ExprKind::Yield,
            _ if self.eat(Token::Hole) => ExprKind::Hole,
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.node(start, kind))
    }
}

fn starts_atom(token: Token) -> bool {
    use Token::*;
    matches!(
        token,
        Name | Numeral | Tag | True | False | Open | OpenList | Bang | Pick | Yield | Hole
    )
}

fn binary_operator(token: Token) -> Option<BinaryOp> {
    Some(match token {
        Token::Store | Token::Assign => BinaryOp::Store,
        Token::Or => BinaryOp::Or,
        Token::And => BinaryOp::And,
        Token::Equal => BinaryOp::Eq,
        Token::NotEqual => BinaryOp::Ne,
        Token::Less => BinaryOp::Lt,
        Token::LessEqual => BinaryOp::Le,
        Token::Greater => BinaryOp::Gt,
        Token::GreaterEqual => BinaryOp::Ge,
        Token::Cons => BinaryOp::Cons,
        Token::Plus => BinaryOp::Add,
        Token::Minus => BinaryOp::Sub,
        Token::Star => BinaryOp::Mul,
        Token::Slash => BinaryOp::Div,
        Token::Mod => BinaryOp::Mod,
        _ => return None,
    })
}

fn prefix_operator(token: Token) -> Option<UnaryOp> {
    Some(match token {
        Token::Minus => UnaryOp::Neg,
        Token::Do => UnaryOp::Do,
        Token::Observe => UnaryOp::Observe,
        Token::Label => UnaryOp::Label,
        Token::Fork => UnaryOp::Fork,
        Token::Assert => UnaryOp::Assert,
        Token::Fold => UnaryOp::Fold,
        Token::Unfold => UnaryOp::Unfold,
        _ => return None,
    })
}
