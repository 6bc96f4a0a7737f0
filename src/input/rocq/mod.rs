//! What the reader of Rocq files needs from outside: libraries, and facts about the host.

mod load_path;

use ficus_machine::Stack;
use ficus_readers::RocqValue;
use ficus_syntax::{Definition, TypeExpr, TypeKind};
use ficus_typechecker::{Scope, resolve};

pub(crate) use load_path::LoadPath;

use crate::error::{Error, Result};

/// Refuses a `--with` that nothing has needed.
pub(crate) fn check_used(values: &[RocqValue]) -> Result<()> {
    let Some(unused) = values.iter().find(|value| !value.is_used()) else {
        return Ok(());
    };
    let name = unused.name();
    Err(Error::new(format!(
        "--with gives `{name}`, but nothing that was read needs a value for `{name}`"
    )))
}

pub(crate) fn has_prophecies(stack: &Stack) -> bool {
    let mut definitions = stack.module().definitions.iter();
    definitions.any(|item| matches!(item, Definition::Operation(op) if &*op.name == "resolve"))
}

/// Whether no reference can pass between a term of this type and its context. An alias or a `_`
/// might hide one.
pub(crate) fn keeps_cells_private(ty: &TypeExpr) -> bool {
    let is_reference =
        |part: &TypeExpr| matches!(part.kind(), TypeKind::Named(name, _) if &**name == "ref");
    is_known(ty) && !ty.descendants().any(is_reference)
}

/// Whether the type needs no alias and no inference.
pub(crate) fn is_known(ty: &TypeExpr) -> bool {
    resolve(ty, &Scope::default()).is_ok()
}
