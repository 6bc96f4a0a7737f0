//! Runs the `console` blocks of the README and the manual, and holds the output to what they show.
//! Those that need OCaml are marked `console ocaml`, and `tests/ocaml` runs them.

use std::fs;
use std::path::Path;

use crate::pages::{blocks, read, run_page};
use crate::sandbox::{Sandbox, project};

macro_rules! pages {
    ($($test:ident: $page:literal,)*) => {
        const PAGES_WITH_EXAMPLES: &[&str] = &[$($page),*];
        $(#[test] fn $test() { run_page($page, "console") })*
    };
}

pages! {
    readme: "README.md",
    tutorial: "docs/tutorial.md",
    linearizability: "docs/linearizability.md",
    suites: "docs/suites.md",
    other_languages: "docs/other-languages.md",
    lemmas: "docs/lemmas.md",
    stacks: "docs/stacks.md",
    check: "docs/check.md",
    command_line: "docs/command-line.md",
    language: "docs/language.md",
    verdicts: "docs/verdicts.md",
    proofs: "docs/proofs.md",
    formats: "docs/formats.md",
    search: "docs/search.md",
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
