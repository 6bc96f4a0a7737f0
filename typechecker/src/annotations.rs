//! From written types to types.

use ficus_syntax::{Alias, Diagnostic, Name, Span, TypeExpr, TypeKind, deep};
use itertools::Itertools;

use crate::checker::{Checked, Checker};
use crate::errors::{too_large, unbound};
use crate::scope::TypeDefinition;
use crate::substitution::Scheme;
use crate::types::{Label, Shape, Type, VariableKind};
use crate::written::BUILT_IN_NAMES;

impl Checker<'_> {
    pub(crate) fn resolve(&mut self, written: &TypeExpr) -> Checked<Type> {
        let span = written.span();
        self.solver.refuel();
        let mut quantified = |name, body| self.binder(name, span, |this| this.resolve(body));
        let ty = match written.kind() {
            TypeKind::Forall(name, body) => Shape::Forall(deep(|| quantified(name, body))?).into(),
            TypeKind::Exists(name, body) => Shape::Exists(deep(|| quantified(name, body))?).into(),
            TypeKind::Mu(name, body) => Shape::Mu(deep(|| quantified(name, body))?).into(),
            TypeKind::Inferred => self.solver.fresh(),
            TypeKind::Named(name, arguments) => deep(|| self.named(name, arguments, span))?,
            TypeKind::Product(left, right) => self.both(Type::product, left, right)?,
            TypeKind::Sum(left, right) => self.both(Type::sum, left, right)?,
            TypeKind::Arrow(left, right) => self.both(Type::arrow, left, right)?,
        };
        if ty.size() > Type::MAX_SIZE {
            return Err(too_large(span));
        }
        Ok(ty)
    }

    pub(crate) fn define(&mut self, alias: &Alias) -> Checked<TypeDefinition> {
        let scheme = self.parameterised(&alias.parameters, &alias.body)?;
        let mut used = vec![false; scheme.parameters];
        if scheme.parameters > 0 {
            scheme.body.visit_variables(&mut |variable| {
                if let VariableKind::Parameter(index) = variable {
                    used[*index as usize] = true;
                }
            });
        }
        let shown = !used.contains(&false);
        Ok(TypeDefinition { scheme, shown })
    }

    /// The type of a stack's operation: every name that means nothing else is a parameter.
    pub(crate) fn declared(&mut self, written: &TypeExpr) -> Checked<Scheme> {
        let is_defined =
            |name: &str| self.type_named(name).is_some() || BUILT_IN_NAMES.contains(&name);
        // A binder shadows the parameter of its name, which is then merely unused.
        let names = written.descendants().filter_map(|part| match part.kind() {
            TypeKind::Named(name, arguments) if arguments.is_empty() && !is_defined(name) => {
                Some(name.clone())
            }
            _ => None,
        });
        self.parameterised(&names.sorted().dedup().collect_vec(), written)
    }

    fn parameterised(&mut self, names: &[Name], body: &TypeExpr) -> Checked<Scheme> {
        let depth = self.types.depth();
        for (index, name) in (0..).zip(names) {
            let parameter = Type::from(VariableKind::Parameter(index));
            self.types.bind(name, parameter.into());
        }
        let body = self.resolve(body)?;
        self.types.truncate(depth);
        let parameters = names.len();
        Ok(Scheme { parameters, body })
    }

    fn both(
        &mut self,
        form: fn(Type, Type) -> Type,
        left: &TypeExpr,
        right: &TypeExpr,
    ) -> Checked<Type> {
        deep(|| Ok(form(self.resolve(left)?, self.resolve(right)?)))
    }

    fn type_named(&self, name: &str) -> Option<&TypeDefinition> {
        self.types.get(name).or(self.scope.aliases.get(name))
    }

    fn named(&mut self, name: &Name, arguments: &[TypeExpr], span: Span) -> Checked<Type> {
        let arguments = arguments.iter().map(|argument| self.resolve(argument));
        let arguments = arguments.collect::<Checked<Vec<_>>>()?;
        let wrong_count = |wanted: usize| {
            let (given, plural) = (arguments.len(), if wanted == 1 { "" } else { "s" });
            let message = format!("the type `{name}` takes {wanted} argument{plural}, not {given}");
            Err(span.error(message))
        };
        if let Some(TypeDefinition { scheme, shown }) = self.type_named(name).cloned() {
            if scheme.parameters != arguments.len() {
                return wrong_count(scheme.parameters);
            }
            let ty = match scheme.parameters {
                0 => scheme.body,
                _ => self.admit(scheme.apply(&arguments), span)?,
            };
            let name = name.clone();
            return Ok(match shown {
                true => Type::labelled(ty.shape().clone(), Some(Label { name, arguments })),
                false => ty,
            });
        }
        match (&**name, &arguments[..]) {
            ("unit", []) => Ok(Type::unit()),
            ("bool", []) => Ok(Type::bool()),
            ("int", []) => Ok(Type::int()),
            ("ref", [content]) => Ok(Type::reference(content.clone())),
            ("option", [content]) => Ok(Type::option(content.clone())),
            ("list", [element]) => Ok(Type::list(element.clone())),
            ("unit" | "bool" | "int", _) => wrong_count(0),
            ("ref" | "option" | "list", _) => wrong_count(1),
            _ => Err(self.unbound_type(name, span)),
        }
    }

    fn unbound_type(&self, name: &str, span: Span) -> Diagnostic {
        let aliases = self.scope.aliases.keys().map(|name| &**name);
        let in_scope = self.types.names().chain(aliases).chain(BUILT_IN_NAMES);
        let error = unbound("type", name, span, in_scope);
        match error.hint {
            Some(_) => error,
            None => error.hint(
                "`forall`, `exists`, `mu`, `tfun` and `unpack` bind type variables, `type` defines \
                 an alias, which cannot be recursive, and `_` leaves a type to be inferred",
            ),
        }
    }
}
