//! Which reader a file gets.

use ficus_readers::{NoFiles, language_of, load};
use ficus_syntax::Sources;

#[test]
fn the_last_extension_chooses_the_language_in_either_case() {
    let extension = |name| language_of(name).map(|language| language.extension);
    assert_eq!(extension("a.b/lock.V"), Some("v"));
    assert_eq!(extension("pair.v.bils"), Some("bils"));
    for name in ["lock.fl", "lock.v.fl", "a.v/lock", "v"] {
        assert_eq!(extension(name), None, "{name}");
    }
}

#[test]
fn only_the_dispatch_knows_the_libraries_of_other_languages() {
    let mut sources = Sources::default();
    let file = sources.add("main.fl", "import iris_spin_lock in newlock");
    let term = load(&mut sources, file, &NoFiles)
        .unwrap()
        .to_expr()
        .unwrap();
    assert!(!term.free_variables().contains("newlock"), "{term}");
    let error = ficus_syntax::load(&mut sources, file, &NoFiles).unwrap_err();
    assert!(error.message.contains("no bundled library"), "{error}");
}
