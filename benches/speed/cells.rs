//! Ten times the cells must cost at most fifteen times the time, on each program in cells/.

use std::fs;
use std::path::Path;

use crate::model::tool;
use crate::process::fastest_to;
use crate::{print_table, seconds};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/cells");
/// Each program is written for the first of these.
const SIZES: [u32; 3] = [200, 2_000, 20_000];
const MOST_RATIO: f64 = 15.0;

pub fn scaling(folder: &Path) {
    fs::write(folder.join("false.fl"), "false").expect("the folder is writable");
    let entries = fs::read_dir(FOLDER).expect("the programs exist");
    let mut names: Vec<String> = (entries
        .flatten()
        .flat_map(|it| it.file_name().into_string()))
    .collect();
    names.sort();
    let (mut rows, mut worst) = (Vec::new(), 0.0f64);
    for name in names {
        // Only these can be terms of a query as they stand.
        let is_ficus = name.ends_with(".fl");
        for (task, arguments) in [("run", &["run"][..]), ("query", &[])] {
            if task == "query" && !is_ficus {
                continue;
            }
            let times = SIZES.map(|size| {
                let text = fs::read_to_string(Path::new(FOLDER).join(&name));
                let text = text
                    .expect("it is listed")
                    .replacen("200", &size.to_string(), 1);
                fs::write(folder.join(&name), text).expect("the folder is writable");
                let mut command = tool();
                command.current_dir(folder).args(arguments);
                command.arg(name.clone() + if is_ficus { "" } else { ":main" });
                let (key, expected, code) = if task == "run" {
                    ("outcomes", serde_json::json!(["true"]), 0)
                } else {
                    command.args(["false.fl", "--seed", "1"]);
                    ("verdict", "refuted".into(), 1)
                };
                command.args(["--json", "--jobs", "1", "--timeout", "120"]);
                let measured = fastest_to(&command, code);
                assert_eq!(measured.json()[key], expected, "{name} at {size} cells");
                measured.seconds
            });
            let ratios = [times[1] / times[0], times[2] / times[1]];
            worst = worst.max(ratios[0]).max(ratios[1]);
            let ([a, b, c], [d, e]) = (times.map(seconds), ratios.map(|it| format!("{it:.1}")));
            rows.push([name.clone(), task.to_owned(), a, b, c, d, e]);
        }
    }
    let head = [
        "program",
        "task",
        "200, s",
        "2,000, s",
        "20,000, s",
        "ratio",
        "ratio",
    ];
    print_table(head, rows);
    assert!(worst <= MOST_RATIO, "a ratio is over {MOST_RATIO}");
}
