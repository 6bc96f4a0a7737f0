//! A scratch folder in which to run the binary.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

/// The root of the checkout.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A temporary folder that starts with a copy of `examples/`.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Sandbox {
        let sandbox = Sandbox(TempDir::new().unwrap());
        sandbox.copy("examples", "examples");
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Copies a folder of the checkout.
    pub fn copy(&self, from: &str, to: &str) -> &Sandbox {
        for entry in fs::read_dir(project().join(from)).unwrap() {
            let entry = entry.unwrap();
            let name = entry.file_name().into_string().unwrap();
            let (from, to) = (format!("{from}/{name}"), format!("{to}/{name}"));
            if entry.path().is_dir() {
                self.copy(&from, &to);
            } else {
                self.write(&to, fs::read(entry.path()).unwrap());
            }
        }
        self
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Sandbox {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces some text that a file must hold.
    pub fn edit(&self, name: &str, old: &str, new: &str) -> &Sandbox {
        let text = self.read(name);
        assert!(text.contains(old), "no `{old}` in {name}:\n{text}");
        self.write(name, text.replace(old, new))
    }

    /// A shell that runs this script here, with the binary on its path.
    pub fn command(&self, script: &str) -> Command {
        let binary = Path::new(env!("CARGO_BIN_EXE_ficus-refine"));
        let inherited = env::var_os("PATH").unwrap_or_default();
        let folders = binary.parent().map(Path::to_owned).into_iter();
        let path = env::join_paths(folders.chain(env::split_paths(&inherited))).unwrap();
        let mut command = Command::new("bash");
        command.args(["-c", script]).current_dir(self.0.path());
        command.env("PATH", path);
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn shell(&self, script: &str) -> Ran {
        Ran::new(script, self.command(script).output().unwrap())
    }

    /// Runs `ficus-refine` with these arguments, as a shell would split them.
    pub fn run(&self, arguments: &str) -> Ran {
        self.shell(&format!("ficus-refine {arguments}"))
    }

    /// Compares two terms, written to `a.fl` and `b.fl`.
    pub fn compare(&self, left: &str, right: &str, options: &str) -> Ran {
        self.write("a.fl", left).write("b.fl", right);
        self.run(&format!("a.fl b.fl {options}"))
    }
}

/// What a command did. Each check shows all of it when it fails.
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    script: String,
}

impl Ran {
    pub fn new(script: &str, output: Output) -> Ran {
        Ran {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
            script: script.to_owned(),
        }
    }

    #[track_caller]
    fn expect(self, holds: bool, wanted: &str) -> Ran {
        let Ran {
            script,
            code,
            stdout,
            stderr,
        } = &self;
        assert!(
            holds,
            "expected {wanted}\n$ {script}\nexit {code:?}\n-- stdout\n{stdout}\n-- stderr\n{stderr}"
        );
        self
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        let holds = self.code == Some(code);
        self.expect(holds, &format!("exit code {code}"))
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Ran {
        let holds = self.stdout.contains(text);
        self.expect(holds, &format!("`{text}` on standard output"))
    }

    #[track_caller]
    pub fn complains(self, text: &str) -> Ran {
        let holds = self.stderr.contains(text);
        self.expect(holds, &format!("`{text}` on standard error"))
    }

    /// Bad input: exit code 2, with this in the message and no result.
    #[track_caller]
    pub fn refuses(self, cause: &str) -> Ran {
        let is_quiet = self.stdout.is_empty();
        self.exits(2).complains(cause).expect(is_quiet, "no result")
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let Ran { stdout, stderr, .. } = self;
        serde_json::from_str(stdout).unwrap_or_else(|error| panic!("{error}\n{stdout}\n{stderr}"))
    }
}
