//! Writes a certificate rule by rule, running the kernel to see the goal at hand.
//!
//! The obligations come in the kernel's order, and each begins when the last has no goal left. The first
//! rule that is refused is written down, and nothing after it. So a test can spell out a whole bad proof,
//! which a kernel that lacked the condition would follow to its end.

mod finish;
mod matcher;
mod patterns;

use std::collections::BTreeMap;

use ficus_kernel::{
    Certificate, Cover, Goal, Head, LEFT, Obligation, Obstacle, Position, Program, Progress, RIGHT,
    Refutation, Rule, Scope, Script, Tables, Tree, Valid, check,
};

use crate::case::Case;
pub use patterns::Calls;

/// The most steps of one run, and the most moves of [`Proof::finish`].
const FUEL: u32 = 200;

pub struct Proof {
    case: Case,
    program: Program,
    tables: Tables,
    scripts: BTreeMap<Obligation, Script>,
    obligation: Obligation,
    goals: Vec<Goal>,
    is_refused: bool,
    /// Whether a rule came after the one that was refused, or after the end.
    has_skipped: bool,
    refutation: Option<Refutation>,
    cover_edit: Option<fn(&mut Cover)>,
}

/// A proof under `heap`, at the goal that evaluates the terms.
pub fn heap(left: &str, right: &str, ty: &str) -> Proof {
    Proof::new(Case::new([left, right], ty, false))
}

/// The same under `conc`, before the left's first turn and with the island open.
pub fn called(left: &str, right: &str, ty: &str) -> Proof {
    Proof::new(Case::new([left, right], ty, true))
}

/// The same in that turn.
pub fn conc(left: &str, right: &str, ty: &str) -> Proof {
    called(left, right, ty).turn()
}

/// A proof of a true claim, at a node that it does not use. This reaches states that no term leads to.
pub fn aside(node: Position) -> Proof {
    let mut proof = heap("()", "()", "unit").finish();
    proof.tables.nodes.insert(0, node);
    proof.next_obligation()
}

/// A proof of a true claim under `conc`, at the first goal of some tables that it does not use. Its own
/// summary is number 0.
pub fn beside(edit: impl FnOnce(&mut Tables)) -> Proof {
    let mut proof = conc("()", "()", "unit").finish();
    edit(&mut proof.tables);
    proof.next_obligation()
}

impl Proof {
    pub fn new(case: Case) -> Proof {
        let proof = Proof {
            program: Program::new(case.claim().terms).unwrap_or_default(),
            case,
            tables: Tables::default(),
            scripts: BTreeMap::new(),
            obligation: Obligation::Claim,
            goals: Vec::new(),
            is_refused: false,
            has_skipped: false,
            refutation: None,
            cover_edit: None,
        };
        proof
            .next_obligation()
            .share(&[0], |_| ())
            .apply(Rule::Done)
    }

    /// Finishes the proof, and asserts that the kernel rejects it for this reason.
    #[track_caller]
    pub fn refused(self, reason: &str) {
        self.refused_after(|_| (), reason);
    }

    /// The same, and that it is the last rule that is refused.
    #[track_caller]
    pub fn refused_here(self, reason: &str) {
        assert!(self.is_refused, "the rule applies");
        assert!(!self.has_skipped, "an earlier rule is refused");
        self.refused(reason);
    }

    /// Asserts that every rule so far has applied.
    #[track_caller]
    pub fn allowed(self) -> Proof {
        assert!(!self.has_skipped, "a rule had no goal");
        if self.is_refused {
            panic!("a rule is refused: {:?}", self.verdict(|_| ()));
        }
        self
    }

    /// Finishes the proof, and asserts that the kernel accepts it.
    #[track_caller]
    pub fn accepted(self) -> Valid {
        self.checked(|_| ()).unwrap()
    }

    /// As [`Proof::refused`], after a change to the finished certificate.
    #[track_caller]
    pub fn refused_after(self, edit: impl FnOnce(&mut Certificate), reason: &str) {
        assert_eq!(self.verdict(edit), Err(reason.to_owned()));
    }

    pub fn verdict(self, edit: impl FnOnce(&mut Certificate)) -> Result<(), String> {
        self.checked(edit).map(drop)
    }

    fn checked(self, edit: impl FnOnce(&mut Certificate)) -> Result<Valid, String> {
        let mut proof = self.finish();
        let scripts = proof.tables.obligations().into_iter();
        let scripts = scripts.map(|each| proof.scripts.remove(&each).unwrap_or_default());
        let mut certificate = Certificate {
            scripts: scripts.collect(),
            tables: proof.tables,
            ..Certificate::default()
        };
        edit(&mut certificate);
        let checked = check(proof.case.claim(), &certificate);
        checked.map_err(|why| why.obstacle.to_string())
    }

    pub fn goal(&self) -> Option<&Goal> {
        self.goals.last().filter(|_| !self.is_refused)
    }

    pub fn position(&self) -> Position {
        self.goal().map(Goal::position).cloned().unwrap_or_default()
    }

    /// Applies a rule to any goal, and writes nothing down.
    pub fn attempt(&self, goal: &mut Goal, rule: &Rule) -> Result<Progress, Obstacle> {
        let scope = &mut Scope {
            program: &self.program,
            has_threads: self.case.has_threads,
            tables: &self.tables,
            oracle: &mut |_| self.refutation.clone(),
            descents: &mut Vec::new(),
        };
        goal.apply(rule, scope)
    }

    pub fn apply(mut self, rule: Rule) -> Proof {
        let Some(mut goal) = self.goal().cloned() else {
            self.has_skipped = true;
            return self;
        };
        let progress = self.attempt(&mut goal, &rule);
        let script = self.scripts.entry(self.obligation).or_default();
        script.rules.push(rule);
        script.refutations.extend(self.refutation.take());
        self.cover_edit = None;
        self.goals.pop();
        match progress {
            Ok(Progress::Same) => self.goals.push(goal),
            Ok(Progress::Cases(cases)) => self.goals.extend(cases.into_iter().rev()),
            Err(_) => self.is_refused = true,
        }
        self.next_obligation()
    }

    fn next_obligation(mut self) -> Proof {
        let mut obligations = self.tables.obligations().into_iter();
        let next = obligations.find(|each| !self.scripts.contains_key(each));
        let Some(next) = next.filter(|_| self.goals.is_empty() && !self.is_refused) else {
            return self;
        };
        self.obligation = next;
        match Goal::of(next, self.case.claim(), &self.program, &self.tables) {
            Ok(goal) => self.goals.push(goal),
            Err(_) => self.is_refused = true,
        }
        match next {
            Obligation::Start(_) => self.exit(0),
            _ => self,
        }
    }

    fn allows(&self, rule: &Rule) -> bool {
        (self.goal()).is_some_and(|goal| self.attempt(&mut goal.clone(), rule).is_ok())
    }

    pub fn steps(self, side: usize, thread: usize, steps: u32) -> Proof {
        self.apply(Rule::Run {
            side,
            thread,
            steps,
        })
    }

    /// How many steps the first thread of a side can take, and what then stops it.
    fn look_ahead(&self, side: usize) -> (u32, Option<Obstacle>) {
        let Some(mut goal) = self.goal().cloned() else {
            return (0, None);
        };
        let stop = (0..FUEL).find_map(|steps| {
            let obstacle = self.attempt(&mut goal, &step(side)).err()?;
            Some((steps, Some(obstacle)))
        });
        stop.unwrap_or((FUEL, None))
    }

    /// Runs the first thread of a side as far as it can go.
    pub fn run(self, side: usize) -> Proof {
        let (steps, _) = self.look_ahead(side);
        self.steps(side, 0, steps)
    }

    /// Runs a thread of the left to the next frame with this head.
    pub fn run_to(mut self, thread: usize, head: Head) -> Proof {
        loop {
            self = self.steps(LEFT, thread, 1);
            let is_there =
                |goal: &Goal| goal.position().sides[LEFT].threads[thread].top() == Some(head);
            if self.goal().is_none_or(is_there) {
                return self;
            }
        }
    }

    /// Runs both sides to a move, and makes it.
    pub fn matched(self) -> Proof {
        self.run(LEFT).run(RIGHT).apply(Rule::Move { thread: 0 })
    }

    /// Returns the function that the terms compute, and goes on to a call of it.
    pub fn enter(self) -> Proof {
        self.matched().end().turn()
    }

    /// Opens the unknown with the highest id.
    pub fn open(self) -> Proof {
        let mut symbols = self.position().symbols().into_iter();
        let unknown = symbols.rfind(|(_, symbol)| matches!(symbol, Tree::Unknown(..)));
        self.apply(Rule::Open(unknown.map_or(0, |(id, _)| id)))
    }

    /// Changes the tables, for the rules that follow.
    pub fn with_tables(mut self, edit: impl FnOnce(&mut Tables)) -> Proof {
        edit(&mut self.tables);
        self
    }

    /// Runs the left's first thread until the goal is like this.
    pub fn run_until(mut self, is_there: impl Fn(&Position) -> bool) -> Proof {
        while self.goal().is_some_and(|goal| !is_there(goal.position())) {
            self = self.apply(step(LEFT));
        }
        self
    }

    /// Gives the next rule its arithmetic.
    pub fn with_refutation(mut self, refutation: Refutation) -> Proof {
        self.refutation = Some(refutation);
        self
    }

    pub fn absurd(self, refutation: Refutation) -> Proof {
        self.with_refutation(refutation).apply(Rule::Absurd)
    }
}

/// One step of the first thread of a side.
pub fn step(side: usize) -> Rule {
    Rule::Run {
        side,
        thread: 0,
        steps: 1,
    }
}
