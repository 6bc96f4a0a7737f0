//! A pattern must have every party of the position that it covers, and say no more of a crowd than is known.

use ficus_kernel::{BOUND, Crowd, Fact, Party, RIGHT};

use super::*;

fn parked(parties: impl Into<Vec<Party>>) -> Proof {
    at(Position {
        parties: parties.into(),
        ..Position::default()
    })
}

/// Covers these parties by those.
fn covering(parties: impl Into<Vec<Party>>, pattern: impl Into<Vec<Party>>) -> Proof {
    parked(parties).node(|node| node.parties = pattern.into())
}

fn one() -> Party {
    party(holding(unit()))
}

/// A crowd whose members each hold an integer.
fn many(edit: impl FnOnce(&mut Crowd)) -> Party {
    crowd(holding(variable(BOUND)), edit)
}

fn counted(count: i32) -> Party {
    many(|it| it.count = Some(Poly::constant(count)))
}

#[test]
fn every_party_is_covered() {
    covering([one()], [one()]).allowed();
    covering([one()], []).refused_here("a party has no place");
    parked([one()])
        .with_cover(|cover| cover.parties.clear())
        .node(|node| node.parties.clear())
        .refused_here("a party is dropped");
}

#[test]
fn a_single_party_is_there_exactly_once() {
    let reason = "a party is made up or merged";
    covering([], [one()]).refused_here(reason);
    covering([one(), one()], [one()]).refused_here(reason);
}

#[test]
fn a_crowd_is_no_single_party() {
    let reason = "a crowd is taken for one party, or one for a crowd";
    let crowd = || crowd(holding(unit()), |it| it.count = Some(Poly::constant(1)));
    covering([crowd()], [one()]).refused_here(reason);
    covering([one()], [crowd()]).refused_here(reason);
}

#[test]
fn a_party_keeps_its_threads() {
    covering([one()], [party(holding(int(1)))]).refused_here("a pattern has another value");
    let mut answered = one();
    answered.sides[RIGHT].threads.push(holding(unit()));
    covering([one()], [answered]).refused_here("a pattern has other threads");
}

#[test]
fn a_count_is_exact() {
    covering([counted(1), counted(2)], [counted(3)]).allowed();
    covering([counted(1), counted(2)], [counted(2)]).refused_here(DOES_NOT_FOLLOW);
    covering([], [counted(0)]).allowed();
    covering([], [counted(1)]).refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn a_count_may_be_forgotten_but_not_gained() {
    covering([counted(1)], [many(|_| ())]).allowed();
    covering([many(|_| ()), counted(1)], [counted(1)])
        .refused_here("a count takes in a crowd that has none");
}

#[test]
fn a_count_is_no_members_own() {
    covering([], [many(|it| it.count = Some(Poly::variable(BOUND)))])
        .refused_here("a bound variable stands outside its handle");
}

#[test]
fn a_key_may_be_forgotten_but_not_gained_or_changed() {
    let keyed = || many(|it| it.key = Some(Poly::variable(BOUND)));
    covering([keyed()], [keyed()]).allowed();
    covering([keyed()], [many(|_| ())]).allowed();
    covering([many(|_| ())], [keyed()]).refused_here("a crowd is given a key");
    covering([keyed()], [many(|it| it.key = Some(Poly::default()))]).refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn a_member_has_the_facts_of_its_crowd() {
    let positive = || many(|it| it.facts.push(is_positive(BOUND)));
    covering([positive()], [positive()]).allowed();
    covering([many(|_| ())], [positive()]).refused_here(DOES_NOT_FOLLOW);
}

#[test]
fn a_member_sets_only_the_variables_of_its_crowd() {
    parked([many(|_| ())])
        .with_cover(|cover| _ = cover.parties[0].1.insert(NEW, int(1)))
        .node(|_| ())
        .refused_here("a handle's substitution changes a free variable");
}

/// A crowd whose members hold a pair of atoms, and own these.
fn with_cells(pair: [Id; 2], cells: &[Id]) -> Party {
    let mut party = crowd(holding(tree(Head::Pair, pair.map(Tree::Atom))), |_| ());
    party.sides[LEFT].heap = cells.iter().map(|&cell| (cell, int(0))).collect();
    party
}

#[test]
fn a_members_cells_stay_distinct() {
    let two = || with_cells([BOUND, BOUND + 1], &[BOUND, BOUND + 1]);
    covering([two()], [two()]).allowed();
    covering([with_cells([BOUND; 2], &[BOUND])], [two()])
        .refused_here("two cells of a party are given one value");
}

#[test]
fn a_member_owns_exactly_the_atoms_that_it_binds() {
    let reason = "a party's cells are not the atoms that it binds";
    let sharing = || with_cells([CELL; 2], &[]);
    covering([sharing()], [with_cells([BOUND; 2], &[])]).refused_here(reason);
    covering([sharing()], [with_cells([CELL; 2], &[CELL])]).refused_here(reason);
    covering([sharing()], [with_cells([BOUND; 2], &[BOUND])])
        .refused_here("a pattern owns what the position does not");
}

#[test]
fn a_fact_of_a_crowd_is_about_no_unknown() {
    let boolean = Tree::Unknown(BOUND + 1, ty(TypeHead::Bool).into());
    let equation = Fact::equal(&Poly::variable(BOUND + 1), &Poly::variable(BOUND));
    let with_fact = crowd(holding(boolean.clone()), |crowd| crowd.facts.push(equation));
    parked([crowd(holding(boolean), |_| ())])
        .with_cover(|cover| cover.parties[0].1 = [(BOUND, variable(BOUND + 1))].into())
        .node(|node| node.parties = vec![with_fact])
        .refused_here("an integer variable is given something else");
}
