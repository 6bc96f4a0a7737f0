//! One worker's memory of the steps between shapes, in front of the shared catalog.

use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxHashMap;

use super::catalog::Catalog;
use super::scene::{Scene, Slot};
use super::shape::{Effect, Product, Question, Shape};
use crate::footprint::table_bytes;
use crate::native::findings::Halt;

/// The sources of a thread that keeps its names.
const KEPT: u32 = u32::MAX;

pub struct Transitions<'a, 'c, 'search> {
    /// A copy of the catalog's, as of the last look.
    pub shapes: Vec<Shape>,
    catalog: &'a Mutex<Catalog<'c, 'search>>,
    known: HashTable<(Question, Transition)>,
    sources: Vec<u32>,
    /// Numbers the patterns of aliases that are too long for a word.
    long_aliases: FxHashMap<Vec<u32>, u64>,
    alias_bytes: usize,
}

#[derive(Clone, Copy)]
pub struct Transition {
    pub effect: Effect,
    pub thread: Output,
    pub other: Output,
}

/// A [`Product`] whose sources are kept in one list.
#[derive(Clone, Copy)]
pub struct Output {
    shape: u32,
    sources: u32,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[inline]
fn hash(question: &Question) -> u64 {
    let shapes = u64::from(question.thread) << 32 | u64::from(question.input);
    let wide = u128::from(shapes ^ question.aliases.rotate_left(20)) * 0x9e37_79b9_7f4a_7c15;
    wide as u64 ^ (wide >> 64) as u64
}

impl<'a, 'c, 'search> Transitions<'a, 'c, 'search> {
    pub fn new(catalog: &'a Mutex<Catalog<'c, 'search>>) -> Self {
        Transitions {
            shapes: lock(catalog).shapes.clone(),
            catalog,
            known: HashTable::new(),
            sources: Vec::new(),
            long_aliases: FxHashMap::default(),
            alias_bytes: 0,
        }
    }

    /// The catalog, after copying the shapes that it has gained.
    pub fn consult(&mut self) -> MutexGuard<'a, Catalog<'c, 'search>> {
        let catalog = lock(self.catalog);
        self.shapes.extend(&catalog.shapes[self.shapes.len()..]);
        catalog
    }

    /// The step of a thread, given its target's content. A thread with no target is given a slot
    /// with no names, whose shape is the result of its `pick`.
    #[inline]
    pub fn find(&mut self, scene: &Scene, thread: Slot, input: Slot) -> Result<Transition, Halt> {
        let question = Question {
            thread: thread.shape,
            input: input.shape,
            aliases: match thread.names == 0 || input.names == 0 {
                true => 0,
                false => self.aliases(scene.names_of(thread), scene.names_of(input)),
            },
        };
        match self
            .known
            .find(hash(&question), |known| known.0 == question)
        {
            Some(&(_, transition)) => Ok(transition),
            None => self.learn(question, scene.names_of(thread), scene.names_of(input)),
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
    fn learn(
        &mut self,
        question: Question,
        thread: &[u32],
        content: &[u32],
    ) -> Result<Transition, Halt> {
        let sources = content_sources(thread, content);
        let mut catalog = lock(self.catalog);
        let answer = catalog.answer(question, &sources)?;
        self.shapes.extend(&catalog.shapes[self.shapes.len()..]);
        drop(catalog);

        let mut keep = |product: &Product| {
            let sources = self.sources.len() as u32;
            self.sources.extend(&product.sources);
            Output {
                shape: product.shape,
                sources,
            }
        };
        let names = answer.thread.sources.iter().copied();
        let transition = Transition {
            effect: answer.effect,
            other: keep(&answer.other),
            thread: match names.eq(0..thread.len() as u32) {
                true => Output {
                    shape: answer.thread.shape,
                    sources: KEPT,
                },
                false => keep(&answer.thread),
            },
        };
        let entry = (question, transition);
        self.known
            .insert_unique(hash(&question), entry, |known| hash(&known.0));
        Ok(transition)
    }

    /// The slot of an output, with its names drawn from the thread's and the input's.
    #[inline]
    pub fn build(&self, scene: &mut Scene, output: Output, thread: Slot, input: Slot) -> Slot {
        let Output { shape, sources } = output;
        if sources == KEPT {
            return Slot::new(shape, thread.at as usize, thread.names as usize);
        }
        let (at, names) = (
            scene.names.len(),
            self.shapes[shape as usize].names as usize,
        );
        for &source in &self.sources[sources as usize..][..names] {
            let place = match source.checked_sub(thread.names) {
                Some(beyond) => input.at + beyond,
                None => thread.at + source,
            };
            scene.names.push(scene.names[place as usize]);
        }
        Slot::new(shape, at, names)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.shapes[..])
            + size_of_val(&self.sources[..])
            + table_bytes(&self.known)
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
