//! The FicusLang files that are embedded in the binary.

use ficus_syntax::{Definition, Files, Module, Name, Sources};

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
const HANDLERS: Table = files!("handlers":
    "async_disk" "atomic_heap" "atomic_prophecy" "bag" "concurrency" "crash" "crash_system" "disk"
    "disk_ownership" "distributed_system" "distribution" "finite_map" "ghost" "ghost_hooks" "heap"
    "network" "prophecy" "prophetic_heap" "protocol" "pure" "state"
);
/// What the libraries of ghost code mean when they are not erased.
pub const LIVE: Table = files!("handlers/live": "ghost" "ghost_hooks");
/// Definitions that replace those of the library of the same name, so that garbage is dropped.
pub const COLLECTING: Table =
    files!("handlers/collecting": "concurrency" "crash" "heap" "prophetic_heap");
pub const GHOST_HANDLER: &str = include_str!("../handlers/live/run_ghosts.fl");
pub const VECTOR_MAP: &str = include_str!("../handlers/vector_map.fl");
stacks!(
    "none" "heap" "conc" "proph" "prophetic-heap" "crash" "crash-early" "distr" "distr-preempt" "pure"
);

/// The text that `import name` brings in.
pub fn bundled_library(name: &str) -> Option<&'static str> {
    find(LIBRARIES, name).or_else(|| find(HANDLERS, name))
}

pub fn stack(name: &str) -> Option<String> {
    match name.strip_prefix("pure:") {
        Some(digits) => pure_over(digits),
        None => find(STACKS, name).map(str::to_owned),
    }
}

/// Reads the text of a bundled file, which messages will call `name`.
pub fn module(name: impl Into<String>, text: &str, sources: &mut Sources) -> Module {
    let file = sources.add(name, text);
    ficus_syntax::load(sources, file, &BundledFiles).expect("the bundled files are well formed")
}

/// Puts each definition of `new` in the place of the stack's first of that name. None if it has none.
pub fn redefine(stack: &mut Module, new: Module) -> Option<()> {
    for new in new.definitions {
        let mut old = stack.definitions.iter_mut();
        let old = old.find(|old| name_of(old) == name_of(&new))?;
        *old = new;
    }
    Some(())
}

pub fn name_of(definition: &Definition) -> Option<Name> {
    definition.binding()?.0.variables().pop()
}

/// The paper's H_p, over the booleans that these zeros and ones spell.
fn pure_over(digits: &str) -> Option<String> {
    let booleans = digits.chars().map(|digit| match digit {
        '0' => Some("false"),
        '1' => Some("true"),
        _ => None,
    });
    let entropy = booleans.collect::<Option<Vec<_>>>()?.join("; ");
    Some(format!(
        "import pure
let is_pure = true
let entropy = [{entropy}]
let run main = run_pure entropy main
let run_traced main = run_primitive_observe (fun () -> run_pick main entropy)
"
    ))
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
}
