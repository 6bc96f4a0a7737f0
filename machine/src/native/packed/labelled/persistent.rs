//! Finds a thread whose move alone is a persistent set (Godefroid, *Partial-Order Methods for the
//! Verification of Concurrent Systems*, 1996), by trying all that the other threads can do without it.
//!
//! That is cheap where they only spin, but for a child that is at its last step, as when it reports
//! that it is done. No cycle condition is needed: the steps that are put off have been tried here, so
//! what they end in is noted.

use super::Labelled;
use crate::graph::Halt;
use crate::native::item::Request;
use crate::native::packed::finality::Classes;
use crate::native::packed::layout::Layout;
use crate::native::packed::shape::{DEAD, Effect, members};
use crate::native::reduction::Threads;

impl Labelled<'_, '_, '_> {
    /// A thread that is about to write the one cell that it still holds.
    #[inline(always)]
    pub(super) fn thread_near_its_end(&self) -> Option<usize> {
        (0..self.threads()).find(|&thread| {
            let summary = self.summary(thread);
            (summary.cells & summary.cells.wrapping_sub(1) == 0)
                & (summary.request != Request::Load)
                & !summary.is_main
        })
    }

    /// Adds the class of the content that the child's last step would replace.
    pub(super) fn persistent_beside(
        &mut self,
        child: usize,
        written: &mut Classes,
    ) -> Result<Option<usize>, Halt> {
        let (mut mover, mut last_step, mut spinning, mut touched) = (None, None, 0, 0u64);
        for index in 0..self.threads() {
            let (thread, request) = (self.current.thread(index), self.request(index));
            if !request.touches_cell() {
                return Ok(None);
            }
            let step = (self.steps).find(thread, self.input(&self.current, thread, 0))?;
            match step.effect(request) {
                effect if index == child && step.next == DEAD => last_step = Some((effect, step)),
                Effect::Stutter => spinning |= 1 << index,
                _ if mover.replace(index).is_some() => return Ok(None),
                _ => continue,
            }
            touched |= 1 << self.target(index);
        }
        let mover = mover.filter(|&mover| touched >> self.target(mover) & 1 == 0);
        let (Some(mover), Some((effect, last_step))) = (mover, last_step) else {
            return Ok(None);
        };
        if effect == Effect::Write {
            let cell = self.target(child);
            for index in members(spinning) {
                let (thread, request) = (self.current.thread(index), self.request(index));
                if self.target(index) == cell
                    && self.steps.find(thread, last_step.other)?.effect(request) != Effect::Stutter
                {
                    return Ok(None);
                }
            }
            written.insert(self.class(cell));
        }
        Ok(Some(mover))
    }
}
