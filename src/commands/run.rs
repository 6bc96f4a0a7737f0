//! `ficus-refine run FILE`

use std::num::NonZeroUsize;

use ficus_machine::{Completeness, Engine, Exploration, Program, Search};
use serde_json::json;

use super::console::{self, Exit};
use super::program::OneProgram;
use super::resources::{self, DEFAULT_TIMEOUT};
use crate::error::{Locate, Result};
use crate::query::{Effort, cut_by};
use crate::report::{self, SCHEMA, advice};
use crate::wording::counted;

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
    resources::watch(&limits, move |limit| {
        if json {
            json!({ "schema": SCHEMA, "outcomes": [], "complete": false, "stuck": false, "states": 0 })
                .to_string()
        } else {
            format!(
                "incomplete: {limit} came before any result. {}",
                advice(limit)
            )
        }
    });

    let (stack, input, mut reader) = options.program.open()?;
    let term = reader.term(&input)?;
    let program = Program::closed(&stack, &term).within(&reader.sources)?;
    if let Some(progress) = console::progress() {
        progress("exploring".to_owned());
    }
    // Traces may be endless where states are not, so they get only half of the time.
    let traces = options.traces.map(|most| {
        let effort = Effort {
            limits: limits.clone(),
            ..Effort::default()
        };
        program.traces(most.get(), &effort.share_of_time(0.5))
    });
    let exploration = program.explore(&Search {
        engine: match options.engine {
            EngineName::Native => Engine::Native,
            EngineName::Machine => Engine::Machine,
            EngineName::Reference => Engine::Reference,
        },
        parallel: true,
        ..Search::within(limits)
    });

    if json {
        let mut object = report::explored(&exploration);
        object["schema"] = json!(SCHEMA);
        object["faults"] = exploration.faults.iter().map(ToString::to_string).collect();
        object["limit"] = json!(cut_by(&exploration).map(|limit| limit.to_string()));
        if let Some(traces) = &traces {
            object["traces"] = report::traces::to_json(traces);
        }
        console::print(&object.to_string())?;
    } else {
        let mut sections = vec![describe(&exploration)];
        sections.extend(traces.as_ref().map(report::traces::describe));
        console::print(&sections.join("\n\n"))?;
    }
    let has_all_traces = traces.is_none_or(|traces| traces.completeness == Completeness::Complete);
    Ok(match exploration.is_complete() && has_all_traces {
        true => Exit::Success,
        false => Exit::Inconclusive,
    })
}

/// An outcome a line, and then how far the search went.
fn describe(exploration: &Exploration) -> String {
    let mut lines: Vec<String> = exploration
        .outcomes
        .iter()
        .map(ToString::to_string)
        .collect();
    let outcomes = counted(lines.len() as u64, "outcome");
    let states = counted(exploration.states, "state");
    if !lines.is_empty() {
        lines.push(String::new());
    }
    lines.push(match cut_by(exploration) {
        None => format!("complete: {outcomes}, {states}"),
        Some(limit) => format!(
            "incomplete: {outcomes} in {states}, cut by {limit}. {}",
            advice(limit)
        ),
    });
    if exploration.stuck {
        lines.push("some run gets stuck".to_owned());
    }
    let faults = exploration.faults.iter();
    lines.extend(faults.map(|fault| format!("some run reaches `fault` with {fault}")));
    lines.join("\n")
}
