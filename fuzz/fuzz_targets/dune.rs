//! `dune` files. A field that comes first is found, whatever follows it.

#![no_main]

use ficus_readers::ocaml::Stanzas;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = ficus_syntax::decode(bytes) else {
        return;
    };
    for library in Stanzas::parse(&text).fields("library") {
        library.word("name");
        library.fields("libraries").flat_map(Stanzas::atoms).count();
    }
    let longer = Stanzas::parse(&format!("(name first) {text}"));
    assert_eq!(longer.word("name").as_deref(), Some("first"));
});
