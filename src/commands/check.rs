//! `ficus-refine check FILE`

use std::path::PathBuf;

use serde_json::json;

use super::compare::reproduction;
use super::console::{self, Exit};
use super::resources::{self, DEFAULT_TIMEOUT, Resources};
use crate::check::Check;
use crate::error::Result;
use crate::input::{Input, Reader};
use crate::query::DEFAULT_STACK;
use crate::report::{SCHEMA, advice};
use crate::rocq::LoadPath;
use crate::verdict::Verdict;

#[derive(clap::Args)]
pub(super) struct Options {
    /// The program: a .fl file, FILE.v:NAME, or - for standard input. It may state invariants, and is not typechecked
    file: PathBuf,
    /// What every result must satisfy: a function such as 'fun n -> n > 0', or a condition on
    /// `result`
    #[arg(long, value_name = "PREDICATE", allow_hyphen_values = true)]
    post: Option<String>,
    /// The stack of handlers: a bundled one such as crash or distr, or a .fl file
    #[arg(long, value_name = "STACK", default_value = DEFAULT_STACK)]
    handlers: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    load_path: LoadPath,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let limits = options.resources.start(Some(DEFAULT_TIMEOUT))?;
    let (json, verdict) = (options.json, Verdict::Inconclusive.to_string());
    resources::watch(&limits, move |limit| match json {
        true => {
            json!({ "schema": SCHEMA, "verdict": verdict, "limit": limit.to_string() }).to_string()
        }
        false => format!(
            "{verdict}: {limit} came before any result. {}",
            advice(limit)
        ),
    });

    let input = Input::Path(options.file.clone());
    let mut reader = Reader::default();
    reader.load_path = options.load_path.clone();
    let check = Check::load(reader, &input, &options.handlers, options.post.as_deref())?;
    if let Some(progress) = console::progress() {
        progress("checking".to_owned());
    }
    let checked = check.run(&limits)?;
    console::print(&match json {
        true => checked.to_json().to_string(),
        false => {
            let report = checked.to_text(console::palette());
            format!("{report}\n\nreproduce: {}", reproduction(None))
        }
    })?;
    Ok(checked.verdict().into())
}
