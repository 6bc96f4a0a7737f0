//! `cargo bench --bench speed [SECTION…]` prints the figures of docs/speed.md.
//!
//! It times whole processes, and needs `spin`, `gcc` and GNU `time`.

mod cells;
mod model;
mod packing;
mod process;
mod spin;

use std::path::Path;
use std::process::Command;

use tabled::builder::Builder;
use tabled::settings::Style;

use model::{Model, Run};
use process::{fastest, measure};

const AGAINST_SPIN: [Model; 7] = [
    Model::new("counter", 4),
    Model::new("mixer", 5),
    Model::new("doubling", 6),
    Model::new("filter", 4),
    Model::new("philosophers", 7),
    Model::new("treiber", 2),
    Model::new("queue", 2),
];
const ON_BOTH_ENGINES: [Model; 2] = [Model::new("counter", 2), Model::new("philosophers", 4)];
/// About one million states, and about ten.
const GROWING: [Model; 2] = [Model::new("mixer", 5), Model::new("mixer", 11)];

type Section = fn(&Path);

const SECTIONS: [(&str, Section); 7] = [
    ("spin", against_spin),
    ("engines", engines),
    ("packing", packing),
    ("jobs", jobs),
    ("growth", growth),
    ("cells", cells::scaling),
    ("start", start),
];

fn main() {
    let arguments = std::env::args().skip(1);
    let chosen: Vec<String> = arguments.filter(|word| !word.starts_with('-')).collect();
    let names = SECTIONS.map(|(name, _)| name);
    for word in &chosen {
        assert!(names.contains(&word.as_str()), "the sections are {names:?}");
    }
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    for (name, section) in SECTIONS {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            section(folder.path());
        }
    }
}

fn print_table<const N: usize>(head: [&str; N], rows: impl IntoIterator<Item = [String; N]>) {
    let mut table = Builder::from_iter([head]);
    rows.into_iter().for_each(|row| table.push_record(row));
    println!("{}", table.build().with(Style::markdown()));
}

fn seconds(seconds: f64) -> String {
    format!("{seconds:.3}")
}

fn against_spin(folder: &Path) {
    let mut product = 1.0;
    let rows = AGAINST_SPIN.map(|model| {
        let (ours, theirs) = (model.run(folder, "native", 1), spin::verify(model, folder));
        assert_eq!(ours.outcomes, theirs.outcomes, "the outcomes of {model}");
        let ratio = ours.seconds / theirs.seconds;
        product *= ratio;
        [
            model.to_string(),
            ours.outcomes.len().to_string(),
            theirs.states.to_string(),
            ours.states.to_string(),
            seconds(theirs.seconds),
            seconds(ours.seconds),
            format!("{ratio:.3}"),
        ]
    });
    let head = [
        "model",
        "outcomes",
        "SPIN's states",
        "ours",
        "SPIN, s",
        "ours, s",
        "ratio",
    ];
    print_table(head, rows);
    let mean = product.powf(1.0 / AGAINST_SPIN.len() as f64);
    println!("\nThe geometric mean of the ratios is {mean:.3}.");
}

fn engines(folder: &Path) {
    let rows = ON_BOTH_ENGINES.map(|model| {
        let [machine, native] = ["machine", "native"].map(|engine| model.run(folder, engine, 1));
        assert_eq!(machine.outcomes, native.outcomes, "the outcomes of {model}");
        [
            model.to_string(),
            machine.states.to_string(),
            native.states.to_string(),
            seconds(machine.seconds),
            seconds(native.seconds),
            format!("{:.0}", machine.seconds / native.seconds),
        ]
    });
    let head = [
        "model",
        "machine's states",
        "native's",
        "machine, s",
        "native, s",
        "speed-up",
    ];
    print_table(head, rows);
}

fn packing(folder: &Path) {
    let rows = AGAINST_SPIN.map(|model| {
        let [plain, numbered, packed] = packing::seconds(model, folder);
        let speed_up = |seconds: f64| format!("{:.1}", plain / seconds);
        let model = model.to_string();
        [model, seconds(plain), speed_up(numbered), speed_up(packed)]
    });
    let head = ["model", "plain, s", "speed-up, unpinned", "speed-up"];
    print_table(head, rows);
}

/// The tool, on two of the examples.
fn query(left: &str, right: &str, options: &str) -> Command {
    let mut command = model::tool();
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples"));
    command.args([left, right]).args(options.split(' '));
    command
}

fn jobs(folder: &Path) {
    let [one, two] = [1, 2].map(|jobs| GROWING[1].run(folder, "native", jobs));
    assert_eq!((one.states, &one.outcomes), (two.states, &two.outcomes));
    let queries = [1, 2].map(|jobs| {
        let options = format!("--seed 1 --contexts 4000 --timeout 120 --json --jobs {jobs}");
        fastest(&query("treiber_stack.fl", "locked_stack.fl", &options))
    });
    let [first, second] = [0, 1].map(|index| queries[index].json());
    for key in ["verdict", "search"] {
        assert!(
            !first[key].is_null() && first[key] == second[key],
            "the {key} differs"
        );
    }
    let row = |task: String, one: f64, two: f64| {
        [
            task,
            seconds(one),
            seconds(two),
            format!("{:.2}", one / two),
        ]
    };
    let stacks = "Treiber's stack against a locked one".to_owned();
    let rows = [
        row(format!("run {}", GROWING[1]), one.seconds, two.seconds),
        row(stacks, queries[0].seconds, queries[1].seconds),
    ];
    print_table(["task", "1 job, s", "2 jobs, s", "speed-up"], rows);
}

fn growth(folder: &Path) {
    let runs = GROWING.map(|model| model.run(folder, "native", 1));
    let nanoseconds = |run: &Run| run.seconds * 1e9 / run.states as f64;
    let bytes = |run: &Run| run.bytes as f64 / run.states as f64;
    let rows = GROWING.iter().zip(&runs).map(|(model, run)| {
        [
            model.to_string(),
            run.states.to_string(),
            format!("{:.0}", nanoseconds(run)),
            format!("{:.1}", bytes(run)),
        ]
    });
    print_table(["model", "states", "ns a state", "bytes a state"], rows);
    let [small, large] = &runs;
    println!(
        "\nTime a state is multiplied by {:.2}, and memory a state by {:.2}.",
        nanoseconds(large) / nanoseconds(small),
        bytes(large) / bytes(small)
    );
}

fn start(_: &Path) {
    let command = query("yield.fl", "unit.fl", "--type unit --equiv");
    let mut times: Vec<f64> = (0..101).map(|_| measure(&command).seconds).collect();
    times.sort_by(f64::total_cmp);
    let median = times[times.len() / 2] * 1e3;
    println!("`yield` against `()` takes {median:.1} ms, as the median of 101 runs.");
}
