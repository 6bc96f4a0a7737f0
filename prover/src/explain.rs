//! Says what a certificate knows, in the names that the terms were written with.

use std::collections::{BTreeMap, BTreeSet};

use ficus_kernel::{
    Certificate, Change, Fact, Factor, Handle, Head, Id, LEFT, Monomial, Poly, Position, Program,
    RIGHT, Relation, Summary, Tree,
};
use ficus_syntax::deep;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::solver::Solver;

/// The most lines of an explanation, and the most facts in one.
const MOST_LINES: usize = 6;
const MOST_FACTS: usize = 6;
/// The most patterns of one summary that are compared.
const MOST_PATTERNS: usize = 32;

/// One thing that a proof relies on. Several with the same `when` are cases, of which one holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    /// When it holds, such as `between calls` or `after a call of left.fact`.
    pub when: String,
    /// What holds, such as `left.count = 2 * right.n`. After a call, `c'` is the new content of the cell `c`.
    pub facts: Vec<String>,
}

/// The invariants of a certificate, given what to call the implementation and the specification. A case
/// that another includes is left out.
pub fn explain(program: &Program, certificate: &Certificate, sides: [&str; 2]) -> Vec<Statement> {
    let namer = Namer {
        program,
        sides,
        names: BTreeMap::new(),
        cells: BTreeSet::new(),
    };
    let mut statements = Vec::new();
    for summary in certificate.tables.summaries.values() {
        for exit in widest(&summary.exits) {
            if summary.is_lemma() {
                statements.push(namer.clone().after_call(summary, exit));
                continue;
            }
            let mut namer = namer.clone();
            namer.position(exit, "");
            statements.push(namer.statement("between calls", &exit.facts, &[]));
            statements.extend(
                exit.handles
                    .iter()
                    .map(|handle| namer.clone().handle(exit, handle)),
            );
        }
    }
    for node in widest(certificate.tables.nodes.values()) {
        let mut namer = namer.clone();
        namer.position(node, "");
        let when = namer.calls(node).map_or("between turns".into(), |calls| {
            format!("at each call of {calls}")
        });
        statements.push(namer.statement(&when, &node.facts, &[]));
    }
    statements.retain(|statement| !statement.facts.is_empty());
    statements.into_iter().unique().take(MOST_LINES).collect()
}

/// The patterns that no other includes.
fn widest<'p>(patterns: impl IntoIterator<Item = &'p Position>) -> Vec<&'p Position> {
    let mut solver = Solver::default();
    let mut includes = |wide: &Position, narrow: &Position| {
        wide.sides == narrow.sides
            && narrow
                .handles
                .iter()
                .all(|handle| wide.handles.iter().any(|own| own.values == handle.values))
            && wide
                .facts
                .iter()
                .all(|fact| solver.entails(&narrow.facts, fact) || has_quotient(narrow, fact))
    };
    let mut kept: Vec<&Position> = Vec::new();
    for pattern in patterns.into_iter().take(MOST_PATTERNS) {
        if !kept.iter().any(|other| includes(other, pattern)) {
            kept.retain(|other| !includes(pattern, other));
            kept.push(pattern);
        }
    }
    kept
}

/// Whether the fact is `x = m * q + r` for a `q` of its own, and the pattern makes `x` a constant that fits.
fn has_quotient(pattern: &Position, fact: &Fact) -> bool {
    let mut fixed = fact.clone();
    for (id, value) in pattern.facts.iter().filter_map(Fact::solved) {
        if value.as_constant().is_some() {
            let change = Change::Replace(id, &Tree::Int(value));
            fixed = change.fact(&fixed).unwrap_or(fixed);
        }
    }
    let Some((quotient, modulus, constant)) = as_multiple(fixed.poly()) else {
        return false;
    };
    fixed.relation() == Relation::Zero
        && matches!(quotient[..], [Factor::Variable(id)] if !pattern.symbols().contains_key(&id))
        && constant % modulus == BigInt::ZERO
}

/// The `q`, `m` and `r` of `m * q + r`.
fn as_multiple(poly: &Poly) -> Option<(&Monomial, &BigInt, BigInt)> {
    let (constant, multiples): (Vec<_>, Vec<_>) =
        poly.terms().iter().partition(|term| term.0.is_empty());
    let [(quotient, modulus)] = multiples[..] else {
        return None;
    };
    let constant = constant.first().map_or(BigInt::ZERO, |term| term.1.clone());
    Some((quotient, modulus, constant))
}

#[derive(Clone)]
struct Namer<'a> {
    program: &'a Program,
    sides: [&'a str; 2],
    names: BTreeMap<Id, String>,
    /// The cells whose contents have been named.
    cells: BTreeSet<Id>,
}

impl Namer<'_> {
    fn after_call(mut self, summary: &Summary, exit: &Position) -> Statement {
        self.position(&summary.entry, "");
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
        let when = format!(
            "after a call of {}",
            self.calls(&summary.entry).unwrap_or_default()
        );
        self.statement(&when, &exit.facts, &[])
    }

    fn handle(self, exit: &Position, handle: &Handle) -> Statement {
        let mut namer = Namer {
            names: BTreeMap::new(),
            cells: BTreeSet::new(),
            ..self
        };
        let handles = [handle].into_iter().chain(&exit.handles).cloned().collect();
        namer.position(
            &Position {
                handles,
                ..exit.clone()
            },
            "",
        );
        let when = match handle.ty {
            Tree::Atom(_) => "in an abstract value",
            _ => "in a function that the client holds",
        };
        namer.statement(when, &handle.facts, &exit.facts)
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

    /// Leaves out the facts that follow from those before them and from `given`.
    fn statement(&self, when: &str, facts: &[Fact], given: &[Fact]) -> Statement {
        let (mut known, mut solver, mut said) = (given.to_vec(), Solver::default(), Vec::new());
        let is_product = |fact: &Fact| fact.poly().terms().iter().any(|term| term.0.len() > 1);
        let order = |fact: &&Fact| match fact.relation() {
            Relation::Zero => u8::from(is_product(fact)),
            Relation::NonNegative => 2,
            Relation::NonZero => 3,
        };
        for fact in facts.iter().sorted_by_key(order) {
            // The solver takes a product for a variable, so the equations are put into it first.
            let mut solved = fact.clone();
            for (id, value) in known.iter().filter_map(Fact::solved).rev() {
                solved = Change::Replace(id, &Tree::Int(value))
                    .fact(&solved)
                    .unwrap_or(solved);
            }
            if !solver.entails(&known, &solved)
                && let Some(text) = self.remainder(fact).or_else(|| self.fact(fact))
            {
                said.push(text);
                known.push(fact.clone());
            }
        }
        Statement {
            when: when.to_owned(),
            facts: said.into_iter().unique().take(MOST_FACTS).collect(),
        }
    }

    /// `x = 2 * k + 1`, where `k` has no name.
    fn remainder(&self, fact: &Fact) -> Option<String> {
        let (id, value) = fact.solved()?;
        let (quotient, modulus, remainder) = as_multiple(&value)?;
        let offset = sum([
            (self.names.get(&id)?.clone(), 1.into()),
            (String::new(), -(remainder % modulus)),
        ]);
        (self.monomial(quotient).is_none() && modulus.abs() > BigInt::one())
            .then(|| format!("{} divides {offset}", modulus.abs()))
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
