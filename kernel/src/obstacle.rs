//! Why a rule does not apply.

use std::fmt;

use crate::{Fact, Id};

/// The result of a rule, or of a part of one.
pub type Result<T> = std::result::Result<T, Obstacle>;

/// Why a rule does not apply. All but the last say which rule would have to come first.
#[derive(Clone, Debug, PartialEq)]
pub enum Obstacle {
    /// It depends on whether this fact holds.
    Test(Fact),
    /// It depends on the form of this unknown value.
    Unopened(Id),
    /// It needs this cell or abstract type, which the position does not own.
    Absent(Id),
    /// It depends on the side of this coin.
    Undecided(Id),
    /// One of its conditions fails.
    Refused(&'static str),
}

/// A side condition of a rule.
pub trait Condition {
    /// Fails, for this reason, unless it holds.
    fn otherwise(self, reason: &'static str) -> Result<()>;
}

impl Condition for bool {
    fn otherwise(self, reason: &'static str) -> Result<()> {
        self.then_some(()).ok_or(reason.into())
    }
}

impl From<&'static str> for Obstacle {
    fn from(reason: &'static str) -> Obstacle {
        Obstacle::Refused(reason)
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Obstacle::Test(_) => "a comparison is undecided",
            Obstacle::Unopened(_) => "a value of the context is unopened",
            Obstacle::Absent(_) => "a cell or an abstract type belongs elsewhere",
            Obstacle::Undecided(_) => "a coin is undecided",
            Obstacle::Refused(reason) => reason,
        })
    }
}
