//! The library's way to build and run a query.

use std::path::PathBuf;

use super::query::{Query, Terms};
use super::reader::Input;
use crate::error::Error;
use crate::query::{Budget, Report, Sides, decide};

impl Query {
    /// Does the term `left` refine the term `right`? Both are source text.
    pub fn new(left: &str, right: &str) -> Query {
        Query::about(Terms::Apart(Sides {
            left: Input::text("left", left),
            right: Input::text("right", right),
        }))
    }

    /// The same question, of the terms in two files.
    pub fn from_files(left: impl Into<PathBuf>, right: impl Into<PathBuf>) -> Query {
        Query::about(Terms::Apart(Sides {
            left: Input::Path(left.into()),
            right: Input::Path(right.into()),
        }))
    }

    /// Compares the terms at this type. Otherwise it is inferred.
    pub fn at_type(mut self, ty: &str) -> Query {
        self.ty = Some(Input::text("type", ty));
        self
    }

    /// Asks for equivalence: each term must refine the other.
    pub fn both_ways(mut self) -> Query {
        self.both_ways = true;
        self
    }

    /// Runs the terms under a bundled stack or a stack file. The default is `conc`.
    pub fn under(mut self, handlers: &str) -> Query {
        handlers.clone_into(&mut self.handlers);
        self
    }

    /// Declares a free variable of the terms, as in `"x : ref int"`.
    pub fn with_variable(mut self, declaration: &str) -> Query {
        self.env.push(Input::text("env", declaration));
        self
    }

    /// Lets the terms use forms that have no type. Contexts are still typed.
    pub fn unchecked(mut self) -> Query {
        self.unchecked = true;
        self
    }

    /// Answers the query, on the current rayon pool.
    ///
    /// # Errors
    ///
    /// When a term, a type or a stack cannot be read, or a term does not typecheck.
    pub fn check(&self, budget: &Budget) -> Result<Report, Error> {
        let effort = budget.effort();
        decide(&self.load()?, &effort)
    }

    /// Answers the query within the default budget.
    ///
    /// # Panics
    ///
    /// With the report or the diagnostic, unless the verdict is `proved` or `passed`.
    #[track_caller]
    pub fn assert_holds(&self) {
        match self.check(&Budget::default()) {
            Ok(report) => assert!(report.verdict().holds(), "{report}"),
            Err(error) => panic!("{error}"),
        }
    }
}
