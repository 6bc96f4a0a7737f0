//! What narrows the legal moves to a number that a search can try.

use crate::random::mix;

#[derive(Clone)]
pub struct Restrictions {
    /// Decides which operations are in focus and which integers are distinct.
    pub seed: u64,
    /// The most calls that run at once.
    pub threads: usize,
    /// What it costs, in moves, to leave a thread in the middle of a call.
    pub preemption_cost: usize,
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
    /// Whether the bound on objects holds, if there is one.
    pub few_objects: bool,
    /// Under that bound, what a call that makes an object gives for each optional integer. Those
    /// are most often sizes, whose defaults are too large to search. It then gives each optional
    /// `unit` too, which stands for a module of keys.
    pub object_size: Option<i64>,
    pub evaluates_again: bool,
    /// Whether the client accesses the cells that it holds, or gives one twice.
    pub uses_cells: bool,
    /// Whether a call's number depends on its function, and not only on its age.
    pub numbers_by_function: bool,
}

impl Restrictions {
    /// What a random search draws [`Restrictions::object_size`] from.
    pub const OBJECT_SIZES: [Option<i64>; 6] = [None, None, Some(1), Some(1), Some(2), Some(3)];

    /// None but these bounds, and those that every report of coverage states.
    pub fn only(threads: usize, integers: &[i64]) -> Restrictions {
        Restrictions {
            seed: 0,
            threads,
            preemption_cost: 0,
            integers: integers.to_vec(),
            distinct: 0,
            repeats_tokens: false,
            focus: usize::MAX,
            recent: usize::MAX,
            size: 2,
            one_object: false,
            few_objects: true,
            object_size: None,
            evaluates_again: false,
            uses_cells: true,
            numbers_by_function: true,
        }
    }

    pub fn is_distinct_at(&self, place: u64) -> bool {
        mix(self.seed, place) % 100 < self.distinct
    }
}
