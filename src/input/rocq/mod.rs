//! What the reader of Rocq files needs from outside: libraries, and facts about the host.

mod load_path;

use ficus_machine::Stack;
use ficus_syntax::{Definition, TypeExpr, TypeKind, deep};
use ficus_typechecker::{Scope, resolve};

pub(crate) use load_path::LoadPath;

pub(crate) fn has_prophecies(stack: &Stack) -> bool {
    let mut definitions = stack.module().definitions.iter();
    definitions.any(|item| matches!(item, Definition::Operation(op) if &*op.name == "resolve"))
}

/// Whether no reference can pass between a term of this type and its context. An alias or a `_`
/// might hide one.
pub(crate) fn keeps_cells_private(ty: &TypeExpr) -> bool {
    resolve(ty, &Scope::default()).is_ok() && !mentions_references(ty)
}

fn mentions_references(ty: &TypeExpr) -> bool {
    use TypeKind::{Arrow, Exists, Forall, Inferred, Mu, Named, Product, Sum};
    deep(|| match ty.kind() {
        Inferred => true,
        Named(name, arguments) => &**name == "ref" || arguments.iter().any(mentions_references),
        Product(a, b) | Sum(a, b) | Arrow(a, b) => mentions_references(a) || mentions_references(b),
        Forall(_, body) | Exists(_, body) | Mu(_, body) => mentions_references(body),
    })
}
