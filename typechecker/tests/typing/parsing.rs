//! From text to trees and types.

use ficus_syntax::{Expr, Sources, parse_expr, parse_type};
use ficus_typechecker::{Scope, Type, resolve};

pub fn expr_in(sources: &mut Sources, text: &str) -> Expr {
    let file = sources.add("term.fl", text);
    parse_expr(sources, file).unwrap_or_else(|error| panic!("{}", error.render(sources, false)))
}

pub fn expr(text: &str) -> Expr {
    expr_in(&mut Sources::default(), text)
}

pub fn ty(text: &str) -> Type {
    let mut sources = Sources::default();
    let file = sources.add("type", text);
    let written = parse_type(&sources, file).expect("the type parses");
    resolve(&written, &Scope::default()).expect("the type is closed")
}
