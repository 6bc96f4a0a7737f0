//! The left passes control to the context, and a thread of the right does the same.
//!
//! A goal has at most one call of the context on each side, so two returns are from the same call. A callback
//! may come from any thread of the right, since a context cannot tell which thread calls it. But it must be
//! of the same unknown: two different ones may be different functions.

use crate::obstacle::Condition;
use crate::types::{self, force};
use crate::{Goal, Head, LEFT, RIGHT, Result, Scope, Tree, TypeHead};

impl Goal {
    pub(super) fn make_move(&mut self, answering: usize, scope: &mut Scope) -> Result<()> {
        self.check_turn(LEFT, 0)?;
        self.check_not_silent()?;
        let left = self.thread(LEFT, 0)?.clone();
        let frame = force(left.stack.last().ok_or("the left makes no move")?)?;
        let mut movers = vec![(LEFT, 0)];
        let mut values = [left.value.clone(), left.value.clone()];
        if !self.position.status.is_doomed {
            let right = self.thread(RIGHT, answering)?;
            (right.stack.last() == Some(frame)).otherwise("the right makes another move")?;
            values[RIGHT] = right.value.clone();
            movers.push((RIGHT, answering));
        }
        self.position.status.is_turn_over = scope.has_threads;
        self.origin = None;

        let (ty, result) = match (frame, frame.open()) {
            (_, Some((Head::Return, [ty]))) => {
                for (side, thread) in movers {
                    self.position.sides[side].threads.remove(thread);
                }
                return self.match_values(ty, values, scope);
            }
            (Tree::Unknown(_, ty), _) => self.signature(ty)?,
            _ => return Err("the left makes no move".into()),
        };
        // A party can be parked only with atoms that are owned.
        let callback = match scope.has_threads {
            true => self.new_name(),
            false => Tree::Atom(self.fresh()),
        };
        let waiting = Tree::node(Head::Waiting, [callback, result])?;
        for (side, thread) in movers {
            let thread = self.thread(side, thread)?;
            thread.stack.pop();
            thread.stack.push(waiting.clone());
            thread.value = Tree::leaf(Head::Unit);
        }
        self.match_values(&ty, values, scope)
    }

    /// The types of a callback's argument and result. The terms may instantiate a polymorphic one at
    /// different types, and the context cannot tell, so it gets a new abstract type.
    fn signature(&mut self, ty: &Tree) -> Result<(Tree, Tree)> {
        match types::parts(ty) {
            Some((TypeHead::Arrow, [parameter, result])) => Ok((parameter.clone(), result.clone())),
            Some((TypeHead::Forall, [body])) => Ok((
                Tree::leaf(Head::Type(TypeHead::Unit)),
                types::open(body, &self.new_name())?,
            )),
            _ => Err("the left makes no move".into()),
        }
    }
}
