//! A table of steps in which a look-up reads one cache line.

/// A question with its answer. The default one has a question that is never asked.
pub trait Entry: Copy + Default {
    type Question: Copy + PartialEq;

    fn question(&self) -> Self::Question;

    /// A word that few other questions have.
    fn digest(question: Self::Question) -> u64;
}

/// Open-addressed. A second probe is a mispredicted branch, so a small table is kept very sparse.
pub struct Memo<E> {
    entries: Vec<E>,
    len: usize,
}

const SMALL: usize = 1 << 15;

impl<E: Entry> Memo<E> {
    pub fn new() -> Memo<E> {
        Memo {
            entries: vec![E::default(); 512],
            len: 0,
        }
    }

    #[inline(always)]
    pub fn get(&self, question: E::Question) -> Option<E> {
        self.place(question).ok().map(|place| self.entries[place])
    }

    pub fn prefetch(&self, question: E::Question) {
        let place = home::<E>(question) & (self.entries.len() - 1);
        branches::prefetch_read_data::<_, 0>(&raw const self.entries[place]);
    }

    /// Whether a look-up is likely to miss the processor's caches.
    #[inline(always)]
    pub fn is_large(&self) -> bool {
        self.len > SMALL
    }

    pub fn insert(&mut self, entry: E) {
        self.put(entry);
        self.len += 1;
        if self.len > self.room() {
            let larger = vec![E::default(); 2 * self.entries.len()];
            let old = std::mem::replace(&mut self.entries, larger);
            for entry in old.into_iter().filter(|entry| !is_empty(entry)) {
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

    fn put(&mut self, entry: E) {
        let (Ok(place) | Err(place)) = self.place(entry.question());
        self.entries[place] = entry;
    }

    /// Where the question is, or else would go.
    #[inline(always)]
    fn place(&self, question: E::Question) -> Result<usize, usize> {
        let mut place = home::<E>(question);
        loop {
            place &= self.entries.len() - 1;
            let entry = &self.entries[place];
            if entry.question() == question {
                return Ok(place);
            } else if is_empty(entry) {
                return Err(place);
            }
            place += 1;
        }
    }
}

#[inline(always)]
fn home<E: Entry>(question: E::Question) -> usize {
    let wide = u128::from(E::digest(question)) * 0x9e37_79b9_7f4a_7c15;
    (wide >> 32) as usize ^ (wide >> 64) as usize
}

#[inline(always)]
fn is_empty<E: Entry>(entry: &E) -> bool {
    entry.question() == E::default().question()
}
