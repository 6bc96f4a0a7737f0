//! Typechecks and compiles two terms into a [`Claim`].

use ficus_generators::{Direction, Problem};
use ficus_machine::{Stack, Subject};
use ficus_readers::{heaplang, language_of};
use ficus_syntax::{Audience, Definition, Diagnostic, Expr, ExprKind, Sources, TypeExpr, build};
use ficus_typechecker::{Scope, Type, check, infer, infer_common, resolve};

use super::claim::{Claim, Provable, Sides};
use crate::error::{Locate, Result};

/// Two terms that are read but not yet checked.
pub(crate) struct ParsedClaim {
    pub names: Sides<String>,
    pub terms: Sides<Expr>,
    pub stacks: Sides<Stack>,
    pub ty: Option<TypeExpr>,
    pub directions: Vec<Direction>,
    pub unchecked: bool,
    pub strict: bool,
}

impl ParsedClaim {
    /// `sources` holds the text that the terms were read from.
    pub fn check(self, sources: &Sources) -> Result<Claim> {
        self.into_claim(sources).within(sources)
    }

    fn into_claim(self, sources: &Sources) -> Result<Claim, Diagnostic> {
        let ParsedClaim { terms, stacks, .. } = &self;
        let scopes = stacks.try_map(|stack| Scope::of_stack(stack.module(), Audience::Terms))?;
        let imported = terms.map(|term| untyped_language(term, sources));
        if let (None, Some(language)) = (&self.ty, imported.left.or(imported.right)) {
            let message = format!("{language} has no types, so the type cannot be inferred");
            return Err(Diagnostic::new(message).hint("give the type of the interface with --type"));
        }
        let (ty, assumed) = self.common_type(&scopes.left)?;
        let mut well_typed = true;
        for (term, scope, imported) in [
            (&terms.left, &scopes.left, imported.left),
            (&terms.right, &scopes.right, imported.right),
        ] {
            // A HeapLang term on the command line may use nothing of its file.
            let is_heaplang = |part: &Expr| heaplang::is_source(sources.name(part.span().file));
            let is_checked =
                !self.unchecked && imported.is_none() && !term.descendants().any(is_heaplang);
            match check(term, &ty, scope) {
                Err(diagnostic) if is_checked => return Err(diagnostic),
                typed => well_typed &= typed.is_ok(),
            }
        }
        same_context_operations(stacks)?;
        let problem = Problem {
            left: Subject::new(&stacks.left, &terms.left)?,
            right: Subject::new(&stacks.right, &terms.right)?,
            ty,
            directions: self.directions.clone(),
            scope: Scope::of_stack(stacks.left.module(), Audience::Contexts)?,
        };
        Ok(Claim {
            problem,
            sources: sources.clone(),
            names: self.names,
            well_typed,
            strict: self.strict,
            assumed,
            remarks: Vec::new(),
            warnings: Vec::new(),
            interface: None,
            ocaml: None,
            exact: None,
            provable: Provable::AsTheyAre,
            law: None,
        })
    }

    /// The type to compare the terms at, and what inference assumed to find it.
    fn common_type(&self, scope: &Scope) -> Result<(Type, Option<String>), Diagnostic> {
        let Sides { left, right } = &self.terms;
        let inferred = match &self.ty {
            None => infer_common(left, right, scope),
            Some(written) => {
                if let Ok(ty) = resolve(written, scope) {
                    return Ok((ty, None));
                }
                // The type may use the terms' own aliases, and `_`.
                let scope = with_aliases(with_aliases(scope.clone(), right), left);
                if let Ok(ty) = resolve(written, &scope) {
                    return Ok((ty, None));
                }
                infer_common(
                    &build::annotated(left.clone(), written.clone()),
                    right,
                    &scope,
                )
            }
        };
        match inferred {
            Ok(inferred) => Ok((inferred.ty.clone(), inferred.assumption())),
            Err(diagnostic) if self.unchecked && self.ty.is_none() => {
                Err(diagnostic.hint("the type of unchecked terms cannot be inferred: give --type"))
            }
            Err(diagnostic) => match (&self.ty, self.terms.try_map(|term| infer(term, scope))) {
                (None, Ok(own)) => {
                    let Sides { left, right } =
                        own.map(|own| own.general.clone().unwrap_or_else(|| own.ty.to_string()));
                    Err(diagnostic.hint(format!(
                        "both terms must have one type, but the left has `{left}` and the right `{right}`"
                    )))
                }
                _ => Err(diagnostic),
            },
        }
    }
}

/// The language of a part of the term that has no types to check, such as HeapLang.
fn untyped_language(term: &Expr, sources: &Sources) -> Option<&'static str> {
    let files = term.descendants().map(|expr| expr.span().file);
    let mut languages = files.filter_map(|file| language_of(sources.name(file)));
    Some(languages.find(|language| !language.is_typed)?.name)
}

/// The scope, with the aliases that a term defines at its top.
fn with_aliases(mut scope: Scope, mut term: &Expr) -> Scope {
    loop {
        term = match term.kind() {
            ExprKind::Let(_, _, rest) | ExprKind::Fun(_, _, rest) => rest,
            ExprKind::Alias(alias, rest) => match scope.clone().with_alias(alias) {
                Ok(wider) => {
                    scope = wider;
                    rest
                }
                Err(_) => return scope,
            },
            _ => return scope,
        };
    }
}

/// One context runs under both stacks, so the right one must offer it what the left one does.
fn same_context_operations(stacks: &Sides<Stack>) -> Result<(), Diagnostic> {
    let scopes = stacks.try_map(|stack| Scope::of_stack(stack.module(), Audience::Contexts))?;
    let mut wanted = scopes.left.values();
    let missing = wanted.find(|left| scopes.right.values().all(|right| right != *left));
    let definitions = stacks.left.module().definitions.iter();
    let declared = definitions
        .rev()
        .find_map(|definition| match (definition, missing?) {
            (Definition::Operation(op), (name, _))
                if op.name == *name && op.audience != Audience::Terms =>
            {
                Some(op)
            }
            _ => None,
        });
    match declared {
        None => Ok(()),
        Some(missing) => Err(Diagnostic::new(format!(
            "contexts may use `{}` under {}, but {} has no such operation of that type",
            missing.name,
            stacks.left.name(),
            stacks.right.name()
        ))
        .at(missing.ty.span(), "declared here")
        .hint("both stacks must offer contexts the same operations")),
    }
}
