//! Chooses the rules that prove one goal.
//!
//! Each path through the proof is in a [`Phase`]. The cases of a rule must all be proved. Where the right
//! has a choice, each is tried in turn, and the draft is taken back after one that fails.

mod answers;
mod calls;
mod islands;
mod left;
mod parking;
mod right;
mod shapes;
mod sharing;
mod turns;

use std::hash::BuildHasher;

use ficus_kernel::{
    Access, Code, Cut, Fact, Factor, Goal, Head, Id, LEFT, Obligation, Obstacle, Position,
    Progress, RIGHT, Rule, Tree,
};
use ficus_syntax::{Span, deep};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};
use crate::patterns::{Place, Wanted};
use crate::plan::Site;
use answers::Errand;
pub use parking::Census;
use parking::{Load, Trail, Trails};

/// How often one path may split into cases. An attempt with more work may go further.
const FEWEST_CASES: usize = 24;
/// A step on a large value costs a further unit of work for so many nodes.
const NODES_A_UNIT: u32 = 64;
/// The most integers that a failure suggests.
const MOST_INTEGERS: usize = 6;

type Proved = Result<(), Failure>;

/// What a path does next.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    /// The left runs, up to a move or to the end of its turn.
    Left,
    /// The left is at a recursive call, and the right runs to one of its own.
    Align,
    /// The right runs, up to the move or the exit that the left is at.
    Match,
    /// With threads: the left's turn is over, and its pure steps are taken.
    Look(Seen),
    /// With threads: the right makes so many more accesses that others could see.
    Burst(usize),
    /// The context gets control, or with threads the next turn begins.
    Settle,
}

/// What the left did at the end of a turn.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Seen {
    /// Nothing that the right must answer.
    Nothing,
    PublicCell,
    SharedCell(Touch),
}

/// What an access to a shared cell did.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
struct Touch {
    access: Access,
    is_write: bool,
    is_boolean: bool,
}

#[derive(Clone)]
struct Path {
    phase: Phase,
    /// The facts that it has split on, with the variables that the goal has since replaced.
    splits: Vec<Fact>,
    /// How many times it has had more than one case, and a hash of the branches that the terms took there.
    cases: usize,
    branches: u64,
    /// For each side, how many more steps it takes with no thought of lemmas or nodes.
    unrolling: [usize; 2],
    /// For each side, how many more recursive calls it runs before it is coupled.
    skipped: [usize; 2],
    /// Whether the next turn begins with no node, because the goal is one.
    is_at_node: bool,
    /// The thread of the right that ran last, and whether it has been chosen for its next step.
    answering: usize,
    is_chosen: bool,
    /// Hashes of the positions at which the right has chosen since the left last ran.
    choices: Vec<u64>,
    may_abandon: bool,
    /// The last function that the left ran.
    place: Option<Code>,
    /// With parties: what the right has still to do in this turn, the next last.
    errands: Vec<Errand>,
    /// The cells of the right that held what the left's did, before its access.
    twins: Vec<Id>,
    load: Option<Load>,
    /// The way that its own call has come, and the same for the single parties of the open island.
    trail: Trail,
    trails: Trails,
    /// The site of the turn's access, whether either side has written, and how many recursive calls they made.
    site: Option<Site>,
    has_written: bool,
    calls: usize,
    /// Whether the crowd that it has just joined is counted.
    is_counted: bool,
    /// Whether it has just split into cases, which may make two frozen cells one.
    has_split: bool,
}

/// What is left to do after a tactic.
enum Next {
    /// Go on with the goal.
    Continue,
    /// The goal is proved.
    Proved,
}

pub fn prove(attempt: &mut Attempt, obligation: Obligation, goal: Goal) -> Proved {
    let position = goal.position();
    let is_at_cut = matches!(obligation, Obligation::Cut(_));
    let is_lemma = matches!(obligation, Obligation::Cut(Cut::Lemma(_)));
    let mut path = Path {
        phase: match (position.sides[LEFT].threads.is_empty(), position.status) {
            (_, status) if status.is_turn_over && !is_at_cut => Phase::Look(Seen::Nothing),
            (_, status) if status.is_turn_over => Phase::Settle,
            (true, status) if status.is_silent => Phase::Match,
            (true, _) => Phase::Settle,
            (false, _) => Phase::Left,
        },
        splits: Vec::new(),
        cases: 0,
        branches: 0,
        unrolling: [is_at_cut && !position.status.is_turn_over, is_lemma].map(usize::from),
        skipped: match (
            is_lemma,
            position.sides.iter().all(|side| !side.threads.is_empty()),
        ) {
            (true, true) => attempt.task.strategy.unrolled,
            (false, _) if !is_at_cut => attempt.task.strategy.peeled,
            _ => [0; 2],
        },
        is_at_node: is_at_cut && position.status.is_turn_over,
        answering: 0,
        is_chosen: false,
        choices: Vec::new(),
        may_abandon: attempt.task.strategy.may_abandon,
        place: None,
        errands: Vec::new(),
        twins: Vec::new(),
        load: None,
        trail: Trail::new(),
        trails: Trails::new(),
        site: None,
        has_written: false,
        calls: 0,
        is_counted: true,
        has_split: false,
    };
    if attempt.task.strategy.has_parties {
        attempt.begin(obligation, position, &mut path);
    }
    match obligation {
        Obligation::Start(_) => attempt.exit(&mut goal.clone(), &path).map(drop),
        _ => attempt.follow(goal, path),
    }
}

impl Attempt<'_> {
    fn follow(&mut self, mut goal: Goal, mut path: Path) -> Proved {
        loop {
            let next = self.spend(1).and_then(|()| match path.phase {
                _ if std::mem::take(&mut path.has_split) => self.identify(&mut goal, &mut path),
                Phase::Left => self.run_left(&mut goal, &mut path),
                Phase::Align => self.align(&mut goal, &mut path),
                Phase::Match | Phase::Burst(_) => self.run_right(&mut goal, &mut path),
                Phase::Look(seen) => self.look_ahead(&mut goal, &mut path, seen),
                Phase::Settle => self.settle(&mut goal, &mut path),
            });
            match next {
                Ok(Next::Continue) => {}
                Ok(Next::Proved) => return Ok(()),
                Err(mut failure) => {
                    if failure.span == Span::NONE {
                        let functions = &self.task.program.functions;
                        failure.span = path
                            .place
                            .map_or(Span::NONE, |code| functions[code as usize].span);
                    }
                    return Err(failure);
                }
            }
        }
    }

    /// Applies a rule, and proves the cases that it leaves, if it leaves more than one.
    fn by(&mut self, goal: &mut Goal, path: &mut Path, rule: Rule) -> Result<Next, Failure> {
        let is_branch = matches!(rule, Rule::Split(_) | Rule::Open(_) | Rule::Pick);
        let adds_facts = !matches!(rule, Rule::Pick | Rule::Schedule);
        let split = match &rule {
            Rule::Split(fact) => Some([fact.clone(), fact.negation()]),
            _ => None,
        };
        let opened = match rule {
            Rule::OpenIsland(island) => goal
                .position()
                .islands
                .get(island)
                .map(|it| it.invariant.summary),
            _ => None,
        };
        let Progress::Cases(cases) = self.apply(goal, rule)? else {
            return Ok(Next::Continue);
        };
        let known = &goal.position().facts;
        let is_absurd = |case: &Goal| {
            let facts = &case.position().facts;
            adds_facts && facts != known && self.solver.refute(facts).is_some()
        };
        let absurd = cases.iter().map(is_absurd).collect_vec();
        if is_branch && absurd.iter().filter(|&&absurd| !absurd).count() > 1 {
            path.cases += 1;
            if path.cases > FEWEST_CASES + self.task.most_work.isqrt() as usize / 16 {
                return Err(Failure::new(
                    Cause::Budget,
                    "a path splits into too many cases",
                ));
            }
        }
        let last = cases.len().saturating_sub(1);
        for (number, (mut case, is_absurd)) in cases.into_iter().zip(absurd).enumerate() {
            if is_absurd {
                self.apply(&mut case, Rule::Absurd)?;
                continue;
            }
            let mut own = path.clone();
            own.splits
                .extend(split.as_ref().map(|facts| facts[number].clone()));
            own.has_split = is_branch && self.task.strategy.has_parties;
            own.trails.extend(
                opened
                    .into_iter()
                    .flat_map(|it| self.census.trails((it, number))),
            );
            if split.is_some() && matches!(path.phase, Phase::Look(_)) {
                own.trail
                    .insert(FxBuildHasher.hash_one((path.place, number)));
            }
            if is_branch {
                own.branches = FxBuildHasher.hash_one((own.branches, number));
            }
            if number == last {
                (*goal, *path) = (case, own);
                return Ok(Next::Continue);
            }
            deep(|| self.follow(case, own))?;
        }
        Ok(Next::Proved)
    }

    /// Applies the rule that an obstacle asks for.
    fn overcome(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        obstacle: Obstacle,
    ) -> Result<Next, Failure> {
        let position = goal.position();
        let rule = match obstacle {
            Obstacle::Test(fact) => Rule::Split(fact),
            Obstacle::Undecided(coin) => match position.content(coin).and_then(Tree::head) {
                Some(Head::Toss(Some(choice))) => Rule::Decide { coin, choice },
                Some(_) => {
                    let thread = path.answering;
                    let ways =
                        [false, true].map(|choice| (Some(Rule::Decide { coin, choice }), thread));
                    return self.choose(goal, path, ways);
                }
                None => return self.overcome(goal, path, Obstacle::Absent(coin)),
            },
            Obstacle::Unopened(id) => match position.symbols().get(&id) {
                Some(Tree::Unknown(_, ty)) => match **ty {
                    Tree::Atom(_) if position.status.is_silent => {
                        return Err(self.not_silent(position));
                    }
                    Tree::Atom(atom) if position.content(atom).is_none() => {
                        return self.overcome(goal, path, Obstacle::Absent(atom));
                    }
                    _ => Rule::Open(id),
                },
                _ => Rule::Open(id),
            },
            _ if position.status.is_silent => return Err(self.not_silent(position)),
            Obstacle::Absent(atom) => {
                let island = sharing::island_of(position, atom)
                    .filter(|&each| !position.islands[each].is_open);
                return self.open_island(goal, path, island.ok_or(obstacle)?);
            }
            Obstacle::Refused(_) => return Err(obstacle.into()),
        };
        self.by(goal, path, rule)
    }

    /// Takes one step, or applies the rule that must come first.
    fn step(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        side: usize,
        thread: usize,
    ) -> Result<Next, Failure> {
        self.note_write(goal.position(), side, thread)?;
        match self.try_step(goal, path, side, thread) {
            Ok(()) => Ok(Next::Continue),
            Err(obstacle) => self.overcome(goal, path, obstacle),
        }
    }

    fn try_step(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        side: usize,
        thread: usize,
    ) -> Result<(), Obstacle> {
        if side == LEFT {
            path.place = code(goal.position(), side, thread).or(path.place);
        }
        let touched = goal.position().public.len();
        let is_fork = goal.position().sides[side].threads[thread].top() == Some(Head::Fork);
        let value = &goal.position().sides[side].threads[thread].value;
        self.solver.work += u64::from(value.size() / NODES_A_UNIT);
        self.apply(
            goal,
            Rule::Run {
                side,
                thread,
                steps: 1,
            },
        )?;
        if is_fork && side == RIGHT {
            self.drop_idle_child(goal);
        }
        path.unrolling[side] = path.unrolling[side].saturating_sub(1);
        path.is_chosen &= side == LEFT || goal.position().public.len() > touched;
        Ok(())
    }

    /// Tries each way to go on, until one proves the goal.
    fn either(
        &mut self,
        goal: &Goal,
        ways: impl IntoIterator<Item = (Option<Rule>, Path)>,
    ) -> Result<Next, Failure> {
        let (mark, mut first_failure) = (self.mark(), None);
        for (rule, path) in ways {
            let mut goal = goal.clone();
            if let Some(rule) = rule {
                self.apply(&mut goal, rule)?;
            }
            match deep(|| self.follow(goal, path)) {
                Ok(()) => return Ok(Next::Proved),
                Err(failure) if failure.cause != Cause::Mismatch => return Err(failure),
                Err(failure) => _ = first_failure.get_or_insert(failure),
            }
            self.rewind(&mark);
        }
        Err(first_failure
            .unwrap_or_else(|| Failure::new(Cause::Mismatch, "the specification cannot go on")))
    }

    /// The failure of a move, with integers that lead there and, if they can, make the terms' values differ.
    fn mismatch(&mut self, goal: &Goal, path: &Path, reason: impl ToString) -> Failure {
        let position = goal.position();
        let mut facts = [&path.splits[..], &position.facts].concat();
        let values = [LEFT, RIGHT].map(|side| {
            position.sides[side]
                .threads
                .first()
                .map(|thread| &thread.value)
        });
        if let [Some(left), Some(right)] = values {
            facts.extend(
                difference(left, right)
                    .find(|fact| !self.solver.entails(&position.facts, &fact.negation())),
            );
        }
        let model = self.solver.model(&facts).unwrap_or_default();
        let variables = model
            .into_iter()
            .filter(|(monomial, _)| matches!(monomial[..], [Factor::Variable(_)]));
        Failure {
            integers: variables
                .map(|(_, value)| value.into())
                .unique()
                .take(MOST_INTEGERS)
                .collect(),
            ..Failure::new(Cause::Mismatch, reason)
        }
    }

    /// The failure of a silent lemma that has met the context or shared state.
    fn not_silent(&self, position: &Position) -> Failure {
        let entry = position
            .target
            .as_ref()
            .map(|target| &self.patterns.tables.summaries[&target.summary].entry);
        let calls = entry
            .into_iter()
            .flat_map(|entry| [LEFT, RIGHT].map(|side| code(entry, side, 0)));
        Failure {
            interactive: calls.flatten().collect(),
            ..Failure::new(
                Cause::Refused,
                "a recursive function does something that has no rule",
            )
        }
    }

    fn pattern(
        &mut self,
        wanted: Wanted,
        part: &Position,
    ) -> Result<(usize, ficus_kernel::Cover), Failure> {
        let (place, cover) =
            self.patterns
                .cover(wanted, part, &self.task.strategy, &mut self.solver)?;
        self.draft.places.push(place);
        let (Place::Node(number) | Place::Entry(number) | Place::Exit(_, number)) = place;
        Ok((number, cover))
    }

    fn exit(&mut self, goal: &mut Goal, path: &Path) -> Result<Next, Failure> {
        let mut part = goal.position().clone();
        let target = part
            .target
            .take()
            .ok_or(Obstacle::from("a goal with no target exits"))?;
        let is_lemma = self.patterns.tables.summaries[&target.summary].is_lemma();
        let branches = if is_lemma { path.branches } else { 0 };
        let (exit, cover) = self.pattern(Wanted::Exit(&target, branches), &part)?;
        self.apply(goal, Rule::Exit { exit, cover })?;
        Ok(Next::Proved)
    }

    fn node(&mut self, goal: &mut Goal) -> Result<Next, Failure> {
        let (node, cover) = self.pattern(Wanted::Node, goal.position())?;
        self.apply(goal, Rule::Node { node, cover })?;
        Ok(Next::Proved)
    }
}

/// The function that a thread runs next.
fn code(position: &Position, side: usize, thread: usize) -> Option<Code> {
    match position.sides[side].threads.get(thread)?.top()? {
        Head::Closure(code) => Some(code),
        _ => None,
    }
}

/// For each two integers at the same place, that they differ.
fn difference<'t>(left: &'t Tree, right: &'t Tree) -> Box<dyn Iterator<Item = Fact> + 't> {
    match (left, right, left.open().zip(right.open())) {
        (Tree::Int(a), Tree::Int(b), _) => Box::new([Fact::equal(a, b).negation()].into_iter()),
        (.., Some(((Head::Pair | Head::Inl | Head::Inr, some), (_, others)))) => {
            Box::new(some.iter().zip(others).flat_map(|(a, b)| difference(a, b)))
        }
        _ => Box::new(std::iter::empty()),
    }
}

/// Whether a thread is about to return or to call back. Its top frame may still need to be opened.
fn is_at_move(position: &Position, side: usize, thread: usize) -> bool {
    let top = position.sides[side]
        .threads
        .get(thread)
        .and_then(|thread| thread.stack.last());
    match top {
        Some(Tree::Unknown(_, ty)) => !matches!(**ty, Tree::Atom(_)),
        _ => top.and_then(Tree::head) == Some(Head::Return),
    }
}
