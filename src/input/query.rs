//! What a user asks, and how it becomes a [`Claim`].

use std::path::PathBuf;

use ficus_generators::{Direction, Problem};
use ficus_machine::{Stack, Subject};
use ficus_syntax::heaplang::Host;
use ficus_syntax::{
    Audience, Definition, Diagnostic, Expr, ExprKind, Pattern, PatternKind, TypeExpr, TypeKind,
    build,
};
use ficus_typechecker::{Scope, Type, check, infer, infer_common, resolve};

use crate::error::{Error, Locate, Result};
use crate::input::rocq::{self, LoadPath};
use crate::input::{Input, Reader};
use crate::query::{Claim, Sides};

/// The stack that terms run under when none is named: the paper's H_CONC.
pub(crate) const DEFAULT_STACK: &str = "conc";

/// The question whether a left term refines a right one.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) terms: Terms,
    pub(crate) ty: Option<Input>,
    pub(crate) both_ways: bool,
    /// Free variables, each as `name : type`.
    pub(crate) env: Vec<Input>,
    pub(crate) handlers: String,
    pub(crate) right_handlers: Option<String>,
    pub(crate) unchecked: bool,
    /// The folder that stack files, and the imports of terms given as text, are relative to.
    pub(crate) base: PathBuf,
    pub(crate) load_path: LoadPath,
}

/// Where the two terms come from.
#[derive(Clone, Debug)]
pub(crate) enum Terms {
    Apart(Sides<Input>),
    /// One file in Hobbit's format.
    Bils(Input),
}

/// Two terms that are read but not yet checked.
pub(crate) struct Draft {
    pub names: Sides<String>,
    pub terms: Sides<Expr>,
    pub stacks: Sides<Stack>,
    pub ty: Option<TypeExpr>,
    pub directions: Vec<Direction>,
    pub unchecked: bool,
}

impl Query {
    /// A query with the command line's defaults.
    pub(crate) fn about(terms: Terms) -> Query {
        let bils = matches!(terms, Terms::Bils(_));
        Query {
            terms,
            ty: None,
            both_ways: bils,
            env: Vec::new(),
            handlers: if bils { "heap" } else { DEFAULT_STACK }.to_owned(),
            right_handlers: None,
            unchecked: false,
            base: PathBuf::new(),
            load_path: LoadPath::default(),
        }
    }

    /// Reads, typechecks and compiles both terms.
    pub(crate) fn load(&self) -> Result<Claim> {
        let mut reader = Reader::relative_to(&self.base);
        let left = reader.stack(&self.handlers)?;
        let right = match &self.right_handlers {
            Some(handlers) if *handlers != self.handlers => reader.stack(handlers)?,
            _ => left.clone(),
        };
        let given = self
            .ty
            .as_ref()
            .map(|input| reader.type_expr(input))
            .transpose()?;
        reader.load_path = self.load_path.clone();
        reader.host = Host {
            prophecies: rocq::has_prophecies(&left) && rocq::has_prophecies(&right),
            shares_cells: !(self.env.is_empty()
                && given.as_ref().is_some_and(rocq::keeps_cells_private)),
        };
        let (names, mut terms, stated) = self.read_terms(&mut reader)?;
        let mut ty = given.or(stated);
        for input in self.env.iter().rev() {
            let (variable, domain) = free_variable(&mut reader, input)?;
            terms = terms.map(|term| {
                let function = ExprKind::Fun(None, variable.clone(), term.clone());
                Expr::new(function, term.span())
            });
            ty = ty.map(|range| TypeKind::Arrow(domain, range).into());
        }
        let mut directions = vec![Direction::Forward];
        directions.extend(self.both_ways.then_some(Direction::Backward));
        let draft = Draft {
            names,
            terms,
            stacks: Sides { left, right },
            ty,
            directions,
            unchecked: self.unchecked,
        };
        draft.check(reader)
    }

    /// The terms' names, the terms, and the type that their file states.
    fn read_terms(
        &self,
        reader: &mut Reader,
    ) -> Result<(Sides<String>, Sides<Expr>, Option<TypeExpr>)> {
        match &self.terms {
            Terms::Apart(inputs) => {
                let terms = inputs.try_map(|input| reader.term(input))?;
                Ok((inputs.map(Input::name), terms, None))
            }
            Terms::Bils(input) => {
                let file = reader.add(input)?;
                let pair = ficus_syntax::read_bils(&reader.sources, file);
                let pair = pair.within(&reader.sources)?;
                let sides = Sides {
                    left: "left",
                    right: "right",
                };
                let terms = Sides {
                    left: pair.left,
                    right: pair.right,
                };
                Ok((sides.map(|side| side.to_string()), terms, pair.ty))
            }
        }
    }
}

/// Reads `name : type` as an annotated parameter and its type.
fn free_variable(reader: &mut Reader, input: &Input) -> Result<(Pattern, TypeExpr)> {
    let text = input.read()?;
    let malformed = || {
        Error::new(format!("`{text}` does not declare a free variable"))
            .hint("write a name, a colon and a type, as in 'x : ref int'")
    };
    let declared = text
        .split_once(':')
        .filter(|(name, _)| ficus_syntax::is_name(name.trim()));
    let (name, ty) = declared.ok_or_else(malformed)?;
    // Blanks in place of the name keep the type where it was, for diagnostics.
    let padded = " ".repeat(name.len() + 1) + ty;
    let ty = reader.type_expr(&Input::text(&input.name(), padded))?;
    let variable = build::bind(name.trim());
    Ok((PatternKind::Annotated(variable, ty.clone()).into(), ty))
}

impl Draft {
    /// Typechecks and compiles the terms, whose text the reader holds.
    pub fn check(self, reader: Reader) -> Result<Claim> {
        let sources = reader.sources.clone();
        self.into_claim(reader).within(&sources)
    }

    fn into_claim(self, reader: Reader) -> std::result::Result<Claim, Diagnostic> {
        let Draft { terms, stacks, .. } = &self;
        let scopes = stacks.try_map(|stack| Scope::of_stack(stack.module(), Audience::Terms))?;
        let imported = terms.map(|term| rocq::is_imported(term, &reader.sources));
        if self.ty.is_none() && (imported.left || imported.right) {
            return Err(
                Diagnostic::new("HeapLang has no types, so the type cannot be inferred")
                    .hint("give the type of the interface with --type"),
            );
        }
        let (ty, assumed) = self.common_type(&scopes.left)?;
        let mut well_typed = true;
        for (term, scope, imported) in [
            (&terms.left, &scopes.left, imported.left),
            (&terms.right, &scopes.right, imported.right),
        ] {
            match check(term, &ty, scope) {
                Err(diagnostic) if !self.unchecked && !imported => return Err(diagnostic),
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
            sources: reader.sources,
            names: self.names,
            well_typed,
            assumed,
        })
    }

    /// The type to compare the terms at, and what inference assumed to find it.
    fn common_type(
        &self,
        scope: &Scope,
    ) -> std::result::Result<(Type, Option<String>), Diagnostic> {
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
fn same_context_operations(stacks: &Sides<Stack>) -> std::result::Result<(), Diagnostic> {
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
