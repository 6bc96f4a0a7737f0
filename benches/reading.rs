//! Shows that reading and checking are linear: an input ten times the size must take at most
//! twelve times the CPU time.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use tabled::builder::Builder;
use tabled::settings::Style;

const ROUNDS: usize = 3;
const MOST_GROWTH: f64 = 12.0;

/// A name, the smaller size, and the program of a size.
type Shape = (&'static str, usize, fn(usize) -> String);

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|index| line(index) + "\n").collect()
}

/// An extension, the command that reads such a file, and its shapes.
const FORMATS: [(&str, &str, &[Shape]); 4] = [
    ("fl", "typecheck", PROGRAMS),
    ("v", "read", ROCQ_FILES),
    ("bils", "--contexts 1", PAIRS),
    ("toml", "suite --filter last", CASE_FILES),
];

const PROGRAMS: &[Shape] = &[
    ("lets", 20_000, |n| {
        format!(
            "let x0 = 0 in\n{}x{n}",
            lines(n, |i| format!("let x{i} = x{} + 1 in", i - 1))
        )
    }),
    ("polymorphic functions", 10_000, |n| {
        format!(
            "let f0 x = x in\n{}f{n} 0",
            lines(n, |i| format!("let f{i} x = f{} x in", i - 1))
        )
    }),
    ("statements", 20_000, |n| {
        format!(
            "let r = ref 0 in\n{}!r",
            lines(n, |i| format!("r <- !r + {i};"))
        )
    }),
    ("a sum", 4_900, |n| lines(n, |i| format!("{i} +")) + "0"),
    ("nested calls", 4_900, |n| {
        format!("{}true{}", "not (".repeat(n), ")".repeat(n))
    }),
    ("else if", 4_900, |n| {
        format!(
            "fun x ->\n{}0",
            lines(n, |i| format!("if x = {i} then {i} else"))
        )
    }),
    ("arms", 20_000, |n| {
        format!(
            "fun x -> match x with\n{}| _ -> 0",
            lines(n, |i| format!("| {i} -> {i}"))
        )
    }),
    ("a list", 4_900, |n| {
        format!("[{}0]", lines(n, |i| format!("{i};")))
    }),
    ("comments", 20_000, |n| {
        lines(n, |i| format!("(* línea (* {i} *) *)")) + "0"
    }),
];

const ROCQ_FILES: &[Shape] = &[
    ("lets", 4_900, |n| {
        let lets = lines(n, |i| format!("let: \"x{i}\" := #{i} in"));
        format!("Definition long : expr := {lets} #0.")
    }),
    ("definitions and lemmas", 2_000, |n| {
        lines(n, |i| {
            format!("Definition f{i} : val := #{i}. Lemma l{i} : True. Proof. auto. Qed.")
        })
    }),
    ("modules", 2_000, |n| {
        lines(n, |i| {
            let module = format!("Module M{i}. Definition f : val := #{i}. End M{i}.");
            format!("{module} Import M{i}. Definition g{i} : val := M{i}.f.")
        })
    }),
];

const PAIRS: &[Shape] = &[("lets", 4_900, |n| {
    let term = lines(n, |i| format!("let x{i} = {i} in")) + "0";
    format!("{term} ||| {term}")
})];

const CASE_FILES: &[Shape] = &[("cases", 5_000, |n| {
    let case = |name: &str| format!("[[case]]\nname = '{name}'\nleft = '1'\nright = '1'");
    lines(n, |i| case(&i.to_string())) + &case("last")
})];

/// The CPU time of one run, in milliseconds.
fn cpu_time(command: &str, file: &Path) -> f64 {
    let script = r#"TIMEFORMAT='%3U %3S'; time "$0" "$@""#;
    let mut shell = Command::new("bash");
    shell
        .args(["-c", script, env!("CARGO_BIN_EXE_ficus-refine")])
        .args(command.split(' '))
        .arg(file)
        .env("LC_ALL", "C");
    let output = shell.output().expect("bash runs");
    let report = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{report}");
    let seconds = report
        .split_whitespace()
        .map(|time| time.parse::<f64>().expect("a time"));
    1e3 * seconds.sum::<f64>()
}

/// The mean times on both files. The small one runs ten times as often, and the two take turns, so
/// that a busy moment weighs on both alike.
fn mean_times(command: &str, [small, large]: &[PathBuf; 2]) -> [f64; 2] {
    let mut means = [0.0; 2];
    for _ in 0..ROUNDS {
        means[0] += (0..10).map(|_| cpu_time(command, small)).sum::<f64>() / 10.0;
        means[1] += cpu_time(command, large);
    }
    means.map(|total| total / ROUNDS as f64)
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut table = Builder::new();
    table.push_record(["shape", "n", "ms at n", "ms at 10n", "ratio"]);
    let mut worst: f64 = 0.0;
    let shapes = FORMATS
        .iter()
        .flat_map(|format| format.2.iter().map(move |shape| (format, shape)));
    for ((extension, command, _), (name, size, program)) in shapes {
        let files = [*size, 10 * size].map(|size| {
            let file = folder.path().join(format!("{size}.{extension}"));
            std::fs::write(&file, program(size)).expect("the input is written");
            file
        });
        let [small, large] = mean_times(command, &files);
        let ratio = large / small;
        worst = worst.max(ratio);
        table.push_record([
            format!(".{extension}: {name}"),
            size.to_string(),
            format!("{small:.0}"),
            format!("{large:.0}"),
            format!("{ratio:.1}"),
        ]);
    }
    println!("{}", table.build().with(Style::markdown()));
    if worst <= MOST_GROWTH {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
