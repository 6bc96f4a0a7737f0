//! Rocq files: the claim of every lemma that speaks of a refinement is read.

#![no_main]

use ficus_fuzz::{Bundled, exercise, read};
use ficus_readers::heaplang::Lemmas;
use ficus_syntax::build::{bind, fun};
use ficus_syntax::parse_type;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read("input.v", bytes, |sources, file| {
        let lemmas = Lemmas::of(sources, file, &Bundled)?;
        let mut refusal = Ok(());
        for heading in lemmas.refinements() {
            let claim = lemmas.claim(&heading, None, sources, &Bundled);
            let Ok(lemma) = claim.map_err(|error| refusal = Err(error)) else {
                continue;
            };
            let ty = sources.add("type", lemma.ty.to_string());
            assert!(parse_type(sources, ty).is_ok(), "{}", lemma.ty);
            let variables = || lemma.metavariables.iter().chain(&lemma.variables);
            for term in lemma.terms.clone() {
                let closed =
                    variables().fold(term, |body, (name, _)| fun(bind(name.clone()), body));
                exercise(&closed)?;
            }
        }
        refusal
    });
});
