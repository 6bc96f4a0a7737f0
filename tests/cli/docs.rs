//! Runs the `console` blocks of the README and the manual, and holds the output to what they show.
//!
//! A page's commands run in order in one folder. In the output, a line `...` stands for any lines,
//! and `[..]` for any text within a line. Runs of blanks count as one.

use std::fs;
use std::path::Path;

use crate::sandbox::{Sandbox, project};

macro_rules! pages {
    ($($test:ident: $page:literal,)*) => {
        const PAGES_WITH_EXAMPLES: &[&str] = &[$($page),*];
        $(#[test] fn $test() { run_page($page) })*
    };
}

pages! {
    readme: "README.md",
    tutorial: "docs/tutorial.md",
    linearizability: "docs/linearizability.md",
    suites: "docs/suites.md",
    other_languages: "docs/other-languages.md",
    stacks: "docs/stacks.md",
    check: "docs/check.md",
    command_line: "docs/command-line.md",
    language: "docs/language.md",
    verdicts: "docs/verdicts.md",
    proofs: "docs/proofs.md",
    formats: "docs/formats.md",
    search: "docs/search.md",
}

fn read(page: impl AsRef<Path>) -> String {
    fs::read_to_string(project().join(page)).unwrap()
}

/// The Markdown files of a folder, by their paths from the root.
fn pages_in(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(project().join(folder)).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name());
    let paths = names.map(|name| Path::new(folder).join(name).display().to_string());
    paths.filter(|path| path.ends_with(".md")).collect()
}

fn all_pages() -> Vec<String> {
    [pages_in(""), pages_in("docs")].concat()
}

/// The contents of a page's blocks in this language, each from the end of its opening fence.
fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    let opened = text.split("```").skip(1).step_by(2);
    let blocks = opened.filter_map(|block| block.strip_prefix(language));
    blocks.filter(|block| block.starts_with('\n')).collect()
}

fn run_page(page: &str) {
    let text = read(page);
    let sandbox = Sandbox::new();
    sandbox.copy("corpus", "corpus");
    let blocks = blocks(&text, "console").into_iter();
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
fn every_page_with_an_example_is_run() {
    for page in all_pages() {
        let has_examples = !blocks(&read(&page), "console").is_empty();
        let is_run = PAGES_WITH_EXAMPLES.contains(&page.as_str());
        assert_eq!(has_examples, is_run, "{page}");
    }
}

#[test]
fn every_page_is_in_the_index() {
    let linked = links(&read("README.md"));
    for page in pages_in("docs") {
        assert!(linked.contains(&page), "README.md does not link {page}");
    }
}

#[test]
fn every_relative_link_leads_to_a_file_and_a_heading() {
    for page in all_pages() {
        for link in links(&read(&page)) {
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let target = match file {
                "" => project().join(&page),
                _ => project().join(&page).with_file_name(file),
            };
            assert!(target.exists(), "{page} links {link}: no such file");
            assert!(
                anchor.is_empty() || anchors(&read(target)).iter().any(|known| known == anchor),
                "{page} links {link}: no such heading"
            );
        }
    }
}

/// The relative targets of a page's links and images, outside code.
fn links(text: &str) -> Vec<String> {
    let prose: String = text.split('`').step_by(2).collect();
    let enclosed = [("](", ')'), ("src=\"", '"')].map(|(open, close)| {
        let rests = prose.split(open).skip(1);
        rests.filter_map(move |rest| rest.split(close).next())
    });
    let targets = enclosed.into_iter().flatten();
    let relative = targets.filter(|target| !target.contains("://"));
    relative.map(str::to_owned).collect()
}

/// The anchors that GitHub gives a page's headings.
fn anchors(text: &str) -> Vec<String> {
    let lines = text.split("```").step_by(2).flat_map(str::lines);
    let headings = lines.filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let title = heading.trim_start_matches('#').trim().to_lowercase();
        let is_dropped = |letter: char| !(letter.is_alphanumeric() || "-_ ".contains(letter));
        title.replace(is_dropped, "").replace(' ', "-")
    };
    headings.map(anchor).collect()
}

#[test]
fn the_first_command_of_the_readme_proves_its_claim() {
    let (readme, sandbox) = (read("README.md"), Sandbox::new());
    let mut commands = readme.lines();
    let first = commands.find_map(|line| line.strip_prefix("cargo run --release -- "));
    sandbox.run(first.unwrap()).exits(0).prints("proved: ");
}

#[test]
fn the_case_file_in_the_manual_runs() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "examples/cases.toml",
        blocks(&read("docs/suites.md"), "toml")[0],
    );
    sandbox
        .run("suite examples/cases.toml")
        .exits(0)
        .prints("1 case: 1 ok");
}

#[test]
fn every_command_and_flag_is_in_the_manual() {
    let manual: String = pages_in("docs").iter().map(read).collect();
    let sandbox = Sandbox::new();
    let help = sandbox.run("-h").exits(0).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty());
    let commands = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands: Vec<&str> = commands
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"run"), "{help}");
    for command in commands.into_iter().chain([""]) {
        assert!(
            manual.contains(&format!("ficus-refine {command}")),
            "{command}"
        );
        let help = sandbox.run(&format!("{command} -h")).exits(0).stdout;
        let words = help.split(|letter: char| !(letter.is_alphanumeric() || letter == '-'));
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(flag), "no page mentions {command} {flag}");
        }
    }
}
