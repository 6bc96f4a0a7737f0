//! The questions that the typechecker answers.

use std::sync::Arc;

use ficus_syntax::{Alias, Audience, Definition, Diagnostic, Expr, Module, Name, Span, TypeExpr};

use crate::checker::{Checker, Rules};
use crate::scope::Scope;
use crate::solver::is_unknown;
use crate::types::Type;
use crate::written::Printer;

/// A type that was inferred.
#[derive(Clone, Debug)]
pub struct Inferred {
    /// The type, with `int` wherever any type would do.
    pub ty: Type,
    /// The type with those places left open, such as `'a -> 'a`, if there are any.
    pub general: Option<String>,
}

impl Inferred {
    /// What was assumed, if anything was, as a phrase for a report.
    pub fn assumption(&self) -> Option<String> {
        let general = self.general.as_ref()?;
        Some(format!("`int` for each type variable of `{general}`"))
    }
}

/// The type that `written` stands for. It may not hold `_`: to fill those in from terms, annotate
/// one of them with it and call [`infer_common`].
pub fn resolve(written: &TypeExpr, scope: &Scope) -> Result<Type, Diagnostic> {
    let ty = Checker::new(scope).resolve(written)?;
    refuse_unknowns(&ty, written.span())?;
    Ok(ty)
}

/// Checks that `term` has the type `ty`.
pub fn check(term: &Expr, ty: &Type, scope: &Scope) -> Result<(), Diagnostic> {
    Checker::new(scope).check(term, ty)
}

/// The type of `term`.
pub fn infer(term: &Expr, scope: &Scope) -> Result<Inferred, Diagnostic> {
    infer_in_order(term, None, scope)
}

/// The type that both terms have. Either may supply the annotation that the other needs.
pub fn infer_common(left: &Expr, right: &Expr, scope: &Scope) -> Result<Inferred, Diagnostic> {
    infer_in_order(left, Some(right), scope)
        .or_else(|error| infer_in_order(right, Some(left), scope).map_err(|_| error))
}

/// Checks that `context` has one `hole`, and has type `bool` when that has the type `hole`.
pub fn check_context(
    context: &Expr,
    hole: &Type,
    scope: &Scope,
    rules: Rules,
) -> Result<(), Diagnostic> {
    let mut checker = Checker::new(scope);
    checker.rules = rules;
    checker.hole = Some(hole.clone());
    checker.check(context, &Type::bool())?;
    checker.hole_seen_at.map(drop).ok_or_else(|| {
        context
            .span()
            .error("this context has no `hole`")
            .hint("write `hole` where the term under test goes")
    })
}

/// Checks the definitions of a library, and gives each name with its type as text. The operations
/// of a stack are taken at their declared types.
pub fn check_library(library: &Module, scope: &Scope) -> Result<Vec<(Name, String)>, Diagnostic> {
    let mut checker = Checker::new(scope);
    let mut defined = Vec::new();
    for definition in &library.definitions {
        let bound = match definition {
            Definition::Let(pattern, value) => checker.definition(pattern, value)?,
            Definition::Operation(operation) => {
                vec![(operation.name.clone(), checker.declared(&operation.ty)?)]
            }
            Definition::Alias(alias) => {
                let definition = checker.define(alias)?;
                checker.types.bind(&alias.name, definition);
                continue;
            }
        };
        for (name, scheme) in bound {
            defined.push((name.clone(), scheme.body.clone()));
            checker.values.bind(&name, scheme);
        }
    }
    let mut show = |ty: Type| checker.solver.show(&ty, &mut Printer::for_message());
    let shown = defined.into_iter().map(|(name, ty)| (name, show(ty)));
    Ok(shown.collect())
}

impl Scope {
    /// The aliases of a stack, and the operations that it declares for `audience`.
    pub fn of_stack(stack: &Module, audience: Audience) -> Result<Scope, Diagnostic> {
        let mut scope = Scope::default();
        for definition in &stack.definitions {
            match definition {
                Definition::Alias(alias) => scope = scope.with_alias(alias)?,
                Definition::Operation(operation) => {
                    let scheme = Checker::new(&scope).declared(&operation.ty)?;
                    refuse_unknowns(&scheme.body, operation.ty.span())?;
                    if [Audience::Everyone, audience].contains(&operation.audience) {
                        scope = scope.with_value(operation.name.clone(), scheme);
                    }
                }
                Definition::Let(..) => {}
            }
        }
        Ok(scope)
    }

    /// This scope, with one more alias.
    pub fn with_alias(mut self, alias: &Alias) -> Result<Scope, Diagnostic> {
        let definition = Checker::new(&self).define(alias)?;
        refuse_unknowns(&definition.scheme.body, alias.body.span())?;
        Arc::make_mut(&mut self.aliases).insert(alias.name.clone(), definition);
        Ok(self)
    }
}

fn infer_in_order(
    first: &Expr,
    then: Option<&Expr>,
    scope: &Scope,
) -> Result<Inferred, Diagnostic> {
    let mut checker = Checker::new(scope);
    let ty = checker.infer(first)?;
    if let Some(second) = then {
        checker.check(second, &ty)?;
    }
    let open = checker.solved(&ty, first.span())?;
    // `int` is in every class, and has the most values to tell terms apart with.
    let ty = open.replace(0, &mut |ty, _| match is_unknown(ty) {
        true => Some(Type::int()),
        false => (!ty.contents().unknowns).then(|| ty.clone()),
    });
    let general = (open.contents().unknowns).then(|| Printer::for_message().line(&open));
    Ok(Inferred { ty, general })
}

fn refuse_unknowns(ty: &Type, span: Span) -> Result<(), Diagnostic> {
    if !ty.contents().unknowns {
        return Ok(());
    }
    Err(span
        .error("nothing here tells what `_` stands for")
        .hint("write the type out in full"))
}
