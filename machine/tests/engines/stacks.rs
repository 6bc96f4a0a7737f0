//! Stacks that users write.

use ficus_machine::{BundledFiles, Program, Stack};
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

#[test]
fn what_a_stack_handles_is_found_by_trial() {
    let heap = stack(include_str!("../../stacks/heap.fl")).unwrap();
    let conc = stack(include_str!("../../stacks/conc.fl")).unwrap();
    assert!(heap.has_heap() && !heap.has_threads() && !heap.is_native());
    assert!(conc.has_heap() && conc.has_threads());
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
