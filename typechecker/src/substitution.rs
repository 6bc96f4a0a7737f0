//! Putting types in the place of variables.

use std::convert::Infallible;

use ficus_syntax::{Name, deep};

use crate::types::{Binder, Label, Level, Shape, Type, VariableKind};

impl Binder {
    /// Binds [`Type::variable`] of this name in `body`.
    pub fn new(name: impl Into<Name>, body: &Type) -> Binder {
        Binder::closing(name.into(), 0, body)
    }

    /// The name that the variable was written with.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// The body, with `argument` for the variable.
    pub fn open(&self, argument: &Type) -> Type {
        self.body.replace(0, &mut |ty, depth| {
            if ty.contents().loose <= depth {
                return Some(ty.clone());
            }
            ty.as_variable().map(|_| argument.clone())
        })
    }

    pub(crate) fn closing(name: Name, level: Level, body: &Type) -> Binder {
        let variable = VariableKind::Rigid(name.clone(), level);
        let body = body.replace(0, &mut |ty, depth| {
            if !ty.contents().rigids || ty.contents().highest_rigid < level {
                return Some(ty.clone());
            }
            (ty.as_variable() == Some(&variable)).then(|| VariableKind::Bound(depth).into())
        });
        Binder { name, body }
    }
}

/// A type with parameters that each use fills in afresh.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    pub(crate) parameters: usize,
    pub(crate) body: Type,
}

impl Scheme {
    /// The type, with what `choose` gives for each parameter in turn.
    pub fn instantiate(&self, choose: impl FnMut() -> Type) -> Type {
        let arguments = std::iter::repeat_with(choose).take(self.parameters);
        self.apply(&arguments.collect::<Vec<_>>())
    }

    pub(crate) fn apply(&self, arguments: &[Type]) -> Type {
        self.body.replace(0, &mut |ty, _| match ty.as_variable() {
            Some(VariableKind::Parameter(index)) => Some(arguments[*index as usize].clone()),
            _ => (!ty.contents().parameters).then(|| ty.clone()),
        })
    }
}

impl From<Type> for Scheme {
    fn from(body: Type) -> Scheme {
        Scheme {
            parameters: 0,
            body,
        }
    }
}

impl Type {
    /// Whether [`Type::variable`] of this name occurs in it.
    pub fn mentions(&self, name: &str) -> bool {
        let mut found = false;
        self.visit_variables(&mut |variable| {
            found |= matches!(variable, VariableKind::Rigid(other, _) if **other == *name);
        });
        found
    }

    /// Rewrites from the root down. `replacement` is told how many binders it is under, and gives
    /// `None` to go on into the children.
    pub(crate) fn replace(
        &self,
        depth: u32,
        replacement: &mut impl FnMut(&Type, u32) -> Option<Type>,
    ) -> Type {
        replacement(self, depth).unwrap_or_else(|| {
            let Ok(rebuilt) = self.map_children::<Infallible>(|child, binders| {
                Ok(child.replace(depth + binders, replacement))
            });
            rebuilt
        })
    }

    /// Rebuilds one node, which stays shared if nothing changes. `rewrite` is told whether it has
    /// crossed a binder (1) or not (0).
    pub(crate) fn map_children<Error>(
        &self,
        mut rewrite: impl FnMut(&Type, u32) -> Result<Type, Error>,
    ) -> Result<Type, Error> {
        let binders = u32::from(self.shape().binds());
        let mut changed = false;
        let mut child = |old: &Type| {
            let new = deep(|| rewrite(old, binders))?;
            changed |= !new.is_same_node(old);
            Ok(new)
        };
        let mut shape = self.shape().clone();
        match &mut shape {
            Shape::Unit | Shape::Bool | Shape::Int | Shape::Variable(_) => {}
            Shape::Ref(content) => *content = child(content)?,
            Shape::Product(left, right) | Shape::Sum(left, right) | Shape::Arrow(left, right) => {
                (*left, *right) = (child(left)?, child(right)?);
            }
            Shape::Forall(binder) | Shape::Exists(binder) | Shape::Mu(binder) => {
                binder.body = child(&binder.body)?;
            }
        }
        if !changed {
            return Ok(self.clone());
        }
        let Some(label) = self.label() else {
            return Ok(shape.into());
        };
        let arguments = label.arguments.iter().map(|argument| rewrite(argument, 0));
        let label = Label {
            name: label.name.clone(),
            arguments: arguments.collect::<Result<_, _>>()?,
        };
        Ok(Type::labelled(shape, Some(label)))
    }

    /// Calls `visit` on each occurrence of a variable that no binder binds.
    pub(crate) fn visit_variables(&self, visit: &mut impl FnMut(&VariableKind)) {
        let contents = self.contents();
        if !(contents.rigids || contents.unknowns || contents.parameters) {
            return;
        }
        match self.as_variable() {
            Some(variable) => visit(variable),
            None => deep(|| {
                let children = self.shape().children();
                children.for_each(|child| child.visit_variables(visit));
            }),
        }
    }
}
