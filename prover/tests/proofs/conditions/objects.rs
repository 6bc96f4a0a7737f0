//! Handles that take an island with them.

use ficus_kernel::{BOUND, Cover, Handle, Rule, Summary};

use super::*;

/// An abstract type, and the summary of its objects.
const TYPE: Id = 1;
const SUMMARY: usize = 1;

/// The values of the type: each is the cell of an island of its own.
fn family() -> Handle {
    let object = Some(instance(SUMMARY, BOUND));
    Handle {
        object,
        ..handle(Tree::Atom(TYPE), [Tree::Atom(BOUND), unit()])
    }
}

/// The left has been given a value of the type.
fn given(edit: impl FnOnce(&mut Position)) -> Proof {
    let mut node = running([], Tree::Unknown(2, Tree::Atom(TYPE).into()));
    node.sides[LEFT].heap.insert(TYPE, unit());
    node.handles.push(family());
    edit(&mut node);
    at(node)
}

#[test]
fn a_member_comes_with_its_island_closed() {
    let mut position = given(|_| ()).open().allowed().position();
    let Tree::Atom(cell) = left(&mut position).value else {
        panic!("a member is a cell");
    };
    assert_eq!(position.islands, [island(SUMMARY, cell, false)]);
    assert_eq!(position.content(cell), None);
}

#[test]
fn a_member_differs_from_all_that_the_goal_holds() {
    let reason = "an object may be one that the goal already holds";
    let with_island = |summary| given(|node| node.islands.push(island(summary, CELL, false)));
    with_island(SUMMARY + 1).open().allowed();
    with_island(SUMMARY).open().refused_here(reason);
    // Forgetting the island does not make the cell another.
    given(|node| left(node).stack.push(Tree::Atom(CELL)))
        .open()
        .refused_here(reason);
}

#[test]
fn a_member_is_not_drawn_out_of_a_callers_sight() {
    given(|node| node.target = Some(instance(SUMMARY + 1, TYPE)))
        .open()
        .refused_here("an object is drawn inside a lemma");
}

#[test]
fn a_handle_takes_a_closed_island() {
    let attached = |is_open, handle| {
        given(|node| node.islands.push(island(SUMMARY, CELL, is_open)))
            .apply(Rule::Attach { handle, island: 0 })
    };
    let position = attached(false, 0).allowed().position();
    assert_eq!(position.handles[0].object, Some(instance(SUMMARY, CELL)));
    attached(true, 0).refused_here("an island is open");
    attached(false, 1).refused_here("there is no such handle");
}

#[test]
fn a_family_has_the_objects_of_its_members() {
    let reason = "a handle has another object";
    given(|_| ()).node(|_| ()).allowed();
    given(|_| ())
        .node(|node| node.handles[0].object = Some(instance(SUMMARY + 1, BOUND)))
        .refused_here(reason);
    let lone = || handle(Tree::Atom(TYPE), [Tree::Atom(CELL), unit()]);
    given(|node| node.handles = vec![lone()])
        .node(|node| node.handles = vec![family()])
        .refused_here(reason);
    let object = Some(instance(SUMMARY, NEW));
    given(|node| node.handles = vec![Handle { object, ..lone() }])
        .node(|node| node.handles = vec![family()])
        .refused_here("a pattern has another value");
}

#[test]
fn a_family_binds_only_the_atoms_of_its_object() {
    given(|_| ())
        .node(|node| node.handles[0].values[LEFT] = Tree::Atom(BOUND + 1))
        .refused_here("a handle binds an atom");
}

#[test]
fn a_cell_is_in_one_island() {
    let sharing = |islands| {
        let entry = owning(LEFT, int(0));
        let (node, exits) = (
            Position {
                islands,
                ..entry.clone()
            },
            vec![entry.clone()],
        );
        let cover = Cover {
            substitution: entry.symbols(),
            ..Cover::default()
        };
        beside(|tables| {
            tables.summaries.insert(SUMMARY, Summary { entry, exits });
            tables.nodes.insert(0, node);
        })
        .apply(Rule::Share {
            summary: SUMMARY,
            handles: Vec::new(),
            cover,
        })
    };
    sharing(Vec::new()).allowed();
    sharing(vec![island(SUMMARY + 1, CELL, true)])
        .refused_here("a cell is given to a second island");
}
