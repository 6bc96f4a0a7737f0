//! Runs the left's thread whose turn it is.

use ficus_kernel::{Access, Goal, Head, LEFT, RIGHT, Rule, Substitution, Tree};

use super::path::Load;
use super::points::{integers_held, point, state};
use super::{Next, Path, Phase, Seen, Touch, is_at_move};
use crate::attempt::Attempt;
use crate::failure::Failure;

impl Attempt<'_> {
    pub(super) fn run_left(&mut self, goal: &mut Goal, path: &mut Path) -> Result<Next, Failure> {
        let position = goal.position();
        let thread = &position.sides[LEFT].threads[0];
        path.choices.clear();
        if thread.is_over() {
            return self.by(goal, path, Rule::Halted);
        } else if is_at_move(position, LEFT, 0) && position.status.is_silent {
            return Err(self.not_silent(position));
        } else if is_at_move(position, LEFT, 0) || thread.top() == Some(Head::Exit) {
            path.phase = Phase::Match;
            return Ok(Next::Continue);
        } else if thread.top() == Some(Head::Pick) {
            return self.by(goal, path, Rule::Pick);
        } else if let Some(next) = self.left_call(goal, path)? {
            return Ok(next);
        }

        let position = goal.position();
        let touched = position.sides[LEFT].threads[0]
            .stack
            .last()
            .and_then(|frame| frame.open());
        let is_borrowing = position.islands.iter().any(|each| each.is_open);
        let (mut seen, mut shared) = (Seen::Nothing, None);
        match touched {
            Some((Head::Access(_), [cell, ..])) if cell.head() == Some(Head::Public) => {
                seen = Seen::PublicCell
            }
            Some((Head::Access(access), [Tree::Atom(cell), ..])) if is_borrowing => {
                let (old, right) = (position.content(*cell), &position.sides[RIGHT].heap);
                let twins = right.iter().filter(|(_, content)| Some(*content) == old);
                let (cell_loaded, integers) = (*cell, integers_held(position));
                path.load = (access == Access::Load).then_some(Load {
                    cell: cell_loaded,
                    integers,
                });
                path.twins = twins.map(|(&twin, _)| twin).collect();
                let from = point(&position.sides[LEFT].threads, &Substitution::new());
                shared = Some((from, access, old.cloned(), state(position).contains(cell)));
            }
            _ => {}
        }
        let next = self.step(goal, path, LEFT, 0)?;
        if path.phase == Phase::Left && goal.position().status.is_turn_over {
            if let Some((from, access, old, is_of_island)) = shared {
                let result = &goal.position().sides[LEFT].threads[0].value;
                let touch = Touch::of(from, access, old.as_ref(), result);
                path.has_written |= touch.is_write && is_of_island;
                seen = Seen::SharedCell(touch);
            }
            path.phase = Phase::Look(seen);
        }
        Ok(next)
    }
}
