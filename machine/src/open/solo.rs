//! One thread runs while the others wait. Only the state in which it stops is stored.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Edge, LONG_MOVE, OpenTerm, State};
use crate::native::configuration::Configuration;
use crate::native::executor::Move;
use crate::native::item::Request;
use crate::value::Point;

/// How many frames tell one place in the code from another.
const PLACE_FRAMES: usize = 2;

/// A thread's moves, taken together.
#[derive(Clone, Copy, Debug)]
pub struct Solo {
    /// It is long if the run was given up, and has the length 1.
    pub edge: Edge,
    /// Whether the thread went round in a circle, as one does that waits for another.
    pub spins: bool,
}

/// What a thread is about to do.
#[derive(Clone, Copy, Debug)]
pub struct NextMove {
    /// Whether it is a `pick`.
    pub is_pick: bool,
    /// A hash of where it is in the code, and of its nearest callers.
    pub place: u64,
}

impl OpenTerm {
    /// Runs a thread until it has something for the context, ends or spins. `allows` is asked before
    /// each move whether to make it, and gives the result of a `pick`.
    /// The run is given up once its length is over `patience`.
    pub fn run_alone(
        &mut self,
        state: State,
        thread: usize,
        patience: u32,
        mut allows: impl FnMut(NextMove) -> Option<bool>,
    ) -> Solo {
        self.decode(state);
        let (mut length, mut spins) = (0, false);
        let mut edge = self.edge(thread, |executor, config| {
            let mut detector = SpinDetector::default();
            while let Some(index) = config
                .threads
                .iter()
                .position(|it| it.label == thread as u32)
                && config.thread(index).request().is_runnable()
                && length <= patience
            {
                let is_pick = config.thread(index).request() == Request::Pick;
                spins = !is_pick && detector.repeats(config, index);
                let points = executor
                    .stepper
                    .vm
                    .points_of_thread(config.thread(index).template());
                let place = points
                    .take(PLACE_FRAMES)
                    .fold(0, |above, point| FxBuildHasher.hash_one((above, point)));
                let Some(choice) = (!spins)
                    .then(|| allows(NextMove { is_pick, place }))
                    .flatten()
                else {
                    break;
                };
                let (thread, before) = (index as u32, executor.steps);
                let is_pause = config.thread(index).request() == Request::Pause;
                executor.make(config, Move { thread, choice });
                let steps = executor.steps - before;
                length += super::length(is_pause || steps > LONG_MOVE, steps, config.cells.len());
            }
        });
        edge.is_long = length > patience && edge.thread_after.is_some();
        edge.length = 1;
        Solo { edge, spins }
    }

    /// The position of each thread that can move, with the number of its call. A thread that the
    /// term has forked has none.
    pub fn runnable(&mut self, state: State) -> impl Iterator<Item = (usize, Option<u32>)> {
        self.decode(state);
        let (config, vm) = (&self.config, &self.executor.stepper.vm);
        let threads = (0..config.threads.len()).map(|index| (index, config.thread(index)));
        let runnable = threads.filter(|(_, thread)| thread.request().is_runnable());
        runnable.map(
            |(index, thread)| match vm.points_of_thread(thread.template()).last() {
                Some(Point::Marker(call)) => (index, Some(call)),
                _ => (index, None),
            },
        )
    }
}

/// Brent's test for a cycle. It watches the thread and the cell that it is about to touch, and looks at
/// the whole heap only when those repeat.
#[derive(Default)]
struct SpinDetector {
    moves: u32,
    marked: Option<u64>,
    /// Where they last repeated, how many cells there were, and a hash of those.
    suspected: Option<(u64, usize, u64)>,
}

impl SpinDetector {
    fn repeats(&mut self, config: &Configuration, index: usize) -> bool {
        let thread = config.thread(index);
        let content = thread.target().map(|cell| config.cell(cell).0);
        let outlook = FxBuildHasher.hash_one((thread.0, content));
        // A cell that is newer than a suspicion is garbage if the older ones have not changed.
        let heap = |cells: usize| {
            let contents = config.cells.iter().take(cells).map(|&at| config.item(at).0);
            contents.fold(0, |before, content| {
                FxBuildHasher.hash_one((before, content))
            })
        };
        if (self.suspected).is_some_and(|(at, cells, hash)| at == outlook && hash == heap(cells)) {
            return true;
        }
        if self.marked == Some(outlook) {
            self.suspected = Some((outlook, config.cells.len(), heap(config.cells.len())));
        }
        self.moves += 1;
        if self.moves.is_power_of_two() {
            self.marked = Some(outlook);
        }
        false
    }
}
