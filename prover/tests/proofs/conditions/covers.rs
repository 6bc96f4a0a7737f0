//! A pattern must have every state of the position that it covers.

use ficus_kernel::{BOUND, Fact, Handle, RIGHT, Rule};

use super::*;

fn returned(left: &str, right: &str, ty: &str) -> Proof {
    heap(left, right, ty).run(LEFT).run(RIGHT)
}

#[test]
fn values_are_equal() {
    let reason = "a pattern has another value";
    let falsehood = || Tree::leaf(Head::Bool(false));
    returned("true", "false", "bool")
        .node(|node| left(node).value = falsehood())
        .refused(reason);
    returned("ref true", "ref false", "ref bool")
        .node(|node| {
            node.sides[LEFT]
                .heap
                .values_mut()
                .for_each(|it| *it = falsehood())
        })
        .refused(reason);
    returned("1", "2", "int")
        .node(|node| left(node).value = int(2))
        .refused("a fact about integers does not follow");
}

#[test]
fn stacks_are_equally_long() {
    let reason = "a pattern has another value";
    returned("()", "diverge ()", "unit")
        .node(|node| left(node).stack.extend([unit(), Tree::leaf(Head::Halted)]))
        .refused(reason);
    heap("()", "diverge ()", "unit")
        .node(|node| left(node).value = left(node).stack.pop().unwrap())
        .refused(reason);
}

#[test]
fn the_patterns_facts_follow() {
    one_against_two()
        .node(|node| {
            node.facts
                .push(Fact::equal(&Poly::constant(1), &Poly::default()))
        })
        .refused("a fact about integers does not follow");
}

#[test]
fn the_status_is_the_same() {
    after_a_write("diverge ()")
        .node(|node| node.status.is_turn_over = false)
        .refused("a pattern has another status");
}

#[test]
fn the_threads_are_the_same() {
    conc("fun r -> fork (r <- 1)", "fun r -> ()", "ref int -> unit")
        .enter()
        .run(LEFT)
        .node(|node| node.sides[LEFT].threads.truncate(1))
        .refused("a pattern has other threads");
}

#[test]
fn no_cell_is_gained() {
    returned("ref 0", "ref 0", "ref int")
        .node(|node| node.sides[RIGHT].heap = node.sides[LEFT].heap.clone())
        .refused("a pattern owns what the position does not");
}

#[test]
fn the_touched_cells_are_the_same() {
    let written = || lone_write().run(LEFT);
    written()
        .node(|node| node.public.clear())
        .refused("a pattern has other public cells");
    written()
        .node(|node| node.public[0].contents[RIGHT] = int(1))
        .refused("a fact about integers does not follow");
}

#[test]
fn the_target_and_the_islands_are_the_same() {
    let reason = "a pattern has another target or other islands";
    heap("1", "1", "int")
        .node(|node| node.target = None)
        .refused(reason);
    conc("1", "1", "int")
        .node(|node| node.islands[0].is_open = true)
        .refused(reason);
}

#[test]
fn every_handle_is_covered() {
    unlike_functions()
        .with_cover(|cover| cover.handles.truncate(1))
        .exit(0)
        .refused("a handle is dropped");
    unlike_functions()
        .with_cover(|cover| cover.handles[1].0 = 9)
        .exit(0)
        .refused("there is no such handle");
    unlike_functions()
        .exit(0)
        .refused("a pattern has another value");
}

#[test]
fn a_member_has_the_facts_of_its_family() {
    let never = Fact::above(&Poly::default(), &Poly::default());
    unlike_functions()
        .node(|node| node.handles[1].facts.push(never))
        .refused("a fact about integers does not follow");
}

#[test]
fn a_member_sets_only_the_variables_of_its_family() {
    let function = |term| format!("fun x -> let y = {term} in fun u -> y");
    heap(&function("1"), &function("x"), "int -> unit -> int")
        .enter()
        .matched()
        .with_cover(|cover| cover.handles[1].1.extend((0..NEW).map(|id| (id, int(1)))))
        .node(|_| ())
        .refused("a handle's substitution changes a free variable");
}

#[test]
fn each_variable_has_a_value() {
    returned("1", "1", "int")
        .with_cover(|cover| cover.substitution.clear())
        .node(|node| left(node).value = variable(NEW))
        .refused("a substitution misses a variable");
}

#[test]
fn each_id_gets_a_value_of_its_kind() {
    let generalised =
        |term, pattern| returned(term, term, "unit").node(|node| left(node).value = pattern);
    generalised("()", variable(NEW)).refused("an integer variable is given something else");
    generalised("()", Tree::Atom(NEW)).refused("an atom is given something else");
    let arrow = Tree::node(Head::Type(TypeHead::Arrow), [TypeHead::Unit; 2].map(ty)).unwrap();
    let cell = Tree::node(Head::Type(TypeHead::Ref), [ty(TypeHead::Int)]).unwrap();
    for (term, ty) in [
        ("1", ty(TypeHead::Bool)),
        ("fun x -> x", arrow),
        ("ref 0", cell),
    ] {
        generalised(term, Tree::Unknown(NEW, ty.into()))
            .refused("an unknown is given what no context could give");
    }
}

#[test]
fn distinct_atoms_stay_distinct() {
    returned(
        "let r = ref 0 in (r, r)",
        "(ref 0, ref 0)",
        "ref int * ref int",
    )
    .node(|node| {
        let first = left(node).value.open().unwrap().1[0].clone();
        left(node).value = Tree::node(Head::Pair, [first, Tree::Atom(NEW)]).unwrap();
        node.sides[LEFT].heap.insert(NEW, int(0));
    })
    .refused("two atoms are given one value");
}

#[test]
fn no_value_of_an_empty_type_is_made_up() {
    heap("fun u -> 1", "fun u -> 2", "exists a. unit -> int")
        .matched()
        .node(|node| {
            let (&empty, _) = node.sides[LEFT].heap.first_key_value().unwrap();
            let values = [Tree::Unknown(NEW, Tree::Atom(empty).into()), unit()];
            node.handles.push(Handle {
                values,
                ..node.handles[1].clone()
            });
        })
        .apply(Rule::Open(NEW))
        .refused("a substitution makes up a variable");
}

#[test]
fn no_value_passes_for_one_of_an_empty_type() {
    heap(
        "fun u -> inl 1",
        "fun u -> inl 2",
        "exists a. unit -> int + a",
    )
    .enter()
    .node(|node| {
        let (&empty, _) = node.sides[LEFT].heap.first_key_value().unwrap();
        left(node).value = Tree::Unknown(NEW, Tree::Atom(empty).into());
    })
    .open()
    .refused("an unknown is given what no context could give");
}

#[test]
fn a_bound_id_is_of_one_kind() {
    // Drawing a member would solve the equation, and so put an integer in place of the boolean.
    let left = "(true, fun x -> if x = not false then 1 else diverge ())";
    let boolean = Tree::Unknown(BOUND + 1, ty(TypeHead::Bool).into());
    let equation = Fact::equal(&Poly::variable(BOUND + 1), &Poly::variable(BOUND));
    heap(left, "((), fun x -> 2)", "exists a. a * (a -> int)")
        .matched()
        .share(&[1, 2], |_| ())
        .end()
        .node(|node| node.handles[0].values[LEFT] = boolean)
        .steps(LEFT, 0, 1)
        .allowed()
        .with_cover(|cover| cover.handles[0].1 = [(BOUND, variable(BOUND + 1))].into())
        .node(|node| node.handles[0].facts.push(equation))
        .open()
        .refused("an integer variable is given something else");
}

#[test]
fn a_bound_id_does_not_escape_in_a_type() {
    // Opening the unknown would set the id free, and one split would then decide it for all members at once.
    let of_type = |head, parts: &[Tree]| tree(Head::Type(head), parts);
    let option = |payload| of_type(TypeHead::Sum, &[ty(TypeHead::Unit), payload]);
    let empty = of_type(TypeHead::Related(0), &[variable(BOUND)]);
    let [plain, leaking] = [
        option(ty(TypeHead::Unit)),
        of_type(TypeHead::Mu, &[option(empty)]),
    ]
    .map(|ty| Tree::Unknown(NEW, ty.into()));
    let is_not_zero = Fact::equal(&Poly::variable(BOUND), &Poly::default()).negation();
    let term = "let n = None in
        ((0, 1), fun (a, b) -> not true; n; if a = 0 && b <> 0 then 1 else diverge ())";
    let signature = "exists a. (a * a) * (a * a -> int)";
    heap(term, "(((), ()), fun p -> 2)", signature)
        .with_tables(|tables| tables.relations = vec![Vec::new()])
        .matched()
        .share(&[1, 2, 3], |summary| {
            summary.entry.handles.remove(0);
            summary.entry.handles[0].values[LEFT] = variable(BOUND);
            summary.exits = vec![summary.entry.clone()];
        })
        .end()
        .node(|node| {
            node.handles.push(handle(unit(), [leaking, unit()]));
            let function = left(node).stack.last_mut().unwrap();
            *function = tree(function.head().unwrap(), [plain]);
        })
        .steps(LEFT, 0, 1)
        .open()
        .apply(Rule::Split(is_not_zero.clone()))
        .open()
        .node(|node| {
            node.facts.clear();
            node.handles[0].facts.push(is_not_zero);
        })
        .open()
        .refused("the type of a free unknown has a bound id");
}
