//! One step of one thread.
//!
//! A step of the right is one that it can take, and we choose its schedule. A pure step of the left is the
//! only one that its thread can take, and nothing else can see it, so it may be taken at any time. So
//! may a load from a frozen cell, and an access of the first thread that no other can see. Any other step of the left needs that thread's turn.
//!
//! Only a step of the running thread counts toward the induction: another may never be scheduled.

use super::freeze::frozen_parts;
use crate::obstacle::Condition;
use crate::{Access, Goal, Head, LEFT, Result, Scope, Thread, Tree, step};

/// The most frames of a stack, and threads of a side.
const MOST_FRAMES: usize = 10_000;
const MOST_THREADS: usize = 64;

impl Goal {
    pub(super) fn step(&mut self, side: usize, index: usize, scope: &Scope) -> Result<()> {
        self.reserve(0)?;
        let counts = side == LEFT && self.check_turn(side, index).is_ok();
        let thread = self.thread(side, index)?;
        (thread.stack.len() < MOST_FRAMES).otherwise("a stack is too deep")?;
        let frame = thread.stack.last().ok_or("a finished thread runs")?.clone();
        let argument = thread.value.clone();
        let stepped = match frame.open() {
            Some((Head::Access(Access::Load), [cell])) if cell.head() == Some(Head::Frozen) => {
                frozen_parts(cell)?.1.clone().into()
            }
            Some((Head::Access(access), operands)) => {
                let is_private = |cell| index == 0 && self.is_private(access, cell);
                if !counts && side == LEFT && !operands.first().is_some_and(is_private) {
                    self.check_turn(side, index)?;
                }
                if self.touch(access, operands)? {
                    return Ok(());
                }
                self.access(side, access, operands, scope)?.into()
            }
            Some((Head::Fork, [thunk])) => {
                self.fork(side, thunk, scope)?;
                self.position.status.is_turn_over |= counts;
                Tree::leaf(Head::Unit).into()
            }
            _ => step::apply(scope.program, &self.position.facts, &frame, &argument)?,
        };
        let thread = self.thread(side, index)?;
        thread.stack.pop();
        thread.stack.extend(stepped.frames);
        thread.value = stepped.value;
        self.origin.take_if(|_| counts);
        self.place = stepped.place.filter(|_| side == LEFT).or(self.place);
        if stepped.facts.is_empty() {
            Ok(())
        } else {
            self.assume(stepped.facts)
        }
    }

    /// A fork of the running thread ends its turn: the child runs even if its parent never acts again. A fork
    /// needs no turn, since a child that starts early can do all that it could later. But it ends no other
    /// thread's, or that thread could be parked again without a step.
    fn fork(&mut self, side: usize, thunk: &Tree, scope: &Scope) -> Result<()> {
        (scope.has_threads).otherwise("a term forks under a stack with no threads")?;
        self.check_not_silent()?;
        let threads = &mut self.position.sides[side].threads;
        (threads.len() < MOST_THREADS).otherwise("there are too many threads")?;
        threads.push(Thread {
            stack: vec![thunk.clone()],
            value: Tree::leaf(Head::Unit),
        });
        Ok(())
    }
}
