//! Stacks that users write.

use ficus_machine::{BundledFiles, Program, Stack, bundled_library};
use ficus_syntax::{Diagnostic, Sources, load};

use crate::support::{ENGINES, expression, outcomes, search};

fn stack(source: &str) -> Result<Stack, Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add("mine.fl", source);
    Stack::from_module("mine.fl", load(&mut sources, file, &BundledFiles)?)
}

#[test]
fn a_stack_offers_its_operations_and_nothing_else() {
    let stack = stack(
        "let answers = [4; 2]
         let [@op] ask : unit -> list int = fun () -> do (#ask, ())
         let run main = deep-try main () with (#ask, ()) k -> k answers | ret v -> v",
    )
    .unwrap();
    let compile = |source| Program::closed(&stack, &expression(&mut Sources::default(), source));
    for engine in ENGINES {
        let found = compile("ask () = [4; 2]")
            .unwrap()
            .explore(&search(engine, 100));
        assert_eq!(outcomes(&found), ["true"]);
    }
    assert!(compile("answers").is_err());
    assert!(!stack.has_heap() && !stack.has_threads());
}

const HEAP: &str = include_str!("../../stacks/heap.fl");
const CONC: &str = include_str!("../../stacks/conc.fl");

#[test]
fn what_a_stack_handles_is_found_by_trial() {
    let [heap, conc] = [HEAP, CONC].map(|text| stack(&format!("{text} let more = 1")).unwrap());
    assert!(heap.has_heap() && !heap.has_threads() && !heap.is_native());
    assert!(conc.has_heap() && conc.has_threads() && !conc.is_native());
}

/// The text of `conc` with its imports written out.
fn conc_in_one_file() -> String {
    let libraries = [
        "state",
        "ghost_hooks",
        "heap",
        "atomic_heap",
        "bag",
        "concurrency",
    ];
    let texts = libraries.map(|name| bundled_library(name).unwrap());
    let lines = texts.into_iter().chain([CONC]).flat_map(str::lines);
    let lines = lines.filter(|line| !line.starts_with("import"));
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn a_copy_of_a_native_stack_is_that_stack() {
    let bundled = |name| Stack::bundled(name, &mut Sources::default()).unwrap();
    let renamed = conc_in_one_file()
        .replace("location", "address")
        .replace("as_address", "as_location")
        .replace("run_conc", "schedule");
    for (text, original, other) in [
        (HEAP, "heap", "conc"),
        (CONC, "conc", "heap"),
        (&format!("(* Mine. *) {renamed}"), "conc", "heap"),
    ] {
        let copy = stack(text).unwrap();
        assert!(copy.is_native(), "{text}");
        assert!(copy.is_same_as(&bundled(original)) && !copy.is_same_as(&bundled(other)));
    }
}

#[test]
fn a_stack_that_differs_in_any_way_is_not_native() {
    let conc = conc_in_one_file();
    assert!(stack(&conc).unwrap().is_native());
    for (old, new) in [
        ("old + amount", "old - amount"),
        ("run_heap_from 0", "run_heap_from 1"),
        ("#xchg", "#swap"),
        ("k (old, false)", "k (value, false)"),
        ("let run main", "let [@op] zero : int = 0 let run main"),
        ("let run main", "type t = int let run main"),
        ("let run main", "let run_traced main = main () let run main"),
        // Renaming a function can make it an entry point, or hide a built-in one.
        ("crash_happened", "run_compared"),
        ("crash_happened", "as_location"),
    ] {
        assert!(conc.contains(old), "{old}");
        assert!(
            !stack(&conc.replace(old, new)).unwrap().is_native(),
            "{new}"
        );
    }
}

#[test]
fn a_name_makes_no_stack_native() {
    let mut sources = Sources::default();
    let file = sources.add("conc.fl", "let run main = main ()");
    let module = load(&mut sources, file, &BundledFiles).unwrap();
    let namesake = Stack::from_module("conc", module).unwrap();
    assert!(!namesake.is_native() && !namesake.has_heap());
    assert!(!namesake.is_same_as(&Stack::bundled("conc", &mut sources).unwrap()));
}

#[test]
fn an_ill_formed_stack_is_refused() {
    for (source, cause) in [
        (
            "let go main = main ()",
            "does not define the function `run`",
        ),
        ("let run = fst (not, not)", "only functions and constants"),
        ("let (run, _) = (not, not)", "binds one name"),
        ("let run main = main () in 1", "only definitions"),
    ] {
        let message = stack(source).err().unwrap().message;
        assert!(message.contains(cause), "{message}");
    }
}
