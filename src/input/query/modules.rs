//! A query whose terms are OCaml modules.

use std::path::PathBuf;
use std::sync::Arc;

use ficus_generators::Direction;
use ficus_machine::{Stack, Subject};
use ficus_readers::ocaml::Options;
use ficus_syntax::{Expr, Sources};

use super::{Query, Terms};
use crate::error::{Error, Locate, Result};
use crate::input::Input;
use crate::input::ocaml::{ModulePath, read_modules};
use crate::query::{Claim, Ocaml, ParsedClaim, Provable, Sides, Usage};

impl Query {
    /// Its modules, if it is about OCaml.
    pub(super) fn ocaml_modules(&self) -> Result<Option<Vec<ModulePath>>> {
        let inputs: Vec<&Input> = match &self.terms {
            Terms::Apart(inputs) => inputs.both().into(),
            Terms::Alone(input) => vec![input],
            Terms::Together(..) | Terms::Lemma(..) => Vec::new(),
        };
        let modules = Vec::from_iter(inputs.iter().map(|it| ModulePath::of(it, &self.ocaml)));
        let term = modules.iter().position(Option::is_none);
        match (modules.iter().flatten().next(), term) {
            (None, _) if self.ocaml.signature.is_some() => {
                Err(Error::new("--signature is only for .ml files"))
            }
            (None, _) => Ok(None),
            (Some(_), None) => Ok(Some(modules.into_iter().flatten().collect())),
            (Some(module), Some(term)) => {
                let term = inputs[term].name();
                Err(
                    Error::new(format!("{module} is read as OCaml, and {term} is not"))
                        .hint("compare two OCaml modules, or two terms"),
                )
            }
        }
    }

    pub(super) fn load_ocaml(
        &self,
        modules: &[ModulePath],
        stacks: Sides<Stack>,
        directions: Vec<Direction>,
        mut sources: Sources,
    ) -> Result<Claim> {
        if self.ty.is_some() || !self.env.is_empty() {
            return Err(
                Error::new("an OCaml module takes no type and no free variables")
                    .hint("its signature is its type; give another with --signature"),
            );
        }
        if let Some(stack) = stacks.both().into_iter().find(|stack| !stack.has_heap()) {
            return Err(Error::new(format!(
                "the stack {} has no heap for OCaml's values",
                stack.name()
            ))
            .hint("use --handlers conc, or heap for one domain"));
        }
        let options = Options {
            has_threads: stacks.both().into_iter().any(Stack::has_threads),
            has_pure_callbacks: self.usage.linearizable,
            only: self.usage.only.clone(),
            except: self.usage.except.clone(),
            exclusive: self.usage.exclusive.clone(),
        };
        let translation = read_modules(modules, &self.ocaml, &options, &mut sources)?;
        // One module stands on both sides.
        let sides = |terms: &[Expr]| Sides {
            left: terms[0].clone(),
            right: terms[terms.len() - 1].clone(),
        };
        let subjects = |terms: &[Expr]| {
            let terms = sides(terms);
            Ok(Sides {
                left: Subject::new(&stacks.left, &terms.left).within(&sources)?,
                right: Subject::new(&stacks.right, &terms.right).within(&sources)?,
            })
        };
        let exact: Option<Result<_>> = translation.exact.as_deref().map(subjects);
        let provable = match &translation.provable {
            Ok(terms) => Provable::As(subjects(terms)?),
            Err(why) => Provable::Never(why),
        };
        let parsed = ParsedClaim {
            names: self.terms.names(),
            terms: sides(&translation.terms),
            stacks,
            ty: Some(translation.ty),
            directions,
            unchecked: true,
            strict: self.strict.unwrap_or(true),
        };
        let usage = Usage {
            linearizable: self.usage.linearizable,
            exclusive: translation.exclusive,
            ..Usage::default()
        };
        let text = |path: &PathBuf| path.display().to_string();
        let claim = Claim {
            remarks: translation.interface.notes(),
            exact: exact.transpose()?,
            provable,
            ocaml: Some(Arc::new(Ocaml {
                modules: modules.iter().map(ModulePath::described).collect(),
                signature: self.ocaml.signature.as_ref().map(text),
                includes: self.ocaml.includes.iter().map(text).collect(),
                options,
                interface: translation.interface,
                spelling: translation.spelling,
            })),
            ..parsed.check(&sources)?
        };
        claim.restricted(&usage).within(&sources)
    }
}
