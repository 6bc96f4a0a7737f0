//! Keeps the states of a program with many cells small.
//!
//! When the cells of one thread, or the shared ones, grow many, they are *gathered* into a *block*:
//! one cell, whose content is a persistent vector of theirs. Their locations become *elements* of it.
//! An item then lists the block alone, and a step that writes an element interns one path of a trie.
//!
//! A block is kept, and is shared, as a whole. That can cost states but never an outcome. So that it
//! costs few, a block is *scattered* into cells again when its thread lets another reach it, and when
//! it has doubled. What is still live is then gathered afresh, which is why loops still close.

use super::canonical::Canonicalizer;
use super::configuration::Configuration;
use super::item::{self, Item, MOST_CELLS, Request, SHARED};
use super::stepper::Stepper;
use crate::store::{Place, Store};
use crate::value::Value;

/// Once a state has a block, the threshold for gathering cells is divided by this.
const LATER_SHARE: usize = 4;

/// Gathers cells of which one owner has at least `many`. Threads keep their positions and labels.
#[inline]
pub fn tidy(stepper: &mut Stepper, config: &mut Configuration, many: usize) {
    if config.cells.len() >= many / LATER_SHARE || !config.published.is_empty() {
        rearrange(stepper, config, many);
    }
}

/// How many cells there would be without blocks.
pub fn locations(store: &Store, config: &Configuration) -> usize {
    let elements = |block| store.block_len(content(store, config, block)) as usize - 1;
    config.cells.len() + blocks(config).map(elements).sum::<usize>()
}

fn rearrange(stepper: &mut Stepper, config: &mut Configuration, many: usize) {
    let least = |config: &Configuration| match blocks(config).next() {
        Some(_) => many / LATER_SHARE,
        None => many,
    };
    let mut scattered = std::mem::take(&mut config.published);
    loop {
        if !scattered.is_empty() {
            *config = scatter(stepper, config, &scattered);
        }
        if !(least(config)..MOST_CELLS / 2).contains(&config.cells.len()) {
            return;
        }
        Canonicalizer::default().normalize(config, false);
        let mut groups = groups(config);
        let least = least(config).max(1);
        groups.retain(|group| group.cells.len() >= least);
        let store = &stepper.vm.store;
        let may_scatter = locations(store, config) < MOST_CELLS / 2;
        let overfull = |group: &Group| {
            group.block.filter(|&block| {
                let content = content(store, config, block);
                let len = store.block_len(content) + group.cells.len() as u32;
                may_scatter && len > store.block_room(content)
            })
        };
        scattered = groups.iter().filter_map(overfull).collect();
        if scattered.is_empty() {
            if !groups.is_empty() {
                *config = gather(stepper, config, &groups);
            }
            return;
        }
    }
}

fn blocks(config: &Configuration) -> impl Iterator<Item = u32> {
    (0..config.cells.len() as u32).filter(|&cell| config.cell(cell).request() == Request::Block)
}

/// With the cells as its template names them.
fn content(store: &Store, config: &Configuration, cell: u32) -> Value {
    store.fields(Value::Old(config.cell(cell).template()))[0]
}

/// The cells of one owner, and its first block.
#[derive(Clone, Default)]
struct Group {
    cells: Vec<u32>,
    block: Option<u32>,
}

/// The shared cells of a canonical configuration, and then those of each thread.
fn groups(config: &Configuration) -> Vec<Group> {
    let mut groups = vec![Group::default(); 1 + config.threads.len()];
    let mut owners = vec![0; config.cells.len()];
    let claim = |owners: &mut [usize], item: Item, owner| {
        let private = (item.cells().iter()).filter(|&&cell| !config.cell(cell).is_shared());
        private.for_each(|&cell| owners[cell as usize] = owner);
    };
    (0..config.threads.len()).for_each(|index| claim(&mut owners, config.thread(index), index + 1));
    // A cell comes after the one through which it is first reached.
    for cell in 0..config.cells.len() as u32 {
        let (item, owner) = (config.cell(cell), owners[cell as usize]);
        claim(&mut owners, item, owner);
        match item.request() {
            Request::Block => _ = groups[owner].block.get_or_insert(cell),
            _ => groups[owner].cells.push(cell),
        }
    }
    groups
}

fn gather(stepper: &mut Stepper, old: &Configuration, groups: &[Group]) -> Configuration {
    stepper.has_blocks = true;
    let mut places = vec![None; old.cells.len()];
    for (group, number) in groups.iter().zip(0..) {
        let store = &stepper.vm.store;
        let first = group.block.map_or(0, |block| {
            places[block as usize] = Some(Place::Cell(number));
            store.block_len(content(store, old, block))
        });
        for (&cell, index) in group.cells.iter().zip(first..) {
            places[cell as usize] = Some(Place::Element(number, index));
        }
    }
    let mut copier = Copier::new(stepper, old, places, groups.len() as u32);
    for (number, group) in groups.iter().enumerate() {
        let block = match group.block {
            Some(block) => copier.content(block),
            None => (copier.stepper.vm.store).empty_block(2 * group.cells.len() as u32),
        };
        let elements: Vec<Value> = group.cells.iter().map(|&it| copier.content(it)).collect();
        let block = (copier.stepper.vm.store).with_more_elements(block, &elements);
        copier.fill(number as u32, Request::Block, block, group.cells[0]);
    }
    copier.finish()
}

fn scatter(stepper: &mut Stepper, old: &Configuration, blocks: &[u32]) -> Configuration {
    let mut places = vec![None; old.cells.len()];
    let (store, first) = (&stepper.vm.store, (old.cells.len() - blocks.len()) as u32);
    let mut end = first;
    for &block in blocks {
        places[block as usize] = Some(Place::Cells(end));
        end += store.block_len(content(store, old, block));
    }
    if end as usize >= MOST_CELLS / 2 {
        let mut same = Configuration::default();
        same.copy_from(old);
        return same;
    }
    let mut copier = Copier::new(stepper, old, places, 0);
    copier.reserve(end);
    let mut cells = first..;
    for &block in blocks {
        let content = copier.content(block);
        for (index, cell) in (0..copier.stepper.vm.store.block_len(content)).zip(&mut cells) {
            let element = copier.stepper.vm.store.element(content, index);
            copier.fill(cell, Request::Rest, element, block);
        }
    }
    copier.finish()
}

/// Copies a configuration, with its cells in new places.
struct Copier<'a> {
    stepper: &'a mut Stepper,
    old: &'a Configuration,
    new: Configuration,
    places: Vec<Place>,
    /// The cells that stay cells, and that the caller leaves to the copier.
    kept: Vec<u32>,
    first_kept: u32,
    words: Vec<u32>,
}

impl<'a> Copier<'a> {
    /// The cells that have no place yet are numbered from `first_kept`. Blocks go first, so that the
    /// large values which name them are seldom renamed in a new way.
    fn new(
        stepper: &'a mut Stepper,
        old: &'a Configuration,
        mut places: Vec<Option<Place>>,
        first_kept: u32,
    ) -> Self {
        let mut kept: Vec<u32> = (0..old.cells.len() as u32).collect();
        kept.retain(|&cell| places[cell as usize].is_none());
        kept.sort_by_key(|&cell| old.cell(cell).request() != Request::Block);
        for (&cell, number) in kept.iter().zip(first_kept..) {
            places[cell as usize] = Some(Place::Cell(number));
        }
        let mut copier = Copier {
            stepper,
            old,
            new: Configuration::default(),
            places: places.into_iter().flatten().collect(),
            kept,
            first_kept,
            words: Vec::new(),
        };
        copier.reserve(first_kept + copier.kept.len() as u32);
        copier
    }

    fn reserve(&mut self, cells: u32) {
        self.new.cells.resize(cells as usize, 0);
    }

    fn relocate(&mut self, value: Value, item: Item) -> Value {
        let places = item.names().iter().map(|&cell| self.places[cell as usize]);
        self.stepper.vm.store.relocate(value, places)
    }

    fn content(&mut self, cell: u32) -> Value {
        let item = self.old.cell(cell);
        self.relocate(self.stepper.template_content(item.template()), item)
    }

    /// Fills a new cell, which is shared if the old cell `like` is.
    fn fill(&mut self, cell: u32, request: Request, content: Value, like: u32) {
        self.stepper.value(request, content, &mut self.words);
        self.new.cells[cell as usize] = self.append(self.old.cell(like));
    }

    fn copy(&mut self, at: u32) -> u32 {
        let item = self.old.item(at);
        if item.cells().is_empty() {
            self.words.extend(item.0);
            return self.append(item);
        }
        let fields = self.stepper.vm.store.fields(Value::Old(item.template()));
        let mut fields = fields.to_vec();
        for field in &mut fields {
            *field = self.relocate(*field, item);
        }
        let store = &mut self.stepper.vm.store;
        store.begin_renaming(0);
        let template = store.template(&fields);
        item::describe(
            item.request(),
            item.site(),
            template,
            store,
            &mut self.words,
        );
        self.append(item)
    }

    /// Moves the item in `words` to the new configuration. It is shared, or the main thread, if
    /// `like` is.
    fn append(&mut self, like: Item) -> u32 {
        let at = self.new.words.len() as u32;
        self.words[1] |= like.0[1] & SHARED;
        self.new.words.append(&mut self.words);
        at
    }

    fn finish(mut self) -> Configuration {
        let old = self.old;
        self.new.held = old.held.iter().map(|&at| self.copy(at)).collect();
        for mut thread in old.threads.iter().copied() {
            thread.at = self.copy(thread.at);
            self.new.threads.push(thread);
        }
        for (cell, number) in std::mem::take(&mut self.kept)
            .into_iter()
            .zip(self.first_kept..)
        {
            self.new.cells[number as usize] = self.copy(old.cells[cell as usize]);
        }
        self.stepper.vm.store.drop_young();
        // Moving a cell takes about half the time of a step that is computed.
        self.stepper.computed += (old.cells.len() + self.new.cells.len()) as u64 / 2;
        self.new
    }
}
