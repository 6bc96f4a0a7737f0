//! Times whole processes.

use std::process::Command;
use std::time::Instant;

/// A command is run three times, unless it has taken this many seconds in all.
const ENOUGH_SECONDS: f64 = 10.0;

pub struct Measurement {
    pub seconds: f64,
    /// The most resident memory.
    pub bytes: u64,
    pub output: String,
}

impl Measurement {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output).expect("the output is JSON")
    }
}

/// Runs a command, which must succeed, under GNU `time`. The seconds include starting that.
pub fn measure(command: &Command) -> Measurement {
    measure_to(command, 0)
}

fn measure_to(command: &Command, exit_code: i32) -> Measurement {
    let mut timed = Command::new("time");
    timed.arg("--format=%M").arg(command.get_program());
    timed.args(command.get_args());
    timed.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
    let started = Instant::now();
    let finished = timed.output().expect("GNU `time` is installed");
    let seconds = started.elapsed().as_secs_f64();
    let [output, errors] = [finished.stdout, finished.stderr]
        .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(
        finished.status.code() == Some(exit_code),
        "{command:?} failed:\n{output}{errors}"
    );
    let kibibytes = errors
        .lines()
        .last()
        .and_then(|line| line.parse::<u64>().ok());
    Measurement {
        seconds,
        bytes: 1024 * kibibytes.expect("`time` is GNU's"),
        output,
    }
}

pub fn fastest(command: &Command) -> Measurement {
    fastest_to(command, 0)
}

/// The same, for a command that must end with this code.
pub fn fastest_to(command: &Command, exit_code: i32) -> Measurement {
    let mut best = measure_to(command, exit_code);
    let mut total = best.seconds;
    for _ in 1..3 {
        if total < ENOUGH_SECONDS {
            let next = measure_to(command, exit_code);
            total += next.seconds;
            best = std::cmp::min_by(best, next, |a, b| a.seconds.total_cmp(&b.seconds));
        }
    }
    best
}
