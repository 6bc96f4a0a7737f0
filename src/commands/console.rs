//! The process's streams: results go to standard output, and everything else to standard error.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::query::{Progress, Verdict};
use crate::report::Palette;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Success = 0,
    Refuted = 1,
    BadInput = 2,
    Inconclusive = 3,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Exit {
        match verdict {
            Verdict::Proved | Verdict::Passed => Exit::Success,
            Verdict::Refuted => Exit::Refuted,
            Verdict::Inconclusive => Exit::Inconclusive,
        }
    }
}

/// Whether the command has begun to give its result or its error.
static ANSWERED: Mutex<bool> = Mutex::new(false);
static SPINNER: OnceLock<ProgressBar> = OnceLock::new();

/// Prints a result and a newline. A reader that has gone away is no error.
pub(super) fn print(text: &str) -> Result<()> {
    begin_answer();
    write_line(text)
}

fn write_line(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_error(error: &Error) {
    begin_answer();
    note(&error.render(wants_color(&io::stderr())));
}

/// Tells the user something that is not the result. If that fails, there is nowhere to say so.
pub(super) fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub(super) fn warn(sentences: &[String]) {
    for sentence in sentences {
        clear_progress();
        note(&format!("warning: {sentence}"));
    }
}

fn begin_answer() {
    *ANSWERED.lock().unwrap_or_else(PoisonError::into_inner) = true;
    clear_progress();
}

/// Prints this and ends the process as inconclusive, unless the command has begun to answer.
pub(super) fn give_up(last_words: &str) {
    let answered = ANSWERED.lock().unwrap_or_else(PoisonError::into_inner);
    if !*answered {
        clear_progress();
        let _ = write_line(last_words);
        std::process::exit(Exit::Inconclusive as i32);
    }
}

/// The colours of standard output.
pub(super) fn palette() -> Palette {
    let color = wants_color(&io::stdout());
    Palette { color }
}

fn wants_color(stream: &impl RawStream) -> bool {
    // anstream takes any value of this for a yes, and most tools take 0 for a no.
    let is_unforced = env::var_os("CLICOLOR_FORCE").is_some_and(|value| value == "0");
    AutoStream::choice(stream) != ColorChoice::Never && (stream.is_terminal() || !is_unforced)
}

/// A line on the terminal that shows the latest message, until the answer is printed.
pub(super) fn progress() -> Option<Progress> {
    let show = |message: String| {
        let spinner = SPINNER.get_or_init(|| {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
            let spinner = ProgressBar::new_spinner().with_style(style.expect("a valid template"));
            spinner.enable_steady_tick(Duration::from_millis(120));
            spinner
        });
        spinner.set_message(message);
    };
    io::stderr()
        .is_terminal()
        .then(|| Arc::new(show) as Progress)
}

fn clear_progress() {
    if let Some(spinner) = SPINNER.get() {
        spinner.finish_and_clear();
    }
}
