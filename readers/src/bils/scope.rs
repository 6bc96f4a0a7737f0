//! The variables and cells in scope.

use ficus_syntax::cursor::{Parsed, abridged};
use ficus_syntax::{Builtin, Diagnostic, Name, NameMap, Span, is_name};

use super::types::Type;

/// Cells and variables share one scope, but a cell is not a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Variable,
    Cell,
}

struct Binding {
    role: Role,
    ty: Type,
    is_used: bool,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    /// Innermost last.
    bindings: NameMap<&'a str, Vec<Binding>>,
}

impl<'a> Scope<'a> {
    pub fn bind(&mut self, name: &'a str, role: Role, ty: Type) {
        self.bindings.entry(name).or_default().push(Binding {
            role,
            ty,
            is_used: false,
        });
    }

    /// Ends the innermost binding of this name, and says whether it was used.
    pub fn unbind(&mut self, name: &str) -> bool {
        self.bindings
            .get_mut(name)
            .and_then(Vec::pop)
            .is_some_and(|binding| binding.is_used)
    }

    pub fn look_up(&mut self, name: &str, role: Role, span: Span) -> Parsed<Type> {
        let error =
            |problem: &str| Diagnostic::new(format!("`{}` {problem}", abridged(name))).at(span, "");
        match self.bindings.get_mut(name).and_then(|all| all.last_mut()) {
            None => Err(error("is not defined")),
            Some(binding) if binding.role == role => {
                binding.is_used = true;
                Ok(binding.ty)
            }
            Some(_) if role == Role::Cell => {
                Err(error("is not a cell").hint("a cell is made by `ref name = e in …`"))
            }
            Some(_) => Err(error("is a cell, not a value").hint("read it with `!`")),
        }
    }
}

/// A name that FicusLang has a use for gets a leading `_`, which no name in a `.bils` file has.
pub(super) fn ficus_name(name: &str) -> Name {
    if is_name(name) && Builtin::named(name).is_none() {
        name.into()
    } else {
        format!("_{name}").into()
    }
}
