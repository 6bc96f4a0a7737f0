//! A witness as a Rocq file.

use ficus_machine::{Datum, Limits, Search};
use ficus_readers::heaplang;

use crate::error::{Locate, Result};
use crate::query::{Claim, Refutation};

/// The refuting context in HeapLang's notation, under a comment that says what it shows.
pub(crate) fn to_rocq(claim: &Claim, refutation: &Refutation, limits: &Limits) -> Result<String> {
    let (comparison, difference) = (refutation.comparison(), refutation.difference());
    let text = heaplang::write_context(&comparison.context).within(&comparison.sources)?;

    let mut sources = claim.sources.clone();
    let file = sources.add("context.v", text.as_str());
    let context = heaplang::read_context(&mut sources, file).within(&sources)?;
    let programs = claim.subjects().try_map(|subject| subject.plug(&context));
    let search = Search::within(limits.clone());
    let found = programs
        .within(&sources)?
        .map(|program| program.explore(&search));
    let (implementation, specification) = found.ordered(difference.direction);
    let outcome = Datum::Bool(difference.outcome);
    let separates =
        implementation.outcomes.contains(&outcome) && !specification.outcomes.contains(&outcome);
    let check = match (
        separates,
        implementation.is_complete(),
        specification.is_complete(),
    ) {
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
    Ok(format!(
        "(* The context can return #{outcome} with {first},\n   and cannot with {second}.\n   {check} *)\n{text}"
    ))
}
