//! How a report shows the values of a run.

use crate::sandbox::Sandbox;

#[test]
fn a_schedule_shows_each_value_by_its_type() {
    let term = |last: &str| {
        format!(
            "let flights = ref [] in
            let latest = ref None in
            let state = ref (inl () : unit + list int) in
            let side = ref (inr (1, None) : int + int * option bool) in
            let modify r f = r <- f !r in
            fun () ->
              let before = !flights in
              modify flights (fun all -> 1 :: 2 :: all);
              !latest; latest <- Some before;
              !side; side <- inl 3; state <- inr !flights;
              {last}"
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write("c.fl", "hole () = []");
    let ran = sandbox.compare(
        &term("before"),
        &term("[0]"),
        "--context c.fl --handlers heap",
    );
    (ran.exits(1)
        .prints("!flights → [] ")
        .prints("flights <- [1; 2]"))
    .prints("!latest → None")
    .prints("latest <- Some []")
    .prints("!side → inr (1, None)")
    .prints("side <- inl 3")
    .prints("state <- Some [1; 2]")
    .prints("returns []");
}

#[test]
fn a_long_list_is_still_a_list() {
    let term = "let rec upto n = if n = 0 then [] else n :: upto (n - 1) in
        let r = ref (Some 0, upto 500) in fun () -> !r; 1";
    let ran = Sandbox::new().compare(term, "fun () -> 2", "--contexts 50");
    ran.exits(1).prints("!r → (Some 0, [500; 499;");
}

#[test]
fn an_unchecked_term_that_gives_a_value_of_another_type_is_named() {
    let sandbox = Sandbox::new();
    let compare = |left: &str, right: &str, ty: &str| {
        let options = format!("--unchecked --type '{ty}' --contexts 200");
        sandbox.compare(left, right, &options).exits(1)
    };
    let wrong = "fun x ->\n  if x > 0 then true else 0";
    compare(wrong, "fun x -> 0", "int -> int").prints(
        "a.fl returns a value of another type at a.fl:2:17: `true`, where the stated type has `int`",
    );
    compare("fun x -> 0", wrong, "int -> int")
        .prints("b.fl returns a value of another type at b.fl:2");
    compare(
        "let n = 1 in\n(n, [2; ()])",
        "(1, [2; 3])",
        "int * list int",
    )
    .prints("at a.fl:2:1: `()`, where the stated type has `int`");
    compare("fun f ->\n  f false", "fun f -> f 0", "(int -> int) -> int")
        .prints("a.fl gives a callback a value of another type at a.fl:2:3: `false`");

    let fitting = compare("try do 1 with v k -> v | ret v -> v", "2", "int");
    assert!(
        !fitting.stdout.contains("another type"),
        "{}",
        fitting.stdout
    );
}

#[test]
fn a_page_says_whose_run_it_shows() {
    let sandbox = Sandbox::new();
    for (arguments, caption) in [
        (
            "examples/atomic.fl examples/racy.fl --equiv --contexts 500",
            "A run with examples/racy.fl, in which the client returns true",
        ),
        (
            "examples/bank.fl examples/bank_spec.fl --strict --contexts 500",
            "A run with examples/bank.fl, in which the client never returns",
        ),
    ] {
        sandbox
            .run(&format!("{arguments} --html page.html"))
            .exits(1);
        assert!(sandbox.read("page.html").contains(caption), "{arguments}");
    }
}
