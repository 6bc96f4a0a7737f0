//! What is tested of a module, and what is refused.

use crate::sandbox::Sandbox;

const STACK: &str = "examples/ocaml/treiber_stack.ml";

fn compare(left: &str, right: &str, signature: &str, options: &str) -> crate::sandbox::Ran {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.ml", left)
        .write("b.ml", right)
        .write("a.mli", signature);
    sandbox.run(&format!("a.ml b.ml --contexts 100 {options}"))
}

#[test]
fn each_faulty_module_is_refuted_and_its_twin_is_not() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/ocaml/modules", "modules");
    // A search ends at its first refutation, so only a miss spends the larger budget.
    for (kind, contexts) in [("bad", 4000), ("good", 300)] {
        let ran = sandbox.run(&format!(
            "suite modules --filter {kind} --contexts {contexts}"
        ));
        ran.exits(0).prints("8 cases: 8 ok");
    }
}

#[test]
fn a_lock_free_stack_is_proved_and_the_certificate_needs_no_compiler() {
    let sandbox = Sandbox::new();
    let options = "--only push,pop_opt --no-strict --strategy proof --contexts 2000";
    let ran = sandbox.run(&format!(
        "linearizable {STACK} {options} --certificate c.json"
    ));
    ran.exits(0).prints("proved: ");
    let alone = "PATH=$(dirname \"$(command -v ficus-refine)\") ficus-refine verify c.json";
    sandbox.shell(alone).exits(0).prints("valid: ");
}

/// Each pair agrees on every client that the search can write, and differs on one in OCaml.
#[test]
fn nothing_is_proved_that_ocaml_could_refute() {
    let pairs = [
        (
            "let f a b = a == b",
            "let f a b = a = b",
            "val f : 'a -> 'a -> bool",
            "type variable",
        ),
        (
            "let f () = failwith \"a\"",
            "let f () = failwith \"b\"",
            "val f : unit -> unit",
            "not compared in full",
        ),
        (
            "let f g = try g () with Not_found -> ()",
            "let f g = g ()",
            "val f : (unit -> unit) -> unit",
            "a callback raises",
        ),
        (
            "let f a = a.(0) <- 1",
            "let f a = a.(0) <- 2",
            "val f : int array -> unit",
            "as copies",
        ),
        (
            "let f a b = a == b",
            "let f _ _ = false",
            "val f : int * int -> int * int -> bool",
            "addresses",
        ),
    ];
    for (left, right, signature, reason) in pairs {
        let ran = compare(left, right, signature, "--no-strict --strategy proof");
        ran.exits(3).prints(reason);
    }
}

#[test]
fn what_is_not_modelled_is_refused_only_where_a_run_reaches_it() {
    let signature = "val fine : int -> int val late : unit -> unit";
    let module = "let fine n = n\nlet calls = ref 0\nlet late () =\n  incr calls;\n  if !calls = 5 then print_endline \"x\"";
    let specification = "let fine n = n let late () = ()";
    let heap = "--handlers heap";
    compare(module, specification, signature, heap)
        .refuses("not modelled")
        .complains("a.ml:5");
    compare(module, specification, signature, "--except late").exits(0);
}

#[test]
fn an_operation_that_cannot_be_called_is_left_out_by_name() {
    let module = "let f n = n let scale x = x *. 2. let add b = Buffer.add_char b 'a' let g ?(by = 1.) () = ignore by";
    let signature = "val f : int -> int val scale : float -> float val add : Buffer.t -> unit val g : ?by:float -> unit -> unit";
    compare(module, module, signature, "")
        .exits(0)
        .prints("`scale` is left out: it takes a value of type float")
        .prints("`add` is left out: it takes a value of type Buffer.t, which no operation gives")
        .prints("`g` is never given ?by");
}

#[test]
fn only_keeps_the_operation_that_makes_the_object() {
    let sandbox = Sandbox::new();
    let query = "linearizable examples/ocaml/sized_stack.ml --contexts 100";
    sandbox
        .run(&format!("{query} --only push,pop_opt"))
        .exits(0);
    sandbox
        .run(&format!("{query} --only push,pop_opt,length"))
        .exits(1);
    sandbox
        .run(&format!("{query} --exclusive push,pop_opt,length"))
        .exits(0);
    sandbox
        .run(&format!("{query} --only pop"))
        .refuses("there is no operation `pop`");
}

#[test]
fn a_functor_takes_the_argument_that_is_named() {
    let sandbox = Sandbox::new();
    let functor = |test| {
        format!(
            "module Make (K : Set.OrderedType) : sig val below : K.t -> K.t -> bool end = \
             struct let below a b = K.compare a b {test} 0 end"
        )
    };
    sandbox
        .write("a.ml", functor("<="))
        .write("b.ml", functor("<"));
    sandbox.write("c.ml", "let below (a : int) b = a < b");
    sandbox.run("a.ml b.ml").refuses("'FILE.ml:Make(Int)'");
    sandbox.run("'a.ml:Make(Int)' 'b.ml:Make(Int)'").exits(1);
    sandbox.run("'b.ml:Make(Int)' c.ml --contexts 50").exits(0);
    sandbox
        .run("'a.ml:Make(Nothing)' c.ml")
        .refuses("Unbound module");
}

#[test]
fn a_module_of_keys_is_that_of_the_integers() {
    let signature = "val same : (module Hashtbl.HashedType with type t = 'k) -> 'k -> 'k -> bool";
    let same = |test| {
        format!("let same (type k) (module K : Hashtbl.HashedType with type t = k) a b = {test}")
    };
    let (equal, hashes) = (same("K.equal a b"), same("K.hash a = K.hash b"));
    compare(&hashes, &equal, signature, "")
        .exits(1)
        .prints("(module struct include Int let hash = abs end)");
    let both = same("K.hash a = K.hash b && K.equal b a");
    compare(&both, &equal, signature, "").exits(0);
}

#[test]
fn a_run_that_makes_a_huge_array_is_cut() {
    let huge = "let size () = Array.length (Array.make 1_000_000_000 0)";
    compare("let size () = 0", huge, "val size : unit -> int", "").exits(3);
}

#[test]
fn a_function_that_acts_between_its_arguments_is_two_calls() {
    let shared = "let count = ref 0 let counter () () = incr count; !count";
    let own = "let counter () = let count = ref 0 in fun () -> incr count; !count";
    let signature = "val counter : unit -> unit -> int";
    compare(own, shared, signature, "--handlers heap").exits(1);
    let fresh = "let counter () () = 1";
    compare(own, fresh, signature, "--handlers heap").exits(1);
}

#[test]
fn integers_wrap_at_63_bits() {
    let left = "let f () = max_int + 1 < 0";
    compare(left, "let f () = true", "val f : unit -> bool", "").exits(0);
    compare(left, "let f () = false", "val f : unit -> bool", "").exits(1);
}

#[test]
fn a_race_on_a_plain_location_is_a_warning_and_one_on_an_atomic_is_not() {
    let plain = "let cell = ref 0\nlet set n = cell := n\nlet get () = !cell";
    let atomic =
        "let cell = Atomic.make 0 let set n = Atomic.set cell n let get () = Atomic.get cell";
    let signature = "val set : int -> unit val get : unit -> int";
    compare(plain, atomic, signature, "")
        .exits(0)
        .prints("race on a non-atomic location (a.ml:2 with a.ml:2; a.ml:2 with a.ml:3)");
    let quiet = compare(atomic, &format!("{atomic} + 0"), signature, "").exits(0);
    assert!(!quiet.stdout.contains("non-atomic"), "{}", quiet.stdout);
}

/// The specification can return 1000, though the search tries only a few of its numbers.
#[test]
fn a_sample_of_a_random_number_never_refutes() {
    let signature = "val f : unit -> int";
    let left = "let f () = 1000";
    let open = compare(left, "let f () = Random.bits ()", signature, "");
    open.exits(3).prints("a random number with too many values");
    compare(left, "let f () = Random.int 2000", signature, "").exits(0);
    compare(left, "let f () = Random.int 1000", signature, "").exits(1);
    compare(left, "let f () = Random.bits () land 511", signature, "").exits(1);
}

#[test]
fn type_errors_are_the_compilers_own() {
    let ran = compare(
        "let f n = n + true",
        "let f n = n",
        "val f : int -> int",
        "",
    );
    ran.refuses("File \"a.ml\", line 1, characters 14-18")
        .complains("expected of type");
    compare("let f n = n", "let g n = n", "val f : int -> int", "")
        .refuses("is required but not provided");
}

#[test]
fn a_saved_case_follows_its_files() {
    let sandbox = Sandbox::new();
    let saving =
        "linearizable examples/ocaml/sized_stack.ml --only push,pop_opt,length --save cases.toml";
    sandbox.run(saving).exits(1);
    assert!(sandbox.read("cases.toml").starts_with("version = 3\n"));
    sandbox
        .run("suite cases.toml")
        .exits(0)
        .prints("fails: refuted");
    sandbox.write("examples/ocaml/sized_stack.ml", sandbox.read(STACK));
    sandbox
        .run("suite cases.toml --contexts 50")
        .exits(1)
        .prints("fails: passed");
}

#[test]
fn campaigns_take_modules() {
    let sandbox = Sandbox::new();
    let pair = "fuzz pair examples/ocaml/sized_stack.ml examples/ocaml/locked_stack.ml --trials 2100 -o pair";
    sandbox.run(pair).exits(1).prints("the pair fails forward");
    sandbox
        .run("suite pair/findings")
        .exits(0)
        .prints("fails: refuted");

    let counter = "let count = Atomic.make 0\nlet log = ref 0\n\
                   let rec next () =\n  let n = Atomic.get count in\n  \
                   if Atomic.compare_and_set count n (n + 1) then (log := n; n) else next ()";
    sandbox
        .write("a.ml", counter)
        .write("a.mli", "val next : unit -> int");
    sandbox.write(
        "b.ml",
        "let count = Atomic.make 0 let next () = Atomic.fetch_and_add count 1",
    );
    let ran = sandbox.run("fuzz mutants a.ml b.ml --contexts 50 -o mutants");
    ran.prints("1 finding")
        .prints("drop the write of `log := n` at a.ml:5");
}

#[test]
fn version_3_of_a_case_file_runs() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "cases.toml",
        crate::pages::read("tests/fixtures/cases-3.toml"),
    );
    sandbox
        .run("suite cases.toml")
        .exits(0)
        .prints("2 cases: 2 ok");
}
