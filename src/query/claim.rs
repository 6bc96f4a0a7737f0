//! A query once it is read and checked: two compiled terms, their type, and the directions to test.

use std::sync::Arc;

use ficus_generators::{Direction, Problem};
use ficus_machine::Subject;
use ficus_syntax::{Diagnostic, Sources};

use super::interface::{Interface, Usage};
use super::ocaml::Ocaml;

/// The claim that one term refines another, or that each refines the other.
#[derive(Clone)]
pub(crate) struct Claim {
    pub problem: Problem,
    /// Holds the text that the terms' spans refer to.
    pub sources: Sources,
    /// What reports call the two terms.
    pub names: Sides<String>,
    /// Whether both terms are known to have the problem's type.
    pub well_typed: bool,
    /// Whether a hazard refutes it too.
    pub strict: bool,
    /// What inference had to choose, when no type was given.
    pub assumed: Option<String>,
    /// What the terms' reader has to say of their meaning, a sentence each.
    pub remarks: Vec<String>,
    /// Its warnings, each after its place.
    pub warnings: Vec<String>,
    /// What the problem was made from, if its terms are wrapped.
    pub interface: Option<Arc<Interface>>,
    /// The modules that the terms were translated from, if they were.
    pub ocaml: Option<Arc<Ocaml>>,
    /// If the problem's terms take only a few values of some random number, the same terms with
    /// every value. What a side cannot do is judged by these.
    pub exact: Option<Sides<Subject>>,
    pub provable: Provable,
    /// If it is a law, how many parameters its terms take.
    pub law: Option<Parameters>,
}

/// The terms of a law are functions of its metavariables, and then of its free variables.
#[derive(Clone, Copy)]
pub(crate) struct Parameters {
    pub metavariables: usize,
    pub variables: usize,
}

/// The terms that a proof of a claim is about.
#[derive(Clone)]
pub(crate) enum Provable {
    AsTheyAre,
    /// Another translation of the same modules.
    As(Sides<Subject>),
    /// The end of a sentence that says why no proof would carry over to the modules.
    Never(&'static str),
}

/// One thing for each term.
#[derive(Clone, Debug)]
pub(crate) struct Sides<T> {
    pub left: T,
    pub right: T,
}

impl<T> Sides<T> {
    /// That of the implementation, then that of the specification.
    pub fn ordered(&self, direction: Direction) -> (&T, &T) {
        direction.order(&self.left, &self.right)
    }

    pub fn both(&self) -> [&T; 2] {
        [&self.left, &self.right]
    }

    pub fn map<'a, U>(&'a self, mut change: impl FnMut(&'a T) -> U) -> Sides<U> {
        Sides {
            left: change(&self.left),
            right: change(&self.right),
        }
    }

    pub fn try_map<U, E>(&self, mut change: impl FnMut(&T) -> Result<U, E>) -> Result<Sides<U>, E> {
        Ok(Sides {
            left: change(&self.left)?,
            right: change(&self.right)?,
        })
    }
}

impl Claim {
    pub fn subjects(&self) -> Sides<&Subject> {
        Sides {
            left: &self.problem.left,
            right: &self.problem.right,
        }
    }

    /// Those that a proof is about.
    pub fn proved_subjects(&self) -> Sides<&Subject> {
        match &self.provable {
            Provable::As(subjects) => subjects.map(|subject| subject),
            Provable::AsTheyAre | Provable::Never(_) => self.subjects(),
        }
    }

    /// The same claim, of terms that are wrapped so that clients use them in this way.
    pub fn restricted(mut self, usage: &Usage) -> Result<Claim, Diagnostic> {
        if *usage == Usage::default() {
            return Ok(self);
        }
        for stack in self.subjects().both().map(|subject| subject.stack()) {
            let lacking = match (stack.has_heap(), stack.has_threads()) {
                (_, false) if usage.linearizable => "threads, so no two calls overlap",
                (false, _) if usage.needs_locks() => "heap to keep a lock in",
                _ => continue,
            };
            let message = format!("the stack {} has no {lacking}", stack.name());
            return Err(Diagnostic::new(message).hint("choose another with --handlers"));
        }
        let provable = match &mut self.provable {
            Provable::As(subjects) => Some(subjects),
            Provable::AsTheyAre | Provable::Never(_) => None,
        };
        for other in self.exact.iter_mut().chain(provable) {
            let terms = other.both().map(|subject| subject.term().clone());
            let interface = Interface::new(terms, self.problem.ty.clone(), usage.clone())?;
            let [left, right] = interface.wrapped_terms();
            other.left = Subject::new(other.left.stack(), &left)?;
            other.right = Subject::new(other.right.stack(), &right)?;
        }
        let problem = &mut self.problem;
        let terms = problem.subjects().map(|subject| subject.term().clone());
        let interface = Interface::new(terms, problem.ty.clone(), usage.clone())?;
        let [left, right] = interface.wrapped_terms();
        problem.left = Subject::new(problem.left.stack(), &left)?;
        problem.right = Subject::new(problem.right.stack(), &right)?;
        problem.ty = interface.wrapped_type();
        self.interface = Some(Arc::new(interface));
        Ok(self)
    }

    /// Its interface, if the right term is the left one run one call at a time.
    pub fn linearized(&self) -> Option<&Interface> {
        self.interface.as_deref().filter(|it| it.usage.linearizable)
    }

    /// The same terms, tested in one direction.
    pub fn towards(&self, direction: Direction) -> Claim {
        let mut claim = self.clone();
        claim.problem.directions = vec![direction];
        claim
    }

    /// The name of the stack, if both terms were given the same one. It is for reports and files.
    pub fn common_stack(&self) -> Option<&str> {
        let names = self.subjects().map(|subject| subject.stack().name());
        (names.left == names.right).then_some(names.left)
    }
}

/// How stored files and JSON spell a direction.
pub(crate) fn direction_name(direction: Direction) -> &'static str {
    match direction {
        Direction::Forward => "forward",
        Direction::Backward => "backward",
    }
}

/// The name of the source that was read from standard input.
pub(crate) const STDIN: &str = "<stdin>";

/// Whether the source of this name came with the tool, and is not the user's.
pub(crate) fn is_bundled(name: &str) -> bool {
    name.starts_with('<') && name != STDIN
}
