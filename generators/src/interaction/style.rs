//! The restrictions that give one walk its shape.

use super::position::mix;

#[derive(Clone)]
pub struct Style {
    /// Decides which operations are in focus and which integers are distinct.
    pub seed: u64,
    /// The most calls that run at once.
    pub threads: usize,
    /// What it costs, in moves, to leave a thread in the middle of a call.
    pub stall: usize,
    pub integers: Vec<i64>,
    /// The percentage of the places for an integer that get a new one each time.
    pub distinct: u64,
    /// Whether the values of a type variable come from `integers`, and so repeat.
    pub repeats_tokens: bool,
    /// How many classes of operation are used.
    pub focus: usize,
    /// How many values of one class or type are used, the newest first.
    pub recent: usize,
    /// How many times a recursive type unrolls in one move before it heads for a leaf.
    pub size: usize,
    /// Whether a term that makes objects is asked for only one.
    pub one_object: bool,
    pub evaluates_again: bool,
}

/// How often recursive data unrolls in an exhaustive search.
pub const EXHAUSTIVE_SIZE: usize = 2;

pub const FRUGAL_PLAYERS: usize = 3;

impl Style {
    /// No restriction but these bounds.
    pub fn exhaustive(threads: usize, integers: &[i64]) -> Style {
        Style {
            seed: 0,
            threads,
            stall: 0,
            integers: integers.to_vec(),
            distinct: 0,
            repeats_tokens: false,
            focus: usize::MAX,
            recent: usize::MAX,
            size: EXHAUSTIVE_SIZE,
            one_object: false,
            evaluates_again: false,
        }
    }

    /// Few preemptions on one object, which is where most races are.
    pub fn frugal(threads: usize, has_integers: bool) -> [Style; FRUGAL_PLAYERS] {
        let first = Style {
            stall: 1,
            distinct: 100,
            recent: 3,
            one_object: true,
            ..Style::exhaustive(threads.min(2), &[0, 1])
        };
        // Integers that are keys must meet; otherwise one preemption among more calls comes next.
        let second = match has_integers {
            true => Style {
                distinct: 0,
                ..first.clone()
            },
            false => Style {
                stall: 3,
                recent: 1,
                ..first.clone()
            },
        };
        let third = match threads {
            ..3 => Style {
                distinct: 0,
                integers: vec![0, 1, 2, -1],
                recent: 2,
                repeats_tokens: true,
                ..first.clone()
            },
            _ => Style {
                threads: 3,
                ..first.clone()
            },
        };
        [first, second, third]
    }

    pub fn is_distinct_at(&self, place: u64) -> bool {
        mix(self.seed, place) % 100 < self.distinct
    }
}
