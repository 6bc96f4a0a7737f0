//! Walks over trees.

use std::collections::BTreeSet;

use itertools::chain;

use crate::{Bindings, Expr, ExprKind, Handler, Name, Pattern, PatternKind, UnaryOp, deep};
use crate::{TypeExpr, TypeKind};

impl Expr {
    /// Its direct subexpressions, in the order of the tree's fields.
    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match self.kind() {
            Var(_) | Literal(_) | Pick | Yield | Hole => Vec::new(),
            Annotated(only, _)
            | Alias(_, only)
            | Fun(_, _, only)
            | TypeFun(_, only)
            | Unary(_, only)
            | Pack(_, only)
            | TypeApply(only, _) => vec![only],
            Pair(first, second)
            | Let(_, first, second)
            | Unpack(_, _, first, second)
            | Seq(first, second)
            | Binary(_, first, second)
            | Apply(first, second) => vec![first, second],
            List(items) => items.iter().collect(),
            Match(scrutinee, arms) => chain([scrutinee], arms.iter().map(|(_, arm)| arm)).collect(),
            Try(body, handler) => vec![body, &handler.on_effect, &handler.on_return],
            If(condition, yes, no) => [condition, yes].into_iter().chain(no).collect(),
        }
    }

    /// The variables that it binds in its child of this index.
    pub fn bound_in_child(&self, index: usize) -> Vec<Name> {
        match (self.kind(), index) {
            (ExprKind::Let(pattern, ..) | ExprKind::Unpack(_, pattern, ..), 1) => {
                pattern.variables()
            }
            (ExprKind::Fun(name, parameter, _), _) => {
                name.iter().cloned().chain(parameter.variables()).collect()
            }
            (ExprKind::Match(_, arms), 1..) => arms[index - 1].0.variables(),
            (ExprKind::Try(_, handler), 1) => {
                [handler.effect.variables(), handler.continuation.variables()].concat()
            }
            (ExprKind::Try(_, handler), 2) => handler.result.variables(),
            _ => Vec::new(),
        }
    }

    /// The variables that are bound anywhere inside it.
    pub fn bound_variables(&self) -> impl Iterator<Item = Name> {
        self.descendants().flat_map(|expr| {
            (0..expr.children().len()).flat_map(|index| expr.bound_in_child(index))
        })
    }

    /// The same node and span, with each child replaced, in the order of [`Expr::children`].
    pub fn map_children(&self, mut replace: impl FnMut(&Expr) -> Expr) -> Expr {
        use ExprKind::*;
        let mut map = |child: &Expr| deep(|| replace(child));
        let kind = match self.kind() {
            Var(_) | Literal(_) | Pick | Yield | Hole => return self.clone(),
            Pair(first, second) => Pair(map(first), map(second)),
            List(items) => List(items.iter().map(map).collect()),
            Annotated(inner, ty) => Annotated(map(inner), ty.clone()),
            Let(pattern, value, body) => Let(pattern.clone(), map(value), map(body)),
            Alias(alias, body) => Alias(alias.clone(), map(body)),
            Unpack(name, pattern, value, body) => {
                Unpack(name.clone(), pattern.clone(), map(value), map(body))
            }
            Fun(name, parameter, body) => Fun(name.clone(), parameter.clone(), map(body)),
            TypeFun(name, body) => TypeFun(name.clone(), map(body)),
            Match(scrutinee, arms) => Match(
                map(scrutinee),
                arms.iter()
                    .map(|(pattern, arm)| (pattern.clone(), map(arm)))
                    .collect(),
            ),
            Try(body, handler) => Try(
                map(body),
                Handler {
                    on_effect: map(&handler.on_effect),
                    on_return: map(&handler.on_return),
                    ..handler.clone()
                },
            ),
            Seq(first, second) => Seq(map(first), map(second)),
            If(condition, yes, no) => If(map(condition), map(yes), no.as_ref().map(map)),
            Binary(operator, left, right) => Binary(*operator, map(left), map(right)),
            Unary(operator, inner) => Unary(*operator, map(inner)),
            Pack(hidden, inner) => Pack(hidden.clone(), map(inner)),
            Apply(function, argument) => Apply(map(function), map(argument)),
            TypeApply(function, ty) => TypeApply(map(function), ty.clone()),
        };
        Expr::new(kind, self.span())
    }

    /// This expression and all inside it, each before its children.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        preorder(self, Expr::children)
    }

    /// The number of expression nodes.
    pub fn size(&self) -> usize {
        self.descendants().count()
    }

    /// The names that it uses and does not bind, built-in functions included.
    pub fn free_variables(&self) -> BTreeSet<Name> {
        let mut free = BTreeSet::new();
        self.collect_free(&mut Bindings::default(), &mut free);
        free
    }

    fn collect_free(&self, bound: &mut Bindings<()>, free: &mut BTreeSet<Name>) {
        if let ExprKind::Var(name) = self.kind()
            && bound.get(name).is_none()
        {
            free.insert(name.clone());
        }
        for (index, child) in self.children().into_iter().enumerate() {
            let depth = bound.depth();
            for name in self.bound_in_child(index) {
                bound.bind(&name, ());
            }
            deep(|| child.collect_free(bound, free));
            bound.truncate(depth);
        }
    }

    /// Whether its form shows that evaluating it does nothing and always ends.
    pub fn is_value(&self) -> bool {
        use ExprKind::*;
        match self.kind() {
            Var(_) | Literal(_) | Fun(..) | TypeFun(..) => true,
            Pair(..) | List(_) | Annotated(..) | Pack(..) | Unary(UnaryOp::Fold, _) => {
                deep(|| self.children().into_iter().all(Expr::is_value))
            }
            Apply(function, argument) => {
                matches!(function.kind(), Var(name) if matches!(&**name, "inl" | "inr" | "Some"))
                    && deep(|| argument.is_value())
            }
            _ => false,
        }
    }

    /// The function and the arguments of `f a b …`. What is no application has no arguments.
    pub fn spine(&self) -> (&Expr, Vec<&Expr>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let ExprKind::Apply(function, argument) = head.kind() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }
}

impl TypeExpr {
    /// This type and all inside it.
    pub fn descendants(&self) -> impl Iterator<Item = &TypeExpr> {
        use TypeKind::*;
        preorder(self, |ty| match ty.kind() {
            Inferred => Vec::new(),
            Named(_, arguments) => arguments.iter().collect(),
            Product(left, right) | Sum(left, right) | Arrow(left, right) => vec![left, right],
            Forall(_, body) | Exists(_, body) | Mu(_, body) => vec![body],
        })
    }
}

/// The nodes of a tree, each before its children.
fn preorder<T>(root: &T, children: impl Fn(&T) -> Vec<&T>) -> impl Iterator<Item = &T> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(children(next).into_iter().rev());
        Some(next)
    })
}

impl Pattern {
    /// This pattern and all inside it, from left to right.
    pub fn descendants(&self) -> impl Iterator<Item = &Pattern> {
        preorder(self, Pattern::children)
    }

    /// Its direct subpatterns, from left to right.
    pub fn children(&self) -> Vec<&Pattern> {
        use PatternKind::*;
        match self.kind() {
            Wildcard | Var(_) | Literal(_) => Vec::new(),
            Inl(only) | Inr(only) | Some(only) | Annotated(only, _) => vec![only],
            Pair(first, second) | Cons(first, second) => vec![first, second],
            List(items) => items.iter().collect(),
        }
    }

    /// The names that it binds, from left to right.
    pub fn variables(&self) -> Vec<Name> {
        let names = self.descendants().filter_map(|part| match part.kind() {
            PatternKind::Var(name) => Some(name.clone()),
            _ => None,
        });
        names.collect()
    }

    /// The pattern under its annotations.
    pub fn unannotated(&self) -> &Pattern {
        let mut pattern = self;
        while let PatternKind::Annotated(inner, _) = pattern.kind() {
            pattern = inner;
        }
        pattern
    }

    pub(crate) fn is_name(&self) -> bool {
        matches!(self.unannotated().kind(), PatternKind::Var(_))
    }
}
