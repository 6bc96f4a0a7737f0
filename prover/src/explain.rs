//! Says what a certificate knows, in the names that the terms were written with.

use std::collections::{BTreeMap, BTreeSet};

use ficus_kernel::{
    Certificate, Fact, Factor, Head, Id, LEFT, Monomial, Position, Program, RIGHT, Relation,
    Summary, Tree,
};
use ficus_syntax::deep;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed};

/// The most lines of an explanation, and the most facts in one.
const MOST_LINES: usize = 6;
const MOST_FACTS: usize = 6;

/// One thing that a proof relies on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    /// When it holds, such as `between calls` or `when left.fact returns`.
    pub when: String,
    /// What holds, such as `left.count = 2 * right.n`.
    pub facts: Vec<String>,
}

/// The invariants of a certificate, given what to call the implementation and the specification. Those that
/// only list the constants of one state are left out where there are others.
pub fn explain(program: &Program, certificate: &Certificate, sides: [&str; 2]) -> Vec<Statement> {
    let namer = || Namer {
        program,
        sides,
        names: BTreeMap::new(),
        cells: BTreeSet::new(),
    };
    let mut statements = Vec::new();
    for summary in certificate.tables.summaries.values() {
        for exit in &summary.exits {
            statements.push(namer().exit(summary, exit));
        }
    }
    for node in certificate.tables.nodes.values() {
        let mut namer = namer();
        namer.position(node, "");
        let when = namer.calls(node).map_or("between turns".into(), |calls| {
            format!("at each call of {calls}")
        });
        statements.push(namer.statement(when, &node.facts));
    }
    statements.retain(|(statement, _)| !statement.facts.is_empty());
    let general: BTreeSet<String> = statements
        .iter()
        .filter(|each| each.1)
        .map(|each| each.0.when.clone())
        .collect();
    statements.retain(|(statement, is_general)| *is_general || !general.contains(&statement.when));
    statements
        .into_iter()
        .map(|each| each.0)
        .unique()
        .take(MOST_LINES)
        .collect()
}

struct Namer<'a> {
    program: &'a Program,
    sides: [&'a str; 2],
    names: BTreeMap<Id, String>,
    /// The cells whose contents have been named.
    cells: BTreeSet<Id>,
}

impl Namer<'_> {
    /// The statement, and whether it is about more than one state.
    fn exit(mut self, summary: &Summary, exit: &Position) -> (Statement, bool) {
        let Some(calls) = self.calls(&summary.entry) else {
            self.position(exit, "");
            let facts = exit
                .handles
                .iter()
                .flat_map(|handle| &handle.facts)
                .chain(&exit.facts);
            return self.statement("between calls".into(), &facts.cloned().collect_vec());
        };
        self.position(&summary.entry, "");
        // The entry's cells have new contents, which are primed.
        self.cells.clear();
        let mut cells = summary.entry.clone();
        cells
            .sides
            .iter_mut()
            .zip(&exit.sides)
            .for_each(|(side, own)| side.heap.clone_from(&own.heap));
        self.position(&cells, "'");
        for side in [LEFT, RIGHT] {
            for thread in &exit.sides[side].threads {
                self.tree(
                    exit,
                    &thread.value,
                    &format!("{}.result", self.sides[side]),
                    (side, ""),
                );
            }
        }
        self.statement(format!("after a call of {calls}"), &exit.facts)
    }

    /// The recursive functions that the first threads are about to call.
    fn calls(&self, position: &Position) -> Option<String> {
        let name = |side: usize| match position.sides[side].threads.first()?.top()? {
            Head::Closure(code) => {
                let name = self.program.functions[code as usize].recursive.as_ref()?;
                Some(format!("{}.{name}", self.sides[side]))
            }
            _ => None,
        };
        Some([LEFT, RIGHT].into_iter().filter_map(name).join(" and "))
            .filter(|names| !names.is_empty())
    }

    fn position(&mut self, position: &Position, mark: &str) {
        for side in [LEFT, RIGHT] {
            let unnamed = format!("{}.value", self.sides[side]);
            for thread in &position.sides[side].threads {
                let parameter = match thread.top() {
                    Some(Head::Closure(code)) => {
                        self.program.parameter(code).filter(|name| &***name != "_")
                    }
                    _ => None,
                };
                let name = parameter.map_or(unnamed.clone(), |name| {
                    format!("{}.{name}", self.sides[side])
                });
                self.tree(position, &thread.value, &name, (side, mark));
                (thread.stack.iter().rev())
                    .for_each(|frame| self.tree(position, frame, "", (side, mark)));
            }
            for handle in &position.handles {
                self.tree(position, &handle.values[side], &unnamed, (side, mark));
            }
        }
    }

    /// An integer in a cell has the cell's name. One that has none stays out of the explanation.
    fn tree(&mut self, position: &Position, tree: &Tree, name: &str, (side, mark): (usize, &str)) {
        deep(|| match (tree, tree.open()) {
            (Tree::Int(poly), _) if !name.is_empty() => {
                poly.visit(&mut |id| _ = self.names.entry(id).or_insert_with(|| name.to_owned()));
            }
            (Tree::Atom(atom), _) if !name.is_empty() && self.cells.insert(*atom) => {
                if let Some(content) = position.content(*atom) {
                    self.tree(position, content, &format!("{name}{mark}"), (side, mark));
                }
            }
            (_, Some((Head::Closure(code), captured))) => {
                for (own, value) in self.program.captures(code).zip(captured) {
                    let name = if own.starts_with('_') {
                        String::new()
                    } else {
                        format!("{}.{own}", self.sides[side])
                    };
                    self.tree(position, value, &name, (side, mark));
                }
            }
            (_, Some((Head::Pair, parts))) => {
                for (part, number) in parts.iter().zip(["fst", "snd"]) {
                    let name = if name.is_empty() {
                        String::new()
                    } else {
                        format!("{name}.{number}")
                    };
                    self.tree(position, part, &name, (side, mark));
                }
            }
            (_, Some((Head::Inl | Head::Inr, [payload]))) => {
                self.tree(position, payload, name, (side, mark))
            }
            _ => {}
        });
    }

    fn statement(&self, when: String, facts: &[Fact]) -> (Statement, bool) {
        let is_constant = |fact: &Fact| {
            fact.relation() == Relation::Zero
                && fact
                    .poly()
                    .terms()
                    .iter()
                    .filter(|term| !term.0.is_empty())
                    .count()
                    == 1
        };
        let said = facts
            .iter()
            .filter_map(|fact| Some((self.fact(fact)?, is_constant(fact))))
            .collect_vec();
        let is_general = said.iter().any(|(_, is_constant)| !is_constant);
        let facts = said
            .into_iter()
            .map(|each| each.0)
            .unique()
            .take(MOST_FACTS)
            .collect();
        (Statement { when, facts }, is_general)
    }

    /// The subject is the latest variable, or one of the left's if the fact relates the two sides' states.
    fn fact(&self, fact: &Fact) -> Option<String> {
        let mut terms: BTreeMap<String, BigInt> = BTreeMap::new();
        let mut subject = None;
        for (monomial, coefficient) in fact.poly().terms() {
            let name = self.monomial(monomial)?;
            let is_of = |name: &str, side: usize| name.starts_with(self.sides[side]);
            if monomial.len() == 1
                && !subject
                    .as_deref()
                    .is_some_and(|own| is_of(own, LEFT) && is_of(&name, RIGHT))
            {
                subject = Some(name.clone());
            }
            *terms.entry(name).or_default() += coefficient;
        }
        let (subject, factor) = terms
            .remove_entry(&subject?)
            .filter(|term| term.1 != BigInt::ZERO)?;
        let relation = match fact.relation() {
            Relation::Zero => "=",
            Relation::NonZero => "<>",
            Relation::NonNegative if factor.is_positive() => ">=",
            Relation::NonNegative => "<=",
        };
        let rest = terms
            .into_iter()
            .map(|(name, coefficient)| (name, -coefficient * factor.signum()));
        let rest =
            rest.sorted_by_key(|(name, coefficient)| (name.is_empty(), coefficient.is_negative()));
        Some(format!(
            "{} {relation} {}",
            sum([(subject, factor.abs())]),
            sum(rest)
        ))
    }

    fn monomial(&self, monomial: &Monomial) -> Option<String> {
        let name = |factor: &Factor| match factor {
            Factor::Variable(id) => self.names.get(id),
            Factor::Quotient(..) => None,
        };
        Some(
            monomial
                .iter()
                .map(name)
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .join(" * "),
        )
    }
}

fn sum(terms: impl IntoIterator<Item = (String, BigInt)>) -> String {
    let mut text = String::new();
    for (name, coefficient) in terms.into_iter().filter(|term| term.1 != BigInt::ZERO) {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &match (name.is_empty(), coefficient.abs()) {
            (true, size) => size.to_string(),
            (false, size) if size.is_one() => name,
            (false, size) => format!("{size} * {name}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}
