//! What is known of Iris and ReLoC without their files.

use super::library::ends_with;
use crate::RocqLibrary;

/// The module of the prelude that stands for `iris.heap_lang.notation`.
pub(super) const NOTATIONS: &str = "HeapLangNotation";

/// What is in scope in every file: HeapLang's notations, and some of Rocq's library.
pub(super) fn prelude() -> String {
    let numbers = [("Z", "Z"), ("nat", "Nat"), ("N", "N"), ("positive", "Pos")];
    let numbers = numbers.map(|(ty, module)| {
        let text = include_str!("library/prelude/number.v");
        text.replace("TYPE", ty).replace("MODULE", module)
    });
    [
        include_str!("library/prelude/scopes.v"),
        include_str!("library/prelude/data.v"),
        include_str!("library/notation.v"),
        &numbers.concat(),
        include_str!("library/prelude/list.v"),
    ]
    .concat()
}

/// Modules of the libraries that are not read, which files often import.
pub(super) fn is_module_without_programs(name: &str) -> bool {
    ["uPred", "bi", "ListNotations", "heap_lang"].contains(&name)
        || LANGUAGE.contains(&name)
        || holds_no_programs(name)
}

/// Whether a library that was not found is known to give no name of a program another meaning: the
/// prelude has what ReLoC's logic adds, and Rocq's own library may be named with no prefix.
pub(super) fn is_known_without_its_file(name: &str) -> bool {
    const OF_ROCQ: &str = "Arith Bool Lia List Nat NArith PeanoNat Program Psatz Setoid String Utf8 \
        ZArith ssrbool ssreflect ssrfun";
    let is_of_reloc = |prefix: &&str| is_under(name, prefix);
    name == "reloc.reloc"
        || ["reloc.logic", "reloc.prelude", "reloc.typing"]
            .iter()
            .any(is_of_reloc)
        || OF_ROCQ.split(' ').any(|known| known == name)
}

/// Where messages say that the stand-ins lie.
const FOLDER: &str = "<bundled>/";
const IRIS_LIBRARY: &str = "iris.heap_lang.lib";

macro_rules! iris_stand_ins {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("library/", $name, ".v")))),*]
    };
}

/// Our own programs under the names of Iris's, for where it is not installed.
pub(super) const IRIS_STAND_INS: &[(&str, &str)] = iris_stand_ins! {
    "arith" "array" "assert" "atomic_heap" "clairvoyant_coin" "counter" "diverge"
    "herlihy_wing_queue" "lazy_coin" "lock" "nondet_bool" "par" "spawn" "spin_lock" "ticket_lock"
};

const RELOC_LOCK: (&str, &str) = ("reloc.lib.lock", include_str!("library/reloc_lock.v"));

/// Libraries that define logics, tactics or the language itself. Reading them would only take time.
const WITHOUT_PROGRAMS: &[&str] = &[
    "Autosubst",
    "Coq",
    "Corelib",
    "Stdlib",
    "stdpp",
    "iris.algebra",
    "iris.base_logic",
    "iris.bi",
    "iris.prelude",
    "iris.program_logic",
    "iris.proofmode",
    "iris.si_logic",
];

/// The modules of `iris.heap_lang` outside its library.
const LANGUAGE: &[&str] = &[
    "adequacy",
    "class_instances",
    "derived_laws",
    "lang",
    "locations",
    "metatheory",
    "notation",
    "pretty",
    "primitive_laws",
    "proofmode",
    "proph_erasure",
    "tactics",
    "total_adequacy",
];

pub(super) fn holds_no_programs(logical_name: &str) -> bool {
    let module = logical_name.strip_prefix("iris.heap_lang.");
    module.is_some_and(|module| LANGUAGE.contains(&module))
        || WITHOUT_PROGRAMS
            .iter()
            .any(|prefix| is_under(logical_name, prefix))
}

fn is_under(logical_name: &str, prefix: &str) -> bool {
    let rest = logical_name.strip_prefix(prefix);
    rest.is_some_and(|rest| rest.starts_with('.'))
}

/// The stand-in that `From from Require name` asks for.
pub(super) fn stand_in(from: Option<&str>, name: &str) -> Option<RocqLibrary> {
    let iris = IRIS_STAND_INS.iter();
    let iris = iris.map(|(module, text)| (format!("{IRIS_LIBRARY}.{module}"), *text));
    let mut all = iris.chain([(RELOC_LOCK.0.to_owned(), RELOC_LOCK.1)]);
    let (logical_name, text) = all.find(|(logical_name, _)| match from {
        Some(from) => is_under(logical_name, from) && ends_with(logical_name, name),
        None => logical_name == name,
    })?;
    Some(RocqLibrary {
        file_name: format!("{FOLDER}{}.v", logical_name.replace('.', "/")),
        logical_name,
        text: text.to_owned(),
    })
}

/// The name and the text of the stand-in that `import iris_spin_lock` asks for.
pub(super) fn bundled(name: &str) -> Option<(String, String)> {
    let library = stand_in(Some(IRIS_LIBRARY), name.strip_prefix("iris_")?)?;
    Some((library.file_name, library.text))
}

/// Whether a file is a stand-in. Those require only one another, so that they mean the same on
/// every machine.
pub(super) fn is_stand_in(file_name: &str) -> bool {
    file_name.starts_with(FOLDER)
}
