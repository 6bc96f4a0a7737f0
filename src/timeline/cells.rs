//! Names cells after the variables that hold them, and shows values with those names.

use std::collections::HashMap;

use ficus_machine::Datum;
use ficus_syntax::deep;

/// The most characters of a value that a line shows.
const WIDEST_VALUE: usize = 48;

#[derive(Default)]
pub(super) struct Cells {
    pub names: Vec<String>,
    by_location: HashMap<usize, usize>,
    /// How many cells each binder has named.
    uses: HashMap<String, usize>,
}

impl Cells {
    /// Names a new cell `count`, or `count#2` if it is the second of that binder.
    pub fn allocate(&mut self, location: usize, binder: Option<&str>) -> usize {
        let binder = binder.unwrap_or("cell");
        let uses = self.uses.entry(binder.to_owned()).or_default();
        *uses += 1;
        self.names.push(match uses {
            1 => binder.to_owned(),
            _ => format!("{binder}#{uses}"),
        });
        self.by_location.insert(location, self.names.len() - 1);
        self.names.len() - 1
    }

    pub fn find(&self, datum: &Datum) -> Option<usize> {
        match datum {
            Datum::Location(Some(location)) => self.by_location.get(location).copied(),
            _ => None,
        }
    }

    /// After a restart the program allocates its cells again, under the same names.
    pub fn forget(&mut self) {
        self.by_location.clear();
        self.uses.clear();
    }

    /// A value as source text, with each location as its cell's name.
    pub fn show(&self, datum: &Datum) -> String {
        let mut names = Vec::new();
        self.collect_names(datum, &mut names);
        let printed = datum.to_string();
        let pieces = printed.split("<loc>").zip(names.into_iter().chain([""]));
        let text: String = pieces.flat_map(|(piece, name)| [piece, name]).collect();
        abbreviate(&text, WIDEST_VALUE)
    }

    /// The same, in brackets where an argument needs them.
    pub fn show_operand(&self, datum: &Datum) -> String {
        let text = self.show(datum);
        if matches!(datum, Datum::Inl(_) | Datum::Inr(_)) || text.starts_with('-') {
            format!("({text})")
        } else {
            text
        }
    }

    fn collect_names<'a>(&'a self, datum: &Datum, names: &mut Vec<&'a str>) {
        match datum {
            Datum::Location(_) => names.push(self.find(datum).map_or("<loc>", |i| &self.names[i])),
            Datum::Pair(first, second) => deep(|| {
                self.collect_names(first, names);
                self.collect_names(second, names);
            }),
            Datum::Inl(inner) | Datum::Inr(inner) => deep(|| self.collect_names(inner, names)),
            _ => {}
        }
    }
}

/// The text on one line of at most `width` characters.
pub(super) fn abbreviate(text: &str, width: usize) -> String {
    let words = text.split_whitespace().flat_map(|word| [" ", word]).skip(1);
    let mut characters = words.flat_map(str::chars);
    let mut line: String = characters.by_ref().take(width).collect();
    if characters.next().is_some() {
        line.pop();
        line.push('…');
    }
    line
}
