//! A thread or a cell, as words: a template, a header, and the cells that the template's
//! placeholders stand for. A thread that is about to touch a cell lists that cell first, once more.

use crate::Limit;
use crate::store::Store;
use crate::value::Value;

macro_rules! requests {
    ($($(#[$doc:meta])* $variant:ident,)*) => {
        /// What a thread does next.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Request {
            $($(#[$doc])* $variant,)*
        }

        const REQUESTS: &[Request] = &[$(Request::$variant),*];
    };
}

requests! {
    Load,
    Store,
    Free,
    Cas,
    Faa,
    Xchg,
    /// These two read their cell, which is a block.
    StoreElement,
    FreeElement,
    Alloc,
    Fork,
    Pick,
    /// Goes on with a long computation.
    Pause,
    /// Waits for the context to take its call.
    Callback,
    /// Waits for the context to take its result.
    Answer,
    /// Nothing: the item is a value.
    Rest,
    /// Nothing: the item is the content of a [block](super::blocks).
    Block,
    /// The template holds the result.
    Finished,
    /// The template holds the argument of `fault`.
    Fault,
    Stuck,
    /// Stuck at an effect that no handler takes.
    Unhandled,
    Diverged,
    /// In place of a template is an index into [`CUTS`].
    Cut,
    HandOver,
}

/// The limits that can end a single thread.
pub const CUTS: [Limit; 5] = [
    Limit::Memory,
    Limit::StackDepth,
    Limit::IntegerSize,
    Limit::Time,
    Limit::Interrupt,
];

impl Request {
    pub fn touches_cell(self) -> bool {
        self <= Request::FreeElement
    }

    pub fn reads_cell(self) -> bool {
        self.touches_cell() && !matches!(self, Request::Store | Request::Free)
    }

    pub fn is_store(self) -> bool {
        matches!(self, Request::Store | Request::StoreElement)
    }

    pub fn is_runnable(self) -> bool {
        self <= Request::Pause
    }

    pub fn has_ended(self) -> bool {
        self >= Request::Finished
    }
}

pub const HEADER_WORDS: usize = 2;
const REQUEST_BITS: u32 = 5;
/// In a thread's header: it is the main one.
pub const MAIN: u32 = 1 << REQUEST_BITS;
/// In a cell's header, the same bit: more than one thread may reach it.
pub const SHARED: u32 = MAIN;
const SITE_SHIFT: u32 = 6;
const COUNT_SHIFT: u32 = 12;
/// Allocation sites are numbered from 1 to below this; 0 is any other.
pub const SITES: u32 = 1 << (COUNT_SHIFT - SITE_SHIFT);
pub const MOST_CELLS: usize = (1 << (32 - COUNT_SHIFT)) - 1;

pub const fn header(request: Request, site: u32, cells: usize) -> u32 {
    request as u32 | site << SITE_SHIFT | (cells as u32) << COUNT_SHIFT
}

/// Appends the item of the template that was frozen last, which must name fewer than [`MOST_CELLS`].
#[inline]
pub fn describe(request: Request, site: u32, template: u32, store: &Store, out: &mut Vec<u32>) {
    use Request::*;
    let cells = store.renamed_cells();
    let location = (request.touches_cell()).then(|| store.fields(Value::Old(template))[1]);
    let target = (location.and_then(Value::cell)).map(|name| cells[name as usize]);
    let request = match (request, location) {
        (Store | StoreElement, Some(Value::Element(..))) => StoreElement,
        (Free | FreeElement, Some(Value::Element(..))) => FreeElement,
        (StoreElement, _) => Store,
        (FreeElement, _) => Free,
        _ => request,
    };
    let count = cells.len() + usize::from(target.is_some());
    out.extend([template, header(request, site, count)]);
    out.extend(target);
    out.extend(cells);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Item<'a>(pub &'a [u32]);

impl<'a> Item<'a> {
    /// Stands in a cell whose content is of no interest.
    pub const BLANK: Item<'static> = Item(&[0, header(Request::Rest, 0, 0)]);

    /// The item that `words` begin with.
    #[inline]
    pub fn first(words: &'a [u32]) -> Item<'a> {
        Item(&words[..HEADER_WORDS + (words[1] >> COUNT_SHIFT) as usize])
    }

    pub fn template(self) -> u32 {
        self.0[0]
    }

    pub fn request(self) -> Request {
        REQUESTS[(self.0[1] % (1 << REQUEST_BITS)) as usize]
    }

    pub fn is_main(self) -> bool {
        self.0[1] & MAIN != 0
    }

    pub fn is_shared(self) -> bool {
        self.0[1] & SHARED != 0
    }

    pub fn site(self) -> u32 {
        (self.0[1] >> SITE_SHIFT) % SITES
    }

    pub fn cells(self) -> &'a [u32] {
        &self.0[HEADER_WORDS..]
    }

    /// The cell that a thread is about to touch.
    pub fn target(self) -> Option<u32> {
        self.request().touches_cell().then(|| self.cells()[0])
    }

    /// That cell, and the index in it if it is a block.
    pub fn location(self, store: &Store) -> Option<(u32, u32)> {
        let target = self.target()?;
        match store.fields(Value::Old(self.template()))[1] {
            Value::Element(_, index) => Some((target, index)),
            _ => Some((target, 0)),
        }
    }

    /// What the template's placeholders stand for.
    pub fn names(self) -> &'a [u32] {
        &self.cells()[usize::from(self.request().touches_cell())..]
    }
}

/// The bits of a header that say where a cell was allocated.
pub fn site_bits(site: u32) -> u32 {
    site << SITE_SHIFT
}
