//! `.fl` files and written types, through the typechecker and the machine.

#![no_main]

use ficus_fuzz::{Bundled, exercise, read};
use ficus_syntax::{load, parse_type};
use ficus_typechecker::{Scope, check_library, infer, resolve};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let scope = Scope::default();
    read("type", bytes, |sources, file| {
        resolve(&parse_type(sources, file)?, &scope).map(drop)
    });
    read("input.fl", bytes, |sources, file| {
        let module = load(sources, file, &Bundled)?;
        match module.to_expr() {
            Some(term) => infer(&term, &scope).and(exercise(&term)),
            None => check_library(&module, &scope).map(drop),
        }
    });
});
