//! Signals, pipes, colours and the clock.

use std::io::{self, Write};
use std::process::Stdio;

use crate::sandbox::{Ran, Sandbox};

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_exit_code() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let sandbox = Sandbox::new();
    let script = "ficus-refine <(echo 1) <(echo 2)";
    let output = sandbox.command(script).stdout(writer).output().unwrap();
    assert_eq!(Ran::new(script, output).exits(1).stderr, "");
}

#[test]
fn a_full_disk_is_an_error() {
    let ran = Sandbox::new().run("examples/yield.fl examples/unit.fl > /dev/full");
    ran.refuses("cannot write to standard output");
}

#[test]
fn the_timeout_covers_an_input_that_never_ends() {
    let sandbox = Sandbox::new();
    for (command, key) in [("", "verdict"), ("fuzz pair --out night", "status")] {
        let (reader, _writer) = io::pipe().unwrap();
        let script = format!("ficus-refine {command} - examples/unit.fl --timeout 0.05 --json");
        let output = sandbox.command(&script).stdin(reader).output().unwrap();
        assert_eq!(
            Ran::new(&script, output).exits(3).json()[key],
            "inconclusive"
        );
    }
}

#[test]
fn an_interrupt_prints_what_is_known_and_is_no_success() {
    ["INT", "TERM"].into_iter().for_each(interrupt_by);
}

fn interrupt_by(signal: &str) {
    let sandbox = Sandbox::new();
    let script = "exec ficus-refine - examples/atomic.fl --timeout 600";
    let mut command = sandbox.command(script);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // This is more than a pipe holds, so once it is written the command is listening for Ctrl-C.
    let term = " ".repeat(1 << 21) + &sandbox.read("examples/cas_loop.fl");
    child
        .stdin
        .take()
        .unwrap()
        .write_all(term.as_bytes())
        .unwrap();
    sandbox
        .shell(&format!("kill -{signal} {}", child.id()))
        .exits(0);
    let ran = Ran::new(script, child.wait_with_output().unwrap());
    ran.exits(3).prints("inconclusive").prints("an interrupt");
}

#[test]
fn no_color_wins_over_forced_colour() {
    let sandbox = Sandbox::new();
    let is_coloured = |environment: &str, right: &str| {
        let ran = sandbox.shell(&format!(
            "{environment} ficus-refine examples/unit.fl {right} 2>&1"
        ));
        ran.stdout.contains('\u{1b}')
    };
    for right in ["examples/yield.fl", "examples/racy.fl"] {
        assert!(!is_coloured("", right));
        assert!(is_coloured("CLICOLOR_FORCE=1", right));
        assert!(!is_coloured("CLICOLOR_FORCE=0", right));
        assert!(!is_coloured("CLICOLOR_FORCE=1 NO_COLOR=1", right));
    }
}
