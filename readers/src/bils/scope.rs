//! The variables and cells in scope.

use std::cell::Cell;

use ficus_syntax::cursor::{Parsed, abridged};
use ficus_syntax::{Bindings, Builtin, Name, Span, is_name};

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
    is_used: Cell<bool>,
}

#[derive(Default)]
pub(super) struct Scope(Bindings<Binding>);

impl Scope {
    pub fn bind(&mut self, name: &str, role: Role, ty: Type) {
        let is_used = Cell::new(false);
        self.0.bind(&name.into(), Binding { role, ty, is_used });
    }

    /// Ends the innermost binding, which is of this name, and says whether it was used.
    pub fn unbind(&mut self, name: &str) -> bool {
        let is_used = self.0.get(name).is_some_and(|it| it.is_used.get());
        self.0.truncate(self.0.depth() - 1);
        is_used
    }

    pub fn look_up(&self, name: &str, role: Role, span: Span) -> Parsed<Type> {
        let error = |problem: &str| span.error(format!("`{}` {problem}", abridged(name)));
        match self.0.get(name) {
            None => Err(error("is not defined")),
            Some(binding) if binding.role == role => {
                binding.is_used.set(true);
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
