//! A witness as a Rocq file.

use ficus_generators::Symptom;
use ficus_machine::{Exploration, Hazard, Hazards, Limits, Program, Search};
use ficus_readers::heaplang;

use super::warnings::verb;
use crate::error::{Error, Locate, Result};
use crate::query::{Claim, Difference, Found, Refutation, Sides};

/// The refuting context in HeapLang's notation, under a comment that says what it shows.
pub(crate) fn to_rocq(claim: &Claim, refutation: &Refutation, limits: &Limits) -> Result<String> {
    if claim.ocaml.is_some() {
        return Err(
            Error::new("--heaplang is not for OCaml modules, which have no HeapLang term")
                .hint("--witness DIR writes the client as an OCaml program"),
        );
    }
    let (comparison, difference) = (refutation.comparison(), refutation.difference());
    let text = heaplang::write_context(&comparison.context).within(&comparison.sources)?;

    let mut sources = claim.sources.clone();
    let file = sources.add("context.v", text.as_str());
    let context = heaplang::read_context(&mut sources, file).within(&sources)?;
    let programs = claim.subjects().try_map(|subject| subject.plug(&context));
    let search = Search::within(limits.clone());
    let programs = programs.within(&sources)?;
    let rerun = match difference.symptom {
        Symptom::Hazard(Hazard::Hang) => rerun::<Hazards>,
        _ => rerun::<Exploration>,
    };
    let check = match rerun(&programs, difference, &search) {
        (true, _, true) => {
            "This text was run again on both terms, by HeapLang's rules, with that result."
        }
        (false, true, true) => {
            "As written it does not separate them: HeapLang's = is stuck on two boxed values,\n   \
             and its stand-in for pick needs threads."
        }
        _ => "A limit ended the check that this text does the same by HeapLang's rules.",
    };

    // A name could end the comment, or open a string in it.
    let names = claim
        .names
        .map(|name| name.replace('*', "∗").replace('"', "'"));
    let (first, second) = names.ordered(difference.direction);
    let does = match difference.symptom {
        Symptom::Outcome(outcome) => format!("return #{outcome}"),
        hazard @ Symptom::Hazard(_) => verb(hazard).to_owned(),
    };
    Ok(format!(
        "(* The context can {does} with {first},\n   and cannot with {second}.\n   {check} *)\n{text}"
    ))
}

/// Whether the difference is seen again, and whether the search of the implementation and that of
/// the specification are complete.
fn rerun<F: Found>(
    programs: &Sides<Program>,
    Difference { direction, symptom }: Difference,
    search: &Search,
) -> (bool, bool, bool) {
    let found = programs.map(|program| F::search(program, search));
    let (implementation, specification) = found.ordered(direction);
    (
        implementation.shows(symptom) && !specification.shows(symptom),
        implementation.cut_by().is_none(),
        specification.cut_by().is_none(),
    )
}
