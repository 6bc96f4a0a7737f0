//! Hands out names that collide with nothing.

use ficus_syntax::Name;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Names {
    /// Whether the target language allows this name for a variable of ours.
    allowed: fn(&str) -> bool,
    taken: FxHashSet<Name>,
    /// The last suffix tried for each stem.
    suffixes: FxHashMap<String, usize>,
}

impl Names {
    pub fn avoiding(taken: impl IntoIterator<Item = Name>, allowed: fn(&str) -> bool) -> Names {
        Names {
            allowed,
            taken: taken.into_iter().collect(),
            suffixes: FxHashMap::default(),
        }
    }

    /// `wish`, or something like it.
    pub fn fresh(&mut self, wish: &str) -> Name {
        let mut name: Name = wish.into();
        let mut stem = wish.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if !(self.allowed)(&format!("{stem}_1")) {
            stem.insert(0, 'v');
        }
        while !(self.allowed)(&name) || self.taken.contains(&name) {
            let suffix = self.suffixes.entry(stem.clone()).or_default();
            *suffix += 1;
            name = format!("{stem}_{suffix}").into();
        }
        self.taken.insert(name.clone());
        name
    }
}
