//! Says what a position holds, as a case about the names that its closures give to their values.
//!
//! A cell's name stands for its content. The parts of `x` are `x.fst`, `x.snd` and, in a sum, `x.value`, and `!x`
//! is the content of a cell that `x` holds. What has no name stays out of the case.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use ficus_kernel::{
    BOUND, Change, Fact, Handle, Head, Id, LEFT, Party, Poly, Position, RIGHT, Summary, Symbols,
    Tables, Thread, Tree,
};
use ficus_syntax::Span;
use itertools::Itertools;

use super::clause::{Case, Clause, Names, Role, UNNAMED};
use super::projection::project;
use super::relations;
use super::source::Source;
use crate::solver::Solver;

/// A name is not made longer than this, and a case has no more names than this.
const LONGEST_NAME: usize = 48;
const MOST_NAMES: usize = 64;

#[derive(Clone)]
pub struct Description<'a> {
    source: &'a Source<'a>,
    names: &'a Names,
    heap: BTreeMap<Id, &'a Tree>,
    facts: Vec<Fact>,
    /// Whose values are being named, if not the shared state's.
    owner: Option<Owner>,
    cells: BTreeMap<Id, (usize, String)>,
    values: Vec<Value<'a>>,
    counts: Vec<(Id, Poly)>,
    clauses: Case,
}

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// Its variables go by their bare names.
    Call,
    Handle,
}

#[derive(Clone)]
struct Value<'a> {
    id: Id,
    side: usize,
    tree: &'a Tree,
    /// A variable's value is of interest only for how it compares with what cells hold, or if it is an integer.
    is_variable: bool,
}

/// A name, which may be empty, its side, and its value.
type Binding<'a> = (String, usize, &'a Tree);

impl<'a> Description<'a> {
    /// Of what the position's threads and handles reach.
    pub fn of(source: &'a Source, names: &'a Names, position: &'a Position) -> Description<'a> {
        let mut this = Description {
            source,
            names,
            heap: BTreeMap::new(),
            facts: position.facts.clone(),
            owner: None,
            cells: BTreeMap::new(),
            values: Vec::new(),
            counts: Vec::new(),
            clauses: Vec::new(),
        };
        this.own_cells(&position.sides);
        let mut roots = Vec::new();
        for side in [LEFT, RIGHT] {
            let threads = position.sides[side].threads.iter();
            roots.extend(threads.flat_map(|thread| this.roots(thread, side)));
            let handles = position.handles.iter();
            roots.extend(handles.map(|handle| (String::new(), side, &handle.values[side])));
        }
        this.bind(roots);
        this
    }

    /// Of a lemma's entry and one of its exits together.
    pub fn of_call(
        source: &'a Source,
        names: &'a Names,
        (lemma, exit): (&'a Summary, &'a Position),
    ) -> Description<'a> {
        let mut this = Description::of(source, names, &lemma.entry);
        this.facts.extend_from_slice(&exit.facts);
        this.own_cells(&exit.sides);
        this.owner = Some(Owner::Handle);
        for (atom, (side, name)) in this.cells.clone() {
            if let Some(content) = exit.content(atom) {
                this.value(&format!("{name}'"), side, content, false);
            }
        }
        for side in [LEFT, RIGHT] {
            for thread in &exit.sides[side].threads {
                this.value(&this.qualified(side, "result"), side, &thread.value, false);
            }
        }
        this
    }

    /// The cells of a summary may belong to handles that are listed elsewhere, and have their names there.
    pub fn with_object(mut self, summary: usize, tables: &'a Tables) -> Description<'a> {
        let exits = tables.summaries.values().flat_map(|each| &each.exits);
        let mut handles = exits.flat_map(|exit| &exit.handles);
        let Some((handle, object)) = handles.find_map(|handle| {
            Some((
                handle,
                handle.object.as_ref().filter(|it| it.summary == summary)?,
            ))
        }) else {
            return self;
        };
        let roots =
            [LEFT, RIGHT].map(|side| (self.qualified(side, "value"), side, &handle.values[side]));
        let cell = |(name, side, tree): Binding| {
            let (&atom, _) = object.arguments.iter().find(|it| it.1 == tree)?;
            Some((name, side, atom))
        };
        let cells = self
            .variables(roots.into())
            .into_iter()
            .filter_map(cell)
            .collect();
        self.name_cells(cells);
        self
    }

    /// Adds what a handle has to itself.
    pub fn with_handle(mut self, handle: &'a Handle) -> Description<'a> {
        self.owner = Some(Owner::Handle);
        self.facts.extend_from_slice(&handle.facts);
        for (side, value) in handle.values.iter().enumerate() {
            match handle.ty {
                Tree::Atom(_) => self.value(&self.qualified(side, "value"), side, value, false),
                _ => self.bind(vec![(String::new(), side, value)]),
            }
        }
        self
    }

    /// Adds the variables of one call, and the result that the right has for it.
    pub fn with_party(mut self, party: &'a Party) -> Description<'a> {
        self.owner = Some(Owner::Call);
        self.own_cells(&party.sides);
        (self.facts).extend(party.crowd.iter().flat_map(|crowd| crowd.of_member()));
        let threads = party.sides[LEFT].threads.iter();
        self.bind(threads.flat_map(|it| self.roots(it, LEFT)).collect());
        for thread in &party.sides[RIGHT].threads {
            let mut frames = thread.stack.iter().rev().map(Tree::head);
            if frames.find(|&head| head != Some(Head::Earlier)) == Some(Some(Head::Return)) {
                self.value(
                    &self.qualified(RIGHT, "result"),
                    RIGHT,
                    &thread.value,
                    false,
                );
            }
        }
        let key = party.crowd.as_ref().and_then(|crowd| crowd.key.clone());
        let is_key = |value: &&Value, key: &Tree| {
            self.names.is_own(value.id) && self.is_same(value.tree, key, &mut Solver::default())
        };
        let key = key.map(Tree::Int);
        if let Some(value) = key.and_then(|key| self.values.iter().find(|it| is_key(it, &key))) {
            let text = format!("no two have the same {}", self.names.text(value.id));
            self.clauses.push(Clause::Remark(vec![value.id], text));
        }
        self
    }

    /// The names of its cells.
    pub fn cells(self) -> BTreeSet<String> {
        self.cells.into_values().map(|cell| cell.1).collect()
    }

    pub fn assume(&mut self, fact: Fact) {
        self.facts.push(fact);
    }

    pub fn count(&mut self, places: &BTreeSet<Span>, count: Poly) {
        let id = self.names.id("", &Role::Count(places.clone()));
        self.counts.push((id, count));
    }

    pub fn case(&self) -> Case {
        let hide = |id: Id| if id < BOUND { id + UNNAMED } else { id };
        let hide = Change::Rename(&hide);
        let integers = self
            .values
            .iter()
            .filter_map(|value| match value.tree.open() {
                Some((Head::Frozen, [Tree::Int(identity), _])) => Some((value.id, identity)),
                _ => Some((value.id, integer(value.tree)?)),
            });
        let named = integers.chain(self.counts.iter().map(|(id, count)| (*id, count)));
        let equations = named.filter_map(|(id, poly)| {
            Some(Fact::equal(&Poly::variable(id), &hide.poly(poly).ok()?))
        });
        let facts = self.facts.iter().filter_map(|fact| hide.fact(fact).ok());
        let mut case = self.clauses.clone();
        case.extend(project(equations.chain(facts).collect()));
        let mut solver = Solver::default();
        let pairs = self.values.iter().tuple_combinations();
        case.extend(pairs.filter_map(|(one, other)| self.compare(one, other, &mut solver)));
        case.into_iter().unique().collect()
    }

    /// Equal constants are said to be equal too, since that may be all that several cases have in common.
    fn compare(&self, one: &Value, other: &Value, solver: &mut Solver) -> Option<Clause> {
        let (one, other) = match one.side <= other.side {
            true => (one, other),
            false => (other, one),
        };
        let (ids, is_across) = ([one.id, other.id], one.side != other.side);
        if one.is_variable && other.is_variable {
            return None;
        }
        let relation = match one.tree == other.tree {
            true => relations::name_of(one.tree),
            false if one.is_variable || other.is_variable => None,
            false => relations::base_of(self.source, [one.tree, other.tree], &self.heap),
        };
        if let Some(relation) = relation {
            let [a, b] = ids.map(|id| self.names.text(id));
            return is_across.then(|| Clause::Remark(ids.into(), format!("{relation}({a}, {b})")));
        }
        let is_comparable = is_across || matches!(one.tree, Tree::Unknown(..));
        (is_comparable && self.is_same(one.tree, other.tree, solver)).then(|| match one.tree {
            Tree::Int(_) => {
                let [a, b] = ids.map(Poly::variable);
                Clause::Holds(Fact::equal(&a, &b))
            }
            _ => Clause::Same(one.id, other.id),
        })
    }

    fn is_same(&self, one: &Tree, other: &Tree, solver: &mut Solver) -> bool {
        match (one, other, one.open().zip(other.open())) {
            (Tree::Int(a), Tree::Int(b), _) => solver.entails(&self.facts, &Fact::equal(a, b)),
            (.., Some(((head, parts), (other_head, others)))) if head != Head::Public => {
                let mut pairs = parts.iter().zip(others);
                head == other_head
                    && head != Head::Frozen
                    && pairs.all(|(a, b)| ficus_syntax::deep(|| self.is_same(a, b, solver)))
            }
            _ => one == other && relations::name_of(one).is_none(),
        }
    }

    fn own_cells(&mut self, sides: &'a [ficus_kernel::Side; 2]) {
        let cells = sides.iter().flat_map(|side| &side.heap);
        (self.heap).extend(cells.map(|(&atom, content)| (atom, content)));
    }

    fn qualified(&self, side: usize, name: &str) -> String {
        match (self.owner, side) {
            _ if !name.starts_with(char::is_alphabetic) => String::new(),
            (Some(Owner::Call), LEFT) => name.to_owned(),
            _ => format!("{}.{name}", self.source.sides[side]),
        }
    }

    fn roots(&self, thread: &'a Thread, side: usize) -> Vec<Binding<'a>> {
        let parameter = match thread.top() {
            Some(Head::Closure(code)) => self.source.program.parameter(code).map(|it| &**it),
            Some(Head::Return) => Some("result"),
            _ => None,
        };
        let name = self.qualified(side, parameter.unwrap_or_default());
        let frames = thread.stack.iter().rev();
        let frames = frames.map(|frame| (String::new(), side, frame));
        [(name, side, &thread.value)]
            .into_iter()
            .chain(frames)
            .collect()
    }

    /// What the closures among these capture, the outermost first.
    fn variables(&self, roots: Vec<Binding<'a>>) -> Vec<Binding<'a>> {
        let (mut pending, mut found) = (VecDeque::from(roots), Vec::new());
        while let Some((name, side, tree)) = pending.pop_front() {
            let (head, parts) = tree.open().unwrap_or((Head::Unit, &[]));
            let names = match head {
                Head::Closure(code) => (self.source.program.captures(code))
                    .map(|name| self.qualified(side, name))
                    .collect(),
                Head::Pair => vec![part(&name, "fst"), part(&name, "snd")],
                Head::Access(_) | Head::Fork => vec![String::new(); parts.len()],
                _ => {
                    found.extend((!name.is_empty()).then_some((name, side, tree)));
                    continue;
                }
            };
            pending.extend(
                names
                    .into_iter()
                    .zip(parts)
                    .map(|(name, it)| (name, side, it)),
            );
        }
        found.into_iter().unique().collect()
    }

    /// A function's parameter may be a different cell in each of its closures, so other names come first.
    fn bind(&mut self, roots: Vec<Binding<'a>>) {
        let mut variables = self.variables(roots);
        let meanings = variables.iter().map(|it| it.0.clone()).counts();
        variables.sort_by_key(|(name, ..)| meanings[name] > 1);
        let cells = variables
            .iter()
            .filter_map(|(name, side, tree)| match tree {
                Tree::Atom(atom) => Some((name.clone(), *side, *atom)),
                _ => None,
            });
        self.name_cells(cells.collect());
        for (name, side, tree) in variables {
            let mut symbols = Symbols::new();
            tree.collect(&mut symbols);
            let is_bound = symbols.range(BOUND..).next().is_some();
            let is_wanted = match self.owner {
                // A boolean may be a pick that has been decided.
                None => {
                    !is_bound && (tree.has_symbols() || matches!(tree.head(), Some(Head::Bool(_))))
                }
                Some(Owner::Handle) => is_bound,
                Some(Owner::Call) => true,
            };
            if is_wanted && !matches!(tree, Tree::Atom(_)) {
                self.value(&name, side, tree, true);
            }
        }
    }

    /// All get their names before any is described, since one may hold another.
    fn name_cells(&mut self, cells: Vec<(String, usize, Id)>) {
        let mut new_cells = Vec::new();
        for (name, side, atom) in cells {
            if !self.cells.contains_key(&atom) {
                let numbered = (2..).map(|number| format!("{name}#{number}"));
                let mut choices = [name.clone()].into_iter().chain(numbered);
                let name = choices.find(|it| self.cells.values().all(|cell| cell.1 != *it));
                self.cells.insert(atom, (side, name.unwrap_or_default()));
                new_cells.push(atom);
            }
        }
        new_cells.into_iter().for_each(|atom| self.content(atom));
    }

    fn content(&mut self, atom: Id) {
        let (side, name) = self.cells[&atom].clone();
        if let Some(content) = self.heap.get(&atom) {
            self.value(&name, side, content, false);
        }
    }

    fn value(&mut self, name: &str, side: usize, tree: &'a Tree, is_variable: bool) {
        let role = match (self.owner, side) {
            (Some(_), _) => Role::Own {
                is_left: side == LEFT,
            },
            (None, LEFT) => Role::Left,
            (None, _) => Role::Right,
        };
        let id = self.names.id(name, &role);
        let is_taken = self.values.iter().any(|value| value.id == id);
        if is_taken || name.len() > LONGEST_NAME || self.values.len() >= MOST_NAMES {
            return;
        }
        let mut remark = |text: String| self.clauses.push(Clause::Remark(vec![id], text));
        match (tree, tree.open()) {
            (_, Some((Head::Unit, _))) => return,
            (_, Some((Head::Closure(_), _))) => {
                return self.bind(vec![(String::new(), side, tree)]);
            }
            (_, Some((Head::Pair, [first, second]))) => {
                self.value(&part(name, "fst"), side, first, is_variable);
                return self.value(&part(name, "snd"), side, second, is_variable);
            }
            (_, Some((Head::Coin, [Tree::Atom(coin)]))) => {
                if self.heap.get(coin).and_then(|it| it.head()) == Some(Head::Toss(None)) {
                    remark(format!("{name} is a pick that is not yet decided"));
                }
                return;
            }
            (Tree::Atom(atom), _) if self.cells.contains_key(atom) => {
                return remark(format!("{name} is the cell of {}", self.cells[atom].1));
            }
            _ => {}
        }
        // A sum that the other side has too is described once.
        let is_copy = |value: &Value| {
            value.side != side && self.is_same(value.tree, tree, &mut Solver::default())
        };
        let form = self.source.sums_of(side, name).form(tree);
        let parts = match tree.open() {
            _ if is_variable || self.values.iter().any(is_copy) => Vec::new(),
            Some((Head::Frozen, [_, content])) => vec![(format!("!{name}"), content)],
            Some((Head::Inl | Head::Inr, [payload])) => match payload.open() {
                Some((_, [head, tail])) if form.as_deref() == Some("_ :: _") => {
                    vec![(part(name, "head"), head), (part(name, "tail"), tail)]
                }
                _ => vec![(part(name, "value"), payload)],
            },
            _ => Vec::new(),
        };
        self.values.push(Value {
            id,
            side,
            tree,
            is_variable,
        });
        self.clauses.extend(form.map(|form| Clause::Is(id, form)));
        for (name, value) in parts {
            self.value(&name, side, value, false);
        }
        if let Tree::Atom(atom) = tree {
            self.cells.insert(*atom, (side, format!("!{name}")));
            self.content(*atom);
        }
    }
}

fn integer(tree: &Tree) -> Option<&Poly> {
    match tree {
        Tree::Int(poly) => Some(poly),
        _ => None,
    }
}

pub fn part(whole: &str, field: &str) -> String {
    match whole.chars().next() {
        None => String::new(),
        Some('!') => format!("({whole}).{field}"),
        Some(_) => format!("{whole}.{field}"),
    }
}
