//! `--witness` and `replay`.

use crate::sandbox::Sandbox;

const RACE: &str = "examples/racy.fl examples/atomic.fl --context examples/two_increments.fl";

fn stored() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/witness-1", "w");
    sandbox
}

#[test]
fn a_witness_stands_alone() {
    let sandbox = Sandbox::new();
    let query = RACE.replace("atomic", "locked");
    sandbox.run(&format!("{query} --witness out/w")).exits(1);
    sandbox.shell("rm -r examples").exits(0);
    sandbox.run("replay out/w").exits(1).prints("count <- 1");
    sandbox
        .run("typecheck out/w/left.fl")
        .exits(0)
        .prints("bool");
    sandbox
        .run("run out/w/left.fl")
        .exits(0)
        .prints("false\ntrue\n");
    sandbox
        .run("run out/w/right.fl")
        .exits(0)
        .prints("false\n\n");
}

#[test]
fn a_backward_witness_with_picks_and_clashing_names_replays() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "c.fl",
        "let term = 2 in let fst = 0 in let run () = hole in run () - run () = term + fst",
    );
    let right = "fst (if pick then 0 else 2, ())";
    sandbox
        .compare("0", right, "--equiv --context c.fl --witness w")
        .exits(1);
    let report = sandbox.run("replay w --json").exits(1).json();
    assert_eq!(report["witness"]["direction"], "backward");
    sandbox
        .run("run w/right.fl")
        .exits(0)
        .prints("false\ntrue\n");
}

#[test]
fn a_stack_file_travels_with_its_witness() {
    let sandbox = Sandbox::new();
    let stack = "let run main = deep-try main () with _ k -> k 7 | ret v -> v\n\
                 let [@op] ask : unit -> int = fun () -> do #ask";
    sandbox.write("seven.fl", stack).write("c.fl", "hole = 7");
    sandbox
        .compare(
            "ask ()",
            "8",
            "--handlers seven.fl --context c.fl --witness w",
        )
        .exits(1);
    sandbox.shell("rm seven.fl").exits(0);
    sandbox.run("replay w").exits(1).prints("under handlers.fl");
}

#[test]
fn version_1_still_replays_and_a_newer_one_is_refused_by_name() {
    let sandbox = stored();
    sandbox.run("replay w").exits(1).prints("refuted");
    sandbox.edit("w/witness.json", "\"version\": 1", "\"version\": 3");
    sandbox
        .run("replay w")
        .refuses("version 3 of the witness format");
}

#[test]
fn replay_trusts_nothing_in_the_folder() {
    let mended = stored();
    mended.write("w/left.fl", mended.read("w/right.fl"));
    mended.run("replay w").exits(0).prints("passed");

    let other_context = stored();
    other_context.edit("w/context.fl", "Some 0", "Some 1");
    other_context
        .run("replay w")
        .refuses("does not hold the context");

    let other_schedule = stored();
    other_schedule.edit("w/witness.json", "    1,", "    0,");
    other_schedule
        .run("replay w")
        .refuses("the stored schedule");
}

#[test]
fn only_an_earlier_witness_is_replaced() {
    let sandbox = stored();
    sandbox
        .write("w/notes.txt", "mine")
        .write("work/left.fl", "mine");
    sandbox.run(&format!("{RACE} --witness w")).exits(1);
    sandbox
        .run(&format!("{RACE} --witness work"))
        .refuses("work/left.fl");
    assert_eq!(sandbox.read("w/notes.txt"), "mine");
    assert_eq!(sandbox.read("work/left.fl"), "mine");
}

#[test]
fn a_witness_of_ocaml_modules_replays_with_no_compiler() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/witness-ocaml", "w");
    let ran = sandbox.shell("binary=$(command -v ficus-refine); PATH= \"$binary\" replay w");
    ran.exits(1).prints("does not refine");
}
