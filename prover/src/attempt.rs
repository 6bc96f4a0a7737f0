//! One attempt at a proof: obligations are proved, and proved again whenever a pattern that they use has
//! grown, until nothing changes.

use std::collections::{BTreeMap, BTreeSet};

use ficus_kernel::{
    Certificate, Claim, Code, Cut, Descent, Goal, LEFT, Obligation, Position, Program, Progress,
    Rule, Scope, Script, Side, Summary, Tables, Tree,
};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::blame::History;
use crate::census::Census;
use crate::failure::{Cause, Failure};
use crate::patterns::{Patterns, Place};
use crate::plan::Plan;
use crate::ranking;
use crate::solver::Solver;
use crate::strategy::Strategy;

/// What a rule costs, other than a step. A unit of work is about a microsecond.
const RULE_WORK: u64 = 10;
/// And so many nodes of the positions that it makes cost one more.
const NODES_A_UNIT: u64 = 4;
/// The work between two looks at the clock.
const WORK_A_LOOK: u64 = 1_000;

/// What an attempt works on.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub claim: Claim<'a>,
    pub program: &'a Program,
    pub must_stop: &'a dyn Fn() -> bool,
    pub strategy: Strategy,
    pub most_work: u64,
    /// The recursive functions that were seen to meet the context or shared state.
    pub interactive: &'a FxHashSet<Code>,
    /// The functions that were seen to reach themselves with no `rec`: through a cell, or as an argument.
    pub knots: &'a FxHashSet<Code>,
}

pub struct Attempt<'a> {
    pub task: Task<'a>,
    pub patterns: Patterns,
    pub solver: Solver,
    /// The proof of the obligation at hand, so far.
    pub draft: Draft,
    /// Whether an island has a cell, and whether the right has come to a `pick`.
    pub has_shared_state: bool,
    pub has_picked: bool,
    pub plan: Plan,
    pub history: History,
    pub census: Census,
    proofs: BTreeMap<Obligation, Draft>,
    worklist: Worklist,
    next_look: u64,
}

/// An attempt that has run out of work.
pub struct Paused {
    patterns: Patterns,
    solver: Solver,
    history: History,
    census: Census,
    proofs: BTreeMap<Obligation, Draft>,
    worklist: Worklist,
}

/// What is still to be proved, and what must be proved again when a pattern changes.
#[derive(Default)]
struct Worklist {
    /// The obligations that a pattern covers, and those that go on from the exits of a summary.
    covered: FxHashMap<Place, BTreeSet<Obligation>>,
    callers: FxHashMap<usize, BTreeSet<Obligation>>,
    /// The obligations that may lead somewhere new, and those that only need their arithmetic done again.
    open: IndexSet<Obligation>,
    stale: IndexSet<Obligation>,
}

#[derive(Default)]
pub struct Draft {
    pub script: Script,
    pub descents: Vec<Descent>,
    /// What it relies on, with the choices that it gave up.
    pub places: Vec<Place>,
    pub summaries: Vec<usize>,
}

/// A point to take a draft back to.
pub struct Mark {
    lengths: [usize; 3],
    last_run: Option<Rule>,
}

impl<'a> Attempt<'a> {
    pub fn new(mut task: Task<'a>, plan: Plan) -> Attempt<'a> {
        task.strategy.folds_lists |= plan.has_grown && plan.chains.is_empty();
        let mut patterns = Patterns::default();
        let chains = plan.chains.iter();
        patterns.tables.relations = chains.map(|chain| chain.cases.clone()).collect();
        Attempt {
            task,
            patterns,
            plan,
            history: History::default(),
            census: Census::default(),
            has_picked: false,
            solver: Solver::default(),
            draft: Draft::default(),
            has_shared_state: false,
            proofs: BTreeMap::new(),
            worklist: Worklist {
                open: IndexSet::from([Obligation::Claim]),
                ..Worklist::default()
            },
            next_look: 0,
        }
    }

    /// All that it has found, so that it can go on later.
    pub fn pause(self) -> Paused {
        Paused {
            patterns: self.patterns,
            solver: self.solver,
            history: self.history,
            census: self.census,
            proofs: self.proofs,
            worklist: self.worklist,
        }
    }

    pub fn resume(self, paused: Paused) -> Attempt<'a> {
        Attempt {
            patterns: paused.patterns,
            solver: paused.solver,
            history: paused.history,
            census: paused.census,
            proofs: paused.proofs,
            worklist: paused.worklist,
            ..self
        }
    }

    /// `prove` writes the proof of one goal into the draft.
    pub fn run(
        &mut self,
        prove: impl Fn(&mut Attempt, Obligation, Goal) -> Result<(), Failure>,
    ) -> Result<Certificate, Failure> {
        while let Some(obligation) = self.next() {
            self.worklist.stale.swap_remove(&obligation);
            let tables = &self.patterns.tables;
            if let Obligation::Call(summary, ..) | Obligation::Turn(summary, ..) = obligation
                && !is_owed(&tables.summaries[&summary], obligation)
            {
                continue;
            }
            let goal = Goal::of(obligation, self.task.claim, self.task.program, tables)?;
            let proved = self
                .spend(RULE_WORK + 4 * goal.position().symbols().len() as u64)
                .and_then(|()| prove(self, obligation, goal));
            let draft = std::mem::take(&mut self.draft);
            for &place in &draft.places {
                self.worklist
                    .covered
                    .entry(place)
                    .or_default()
                    .insert(obligation);
            }
            for &summary in &draft.summaries {
                self.worklist
                    .callers
                    .entry(summary)
                    .or_default()
                    .insert(obligation);
            }
            self.proofs.insert(obligation, draft);
            for place in std::mem::take(&mut self.patterns.changed) {
                self.reopen(place);
            }
            proved.inspect_err(|_| _ = self.worklist.open.shift_insert(0, obligation))?;
        }
        self.certificate()
    }

    /// The newest goes first, so that a callee has its exits before its caller is tried again. With parties
    /// the oldest does: an exit then gains many before its turns are taken again, and short runs come first.
    fn next(&mut self) -> Option<Obligation> {
        let open = match self.task.strategy.has_parties {
            true => self.worklist.open.shift_remove_index(0),
            false => self.worklist.open.pop(),
        };
        open.or_else(|| self.worklist.stale.pop())
    }

    /// How many obligations it has tried.
    pub fn progress(&self) -> usize {
        self.proofs.len()
    }

    fn reopen(&mut self, place: Place) {
        self.worklist
            .stale
            .extend(self.worklist.covered.remove(&place).into_iter().flatten());
        let number = match place {
            Place::Node(node) => {
                self.worklist.open.insert(Obligation::Cut(Cut::Node(node)));
                return;
            }
            Place::Entry(number) | Place::Exit(number, _) => number,
        };
        self.worklist
            .open
            .extend(self.worklist.callers.remove(&number).into_iter().flatten());
        for obligation in self.patterns.tables.summaries[&number]
            .obligations(number)
            .into_iter()
            .rev()
        {
            let is_affected = match (place, obligation) {
                (
                    Place::Exit(_, changed),
                    Obligation::Call(_, exit, _) | Obligation::Turn(_, exit, ..),
                ) => exit == changed,
                (place, _) => matches!(place, Place::Entry(_)),
            };
            if is_affected {
                if !self.task.strategy.has_parties {
                    self.worklist.open.shift_remove(&obligation);
                }
                self.worklist.open.insert(obligation);
            }
        }
    }

    /// The proofs that the claim needs, and no others.
    fn certificate(&mut self) -> Result<Certificate, Failure> {
        let (all, mut tables) = (&self.patterns.tables, Tables::default());
        tables.relations.clone_from(&all.relations);
        let mut pending = vec![Obligation::Claim];
        while let Some(obligation) = pending.pop() {
            for rule in &self.proofs[&obligation].script.rules {
                match rule {
                    Rule::Node { node, .. } if !tables.nodes.contains_key(node) => {
                        tables.nodes.insert(*node, all.nodes[node].clone());
                        pending.push(Obligation::Cut(Cut::Node(*node)));
                    }
                    Rule::Share { summary, .. }
                    | Rule::Lemma { summary, .. }
                    | Rule::Answer(Some((summary, _)))
                        if !tables.summaries.contains_key(summary) =>
                    {
                        tables
                            .summaries
                            .insert(*summary, all.summaries[summary].clone());
                        pending.extend(all.summaries[summary].obligations(*summary));
                    }
                    _ => {}
                }
            }
        }
        let obligations = tables.obligations();
        let drafts = obligations.iter().filter_map(|each| self.proofs.get(each));
        let descents = drafts
            .flat_map(|draft| draft.descents.clone())
            .collect_vec();
        let no_rank = || {
            Failure::new(
                Cause::NoRank,
                "a loop of the specification was not shown to end",
            )
        };
        let ranks = ranking::find(&descents, &mut self.solver).ok_or_else(no_rank)?;
        for descent in &descents {
            self.in_scope(|scope| descent.check(&ranks, scope))?;
        }
        let drafts = obligations
            .iter()
            .filter_map(|each| self.proofs.remove(each));
        Ok(Certificate {
            tables,
            scripts: drafts.map(|draft| draft.script).collect(),
            ranks,
            descents: std::mem::take(&mut self.draft).script.refutations,
        })
    }

    /// What an attempt that failed had written. A script may be missing, or stop short.
    pub fn into_unfinished(mut self) -> Certificate {
        let tables = self.patterns.tables;
        let script = |each| self.proofs.remove(&each).unwrap_or_default().script;
        Certificate {
            scripts: tables.obligations().into_iter().map(script).collect(),
            tables,
            ..Certificate::default()
        }
    }

    /// Applies a rule and writes it down. If it fails, nothing is written.
    pub fn apply(&mut self, goal: &mut Goal, rule: Rule) -> ficus_kernel::Result<Progress> {
        let lengths = self.lengths();
        let progress = self
            .in_scope(|scope| goal.apply(&rule, scope))
            .inspect_err(|_| self.truncate(lengths))?;
        match (self.draft.script.rules.last_mut(), rule) {
            (
                Some(Rule::Run {
                    side,
                    thread,
                    steps,
                }),
                Rule::Run {
                    side: now,
                    thread: same,
                    steps: more,
                },
            ) if (*side, *thread) == (now, same) => {
                *steps += more;
            }
            (_, rule) => {
                let cases = match &progress {
                    Progress::Cases(cases) => cases.iter().map(|it| weight(it.position())).sum(),
                    Progress::Same if matches!(rule, Rule::Run { .. }) => 0,
                    Progress::Same => weight(goal.position()),
                };
                self.solver.work += RULE_WORK + goal.position().facts.len() as u64 + cases;
                self.draft.script.rules.push(rule);
            }
        }
        Ok(progress)
    }

    fn in_scope<T>(&mut self, work: impl FnOnce(&mut Scope) -> T) -> T {
        let Draft {
            script, descents, ..
        } = &mut self.draft;
        work(&mut Scope {
            program: self.task.program,
            has_threads: self.task.claim.has_threads,
            tables: &self.patterns.tables,
            oracle: &mut |facts| {
                self.solver
                    .refute(facts)
                    .inspect(|found| script.refutations.push(found.clone()))
            },
            descents,
        })
    }

    pub fn mark(&self) -> Mark {
        let last = self.draft.script.rules.last();
        Mark {
            lengths: self.lengths(),
            last_run: last
                .filter(|rule| matches!(rule, Rule::Run { .. }))
                .cloned(),
        }
    }

    pub fn rewind(&mut self, mark: &Mark) {
        self.truncate(mark.lengths);
        if let (Some(last), Some(run)) = (self.draft.script.rules.last_mut(), &mark.last_run) {
            last.clone_from(run);
        }
    }

    fn lengths(&self) -> [usize; 3] {
        let Draft {
            script, descents, ..
        } = &self.draft;
        [script.rules.len(), script.refutations.len(), descents.len()]
    }

    fn truncate(&mut self, [rules, refutations, descents]: [usize; 3]) {
        self.draft.script.rules.truncate(rules);
        self.draft.script.refutations.truncate(refutations);
        self.draft.descents.truncate(descents);
    }

    /// Fails once the work or the time has run out.
    pub fn spend(&mut self, work: u64) -> Result<(), Failure> {
        self.solver.work += work;
        let is_due = self.solver.work >= self.next_look;
        if self.solver.work > self.task.most_work || is_due && (self.task.must_stop)() {
            return Err(Failure::new(Cause::Budget, "it ran out of time"));
        } else if is_due {
            self.next_look = self.solver.work + WORK_A_LOOK;
        }
        Ok(())
    }
}

/// What it costs to go through a position.
fn weight(position: &Position) -> u64 {
    let sides = position.sides.iter().flat_map(Side::trees);
    let nodes = sides.chain(position.held_by_others()).map(Tree::size);
    nodes.map(u64::from).sum::<u64>() / NODES_A_UNIT
}

/// Whether a summary still has the call or the turn, which it may have lost with its exits.
fn is_owed(summary: &Summary, obligation: Obligation) -> bool {
    let exit = |exit: usize| summary.exits.get(exit);
    match obligation {
        Obligation::Call(_, from, handle) => exit(from).is_some_and(|it| handle < it.handles.len()),
        Obligation::Turn(_, from, party, thread) => (exit(from)
            .and_then(|it| it.parties.get(party)))
        .is_some_and(|party| thread < party.sides[LEFT].threads.len()),
        _ => true,
    }
}
