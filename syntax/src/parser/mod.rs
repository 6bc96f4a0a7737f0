//! From tokens to trees, by recursive descent, with precedence climbing for the operators.

mod binding;
mod expression;
mod file;
mod pattern;
mod types;
mod words;

use crate::cursor::{Cursor, Parsed};
use crate::lexer::{Token, tokens};
use crate::{Diagnostic, Expr, FileId, Sources, TypeExpr};
pub(crate) use file::{Import, Item};

type Parser<'a> = Cursor<'a, Token>;

/// Reads a file that holds one expression and imports nothing.
pub fn parse_expr(sources: &Sources, file: FileId) -> Result<Expr, Diagnostic> {
    parser(sources, file)?.closed_file()
}

/// Reads a file that holds one type.
pub fn parse_type(sources: &Sources, file: FileId) -> Result<TypeExpr, Diagnostic> {
    let mut parser = parser(sources, file)?;
    let ty = parser.ty()?;
    parser.expect(Token::EndOfFile, "the end of the type")?;
    Ok(ty)
}

/// Reads the imports and definitions of a file, and its final expression if it has one.
pub(crate) fn parse_file(sources: &Sources, file: FileId) -> Parsed<(Vec<Item>, Option<Expr>)> {
    parser(sources, file)?.file()
}

fn parser(sources: &Sources, file: FileId) -> Parsed<Parser<'_>> {
    let text = sources.text(file);
    Parser::over(text, file, tokens(text))
}
