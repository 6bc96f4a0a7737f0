//! For each condition of the kernel, a certificate that breaks it and is rejected for that reason.
//!
//! Where it can be, the claim is false and the rest of the proof is in order, so that only the condition
//! stands between it and `Valid`.

mod arithmetic;
mod census;
mod certificates;
mod coins;
mod covers;
mod crowds;
mod freezing;
mod helping;
mod hindsight;
mod lemmas;
mod moves;
mod objects;
mod parking;
mod relations;
mod states;
mod steps;
mod stuck;
mod summaries;
mod termination;
mod threads;
mod visibility;

use ficus_kernel::{Handle, Head, Id, LEFT, Poly, Position, Thread, Tree, TypeHead};

use crate::builder::{Calls, Proof, beside, called, conc, heap};
use states::*;

/// An id that no goal of these proofs has reached.
const NEW: Id = 50;
const OUT_OF_TURN: &str = "a thread of the left acts out of turn";
const DOES_NOT_FOLLOW: &str = "a fact about integers does not follow";
const ELSEWHERE: &str = "a cell or an abstract type belongs elsewhere";
/// The top frame of the left's first thread.
const LEFT_CALL: Calls = [Some((0, 1)), None];

fn one_against_two() -> Proof {
    heap("1", "2", "int")
}

/// The terms have returned functions that differ. They are handle 1.
fn unlike_functions() -> Proof {
    heap("fun u -> 1", "fun u -> 2", "unit -> int").matched()
}

/// The terms have returned an abstract value and a function that tells it apart: handles 1 and 2.
fn unlike_packages() -> Proof {
    let ty = "exists a. a * (a -> int)";
    heap("(1, fun x -> x + 0)", "(2, fun x -> x + 0)", ty).matched()
}

/// A call in which only the left writes to the context's cell.
fn lone_write() -> Proof {
    heap("fun r -> r <- 1", "fun r -> ()", "ref int -> unit").enter()
}

/// With threads, the left has written to the context's cell and run on, and the right never will.
fn after_a_write(rest: &str) -> Proof {
    let left = format!("fun r -> r <- 1; {rest}");
    conc(&left, "fun r -> ()", "ref int -> unit")
        .enter()
        .run(LEFT)
}

fn int(number: i32) -> Tree {
    Tree::Int(Poly::constant(number))
}

fn variable(id: Id) -> Tree {
    Tree::Int(Poly::variable(id))
}

fn unit() -> Tree {
    Tree::leaf(Head::Unit)
}

fn ty(head: TypeHead) -> Tree {
    Tree::leaf(Head::Type(head))
}

fn handle(ty: Tree, values: [Tree; 2]) -> Handle {
    Handle {
        ty,
        values,
        facts: Vec::new(),
        object: None,
    }
}

fn left(position: &mut Position) -> &mut Thread {
    &mut position.sides[LEFT].threads[0]
}

/// A position with only a thread of the left.
fn running(stack: impl Into<Vec<Tree>>, value: Tree) -> Position {
    let (mut position, stack) = (Position::default(), stack.into());
    position.sides[LEFT].threads.push(Thread { stack, value });
    position
}

/// The exit of a silent lemma about the left.
fn returning(value: Tree) -> Position {
    let mut exit = running([Tree::leaf(Head::Exit)], value);
    exit.status.is_silent = true;
    exit
}
