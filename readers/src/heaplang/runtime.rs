//! The FicusLang functions that translated code calls, and which of them a program needs.

use std::collections::BTreeSet;

use ficus_syntax::{Definition, Diagnostic, Expr, Name, Sources, Span, load};

use super::term::{Form, Operator, Term};
use crate::{Host, NoFiles};

/// Starts the name of each of them.
pub(super) const PREFIX: &str = "heaplang_";

/// The name of their source, which is added whenever HeapLang is translated.
pub const RUNTIME_FILE: &str = "<HeapLang>";

const CORE: &str = include_str!("runtime/core.fl");
const ARRAYS: &str = include_str!("runtime/arrays.fl");
const POINTERS: &str = include_str!("runtime/pointers.fl");
const PRIVATE_ARRAYS: &str = include_str!("runtime/private_arrays.fl");
const SHARED_ARRAYS: &str = include_str!("runtime/shared_arrays.fl");

pub(super) const UNKNOWN_CALL: &str = "heaplang_unknown_call";

/// The error for a run of translated HeapLang that reaches what is not modelled, by its name.
pub fn explain_refusal(name: &str) -> Option<Diagnostic> {
    const ANYWHERE: &str =
        "HeapLang may place allocations anywhere, so what happens next is not known";
    let (what, hint) = match name {
        "heaplang_stray_pointer" => ("follows a pointer outside its allocation", ANYWHERE),
        "heaplang_two_allocations" => ("compares the addresses of two allocations", ANYWHERE),
        UNKNOWN_CALL => (
            "has `Resolve` around a call of an unknown function",
            "that is stuck unless the function's body is a value; resolve after the call",
        ),
        _ => return None,
    };
    Some(Diagnostic::new(format!("a run {what}, which is not modelled")).hint(hint))
}

/// What a whole program does that changes how its parts are translated, so that a program pays
/// only for what it uses.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    /// Whether it has `+ₗ`. If not, every pointer is a plain cell.
    pub offsets: bool,
    /// Whether other code may follow a pointer into an array.
    shares_arrays: bool,
    pub frees: bool,
    /// Whether it has prophecies, and the stack records them.
    pub prophecies: bool,
}

impl Needs {
    pub fn of(terms: &[&Term], host: Host) -> Needs {
        let has = |wanted: Operator| {
            let is_wanted = |form: &Form| form.operands_of(wanted).is_some();
            terms.iter().any(|term| term.kind().contains(&is_wanted))
        };
        let offsets = has(Operator::OffsetOp);
        Needs {
            offsets,
            shares_arrays: offsets && host.shares_cells,
            frees: has(Operator::Free),
            prophecies: host.prophecies && (has(Operator::NewProph) || has(Operator::Resolve)),
        }
    }

    /// The definitions that code with these free variables depends on.
    pub fn definitions(
        self,
        mut free: BTreeSet<Name>,
        sources: &mut Sources,
    ) -> Result<Vec<Definition>, Diagnostic> {
        let form = match self.shares_arrays {
            true => SHARED_ARRAYS,
            false => PRIVATE_ARRAYS,
        };
        let file = sources.add(RUNTIME_FILE, [CORE, ARRAYS, form, POINTERS].join("\n"));
        let mut definitions = Vec::new();
        for definition in load(sources, file, &NoFiles)?.definitions.into_iter().rev() {
            if let Some((pattern, value)) = definition.binding()
                && pattern.variables().iter().any(|name| free.contains(name))
            {
                free.extend(value.free_variables());
                let is_core = (value.span().start as usize) < CORE.len();
                definitions.push(match is_core {
                    true => definition,
                    false => Definition::Let(pattern.clone(), unplaced(value)),
                });
            }
        }
        definitions.reverse();
        Ok(definitions)
    }
}

/// Code with no place takes that of its caller, which is the line that a refusal should cite.
fn unplaced(expr: &Expr) -> Expr {
    Expr::new(expr.map_children(unplaced).kind().clone(), Span::NONE)
}
