//! Runs SPIN's verifier at its best ordinary setting.

use std::path::Path;
use std::process::Command;

use crate::model::{self, Model, Run};
use crate::process::{fastest, measure};

/// Compiling is not timed, nor is a first search that finds the best sizes of table and stack.
pub fn verify(model: Model, folder: &Path) -> Run {
    let command = |program: &Path, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(folder);
        command
    };
    let include = format!("-E-I{}", model::FOLDER);
    let source = model.copy_to(folder, "pml", "#define SIZE");
    measure(command("spin".as_ref(), &[&include, "-a"]).arg(source));
    measure(&command(
        "gcc".as_ref(),
        &["-O2", "-DSAFETY", "-o", "pan", "pan.c"],
    ));

    let pan = folder.join("pan");
    let first = measure(&command(&pan, &["-n", "-w24", "-m2000000"])).output;
    let states = number_before(&first, " states, stored");
    let depth = number_before(&first, ", errors:");
    let table = format!("-w{}", states.ilog2() + 2);
    let measured = fastest(&command(
        &pan,
        &["-n", &table, &format!("-m{}", depth + 100)],
    ));
    let output = &measured.output;
    let is_complete = output.contains("errors: 0") && !output.contains("depth too small");
    assert!(is_complete, "SPIN did not finish {model}:\n{output}");
    let outcomes = output
        .lines()
        .filter_map(|line| line.strip_prefix("outcome "));
    Run {
        outcomes: outcomes.map(str::to_owned).collect(),
        states,
        seconds: measured.seconds,
        bytes: measured.bytes,
    }
}

fn number_before(output: &str, mark: &str) -> u64 {
    let before = output.split_once(mark).map(|(before, _)| before);
    let word = before.and_then(|text| text.split_whitespace().last());
    let number = word.and_then(|word| word.parse::<f64>().ok());
    number.unwrap_or_else(|| panic!("SPIN printed no `{mark}`:\n{output}")) as u64
}
