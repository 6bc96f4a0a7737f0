//! `ficus-refine typecheck FILE`

use std::path::PathBuf;

use ficus_syntax::{Audience, build};
use ficus_typechecker::{Scope, check_library, infer};

use super::console::{self, Exit};
use crate::error::{Locate, Result};
use crate::input::rocq::LoadPath;
use crate::input::{DEFAULT_STACK, Input, Reader, term_of};

#[derive(clap::Args)]
pub(super) struct Options {
    /// A term or a library, or - for standard input
    file: PathBuf,
    /// The type that it must have [default: inferred]
    #[arg(long = "type", short, value_name = "T")]
    ty: Option<String>,
    /// The stack whose operations it may use
    #[arg(long, value_name = "STACK", default_value = DEFAULT_STACK)]
    handlers: String,
    #[command(flatten)]
    load_path: LoadPath,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let mut reader = Reader::default();
    let stack = reader.stack(&options.handlers)?;
    let scope = Scope::of_stack(stack.module(), Audience::Terms).within(&reader.sources)?;
    let input = Input::Path(options.file.clone());
    reader.follow(&options.load_path)?;
    let module = reader.module(&input)?;
    reader.check_values_used()?;
    console::warn(&reader.take_warnings());
    if module.body.is_none() && !module.definitions.is_empty() && options.ty.is_none() {
        let defined = check_library(&module, &scope).within(&reader.sources)?;
        let lines: Vec<String> = defined
            .iter()
            .map(|(name, ty)| format!("{name} : {ty}"))
            .collect();
        console::print(&lines.join("\n"))?;
        return Ok(Exit::Success);
    }

    let mut term = term_of(&module, &input)?;
    if let Some(ty) = &options.ty {
        term = build::annotated(term, reader.type_expr(&Input::text("--type", ty))?);
    }
    let inferred = infer(&term, &scope).within(&reader.sources)?;
    console::print(&inferred.general.unwrap_or_else(|| inferred.ty.to_string()))?;
    Ok(Exit::Success)
}
