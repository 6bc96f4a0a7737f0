//! The last fingerprints that one worker has proposed.
//!
//! Two orders of the same steps meet soon after each other, so most states that are not new are found
//! here, before they are copied or looked up in the shared table.

/// They should stay in the processor's cache.
const SLOTS: usize = 1 << 11;

/// The default one remembers nothing.
#[derive(Default)]
pub struct Recent(Vec<u128>);

impl Recent {
    pub const BYTES: usize = size_of::<[u128; SLOTS]>();

    pub fn new() -> Recent {
        // Each slot starts with a fingerprint that belongs in another.
        Recent((0..SLOTS as u128).map(|slot| !slot).collect())
    }

    /// Adds a fingerprint, and says whether it was there.
    #[inline(always)]
    pub fn repeats(&mut self, fingerprint: u128) -> bool {
        let slot = self.0.get_mut(fingerprint as usize % SLOTS);
        slot.is_some_and(|slot| std::mem::replace(slot, fingerprint) == fingerprint)
    }
}
