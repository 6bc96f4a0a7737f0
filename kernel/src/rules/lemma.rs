//! Uses a lemma on the top frames of a thread of the left, of the right, or of both.
//!
//! The lemma says: if the left's call returns, the right's can too, as one of the exits describes. For the
//! left alone that is partial correctness, and for the right alone it is total correctness. The frames below,
//! the right's other threads and the cells that the entry does not own stay as they are.
//!
//! A *silent* lemma was proved never to meet the context, so it need not know of it. Any other takes along all
//! that the context can touch. With threads, a lemma was proved for a thread that has the left's cells to itself.
//! So unless it is silent and has none of those, the left must have no other thread, handle or borrowed cell.

use crate::obstacle::Condition;
use crate::{Cover, Cut, Goal, Head, LEFT, RIGHT, Result, Scope, Thread, Tree};

impl Goal {
    pub(super) fn lemma(
        &mut self,
        number: usize,
        calls: [Option<(usize, usize)>; 2],
        cover: &Cover,
        scope: &mut Scope,
    ) -> Result<Vec<Goal>> {
        let summary = scope.tables.summary(number)?;
        let is_silent = summary.entry.status.is_silent;
        (calls[LEFT].is_some() || is_silent && calls[RIGHT].is_some())
            .otherwise("a lemma is about no call")?;
        if let Some((thread, _)) = calls[LEFT] {
            self.check_turn(LEFT, thread)?;
        }
        // One about the right alone could drop a cell of the left, and so hide another.
        let position = &self.position;
        let is_alone = position.sides[LEFT].threads.len() <= 1
            && position.islands.iter().all(|each| !each.is_open)
            && (!scope.has_threads || position.held_by_others().next().is_none());
        (is_alone || is_silent && summary.entry.sides[LEFT].heap.is_empty())
            .otherwise("a lemma about the left ignores other threads")?;

        let mut part = self.bare_part();
        part.status.is_silent = is_silent;
        let mut rest = self.clone();
        if !is_silent {
            self.check_not_silent()?;
            part.status.is_doomed = self.position.status.is_doomed;
            part.handles = std::mem::take(&mut rest.position.handles);
            part.public = std::mem::take(&mut rest.position.public);
            part.parties = std::mem::take(&mut rest.position.parties);
            part.islands = std::mem::take(&mut rest.position.islands);
        }
        for (side, (thread, frames)) in taking_part(calls) {
            let thread = rest.thread(side, thread)?;
            let below = thread
                .stack
                .len()
                .checked_sub(frames)
                .ok_or("a lemma takes frames that are not there")?;
            let stack: Vec<Tree> = [Tree::leaf(Head::Exit)]
                .into_iter()
                .chain(thread.stack.drain(below..))
                .collect();
            let is_boundary = |frame: &Tree| {
                matches!(
                    frame.head(),
                    Some(Head::Return | Head::Exit | Head::Waiting | Head::Earlier)
                )
            };
            (!stack[1..].iter().any(is_boundary))
                .otherwise("a lemma takes a frame that is not the call's")?;
            let value = thread.value.clone();
            part.sides[side].threads.push(Thread { stack, value });
        }
        let covered = self.cover(&summary.entry, &part, cover, scope)?;
        self.descend(Cut::Lemma(number), &covered.arguments, scope);
        for side in &mut rest.position.sides {
            side.heap.retain(|atom, _| !covered.owned.contains(atom));
        }

        let case = |exit| {
            let mut case = rest.clone();
            let ended = case.receive(exit, &covered.arguments)?;
            let is_doomed = case.position.status.is_doomed;
            for (side, (thread, _)) in
                taking_part(calls).filter(|(side, _)| *side == LEFT || !is_doomed)
            {
                let [ended] = &ended[side][..] else {
                    return Err("an exit of a lemma lacks its thread".into());
                };
                case.thread(side, thread)?.value = ended.value.clone();
            }
            case.assume([]).map(|()| case)
        };
        summary.exits.iter().map(case).collect()
    }
}

fn taking_part(
    calls: [Option<(usize, usize)>; 2],
) -> impl Iterator<Item = (usize, (usize, usize))> {
    [LEFT, RIGHT]
        .into_iter()
        .filter_map(move |side| Some((side, calls[side]?)))
}
