//! One page that shows a result, and needs nothing but a browser.

mod listing;
mod page;
mod schedule;
mod section;
mod stores;

pub(crate) use page::Page;
