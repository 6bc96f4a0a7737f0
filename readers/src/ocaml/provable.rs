//! Whether a proof about a translated program is one about its module, for every client in OCaml.
//! A search needs none of this, as each client that it tries is a real one.

use super::flow::{Flow, Value};
use super::layout::Layout;
use super::program::{Atom, Op, Test, pool};
use super::refusal::UNREACHABLE;

/// The end of a sentence that says why not. `is_polymorphic` is of the signature.
pub(super) fn obstacle(flow: &Flow, layout: &Layout, is_polymorphic: bool) -> Option<&'static str> {
    let reaches = |is_wanted: &dyn Fn(&Op) -> bool| flow.reached().any(|(op, _)| is_wanted(op));
    let is_copy = |value: &Value| matches!(value, Value::Block(site) if flow.program.sites[*site].is_imported);
    let obstacles = [
        (
            !flow.pooled(pool::SAMPLED).is_empty(),
            "a random number takes only a few of its values",
        ),
        (
            !flow.pooled(pool::APPROXIMATE).is_empty(),
            "the number of domains is fixed",
        ),
        (
            layout.uses_domains,
            "a mutex knows which domain holds it, and our clients have no such identities",
        ),
        (
            reaches(&|op| matches!(op, Op::Refuse(name) if name != UNREACHABLE)),
            "a run may reach what is not modelled",
        ),
        (
            layout.identified.iter().any(is_copy),
            "the module may compare the addresses of its arguments",
        ),
        (
            is_polymorphic && reaches(&|op| inspects_argument(flow, op)),
            "the module may compare values of a type variable, which stands only for int",
        ),
    ];
    obstacles
        .into_iter()
        .find_map(|(holds, why)| holds.then_some(why))
}

/// Whether it can tell something of a value that the client gave, whatever the type of that is.
fn inspects_argument(flow: &Flow, op: &Op) -> bool {
    let is_given = |atom: Atom| flow.values(atom).contains(&Value::Given);
    match *op {
        Op::If(Test::Same(left, right), ..) => is_given(left) || is_given(right),
        Op::If(Test::IsInt(value) | Test::HasTag(value, _), ..)
        | Op::Tag(value)
        | Op::Switch(value, _) => is_given(value),
        Op::If(Test::CompareAndSet(cell, before, _), ..) | Op::CompareExchange(cell, before, _) => {
            let mut held = flow.fields(cell, Atom::Int(0)).into_iter().map(Atom::Var);
            is_given(before) || held.any(is_given)
        }
        _ => false,
    }
}
