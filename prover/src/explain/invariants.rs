//! Chooses what to state of a certificate's summaries and nodes, so that many exits read as one invariant.

use std::collections::{BTreeMap, BTreeSet};

use ficus_kernel::{
    Fact, Head, LEFT, Party, Poly, Position, RIGHT, Relation, Summary, Tables, Tree,
};
use ficus_syntax::Span;
use indexmap::IndexMap;
use itertools::Itertools;

use super::Statement;
use super::clause::{Case, Clause, Names};
use super::describe::Description;
use super::logic::Logic;
use super::replay::{Pattern, Site, Trace};
use super::source::Source;
use super::wording::Wording;

/// The most statements, and the most that are about some places only.
const MOST_STATEMENTS: usize = 12;
const MOST_FOR_PLACES: usize = 5;
/// The most cases of a statement, the most facts of all those together, and the most in one list.
const MOST_CASES: usize = 4;
const MOST_IN_CASES: usize = 10;
const MOST_FACTS: usize = 8;

type Places = BTreeSet<Span>;

struct Writer<'a> {
    source: &'a Source<'a>,
    names: &'a Names,
    logic: Logic,
    /// All the places at which calls wait in the summary at hand.
    places: Places,
    statements: Vec<Statement>,
}

/// An exit, and its parties with the places at which each can be.
struct State<'a> {
    position: &'a Position,
    description: Description<'a>,
    parties: Vec<(&'a Party, Places)>,
}

pub fn state(source: &Source, tables: &Tables, trace: &Trace) -> Vec<Statement> {
    let names = &Names::default();
    let mut writer = Writer {
        source,
        names,
        logic: Logic::default(),
        places: Places::new(),
        statements: Vec::new(),
    };
    for numbers in by_shared_cells(source, names, tables) {
        let states = numbers.into_iter().flat_map(|number| {
            let exits = 0..tables.summaries[&number].exits.len();
            exits.filter_map(move |exit| State::new(source, names, tables, trace, (number, exit)))
        });
        writer.shared_state(states.collect());
    }
    let lemmas = tables.summaries.values().filter(|it| it.is_lemma());
    lemmas.for_each(|lemma| writer.lemma(lemma));
    let nodes = tables.nodes.values().map(|node| {
        let when = writer.calls(node).map(|it| format!("at each call of {it}"));
        let case = Description::of(source, names, node).case();
        (when.unwrap_or("between turns".to_owned()), case)
    });
    for (when, cases) in grouped(nodes) {
        writer.say(when, &cases, &[]);
    }
    let statements = writer.statements.into_iter().unique();
    statements.take(MOST_STATEMENTS).collect()
}

impl<'a> State<'a> {
    /// A pattern may keep a party from a guess that was dropped. If no call comes to it, a crowd is empty, and
    /// an exit with a single party is never reached.
    fn new(
        source: &'a Source,
        names: &'a Names,
        tables: &'a Tables,
        trace: &Trace,
        (summary, exit): (usize, usize),
    ) -> Option<State<'a>> {
        let position = &tables.summaries[&summary].exits[exit];
        let mut description = Description::of(source, names, position).with_object(summary, tables);
        let mut parties = Vec::new();
        for (number, party) in position.parties.iter().enumerate() {
            let site = Site::Party(Pattern::Exit(summary, exit), number);
            let places = trace.places(site, &party.sides[LEFT].threads);
            if !places.is_empty() {
                parties.push((party, places));
            } else if let Some(count) = &party.crowd.as_ref()?.count {
                description.assume(Fact::equal(count, &Poly::default()));
            }
        }
        Some(State {
            position,
            description,
            parties,
        })
    }
}

/// The summaries of the context, in groups that have cells of the same name. A proof may have several for
/// one object, as for each depth of callbacks, and only their exits together are its invariant.
fn by_shared_cells(source: &Source, names: &Names, tables: &Tables) -> Vec<BTreeSet<usize>> {
    let mut groups: Vec<(BTreeSet<usize>, BTreeSet<String>)> = Vec::new();
    for (&number, summary) in tables.summaries.iter().filter(|it| !it.1.is_lemma()) {
        let mut cells = Description::of(source, names, &summary.entry)
            .with_object(number, tables)
            .cells();
        let mut numbers = BTreeSet::from([number]);
        groups.retain_mut(|group| {
            let is_apart = group.1.is_disjoint(&cells);
            if !is_apart {
                numbers.append(&mut group.0);
                cells.append(&mut group.1);
            }
            is_apart
        });
        groups.push((numbers, cells));
    }
    groups.into_iter().map(|group| group.0).sorted().collect()
}

impl Writer<'_> {
    fn lemma(&mut self, lemma: &Summary) {
        let case = |exit| Description::of_call(self.source, self.names, (lemma, exit)).case();
        let cases = lemma.exits.iter().map(case).collect_vec();
        let before = Description::of(self.source, self.names, &lemma.entry).case();
        let calls = self.calls(&lemma.entry);
        let calls = calls.as_deref().unwrap_or("a function that reaches itself");
        self.say(format!("after a call of {calls}"), &cases, &before);
    }

    /// The recursive functions that the first threads are about to call.
    fn calls(&self, position: &Position) -> Option<String> {
        let name = |side: usize| match position.sides[side].threads.first()?.top()? {
            Head::Closure(code) => {
                let name = self.source.program.functions[code as usize]
                    .recursive
                    .as_ref()?;
                Some(format!("{}.{name}", self.source.sides[side]))
            }
            _ => None,
        };
        Some([LEFT, RIGHT].into_iter().filter_map(name).join(" and "))
            .filter(|names| !names.is_empty())
    }

    fn shared_state(&mut self, mut states: Vec<State>) {
        let parties = states.iter().flat_map(|state| &state.parties);
        self.places = parties.flat_map(|party| &party.1).copied().collect();
        self.places
            .retain(|&place| self.source.line(place).is_some());
        name_counts(&mut states, &self.places);

        let case = |state: &State| self.without_bare_counts(state.description.case());
        let cases = states.iter().map(case).collect_vec();
        let sections = critical_sections(&states, &self.places);
        let when = match self.source.has_threads {
            true => "always".to_owned(),
            false => "between calls".to_owned(),
        };
        let mut always = self.logic.common(&cases);
        if sections.is_empty() {
            self.say(when, &cases, &[]);
        } else {
            // A bound on a number of calls is clearer as an equation for each section.
            always.retain(|clause| match clause {
                Clause::Holds(fact) if fact.relation() != Relation::Zero => {
                    !clause.ids().into_iter().any(|id| self.names.is_count(id))
                }
                _ => true,
            });
            self.say(when, std::slice::from_ref(&always), &[]);
            self.sections(&states, &cases, &sections, &always);
        }
        let mut others = self.places.clone();
        others.retain(|place| !sections.iter().any(|section| section.contains(place)));
        self.each_place("for each call at", &others, &always, |this, place| {
            let cases = this.calls_at(&states, place);
            this.own_parts(&cases)
        });
        self.handles(&states, &always);
    }

    /// What holds while no call is in a critical section, and while one is.
    fn sections(&mut self, states: &[State], cases: &[Case], sections: &[Places], always: &Case) {
        let inside: Places = sections.iter().flatten().copied().collect();
        let is_inside = |party: &(_, Places)| party.1.is_subset(&inside);
        let quiet = (states.iter().zip(cases)).filter(|it| !it.0.parties.iter().any(is_inside));
        let quiet = quiet.map(|(_, case)| case.clone()).collect_vec();
        self.say(
            format!("while no call is at {}", self.list(&inside)),
            &quiet,
            always,
        );
        for section in sections {
            let calls = section.iter().map(|&it| (it, self.calls_at(states, it)));
            let calls: BTreeMap<Span, Vec<Case>> = calls.collect();
            let all = calls.values().flatten().unique().cloned().collect_vec();
            let when = format!("while a call is at {}", self.list(section));
            let mut statement = self.statement(when, &all, always);
            statement
                .facts
                .insert(0, "no other call is there".to_owned());
            if section.len() > 1 {
                // The cases are clearer place by place.
                statement.cases.clear();
            }
            self.statements.push(statement);
            if section.len() > 1 {
                let given = [always.clone(), self.logic.common(&all)].concat();
                self.each_place("while it is at", section, &given, |_, at| {
                    calls[&at].clone()
                });
            }
        }
    }

    /// One statement for all the places of which the same is said.
    fn each_place(
        &mut self,
        preface: &str,
        places: &Places,
        given: &[Clause],
        cases: impl Fn(&mut Self, Span) -> Vec<Case>,
    ) {
        let mut said: IndexMap<Statement, Places> = IndexMap::new();
        for &place in places {
            let cases = cases(self, place);
            let statement = self.statement(String::new(), &cases, given);
            if !statement.is_empty() {
                said.entry(statement).or_default().insert(place);
            }
        }
        for (statement, places) in said.into_iter().take(MOST_FOR_PLACES) {
            let when = format!("{preface} {}", self.list(&places));
            self.statements.push(Statement { when, ..statement });
        }
    }

    /// A case for each party that can be at a place.
    fn calls_at(&self, states: &[State], place: Span) -> Vec<Case> {
        let mut cases = Vec::new();
        for state in states {
            for (party, _) in state.parties.iter().filter(|it| it.1.contains(&place)) {
                let case = state.description.clone().with_party(party).case();
                cases.push(self.without_bare_counts(case));
            }
        }
        cases.into_iter().unique().collect()
    }

    fn handles(&mut self, states: &[State], always: &Case) {
        let mut cases = Vec::new();
        for state in states {
            for handle in &state.position.handles {
                let (when, kind) = match handle.ty {
                    Tree::Atom(ty) => ("in an abstract value", (Some(ty), None)),
                    _ => (
                        "in a function that the client holds",
                        (None, handle.values[LEFT].head()),
                    ),
                };
                let case = state.description.clone().with_handle(handle).case();
                cases.push(((when, kind), case));
            }
        }
        for ((when, _), cases) in grouped(cases) {
            let cases = self.own_parts(&cases);
            self.say(when.to_owned(), &cases, always);
        }
    }

    /// What each case says of a call's or a handle's own values. It may say that through the shared state,
    /// where another case says it outright.
    fn own_parts(&mut self, cases: &[Case]) -> Vec<Case> {
        let is_own = |clause: &&Clause| clause.ids().into_iter().any(|id| self.names.is_own(id));
        let clauses = cases.iter().flatten().filter(is_own).unique().collect_vec();
        let own_part = |case: &Case| {
            let implied = clauses.iter().filter(|it| self.logic.implies(case, it));
            implied.map(|&it| it.clone()).collect()
        };
        cases.iter().unique().map(own_part).collect()
    }

    /// A number of calls is of interest only for what it says of a cell.
    fn without_bare_counts(&self, mut case: Case) -> Case {
        case.retain(|clause| !clause.ids().into_iter().all(|id| self.names.is_count(id)));
        case
    }

    fn list(&self, places: &Places) -> String {
        self.source.places(places, &self.places)
    }

    fn say(&mut self, when: String, cases: &[Case], given: &[Clause]) {
        let statement = self.statement(when, cases, given);
        (self.statements).extend((!statement.is_empty()).then_some(statement));
    }

    /// What one of these cases adds to `given`. A list of cases is given whole or not at all.
    fn statement(&mut self, when: String, cases: &[Case], given: &[Clause]) -> Statement {
        let wording = Wording {
            source: self.source,
            names: self.names,
            places: &self.places,
        };
        let counts = cases.iter().flatten().flat_map(Clause::ids).unique();
        let counts = counts.filter(|&id| self.names.is_count(id));
        let natural = |id| Clause::Holds(Fact::at_least(&Poly::variable(id), &Poly::default()));
        let given = &given
            .iter()
            .cloned()
            .chain(counts.map(natural))
            .collect_vec();
        let common = self.logic.common(cases);
        let known = [&given[..], &common].concat();
        let cases = cases.iter().map(|case| [&known[..], case].concat());
        let cases = self.logic.merge(&cases.collect_vec());
        let mut spell = |case: &Case, given: &[Clause]| {
            let mut facts = wording.case(&self.logic.reduce(case, given));
            facts.truncate(MOST_FACTS);
            facts
        };
        let facts = spell(&common, given);
        let is_listed = (2..=MOST_CASES).contains(&cases.len());
        let cases = cases.iter().filter(|_| is_listed);
        let mut cases = cases.map(|case| spell(case, &known)).collect_vec();
        if cases.iter().any(Vec::is_empty) || cases.iter().flatten().count() > MOST_IN_CASES {
            cases.clear();
        }
        Statement { when, facts, cases }
    }
}

impl Statement {
    fn is_empty(&self) -> bool {
        self.facts.is_empty() && self.cases.is_empty()
    }
}

/// Sets of places at which at most one call is at a time.
fn critical_sections(states: &[State], places: &Places) -> Vec<Places> {
    let is_exclusive = |section: &Places| {
        states.iter().all(|state| {
            let mut inside = state.parties.iter().filter(|it| !it.1.is_disjoint(section));
            inside.next().is_none_or(|it| it.0.crowd.is_none()) && inside.next().is_none()
        })
    };
    let mut sections: Vec<Places> = Vec::new();
    for alone in places
        .iter()
        .map(|&it| Places::from([it]))
        .filter(is_exclusive)
    {
        match sections
            .iter_mut()
            .find(|it| is_exclusive(&(&**it | &alone)))
        {
            Some(section) => section.extend(alone),
            None => sections.push(alone),
        }
    }
    sections
}

/// Names the number of calls at each set of places where every exit knows it.
fn name_counts(states: &mut [State], written: &Places) {
    let parties = states.iter().flat_map(|state| &state.parties);
    let crowded = parties.filter(|it| it.0.crowd.is_some() && it.1.is_subset(written));
    for places in crowded.map(|it| it.1.clone()).unique().collect_vec() {
        let total = |state: &State| {
            let mut here = state.parties.iter().filter(|it| !it.1.is_disjoint(&places));
            here.try_fold(Poly::default(), |total, (party, own)| {
                let count = party.crowd.as_ref().map(|crowd| crowd.count.clone());
                let count = count.unwrap_or(Some(Poly::constant(1)))?;
                (*own == places).then(|| &total + &count)
            })
        };
        let totals: Option<Vec<Poly>> = states.iter().map(total).collect();
        for (state, total) in states.iter_mut().zip(totals.unwrap_or_default()) {
            state.description.count(&places, total);
        }
    }
}

/// In the order in which the keys first come.
fn grouped<Key: std::hash::Hash + Eq>(
    cases: impl IntoIterator<Item = (Key, Case)>,
) -> IndexMap<Key, Vec<Case>> {
    let mut groups: IndexMap<Key, Vec<Case>> = IndexMap::new();
    for (key, case) in cases {
        groups.entry(key).or_default().push(case);
    }
    groups
}
