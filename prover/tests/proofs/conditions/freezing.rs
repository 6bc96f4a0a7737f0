//! Cells that are never written again.

use ficus_kernel::{Access, BOUND, Fact, Handle, RIGHT, Rule};

use super::*;
use crate::builder::step;

const FREEZE: Rule = Rule::Freeze {
    side: LEFT,
    cell: CELL,
};

fn frozen(identity: Id, content: Tree) -> Tree {
    tree(Head::Frozen, [variable(identity), content])
}

/// Each side holds both cells, and the left's are identified.
fn identified(cells: [Tree; 2]) -> Proof {
    let mut node = Position::default();
    for side in &mut node.sides {
        side.threads.push(holding(tree(Head::Pair, cells.clone())));
    }
    at(node).apply(Rule::Identify(cells))
}

#[test]
fn a_frozen_cell_is_only_read() {
    let after = |kind, operands: &[Tree]| {
        at(about_to(LEFT, access(kind, operands)))
            .apply(FREEZE)
            .apply(step(LEFT))
    };
    assert_eq!(
        left(&mut after(Access::Load, &[]).allowed().position()).value,
        int(0)
    );
    let reason = "a frozen cell may be written";
    for kind in [Access::Store, Access::Xchg, Access::Faa] {
        after(kind, &[int(1)]).refused_here(reason);
    }
    after(Access::Cas, &[int(0), int(1)]).refused_here(reason);
}

#[test]
fn every_mention_of_a_cell_is_frozen() {
    let (mut node, cell) = (owning(LEFT, int(0)), Tree::Atom(CELL));
    node.sides[LEFT].heap.insert(1, cell.clone());
    node.handles.push(handle(unit(), [cell.clone(), unit()]));
    node.parties = vec![party(holding(cell.clone())), crowd(holding(cell), |_| ())];
    node.status.is_turn_over = true;
    let position = at(node).apply(FREEZE).allowed().position();
    assert!(!position.symbols().contains_key(&CELL));
}

#[test]
fn a_cell_that_is_mentioned_out_of_sight_is_not_frozen() {
    let holders: [fn(&mut Position); 3] = [
        |node| node.target = Some(instance(1, CELL)),
        |node| node.islands.push(island(1, CELL, true)),
        |node| {
            let object = Some(instance(1, CELL));
            node.handles.push(Handle {
                object,
                ..handle(unit(), [unit(), unit()])
            });
        },
    ];
    for holder in holders {
        let mut node = owning(LEFT, int(0));
        holder(&mut node);
        at(node)
            .apply(FREEZE)
            .refused_here("a cell that others take for mutable is frozen");
    }
}

#[test]
fn a_cell_is_frozen_by_its_owner() {
    at(running([], Tree::Atom(CELL)))
        .apply(FREEZE)
        .refused_here(ELSEWHERE);
    at(owning(RIGHT, int(0)))
        .apply(FREEZE)
        .refused_here(ELSEWHERE);
}

#[test]
fn only_a_cell_is_frozen() {
    for content in [ty(TypeHead::Kind), Tree::leaf(Head::Toss(None))] {
        at(owning(LEFT, content))
            .apply(FREEZE)
            .refused_here("what is frozen is no cell");
    }
}

#[test]
fn a_frozen_cell_differs_from_those_that_parties_held_before() {
    let earlier = |id| holding(tree(Head::Frozen, [variable(id), unit()]));
    let mut node = owning(LEFT, int(0));
    node.parties = vec![
        party(earlier(NEW)),
        crowd(earlier(BOUND), |_| ()),
        crowd(holding(Tree::Atom(CELL)), |_| ()),
    ];
    node.status.is_turn_over = true;
    let after = at(node).apply(FREEZE).allowed().position();
    let facts = |party: usize| after.parties[party].crowd.clone().unwrap().facts;
    let differs = |id| Fact::equal(&Poly::variable(id), &Poly::variable(NEW + 1)).negation();
    assert_eq!(after.facts, [differs(NEW)]);
    assert_eq!(facts(1), [differs(BOUND)]);
    // That one holds the very cell.
    assert_eq!(facts(2), []);
}

#[test]
fn a_frozen_cell_is_in_no_cycle() {
    let reason = "a frozen cell holds itself";
    at(owning(LEFT, Tree::Atom(CELL)))
        .apply(FREEZE)
        .refused_here(reason);
    let mut node = owning(LEFT, Tree::Atom(1));
    node.sides[LEFT].heap.insert(1, Tree::Atom(CELL));
    at(node)
        .apply(Rule::Freeze {
            side: LEFT,
            cell: 1,
        })
        .apply(FREEZE)
        .refused_here(reason);
}

/// Freezes each cell of the left, once it has this many.
fn with_frozen_cells(mut proof: Proof, count: usize) -> Proof {
    while proof.position().sides[LEFT].heap.len() < count {
        proof = proof.apply(step(LEFT)).allowed();
    }
    let cells = proof.position().sides[LEFT].heap.clone().into_keys();
    cells.fold(proof, |proof, cell| {
        proof.apply(Rule::Freeze { side: LEFT, cell })
    })
}

#[test]
fn frozen_cells_with_one_content_may_differ() {
    with_frozen_cells(heap("ref 0 = ref 0", "true", "bool"), 2)
        .run(LEFT)
        .apply(step(LEFT))
        .refused_here("a comparison is undecided");
}

#[test]
fn the_context_gets_no_frozen_cell() {
    with_frozen_cells(heap("ref 0", "ref 0", "ref int"), 1)
        .matched()
        .refused_here("the two sides give the context different values");
}

#[test]
fn cells_are_identified_by_their_identities() {
    let truths = [false, true].map(|truth| Tree::leaf(Head::Bool(truth)));
    let [no, yes] = truths;
    // One cell cannot hold both, so no state is left.
    let closed = identified([frozen(1, no.clone()), frozen(1, yes.clone())]);
    assert!(closed.allowed().goal().is_none());
    identified([frozen(1, no), frozen(2, yes)]).refused_here(DOES_NOT_FOLLOW);
    identified([int(1), int(1)]).refused_here("what is taken for a frozen cell is none");
}

#[test]
fn only_cells_of_the_left_are_identified() {
    let cells = [frozen(1, int(0)), frozen(1, int(1))];
    let mut node = owning(LEFT, cells[0].clone());
    node.sides[RIGHT].heap.insert(2, cells[1].clone());
    at(node)
        .apply(Rule::Identify(cells))
        .refused_here("the left does not hold a cell that is identified");
}

#[test]
fn identifying_unknowns_says_nothing_of_the_right() {
    let [one, other] = [2, 3].map(|id| frozen(1, Tree::Unknown(id, ty(TypeHead::Bool).into())));
    let position = identified([one.clone(), other.clone()])
        .allowed()
        .position();
    let values = position.sides.map(|side| side.threads[0].value.clone());
    let pairs = [[other.clone(), other.clone()], [one, other]];
    assert_eq!(values, pairs.map(|pair| tree(Head::Pair, pair)));
}

#[test]
fn contents_that_may_be_one_value_leave_the_goal() {
    let unknown = Tree::Unknown(3, ty(TypeHead::Bool).into());
    for contents in [
        [variable(2), int(1)],
        [Tree::leaf(Head::Bool(true)), unknown],
    ] {
        let proof = identified(contents.map(|content| frozen(1, content)));
        assert!(proof.allowed().goal().is_some());
    }
}
