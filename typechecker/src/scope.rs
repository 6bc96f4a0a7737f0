//! The names that a whole term or context may use.

use std::collections::BTreeMap;
use std::sync::Arc;

use ficus_syntax::Name;

use crate::substitution::Scheme;
use crate::types::Type;

/// The typed names and the aliases in scope, beside the built-in ones. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub(crate) values: Arc<BTreeMap<Name, Scheme>>,
    pub(crate) aliases: Arc<BTreeMap<Name, TypeDefinition>>,
}

/// What the name of a type stands for.
#[derive(Clone, Debug)]
pub(crate) struct TypeDefinition {
    pub(crate) scheme: Scheme,
    /// Whether messages may show the name: an alias that uses all of its parameters.
    pub(crate) shown: bool,
}

impl Scope {
    /// This scope, with one more variable.
    pub fn with_value(mut self, name: impl Into<Name>, ty: impl Into<Scheme>) -> Scope {
        Arc::make_mut(&mut self.values).insert(name.into(), ty.into());
        self
    }

    /// This scope, in which `name` is the abstract type [`Type::variable`] of that name.
    pub fn with_abstract_type(mut self, name: Name) -> Scope {
        let ty = Type::variable(name.clone());
        Arc::make_mut(&mut self.aliases).insert(name, ty.into());
        self
    }

    /// Its variables and their types, in the order of their names.
    pub fn values(&self) -> impl Iterator<Item = (&Name, &Scheme)> {
        self.values.iter()
    }
}

impl From<Type> for TypeDefinition {
    fn from(ty: Type) -> TypeDefinition {
        TypeDefinition {
            scheme: ty.into(),
            shown: false,
        }
    }
}
