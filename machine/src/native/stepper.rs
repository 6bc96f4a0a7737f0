//! One step of one thread: an effect, then the pure steps up to the next. This is where the heap's
//! and the scheduler's handlers are built in.
//!
//! A step is computed on templates, with cells numbered as the thread sees them, so it does not
//! depend on the rest of the state and is computed once.

use std::hash::BuildHasher;
use std::sync::Arc;

use ficus_syntax::Span;
use ficus_syntax::core::Arithmetic;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::item::{self, CUTS, MOST_CELLS, Request, SITES, header};
use crate::footprint::table_bytes;
use crate::value::{FunctionId, Origin, Point, Tag, Value};
use crate::vm::{Control, Feedback, Stop, Vm};
use crate::{Datum, Limit, compile};

/// So many known steps stay in the processor's cache.
const CACHED_STEPS: usize = 3_000;
/// Once remembering has not paid, it is tried again after so many steps.
const UNREMEMBERED_STEPS: usize = 16 * CACHED_STEPS;
/// About what the feedback of one step takes.
const FEEDBACK_BYTES: usize = 256;

/// The effects that the engine itself answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    Nothing,
    Heap,
    HeapAndThreads,
}

pub struct Stepper {
    pub vm: Vm,
    built_in: BuiltIn,
    /// How many steps were computed rather than remembered.
    pub computed: u64,
    /// Set by a step in which the context calls the term, if the machine counts those.
    pub called_term: bool,
    /// The argument of the first `fault` that a step reached, and its place.
    pub fault: Option<(Datum, Span)>,
    /// Whether some state has had a block.
    pub(super) has_blocks: bool,
    known: HashTable<Entry>,
    /// Where the known steps with such a call start.
    calling: FxHashSet<usize>,
    /// The feedback of the known steps, by where they start, if the machine collects it.
    feedback: FxHashMap<usize, Feedback>,
    /// How often a known step has been asked for again.
    recalled: usize,
    /// How many steps to come are not worth remembering.
    unremembered: usize,
    /// Each known step's question, then its answer.
    words: Vec<u32>,
    sites: FxHashMap<(FunctionId, u32), u32>,
    /// The content of a freed cell.
    freed: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    question: u32,
    answer: u32,
}

impl Stepper {
    pub fn new(mut vm: Vm, built_in: BuiltIn) -> Stepper {
        Stepper {
            freed: vm.store.template(&[]),
            vm,
            built_in,
            computed: 0,
            called_term: false,
            fault: None,
            has_blocks: false,
            known: HashTable::with_capacity(56),
            calling: FxHashSet::default(),
            feedback: FxHashMap::default(),
            recalled: 0,
            unremembered: 0,
            words: Vec::with_capacity(1024),
            sites: FxHashMap::default(),
        }
    }

    /// The question is the thread's template, its request's header, and its input: the choice of a
    /// `pick`, or the template of the cell that it reads followed by the names of that one's cells.
    /// The answer is the thread's next item, then the written cell's or the child's, if any.
    #[inline]
    pub fn step(&mut self, request: Request, question: &[u32]) -> &[u32] {
        if self.unremembered > 0 {
            return self.compute_only(request, question);
        }
        let hash = FxBuildHasher.hash_one(question);
        let asked = |entry: &Entry| &self.words[entry.start..][..entry.question as usize];
        let entry = match self.known.find(hash, |entry| asked(entry) == question) {
            Some(&entry) => {
                self.recalled += 1;
                entry
            }
            None => self.learn(request, question, hash),
        };
        self.called_term |= !self.calling.is_empty() && self.calling.contains(&entry.start);
        if let Some(all) = &mut self.vm.feedback
            && let Some(own) = self.feedback.get(&entry.start)
        {
            all.add(own);
        }
        &self.words[entry.start + entry.question as usize..][..entry.answer as usize]
    }

    /// Nothing is known while this is in use, so `words` is free.
    #[cold]
    fn compute_only(&mut self, request: Request, question: &[u32]) -> &[u32] {
        let mut words = std::mem::take(&mut self.words);
        words.clear();
        self.compute(request, question, &mut words);
        self.words = words;
        self.unremembered -= 1;
        &self.words
    }

    #[cold]
    fn learn(&mut self, request: Request, question: &[u32], hash: u64) -> Entry {
        let mut words = std::mem::take(&mut self.words);
        let start = words.len();
        words.extend(question);
        let term_calls = self.vm.term_calls;
        let earlier = self.vm.feedback.as_mut().map(std::mem::take);
        self.compute(request, question, &mut words);
        let own = std::mem::replace(&mut self.vm.feedback, earlier);
        (self.feedback).extend(own.filter(|own| own.len() > 0).map(|own| (start, own)));
        self.calling
            .extend((self.vm.term_calls != term_calls).then_some(start));
        let entry = Entry {
            start,
            question: question.len() as u32,
            answer: (words.len() - start - question.len()) as u32,
        };
        self.known.insert_unique(hash, entry, |entry| {
            FxBuildHasher.hash_one(&words[entry.start..][..entry.question as usize])
        });
        self.words = words;
        entry
    }

    fn compute(&mut self, request: Request, question: &[u32], out: &mut Vec<u32>) {
        let (thread, input) = (question[0], question[2]);
        let (stack, operands @ [first, second, _]) = self.open(thread);
        let mut content = None;
        let control = match request {
            Request::Pick => Ok(Control::Return(Value::Bool(input != 0))),
            Request::Pause => Ok(Control::Apply(first, second)),
            Request::Fork => Ok(Control::Return(Value::Unit)),
            Request::Alloc => {
                content = Some(first);
                let cells = self.vm.store.facts(Value::Old(thread)).cells;
                Ok(Control::Return(Value::Cell(cells)))
            }
            _ => {
                // The comparison of a `cas` belongs to the instruction that waits for it.
                self.vm.last = match self.vm.point_of(stack) {
                    Some(Point::Code { function, pc }) => (function, pc),
                    _ => (FunctionId::entry(Origin::Context), 0),
                };
                let old = match request.reads_cell() {
                    true => self.content(input, &question[3..]),
                    false => Value::Unit,
                };
                self.access(request, old, operands, &mut content)
                    .map(Control::Return)
            }
        };
        self.vm.load(stack);
        let stop = control.map_or_else(|stop| stop, |control| self.vm.run(control));
        self.describe(stop, out);
        match (request, content, first) {
            (Request::Fork, ..) => {
                self.vm.load(Value::Unit);
                self.run(Control::Apply(first, Value::Unit), out);
            }
            (_, Some(block), Value::Element(..)) if request.touches_cell() => {
                self.value(Request::Block, block, out)
            }
            (_, Some(content), _) => self.value(Request::Rest, content, out),
            (_, None, _) => {}
        }
        self.vm.store.drop_young();
        self.computed += 1;
    }

    /// The stack of a waiting thread, and its operands.
    pub(super) fn open(&self, template: u32) -> (Value, [Value; 3]) {
        let fields = self.vm.store.fields(Value::Old(template));
        let [stack, operands @ ..]: [Value; 4] =
            std::array::from_fn(|index| fields.get(index).copied().unwrap_or(Value::Unit));
        (stack, operands)
    }

    /// What a cell of this template holds.
    pub(super) fn template_content(&self, template: u32) -> Value {
        let fields = self.vm.store.fields(Value::Old(template));
        fields.first().copied().unwrap_or(Value::Old(self.freed))
    }

    /// The same, with its cell `i` called `names[i]`.
    pub(super) fn content(&mut self, template: u32, names: &[u32]) -> Value {
        match names.is_empty() {
            true => self.template_content(template),
            false => self.vm.store.instantiate(template, names),
        }
    }

    /// Answers an access to a cell that holds `old`, and sets `content` if it writes.
    pub(super) fn access(
        &mut self,
        request: Request,
        old: Value,
        [location, operands @ ..]: [Value; 3],
        content: &mut Option<Value>,
    ) -> Result<Value, Stop> {
        let Value::Element(_, index) = location else {
            return self.update(request, old, operands, content);
        };
        let answer = self.update(
            request,
            self.vm.store.element(old, index),
            operands,
            content,
        );
        *content = content.map(|element| self.vm.store.with_element(old, index, element));
        answer
    }

    /// The same, for the location's own content.
    fn update(
        &mut self,
        request: Request,
        old: Value,
        [operand, replacement]: [Value; 2],
        content: &mut Option<Value>,
    ) -> Result<Value, Stop> {
        let (new, answer) = match request {
            Request::Store | Request::StoreElement => (Some(operand), Value::Unit),
            Request::Free | Request::FreeElement => (Some(Value::Old(self.freed)), Value::Unit),
            _ if old == Value::Old(self.freed) => return Err(Stop::Stuck("the cell is freed")),
            Request::Cas => {
                let same = self.vm.equal(old, operand)?;
                let answer = self.vm.store.pair(old, Value::Bool(same));
                (same.then_some(replacement), answer)
            }
            Request::Faa => (
                Some(self.vm.arithmetic(Arithmetic::Add, old, operand)?),
                old,
            ),
            Request::Xchg => (Some(operand), old),
            _ => (None, old),
        };
        *content = new;
        Ok(answer)
    }

    /// Runs the loaded thread up to its next request, and appends its item.
    pub fn run(&mut self, control: Control, out: &mut Vec<u32>) {
        let stop = self.vm.run(control);
        self.describe(stop, out);
    }

    pub(super) fn describe(&mut self, stop: Stop, out: &mut Vec<u32>) {
        let mut ended = |request| out.extend([0, header(request, 0, 0)]);
        match stop {
            Stop::Stuck(_) => ended(Request::Stuck),
            Stop::Diverged => ended(Request::Diverged),
            Stop::HandOver => ended(Request::HandOver),
            Stop::Cut(limit) => cut(limit, out),
            Stop::Finished(value) => self.value(Request::Finished, value, out),
            Stop::Fault(value) => {
                (self.fault).get_or_insert_with(|| (self.vm.glimpse(value), self.vm.place()));
                self.value(Request::Fault, value, out);
            }
            Stop::Pick => self.waiting(Request::Pick, &[], out),
            Stop::Paused(callee, argument) => {
                self.waiting(Request::Pause, &[callee, argument], out)
            }
            Stop::Marker(call, value) => {
                self.waiting(Request::Answer, &[Value::Int(call.into()), value], out);
            }
            Stop::Callback(callback, value) => {
                self.waiting(
                    Request::Callback,
                    &[Value::Int(callback.into()), value],
                    out,
                );
            }
            Stop::Unhandled(effect) => match self.classify(effect) {
                Ok((request, operands)) => self.waiting(request, &operands, out),
                Err(request) => ended(request),
            },
            Stop::Observed(_) => unreachable!("the machine runs past `observe`"),
        }
    }

    /// The request that an effect makes of the built-in handlers, or how it ends the thread.
    pub(super) fn classify(&self, effect: Value) -> Result<(Request, [Value; 3]), Request> {
        let store = &self.vm.store;
        let Some((Value::Tag(tag), argument)) = store.as_pair(effect) else {
            return Err(Request::Unhandled);
        };
        let split = |value| store.as_pair(value).ok_or(Request::HandOver);
        let one = [argument, Value::Unit, Value::Unit];
        let two = || split(argument).map(|(cell, value)| [cell, value, Value::Unit]);
        let (request, operands) = match tag {
            Tag::Alloc => (Request::Alloc, one),
            Tag::Fork if self.built_in == BuiltIn::HeapAndThreads => (Request::Fork, one),
            Tag::Load => (Request::Load, one),
            Tag::Free => (Request::Free, one),
            Tag::Store => (Request::Store, two()?),
            Tag::Faa => (Request::Faa, two()?),
            Tag::Xchg => (Request::Xchg, two()?),
            Tag::Cas => {
                let (rest, replacement) = split(argument)?;
                let (cell, expected) = split(rest)?;
                (Request::Cas, [cell, expected, replacement])
            }
            Tag::Read | Tag::Write => return Err(Request::HandOver),
            _ => return Err(Request::Unhandled),
        };
        if request.touches_cell() && operands[0].cell().is_none() {
            return Err(Request::HandOver);
        }
        Ok((request, operands))
    }

    /// Appends the item of the loaded thread, which waits with these operands.
    pub fn waiting(&mut self, request: Request, operands: &[Value], out: &mut Vec<u32>) {
        match self.vm.suspend(operands) {
            Ok(template) => self.item(request, template, out),
            Err(limit) => cut(limit, out),
        }
    }

    /// Appends an item that is only a value.
    pub fn value(&mut self, request: Request, value: Value, out: &mut Vec<u32>) {
        if value == Value::Old(self.freed) {
            return out.extend([self.freed, header(request, 0, 0)]);
        }
        let template = self.vm.store.value_template(value);
        self.item(request, template, out);
    }

    fn item(&mut self, request: Request, template: u32, out: &mut Vec<u32>) {
        let site = if request == Request::Alloc {
            self.site()
        } else {
            0
        };
        match self.vm.store.renamed_cells().len() < MOST_CELLS {
            true => item::describe(request, site, template, &self.vm.store, out),
            false => cut(Limit::Memory, out),
        }
    }

    /// The number of the allocation that the machine has just stopped at.
    fn site(&mut self) -> u32 {
        let next = self.sites.len() as u32 + 1;
        let site = *self.sites.entry(self.vm.last).or_insert(next);
        if site < SITES { site } else { 0 }
    }

    /// From now on, functions with the same instructions are one.
    pub fn merge_twin_functions(&mut self) {
        if let Some(code) = compile::merge_twins(&self.vm.code) {
            self.vm.code = Arc::new(code);
            self.forget();
        }
    }

    /// For a caller that remembers steps too. A second large memory would only miss the caches.
    pub fn forget_if_seldom_recalled(&mut self) {
        if self.known.len() >= CACHED_STEPS && self.recalled < self.known.len() / 4 {
            self.forget();
            self.unremembered = UNREMEMBERED_STEPS;
        }
    }

    /// Remembers steps again, for a caller that does not.
    pub fn remember(&mut self) {
        self.unremembered = 0;
    }

    fn forget(&mut self) {
        self.known.clear();
        self.calling.clear();
        self.feedback.clear();
        self.words.clear();
        self.recalled = 0;
    }

    pub fn bytes(&self) -> usize {
        let feedback = self.feedback.len() * FEEDBACK_BYTES;
        self.vm.bytes() + table_bytes(&self.known) + size_of_val(&self.words[..]) + feedback
    }
}

fn cut(limit: Limit, out: &mut Vec<u32>) {
    let index = CUTS.iter().position(|&cut| cut == limit).unwrap_or(0);
    out.extend([index as u32, header(Request::Cut, 0, 0)]);
}
