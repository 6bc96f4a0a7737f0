//! The command that gives a result again.

use std::env;

/// The flags that only say where results go, each with whether it takes a value. The command that
/// reproduces a report leaves them out.
const OUTPUT_FLAGS: &[(&str, bool)] = &[
    ("--json", false),
    ("--heaplang", false),
    ("--html", true),
    ("--junit", true),
    ("--witness", true),
    ("--save", true),
    ("--name", true),
];

/// This process's command, less its output flags, and with the seed if a search used one.
pub(super) fn reproduction(seed: Option<u64>) -> String {
    let mut words = vec!["ficus-refine".to_owned()];
    let arguments = env::args_os().skip(1);
    let mut arguments = arguments.map(|word| word.to_string_lossy().into_owned());
    while let Some(word) = arguments.next().filter(|word| word != "--") {
        let flag = word.split('=').next();
        match OUTPUT_FLAGS.iter().find(|(name, _)| Some(*name) == flag) {
            Some((name, true)) if *name == word => drop(arguments.next()),
            Some(_) => {}
            None => words.push(word),
        }
    }
    let has_seed = words
        .iter()
        .any(|word| word.split('=').next() == Some("--seed"));
    if let Some(seed) = seed.filter(|_| !has_seed) {
        words.extend(["--seed".to_owned(), seed.to_string()]);
    }
    // What follows `--` is file names, whatever they look like.
    let files: Vec<String> = arguments.collect();
    if !files.is_empty() {
        words.push("--".to_owned());
        words.extend(files);
    }
    let quoter = shlex::Quoter::new().allow_nul(true);
    let command = quoter.join(words.iter().map(String::as_str));
    command.unwrap_or_default()
}
