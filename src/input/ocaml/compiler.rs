//! Finds the user's OCaml compiler, and runs its tools.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use ficus_readers::ocaml::{FRONT, TESTED_RELEASE};

use super::cache::{Cache, digest};
use crate::error::{Error, Result, cause};

/// One installation of OCaml.
pub(super) struct Compiler {
    /// The folder of `ocamlc` and the other tools.
    tools: PathBuf,
    /// The folder of the Stdlib.
    pub library: PathBuf,
    /// What has been compiled with it.
    pub cache: Cache,
}

impl Compiler {
    /// The first `ocamlc` on the path that is of the tested release.
    pub fn find() -> Result<Compiler> {
        let folders = env::var_os("PATH").unwrap_or_default();
        let mut other = None;
        for tools in env::split_paths(&folders) {
            let ask = |flag: &str| {
                let answer = output(Command::new(tools.join("ocamlc")).arg(flag)).ok()?;
                Some(answer.trim().to_owned())
            };
            let Some(version) = ask("-version") else {
                continue;
            };
            if !version.starts_with(&format!("{TESTED_RELEASE}.")) {
                other.get_or_insert((version, tools));
                continue;
            }
            // A relocated installation, such as conda's, does not know where it is.
            let beside = tools.parent().map(|prefix| prefix.join("lib/ocaml"));
            let mut candidates = ask("-where").map(PathBuf::from).into_iter().chain(beside);
            let library = candidates
                .find(|it| it.join("stdlib.ml").is_file() && it.join("compiler-libs").is_dir());
            let library = library.ok_or_else(|| {
                let tools = tools.display();
                Error::new(format!(
                    "the OCaml in {tools} lacks the Stdlib's sources or compiler-libs"
                ))
                .hint("install its package of compiler libraries, or set OCAMLLIB to its lib/ocaml")
            })?;
            let identity = [
                version.as_bytes(),
                library.as_os_str().as_encoded_bytes(),
                FRONT.as_bytes(),
            ];
            return Ok(Compiler {
                cache: Cache::open(&digest(identity))?,
                tools,
                library,
            });
        }
        let found = match other {
            Some((version, tools)) => format!("the ocamlc in {} is {version}", tools.display()),
            None => "there is no ocamlc on the PATH".to_owned(),
        };
        Err(Error::new(format!("reading a .ml file needs OCaml {TESTED_RELEASE}, and {found}")).hint(format!(
            "install it with `opam switch create {TESTED_RELEASE}.0` or `conda install -c conda-forge ocaml={TESTED_RELEASE}`"
        )))
    }

    fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(self.tools.join(name));
        command
            .env("OCAMLLIB", &self.library)
            .env_remove("OCAMLPARAM")
            .env_remove("OCAMLRUNPARAM");
        command
    }

    /// The names of the modules that a file may refer to.
    pub fn references(&self, file: &Path, is_interface: bool) -> Result<Vec<String>> {
        let kind = if is_interface { "-intf" } else { "-impl" };
        let line = output(self.tool("ocamldep").args(["-modules", kind]).arg(file))?;
        let names = line.rsplit(':').next().unwrap_or_default();
        Ok(names.split_whitespace().map(str::to_owned).collect())
    }

    /// Runs `front.ml`, which writes into `folder`.
    pub fn run_front(&self, folder: &Path, arguments: &[impl AsRef<OsStr>]) -> Result<()> {
        let program = self.cache.path("front.byte");
        if !program.is_file() {
            let scratch = self.cache.scratch()?;
            let built = scratch.path().join("front.byte");
            let source = scratch.write("front.ml", FRONT)?;
            let flags = ["-w", "-a", "-I", "+compiler-libs", "ocamlcommon.cma"];
            output(
                self.tool("ocamlc")
                    .args(flags)
                    .arg(source)
                    .arg("-o")
                    .arg(&built),
            )?;
            std::fs::rename(&built, &program)
                .map_err(|error| Error::io("write", &program, &error))?;
        }
        let mut front = self.tool("ocamlrun");
        output(
            front
                .arg(program)
                .arg("-output")
                .arg(folder)
                .args(arguments),
        )
        .map(drop)
    }
}

/// What a tool prints. If it fails, what it complains of is the error.
fn output(command: &mut Command) -> Result<String> {
    let tool = Path::new(command.get_program()).display().to_string();
    let ran = command.stdin(Stdio::null()).output();
    let ran = ran.map_err(|error| Error::new(format!("cannot run {tool}: {}", cause(&error))))?;
    if ran.status.success() {
        return Ok(String::from_utf8_lossy(&ran.stdout).into_owned());
    }
    let complaint = String::from_utf8_lossy(&ran.stderr);
    Err(Error::new(match complaint.trim() {
        "" => format!("{tool} failed: {}", ran.status),
        complaint => format!("OCaml says:\n{complaint}"),
    }))
}
