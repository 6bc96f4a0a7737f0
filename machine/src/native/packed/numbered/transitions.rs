//! One worker's memory of the steps between shapes, in front of the shared catalog.

use parking_lot::{Mutex, MutexGuard};
use rustc_hash::FxHashMap;

use super::state::{NumberedState, Slot};
use crate::Limit;
use crate::graph::Halt;
use crate::native::packed::catalog::Catalog;
use crate::native::packed::memo::{Entry, Memo};
use crate::native::packed::shape::{Effect, Product, Question, Shape};

/// A product whose sources are kept elsewhere.
#[derive(Clone, Copy, Default)]
pub struct Output {
    shape: u32,
    /// At most [`MOST_SOURCES`].
    sources: u32,
}

const EFFECT_SHIFT: u32 = 29;
const MOST_SOURCES: u32 = (1 << EFFECT_SHIFT) - 1;

/// The sources of an output with no names, and of a thread that keeps its names.
const NONE: u32 = MOST_SOURCES;
const KEPT: u32 = NONE - 1;

#[derive(Clone, Copy)]
pub struct Transition {
    pub effect: Effect,
    pub thread: Output,
    pub other: Output,
}

/// A transition in half a cache line: the effect is in the top bits of `other.sources`.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Known {
    question: Question,
    thread: Output,
    other: Output,
}

impl Known {
    #[inline(always)]
    fn transition(self) -> Transition {
        Transition {
            effect: match self.other.sources >> EFFECT_SHIFT {
                0 => Effect::Stutter,
                1 => Effect::Local,
                2 => Effect::Write,
                3 => Effect::Alloc,
                _ => Effect::Fork,
            },
            thread: self.thread,
            other: Output {
                sources: self.other.sources & MOST_SOURCES,
                ..self.other
            },
        }
    }
}

impl Entry for Known {
    type Question = Question;

    fn question(&self) -> Question {
        self.question
    }

    fn digest(question: Question) -> u64 {
        let shapes = u64::from(question.thread) << 32 | u64::from(question.input);
        shapes ^ question.aliases.wrapping_mul(0xf135_7aea_2e62_a9c5)
    }
}

pub struct Transitions<'a, 'c, 'search> {
    /// A copy of the catalog's, as of the last look.
    pub shapes: Vec<Shape>,
    catalog: &'a Mutex<Catalog<'c, 'search>>,
    known: Memo<Known>,
    /// The sources of the outputs, each list after its length.
    sources: Vec<u32>,
    /// Numbers the patterns of aliases that are too long for a word.
    long_aliases: FxHashMap<Vec<u32>, u64>,
    alias_bytes: usize,
}

impl<'a, 'c, 'search> Transitions<'a, 'c, 'search> {
    pub fn new(catalog: &'a Mutex<Catalog<'c, 'search>>) -> Self {
        Transitions {
            shapes: catalog.lock().shapes.clone(),
            catalog,
            known: Memo::new(),
            sources: Vec::new(),
            long_aliases: FxHashMap::default(),
            alias_bytes: 0,
        }
    }

    /// The catalog, after copying the shapes that it has gained.
    pub fn consult(&mut self) -> MutexGuard<'a, Catalog<'c, 'search>> {
        let catalog = self.catalog.lock();
        self.shapes.extend(&catalog.shapes[self.shapes.len()..]);
        catalog
    }

    /// The step of a thread, given its target's content. A thread that reads none is given a slot
    /// with no names, which holds [`Question::input`].
    #[inline(always)]
    pub fn find(
        &mut self,
        state: &NumberedState,
        thread: Slot,
        input: Slot,
    ) -> Result<Transition, Halt> {
        let question = Question {
            thread: thread.shape(),
            input: input.shape(),
            aliases: match thread.has_names() && input.has_names() {
                true => self.aliases(state.names_of(thread), state.names_of(input)),
                false => 0,
            },
        };
        loop {
            match self.known.get(question) {
                Some(known) => return Ok(known.transition()),
                None => self.learn(question, state.names_of(thread), state.names_of(input))?,
            }
        }
    }

    /// Shapes fix the lengths, so the two ways to make this word never meet.
    #[inline]
    fn aliases(&mut self, thread: &[u32], content: &[u32]) -> u64 {
        if content.len() <= size_of::<u64>() && thread.len() < usize::from(u8::MAX) {
            let position = |cell| thread.iter().position(|name| name == cell);
            let bytes = content
                .iter()
                .map(|cell| position(cell).map_or(0, |at| at + 1));
            return bytes.fold(0, |word, byte| word << 8 | byte as u64);
        }
        let next = self.long_aliases.len() as u64;
        let entry = self.long_aliases.entry(content_sources(thread, content));
        *entry.or_insert_with(|| {
            self.alias_bytes += size_of_val(content) + 128;
            next
        })
    }

    #[cold]
    fn learn(&mut self, question: Question, thread: &[u32], content: &[u32]) -> Result<(), Halt> {
        let sources = content_sources(thread, content);
        let mut catalog = self.catalog.lock();
        let answer = catalog.answer(question, &sources)?;
        self.shapes.extend(&catalog.shapes[self.shapes.len()..]);
        drop(catalog);

        let mut keep = |Product { shape, sources }: Product, is_thread: bool| Output {
            shape,
            sources: if sources.is_empty() {
                NONE
            } else if is_thread && sources.iter().copied().eq(0..thread.len() as u32) {
                KEPT
            } else {
                let at = self.sources.len() as u32;
                self.sources.push(sources.len() as u32);
                self.sources.extend(sources);
                at
            },
        };
        let mut known = Known {
            question,
            other: keep(answer.other, false),
            thread: keep(answer.thread, true),
        };
        known.other.sources |= (answer.effect as u32) << EFFECT_SHIFT;
        if self.sources.len() >= KEPT as usize {
            return Err(Limit::Memory.into());
        }
        self.known.insert(known);
        Ok(())
    }

    /// The slot of an output, with its names drawn from the thread's and the input's.
    #[inline(always)]
    pub fn build(
        &self,
        state: &mut NumberedState,
        output: Output,
        thread: Slot,
        input: Slot,
    ) -> Slot {
        let at = match output.sources {
            NONE => 0,
            KEPT => thread.at(),
            sources => self.draw(&mut state.names, sources as usize, thread, input),
        };
        Slot::new(output.shape, at)
    }

    fn draw(&self, names: &mut Vec<u32>, sources: usize, thread: Slot, input: Slot) -> usize {
        let (at, count) = (names.len(), self.sources[sources]);
        let own = names[thread.at()] as usize;
        names.push(count);
        for &source in &self.sources[sources + 1..][..count as usize] {
            let place = match (source as usize).checked_sub(own) {
                Some(beyond) => input.at() + beyond,
                None => thread.at() + source as usize,
            };
            names.push(names[place + 1]);
        }
        at
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.shapes[..])
            + size_of_val(&self.sources[..])
            + self.known.bytes()
            + self.alias_bytes
    }
}

/// For each name of the content, its first position among the thread's and the content's.
fn content_sources(thread: &[u32], content: &[u32]) -> Vec<u32> {
    if content.is_empty() {
        return Vec::new();
    }
    let positions: FxHashMap<u32, u32> = thread.iter().copied().zip(0..).collect();
    let own = content.iter().zip(thread.len() as u32..);
    own.map(|(cell, own)| *positions.get(cell).unwrap_or(&own))
        .collect()
}
