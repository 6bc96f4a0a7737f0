//! The typing rules of patterns and literals.

use ficus_syntax::{Diagnostic, Literal, Name, Pattern, PatternKind, Span, deep};
use rustc_hash::FxHashSet;

use crate::checker::{Checked, Checker};
use crate::coverage::uncovered;
use crate::errors::untyped;
use crate::substitution::Scheme;
use crate::types::Type;

/// The variables of a pattern, in order.
pub(crate) type Bound = Vec<(Name, Scheme)>;

impl Checker<'_> {
    pub(crate) fn pattern(&mut self, pattern: &Pattern, ty: &Type) -> Checked<Bound> {
        let mut bound = Bound::new();
        self.collect(pattern, ty, &mut bound)?;
        let mut seen = FxHashSet::default();
        if bound.len() > 1
            && let Some((name, _)) = bound.iter().find(|(name, _)| !seen.insert(name))
        {
            let message = format!("this pattern binds `{name}` twice");
            return Err(pattern.span().error(message));
        }
        Ok(bound)
    }

    /// A pattern that stands alone, and so must fit every value.
    pub(crate) fn irrefutable(&mut self, pattern: &Pattern, ty: &Type) -> Checked<Bound> {
        let bound = self.pattern(pattern, ty)?;
        self.exhaustive([pattern].into_iter(), pattern.span())?;
        Ok(bound)
    }

    pub(crate) fn exhaustive<'p>(
        &mut self,
        patterns: impl Iterator<Item = &'p Pattern> + Clone,
        span: Span,
    ) -> Checked {
        match uncovered(patterns, &mut self.solver) {
            Ok(None) => Ok(()),
            Ok(Some(example)) => Err(Diagnostic::new("the patterns are not exhaustive")
                .at(span, format!("no pattern fits `{example}`"))
                .hint("use a `match` with an arm for it; `diverge ()` has every type")),
            Err(_) => Err(span
                .error("these patterns are too intricate to check")
                .hint("end with an arm `_`, or split the `match`")),
        }
    }

    pub(crate) fn literal(&mut self, literal: &Literal, span: Span) -> Checked<Type> {
        match literal {
            Literal::Unit => Ok(Type::unit()),
            Literal::Bool(_) => Ok(Type::bool()),
            Literal::Int(_) => Ok(Type::int()),
            Literal::None => Ok(Type::option(self.solver.fresh())),
            Literal::Tag(name) => Err(untyped(&format!("the tag `#{name}`"), span)),
        }
    }

    fn collect(&mut self, pattern: &Pattern, ty: &Type, bound: &mut Bound) -> Checked {
        let span = pattern.span();
        self.solver.refuel();
        deep(|| match pattern.kind() {
            PatternKind::Wildcard => Ok(()),
            PatternKind::Var(name) => {
                bound.push((name.clone(), ty.clone().into()));
                Ok(())
            }
            PatternKind::Literal(literal) => {
                let found = self.literal(literal, span)?;
                self.expect(span, ty, &found)
            }
            PatternKind::Pair(first, second) => {
                let (left, right) = self.as_product(span, ty)?;
                self.collect(first, &left, bound)?;
                self.collect(second, &right, bound)
            }
            PatternKind::Inl(inner) => {
                let (left, _) = self.as_sum(span, ty)?;
                self.collect(inner, &left, bound)
            }
            PatternKind::Inr(inner) => {
                let (_, right) = self.as_sum(span, ty)?;
                self.collect(inner, &right, bound)
            }
            PatternKind::Some(inner) => {
                let content = self.solver.fresh();
                self.expect(span, ty, &Type::option(content.clone()))?;
                self.collect(inner, &content, bound)
            }
            PatternKind::List(items) => {
                let element = self.as_list(span, ty)?;
                let mut items = items.iter();
                items.try_for_each(|item| self.collect(item, &element, bound))
            }
            PatternKind::Cons(head, tail) => {
                let element = self.as_list(span, ty)?;
                self.collect(head, &element, bound)?;
                self.collect(tail, ty, bound)
            }
            PatternKind::Annotated(inner, written) => {
                let found = self.resolve(written)?;
                self.expect(span, ty, &found)?;
                self.collect(inner, &found, bound)
            }
        })
    }
}
