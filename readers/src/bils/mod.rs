//! Reads the pairs of programs in Hobbit's `.bils` format. One pass parses, infers Hobbit's
//! monomorphic types and translates.

mod binding;
mod expression;
mod lexer;
mod scope;
mod translate;
mod types;

use derive_more::{Deref, DerefMut};
use ficus_syntax::cursor::{Cursor, Parsed};
use ficus_syntax::{Diagnostic, FileId, Sources};

use crate::{Language, Pair, PairReader};
use lexer::Token;
use translate::Code;
use types::{Shape, Type};

pub(crate) const LANGUAGE: Language = Language {
    name: "Hobbit's language",
    extension: "bils",
    is_typed: true,
    pair: Some(PairReader {
        read,
        stack: "heap",
    }),
    definitions: None,
};

const EUCLIDEAN: &str = "may divide a negative number: `/` and `mod` are Euclidean here, so -7 / 2 is -4, \
                         where Hobbit gives -3 if it knows both integers";

/// Reads a `.bils` file. The programs keep their meaning: they evaluate from left to right, run
/// both operands of `&&`, `||` and `=>`, and divide as Euclid did.
pub fn read(sources: &Sources, file: FileId) -> Result<Pair, Diagnostic> {
    let text = sources.text(file);
    let mut reader = Reader {
        cursor: Cursor::over(text, file, lexer::tokens(text))?,
        scope: scope::Scope::default(),
        types: types::Table::default(),
        translator: translate::Translator::default(),
    };
    reader.pair()
}

#[derive(Deref, DerefMut)]
struct Reader<'a> {
    #[deref]
    #[deref_mut]
    cursor: Cursor<'a, Token>,
    scope: scope::Scope,
    types: types::Table,
    translator: translate::Translator,
}

/// A translated expression and its type.
struct Term {
    code: Code,
    ty: Type,
}

impl Code {
    fn typed(self, ty: Type) -> Term {
        Term { code: self, ty }
    }
}

impl Reader<'_> {
    fn pair(&mut self) -> Parsed<Pair> {
        let left = self.sequence()?;
        let separator = self.span();
        self.expect(Token::Separator, "`|||` and a second program")?;
        if self.eat(Token::Underscore) {
            let stated = self.written_type()?;
            self.require(&left, stated)?;
        }
        let right = self.sequence()?;
        self.expect(Token::EndOfFile, "the end of the input")?;
        self.require(&right, left.ty)?;
        self.types.check_finite()?;
        let ty = self.types.written(left.ty, separator)?;
        let divisions = self.translator.negative_division.iter();
        Ok(Pair {
            left: left.code.expr,
            right: right.code.expr,
            ty,
            remarks: divisions.map(|&span| (span, EUCLIDEAN)).collect(),
        })
    }

    fn nested<Tree>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Tree>) -> Parsed<Tree> {
        Cursor::nested_in(self, |reader| &mut reader.cursor, read)
    }

    fn require(&mut self, term: &Term, expected: Type) -> Parsed<()> {
        self.types.unify(expected, term.ty, term.code.expr.span())
    }

    fn require_shape(&mut self, term: &Term, expected: Shape) -> Parsed<()> {
        let expected = self.types.add(expected, term.code.expr.span());
        self.require(term, expected)
    }

    /// A new type, which belongs to the place that the reader has reached.
    fn make(&mut self, shape: Shape) -> Type {
        let span = self.span();
        self.types.add(shape, span)
    }

    fn written_type(&mut self) -> Parsed<Type> {
        self.nested(|reader| {
            let mut ty = reader.list_type()?;
            if reader.peek() == Token::Star {
                let mut components = vec![ty];
                while reader.eat(Token::Star) {
                    reader.deepen()?;
                    components.push(reader.list_type()?);
                }
                ty = reader.make(Shape::Tuple(components));
            }
            if !reader.eat(Token::Arrow) {
                return Ok(ty);
            }
            let result = reader.written_type()?;
            Ok(reader.make(Shape::Arrow([ty, result])))
        })
    }

    fn list_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let mut ty = if self.eat(Token::Open) {
            let inside = self.written_type()?;
            self.close(Token::Close, "`)`", start)?;
            inside
        } else {
            let shape = match self.word() {
                "unit" => Shape::Unit,
                "bool" => Shape::Bool,
                "int" => Shape::Int,
                _ => return Err(self.unexpected("a type")),
            };
            self.advance();
            self.make(shape)
        };
        while self.word() == "list" {
            self.advance();
            self.deepen()?;
            ty = self.make(Shape::List(ty));
        }
        Ok(ty)
    }
}
