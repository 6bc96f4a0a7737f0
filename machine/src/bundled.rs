//! The FicusLang files that are embedded in the binary.

use ficus_syntax::Files;

macro_rules! files {
    ($folder:literal: $($name:literal)*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".fl")))),*]
    };
}

macro_rules! stacks {
    ($($name:literal)*) => {
        pub const STACK_NAMES: &[&str] = &[$($name),*];
        const STACKS: Table = files!("stacks": $($name)*);
    };
}

type Table = &'static [(&'static str, &'static str)];

const LIBRARIES: Table = files!("library": "array" "list" "lock" "par");
const HANDLERS: Table = files!("handlers": "atomic_heap" "bag" "concurrency" "heap" "state");
stacks!("none" "heap" "conc");

/// The text that `import name` brings in.
pub fn bundled_library(name: &str) -> Option<&'static str> {
    find(LIBRARIES, name).or_else(|| find(HANDLERS, name))
}

pub fn stack(name: &str) -> Option<&'static str> {
    find(STACKS, name)
}

fn find(table: Table, name: &str) -> Option<&'static str> {
    let entry = table.iter().find(|(known, _)| *known == name);
    entry.map(|(_, text)| *text)
}

/// Imports for files that name only bundled libraries.
pub struct BundledFiles;

impl Files for BundledFiles {
    fn library(&self, name: &str) -> Option<&'static str> {
        bundled_library(name)
    }

    fn read(&self, _importer: &str, _path: &str) -> Result<(String, String), String> {
        Err("only bundled libraries can be imported here".into())
    }
}
