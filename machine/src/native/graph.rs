//! The states of the native engine as plain lists of words, which cost nothing to set up.

use derive_new::new;
use xxhash_rust::xxh3::xxh3_128;

use super::canonical::Canonicalizer;
use super::configuration::Configuration;
use super::executor::{Executor, Move};
use super::reduction::{has_main_thread, is_contended};
use crate::graph::{End, Fingerprint, Graph, Halt};
use crate::{Datum, Limit};

/// How many words of states are handled between two looks at the clock.
const WORDS_A_CHECK: usize = 1 << 13;

#[derive(new)]
pub struct NativeGraph<'a> {
    pub executor: &'a mut Executor,
    pub options: Options,
    /// Where to start, if not at the start of the program.
    #[new(default)]
    pub first: Option<&'a Configuration>,
    #[new(default)]
    pub source: Configuration,
    /// Whether two threads of some source were about to touch one cell.
    #[new(default)]
    pub contended: bool,
    #[new(default)]
    target: Configuration,
    /// The target in canonical form, and the position there of the thread that moved.
    #[new(default)]
    encoded: Vec<u32>,
    #[new(default)]
    moved: Option<usize>,
    #[new(default)]
    canonicalizer: Canonicalizer,
    #[new(default)]
    encoded_bytes: Vec<u8>,
    #[new(default)]
    states: u64,
    #[new(default)]
    queued_words: usize,
    /// The words handled since the last check, and the steps that had been computed by then.
    #[new(default)]
    handled_words: usize,
    #[new(default)]
    computed: u64,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Ends a run once its main thread has ended.
    pub needs_main: bool,
    /// Lists first the moves of the thread that moved last, so that a run switches seldom.
    pub avoids_switches: bool,
    /// Halts with [`Halt::Large`] at the first source with a choice after so many states.
    pub large_after: Option<u64>,
}

impl<'a> NativeGraph<'a> {
    fn finish_move(&mut self, ends: &mut Vec<End<u32>>) -> Result<Option<Fingerprint>, Halt> {
        self.handled_words += 1;
        for ending in self.executor.endings.drain(..) {
            ends.extend(ending.end()?);
        }
        if self.target.threads.len() > Limit::MAX_THREADS {
            ends.push(End::Cut(Limit::Threads));
            return Ok(None);
        } else if self.options.needs_main && !has_main_thread(&self.target) {
            return Ok(None);
        }
        let symmetry = self.executor.reductions.symmetry;
        (self.canonicalizer).encode(&mut self.target, symmetry, &mut self.encoded);
        self.handled_words += self.encoded.len();
        self.encoded_bytes.clear();
        (self.encoded_bytes).extend(self.encoded.iter().flat_map(|word| word.to_le_bytes()));
        Ok(Some(xxh3_128(&self.encoded_bytes)))
    }
}

impl Graph for NativeGraph<'_> {
    /// Its words, and the position of the thread that moved last.
    type State = (Box<[u32]>, Option<usize>);
    type Move = Move;
    /// A template.
    type Value = u32;

    fn start(&mut self, ends: &mut Vec<End<u32>>) -> Result<Option<Fingerprint>, Halt> {
        match self.first {
            Some(first) => self.target.copy_from(first),
            None => self.executor.start(&mut self.target),
        }
        self.finish_move(ends)
    }

    fn load(&mut self, (words, last): Self::State, moves: &mut Vec<Move>) -> Result<(), Halt> {
        self.queued_words -= words.len();
        self.source.decode(&words);
        self.executor.moves(&self.source, moves);
        if last.is_some() {
            moves.sort_by_key(|chosen| Some(chosen.thread as usize) != last);
        }
        if moves.len() > 1 && (self.options.large_after).is_some_and(|most| self.states > most) {
            return Err(Halt::Large);
        }
        self.contended = self.contended || is_contended(&self.source);
        Ok(())
    }

    fn make(
        &mut self,
        chosen: Move,
        ends: &mut Vec<End<u32>>,
    ) -> Result<Option<Fingerprint>, Halt> {
        self.target.copy_from(&self.source);
        self.executor.next_label = self.source.threads.len() as u32;
        self.executor.stepper.called_term = false;
        self.executor.make(&mut self.target, chosen);
        let target = self.finish_move(ends);
        if self.options.avoids_switches {
            self.moved = (self.target.threads.iter()).position(|each| each.label == chosen.thread);
        }
        target
    }

    fn target(&mut self) -> Self::State {
        self.states += 1;
        self.queued_words += self.encoded.len();
        (self.encoded[..].into(), self.moved)
    }

    fn read(&self, &template: &u32) -> Result<Datum, Limit> {
        self.executor.stepper.vm.template_outcome(template)
    }

    fn called_term(&self) -> bool {
        self.executor.stepper.called_term
    }

    fn fuel(&self) -> u64 {
        self.executor.fuel()
    }

    fn bytes(&self) -> usize {
        self.executor.stepper.bytes() + self.queued_words * size_of::<u32>()
    }

    fn is_due_for_check(&mut self) -> bool {
        let computed = self.executor.stepper.computed;
        let is_due = self.handled_words >= WORDS_A_CHECK || self.computed != computed;
        if is_due {
            (self.handled_words, self.computed) = (0, computed);
        }
        is_due
    }
}
