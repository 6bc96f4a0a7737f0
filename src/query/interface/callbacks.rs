//! Has a search give only pure callbacks, with no change to the search.
//!
//! Each type of callback becomes an abstract type, and the term comes paired with a few pure
//! functions of it. They are then all that a client can give. Types are erased, so the term needs
//! no adapter, and a client is written back by defining those functions in it.

use ficus_syntax::build::{self, bind, let_, pair, tuple, var};
use ficus_syntax::{Diagnostic, Expr, ExprKind, Name, Pattern, PatternKind};
use ficus_syntax::{TypeExpr, TypeKind, deep};
use ficus_typechecker::{Binder, Scope, Shape, Type};

use super::Interface;
use super::layout::{holds_function, is_function};
use super::pure_functions::{functions, ordered_type, orders};

/// The callbacks of an interface.
#[derive(Clone)]
pub(crate) struct Callbacks {
    families: Vec<Family>,
    /// The interface's type, with the families' abstract types in it.
    ty: Type,
    /// Whether some callback is polymorphic. Every `forall` is then taken at `int`.
    is_at_int: bool,
}

#[derive(Clone)]
struct Family {
    /// Of the abstract type.
    name: Name,
    ty: Type,
    is_order: bool,
    members: Vec<Expr>,
}

impl Callbacks {
    /// Fails if an operation takes a callback that cannot be pure.
    pub fn of(interface: &Interface) -> Result<Callbacks, Diagnostic> {
        let (plan, layout) = (&interface.plan, &interface.layout);
        let (mut families, mut is_at_int) = (Vec::<Family>::new(), false);
        let mut refused = None;
        let mut name_of = |callback: &Type| {
            let at_int = |ty: Type, name: &Name| Binder::new(&**name, &ty).open(&Type::int());
            let ty = layout.universals.iter().fold(callback.clone(), at_int);
            let is_order = ordered_type(callback).is_some();
            is_at_int |= ty != *callback;
            let mut known = families.iter();
            if let Some(family) = known.find(|it| it.ty == ty && it.is_order == is_order) {
                return Type::variable(family.name.clone());
            }
            let members = match ordered_type(&ty) {
                Some(ordered) if is_order => orders(ordered),
                _ if is_function(&ty) => functions(&ty),
                _ => Vec::new(),
            };
            if members.is_empty() {
                refused = Some((callback.clone(), is_order));
            }
            let name = Name::from(format!("callback{}", families.len() + 1));
            families.push(Family {
                name: name.clone(),
                ty,
                is_order,
                members,
            });
            Type::variable(name)
        };
        let mut change = |parameter: &Type| replace_callbacks(parameter, &mut name_of);
        let types = [false, true].map(|at_int| plan.retyped(&layout.root, &mut change, at_int));
        if let Some((ty, is_order)) = refused {
            let kind = if is_order {
                "total order"
            } else {
                "pure value"
            };
            let message =
                format!("an operation takes a `{ty}`, and no {kind} of that type can be written");
            return Err(Diagnostic::new(message)
                .hint("leave it out with --except, or compare the term with a specification"));
        }
        Ok(Callbacks {
            families,
            ty: types[usize::from(is_at_int)].clone(),
            is_at_int,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.families.is_empty()
    }

    /// The term that the search is given.
    pub fn beside(&self, term: Expr) -> Expr {
        let named = self.members().map(|(family, member)| {
            let name = if family.is_order {
                "compare"
            } else {
                "callback"
            };
            let_(bind(name), member.clone(), var(name))
        });
        if self.is_empty() {
            return term;
        }
        pair(tuple(named), term)
    }

    /// Its type.
    pub fn search_type(&self) -> Type {
        let members = self.members();
        let members = members.map(|(family, _)| Type::variable(family.name.clone()));
        match members.reduce(Type::product) {
            Some(members) => Type::product(members, self.ty.clone()),
            None => self.ty.clone(),
        }
    }

    /// The scope of its clients.
    pub fn search_scope(&self, scope: &Scope) -> Scope {
        let names = self.families.iter().map(|family| family.name.clone());
        names.fold(scope.clone(), Scope::with_abstract_type)
    }

    /// A client of that term, as a client of the interface.
    pub fn write_back(&self, client: &Expr) -> Expr {
        if self.is_empty() {
            return client.clone();
        }
        let members = tuple(self.members().map(|(_, member)| member.clone()));
        with_members(&self.without_abstract_types(client), &members)
    }

    /// The orders that the search gives.
    pub(super) fn orders(&self) -> impl Iterator<Item = &Expr> {
        let orders = self.members().filter(|(family, _)| family.is_order);
        orders.map(|(_, order)| order)
    }

    fn members(&self) -> impl Iterator<Item = (&Family, &Expr)> {
        let families = self.families.iter();
        families.flat_map(|family| family.members.iter().map(move |member| (family, member)))
    }

    fn without_abstract_types(&self, expr: &Expr) -> Expr {
        let mut kind = (expr.map_children(|child| self.without_abstract_types(child)))
            .kind()
            .clone();
        match &mut kind {
            ExprKind::TypeApply(_, ty) if self.is_at_int => *ty = build::named_type("int", []),
            ExprKind::Annotated(_, ty) | ExprKind::TypeApply(_, ty) => *ty = self.written(ty),
            ExprKind::Let(pattern, ..) | ExprKind::Fun(_, pattern, _) => {
                if let PatternKind::Annotated(inner, ty) = pattern.kind() {
                    *pattern = PatternKind::Annotated(inner.clone(), self.written(ty)).into();
                }
            }
            _ => {}
        }
        kind.into()
    }

    /// A written type, with `_` for each family.
    fn written(&self, ty: &TypeExpr) -> TypeExpr {
        use TypeKind::*;
        let mut kind = ty.kind().clone();
        let parts = match &mut kind {
            Named(name, _) if self.families.iter().any(|family| family.name == *name) => {
                return Inferred.into();
            }
            Inferred => Vec::new(),
            Named(_, arguments) => arguments.iter_mut().collect(),
            Product(one, other) | Sum(one, other) | Arrow(one, other) => vec![one, other],
            Forall(_, body) | Exists(_, body) | Mu(_, body) => vec![body],
        };
        for part in parts {
            *part = deep(|| self.written(part));
        }
        kind.into()
    }
}

/// A parameter's type, with `replace` applied to each function in it, and to each cell or package
/// that holds one.
pub(super) fn replace_callbacks(ty: &Type, replace: &mut impl FnMut(&Type) -> Type) -> Type {
    let mut inner = |part: &Type| deep(|| replace_callbacks(part, replace));
    match ty.shape() {
        _ if !holds_function(ty) => ty.clone(),
        Shape::Product(first, second) => Type::product(inner(first), inner(second)),
        Shape::Sum(left, right) => Type::sum(inner(left), inner(right)),
        Shape::Mu(_) if let Some(element) = ty.list_element() => Type::list(inner(element)),
        _ => replace(ty),
    }
}

/// Pairs the hole with the members. Where the client takes that pair apart, each member that it
/// names gets a `let` instead.
fn with_members(client: &Expr, members: &Expr) -> Expr {
    let is_hole = |expr: &Expr| matches!(expr.kind(), ExprKind::Hole);
    match client.kind() {
        ExprKind::Hole => pair(members.clone(), client.clone()),
        ExprKind::Let(pattern, value, body)
            if is_hole(value)
                && let PatternKind::Pair(first, second) = pattern.unannotated().kind() =>
        {
            let rest = let_(second.clone(), value.clone(), body.clone());
            define(first, members, rest)
        }
        _ => client.map_children(|child| with_members(child, members)),
    }
}

fn define(pattern: &Pattern, value: &Expr, rest: Expr) -> Expr {
    match (pattern.kind(), value.kind()) {
        (PatternKind::Wildcard, _) => rest,
        (PatternKind::Pair(first, second), ExprKind::Pair(one, other)) => {
            define(first, one, define(second, other, rest))
        }
        _ => let_(pattern.clone(), value.clone(), rest),
    }
}
