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
    tutorial: "docs/tutorial.md",
    command_line: "docs/command-line.md",
    verdicts: "docs/verdicts.md",
    suites: "docs/suites.md",
    stacks: "docs/stacks.md",
    check: "docs/check.md",
    campaigns: "docs/campaigns.md",
    formats: "docs/formats.md",
    heaplang: "docs/heaplang.md",
    html: "docs/html.md",
    language: "docs/language.md",
    bils: "docs/bils.md",
}

fn read(page: &str) -> String {
    fs::read_to_string(project().join(page)).unwrap()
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
fn every_link_leads_to_a_file_and_every_page_is_in_the_index() {
    let readme = read("README.md");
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

#[test]
fn the_readme_proves_one_claim_and_refutes_another() {
    let (readme, sandbox) = (read("README.md"), Sandbox::new());
    let mut commands = readme.lines();
    let first = commands.find_map(|line| line.strip_prefix("cargo run --release -- "));
    sandbox.run(first.unwrap()).exits(0).prints("proved: ");

    // A search may come to find another client, so the one that is shown is given to it.
    let mut paragraphs = blocks(&readme, "text")[0].trim().split("\n\n");
    let (command, headline) = paragraphs.next().unwrap().split_once('\n').unwrap();
    let (client, schedule) = (paragraphs.next().unwrap(), paragraphs.nth(1).unwrap());
    sandbox.write("client.fl", client);
    let ran = sandbox.shell(&format!("{} --context client.fl", &command[2..]));
    ran.exits(1).prints(headline).prints(schedule);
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
    let pages = fs::read_dir(project().join("docs")).unwrap();
    let pages = pages.filter_map(|entry| fs::read_to_string(entry.unwrap().path()).ok());
    let manual: String = pages.collect();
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
