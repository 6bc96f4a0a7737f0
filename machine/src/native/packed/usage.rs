//! What all the workers of a search have spent.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use derive_new::new;

use crate::{Limit, Limits};

#[derive(new)]
pub struct Usage<'a> {
    limits: &'a Limits,
    #[new(default)]
    bytes: AtomicUsize,
    #[new(into)]
    fuel: AtomicU64,
}

impl<'a> Usage<'a> {
    /// Records that a holder of `held` bytes is about to hold `wanted`, and fails if that is too
    /// much.
    pub fn hold(&self, held: &mut usize, wanted: usize) -> Result<(), Limit> {
        let change = wanted.wrapping_sub(std::mem::replace(held, wanted));
        let total = self.bytes.fetch_add(change, Relaxed).wrapping_add(change);
        match total > self.limits.memory {
            true => Err(Limit::Memory),
            false => Ok(()),
        }
    }

    pub fn release(&self, held: &mut usize) {
        self.bytes.fetch_sub(std::mem::take(held), Relaxed);
    }

    /// Fails once the fuel or the time is used up.
    pub fn burn(&self, fuel: u64) -> Result<(), Limit> {
        if self.fuel.fetch_add(fuel, Relaxed) + fuel > self.limits.fuel {
            return Err(Limit::Fuel);
        }
        self.limits.check_clock()
    }

    pub fn fuel(&self) -> u64 {
        self.fuel.load(Relaxed)
    }
}
