//! Which accesses of the left need a turn, and end it.

use ficus_kernel::{Access, BOUND, PublicCell, Rule, Summary};

use super::*;
use crate::builder::step;

/// The ways in which another thread can reach [`CELL`].
const HOLDERS: [fn(&mut Position); 8] = [
    |node| node.sides[LEFT].threads.push(holding(Tree::Atom(CELL))),
    |node| node.parties.push(party(holding(Tree::Atom(CELL)))),
    |node| node.parties.push(crowd(holding(Tree::Atom(CELL)), |_| ())),
    |node| {
        let mut members = crowd(holding(Tree::Atom(BOUND)), |_| ());
        members.sides[LEFT].heap.insert(BOUND, Tree::Atom(CELL));
        node.parties.push(members);
    },
    |node| {
        node.handles
            .push(handle(unit(), [Tree::Atom(CELL), unit()]))
    },
    |node| node.islands.push(island(1, CELL, true)),
    |node| {
        node.islands.push(island(1, 1, true));
        node.sides[LEFT].heap.insert(1, Tree::Atom(CELL));
    },
    |node| {
        let cell = tree(Head::Public, [int(0), ty(TypeHead::Int)]);
        let contents = [Tree::Atom(CELL), unit()];
        node.public.push(PublicCell { cell, contents });
    },
];

fn reading(holder: fn(&mut Position), is_turn_over: bool) -> Proof {
    let mut node = about_to(LEFT, access(Access::Load, &[]));
    node.status.is_turn_over = is_turn_over;
    holder(&mut node);
    at(node).apply(step(LEFT))
}

#[test]
fn an_access_that_another_can_see_ends_the_turn() {
    reading(|_| (), false).apply(Rule::Halted).accepted();
    for holder in HOLDERS {
        reading(holder, false)
            .apply(Rule::Halted)
            .refused_here(OUT_OF_TURN);
    }
}

#[test]
fn an_access_that_another_can_see_needs_the_turn() {
    reading(|_| (), true).allowed();
    for holder in HOLDERS {
        reading(holder, true).refused_here(OUT_OF_TURN);
    }
}

#[test]
fn an_open_island_hides_a_cell_that_it_does_not_reach() {
    reading(|node| node.islands.push(island(1, 1, true)), false)
        .apply(Rule::Halted)
        .accepted();
}

#[test]
fn a_cell_that_is_private_to_the_first_thread_is_not_so_to_another() {
    let mut node = about_to(LEFT, access(Access::Load, &[]));
    node.sides[LEFT].threads.insert(0, holding(unit()));
    at(node).steps(LEFT, 1, 1).refused_here(OUT_OF_TURN);
}

#[test]
fn a_fork_needs_no_turn() {
    let forked = after_a_write("fork ()").allowed().position();
    assert_eq!(forked.sides[LEFT].threads.len(), 2);
    assert!(forked.status.is_turn_over);
}

#[test]
fn a_step_out_of_turn_does_not_count_toward_the_induction() {
    let mut node = about_to(LEFT, access(Access::Load, &[]));
    node.status.is_turn_over = true;
    at(node)
        .apply(step(LEFT))
        .node(|_| ())
        .refused(DOES_NOT_FOLLOW);
}

#[test]
fn a_child_shares_what_the_caller_of_a_lemma_holds() {
    // Inside the lemma no frame of the parent has the cell, but the parent reads it afterwards.
    let left = "let x = ref 0 in (fun u -> fork (x <- 1)) (); !x";
    conc(left, "1", "int")
        .steps(LEFT, 0, 3)
        .lemma(LEFT_CALL, false, |lemma| {
            let mut exit = lemma.entry.clone();
            super::left(&mut exit).stack.truncate(1);
            (exit.sides[LEFT].heap.values_mut()).for_each(|content| *content = int(1));
            lemma.exits.push(exit);
        })
        .matched()
        .end()
        .run(LEFT)
        .apply(arrange(LEFT, &[1, 0]))
        .steps(LEFT, 0, 2)
        .apply(arrange(LEFT, &[1]))
        .refused(OUT_OF_TURN);
}

/// The left returns only if its child writes `x` between two reads, and the right never does. It is the
/// parent's turn, and `x` is the first cell.
fn reading_twice(start: &str) -> (Proof, Vec<Id>) {
    let left = format!("let x = ref 0 in {start}; let a = !x in if a = !x then diverge ()");
    let proof = conc(&left, "diverge ()", "unit").run(LEFT).turn();
    let cells = Vec::from_iter(proof.position().sides[LEFT].heap.keys().copied());
    (proof.allowed(), cells)
}

#[test]
fn a_shared_cell_is_not_frozen_during_a_turn() {
    let (proof, cells) = reading_twice("fork (x <- 1)");
    let (side, cell) = (LEFT, cells[0]);
    proof
        .apply(Rule::Freeze { side, cell })
        .refused("a shared cell is frozen during a turn");
}

const HIDDEN: &str = "a shared cell is made to look private during a turn";

#[test]
fn a_node_keeps_the_way_to_a_shared_cell_during_a_turn() {
    let (proof, cells) = reading_twice("let way = ref x in fork (!way <- 1)");
    proof
        .node(|node| _ = node.sides[LEFT].heap.remove(&cells[1]))
        .refused(HIDDEN);
}

#[test]
fn an_exit_keeps_the_way_to_a_shared_cell_during_a_turn() {
    let closing = |is_turn_over| {
        let mut node = owning(LEFT, Tree::Atom(1));
        node.sides[LEFT].heap.insert(1, int(0));
        node.sides[LEFT].threads = [1, CELL].map(|cell| holding(Tree::Atom(cell))).into();
        node.islands.push(island(1, CELL, true));
        node.status.is_turn_over = is_turn_over;
        let (entry, exits) = (owning(LEFT, int(0)), vec![Position::default()]);
        beside(|tables| {
            tables.summaries.insert(1, Summary { entry, exits });
            tables.nodes.insert(0, node);
        })
        .close(0)
    };
    closing(true).allowed();
    closing(false).refused_here(HIDDEN);
}

#[test]
fn a_lemma_about_the_right_takes_no_shared_cell_of_the_left() {
    let (proof, cells) = reading_twice("let way = ref x in fork (!way <- 1)");
    let way = (cells[1], Tree::Atom(cells[0]));
    proof
        .lemma([None, Some((0, 0))], true, |lemma| {
            lemma.entry.sides[LEFT].heap = [way].into()
        })
        .refused("a lemma about the left ignores other threads");
}

#[test]
fn a_lemma_ends_with_the_way_to_a_shared_cell() {
    let mut node = running([Tree::leaf(Head::Exit)], Tree::Atom(1));
    node.sides[LEFT].heap = [(CELL, Tree::Atom(1)), (1, int(0))].into();
    node.handles = vec![handle(Tree::Atom(CELL), [unit(), unit()])];
    let mut exit = node.clone();
    exit.sides[LEFT].heap.remove(&CELL);
    node.target = Some(instance(1, CELL));
    let (entry, exits) = (owning(LEFT, int(0)), vec![Position::default(), exit]);
    beside(|tables| {
        tables.summaries.insert(1, Summary { entry, exits });
        tables.nodes.insert(0, node);
    })
    .exit(1)
    .refused_here(HIDDEN);
}
