//! `ficus-refine read FILE.v[:NAME]`

use std::path::PathBuf;

use ficus_readers::heaplang;

use super::console::{self, Exit};
use crate::error::{Error, Result};
use crate::input::rocq::LoadPath;
use crate::input::{Input, ProgramPath, Reader};

#[derive(clap::Args)]
pub(super) struct Options {
    /// A Rocq file, or one program in it
    #[arg(value_name = "FILE.v[:NAME]")]
    program: PathBuf,
    /// Print the FicusLang that is run in its place
    #[arg(long)]
    ficus: bool,
    #[command(flatten)]
    load_path: LoadPath,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let program = ProgramPath::parse(&options.program);
    let Some(program) = program.filter(|its| its.language == heaplang::LANGUAGE.name) else {
        let path = options.program.display();
        return Err(Error::new(format!(
            "{path} is not a Rocq file: its name must end in .v"
        )));
    };
    let mut reader = Reader::default();
    reader.follow(&options.load_path)?;
    if options.ficus {
        let term = reader.term(&Input::Path(options.program.clone()))?;
        reader.check_values_used()?;
        console::warn(&reader.take_warnings());
        console::print(&term.to_string())?;
        return Ok(Exit::Success);
    }
    let listing = reader.rocq_listing(program.file, program.name)?;
    reader.check_values_used()?;
    console::warn(&reader.take_warnings());
    console::print(listing.text.trim_end())?;
    for refusal in listing.refusals {
        console::print_error(&Error::located(refusal, &reader.sources));
    }
    Ok(Exit::Success)
}
