//! Random choices that are a function of a seed, on every machine and in every release.

pub struct Rng(pub u64);

impl Rng {
    pub fn below(&mut self, count: usize) -> usize {
        self.0 = mix(self.0, 1);
        (self.0 % count as u64) as usize
    }

    pub fn seed(&mut self) -> u64 {
        self.below(usize::MAX) as u64
    }

    pub fn chance(&mut self, percent: u64) -> bool {
        (self.below(100) as u64) < percent
    }

    pub fn among<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())]
    }

    /// None if there is none.
    pub fn one_of<'a, T: Copy + 'a>(
        &mut self,
        mut all: impl ExactSizeIterator<Item = &'a T>,
    ) -> Option<T> {
        all.nth(self.below(all.len().max(1))).copied()
    }
}

/// Scrambles two numbers into one.
pub fn mix(first: u64, second: u64) -> u64 {
    let mut bits =
        first.rotate_left(23) ^ second.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    for multiplier in [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb] {
        bits = (bits ^ (bits >> 30)).wrapping_mul(multiplier);
    }
    bits ^ (bits >> 31)
}
