//! A table of steps in which a look-up reads one cache line.

use super::shape::{Effect, Question};

/// A product whose sources are kept elsewhere.
#[derive(Clone, Copy)]
pub struct Output {
    pub shape: u32,
    /// At most [`MOST_SOURCES`].
    pub sources: u32,
}

const EFFECT_SHIFT: u32 = 29;
pub const MOST_SOURCES: u32 = (1 << EFFECT_SHIFT) - 1;

#[derive(Clone, Copy)]
pub struct Transition {
    pub effect: Effect,
    pub thread: Output,
    pub other: Output,
}

/// The effect is in the top bits of `other.sources`. No step is asked of the shape 0, so that marks
/// an empty entry.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Entry {
    question: Question,
    thread: Output,
    other: Output,
}

const NOTHING: Output = Output {
    shape: 0,
    sources: 0,
};
const EMPTY: Entry = Entry {
    question: Question {
        thread: 0,
        input: 0,
        aliases: 0,
    },
    thread: NOTHING,
    other: NOTHING,
};

/// Open-addressed. A second probe is a mispredicted branch, so a small table is kept very sparse.
pub struct Memo {
    entries: Vec<Entry>,
    len: usize,
}

const SMALL: usize = 1 << 15;

impl Memo {
    pub fn new() -> Memo {
        Memo {
            entries: vec![EMPTY; 512],
            len: 0,
        }
    }

    #[inline(always)]
    pub fn get(&self, question: Question) -> Option<Transition> {
        let Entry {
            question,
            thread,
            other,
        } = self.entries[self.place(question)];
        (question.thread != 0).then_some(Transition {
            effect: match other.sources >> EFFECT_SHIFT {
                0 => Effect::Stutter,
                1 => Effect::Local,
                2 => Effect::Write,
                3 => Effect::Alloc,
                _ => Effect::Fork,
            },
            thread,
            other: Output {
                sources: other.sources & MOST_SOURCES,
                ..other
            },
        })
    }

    pub fn insert(&mut self, question: Question, transition: Transition) {
        let Transition {
            effect,
            thread,
            mut other,
        } = transition;
        other.sources |= (effect as u32) << EFFECT_SHIFT;
        self.put(Entry {
            question,
            thread,
            other,
        });
        self.len += 1;
        if self.len > self.room() {
            let larger = vec![EMPTY; 2 * self.entries.len()];
            let old = std::mem::replace(&mut self.entries, larger);
            for entry in old.into_iter().filter(|entry| entry.question.thread != 0) {
                self.put(entry);
            }
        }
    }

    /// Counts the next table too, when that is near.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) * if self.len > self.room() / 8 * 7 { 3 } else { 1 }
    }

    fn room(&self) -> usize {
        self.entries.len() / if self.entries.len() < SMALL { 8 } else { 2 }
    }

    fn put(&mut self, entry: Entry) {
        let place = self.place(entry.question);
        self.entries[place] = entry;
    }

    /// Where the question is, or would go.
    #[inline(always)]
    fn place(&self, question: Question) -> usize {
        let shapes = u64::from(question.thread) << 32 | u64::from(question.input);
        let mixed = shapes ^ question.aliases.wrapping_mul(0xf135_7aea_2e62_a9c5);
        let wide = u128::from(mixed) * 0x9e37_79b9_7f4a_7c15;
        let mut place = (wide >> 32) as usize ^ (wide >> 64) as usize;
        loop {
            place &= self.entries.len() - 1;
            let found = self.entries[place].question;
            if found == question || found.thread == 0 {
                return place;
            }
            place += 1;
        }
    }
}
