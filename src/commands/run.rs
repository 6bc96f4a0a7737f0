//! `ficus-refine run FILE`

use std::num::NonZeroUsize;

use ficus_machine::{Completeness, Engine, Program, Search};
use ficus_readers::heaplang;

use super::console::{self, Exit};
use super::options::OneProgram;
use super::resources::{self, DEFAULT_TIMEOUT};
use crate::error::{Locate, Result};
use crate::input::ocaml::{ModulePath, OcamlPaths, read_program};
use crate::query::{Effort, refusal, reject_faults};
use crate::report::{Unanswered, heaplang_values, run};

#[derive(clap::Args)]
pub(super) struct Options {
    /// What runs it. All three give the same outcomes
    #[arg(long, value_enum, default_value_t)]
    engine: EngineName,
    /// Also print up to N of the runs' traces, each sliced by prophecy and cut at a crash
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "100")]
    traces: Option<NonZeroUsize>,
    #[command(flatten)]
    program: OneProgram,
    #[command(flatten)]
    ocaml: OcamlPaths,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum EngineName {
    /// The abstract machine with the heap and the threads built in
    #[default]
    Native,
    /// The abstract machine, running the handlers as written
    Machine,
    /// The paper's rules, by substitution
    Reference,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let limits = options.program.resources.start(Some(DEFAULT_TIMEOUT))?;
    let json = options.program.json;
    resources::watch(&limits, Unanswered::Run, json);

    let (stack, input, mut reader) = options.program.open()?;
    let module = ModulePath::of(&input, &options.ocaml);
    let read = |module| {
        read_program(
            &module,
            &options.ocaml,
            stack.has_threads(),
            &mut reader.sources,
        )
    };
    let ocaml = module.map(read).transpose()?;
    let term = match &ocaml {
        Some(program) => program.term.clone(),
        None => reader.term(&input)?,
    };
    reader.check_values_used()?;
    console::warn(&reader.take_warnings());
    let program = Program::closed(&stack, &term).within(&reader.sources)?;
    if let Some(progress) = console::progress() {
        progress("exploring".to_owned());
    }
    // Traces may be endless where states are not, so they get only half of the time.
    let half = Effort::within(limits.clone()).share_of_time(0.5);
    let mut traces = options.traces.map(|most| program.traces(most.get(), &half));
    let mut exploration = program.explore(&Search {
        engine: match options.engine {
            EngineName::Native => Engine::Native,
            EngineName::Machine => Engine::Machine,
            EngineName::Reference => Engine::Reference,
        },
        parallel: true,
        ..Search::within(limits.clone())
    });
    let outcomes = match &ocaml {
        Some(ocaml) => {
            reject_faults(&program, &exploration, &limits).within(&reader.sources)?;
            run::ocaml_outcomes(&exploration, ocaml).within(&reader.sources)?
        }
        None => {
            if exploration
                .faults
                .iter()
                .any(|fault| refusal(fault).is_some())
            {
                reject_faults(&program, &exploration, &limits).within(&reader.sources)?;
            }
            if reader.sources.find(heaplang::RUNTIME_FILE).is_some() {
                heaplang_values::decode(&mut exploration, traces.as_mut());
            }
            run::texts(&exploration.outcomes)
        }
    };

    console::print(&match json {
        true => run::to_json(&exploration, outcomes, traces.as_ref()).to_string(),
        false => run::to_text(&exploration, outcomes, traces.as_ref()),
    })?;
    let has_all_traces = traces.is_none_or(|traces| traces.completeness == Completeness::Complete);
    Ok(match exploration.is_complete() && has_all_traces {
        true => Exit::Success,
        false => Exit::Inconclusive,
    })
}
