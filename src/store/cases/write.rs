//! Writes a claim as the text of a case.

use std::iter::zip;
use std::path::{self, Path, PathBuf};

use ficus_machine::{Stack, Subject};
use ficus_syntax::{Expr, Span};

use super::file::Label;
use crate::input::DEFAULT_STACK;
use crate::query::{Claim, Ocaml, Refutation, Usage, direction_name};
use crate::store::atomic::folder_of;

/// Where a case goes.
#[derive(Clone, Copy)]
pub(super) enum Destination<'a> {
    /// A person's file in this folder. Terms are as their author wrote them.
    Saved(&'a Path),
    /// A campaign's folder, from which a merge moves it.
    Finding,
}

impl<'a> Destination<'a> {
    /// A saved case names its OCaml files, so that it tests them as they change. A finding holds
    /// their translation.
    fn refers_to_modules<'b>(self, claim: &'b Claim) -> Option<(&'b Ocaml, &'a Path)> {
        match self {
            Destination::Saved(folder) => Some((claim.ocaml.as_deref()?, folder)),
            Destination::Finding => None,
        }
    }
}

/// What a case's labels say.
#[derive(Clone, Copy)]
pub(super) enum Answer<'a> {
    /// Each direction holds.
    Holds,
    /// And each must be proved.
    Proved,
    /// This direction fails.
    Fails(&'a Refutation),
}

impl<'a> Answer<'a> {
    pub fn of(refutation: Option<&'a Refutation>) -> Answer<'a> {
        refutation.map_or(Answer::Holds, Answer::Fails)
    }

    fn label(self) -> Label {
        match self {
            Answer::Holds => Label::Holds,
            Answer::Proved => Label::Proved,
            Answer::Fails(_) => Label::Fails,
        }
    }
}

/// The file of a campaign's finding.
pub(in crate::store) fn lone_case(
    name: &str,
    about: &str,
    claim: &Claim,
    refutation: Option<&Refutation>,
) -> String {
    let heading = field("name", name) + &field("about", about);
    format!(
        "version = {}\n[[case]]\n{heading}{}",
        version_for(claim, Answer::of(refutation), Destination::Finding),
        fields(claim, Answer::of(refutation), Destination::Finding)
    )
}

/// The earliest version that can state the claim and its labels.
pub(super) fn version_for(claim: &Claim, answer: Answer, destination: Destination) -> u64 {
    if destination.refers_to_modules(claim).is_some() {
        3
    } else if claim.strict || claim.interface.is_some() || answer.label() == Label::Proved {
        2
    } else {
        1
    }
}

/// The lines that state a claim. They end with its labels.
pub(super) fn fields(claim: &Claim, answer: Answer, destination: Destination) -> String {
    let (ty, terms) = match &claim.interface {
        Some(interface) => (&interface.ty, interface.terms.each_ref()),
        None => (
            &claim.problem.ty,
            claim.problem.subjects().map(Subject::term),
        ),
    };
    let modules = destination.refers_to_modules(claim);
    let mut text = match modules {
        Some(_) => String::new(),
        None => field("type", &ty.to_string()),
    };
    let stacks = claim
        .subjects()
        .map(|side| stack_name(side.stack(), destination));
    if stacks.left != DEFAULT_STACK {
        text += &field("handlers", &stacks.left);
    }
    if stacks.right != stacks.left {
        text += &field("right_handlers", &stacks.right);
    }
    if let Some((ocaml, folder)) = modules {
        return text + &module_fields(claim, ocaml, folder, answer);
    }
    if !claim.well_typed {
        text += "unchecked = true\n";
    }
    let is_alone = claim.linearized().is_some();
    if claim.strict || is_alone {
        text += &format!("strict = {}\n", claim.strict);
    }
    text.extend(claim.interface.as_ref().map(|it| usage_fields(&it.usage)));
    for (key, term) in zip(["left", "right"], terms).take(if is_alone { 1 } else { 2 }) {
        text += &match destination {
            Destination::Saved(_) => block(key, &source(claim, term)),
            Destination::Finding => field(key, &term.to_string()),
        };
    }
    let label = answer.label().to_string();
    if let Answer::Fails(refutation) = answer {
        let direction = direction_name(refutation.difference().direction);
        text += &field(direction, &label);
        let (key, context) = (
            format!("{direction}_witness"),
            &refutation.comparison().text,
        );
        text += &match destination {
            Destination::Saved(_) => block(&key, context),
            Destination::Finding => field(&key, context),
        };
    } else {
        for &direction in &claim.problem.directions {
            text += &field(direction_name(direction), &label);
        }
    }
    text
}

/// A client is not stored, since its type follows what the modules may raise.
fn module_fields(claim: &Claim, ocaml: &Ocaml, folder: &Path, answer: Answer) -> String {
    let relative = |path: &str| {
        let relative = path_from(folder, Path::new(path));
        relative.map_or(path.to_owned(), |it| it.display().to_string())
    };
    let mut text = if claim.strict {
        String::new()
    } else {
        "strict = false\n".to_owned()
    };
    text += &usage_fields(&Usage {
        linearizable: claim.linearized().is_some(),
        exclusive: ocaml.options.exclusive.clone(),
        only: ocaml.options.only.clone(),
        except: ocaml.options.except.clone(),
    });
    text.extend(
        ocaml
            .signature
            .as_deref()
            .map(|path| field("signature", &relative(path))),
    );
    if !ocaml.includes.is_empty() {
        let folders = Vec::from_iter(ocaml.includes.iter().map(|path| relative(path)));
        text += &format!("include = {}\n", toml::Value::from(folders));
    }
    for (key, module) in zip(["left_file", "right_file"], &ocaml.modules) {
        let part = module
            .expression
            .as_ref()
            .map_or(String::new(), |it| format!(":{it}"));
        text += &field(key, &(relative(&module.file) + &part));
    }
    let directions = match answer {
        Answer::Fails(refutation) => vec![refutation.difference().direction],
        Answer::Holds | Answer::Proved => claim.problem.directions.clone(),
    };
    let label = answer.label().to_string();
    text.extend(
        directions
            .into_iter()
            .map(|it| field(direction_name(it), &label)),
    );
    text
}

fn usage_fields(usage: &Usage) -> String {
    let values = [
        ("linearizable", usage.linearizable.into()),
        ("exclusive", usage.exclusive.clone().into()),
        ("only", usage.only.clone().into()),
        ("except", usage.except.clone().into()),
    ];
    let defaults = [toml::Value::Boolean(false), toml::Value::Array(Vec::new())];
    let given = values.iter().filter(|(_, value)| !defaults.contains(value));
    given
        .map(|(key, value)| format!("{key} = {value}\n"))
        .collect()
}

/// A term as its author wrote it, comments included, if that text stands alone.
fn source(claim: &Claim, term: &Expr) -> String {
    let file = term.span().file;
    let stands_alone = term.span() != Span::NONE
        && ficus_syntax::parse_expr(&claim.sources, file).is_ok_and(|parsed| parsed == *term);
    if stands_alone {
        claim.sources.text(file).to_owned()
    } else {
        term.to_string()
    }
}

/// A stack file goes by its path from the case's folder, or by its whole path if the case may move.
fn stack_name(stack: &Stack, destination: Destination) -> String {
    let name = stack.name();
    let path = match destination {
        _ if stack.is_bundled() => None,
        Destination::Saved(folder) => path_from(folder, Path::new(name)),
        Destination::Finding => path::absolute(name).ok(),
    };
    path.map_or(name.to_owned(), |path| path.display().to_string())
}

fn path_from(folder: &Path, file: &Path) -> Option<PathBuf> {
    // A file that dune generates is named by the place that it would have among the sources.
    let in_its_folder = || Some(folder_of(file).canonicalize().ok()?.join(file.file_name()?));
    let file = file.canonicalize().ok().or_else(in_its_folder)?;
    pathdiff::diff_paths(file, folder.canonicalize().ok()?)
}

pub(super) fn field(key: &str, text: &str) -> String {
    format!("{key} = {}\n", toml::Value::from(text))
}

/// Source text between triple quotes, unless it holds something that only an escape can write.
fn block(key: &str, text: &str) -> String {
    let text = format!("{}\n", text.trim_end());
    let needs_escape = |character: char| character.is_control() && !"\n\t".contains(character);
    if text.contains("'''") || text.contains(needs_escape) {
        field(key, &text)
    } else {
        format!("{key} = '''\n{text}'''\n")
    }
}
