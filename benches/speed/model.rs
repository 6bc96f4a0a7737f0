//! The programs in models/, each written in FicusLang and in Promela.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fmt, fs};

use crate::process::fastest;

pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/models");

#[derive(Clone, Copy)]
pub struct Model {
    name: &'static str,
    size: u32,
}

/// A complete search, by either tool.
pub struct Run {
    pub outcomes: BTreeSet<String>,
    pub states: u64,
    pub seconds: f64,
    pub bytes: u64,
}

pub fn tool() -> Command {
    Command::new(env!("CARGO_BIN_EXE_ficus-refine"))
}

impl Model {
    pub const fn new(name: &'static str, size: u32) -> Model {
        Model { name, size }
    }

    /// Copies one of its files, with its size on the line that begins with `setting`.
    pub fn copy_to(self, folder: &Path, extension: &str, setting: &str) -> PathBuf {
        let file = format!("{}.{extension}", self.name);
        let text = fs::read_to_string(Path::new(FOLDER).join(&file)).expect("the model exists");
        let line = text.lines().find(|line| line.starts_with(setting));
        let sized = format!("{setting} {}", self.size);
        let text = text.replacen(line.expect("the model has a size"), &sized, 1);
        let path = folder.join(file);
        fs::write(&path, text).expect("the folder is writable");
        path
    }

    pub fn run(self, folder: &Path, engine: &str, jobs: u32) -> Run {
        let mut command = tool();
        command
            .arg("run")
            .arg(self.copy_to(folder, "fl", "let size ="));
        command.args(["--json", "--timeout", "120", "--engine", engine]);
        let measured = fastest(command.args(["--jobs", &jobs.to_string()]));
        let json = measured.json();
        Run {
            outcomes: serde_json::from_value(json["outcomes"].clone()).expect("they are listed"),
            states: json["states"].as_u64().expect("they are counted"),
            seconds: measured.seconds,
            bytes: measured.bytes,
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.name, self.size)
    }
}
