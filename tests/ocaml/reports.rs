//! Reports of OCaml modules: the client, the schedule and `witness.ml`.

use crate::sandbox::Sandbox;
use crate::witnesses::{modules, printed, refuted, shows_the_difference};

const COUNTER: &str = "type t  val create : unit -> t  val incr : t -> unit  val get : t -> int";
const ATOMIC: &str = "type t = int Atomic.t
let create () = Atomic.make 0
let incr t = Atomic.incr t
let get t = Atomic.get t";

fn views() -> Sandbox {
    modules(
        include_str!("views/api.mli"),
        include_str!("views/bad.ml"),
        include_str!("views/spec.ml"),
    )
}

fn counter(increment: &str) -> Sandbox {
    modules(COUNTER, &ATOMIC.replace("Atomic.incr t", increment), ATOMIC)
}

fn racy_counter() -> Sandbox {
    counter("Atomic.set t (Atomic.get t + 1)")
}

#[test]
fn each_view_is_printed_as_ocaml_that_shows_the_difference() {
    let sandbox = views();
    for (operations, expected) in [
        ("take,add", "exception Bad.Empty"),
        ("code", "exception (Bad.Code 2)"),
        ("fails", "exception (Invalid_argument _)"),
        ("hidden", "Bad.hidden 0"),
        ("grow", "Bad.Named { id = 0; big = false }"),
        ("flip", "{ Bad.x = "),
        ("single", "{ Bad.only = 0 }"),
        ("wrapped", "Bad.Wrapped (0, "),
        ("chain", "Bad.Link (0, Bad.End)"),
        ("mirror", "Bad.Node (Bad.Leaf, 0, "),
        ("tags", "`B 1"),
        ("letter", "Bad.letter 'b'"),
        ("text", "Bad.text \"a\""),
        ("bytes", "Bytes.of_string \"a\""),
        ("array", "[|0|]"),
        ("wide", "Bad.wide 1l"),
        ("sum", "List.to_seq ["),
        ("count", "Seq.Cons"),
        ("triple", ", true, "),
        ("result", "Bad.result (Error "),
        ("fold", "~f:(fun "),
        ("guard", "raise Client_failure"),
        ("later,add", "~by:1"),
        ("caught", "Bad.caught 0"),
        ("+!", "Bad.( +! ) "),
        ("zero", "Bad.zero"),
        ("method_", "Bad.Inner.method_ false"),
    ] {
        let witness = refuted(&sandbox, &format!("--handlers heap --only '{operations}'"));
        let client = witness["ocaml"].as_str().unwrap_or_default();
        assert!(client.contains(expected), "{witness:#}");
        shows_the_difference(&sandbox, &witness, "ocamlc");
    }
}

#[test]
fn a_written_client_keeps_its_meaning() {
    let sandbox = views();
    for (operations, client) in [
        // Operands go from right to left.
        (
            "add,take",
            "unpack t, (create, add, take) = hole in let x = create (Some 3) () in
             (take x, take x, add x 1) = (inl 2, inl 3, ()) && not (take x = inl 1)",
        ),
        // A raise that is ignored, an outcome that is kept, and a partial call.
        (
            "add,take",
            "unpack t, (create, add, take) = hole in let x = create None () in let up = add x in
             take x; up 2; let r = take x in match r with inl n -> n = 1 | inr _ -> false",
        ),
        // One value is a number, a character and an `int32`.
        (
            "letter,wide",
            "let (letter, wide) = hole in let n = 1 in wide (letter n) + 1 = 2",
        ),
        // One value is a string, a list and an array.
        (
            "text,array",
            "let (text, array) = hole in let s = text [0] in
             match array s with first :: _ :: rest -> rest = [] && first = 0 | _ -> false",
        ),
        // A record is taken apart in stages, and a record of one field meets a number.
        (
            "flip,single",
            "let (flip, single) = hole in let (front, z) = flip (0, 1, true) in
             single (snd front) = 1 && fst (fst (flip (front, z))) = 0",
        ),
        // The later cases of a variant are held in a variable.
        (
            "grow",
            "let grow = hole in match grow (inr (inr (inl (1, 2)))) with
             | inl _ -> false
             | inr rest -> (match rest with inr (inr both) -> snd both | _ -> false)",
        ),
        // An operation's outcome is a callback's.
        (
            "add,take,guard",
            "unpack t, (create, _, take, guard) = hole in let x = create (Some 2) () in
             guard (fun () -> take x) = inl 1",
        ),
        // A module with no state may be evaluated twice.
        ("zero", "let get () = hole in get () + get () = 2"),
    ] {
        sandbox.write("c.fl", client);
        let options = format!("--handlers heap --only {operations} --context c.fl");
        let witness = refuted(&sandbox, &options);
        assert!(witness["ocaml"].is_string(), "{client}");
        shows_the_difference(&sandbox, &witness, "ocamlopt");
    }
}

#[test]
fn a_client_that_ocaml_cannot_have_stays_ficuslang() {
    let source = |step| format!("let count = ref 0 let next () = count := !count + {step}; !count");
    let sandbox = modules("val next : unit -> int", &source(2), &source(1));
    refuted(&sandbox, "--handlers heap");
    assert!(sandbox.path("w/witness.ml").exists());

    sandbox.write("c.fl", "let get () = hole in get () () + get () () = 4");
    let options = "--handlers heap --context c.fl";
    assert!(refuted(&sandbox, options)["ocaml"].is_null());
    assert!(!sandbox.path("w/witness.ml").exists());
    let ran = sandbox.run(&format!("bad.ml spec.ml {options}"));
    ran.prints("let get () = hole in")
        .prints("in FicusLang, as it may evaluate the module more than once")
        .prints("!count → 0");
}

#[test]
fn a_race_is_told_in_the_words_of_the_source() {
    let sandbox = racy_counter();
    let ran = sandbox.run("bad.ml spec.ml --witness w --html page.html");
    ran.exits(1)
        .prints("bad.ml does not refine spec.ml with create, incr and get\n")
        .prints("let _ = Domain.spawn (fun () -> Bad.incr x")
        .prints("│ domain 1")
        .prints("returns x")
        .prints("Atomic.get t → 0")
        .prints("Atomic.set t (Atomic.get t + 1) (now 1)")
        .prints("bad.ml:3");
    assert!(sandbox.read("page.html").contains("Bad.create ()"));
    assert!(printed(&sandbox, "ocamlopt", "Bad").ends_with(" runs"));
    let seen = printed(&sandbox, "ocamlc", "Spec");
    assert!(
        seen.starts_with("false: ") && !seen.contains("true"),
        "{seen}"
    );
}

#[test]
fn a_contract_is_kept_by_the_printed_client() {
    let signature = format!("{COUNTER}  module Own : sig val bump : t -> unit end");
    let source = |bump| format!("{ATOMIC}\nmodule Own = struct let bump t = {bump} end");
    let sandbox = modules(&signature, &source("Atomic.set t 5"), &source("incr t"));
    sandbox.write(
        "c.fl",
        "unpack t, (create, _, get, bump) = hole in let x = create () in
         fork (bump x); bump x; get x = 5",
    );
    let query = "bad.ml spec.ml --exclusive bump --context c.fl";
    sandbox
        .run(query)
        .prints("Mutex.protect exclusive (fun () -> Bad.Own.bump x)")
        .prints("no two calls of Own.bump overlap");
    let report = sandbox.run(&format!("{query} --json")).json();
    assert_eq!(report["usage"]["exclusive"][0][0], "bump");
    assert_eq!(report["ocaml"]["operations"][3], "Own.bump");
}

#[test]
fn a_hang_says_what_each_domain_waits_for() {
    let source = |body: &str| {
        format!(
            "type t = {{ lock : Mutex.t; ready : Condition.t }}
             let create () = {{ lock = Mutex.create (); ready = Condition.create () }}
             let pass t = Mutex.lock t.lock; {body} Mutex.unlock t.lock"
        )
    };
    let signature = "type t  val create : unit -> t  val pass : t -> unit";
    let sandbox = modules(
        signature,
        &source("Condition.wait t.ready t.lock;"),
        &source(""),
    );
    let ran = sandbox.run("bad.ml spec.ml --witness w");
    ran.exits(1)
        .prints("main waits at bad.ml:3 in `Condition.wait t.ready t.lock`");
    assert_eq!(printed(&sandbox, "ocamlc", "Bad"), "no outcome");
    assert_ne!(printed(&sandbox, "ocamlc", "Spec"), "no outcome");
}

#[test]
fn a_call_that_never_returns_is_shown_in_ocaml() {
    let source = |body| format!("module Own = struct let rec pass () = {body} end");
    let signature = "module Own : sig val pass : unit -> unit end";
    let sandbox = modules(
        signature,
        &source("pass ()"),
        &source("while true do () done"),
    );
    let ran = sandbox.run("bad.ml spec.ml --contexts 200");
    ran.prints("`Own.pass` never returned on either side")
        .prints("in `Bad.Own.pass (); true`");
}

#[test]
fn an_unsafe_access_is_called_one() {
    let sandbox = counter(
        "ignore (Sys.opaque_identity (Array.unsafe_get [| t |] (Atomic.get t))); Atomic.incr t",
    );
    let ran = sandbox.run("bad.ml spec.ml --handlers heap");
    ran.exits(1).prints("an unsafe access is out of bounds");
}

#[test]
fn a_functor_is_applied_in_the_first_line() {
    let source = |body| {
        format!(
            "module Make (K : Set.OrderedType) = struct let same a b = K.compare a b {body} 0 end"
        )
    };
    let sandbox = Sandbox::new();
    sandbox
        .write("bad.ml", source("<="))
        .write("spec.ml", source("="));
    let ran = sandbox.run("'bad.ml:Make(Int)' 'spec.ml:Make(Int)' --witness w");
    ran.exits(1).prints("where module Impl = Bad.Make(Int)");
    let ran =
        sandbox.shell("cp w/witness.ml . && ocamlc bad.ml witness.ml -o witness && ./witness");
    ran.exits(0).prints("true");
}

#[test]
fn a_witness_leaves_the_users_files_alone() {
    let sandbox = racy_counter();
    refuted(&sandbox, "");
    refuted(&sandbox, "");
    let other = "examples/racy.fl examples/atomic.fl --witness w";
    sandbox.run(other).exits(1);
    assert!(!sandbox.path("w/witness.ml").exists());

    sandbox.write("w/witness.ml", "let mine = ()");
    sandbox
        .run("bad.ml spec.ml --witness w")
        .refuses("witness.ml, which is not part of one");
    sandbox.run(other).exits(1);
    assert_eq!(sandbox.read("w/witness.ml"), "let mine = ()");
}

#[test]
fn heaplang_is_refused() {
    let ran = racy_counter().run("bad.ml spec.ml --heaplang");
    ran.exits(1)
        .complains("--heaplang is not for OCaml modules");
}
