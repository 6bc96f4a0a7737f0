//! The FicusLang functions that translated code calls, and which of them a program needs.

use std::collections::BTreeSet;

use ficus_syntax::{Definition, Diagnostic, Name, Sources, load};

use super::term::{Form, Operator, Term};
use crate::{Host, NoFiles};

/// Starts the name of each of them.
pub(super) const PREFIX: &str = "heaplang_";

const CORE: &str = include_str!("runtime/core.fl");
const PRIVATE_ARRAYS: &str = include_str!("runtime/private_arrays.fl");
const SHARED_ARRAYS: &str = include_str!("runtime/shared_arrays.fl");

/// What a whole program does that changes how its parts are translated, so that a program pays
/// only for what it uses.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    /// Whether a pointer into an array is a value that only translated code can follow. If not,
    /// every pointer that can be followed is a plain cell.
    pub private_arrays: bool,
    pub frees: bool,
    /// Whether some cell is seen to hold a function, which FicusLang's `cas` cannot compare.
    pub stores_functions: bool,
    pub prophecies: bool,
}

impl Needs {
    pub fn of(terms: &[&Term], host: Host) -> Needs {
        let any = |wanted: &dyn Fn(Operator, &[Term]) -> bool| {
            let wanted = |form: &Form| matches!(form, Form::Op(operator, operands) if wanted(*operator, operands));
            terms.iter().any(|term| term.kind().contains(&wanted))
        };
        let has_arrays = any(&|operator, operands| {
            operator == Operator::OffsetOp
                || operator == Operator::AllocN && !operands[0].kind().is_one()
        });
        Needs {
            private_arrays: has_arrays && !host.shares_cells,
            frees: any(&|operator, _| operator == Operator::Free),
            stores_functions: any(&|operator, operands| {
                use Operator::{AllocN, CmpXchg, Store, Xchg};
                matches!(operator, AllocN | Store | Xchg | CmpXchg)
                    && operands.last().is_some_and(is_function)
            }),
            prophecies: host.prophecies,
        }
    }

    /// The definitions that code with these free variables depends on.
    pub fn definitions(
        self,
        mut free: BTreeSet<Name>,
        sources: &mut Sources,
    ) -> Result<Vec<Definition>, Diagnostic> {
        let arrays = match self.private_arrays {
            true => PRIVATE_ARRAYS,
            false => SHARED_ARRAYS,
        };
        let file = sources.add("<HeapLang>", format!("{CORE}\n{arrays}"));
        let mut definitions = Vec::new();
        for definition in load(sources, file, &NoFiles)?.definitions.into_iter().rev() {
            if let Some((pattern, value)) = definition.binding()
                && pattern.variables().iter().any(|name| free.contains(name))
            {
                free.extend(value.free_variables());
                definitions.push(definition);
            }
        }
        definitions.reverse();
        Ok(definitions)
    }
}

/// Whether a term is, or injects, what looks like a function.
fn is_function(term: &Term) -> bool {
    use Operator::{InjL, InjLV, InjR, InjRV};
    let inner = match term.kind() {
        Form::Op(InjL | InjR | InjLV | InjRV, operands) => &operands[0],
        _ => term,
    };
    matches!(inner.kind(), Form::Rec(..) | Form::Global(_))
}
