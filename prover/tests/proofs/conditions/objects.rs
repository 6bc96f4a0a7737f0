//! Handles that take an island with them.

use ficus_kernel::{BOUND, Cover, Goal, Handle, Island, Progress, Rule, Substitution, Summary};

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

/// Each case of a draw: the member, and the islands of its goal.
fn draws(islands: &[Island]) -> Vec<(Tree, Vec<Island>)> {
    let proof = given(|node| node.islands = islands.to_vec());
    let drawn = proof.attempt(&mut proof.goal().unwrap().clone(), &Rule::Open(2));
    let Ok(Progress::Cases(cases)) = drawn else {
        panic!("the draw is refused");
    };
    let case = |goal: &Goal| {
        let mut position = goal.position().clone();
        (left(&mut position).value.clone(), position.islands)
    };
    cases.iter().map(case).collect()
}

#[test]
fn a_member_may_be_each_object_of_its_summary_that_the_goal_holds() {
    let held = [
        island(SUMMARY, CELL, false),
        island(SUMMARY + 1, 3, false),
        island(SUMMARY, 4, true),
    ];
    let cases = draws(&held);
    let [closed, open, (Tree::Atom(new), islands)] = &cases[..] else {
        panic!("{cases:?}");
    };
    // An object that is held gets no second island, through which its state could be borrowed twice.
    assert_eq!(*closed, (Tree::Atom(CELL), held.to_vec()));
    assert_eq!(*open, (Tree::Atom(4), held.to_vec()));
    assert!(*new > 4);
    assert_eq!(
        *islands,
        [&held[..], &[island(SUMMARY, *new, false)]].concat()
    );
}

#[test]
fn a_member_is_drawn_only_where_each_atom_has_a_place() {
    let reason = "an object may be one that the goal already holds";
    // Forgetting the island does not make the cell another.
    given(|node| left(node).stack.push(Tree::Atom(CELL)))
        .open()
        .refused_here(reason);
    // An object with a free atom would be given a second island.
    given(|node| {
        node.islands.push(island(SUMMARY, CELL, false));
        node.handles[0].values[LEFT] = Tree::Atom(CELL);
        node.handles[0].object = Some(instance(SUMMARY, CELL));
    })
    .open()
    .refused_here(reason);
}

#[test]
fn a_function_is_no_object_of_the_island_that_lists_it() {
    let calling = |object| {
        let entry = owning(LEFT, int(0));
        let mut exits = vec![entry.clone(); 2];
        let arrow = tree(Head::Type(TypeHead::Arrow), vec![ty(TypeHead::Unit); 2]);
        exits[1].handles.push(Handle {
            ty: arrow,
            object: Some(instance(object, BOUND)),
            ..family()
        });
        beside(|tables| _ = tables.summaries.insert(SUMMARY, Summary { entry, exits }))
    };
    calling(SUMMARY + 1).allowed();
    calling(SUMMARY).refused("a handle's object may be its own island");
}

/// The summary of the cells that [`comparing`] makes, and one that has no atom.
const CELLS: usize = 2;
const EMPTY: usize = 3;

fn share(summary: usize, substitution: Substitution) -> Rule {
    let cover = Cover {
        substitution,
        ..Cover::default()
    };
    Rule::Share {
        summary,
        handles: Vec::new(),
        cover,
    }
}

/// The left returns only if it is given one object twice, and the right never does. One has been drawn.
fn comparing() -> Proof {
    let left = "((fun u -> ref 0), fun (a, b) -> if a = b then () else diverge ())";
    let right = "((fun u -> ()), fun p -> diverge ())";
    let made = conc(left, right, "exists a. (unit -> a) * (a * a -> unit)").matched();
    let owned = made.position().sides[LEFT].heap.clone();
    let objects = Handle {
        ty: Tree::Atom(*owned.keys().next().unwrap()),
        object: Some(instance(CELLS, BOUND)),
        ..family()
    };
    let making = made
        .share(&[0, 1], |summary| summary.exits[0].handles.push(objects))
        .with_tables(|tables| {
            for (number, entry) in [(CELLS, owning(LEFT, int(0))), (EMPTY, Position::default())] {
                let exits = vec![entry.clone()];
                tables.summaries.insert(number, Summary { entry, exits });
            }
        })
        .end()
        .turn()
        .apply(Rule::OpenIsland(0))
        .matched();
    let cell = making.position().handles[3].values[LEFT].clone();
    let attach = Rule::Attach {
        handle: 3,
        island: 1,
    };
    (making.apply(share(CELLS, [(CELL, cell)].into())))
        .apply(attach)
        .end()
        .turn()
        .apply(Rule::OpenIsland(0))
        .open()
        .allowed()
}

#[test]
fn two_members_may_be_one() {
    comparing().open().refused("the right makes another move");
}

#[test]
fn a_handle_keeps_its_object() {
    // With an object that has no atom, the family's cell would be new at each draw.
    let attach = Rule::Attach {
        handle: 2,
        island: 2,
    };
    (comparing().apply(share(EMPTY, [].into())))
        .apply(attach)
        .open()
        .refused("a handle is given a second object");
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
        given(|node| {
            node.islands.push(island(SUMMARY, CELL, is_open));
            node.handles = vec![super::handle(Tree::Atom(TYPE), [Tree::Atom(CELL), unit()])];
        })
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
        let rule = share(SUMMARY, entry.symbols());
        beside(|tables| {
            tables.summaries.insert(SUMMARY, Summary { entry, exits });
            tables.nodes.insert(0, node);
        })
        .apply(rule)
    };
    sharing(Vec::new()).allowed();
    sharing(vec![island(SUMMARY + 1, CELL, true)])
        .refused_here("a cell is given to a second island");
}
