//! Folding values into an inductive relation, and opening them again.

use ficus_kernel::{BOUND, Handle, Instance, RIGHT, Rule};

use super::*;

/// The right's cell.
const OTHER: Id = 1;

/// A positive integer on the left, and the same in `inl` on the right.
fn positive() -> Handle {
    let values = [variable(BOUND), tree(Head::Inl, [variable(BOUND)])];
    Handle {
        facts: vec![is_positive(BOUND)],
        ..handle(unit(), values)
    }
}

/// The cells hold these. Relation 0 has this case, and one for two units.
fn with_case(case: Handle, [left, right]: [Tree; 2]) -> Proof {
    let mut node = owning(LEFT, left);
    node.sides[RIGHT].heap.insert(OTHER, right);
    beside(|tables| {
        tables.relations = vec![vec![case, handle(unit(), [unit(), unit()])]];
        tables.nodes.insert(0, node);
    })
}

fn holding_a_pair(number: i32) -> Proof {
    with_case(positive(), [int(number), tree(Head::Inl, [int(number)])])
}

fn fold(head: TypeHead, case: usize, values: &[(Id, Tree)]) -> Rule {
    Rule::Fold {
        ty: ty(head),
        case,
        values: values.iter().cloned().collect(),
        cells: vec![CELL, OTHER],
    }
}

fn fold_positive(value: Tree) -> Rule {
    fold(TypeHead::Related(0), 0, &[(BOUND, value)])
}

fn contents(proof: &Proof) -> [Tree; 2] {
    [CELL, OTHER].map(|cell| proof.position().content(cell).unwrap().clone())
}

#[test]
fn a_folded_pair_is_opened_in_each_case() {
    let folded = holding_a_pair(1).apply(fold_positive(int(1))).allowed();
    let [left, right] = contents(&folded);
    assert!(matches!(left, Tree::Unknown(..)) && left == right);
    let first = folded.open().allowed();
    let [left, right] = contents(&first);
    assert_eq!(right, tree(Head::Inl, [left]));
    assert_eq!(first.position().facts.len(), 1);
    assert_eq!(contents(&first.end()), [unit(), unit()]);
}

#[test]
fn a_fold_has_the_facts_of_its_case() {
    holding_a_pair(0)
        .apply(fold_positive(int(0)))
        .refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn a_fold_replaces_only_each_sides_own_value() {
    let swapped = [tree(Head::Inl, [int(2)]), int(1)];
    let proof = with_case(positive(), swapped.clone()).apply(fold_positive(int(1)));
    assert_eq!(contents(&proof.allowed()), swapped);
}

#[test]
fn a_fold_names_a_case_of_a_relation() {
    let folding = |head, case| holding_a_pair(1).apply(fold(head, case, &[]));
    folding(TypeHead::Related(0), 1).allowed();
    folding(TypeHead::Related(0), 2).refused_here("a relation has no such case");
    folding(TypeHead::Related(1), 0).refused_here("there is no such relation");
    folding(TypeHead::Bool, 0).refused_here("a type names no relation");
}

#[test]
fn a_fold_has_a_known_value_for_each_variable_of_its_case() {
    for values in [&[][..], &[(BOUND, int(1)), (NEW, int(1))]] {
        holding_a_pair(1)
            .apply(fold(TypeHead::Related(0), 0, values))
            .refused_here("a fold has values for other variables");
    }
    holding_a_pair(1)
        .apply(fold_positive(variable(NEW)))
        .refused_here("a substitution makes up a variable");
}

#[test]
fn a_case_hides_nothing_of_the_goal() {
    let of_left = |value| handle(unit(), [value, unit()]);
    let cases = [
        of_left(Tree::Atom(CELL)),
        of_left(Tree::Atom(BOUND)),
        of_left(variable(NEW)),
        of_left(Tree::Unknown(0, ty(TypeHead::Kind).into())),
        Handle {
            object: Some(Instance {
                summary: 0,
                arguments: [].into(),
            }),
            ..of_left(unit())
        },
    ];
    for case in cases {
        with_case(case, [unit(), unit()])
            .apply(fold(TypeHead::Related(0), 1, &[]))
            .refused_here("a case of a relation has an atom, or an id that is no parameter");
    }
}

#[test]
fn only_a_fold_puts_a_value_in_a_relation() {
    let related = Tree::Unknown(NEW, ty(TypeHead::Related(0)).into());
    with_case(positive(), [unit(), unit()])
        .node(|node| _ = node.sides[LEFT].heap.insert(CELL, related))
        .refused_here("an unknown is given what no context could give");
}

#[test]
fn a_fold_leaves_the_type_of_a_public_cell() {
    // Opening the folded type would give the cell's content, on the right, a type with no values.
    let types = handle(unit(), [ty(TypeHead::Int), ty(TypeHead::Related(1))]);
    let left = "fun r -> let c = ref r in !(!c)";
    let proof = heap(left, "fun r -> 5", "ref int -> int")
        .with_tables(|tables| tables.relations = vec![vec![types], Vec::new()])
        .enter()
        .run_until(|position| !position.sides[LEFT].heap.is_empty());
    let cell = *proof.position().sides[LEFT].heap.keys().next().unwrap();
    let folding = Rule::Fold {
        ty: ty(TypeHead::Related(0)),
        case: 0,
        values: [].into(),
        cells: vec![cell],
    };
    (proof.apply(folding))
        .run_until(|position| !position.public.is_empty())
        .apply(Rule::Open(cell + 1))
        .open()
        .refused("what is opened is no unknown");
}

#[test]
fn a_type_hides_no_value() {
    // `None` has the type whatever its second half is, so the cover would never ask for the value in it.
    let impossible = Tree::Unknown(BOUND + 1, ty(TypeHead::Related(0)).into());
    let option = tree(Head::Type(TypeHead::Sum), [ty(TypeHead::Unit), impossible]);
    let left = "let x = None in fun u -> x; 1";
    heap(left, "fun u -> 2", "unit -> int")
        .with_tables(|tables| tables.relations = vec![Vec::new()])
        .matched()
        .share(&[1], |summary| {
            let function = &mut summary.entry.handles[0].values[LEFT];
            let captured = Tree::Unknown(BOUND, option.into());
            *function = tree(function.head().unwrap(), [captured]);
            summary.exits = vec![summary.entry.clone()];
        })
        .end()
        .open()
        .refused("a type holds a value");
}
