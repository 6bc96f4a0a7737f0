//! Running the right's threads of another party.

use ficus_kernel::{Access, Crowd, RIGHT, Rule};

use super::*;
use crate::builder::step;

/// The left is about to return. In each of two parties, the right is about to write and then to return.
fn with_parties(crowd: Option<Crowd>) -> Proof {
    let returning = tree(Head::Return, [ty(TypeHead::Unit)]);
    let mut node = owning(RIGHT, int(0));
    node.sides[LEFT].threads.push(thread(returning.clone()));
    let mut other = party(holding(unit()));
    let stack = vec![returning, access(Access::Store, &[int(1)])];
    other.sides[RIGHT].threads.push(Thread {
        stack,
        value: unit(),
    });
    other.crowd = crowd;
    node.parties = vec![other; 2];
    at(node)
}

fn helping() -> Proof {
    with_parties(None).apply(Rule::Help(0)).apply(step(RIGHT))
}

#[test]
fn a_party_gets_its_threads_back_as_the_helper_left_them() {
    let position = helping().apply(Rule::Help(0)).allowed().position();
    assert_eq!(position.content(CELL), Some(&int(1)));
    assert_eq!(position.sides[RIGHT].threads, []);
    let frames = |party: usize| position.parties[party].sides[RIGHT].threads[0].stack.len();
    assert_eq!([frames(0), frames(1)], [1, 2]);
}

#[test]
fn a_crowd_is_not_helped() {
    with_parties(Some(Crowd::default()))
        .apply(Rule::Help(0))
        .refused_here("a crowd is helped");
}

#[test]
fn a_helper_only_runs_the_threads_that_it_has_borrowed() {
    let reason = "a helper does more than run the threads that it has borrowed";
    let rules = [
        Rule::Move { thread: 0 },
        Rule::Help(1),
        Rule::Park,
        join(&[], None),
        arrange(RIGHT, &[]),
        step(LEFT),
    ];
    for rule in rules {
        helping().apply(rule).refused_here(reason);
    }
    helping().node(|_| ()).refused_here(reason);
}
