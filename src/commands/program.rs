//! The options of the commands that take one closed program.

use std::path::PathBuf;

use ficus_machine::Stack;

use super::resources::Resources;
use crate::error::Result;
use crate::input::rocq::{self, LoadPath};
use crate::input::{DEFAULT_STACK, Input, Reader};

#[derive(clap::Args)]
pub(super) struct OneProgram {
    /// The program: a .fl file, FILE.v:NAME, or - for standard input. It is not typechecked
    file: PathBuf,
    /// The stack of handlers: a bundled one such as heap, crash or distr, or a .fl file
    #[arg(long, value_name = "STACK", default_value = DEFAULT_STACK)]
    handlers: String,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub resources: Resources,
    #[command(flatten)]
    load_path: LoadPath,
}

impl OneProgram {
    /// The stack, the program's file, and a reader that is set up to read it under that stack.
    pub fn open(&self) -> Result<(Stack, Input, Reader)> {
        let mut reader = Reader::default();
        let stack = reader.stack(&self.handlers)?;
        reader.load_path = self.load_path.clone();
        reader.host.prophecies = rocq::has_prophecies(&stack);
        Ok((stack, Input::Path(self.file.clone()), reader))
    }
}
