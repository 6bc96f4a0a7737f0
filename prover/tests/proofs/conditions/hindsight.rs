//! Reads of the right that are decided later.

use ficus_kernel::{Access, RIGHT, Rule};

use super::*;
use crate::builder::step;

fn peek(steps: u32) -> Rule {
    Rule::Peek { thread: 0, steps }
}

fn commit(has_read: bool) -> Rule {
    Rule::Commit {
        thread: 0,
        has_read,
    }
}

fn peeking(frame: Tree) -> Proof {
    at(about_to(RIGHT, frame)).apply(peek(1))
}

#[test]
fn a_read_in_hindsight_leaves_no_trace() {
    peeking(access(Access::Load, &[])).allowed();
    peeking(access(Access::Store, &[int(0)])).allowed();
    let public = tree(Head::Public, [int(0), ty(TypeHead::Int)]);
    let frames = [
        access(Access::Store, &[int(1)]),
        access(Access::Alloc, &[]),
        tree(Head::Fork, [unit()]),
        tree(Head::Access(Access::Load), [public]),
    ];
    for frame in frames {
        peeking(frame).refused_here("a read in hindsight leaves a trace");
    }
}

#[test]
fn a_write_to_a_public_cell_is_a_trace() {
    heap("fun r -> !r", "fun r -> xchg r 1", "ref int -> int")
        .enter()
        .run(LEFT)
        .apply(peek(2))
        .refused_here("a read in hindsight leaves a trace");
}

#[test]
fn a_thread_commits_to_one_of_its_two_states() {
    let read = access(Access::Load, &[]);
    for (has_read, state) in [(true, holding(int(0))), (false, thread(read.clone()))] {
        let proof = peeking(read.clone()).apply(commit(has_read)).allowed();
        assert_eq!(proof.position().sides[RIGHT].threads, [state]);
        proof
            .apply(commit(has_read))
            .refused_here("a thread has no earlier state");
    }
}

#[test]
fn a_thread_does_nothing_until_it_commits() {
    let peeked = || heap("1", "1", "int").run(LEFT).apply(peek(1));
    peeked()
        .apply(commit(true))
        .apply(Rule::Move { thread: 0 })
        .accepted();
    peeked()
        .apply(Rule::Move { thread: 0 })
        .refused_here("the right makes another move");
    peeked()
        .apply(step(RIGHT))
        .refused_here("what is applied is no closure");
    peeked()
        .lemma([None, Some((0, 1))], true, |_| ())
        .refused_here("a lemma takes a frame that is not the call's");
}
