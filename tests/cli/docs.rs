//! Runs the `console` blocks of the manual, and holds the output to what they show.
//!
//! A page's commands run in order in one folder. In the output, a line `...` stands for any lines,
//! and `[..]` for any text within a line. Runs of blanks count as one.

use std::fs;

use crate::sandbox::{Sandbox, project};

macro_rules! pages {
    ($($test:ident: $page:literal,)*) => {
        $(#[test] fn $test() { run_page($page) })*
    };
}

pages! {
    readme: "README.md",
    tutorial: "docs/tutorial.md",
    command_line: "docs/command-line.md",
    verdicts: "docs/verdicts.md",
    suites: "docs/suites.md",
    stacks: "docs/stacks.md",
    check: "docs/check.md",
    campaigns: "docs/campaigns.md",
    formats: "docs/formats.md",
    heaplang: "docs/heaplang.md",
    language: "docs/language.md",
    bils: "docs/bils.md",
}

fn run_page(page: &str) {
    let text = fs::read_to_string(project().join(page)).unwrap();
    let sandbox = Sandbox::new();
    sandbox.copy("corpus", "corpus");
    let blocks = text.split("```console").skip(1);
    let blocks = blocks.map(|rest| rest.split("\n```").next().unwrap());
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

#[test]
fn every_link_leads_to_a_file_and_every_page_is_in_the_index() {
    let readme = fs::read_to_string(project().join("README.md")).unwrap();
    let pages = fs::read_dir(project().join("docs")).unwrap();
    let pages = pages.map(|entry| entry.unwrap().path());
    let pages: Vec<_> = pages
        .filter(|path| path.extension() == Some("md".as_ref()))
        .collect();
    for page in &pages {
        let link = format!("(docs/{})", page.file_name().unwrap().display());
        assert!(readme.contains(&link), "README.md does not link {link}");
    }
    for page in pages.into_iter().chain([project().join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        let targets = prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(
                page.with_file_name(target).exists(),
                "{} links {target}",
                page.display()
            );
        }
    }
}
