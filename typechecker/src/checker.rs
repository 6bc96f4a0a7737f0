//! The state of one check, and the steps that every rule uses.

use derive_new::new;
use ficus_syntax::{Bindings, Diagnostic, Name, Span};
use rustc_hash::FxHashMap;

use crate::errors::too_large;
use crate::scope::{Scope, TypeDefinition};
use crate::solver::Solver;
use crate::substitution::Scheme;
use crate::types::{Binder, Level, Shape, Type, VariableKind};

pub(crate) type Checked<T = ()> = Result<T, Diagnostic>;

/// The typing rules that a context must keep to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    /// The paper's: `cas` only on `unit`, `bool`, `int` and references, and no `xchg`.
    Paper,
    /// Every typed form of the language.
    Any,
}

#[derive(new)]
pub(crate) struct Checker<'a> {
    pub(crate) scope: &'a Scope,
    #[new(value = "Solver::new()")]
    pub(crate) solver: Solver,
    #[new(default)]
    pub(crate) values: Bindings<Scheme>,
    #[new(default)]
    pub(crate) types: Bindings<TypeDefinition>,
    #[new(value = "Rules::Any")]
    pub(crate) rules: Rules,
    /// The type of `hole`, when a context is checked.
    #[new(default)]
    pub(crate) hole: Option<Type>,
    #[new(default)]
    pub(crate) hole_seen_at: Option<Span>,
    /// When present, collects the type of each part.
    #[new(default)]
    pub(crate) parts: Option<FxHashMap<Span, Type>>,
}

impl<'a> Checker<'a> {
    /// Demands that what stands at `span`, of type `found`, has the expected type.
    pub(crate) fn expect(&mut self, span: Span, expected: &Type, found: &Type) -> Checked {
        let outcome = self.solver.unify(expected, found);
        outcome.map_err(|conflict| self.solver.explain(conflict, span, expected, found))
    }

    pub(crate) fn as_product(&mut self, span: Span, ty: &Type) -> Checked<(Type, Type)> {
        match self.solver.head(ty).shape() {
            Shape::Product(first, second) => Ok((first.clone(), second.clone())),
            _ => self.split(span, ty, Type::product),
        }
    }

    pub(crate) fn as_sum(&mut self, span: Span, ty: &Type) -> Checked<(Type, Type)> {
        match self.solver.head(ty).shape() {
            Shape::Sum(left, right) => Ok((left.clone(), right.clone())),
            _ => self.split(span, ty, Type::sum),
        }
    }

    pub(crate) fn as_arrow(&mut self, span: Span, ty: &Type) -> Checked<(Type, Type)> {
        match self.solver.head(ty).shape() {
            Shape::Arrow(parameter, result) => Ok((parameter.clone(), result.clone())),
            _ => self.split(span, ty, Type::arrow),
        }
    }

    pub(crate) fn as_list(&mut self, span: Span, ty: &Type) -> Checked<Type> {
        match self.solver.head(ty).list_element() {
            Some(element) => Ok(element.clone()),
            None => Ok(self.split(span, ty, |element, _| Type::list(element))?.0),
        }
    }

    fn split(
        &mut self,
        span: Span,
        ty: &Type,
        form: fn(Type, Type) -> Type,
    ) -> Checked<(Type, Type)> {
        let (left, right) = (self.solver.fresh(), self.solver.fresh());
        self.expect(span, ty, &form(left.clone(), right.clone()))?;
        Ok((left, right))
    }

    pub(crate) fn solved(&mut self, ty: &Type, span: Span) -> Checked<Type> {
        self.solver.solved(ty).map_err(|_| too_large(span))
    }

    pub(crate) fn admit(&mut self, ty: Type, span: Span) -> Checked<Type> {
        self.solver.admit(ty).map_err(|_| too_large(span))
    }

    pub(crate) fn open(&mut self, binder: &Binder, argument: &Type, span: Span) -> Checked<Type> {
        self.admit(binder.open(argument), span)
    }

    /// Runs `inside` with a new rigid variable in scope, and gives its level as well.
    pub(crate) fn with_rigid<T>(
        &mut self,
        name: &Name,
        inside: impl FnOnce(&mut Self, &Type) -> Checked<T>,
    ) -> Checked<(T, Level)> {
        let introduced = self.solver.next_level();
        let variable = Type::from(VariableKind::Rigid(name.clone(), introduced));
        let depth = self.types.depth();
        self.types.bind(name, variable.clone().into());
        let result = inside(self, &variable)?;
        self.types.truncate(depth);
        Ok((result, introduced))
    }

    /// Binds a new variable in the type that `body` finds.
    pub(crate) fn binder(
        &mut self,
        name: &Name,
        span: Span,
        body: impl FnOnce(&mut Self) -> Checked<Type>,
    ) -> Checked<Binder> {
        let (body, introduced) = self.with_rigid(name, |checker, _| body(checker))?;
        let binder = self.solver.close(name, introduced, &body);
        binder.map_err(|_| too_large(span))
    }
}
