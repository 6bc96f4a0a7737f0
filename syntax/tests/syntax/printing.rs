//! These texts are laid out as the printer lays them out.

use crate::parse;

fn assert_stable(text: &str) {
    assert_eq!(parse(text).to_string(), text);
}

#[test]
fn a_client_has_one_step_a_line() {
    assert_stable(
        "\
let (incr, _) = hole in
let other = ref None in
fork (other <- Some (incr ()));
fork (incr (); incr ());
let mine = incr () in
(mine, !other) = (0, Some 0)",
    );
}

#[test]
fn definitions_and_arms_are_indented() {
    assert_stable(
        "\
tfun a ->
  type link = mu l. option (ref (a * l)) in
  let top : ref link = ref (fold None) in
  let reset () =
    top <- fold None;
    yield in
  let rec pop () : option a =
    match unfold !top with
    | None -> None
    | Some node ->
      let (x, below) = !node in
      if cas top old below then Some x else pop () in
  with_lock (fun () ->
    let x = pop () in
    x)",
    );
}

#[test]
fn a_free_variable_named_and_is_not_ocamls_keyword() {
    assert_stable("let rec f x = x in\nf (and) y");
    assert_eq!(parse("rec f x -> f and"), parse("rec f x -> f (and)"));
}

#[test]
fn brackets_stand_only_where_they_matter_or_help() {
    for text in [
        "a - (b - c) - d * (e + f)",
        "f (-1) !x (g y) @(list int)",
        "match a with 0 -> (match b with _ -> c) | _ -> match d with _ -> e",
        "if a then (if b then c) else if d then e",
        "((fun x -> x), fun y -> y)",
        "deep-try do (#a, 1) with (#a, n) k -> k n | ret v -> v",
    ] {
        assert_stable(text);
    }
}

#[test]
fn the_format_may_set_the_width() {
    assert_eq!(
        format!("{:12}", parse("(first, second)")),
        "(first,\n second)"
    );
}
