//! Imports, from files held in memory.

use ficus_syntax::{Audience, Definition, Files, Module, Sources, load};

use crate::parse;

struct Folder<'a>(&'a [(&'a str, &'a str)]);

impl Files for Folder<'_> {
    fn library(&self, name: &str) -> Option<&'static str> {
        (name == "tools")
            .then_some("let first p = fst p\nlet unused x = x\nlet twice f x = f (f x)")
    }

    fn read(&self, _importer: &str, path: &str) -> Result<(String, String), String> {
        let (name, text) = self
            .0
            .iter()
            .find(|(name, _)| *name == path)
            .ok_or("no such file")?;
        Ok((name.to_string(), text.to_string()))
    }
}

/// Loads the first of these files.
fn load_first(files: &[(&str, &str)]) -> Result<Module, String> {
    let mut sources = Sources::default();
    let file = sources.add(files[0].0, files[0].1);
    load(&mut sources, file, &Folder(files)).map_err(|error| error.render(&sources, false))
}

#[test]
fn each_file_comes_once_and_only_idle_imported_values_are_dropped() {
    let module = load_first(&[
        (
            "main.fl",
            "import \"a.fl\" import \"b.fl\"\nlet mine = 1 in four bump",
        ),
        (
            "a.fl",
            "import tools import \"b.fl\" let four f = twice (twice f)",
        ),
        (
            "b.fl",
            "let count = ref 0 let log = ref [] let bump n = faa count n",
        ),
    ]);
    let expected = "let twice f x = f (f x) in let count = ref 0 in let log = ref [] in let bump n = faa count n in
        let four f = twice (twice f) in let mine = 1 in four bump";
    assert_eq!(module.unwrap().to_expr(), Some(parse(expected)));
}

#[test]
fn a_stack_declares_operations() {
    let stack = "let [@op] a : int = 1 let [@term_op] b : int = 2 let [@context_op] rec c : a -> b = fun x -> c x";
    let module = load_first(&[("stack.fl", stack)]).unwrap();
    let audiences = module
        .definitions
        .iter()
        .filter_map(|definition| match definition {
            Definition::Operation(operation) => Some(operation.audience),
            _ => None,
        });
    assert!(audiences.eq([Audience::Everyone, Audience::Terms, Audience::Contexts]));
    assert_eq!(module.to_expr(), None);
}

#[test]
fn failures_name_their_cause() {
    let failures: [&[_]; _] = [
        &[
            ("main.fl", "import \"a.fl\" 1"),
            ("a.fl", "import \"b.fl\""),
            ("b.fl", "import \"a.fl\""),
        ],
        &[("main.fl", "import \"gone.fl\" 1")],
        &[("main.fl", "import stack 1")],
        &[("main.fl", "import a.fl 1")],
        &[("main.fl", "import \"a.fl\" 1"), ("a.fl", "let x = 1 in x")],
        &[("main.fl", "let [@op] f x = x")],
        &[("main.fl", "let fst = 1 import tools first")],
        &[
            ("main.fl", "import tools let twice = 2 import \"a.fl\" 1"),
            ("a.fl", "import tools let f = twice not"),
        ],
    ];
    insta::assert_snapshot!(
        failures
            .map(|files| load_first(files).unwrap_err())
            .join("\n\n")
    );
}
