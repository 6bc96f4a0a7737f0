//! The flags that bound a command's time, threads and memory, and what enforces them.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use ficus_machine::{Limit, Limits};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::console;
use crate::error::{Error, Result};
use crate::report::Unanswered;

pub(super) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// How long a command has to answer, once its time is up or it is interrupted.
const OVERTIME: Duration = Duration::from_millis(800);
const WATCH_INTERVAL: Duration = Duration::from_millis(40);

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct Resources {
    /// Bound the whole command [default: 10, or none with a budget in contexts]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// The number of threads to search with [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// The most that one search may hold, such as 512M or 8G
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = parse_size)]
    memory: usize,
}

impl Resources {
    /// Sizes the thread pool, listens for Ctrl-C and SIGTERM, and starts the clock.
    pub fn start(&self, default_timeout: Option<Duration>) -> Result<Limits> {
        let timeout = self.timeout.or(default_timeout);
        let deadline = timeout.map(|timeout| Instant::now() + timeout);
        if let Some(jobs) = self.jobs {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.into());
            pool.build_global()
                .map_err(|error| Error::new(format!("cannot start {jobs} threads: {error}")))?;
        }
        let interrupt = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the signal still ends the process, only with nothing printed.
            let _ = signal_hook::flag::register(signal, Arc::clone(&interrupt));
        }
        Ok(Limits {
            memory: self.memory,
            deadline,
            interrupt: Some(interrupt),
            ..Limits::default()
        })
    }
}

/// Each pass over a deep term would otherwise map a stack of its own, and fault its pages in again.
pub(super) fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    const BYTES: usize = 256 << 20;
    // Under a tight cap on the address space, the room is better left to the heap.
    let mut probe = Vec::<u8>::new();
    let has_room = probe.try_reserve(8 * BYTES).is_ok();
    drop(black_box(probe));
    match has_room {
        true => stacker::grow(BYTES, work),
        false => work(),
    }
}

/// Ends the process as unanswered if the command overruns its limits. Searches watch the clock
/// themselves; this covers the rest, such as a pipe that never ends.
pub(super) fn watch(limits: &Limits, command: Unanswered, json: bool) -> Watchdog {
    let limits = limits.clone();
    let is_dismissed = Arc::new(AtomicBool::new(false));
    let watch = Watchdog {
        is_dismissed: Arc::clone(&is_dismissed),
        last_words: Arc::default(),
    };
    let last_words = Arc::clone(&watch.last_words);
    // A process that cannot start this thread still has the searches' own checks.
    let _ = thread::Builder::new().spawn(move || {
        let limit = loop {
            match limits.check_clock() {
                Ok(()) => thread::sleep(WATCH_INTERVAL),
                Err(limit) => break limit,
            }
        };
        thread::sleep(OVERTIME);
        if !is_dismissed.load(Ordering::Relaxed) {
            let known = last_words.get().and_then(|say| say(limit));
            console::give_up(&known.unwrap_or_else(|| match json {
                true => command.to_json(limit).to_string(),
                false => command.to_text(limit),
            }));
        }
    });
    watch
}

/// Goes on when dropped, until the command answers.
pub(super) struct Watchdog {
    is_dismissed: Arc<AtomicBool>,
    last_words: Arc<OnceLock<Box<LastWords>>>,
}

/// What the command knows when this limit ends it, if it knows anything.
type LastWords = dyn Fn(Limit) -> Option<String> + Send + Sync;

impl Watchdog {
    pub fn dismiss(self) {
        self.is_dismissed.store(true, Ordering::Relaxed);
    }

    pub fn will_say(&self, known: impl Fn(Limit) -> Option<String> + Send + Sync + 'static) {
        let _ = self.last_words.set(Box::new(known));
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    const CENTURY: f64 = 3e9;
    match text.trim().trim_end_matches('s').parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(CENTURY))),
        _ => Err("give a positive number of seconds, such as 30 or 0.5".to_owned()),
    }
}

fn parse_size(text: &str) -> Result<usize, String> {
    let text = text.trim().to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.trim_end_matches('B').trim_end_matches('I') {
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        "T" => Some(40),
        _ => None,
    };
    match (number.trim().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * 2f64.powi(shift)) as usize),
        _ => Err("give a positive size with its unit, such as 512M or 8G".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_need_a_unit() {
        assert_eq!(parse_size("512M"), Ok(512 << 20));
        assert_eq!(parse_size("1.5 GiB"), Ok(3 << 29));
        for refused in ["512", "0G", "-1G", "G", "5B", "1e3"] {
            assert!(parse_size(refused).is_err(), "{refused}");
        }
    }

    #[test]
    fn timeouts_are_positive_and_never_overflow() {
        assert_eq!(parse_seconds("0.5"), Ok(Duration::from_millis(500)));
        assert_eq!(parse_seconds("1e300"), parse_seconds("inf"));
        for refused in ["0", "-1", "NaN", "soon"] {
            assert!(parse_seconds(refused).is_err(), "{refused}");
        }
    }
}
