//! A claim, read from text.

use ficus_kernel::Claim;
use ficus_syntax::{Expr, Sources, parse_expr, parse_type};
use ficus_typechecker::{Scope, Type, resolve};

pub struct Case {
    pub terms: [Expr; 2],
    pub ty: Type,
    pub has_threads: bool,
}

impl Case {
    pub fn new(terms: [&str; 2], ty: &str, has_threads: bool) -> Case {
        let mut sources = Sources::default();
        let file = sources.add("type", ty);
        let ty = resolve(&parse_type(&sources, file).unwrap(), &Scope::default()).unwrap();
        Case {
            terms: terms.map(term),
            ty,
            has_threads,
        }
    }

    pub fn claim(&self) -> Claim<'_> {
        Claim {
            terms: self.terms.each_ref(),
            ty: &self.ty,
            has_threads: self.has_threads,
        }
    }
}

pub fn term(text: &str) -> Expr {
    let mut sources = Sources::default();
    let file = sources.add("term", text);
    parse_expr(&sources, file).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}
