//! The command line: its grammar, and a file for each command.

mod check;
mod compare;
mod console;
mod fuzz;
#[cfg(feature = "fuzzing")]
pub mod fuzzing;
mod linearizable;
mod options;
mod read;
mod replay;
mod reproduce;
mod resources;
mod run;
mod suite;
mod typecheck;
mod verify;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::error::{Error, Result};
use console::Exit;

const AFTER_HELP: &str = "\
Exit codes: 0 proved or passed, 1 refuted, 2 bad input, 3 inconclusive.

Example:
  ficus-refine racy.fl atomic.fl --type '(unit -> int) * (unit -> int)'";

/// A file that has the name of one of these commands is a term.
const YIELDING_COMMANDS: &[&str] = &["lemmas", "linearizable", "verify"];

/// May this program replace that one? Tests whether LEFT refines RIGHT: whether every boolean that
/// a typed client can return with LEFT, it can also return with RIGHT.
#[derive(Parser)]
#[command(
    name = "ficus-refine",
    version,
    after_help = AFTER_HELP,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    max_term_width = 100
)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    compare: compare::Options,
}

#[derive(Subcommand)]
enum Command {
    /// Test that a term refines itself run one call at a time, with no specification
    Linearizable(Box<linearizable::Options>),
    /// Print every value that a closed program can return
    Run(run::Options),
    /// Check that no run of a program gets stuck, breaks an invariant or fails a postcondition
    Check(check::Options),
    /// Print the type of a term, or check it against one
    Typecheck(typecheck::Options),
    /// Print the HeapLang programs of a Rocq file as they were read
    Read(read::Options),
    /// Check a folder that --witness wrote, all over again
    Replay(replay::Options),
    /// Check a file that --certificate wrote, with the kernel alone
    Verify(verify::Options),
    /// Check the labels in case files
    ///
    /// Each label gets 200 contexts unless --contexts says otherwise.
    Suite(suite::Options),
    /// Test the refinements that the lemmas of a Rocq development state
    ///
    /// Each lemma gets 200 contexts unless --contexts says otherwise. Its family is its file.
    Lemmas(suite::LemmaOptions),
    /// Run a campaign of random trials into a folder
    #[command(subcommand)]
    Fuzz(Box<fuzz::Kind>),
    /// Print a script that completes this command in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command that the process's arguments name.
pub fn command_line() -> ExitCode {
    let ended = resources::on_large_stack(|| parse().and_then(dispatch));
    let exit = ended.unwrap_or_else(|error| {
        console::print_error(&error);
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}

/// A mistyped command would be taken for LEFT, so it is looked for first.
fn parse() -> Result<CommandLine> {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    let word = first.to_string_lossy();
    if YIELDING_COMMANDS.contains(&&*word)
        && Path::new(&first)
            .metadata()
            .is_ok_and(|file| !file.is_dir())
    {
        // No argument can hold a zero byte, so nothing selects the command.
        let grammar = CommandLine::command().mut_subcommand(&word, |it| it.name("\0").hide(true));
        let line = CommandLine::from_arg_matches(&grammar.get_matches());
        return Ok(line.unwrap_or_else(|error| error.exit()));
    }
    let is_bare = word.starts_with(char::is_alphabetic) && !word.contains(['.', '/']);
    if !is_bare || word == "help" || Command::has_subcommand(&word) || Path::new(&first).exists() {
        return Ok(CommandLine::parse());
    }
    let grammar = CommandLine::command();
    let names: Vec<&str> = grammar
        .get_subcommands()
        .map(clap::Command::get_name)
        .collect();
    let distance = |name: &str| strsim::damerau_levenshtein(name, &word.to_lowercase());
    let hint = match names.iter().min_by_key(|name| distance(name)) {
        Some(name) if distance(name) <= 2 => format!("did you mean `ficus-refine {name}`?"),
        _ => format!("the commands are: {}", names.join(", ")),
    };
    Err(Error::new(format!("`{word}` is neither a file nor a command")).hint(hint))
}

fn dispatch(line: CommandLine) -> Result<Exit> {
    match line.command {
        None => match line
            .compare
            .left_word()
            .filter(|word| Command::has_subcommand(word))
        {
            Some(word) => Err(Error::new(format!(
                "the command `{word}` must come before any option"
            ))),
            None => compare::execute(&line.compare),
        },
        Some(Command::Linearizable(options)) => linearizable::execute(&options),
        Some(Command::Run(options)) => run::execute(&options),
        Some(Command::Check(options)) => check::execute(&options),
        Some(Command::Typecheck(options)) => typecheck::execute(&options),
        Some(Command::Read(options)) => read::execute(&options),
        Some(Command::Replay(options)) => replay::execute(&options),
        Some(Command::Verify(options)) => verify::execute(&options),
        Some(Command::Suite(options)) => suite::execute(&options),
        Some(Command::Lemmas(options)) => suite::execute_lemmas(&options),
        Some(Command::Fuzz(kind)) => fuzz::execute(&kind),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            let mut grammar = CommandLine::command();
            clap_complete::generate(shell, &mut grammar, "ficus-refine", &mut script);
            console::print(String::from_utf8_lossy(&script).trim_end())?;
            Ok(Exit::Success)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grammar_is_consistent() {
        CommandLine::command().debug_assert();
    }
}
