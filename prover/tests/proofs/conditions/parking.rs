//! Parking a call, the turns that it then owes, and the members of a crowd.

use ficus_kernel::{Access, BOUND, Crowd, Fact, Party, RIGHT, Refutation, Rule, Summary};

use super::*;
use crate::builder::step;

/// Between two turns, a thread holds [`CELL`].
fn between_turns(edit: impl FnOnce(&mut Position)) -> Proof {
    let mut node = owning(LEFT, int(0));
    node.sides[LEFT].threads.push(holding(Tree::Atom(CELL)));
    node.status.is_turn_over = true;
    edit(&mut node);
    at(node)
}

/// The thread takes its last step, and leaves the island in the exit that it found.
fn last_turn(proof: Proof) -> Proof {
    proof.apply(step(LEFT)).apply(arrange(LEFT, &[])).close(1)
}

#[test]
fn a_party_is_parked_between_turns() {
    for rule in [Rule::Park, join(&[], None)] {
        called("1", "2", "int").apply(rule.clone()).allowed();
        conc("1", "2", "int")
            .apply(rule)
            .refused_here("a party is parked during its turn");
    }
}

#[test]
fn a_lemma_is_not_parked() {
    for rule in [Rule::Park, join(&[], None)] {
        conc("fun r -> r <- 1", "fun r -> ()", "ref int -> unit")
            .enter()
            .lemma(LEFT_CALL, false, |_| ())
            .run(LEFT)
            .apply(rule)
            .refused_here("a party is parked inside a lemma");
    }
}

#[test]
fn a_party_is_left_to_an_island() {
    let parked = || called("1", "2", "int").close(0).apply(Rule::Park);
    let reason = "a party is left to no island";
    parked().apply(Rule::Done).refused_here(reason);
    // A summary whose entry has no party takes none.
    parked()
        .share(&[], |_| ())
        .apply(Rule::Done)
        .refused_here(reason);
}

#[test]
fn a_new_island_may_take_the_parties() {
    let shared = |right| {
        let proof = called("1", right, "int").close(0).apply(Rule::Park);
        let parties = proof.position().parties;
        let with_party = |summary: &mut Summary| {
            summary.entry.parties = parties;
            summary.exits.insert(0, summary.entry.clone());
        };
        let proof = proof.with_cover(|cover| cover.parties = vec![Default::default()]);
        proof.share(&[], with_party).apply(Rule::Done).matched()
    };
    shared("1").close(1).accepted();
    shared("2").refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn each_thread_of_each_party_owes_a_turn() {
    let idle = || party(holding(unit()));
    let mut parties = [idle(), idle(), crowd(holding(unit()), |_| ())];
    for party in &mut parties {
        party.sides[LEFT].threads.push(holding(unit()));
    }
    at_turn(int(0), parties.clone()).accepted();
    for (party, index) in (0..3).flat_map(|party| [(party, 0), (party, 1)]) {
        // No thread of the right can match this return.
        let mut parties = parties.clone();
        parties[party].sides[LEFT].threads[index] =
            thread(tree(Head::Return, [ty(TypeHead::Unit)]));
        at_turn(int(0), parties).refused("there is no such thread");
    }
}

#[test]
fn a_party_is_not_parked_while_it_runs() {
    let reader = party(thread(access(Access::Load, &[])));
    last_turn(at_turn(int(0), [reader])).refused_here("a party is made up or merged");
}

#[test]
fn a_write_keeps_what_the_members_know() {
    let knows = Fact::above(&Poly::variable(1), &Poly::variable(BOUND));
    let writing = |value| {
        let writers = crowd(thread(access(Access::Store, &[value])), |_| ());
        let readers = crowd(holding(variable(BOUND)), |it| it.facts.push(knows.clone()));
        last_turn(at_turn(variable(1), [writers, readers]))
    };
    writing(variable(1)).accepted();
    writing(int(0)).refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn a_member_that_runs_is_not_counted() {
    let leaving = |amount| {
        let adding = thread(access(Access::Faa, &[int(amount)]));
        let counted = crowd(adding, |it| it.count = Some(Poly::variable(1)));
        last_turn(at_turn(variable(1), [counted]))
    };
    leaving(-1).accepted();
    leaving(0).refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn a_member_is_counted_in_its_own_crowd_only() {
    let counted = |id| crowd(holding(unit()), |it| it.count = Some(Poly::variable(id)));
    let position = at_turn(int(0), [counted(1), counted(2)]).position();
    let crowds = position.parties.into_iter().flat_map(|party| party.crowd);
    let counts = [&Poly::variable(1) - &Poly::constant(1), Poly::variable(2)];
    assert_eq!(Vec::from_iter(crowds.flat_map(|it| it.count)), counts);
    assert_eq!(position.facts, [is_positive(1)]);
}

#[test]
fn a_new_key_differs_from_every_other() {
    let joining = |others: Poly, key: Poly| {
        let keyed = |key| crowd(holding(variable(1)), |it| it.key = Some(key));
        let parties = vec![keyed(Poly::constant(7)), keyed(others)];
        between_turns(|node| node.parties = parties).apply(join(&[], Some(key)))
    };
    let [one, two] = [1, 2].map(Poly::constant);
    joining(one.clone(), two.clone()).allowed();
    joining(one.clone(), one).refused_here(DOES_NOT_FOLLOW);
    joining(Poly::variable(BOUND), two).refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn a_key_has_no_new_variable() {
    for id in [NEW, BOUND] {
        between_turns(|_| ())
            .apply(join(&[], Some(Poly::variable(id))))
            .refused_here("a substitution makes up a variable");
    }
}

#[test]
fn a_member_that_runs_keeps_its_key_free() {
    let rejoining = |shift: i32| {
        let mut reader = thread(access(Access::Load, &[]));
        reader.value = variable(BOUND);
        let keyed = crowd(reader, |it| it.key = Some(Poly::variable(BOUND)));
        let proof = at_turn(variable(1), [keyed]);
        let Tree::Int(key) = left(&mut proof.position()).value.clone() else {
            panic!("a member holds its key");
        };
        let key = &key + &Poly::constant(shift);
        proof.apply(step(LEFT)).apply(join(&[], Some(key)))
    };
    rejoining(0).allowed();
    rejoining(1).refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn a_member_has_its_cells_to_itself() {
    let joining = |edit: fn(&mut Position)| between_turns(edit).apply(join(&[CELL], None));
    let joined = joining(|_| ()).allowed().position();
    assert_eq!(joined.parties[0].sides[LEFT].heap, [(BOUND, int(0))].into());
    assert_eq!(joined.content(CELL), None);
    let holders: [fn(&mut Position); 4] = [
        |node| _ = node.sides[LEFT].heap.insert(1, Tree::Atom(CELL)),
        |node| node.parties.push(party(holding(Tree::Atom(CELL)))),
        |node| {
            node.handles
                .push(handle(unit(), [Tree::Atom(CELL), unit()]))
        },
        |node| node.islands.push(island(1, CELL, true)),
    ];
    for holder in holders {
        joining(holder).refused_here("a member of a crowd takes a cell that others reach");
    }
}

#[test]
fn a_member_owns_its_callback() {
    let ty = "(unit -> unit) -> unit";
    let waiting = conc("fun f -> f ()", "fun f -> f ()", ty).enter().matched();
    let names = Vec::from_iter(waiting.position().sides[LEFT].heap.keys().copied());
    let joined = waiting.apply(join(&names, None)).allowed().position();
    let frame = tree(
        Head::Waiting,
        [Tree::Atom(BOUND), super::ty(TypeHead::Unit)],
    );
    for side in [LEFT, RIGHT] {
        assert_eq!(
            joined.parties[0].sides[side].threads[0].stack.last(),
            Some(&frame)
        );
    }
}

#[test]
fn only_an_empty_crowd_is_vacated() {
    let vacating = |party: Party| {
        between_turns(|node| node.parties.push(party))
            .with_refutation(Refutation::default())
            .apply(Rule::Vacate(0))
    };
    let counted = |count| crowd(holding(unit()), |it| it.count = count);
    let vacated = vacating(counted(Some(Poly::default()))).allowed();
    assert_eq!(vacated.position().parties, []);
    for count in [None, Some(Poly::constant(1)), Some(Poly::variable(1))] {
        vacating(counted(count)).refused_here("a refutation ends in no false fact");
    }
    vacating(party(holding(unit()))).refused_here("what is vacated is no crowd");
    between_turns(|_| ())
        .apply(Rule::Vacate(0))
        .refused_here("there is no such party");
}

#[test]
fn what_holds_of_each_member_says_nothing_of_an_empty_crowd() {
    let impossible = |crowd: &mut Crowd| {
        crowd.facts = vec![Fact::above(&Poly::default(), &Poly::default())];
        crowd.count = Some(Poly::variable(1));
    };
    let proof = || {
        between_turns(|node| {
            node.parties.push(crowd(holding(unit()), impossible));
            left(node).value = variable(1);
        })
        .with_refutation(Refutation::default())
    };
    proof()
        .apply(Rule::Absurd)
        .refused_here("a refutation ends in no false fact");
    let mut vacated = proof().apply(Rule::Vacate(0)).allowed().position();
    assert_eq!(left(&mut vacated).value, int(0));
}

#[test]
fn the_parties_of_two_islands_stay_apart() {
    let opening = |own: usize| {
        let idle = Party {
            sides: Default::default(),
            crowd: None,
        };
        let entry = owning(LEFT, int(0));
        let mut exits = vec![entry.clone(); 2];
        exits[1].parties.push(idle.clone());
        let node = Position {
            islands: vec![island(1, CELL, false)],
            parties: vec![idle; own],
            ..Position::default()
        };
        beside(|tables| {
            tables.summaries.insert(1, Summary { entry, exits });
            tables.nodes.insert(0, node);
        })
        .apply(Rule::OpenIsland(0))
    };
    opening(0).allowed();
    opening(1).refused_here("the parties of two islands meet");
}
