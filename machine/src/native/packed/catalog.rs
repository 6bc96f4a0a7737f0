//! Numbers the shapes, and works out the steps between them. All workers share it, behind a lock.
//!
//! A shape is kept as an item whose cells are the pinned ones by their numbers and, counting on,
//! its own names in order.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::finality::Origin;
use super::labels::Labels;
use super::shape::{Answer, DEAD, Effect, MOST_PINNED, Product, Question, Shape};
use super::usage::Usage;
use crate::Limit;
use crate::footprint::{table_bytes, with_gaps};
use crate::graph::Halt;
use crate::native::configuration::{Configuration, Thread};
use crate::native::executor::{Ending, Executor};
use crate::native::item::{HEADER_WORDS, Item, Request, SHARED, header, site_bits};
use crate::search::outcomes::Outcomes;
use crate::value::{Kind, Value};

const NO_SHAPE: u32 = u32::MAX;

pub struct Catalog<'a, 'search> {
    pub shapes: Vec<Shape>,
    executor: &'a mut Executor,
    outcomes: &'a mut Outcomes<'search, u32>,
    usage: &'a Usage<'search>,
    held: usize,
    pinned_cells: u32,
    /// When present, every cell is pinned.
    labels: Option<Labels>,
    /// The items of all shapes, and where each starts.
    words: Vec<u32>,
    starts: Vec<usize>,
    /// The first shape of each template, which is as a rule its only one, and the other shapes.
    first_shapes: Vec<u32>,
    later_shapes: HashTable<u32>,
    /// Holds one thread and its target, for one step.
    stage: Configuration,
    /// The pinned cells, then those that the target's content names on the stage.
    content_names: Vec<u32>,
}

impl<'a, 'search> Catalog<'a, 'search> {
    pub fn new(
        executor: &'a mut Executor,
        outcomes: &'a mut Outcomes<'search, u32>,
        usage: &'a Usage<'search>,
        pinned_cells: usize,
        labels: Option<Labels>,
    ) -> Self {
        let pinned_cells = labels.as_ref().map_or(pinned_cells, |_| MOST_PINNED) as u32;
        let mut catalog = Catalog {
            shapes: Vec::new(),
            executor,
            outcomes,
            usage,
            held: 0,
            pinned_cells,
            labels,
            words: Vec::new(),
            starts: Vec::new(),
            first_shapes: Vec::new(),
            later_shapes: HashTable::new(),
            stage: Configuration::default(),
            content_names: (0..pinned_cells).collect(),
        };
        let dead = catalog.product(Item(&[0, header(Request::Diverged, 0, 0)]), 0);
        debug_assert_eq!(dead.shape, DEAD);
        catalog
    }

    /// Takes a step that some run takes, and notes any thread that it ends. `content_sources` gives
    /// each name of the content its first position among the thread's and the content's.
    pub fn answer(&mut self, question: Question, content_sources: &[u32]) -> Result<Answer, Halt> {
        let thread = self.shapes[question.thread as usize];
        let mut stage = std::mem::take(&mut self.stage);
        let site = self.set_stage(&mut stage, question, content_sources);
        self.executor.stepper.forget_if_seldom_recalled();
        let calls = self.executor.stepper.vm.calls;
        self.executor.step(&mut stage, 0, question.input != 0);
        // An outcome is noted even if it took the last of the fuel.
        let spent = self.usage.burn(self.executor.stepper.vm.calls - calls);

        if self.labels.is_some() && thread.request == Request::Alloc {
            stage.rename_in_thread(0, self.pinned_cells, thread.target);
        }
        let next = self.thread_product(stage.thread(0))?;
        let (mut effect, other) = match thread.request {
            Request::Fork => (Effect::Fork, self.thread_product(stage.thread(1))?),
            // A content that is too large to describe ends the thread instead.
            _ if stage.thread(0).request() == Request::Cut => (Effect::Local, Product::default()),
            Request::Alloc => {
                let cell = stage.cell(self.pinned_cells + thread.names);
                (Effect::Alloc, self.product(cell, site))
            }
            Request::Pick | Request::Pause => (Effect::Local, Product::default()),
            _ => (Effect::Write, self.product(stage.cell(thread.target), site)),
        };
        self.stage = stage;
        let is_void = match effect {
            Effect::Write if thread.request.reads_cell() => {
                other.shape == question.input && other.sources == content_sources
            }
            Effect::Fork => self.shapes[other.shape as usize].request.has_ended(),
            _ => false,
        };
        if is_void {
            effect = Effect::Local;
        }
        let stays = next.sources.iter().copied().eq(0..thread.names);
        if effect == Effect::Local && next.shape == question.thread && stays {
            effect = Effect::Stutter;
        }

        spent?;
        let bytes = with_gaps(self.bytes());
        self.usage.hold(&mut self.held, bytes)?;
        Ok(Answer {
            effect,
            thread: next,
            other,
        })
    }

    pub fn cut(&mut self, limit: Limit) {
        self.outcomes.cut(limit);
    }

    /// Returns the site of the cell that the step may write or allocate.
    fn set_stage(
        &mut self,
        stage: &mut Configuration,
        question: Question,
        content_sources: &[u32],
    ) -> u32 {
        let shape = self.shapes[question.thread as usize];
        let pinned = self.pinned_cells;
        stage.clear();
        stage
            .words
            .extend([0, header(Request::Rest, 0, 0) | SHARED]);
        let cells = (pinned + shape.names) as usize + content_sources.len();
        stage.cells.resize(cells, 0);
        let thread = self.item(question.thread);
        let at = stage.words.len() as u32;
        stage.words.extend(thread.0);
        stage.threads.push(Thread { at, label: 0 });
        if !shape.request.touches_cell() {
            return thread.site() * u32::from(self.executor.reductions.constant_cells);
        }
        if !shape.request.reads_cell() {
            stage.cells[shape.target as usize] = stage.write(Item::BLANK, &[], 0, None);
            return question.input;
        }
        let dynamic = content_sources.iter().map(|source| source + pinned);
        self.content_names.truncate(pinned as usize);
        self.content_names.extend(dynamic);
        let content = self.item(question.input);
        stage.cells[shape.target as usize] = stage.write(content, &self.content_names, 0, None);
        content.site()
    }

    fn thread_product(&mut self, item: Item) -> Result<Product, Halt> {
        if !item.request().has_ended() {
            return Ok(self.product(item, 0));
        }
        Ending::of(item, 0, 0).note(&self.executor.stepper.vm, self.outcomes)?;
        Ok(Product {
            shape: DEAD,
            sources: Vec::new(),
        })
    }

    pub fn product(&mut self, item: Item, site: u32) -> Product {
        let pinned = self.pinned_cells;
        let start = self.words.len();
        self.words.extend([item.0[0], item.0[1] | site_bits(site)]);
        self.words.extend(item.target());
        let mut sources = Vec::new();
        for &cell in item.names() {
            let local = cell.min(pinned) + sources.len() as u32 * u32::from(cell >= pinned);
            sources.extend(cell.checked_sub(pinned));
            self.words.push(local);
            if item.target() == Some(cell) {
                self.words[start + HEADER_WORDS] = local;
            }
        }
        Product {
            shape: self.intern(start),
            sources,
        }
    }

    /// The number of the item that the words end with.
    fn intern(&mut self, start: usize) -> u32 {
        let number = self.shapes.len() as u32;
        let known = self.find_or_enter(start, number);
        if known != number {
            self.words.truncate(start);
            return known;
        }
        let words = &self.words[start..];
        let mut shape = self.describe(Item(words));
        if let (Some(labels), Request::Alloc) = (&mut self.labels, shape.request) {
            shape.target = labels.choose(Item(words), &self.executor.stepper.vm.store);
        }
        self.shapes.push(shape);
        self.starts.push(start);
        number
    }

    /// The number of the item that the words end with. If it has none, it gets `unused`.
    fn find_or_enter(&mut self, start: usize, unused: u32) -> u32 {
        let item = Item(&self.words[start..]);
        let item_of = |&shape: &u32| Item::first(&self.words[self.starts[shape as usize]..]);
        let template = item.template() as usize;
        if self.first_shapes.len() <= template {
            self.first_shapes.resize(template + 1, NO_SHAPE);
        }
        let first = &mut self.first_shapes[template];
        if *first == NO_SHAPE {
            *first = unused;
        } else if item_of(first) != item {
            let hash = |item: Item| FxBuildHasher.hash_one(item.0);
            let is_same = |shape: &u32| item_of(shape) == item;
            let entry =
                (self.later_shapes).entry(hash(item), is_same, |shape| hash(item_of(shape)));
            return *entry.or_insert(unused).get();
        }
        *first
    }

    fn describe(&self, item: Item) -> Shape {
        let store = &self.executor.stepper.vm.store;
        let template = Value::Old(item.template());
        let structure = (store.facts(template).hash, item.request() as u8);
        let hash = FxBuildHasher.hash_one((structure, item.cells()));
        let pinned = || {
            item.names()
                .iter()
                .filter(|&&cell| cell < self.pinned_cells)
        };
        let is_set = match store.fields(template) {
            [Value::Bool(truth)] => *truth,
            [Value::Int(number)] => *number != 0,
            [content] => matches!(store.open(*content), Some((Kind::Inr, _))),
            _ => false,
        };
        Shape {
            rank: (hash | 1) * u64::from(!item.is_main()),
            pinned: pinned().fold(0, |set, cell| set | 1 << cell),
            names: (item.names().len() - pinned().count()) as u32,
            target: item.target().unwrap_or(0),
            request: item.request(),
            is_main: item.is_main(),
            template: item.template(),
            origin: Origin::new(item.site(), is_set),
        }
    }

    fn item(&self, shape: u32) -> Item<'_> {
        Item::first(&self.words[self.starts[shape as usize]..])
    }

    fn bytes(&self) -> usize {
        self.executor.stepper.bytes()
            + self.outcomes.bytes
            + size_of_val(&self.shapes[..])
            + size_of_val(&self.words[..])
            + size_of_val(&self.starts[..])
            + size_of_val(&self.first_shapes[..])
            + table_bytes(&self.later_shapes)
    }
}
