//! What a search counts against its memory limit.
//!
//! A vector counts by its length: the allocator moves a large one without copying, and its spare
//! capacity takes no memory until it is written.

use hashbrown::HashTable;

/// The most that a table holds before the next look at the limit. One that is nearly full is about
/// to move to one twice its size, and holds both for a moment.
pub fn table_bytes<T>(table: &HashTable<T>) -> usize {
    let is_nearly_full = table.len() > table.capacity() / 8 * 7;
    table.allocation_size() * if is_nearly_full { 3 } else { 1 }
}

/// What the allocator takes for many blocks of so many bytes in all, with the gaps between them.
pub fn with_gaps(bytes: usize) -> usize {
    bytes.saturating_add(bytes / 4)
}
