//! Applies a certificate's rules again, to see where the left's threads are and what happens in each turn.
//!
//! A frame does not say where it was written, and is often made in an earlier obligation than the one that
//! runs it. So each thread carries a mark, and the marks flow along the covers from one obligation to the next.

use std::collections::BTreeSet;

use ficus_kernel::{
    Access, Certificate, Claim, Code, Cover, Cut, Goal, Head, LEFT, Obligation, Position, Program,
    Progress, RIGHT, Refutation, Rule, Scope, Tables, Thread, Tree,
};
use ficus_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// The functions that the context called on each side, and the place that the left has come to. That is
/// [`Span::NONE`] at the start of a call and at its end.
pub type Visit = ([Option<Code>; 2], Span);

/// Where some threads of the left wait for an obligation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Site {
    Call([Option<Code>; 2]),
    Party(Pattern, usize),
    Cut(Cut),
}

/// A position of the tables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pattern {
    Entry(usize),
    Exit(usize, usize),
    Cut(Cut),
}

/// The site and the thread that a thread comes from, and its place if it has moved since.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mark {
    from: (Site, usize),
    place: Option<Span>,
}

/// The step of a turn that others can see.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Step {
    Call,
    /// With its result.
    Access(Access, Tree),
    Callback,
    Return,
}

/// What the right does to shared state in a turn.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Answer {
    pub is_for_itself: bool,
    pub is_in_hindsight: bool,
    pub is_for_another: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Turn {
    pub mark: Mark,
    pub step: Step,
    pub answer: Answer,
    /// What the left will return, if it has nothing else left to do.
    pub result: Option<Tree>,
    /// Where it stands after the turn, if it has moved.
    pub next: Option<Span>,
}

#[derive(Default)]
pub struct Trace {
    pub turns: FxHashSet<Turn>,
    visits: FxHashMap<(Site, usize), BTreeSet<Visit>>,
}

/// A goal, with marks in the order of its left threads and of its parties.
#[derive(Clone)]
struct Branch {
    goal: Goal,
    threads: Vec<Mark>,
    parties: Vec<Vec<Mark>>,
    step: Option<(Mark, Step)>,
    answer: Answer,
    is_helping: bool,
}

struct Replay<'a> {
    claim: Claim<'a>,
    program: &'a Program,
    tables: &'a Tables,
    refutations: std::slice::Iter<'a, Refutation>,
    flows: FxHashSet<(Mark, (Site, usize))>,
    trace: Trace,
}

/// None if the kernel refuses a rule. Without threads there are no turns to follow.
pub fn replay(claim: Claim, program: &Program, certificate: &Certificate) -> Option<Trace> {
    let mut replay = Replay {
        claim,
        program,
        tables: &certificate.tables,
        refutations: [].iter(),
        flows: FxHashSet::default(),
        trace: Trace::default(),
    };
    let obligations = certificate.tables.obligations().into_iter();
    for (obligation, script) in
        (obligations.zip(&certificate.scripts)).filter(|_| claim.has_threads)
    {
        replay.refutations = script.refutations.iter();
        let mut open = vec![replay.begin(obligation)?];
        for rule in &script.rules {
            let branch = open.pop()?;
            open.extend(replay.follow(branch, rule)?.into_iter().rev());
        }
    }
    Some(replay.finish())
}

impl Trace {
    /// The calls that a thread with this mark can be in, each with its place.
    pub fn visits(&self, mark: Mark) -> Vec<Visit> {
        let moved = |&(operation, place): &Visit| (operation, mark.place.unwrap_or(place));
        match mark.from.0 {
            Site::Call(operation) => vec![moved(&(operation, Span::NONE))],
            _ => Vec::from_iter(self.visits.get(&mark.from).into_iter().flatten().map(moved)),
        }
    }

    /// The places at which these threads can be. There is none if no call ever comes to the site.
    pub fn places(&self, site: Site, threads: &[Thread]) -> BTreeSet<Span> {
        let visits = marks(site, threads).into_iter().map(|it| self.visits(it));
        visits.flatten().map(|visit| visit.1).collect()
    }
}

impl Replay<'_> {
    fn begin(&self, obligation: Obligation) -> Option<Branch> {
        let goal = Goal::of(obligation, self.claim, self.program, self.tables).ok()?;
        let position = goal.position();
        let own = &position.sides[LEFT].threads;
        let (mut threads, mut parties, mut step) = (Vec::new(), Vec::new(), None);
        match obligation {
            Obligation::Claim => {}
            Obligation::Cut(cut) => {
                threads = marks(Site::Cut(cut), own);
                parties = party_marks(Pattern::Cut(cut), position);
            }
            Obligation::Start(summary) => parties = party_marks(Pattern::Entry(summary), position),
            Obligation::Call(summary, exit, _) => {
                let callee = |side: usize| match position.sides[side].threads.first()?.top()? {
                    Head::Closure(code) => Some(code),
                    _ => None,
                };
                threads = marks(Site::Call([LEFT, RIGHT].map(callee)), own);
                parties = party_marks(Pattern::Exit(summary, exit), position);
                step = Some((*threads.first()?, Step::Call));
            }
            Obligation::Turn(summary, exit, party, thread) => {
                let state = &self.tables.summaries[&summary].exits[exit];
                parties = party_marks(Pattern::Exit(summary, exit), state);
                threads = match state.parties[party].crowd {
                    Some(_) => parties[party].clone(),
                    None => parties.remove(party),
                };
                threads.swap(0, thread);
            }
        }
        Some(Branch {
            goal,
            threads,
            parties,
            step,
            answer: Answer::default(),
            is_helping: false,
        })
    }

    /// The branches that a rule leaves.
    fn follow(&mut self, mut branch: Branch, rule: &Rule) -> Option<Vec<Branch>> {
        if let &Rule::Run {
            side,
            thread,
            steps,
        } = rule
        {
            (0..steps).try_for_each(|_| self.step(&mut branch, side, thread))?;
            return Some(vec![branch]);
        }
        self.note(&mut branch, rule)?;
        let Progress::Cases(goals) = self.apply(&mut branch.goal, rule)? else {
            return Some(vec![branch]);
        };
        let case = |(number, goal): (usize, Goal)| {
            let mut case = Branch {
                goal,
                ..branch.clone()
            };
            match *rule {
                Rule::Schedule if number < case.threads.len() => case.threads.swap(0, number),
                Rule::OpenIsland(island) => {
                    let summary = case.goal.position().islands[island].invariant.summary;
                    let exit = &self.tables.summaries[&summary].exits[number];
                    (case.parties).extend(party_marks(Pattern::Exit(summary, number), exit));
                }
                _ => {}
            }
            case
        };
        Some(goals.into_iter().enumerate().map(case).collect())
    }

    fn apply(&mut self, goal: &mut Goal, rule: &Rule) -> Option<Progress> {
        let scope = &mut Scope {
            program: self.program,
            has_threads: self.claim.has_threads,
            tables: self.tables,
            oracle: &mut |_| self.refutations.next().cloned(),
            descents: &mut Vec::new(),
        };
        goal.apply(rule, scope).ok()
    }

    fn step(&mut self, branch: &mut Branch, side: usize, thread: usize) -> Option<()> {
        let position = branch.goal.position();
        let was_over = position.status.is_turn_over;
        let frame = position.sides[side].threads[thread].stack.last()?.clone();
        if let (RIGHT, Some((Head::Access(access), [cell, ..]))) = (side, frame.open())
            && cell.head() != Some(Head::Frozen)
            && !branch.goal.is_private(access, cell)
        {
            branch.answer.is_for_itself |= !branch.is_helping;
            branch.answer.is_for_another |= branch.is_helping;
        }
        let rule = Rule::Run {
            side,
            thread,
            steps: 1,
        };
        self.apply(&mut branch.goal, &rule)?;
        let position = branch.goal.position();
        let Some(mark) = branch.threads.get_mut(thread).filter(|_| side == LEFT) else {
            return Some(());
        };
        match frame.head()? {
            Head::Closure(_) => mark.place = branch.goal.place().or(Some(Span::NONE)),
            Head::Access(access) if position.status.is_turn_over && !was_over => {
                let result = position.sides[LEFT].threads[thread].value.clone();
                branch.step = Some((*mark, Step::Access(access, result)));
            }
            Head::Fork => branch.threads.extend_from_within(thread..=thread),
            _ => {}
        }
        Some(())
    }

    /// Does to the marks what a rule is about to do to the threads and the parties.
    fn note(&mut self, branch: &mut Branch, rule: &Rule) -> Option<()> {
        if let Rule::Park | Rule::Join { .. } | Rule::Schedule | Rule::Done | Rule::Node { .. } =
            rule
        {
            self.end_turn(branch);
        }
        let position = branch.goal.position();
        match rule {
            Rule::Peek { .. } => branch.answer.is_in_hindsight = true,
            Rule::Help(_) => branch.is_helping ^= true,
            Rule::Move { .. } => {
                let mark = *branch.threads.first()?;
                branch.step = Some(match position.sides[LEFT].threads[0].top() {
                    Some(Head::Return) => (branch.threads.remove(0), Step::Return),
                    _ => (mark, Step::Callback),
                });
            }
            Rule::Arrange {
                side: LEFT,
                threads,
            } => {
                let kept = threads.iter().filter_map(|&it| branch.threads.get(it));
                branch.threads = kept.copied().collect();
            }
            Rule::Park | Rule::Join { .. } => {
                branch.parties.push(std::mem::take(&mut branch.threads));
            }
            Rule::Vacate(party) if *party < branch.parties.len() => {
                branch.parties.remove(*party);
            }
            Rule::Node { node, cover } => {
                self.flow(&branch.threads, Site::Cut(Cut::Node(*node)));
                self.hand_over(branch, Pattern::Cut(Cut::Node(*node)), cover);
            }
            Rule::Lemma {
                summary,
                calls: [Some((thread, _)), _],
                ..
            } => {
                let caller = branch.threads.get(*thread..=*thread).unwrap_or_default();
                self.flow(caller, Site::Cut(Cut::Lemma(*summary)));
            }
            Rule::Share { summary, cover, .. } if !cover.parties.is_empty() => {
                self.hand_over(branch, Pattern::Entry(*summary), cover);
            }
            Rule::Exit { exit, cover } => {
                let summary = position.target.as_ref()?.summary;
                self.hand_over(branch, Pattern::Exit(summary, *exit), cover);
            }
            Rule::CloseIsland {
                island,
                exit,
                cover,
                ..
            } => {
                let summary = position.islands[*island].invariant.summary;
                self.hand_over(branch, Pattern::Exit(summary, *exit), cover);
            }
            _ => {}
        }
        Some(())
    }

    fn end_turn(&mut self, branch: &mut Branch) {
        let threads = &branch.goal.position().sides[LEFT].threads;
        let answer = std::mem::take(&mut branch.answer);
        if let Some((mark, step)) = branch.step.take() {
            let returning = threads.first().filter(|it| it.top() == Some(Head::Return));
            self.trace.turns.insert(Turn {
                mark,
                step,
                answer,
                result: returning.map(|thread| thread.value.clone()),
                next: branch.threads.first().and_then(|mark| mark.place),
            });
        }
        for (mark, thread) in branch.threads.iter_mut().zip(threads) {
            let is_past_its_place = match thread.top() {
                Some(Head::Closure(code)) => {
                    self.program.functions[code as usize].recursive.is_none()
                }
                top => top == Some(Head::Return) || thread.is_over(),
            };
            if is_past_its_place {
                mark.place = Some(Span::NONE);
            }
        }
    }

    fn hand_over(&mut self, branch: &mut Branch, to: Pattern, cover: &Cover) {
        for (threads, (party, _)) in branch.parties.drain(..).zip(&cover.parties) {
            self.flow(&threads, Site::Party(to, *party));
        }
    }

    fn flow(&mut self, threads: &[Mark], to: Site) {
        let threads = threads.iter().enumerate();
        (self.flows).extend(threads.map(|(thread, &mark)| (mark, (to, thread))));
    }

    /// The least sets of visits that the flows allow.
    fn finish(mut self) -> Trace {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &(mark, to) in &self.flows {
                for visit in self.trace.visits(mark) {
                    has_grown |= self.trace.visits.entry(to).or_default().insert(visit);
                }
            }
        }
        self.trace
    }
}

fn marks(site: Site, threads: &[Thread]) -> Vec<Mark> {
    let mark = |thread| Mark {
        from: (site, thread),
        place: None,
    };
    (0..threads.len()).map(mark).collect()
}

fn party_marks(pattern: Pattern, position: &Position) -> Vec<Vec<Mark>> {
    let parties = position.parties.iter().enumerate();
    parties
        .map(|(n, party)| marks(Site::Party(pattern, n), &party.sides[LEFT].threads))
        .collect()
}
