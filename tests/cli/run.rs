//! `run`, `typecheck` and `completions`.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn every_engine_finds_the_lost_update() {
    for engine in ["native", "machine", "reference"] {
        let sandbox = Sandbox::new();
        sandbox.write(
            "p.fl",
            "let x = ref 0 in fork (x <- !x + 1); x <- !x + 1; !x",
        );
        let result = sandbox.run(&format!("run p.fl --engine {engine} --timeout 600 --json"));
        let result = result.exits(0).json();
        assert_eq!(result["schema"], 1);
        assert_eq!(result["outcomes"], json!(["1", "2"]), "{engine}");
        assert_eq!(
            (&result["complete"], &result["stuck"]),
            (&json!(true), &json!(false))
        );
    }
}

#[test]
fn run_does_not_typecheck_and_spells_values_as_source() {
    let sandbox = Sandbox::new();
    sandbox.write("p.fl", "if pick then 1 + true else (Some (-1), not, ref 0)");
    let ran = sandbox.run("run p.fl").exits(0);
    ran.prints("(inr (-1), <fun>, <loc>)\n")
        .prints("some run gets stuck");
}

#[test]
fn a_cut_search_exits_3_and_names_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.fl",
        "let x = ref 0 in let rec grow () = faa x 1; grow () in fork grow (); !x < 0",
    );
    sandbox
        .run("run p.fl --timeout 0.2")
        .exits(3)
        .prints("the time limit");
    sandbox
        .run("run p.fl --timeout 600 --memory 1M")
        .exits(3)
        .prints("--memory");
}

#[test]
fn typecheck_prints_the_type_or_points_at_the_error() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("typecheck examples/racy.fl");
    ran.exits(0).prints("(unit -> int) * (unit -> int)");
    sandbox
        .run("typecheck examples/racy.fl --type int")
        .refuses("racy.fl:7");
    sandbox.write("library.fl", "let double n = n * 2");
    sandbox
        .run("typecheck library.fl")
        .exits(0)
        .prints("double : int -> int");
}

#[test]
fn the_completion_script_is_valid_and_knows_the_flags() {
    let sandbox = Sandbox::new();
    sandbox
        .run("completions bash")
        .exits(0)
        .prints("--right-handlers");
    sandbox.run("completions bash | bash -n").exits(0);
}
