//! What is read as Rocq and Iris have it, or as well as it can be, and may still not be what was meant.

use ficus_syntax::{Bindings, deep};

use super::elaborate::Elaborator;
use super::term::{Form, Sort, Term};
use crate::Environment;

/// Warns of what the elaborator has read so far, and of the `terms` that are to be run.
pub(super) fn warn<'a>(
    elaborator: &'a Elaborator,
    terms: impl IntoIterator<Item = &'a Term>,
    environment: &dyn Environment,
) {
    let library = elaborator.expander.library;
    for item in &elaborator.expander.unfound {
        let name = &library.unfound[item];
        let text = format!(
            "the library `{name}` was not found, and is taken to hide no name and no notation; \
             say where it is with -Q or -R"
        );
        environment.warn(library.items[*item].span, text);
    }
    let values = elaborator.program.globals.iter().map(|it| &it.value);
    for term in values.chain(terms) {
        unbound_variables(term, &mut Bindings::default(), environment);
    }
}

fn unbound_variables(term: &Term, bound: &mut Bindings<()>, environment: &dyn Environment) {
    deep(|| match term.kind() {
        Form::Var(name) if bound.get(name).is_none() => {
            let text = format!("nothing binds the variable \"{name}\", so a run is stuck there");
            environment.warn(term.span(), text);
        }
        Form::Rec(sort, name, parameter, body) => {
            let mut closed = Bindings::default();
            let bound = if *sort == Sort::Val {
                &mut closed
            } else {
                bound
            };
            let depth = bound.depth();
            name.iter()
                .chain(parameter)
                .for_each(|it| bound.bind(it, ()));
            unbound_variables(body, bound, environment);
            bound.truncate(depth);
        }
        Form::Op(_, operands) => {
            for operand in operands {
                unbound_variables(operand, bound, environment);
            }
        }
        _ => {}
    });
}
