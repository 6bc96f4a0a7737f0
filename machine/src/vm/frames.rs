//! The stack: continuations, and moving frames to and from the store.

use super::{CycleDetector, Stop, Vm};
use crate::Limit;
use crate::code::Code;
use crate::value::{BOUNDARY, Kind, Point, Value};

/// How many calls are folded at once. At least as many stay above them.
const FOLDED: usize = 32;

#[derive(Clone, Copy)]
pub struct Frame {
    pub point: Point,
    /// The index of its first slot.
    pub base: usize,
}

impl Vm {
    /// Makes a frozen stack, or `()`, the current one. Frames thaw when they are needed, so a step
    /// costs no more under a deep stack.
    pub fn load(&mut self, stack: Value) {
        self.frames.clear();
        self.slots.clear();
        self.frozen_frames = stack;
        self.may_have_handler = false;
        self.begin_step();
    }

    /// Starts a new quantum, on the current stack.
    pub fn begin_step(&mut self) {
        self.work = 0;
        self.cycles = CycleDetector::default();
    }

    /// Begins a renaming, and interns the current stack with `payload` as a template.
    pub fn suspend(&mut self, payload: &[Value]) -> Result<u32, Limit> {
        let below = self.store.facts(self.frozen_frames);
        if below.depth as usize + self.frames.len() > Limit::MAX_FRAMES {
            return Err(Limit::StackDepth);
        }
        // Frames are frozen from the bottom, so the untouched ones already have the first names.
        self.store.begin_renaming(below.cells);
        let code = std::sync::Arc::clone(&self.code);
        let mut stack = self.frozen_frames;
        for index in 0..self.frames.len() {
            stack = self.pack(&code, index, stack);
        }
        let mut fields = smallvec::SmallVec::<[Value; 4]>::from_elem(stack, 1);
        fields.extend_from_slice(payload);
        Ok(self.store.template(&fields))
    }

    pub fn push_marker(&mut self, marker: u32) {
        self.push_frame(Point::Marker(marker), &[]);
    }

    pub(super) fn push_frame(&mut self, point: Point, slots: &[Value]) {
        let base = self.slots.len();
        self.frames.push(Frame { point, base });
        self.slots.extend(slots);
        self.may_have_handler |= matches!(point, Point::Handler { .. });
    }

    pub(super) fn pop_frame(&mut self) {
        if let Some(frame) = self.frames.pop() {
            self.slots.truncate(frame.base);
        }
    }

    /// Drops the frames down to the innermost one with this point, and that one too.
    pub fn unwind(&mut self, last: Point) {
        self.cycles.forget();
        while let Some(&Frame { point, .. }) = self.frames.last() {
            self.pop_frame();
            if point == last {
                return;
            }
        }
        while let Some((Kind::Frame(point), &[below, ..])) = self.store.open(self.frozen_frames) {
            self.frozen_frames = below;
            if point == last {
                return;
            }
        }
    }

    /// The points of all frames, innermost first.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        let below = |frame: &Value| self.store.open(*frame).map(|(_, fields)| fields[0]);
        let frozen = std::iter::successors(Some(self.frozen_frames), below);
        let frozen = frozen.filter_map(|frame| self.point_of(frame));
        self.frames
            .iter()
            .rev()
            .map(|frame| frame.point)
            .chain(frozen)
    }

    pub fn point_of(&self, frame: Value) -> Option<Point> {
        match self.store.open(frame)? {
            (Kind::Frame(point), _) => Some(point),
            _ => None,
        }
    }

    /// Brings up to `count` frozen frames back, under those that are live.
    pub(super) fn thaw(&mut self, code: &Code, count: usize) {
        let mut thawed = smallvec::SmallVec::<[Value; 4]>::new();
        while let Some((_, fields)) = self.store.open(self.frozen_frames)
            && thawed.len() < count
        {
            thawed.push(std::mem::replace(&mut self.frozen_frames, fields[0]));
        }
        let live: Vec<Value> = (0..self.frames.len())
            .map(|index| self.pack(code, index, Value::Unit))
            .collect();
        self.frames.clear();
        self.slots.clear();
        for &frame in thawed.iter().rev().chain(&live) {
            self.unpack(code, frame);
        }
    }

    /// Cuts the stack at the innermost handler. Returns its effect arm and the continuation.
    pub(super) fn capture(&mut self, code: &Code) -> Option<(Value, Value)> {
        let is_handler = |point| matches!(point, Point::Handler { .. });
        let find = |frames: &[Frame]| frames.iter().rposition(|frame| is_handler(frame.point));
        self.may_have_handler = self.may_have_handler && find(&self.frames).is_some();
        if !self.may_have_handler {
            if !self.store.facts(self.frozen_frames).has_handler {
                return None;
            }
            let above = self.points().position(is_handler)?;
            self.thaw(code, above + 1 - self.frames.len());
        }
        let index = find(&self.frames)?;
        let Frame { point, base } = self.frames[index];
        let first = index + usize::from(point != Point::Handler { deep: true });
        let mut frames: Vec<Value> = (first..self.frames.len())
            .map(|index| self.pack(code, index, Value::Unit))
            .collect();
        if frames.len() > 2 * FOLDED {
            frames = self.fold(frames);
        }
        let on_effect = self.slots[base];
        self.frames.truncate(index);
        self.slots.truncate(base);
        Some((on_effect, self.store.make(Kind::Continuation, frames)))
    }

    /// Folds the outer frames of each long run of calls into one, so that an effect costs no more
    /// under a deep stack. The frames that only show a run change nothing in where the folds fall.
    #[cold]
    fn fold(&mut self, frames: Vec<Value>) -> Vec<Value> {
        let mut kept = Vec::new();
        // The positions in `kept` of the current run's frames.
        let mut run: Vec<usize> = Vec::new();
        for frame in frames {
            match self.point_of(frame) {
                Some(Point::Code { .. } | Point::Folded) => run.push(kept.len()),
                Some(Point::Marker(BOUNDARY)) => {}
                _ => run.clear(),
            }
            kept.push(frame);
            if run.len() > 2 * FOLDED {
                let outer = run[0]..run[FOLDED] + 1;
                let frames = (self.store).make(Kind::Continuation, kept[outer.clone()].to_vec());
                let folded = (self.store).make(Kind::Frame(Point::Folded), [Value::Unit, frames]);
                run.drain(1..=FOLDED);
                run[1..].iter_mut().for_each(|at| *at -= outer.len() - 1);
                kept.splice(outer, [folded]);
            }
        }
        kept
    }

    pub(super) fn reinstate(&mut self, code: &Code, continuation: Value) -> Result<(), Stop> {
        let count = self.store.fields(continuation).len();
        if self.frames.len() + count > Limit::MAX_FRAMES {
            return Err(Stop::Cut(Limit::StackDepth));
        }
        for index in 0..count {
            self.unpack(code, self.store.fields(continuation)[index]);
        }
        Ok(())
    }

    /// A live frame as a node, without its dead slots.
    fn pack(&mut self, code: &Code, index: usize, below: Value) -> Value {
        let Frame { point, base } = self.frames[index];
        let (kind, slots) = (Kind::Frame(point), &self.slots[base..]);
        self.work += 1;
        match point {
            Point::Code { function, pc } => {
                let live = code.function(function).instructions[pc as usize]
                    .live
                    .iter();
                let fields = std::iter::once(below).chain(live.map(|slot| slots[slot]));
                self.store.make(kind, fields)
            }
            Point::Handler { .. } => self.store.make(kind, [below, slots[0], slots[1]]),
            Point::Folded => self.store.make(kind, [below, slots[0]]),
            Point::Marker(_) => self.store.make(kind, [below]),
        }
    }

    fn unpack(&mut self, code: &Code, frame: Value) {
        let Some((Kind::Frame(point), [_, saved @ ..])) = self.store.open(frame) else {
            unreachable!("stacks and continuations hold only frames");
        };
        let base = self.slots.len();
        self.frames.push(Frame { point, base });
        if let Point::Code { function, pc } = point {
            let function = code.function(function);
            self.slots
                .resize(base + function.slots as usize, Value::Unit);
            for (slot, &value) in function.instructions[pc as usize].live.iter().zip(saved) {
                self.slots[base + slot] = value;
            }
        } else {
            self.slots.extend(saved);
            self.may_have_handler |= matches!(point, Point::Handler { .. });
        }
        self.work += 1 + (self.slots.len() - base) as u64;
    }
}
