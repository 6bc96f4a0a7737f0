//! What the reader of Rocq files needs from outside: names on the command line, and libraries.

mod load_path;

use std::path::{Path, PathBuf};

use ficus_machine::Stack;
use ficus_syntax::heaplang::is_rocq_file;
use ficus_syntax::{Definition, TypeExpr, TypeKind, deep};
use ficus_typechecker::{Scope, resolve};

pub(crate) use load_path::LoadPath;

/// The parts of `FILE.v:NAME` or `FILE.v`, if the path is one of those.
pub(crate) fn split(path: &Path) -> Option<(PathBuf, Option<String>)> {
    let text = path.to_str()?;
    let mut colons = text
        .match_indices(':')
        .map(|(colon, _)| (&text[..colon], &text[colon + 1..]));
    let parts = colons.find(|(file, _)| is_rocq_file(file) && !path.exists());
    let (file, name) = parts.or(is_rocq_file(text).then_some((text, "")))?;
    Some((
        file.into(),
        (!name.trim().is_empty()).then(|| name.to_owned()),
    ))
}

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
