//! From tokens to trees, by recursive descent.

mod binding;
mod cursor;
mod expression;
mod file;
mod pattern;
mod types;

use crate::lexer::Token;
use crate::{Diagnostic, Expr, FileId, Sources, TypeExpr};
use cursor::Parser;
pub(crate) use file::{Import, Item};

type Parsed<T> = Result<T, Diagnostic>;

/// Reads a file that holds one expression and imports nothing.
pub fn parse_expr(sources: &Sources, file: FileId) -> Result<Expr, Diagnostic> {
    Parser::new(sources, file)?.closed_file()
}

/// Reads a file that holds one type.
pub fn parse_type(sources: &Sources, file: FileId) -> Result<TypeExpr, Diagnostic> {
    let mut parser = Parser::new(sources, file)?;
    let ty = parser.ty()?;
    parser.expect(Token::EndOfFile, "the end of the type")?;
    Ok(ty)
}

/// Reads the imports and definitions of a file, and its final expression if it has one.
pub(crate) fn parse_file(sources: &Sources, file: FileId) -> Parsed<(Vec<Item>, Option<Expr>)> {
    Parser::new(sources, file)?.file()
}
