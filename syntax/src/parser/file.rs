//! The top of a file: imports, and definitions whose `in` may be left out.

use super::binding::named_function;
use super::expression::{Statement, chain};
use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::limits::check_statements;
use crate::{Audience, Definition, Expr, Name, Operation, Span};

/// An entry at the top of a file.
pub(crate) enum Item {
    /// The span is that of the name or the path.
    Import(Span, Import),
    /// The span is that of the keyword.
    Definition(Span, Definition),
}

/// What an `import` names.
pub(crate) enum Import {
    Library(Name),
    Path(String),
}

impl Parser<'_> {
    pub(super) fn file(&mut self) -> Parsed<(Vec<Item>, Option<Expr>)> {
        let mut items = Vec::new();
        while let Some(item) = self.item()? {
            check_statements(items.len(), self.span())?;
            let is_ended = self.eat(Token::In) | self.eat(Token::DoubleSemicolon);
            let needs_no_end = matches!(
                self.peek(),
                Token::Let | Token::Type | Token::Import | Token::EndOfFile
            );
            if let (Item::Definition(keyword, _), false) = (&item, is_ended || needs_no_end) {
                self.close(Token::In, "`in`", *keyword)?;
            }
            items.push(item);
        }
        let body = (self.peek() != Token::EndOfFile)
            .then(|| self.expression())
            .transpose()?;
        if self.peek_second() == Token::EndOfFile {
            self.eat(Token::DoubleSemicolon);
        }
        self.expect(Token::EndOfFile, "the end of the input")?;
        Ok((items, body))
    }

    /// A file that is one expression.
    pub(super) fn closed_file(&mut self) -> Parsed<Expr> {
        let (items, body) = self.file()?;
        let body = body.ok_or_else(|| self.unexpected("an expression"))?;
        let statements = items.into_iter().map(|item| match item {
            Item::Definition(start, Definition::Let(pattern, value)) => {
                Ok((start, Statement::Let(pattern, value)))
            }
            Item::Definition(start, Definition::Alias(alias)) => {
                Ok((start, Statement::Alias(alias)))
            }
            Item::Definition(start, Definition::Operation(_)) => {
                Err(start.error("only a stack of handlers declares operations"))
            }
            Item::Import(span, _) => Err(span.error("nothing can be imported here")),
        });
        let end = self.since(body.span());
        Ok(chain(statements.collect::<Parsed<_>>()?, body, end))
    }

    fn item(&mut self) -> Parsed<Option<Item>> {
        let start = self.span();
        let definition = if self.eat(Token::Import) {
            return Ok(Some(Item::Import(self.span(), self.import()?)));
        } else if self.eat(Token::Type) {
            Definition::Alias(self.alias()?)
        } else if !self.eat(Token::Let) {
            return Ok(None);
        } else if (self.peek(), self.peek_second()) == (Token::OpenList, Token::At) {
            Definition::Operation(self.operation()?)
        } else {
            let (pattern, value) = self.binding()?;
            Definition::Let(pattern, value)
        };
        Ok(Some(Item::Definition(start, definition)))
    }

    fn import(&mut self) -> Parsed<Import> {
        if self.peek() != Token::String {
            let name = self.name("a library, or a path in quotes")?;
            if matches!(self.peek(), Token::Dot | Token::Slash) {
                return Err(self
                    .unexpected("a definition")
                    .hint("a path needs quotes: `import \"file.fl\"`"));
            }
            return Ok(Import::Library(name));
        }
        let path = self.word().trim_matches(['"', '“', '”']).to_owned();
        self.advance();
        Ok(Import::Path(path))
    }

    /// `[@op] [rec] name : τ = e`
    fn operation(&mut self) -> Parsed<Operation> {
        let opening = self.advance();
        self.advance();
        let audience = match self.word() {
            "op" => Audience::Everyone,
            "term_op" => Audience::Terms,
            "context_op" => Audience::Contexts,
            _ => return Err(self.unexpected("`op`, `term_op` or `context_op`")),
        };
        self.advance();
        self.close(Token::CloseList, "`]`", opening)?;
        let recursive = self.eat(Token::Rec);
        let name = self.binder("the name of an operation")?;
        self.expect(Token::Colon, "`:`").map_err(|error| {
            error.hint(format!(
                "an operation states its whole type: `let [@op] {name} : int -> unit = fun n -> …`"
            ))
        })?;
        let ty = self.ty()?;
        self.defining_sign()?;
        let mut body = self.expression()?;
        if recursive {
            body = named_function(name.clone(), &body)?;
        }
        Ok(Operation {
            audience,
            name,
            ty,
            body,
        })
    }
}
