//! A refutation as a folder that stands alone: `--witness` writes it, and `replay` reads it.

use std::fmt::Write;
use std::fs;
use std::iter::zip;
use std::path::Path;

use ficus_generators::{Direction, Symptom};
use ficus_machine::{Hazard, Stack, Step};
use ficus_syntax::{Audience, Definition, Diagnostic, Expr, ExprKind, TypeExpr, build, deep};
use serde::{Deserialize, Serialize};

use super::atomic::{write_file, write_json};
use super::version::check_version;
use super::witness_ml;
use crate::error::{Error, Locate, Result};
use crate::input::{Input, Reader};
use crate::query::{Claim, Context, ParsedClaim, Refutation, Sides, direction_name};
use crate::wording::indented;

const FORMAT: &str = "ficus-refine witness";
/// Version 2 adds `kind`. The witness of an outcome has no use for it, and is written in version 1.
const VERSION: u64 = 2;

const MANIFEST: &str = "witness.json";
const CONTEXT: &str = "context.fl";
const OCAML_CLIENT: &str = "witness.ml";
const PROGRAMS: Sides<&str> = Sides {
    left: "left.fl",
    right: "right.fl",
};
const STACKS: Sides<&str> = Sides {
    left: "handlers.fl",
    right: "right-handlers.fl",
};

/// What `witness.json` holds.
#[derive(Serialize, Deserialize)]
struct Manifest {
    format: String,
    version: u64,
    /// A bundled stack, or a file in the folder.
    handlers: String,
    right_handlers: String,
    unchecked: bool,
    direction: String,
    /// The hazard, for a witness that has no `outcome`.
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outcome: Option<bool>,
    schedule: Vec<StoredStep>,
}

/// A thread's number for an effect, or that number and a boolean for a `pick`.
#[derive(Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "a step is a thread's number, or that and a boolean"
)]
enum StoredStep {
    Effect(usize),
    Pick(usize, bool),
}

/// Fails if writing a witness there would replace a file that is not part of an earlier witness.
pub(crate) fn check_destination(folder: &Path, claim: &Claim) -> Result<()> {
    if let Some(file) = folder.ancestors().find(|path| path.is_file()) {
        let (folder, file) = (folder.display(), file.display());
        let message = format!("cannot write a witness into {folder}: {file} is not a folder");
        return Err(Error::new(message));
    }
    let earlier = read_manifest(folder).ok();
    let is_ours = |name: &str| {
        if name == OCAML_CLIENT {
            return earlier.is_some() && has_ocaml_client(folder);
        }
        earlier.as_ref().is_some_and(|earlier| {
            !STACKS.both().contains(&&name)
                || name == earlier.handlers
                || name == earlier.right_handlers
        })
    };
    let stacks = stack_names(claim);
    let stacks = stacks.both().into_iter().map(String::as_str);
    let names = [MANIFEST, CONTEXT, PROGRAMS.left, PROGRAMS.right].into_iter();
    let names = names.chain(claim.ocaml.as_ref().map(|_| OCAML_CLIENT));
    let mut names = names.chain(stacks.filter(|name| !Stack::BUNDLED.contains(name)));
    match names.find(|name| folder.join(name).symlink_metadata().is_ok() && !is_ours(name)) {
        None => Ok(()),
        Some(name) => Err(Error::new(format!(
            "a witness would replace {}, which is not part of one",
            folder.join(name).display()
        ))
        .hint("give --witness a new or empty folder")),
    }
}

/// Whether the folder has a `witness.ml` that we wrote.
fn has_ocaml_client(folder: &Path) -> bool {
    let path = folder.join(OCAML_CLIENT);
    path.is_file() && fs::read(path).is_ok_and(|it| it.starts_with(witness_ml::OPENING.as_bytes()))
}

/// How the folder refers to each side's stack.
fn stack_names(claim: &Claim) -> Sides<String> {
    let name = |stack: &Stack, file: &str| {
        let bundled = Stack::BUNDLED.contains(&stack.name());
        if bundled { stack.name() } else { file }.to_owned()
    };
    let left = name(claim.problem.left.stack(), STACKS.left);
    let right = match claim.common_stack() {
        Some(_) => left.clone(),
        None => name(claim.problem.right.stack(), STACKS.right),
    };
    Sides { left, right }
}

pub(crate) fn write(folder: &Path, claim: &Claim, refutation: &Refutation) -> Result<()> {
    check_destination(folder, claim)?;
    fs::create_dir_all(folder).map_err(|error| Error::io("create", folder, &error))?;
    let comparison = refutation.comparison();
    let stacks = stack_names(claim);
    let steps = refutation.run().schedule.iter().map(|step| match *step {
        Step::Effect(thread) => StoredStep::Effect(thread),
        Step::Pick(thread, choice) => StoredStep::Pick(thread, choice),
    });
    let (version, kind, outcome) = match refutation.difference().symptom {
        Symptom::Outcome(outcome) => (1, None, Some(outcome)),
        Symptom::Hazard(hazard) => (2, Some(hazard.to_string()), None),
    };
    let manifest = Manifest {
        format: FORMAT.to_owned(),
        version,
        handlers: stacks.left.clone(),
        right_handlers: stacks.right.clone(),
        unchecked: !claim.well_typed,
        direction: direction_name(refutation.difference().direction).to_owned(),
        kind,
        outcome,
        schedule: steps.collect(),
    };
    // The manifest goes first: it marks the folder as ours, so a failed write can be repeated.
    write_json(&folder.join(MANIFEST), &manifest)?;
    let context = comparison.text.trim_end();
    write_file(&folder.join(CONTEXT), &format!("{context}\n"))?;

    let name = name_for_term(context);
    let client = call_in_hole(&comparison.context, &name);
    let ty = &claim.problem.ty;
    let files = zip(PROGRAMS.both(), stacks.both());
    for (subject, (file, stack)) in zip(comparison.subjects.both(), files) {
        let term = indented(&subject.term().to_string());
        let program = format!("let {name} () : {ty} =\n{term}\nin\n{client}\n");
        write_file(&folder.join(file), &program)?;
        if !Stack::BUNDLED.contains(&stack.as_str()) {
            write_file(&folder.join(stack), &stack_source(subject.stack()))?;
        }
    }
    let path = folder.join(OCAML_CLIENT);
    match witness_ml::source(claim, refutation) {
        Some(source) => write_file(&path, &source),
        None if has_ocaml_client(folder) => {
            fs::remove_file(&path).map_err(|error| Error::io("remove", &path, &error))
        }
        None => Ok(()),
    }
}

/// A name that the context neither binds nor uses.
fn name_for_term(context: &str) -> String {
    let mut name = "term".to_owned();
    while context.contains(&name) {
        name.push('\'');
    }
    name
}

/// The hole runs the term each time it is evaluated, and captures none of its names. So does a call.
fn call_in_hole(context: &Expr, name: &str) -> Expr {
    match context.kind() {
        ExprKind::Hole => build::apply(build::var(name), build::unit()),
        _ => deep(|| context.map_children(|child| call_in_hole(child, name))),
    }
}

/// A stack as one file, with its imports spliced in.
fn stack_source(stack: &Stack) -> String {
    let mut source = String::new();
    for definition in &stack.module().definitions {
        let (head, body) = match definition {
            Definition::Let(pattern, body) => (format!("let {pattern}"), body.to_string()),
            Definition::Alias(alias) => {
                let words = [&alias.name].into_iter().chain(&alias.parameters);
                let words: Vec<&str> = words.map(|word| &**word).collect();
                (format!("type {}", words.join(" ")), alias.body.to_string())
            }
            Definition::Operation(operation) => {
                let attribute = match operation.audience {
                    Audience::Everyone => "op",
                    Audience::Terms => "term_op",
                    Audience::Contexts => "context_op",
                };
                let head = format!("let [@{attribute}] {} : {}", operation.name, operation.ty);
                (head, operation.body.to_string())
            }
        };
        writeln!(source, "{head} =\n{}\n", indented(&body)).expect("a string grows");
    }
    source
}

/// The claim that a folder refutes, and its context with the stored schedule. It is strict if the
/// witness is of a hazard.
pub(crate) fn read(folder: &Path) -> Result<(Claim, Context)> {
    let manifest = read_manifest(folder)?;
    let direction = [Direction::Forward, Direction::Backward]
        .into_iter()
        .find(|direction| direction_name(*direction) == manifest.direction)
        .ok_or_else(|| not_a_manifest(folder, "its direction is neither forward nor backward"))?;
    let symptom = match (manifest.kind.as_deref(), manifest.outcome) {
        (None | Some("outcome"), Some(outcome)) => Symptom::Outcome(outcome),
        (Some("stuck"), None) => Symptom::Hazard(Hazard::Stuck),
        (Some("hang"), None) => Symptom::Hazard(Hazard::Hang),
        _ => {
            let reason = "it needs either an `outcome`, or a `kind` that is stuck or hang";
            return Err(not_a_manifest(folder, reason));
        }
    };

    let mut reader = Reader::relative_to(folder);
    let context_file = Input::Path(folder.join(CONTEXT));
    let client = reader.term(&context_file)?;
    let inputs = PROGRAMS.map(|name| Input::Path(folder.join(name)));
    let programs = inputs.try_map(|input| read_program(&mut reader, input, &client))?;
    let left = reader.stack(&manifest.handlers)?;
    let right = reader.stack(&manifest.right_handlers)?;
    let parsed = ParsedClaim {
        names: inputs.map(Input::name),
        terms: programs.map(|(term, _)| term.clone()),
        stacks: Sides { left, right },
        ty: Some(programs.left.1),
        directions: vec![direction],
        unchecked: manifest.unchecked,
        strict: symptom.hazard().is_some(),
    };
    let steps = manifest.schedule.iter().map(|step| match *step {
        StoredStep::Effect(thread) => Step::Effect(thread),
        StoredStep::Pick(thread, choice) => Step::Pick(thread, choice),
    });
    let context = Reader::default().context(&context_file)?;
    let context = context.following(symptom, steps.collect());
    Ok((parsed.check(&reader.sources)?, context))
}

/// The term in a plugged program, and its type.
fn read_program(reader: &mut Reader, input: &Input, client: &Expr) -> Result<(Expr, TypeExpr)> {
    let file = reader.add(input)?;
    let program = ficus_syntax::parse_expr(&reader.sources, file).within(&reader.sources)?;
    if let ExprKind::Let(pattern, thunk, body) = program.kind()
        && let ExprKind::Fun(None, _, annotated) = thunk.kind()
        && let ExprKind::Annotated(term, ty) = annotated.kind()
    {
        if *body == call_in_hole(client, &pattern.to_string()) {
            return Ok((term.clone(), ty.clone()));
        }
        let message = format!("{} does not hold the context of {CONTEXT}", input.name());
        return Err(Diagnostic::new(message).at(body.span(), "this differs"))
            .within(&reader.sources);
    }
    let name = input.name();
    Err(Error::new(format!("{name} is not a witness's program"))
        .hint("it starts with `let term () : TYPE = TERM in`"))
}

fn read_manifest(folder: &Path) -> Result<Manifest> {
    let path = folder.join(MANIFEST);
    let text = Input::Path(path.clone()).read();
    let text = text.map_err(|error| error.hint("give the folder that --witness wrote"))?;
    let malformed = |error: serde_json::Error| not_a_manifest(folder, &error.to_string());
    let object: serde_json::Value = serde_json::from_str(&text).map_err(malformed)?;
    if object["format"] != FORMAT {
        return Err(not_a_manifest(folder, "its `format` is not ours"));
    }
    let version = object["version"].as_u64().unwrap_or(VERSION);
    check_version("witness", &path, version, VERSION)?;
    serde_json::from_value(object).map_err(malformed)
}

fn not_a_manifest(folder: &Path, reason: &str) -> Error {
    let path = folder.join(MANIFEST);
    Error::new(format!("{} describes no witness: {reason}", path.display()))
}
