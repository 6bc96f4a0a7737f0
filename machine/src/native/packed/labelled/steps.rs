//! One worker's memory of shapes that name only pinned cells, and of the steps between them.

use parking_lot::Mutex;

use crate::graph::Halt;
use crate::native::item::Request;
use crate::native::packed::catalog::Catalog;
use crate::native::packed::finality::Origin;
use crate::native::packed::memo::{Entry, Memo};
use crate::native::packed::shape::{DEAD, Effect, Question};

/// What the search needs of a shape, in half a cache line.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Summary {
    /// As good as random, and 0 for [`DEAD`].
    pub key: u128,
    /// The cells that it names.
    pub cells: u64,
    pub template: u32,
    /// The label that a thread is about to touch or allocate.
    pub target: u8,
    pub request: Request,
    pub is_main: bool,
    pub origin: Origin,
}

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub struct Step {
    /// The thread's shape, and [`Question::input`].
    question: u64,
    /// The thread's next shape.
    pub next: u32,
    /// The content or the child that the step makes, or else one of the marks below.
    pub other: u32,
}

const STUTTER: u32 = u32::MAX;
const LOCAL: u32 = STUTTER - 1;

impl Step {
    #[inline(always)]
    pub fn effect(self, request: Request) -> Effect {
        match (self.other, request) {
            (STUTTER, _) => Effect::Stutter,
            (LOCAL, _) => Effect::Local,
            (_, Request::Alloc) => Effect::Alloc,
            (_, Request::Fork) => Effect::Fork,
            _ => Effect::Write,
        }
    }
}

impl Entry for Step {
    type Question = u64;

    fn question(&self) -> u64 {
        self.question
    }

    fn digest(question: u64) -> u64 {
        question
    }
}

pub struct Steps<'a, 'c, 'search> {
    /// One for each of the catalog's shapes, as of the last look.
    pub summaries: Vec<Summary>,
    catalog: &'a Mutex<Catalog<'c, 'search>>,
    known: Memo<Step>,
}

impl<'a, 'c, 'search> Steps<'a, 'c, 'search> {
    pub fn new(catalog: &'a Mutex<Catalog<'c, 'search>>) -> Self {
        let mut steps = Steps {
            summaries: Vec::new(),
            catalog,
            known: Memo::new(),
        };
        steps.catch_up();
        steps
    }

    pub fn catch_up(&mut self) {
        self.copy_summaries(&self.catalog.lock());
    }

    fn copy_summaries(&mut self, catalog: &Catalog) {
        let new = catalog.shapes.iter().enumerate().skip(self.summaries.len());
        self.summaries.extend(new.map(|(number, shape)| Summary {
            key: scramble(number as u128) * u128::from(number != DEAD as usize),
            cells: shape.pinned,
            template: shape.template,
            target: shape.target.try_into().unwrap_or(u8::MAX),
            request: shape.request,
            is_main: shape.is_main,
            origin: shape.origin,
        }));
    }

    #[inline(always)]
    pub fn find(&mut self, thread: u32, input: u32) -> Result<Step, Halt> {
        let question = question(thread, input);
        match self.known.get(question) {
            Some(step) => Ok(step),
            None => self.learn(question),
        }
    }

    #[inline(always)]
    pub fn are_many(&self) -> bool {
        self.known.is_large()
    }

    #[inline(always)]
    pub fn prefetch_summary(&self, shape: u32) {
        branches::prefetch_read_data::<_, 0>(self.summaries.as_ptr().wrapping_add(shape as usize));
    }

    #[inline(always)]
    pub fn prefetch_step(&self, thread: u32, input: u32) {
        self.known.prefetch(question(thread, input));
    }

    #[inline(always)]
    pub fn prefetch_result(&self, thread: u32, input: u32) {
        if let Some(step) = self.known.get(question(thread, input)) {
            self.prefetch_summary(step.next);
            self.prefetch_summary(if step.other < LOCAL { step.other } else { DEAD });
        }
    }

    #[cold]
    fn learn(&mut self, question: u64) -> Result<Step, Halt> {
        let mut catalog = self.catalog.lock();
        let asked = Question {
            thread: (question >> 32) as u32,
            input: question as u32,
            aliases: 0,
        };
        let answer = catalog.answer(asked, &[])?;
        self.copy_summaries(&catalog);
        drop(catalog);
        let step = Step {
            question,
            next: answer.thread.shape,
            other: match answer.effect {
                Effect::Stutter => STUTTER,
                Effect::Local => LOCAL,
                _ => answer.other.shape,
            },
        };
        self.known.insert(step);
        Ok(step)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.summaries[..]) + self.known.bytes()
    }
}

#[inline(always)]
fn question(thread: u32, input: u32) -> u64 {
    u64::from(thread) << 32 | u64::from(input)
}

/// Mixes a number so well that sums of the results have no pattern. A hash that is made for speed
/// is too near to linear for that.
pub const fn scramble(mut number: u128) -> u128 {
    const ODD: u128 = 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835;
    let mut round = 1;
    while round <= 6 {
        number = (number ^ number >> 61)
            .wrapping_add(round)
            .wrapping_mul(ODD);
        number ^= number >> 67;
        round += 1;
    }
    number
}
