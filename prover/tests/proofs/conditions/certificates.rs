//! The certificate as a whole, and the numbers and ids in it.

use ficus_kernel::{BOUND, Certificate, Cover, LEFT, Position, Rule, Tree};
use ficus_typechecker::Type;

use super::*;
use crate::builder::aside;
use crate::case::Case;

#[test]
fn the_builder_proves_a_true_claim() {
    let term = "fun (r, f) -> if pick then f (!r + 0) else f !r";
    let ty = "ref int * (int -> bool) -> bool";
    assert_eq!(heap(term, "fun (r, f) -> f !r", ty).verdict(|_| ()), Ok(()));
    let proof = conc("fun x -> x + 1", "fun y -> 1 + y", "int -> int");
    assert_eq!(proof.verdict(|_| ()), Ok(()));
}

#[test]
fn each_obligation_has_a_script() {
    one_against_two().refused_after(|it| it.scripts.truncate(2), "an obligation has no script");
}

#[test]
fn each_goal_is_closed() {
    one_against_two().refused_after(|it| it.scripts[2].rules.clear(), "a goal is left open");
}

#[test]
fn each_rule_has_a_goal() {
    let edit = |it: &mut Certificate| it.scripts[0].rules.push(Rule::Done);
    heap("1", "1", "int").refused_after(edit, "a rule has no goal");
}

#[test]
fn a_summary_does_not_hand_its_entry_to_itself() {
    let edit = |it: &mut Certificate| {
        it.tables.summaries.get_mut(&0).unwrap().exits = vec![Position::default()];
        let cover = Cover::default();
        it.scripts[1].rules = vec![
            it.scripts[0].rules[0].clone(),
            Rule::Exit { exit: 0, cover },
        ];
        it.scripts.truncate(2);
    };
    one_against_two().refused_after(edit, "the entry of a summary is not among its exits");
}

#[test]
fn numbers_name_something() {
    one_against_two().goto(9).refused("there is no such node");
    one_against_two()
        .use_lemma(9, LEFT_CALL)
        .refused("there is no such summary");
    heap("1", "1", "int")
        .matched()
        .exit(9)
        .refused("there is no such exit");
    one_against_two()
        .steps(2, 0, 1)
        .refused("there is no such side");
    one_against_two()
        .steps(LEFT, 9, 1)
        .refused("there is no such thread");
    one_against_two()
        .share(&[9], |_| ())
        .refused("there is no such handle");
    one_against_two()
        .apply(Rule::OpenIsland(0))
        .refused("there is no such island");
}

#[test]
fn ids_keep_to_their_ranges() {
    aside(running([], variable(BOUND - 1))).refused("the ids are used up");
    aside(running([], variable(BOUND))).refused("a bound variable stands outside its handle");
    unlike_functions()
        .node(|node| node.handles[1].values[LEFT] = Tree::Atom(BOUND))
        .refused("a handle binds an atom");
}

#[test]
fn a_claim_is_closed() {
    heap("x", "x", "int").refused("a term has a free variable");
    let ty = Type::variable("a");
    let case = Case {
        ty,
        ..Case::new(["1", "1"], "int", false)
    };
    Proof::new(case).refused("the type has a free variable");
}

#[test]
fn the_work_is_bounded() {
    one_against_two()
        .steps(LEFT, 0, u32::MAX)
        .refused("the terms take too many steps");
    heap(&format!("{}1", "(); ".repeat(2_001)), "1", "int").refused("a term is too long");
    heap("let rec f x = f (x, x) in f ()", "1", "int").refused("a value is too large");
    heap(&format!("fun (_{}) -> 1", ", _".repeat(2_001)), "1", "int").refused("a term is too long");
    heap("let rec f x = f (x + x) in f 1", "1", "int")
        .steps(LEFT, 0, 1_000_000)
        .refused("an integer expression is too large");
    heap("let rec f x = x = x; f (x, x) in f ()", "1", "int").refused("a comparison is too large");
    heap("1", "1", "mu a. a").refused("a value is too large");
    heap("let rec f x = f (x * x) in f 2", "1", "int")
        .refused("an integer expression is too large");
    heap("let rec f x = 1 + f x in f 0", "1", "int")
        .steps(LEFT, 0, 30_000)
        .refused("a stack is too deep");
}

#[test]
fn a_type_in_a_table_is_made_of_types() {
    let unknown = |part| Tree::Unknown(BOUND, tree(Head::Type(TypeHead::Ref), [part]).into());
    let with_case = |case| {
        let proof = heap("1", "1", "int").with_tables(|tables| tables.relations = vec![vec![case]]);
        proof.matched().end()
    };
    with_case(handle(
        ty(TypeHead::Unit),
        [unknown(ty(TypeHead::Int)), unit()],
    ))
    .accepted();
    for case in [
        handle(unit(), [unit(), unit()]),
        handle(ty(TypeHead::Unit), [unknown(int(0)), unit()]),
        handle(
            ty(TypeHead::Unit),
            [unit(), tree(Head::Public, [int(0), unit()])],
        ),
    ] {
        with_case(case).refused("a table has a type that is none");
    }
}
