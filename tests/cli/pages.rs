//! Runs the examples of a page.
//!
//! A page's commands run in order in one folder. In the output, a line `...` stands for any lines,
//! and `[..]` for any text within a line. Runs of blanks count as one.

use std::fs;
use std::path::Path;

use crate::sandbox::{Sandbox, project};

pub fn read(page: impl AsRef<Path>) -> String {
    fs::read_to_string(project().join(page)).unwrap()
}

/// The contents of a page's blocks in this language, each from the end of its opening fence.
pub fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    let opened = text.split("```").skip(1).step_by(2);
    let blocks = opened.filter_map(|block| block.strip_prefix(language));
    blocks.filter(|block| block.starts_with('\n')).collect()
}

pub fn run_page(page: &str, language: &str) {
    let text = read(page);
    let sandbox = Sandbox::new();
    sandbox.copy("corpus", "corpus");
    let blocks = blocks(&text, language).into_iter();
    let mut code = 0;
    let mut ran = 0;
    for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
        let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
        // Each command has a shell of its own, so `$?` is set up for it.
        let result = sandbox.shell(&format!("exec 2>&1; (exit {code}); {command}"));
        code = result.code.unwrap();
        assert!(
            lines_match(&words(shown), &words(&result.stdout)),
            "{page}\n$ {command}\n-- shown\n{shown}\n-- printed\n{}",
            result.stdout
        );
        ran += 1;
    }
    assert!(ran > 0, "{page} has no example");
}

fn words(text: &str) -> Vec<String> {
    let join = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    text.trim_end().lines().map(join).collect()
}

fn lines_match(shown: &[String], printed: &[String]) -> bool {
    match (shown, printed) {
        ([], _) => printed.is_empty(),
        ([gap, rest @ ..], _) if gap == "..." => {
            (0..=printed.len()).any(|skipped| lines_match(rest, &printed[skipped..]))
        }
        ([pattern, rest @ ..], [line, others @ ..]) => {
            line_matches(pattern, line) && lines_match(rest, others)
        }
        (_, []) => false,
    }
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("[..]") else {
        return pattern == line;
    };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len())
            .filter_map(|skipped| line.get(skipped..))
            .any(|end| line_matches(rest, end))
    })
}
