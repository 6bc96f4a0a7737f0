//! Ratios to another build of the tool. The two take turns, so that they meet the same load.

use std::path::Path;
use std::time::Duration;

use crate::Options;
use crate::figures::SEEDS;
use crate::pair::{self, Answer, Case, this_build};

/// Cases of the corpus by file and name, and the calls to cover with two threads and with three.
const STRUCTURES: [(&str, &str, [u64; 2]); 3] = [
    ("collections", "two-lock-queue", [7, 6]),
    ("collections", "lazy-list-set", [5, 4]),
    ("objects", "scopes-with-a-sentinel", [6, 4]),
];
const TREIBER_BOUNDS: [u64; 2] = [8, 5];
/// How many times this build's time the other gets to cover the same.
const HEAD_START: u32 = 10;
const ALONE: [&str; 4] = ["--strategy", "interaction", "--jobs", "1"];

/// Says whether both builds refuted every claim.
pub fn refuting(options: &Options, other: &Path) -> bool {
    let claims = pair::claims(&options.data.join("cases"), "fails");
    let pairs = pair::files(&options.data.join("hobbit/inequiv"));
    let (mut times, mut missed) = ([Duration::ZERO; 2], [0; 2]);
    for seed in SEEDS {
        let flags = ["--seed", seed, "--timeout", &options.timeout];
        let mut run = |query: &dyn Fn(&Path) -> Answer| {
            for (index, answer) in [this_build(), other].map(query).iter().enumerate() {
                times[index] += answer.time;
                missed[index] += usize::from(answer.witness.is_none());
            }
        };
        for case in &claims {
            run(&|build| case.query_with(build, &flags));
        }
        for path in &pairs {
            run(&|build| pair::query_file(build, path, &flags));
        }
    }
    let [own, others] = times.map(|time| time.as_secs_f64() / SEEDS.len() as f64);
    println!(
        "refuting {} claims: {own:.2} s against {others:.2} s, a ratio of {:.2}; missed {missed:?}",
        claims.len() + pairs.len(),
        own / others,
    );
    missed == [0, 0]
}

/// Says whether the other build fell short of each bound, in spite of its head start.
pub fn covering(other: &Path) -> bool {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: String| std::fs::read_to_string(root.join(path)).unwrap();
    let of_corpus = |(file, name, bounds): (&str, &str, _)| {
        let file: toml::Table = read(format!("corpus/{file}.toml")).parse().unwrap();
        let mut cases = file["case"].as_array().unwrap().iter();
        let case = cases
            .find(|it| it["name"].as_str() == Some(name))
            .expect(name);
        (case.clone().try_into().unwrap(), bounds)
    };
    let mut treiber = Case::default();
    (treiber.name, treiber.ty) = (
        "treiber".into(),
        "(int -> unit) * (unit -> option int)".into(),
    );
    [treiber.left, treiber.right] =
        ["treiber", "locked"].map(|it| read(format!("examples/{it}_stack.fl")));
    let mut is_ahead = true;
    for (case, bounds) in [(treiber, TREIBER_BOUNDS)]
        .into_iter()
        .chain(STRUCTURES.map(of_corpus))
    {
        let name = &case.name;
        let time = time_to_cover(&case, bounds);
        let seconds = (HEAD_START * time).as_secs_f64().to_string();
        let others = case.query_with(other, &[&ALONE[..], &["--timeout", &seconds]].concat());
        println!(
            "{name}: {bounds:?} calls with 2 and 3 threads in {:.2} s; in {HEAD_START} times as long, the other build covers {:?}",
            time.as_secs_f64(),
            others.covered.get(1..).unwrap_or_default(),
        );
        is_ahead &= !covers(&others, bounds);
    }
    is_ahead
}

/// With the least budget that does, to within a fifth.
fn time_to_cover(case: &Case, bounds: [u64; 2]) -> Duration {
    let budgets = std::iter::successors(Some(100u64), |budget| Some(budget + budget / 5));
    let query =
        |budget: u64| case.query(&[&ALONE[..], &["--contexts", &budget.to_string()]].concat());
    let mut answers = budgets.take_while(|&budget| budget < 100_000).map(query);
    answers
        .find(|it| covers(it, bounds))
        .expect("the bounds are reached")
        .time
}

fn covers(answer: &Answer, [two, three]: [u64; 2]) -> bool {
    matches!(answer.covered[..], [_, with_two, with_three] if with_two >= two && with_three >= three)
}
