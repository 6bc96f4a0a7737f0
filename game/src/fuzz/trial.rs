//! The ways to go on from a step of the corpus, which is then called the *pivot*.

#[derive(Clone, Copy, PartialEq)]
pub enum Trial {
    /// Each operation is called next, and then a few at random.
    Extend,
    /// The last steps are played again with integers that solve their comparisons.
    Solve,
    /// Calls are repeated.
    Repeat,
    /// One call is paused at each place in turn, and another runs meanwhile.
    Race,
    /// Both are paused.
    Interleave,
    /// One is paused while others are repeated.
    Overtake,
    /// Several calls are paused at one place.
    Crowd,
    /// The last steps are played again with a small change.
    Mutate,
    /// The whole script is played again without some of its steps or pauses.
    Trim,
}

impl Trial {
    pub const ALL: [Trial; 9] = [
        Trial::Extend,
        Trial::Solve,
        Trial::Repeat,
        Trial::Race,
        Trial::Interleave,
        Trial::Overtake,
        Trial::Crowd,
        Trial::Mutate,
        Trial::Trim,
    ];

    pub fn pauses(self) -> bool {
        matches!(
            self,
            Trial::Race | Trial::Interleave | Trial::Overtake | Trial::Crowd
        )
    }

    /// Its share of the work.
    pub fn share(self) -> u64 {
        match self {
            Trial::Race | Trial::Overtake => 4,
            Trial::Solve | Trial::Repeat | Trial::Interleave => 3,
            Trial::Extend | Trial::Crowd => 2,
            Trial::Mutate | Trial::Trim => 1,
        }
    }

    /// How much it prefers a pivot that is so many steps deep. Shallow races are the sweeps' to find.
    pub(super) fn preference(self, depth: f64) -> f64 {
        match self {
            Trial::Race | Trial::Interleave => depth,
            Trial::Trim => depth * depth,
            Trial::Extend | Trial::Repeat | Trial::Overtake | Trial::Mutate => {
                depth.sqrt().max(0.1)
            }
            Trial::Solve | Trial::Crowd => 1.0,
        }
    }
}
