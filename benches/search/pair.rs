//! The pairs to measure, and one run of the tool on one.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde::Deserialize;

#[derive(Clone, Default, Deserialize)]
pub struct Case {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: String,
    pub left: String,
    pub right: String,
    pub forward: Option<String>,
    pub backward: Option<String>,
    pub forward_witness: Option<String>,
    backward_witness: Option<String>,
    handlers: Option<String>,
    #[serde(default)]
    pub unchecked: bool,
}

#[derive(Deserialize)]
struct CaseFile {
    case: Vec<Case>,
}

pub struct Answer {
    pub verdict: String,
    pub witness: Option<String>,
    pub time: Duration,
    /// The calls that were covered exhaustively with one thread, with two, and so on.
    pub covered: Vec<u64>,
}

pub fn files(folder: &Path) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// The cases of all the files in a folder.
fn cases(folder: &Path) -> Vec<Case> {
    let read = |path| {
        toml::from_str::<CaseFile>(&fs::read_to_string(path).unwrap())
            .unwrap()
            .case
    };
    files(folder).into_iter().flat_map(read).collect()
}

/// Every direction with this label, as a case of its own whose forward claim it is.
pub fn claims(folder: &Path, label: &str) -> Vec<Case> {
    let both = cases(folder)
        .into_iter()
        .flat_map(|case| [case.reversed(), case]);
    both.filter(|case| case.forward.as_deref() == Some(label))
        .collect()
}

impl Case {
    fn reversed(&self) -> Case {
        Case {
            name: format!("{} (backward)", self.name),
            left: self.right.clone(),
            right: self.left.clone(),
            forward: self.backward.clone(),
            backward: self.forward.clone(),
            forward_witness: self.backward_witness.clone(),
            backward_witness: self.forward_witness.clone(),
            ..self.clone()
        }
    }

    pub fn query(&self, options: &[&str]) -> Answer {
        self.query_with(this_build(), options)
    }

    pub fn query_with(&self, build: &Path, options: &[&str]) -> Answer {
        let folder = tempfile::tempdir().unwrap();
        let mut command = tool(build);
        for (name, text) in [("left.fl", &self.left), ("right.fl", &self.right)] {
            fs::write(folder.path().join(name), text).unwrap();
            command.arg(folder.path().join(name));
        }
        command.args([
            "--type",
            &self.ty,
            "--handlers",
            self.handlers.as_deref().unwrap_or("conc"),
        ]);
        answer(
            command
                .args(self.unchecked.then_some("--unchecked"))
                .args(options),
        )
    }
}

pub fn query_file(build: &Path, path: &Path, options: &[&str]) -> Answer {
    answer(tool(build).arg(path).args(options))
}

pub fn this_build() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_ficus-refine"))
}

fn tool(build: &Path) -> Command {
    let mut command = Command::new(build);
    command.arg("--json");
    command
}

fn answer(command: &mut Command) -> Answer {
    let started = Instant::now();
    let output = command.output().unwrap();
    let time = started.elapsed();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{command:?}:\n{}", String::from_utf8_lossy(&output.stderr)));
    let bounds = report["search"]["interaction"]["exhaustive"].as_array();
    let calls = |bound: &serde_json::Value| bound["calls"].as_u64().unwrap_or(u64::MAX);
    Answer {
        covered: bounds.into_iter().flatten().map(calls).collect(),
        verdict: report["verdict"].as_str().unwrap().to_owned(),
        witness: report["witness"]["context"].as_str().map(str::to_owned),
        time,
    }
}
