//! How a client comes by an object and its operations.

use itertools::Itertools;

use super::cells::{CHAIN_TYPE, Layout};
use super::implementation::Implementation;
use super::object::Object;
use crate::random::tape::Tape;

#[derive(Clone, Copy)]
pub(super) enum Interface {
    /// The term is one object.
    Single,
    /// Each call makes an object.
    Factory,
    /// Objects are values of an abstract type.
    Abstract,
    /// The same, with one more operation, on two objects that may be one.
    Binary,
}

impl Interface {
    pub fn draw(tape: &mut Tape) -> Interface {
        use Interface::*;
        tape.among([
            Single, Single, Single, Single, Single, Factory, Abstract, Binary,
        ])
    }

    pub fn ty(self, object: &Object) -> String {
        let types = object
            .operations
            .iter()
            .map(|operation| operation.ty())
            .collect_vec();
        let methods = types.iter().map(|ty| format!("(a -> {ty})")).join(" * ");
        let package = format!("exists a. (unit -> a) * {methods}");
        match self {
            Interface::Single => types.join(" * "),
            Interface::Factory => format!("unit -> {}", types.join(" * ")),
            Interface::Abstract => package,
            Interface::Binary => format!("{package} * (a -> a -> {})", types[types.len() - 1]),
        }
    }

    pub fn term(self, implementation: &Implementation) -> String {
        let allocations = implementation.allocations();
        let state = allocations.iter().map(|(name, _)| name).join(", ");
        let allocate = allocations
            .iter()
            .map(|(name, initial)| format!("let {name} = ref {initial} in"))
            .join(" ");
        let operations = &implementation.object.operations;
        let functions = (0..operations.len())
            .map(|index| implementation.function(index))
            .collect_vec();
        let mut methods = functions
            .iter()
            .map(|function| format!("(fun ({state}) -> {function})"))
            .collect_vec();
        if let Interface::Binary = self {
            let last = operations.len() - 1;
            methods.push(format!(
                "(fun first second argument -> {} first {}; let r = {} second argument in r)",
                methods[0],
                operations[0].some_argument(),
                methods[last],
            ));
        }
        let (functions, methods) = (functions.join(", "), methods.join(", "));
        let term = match self {
            Interface::Single => format!("{allocate} ({functions})"),
            Interface::Factory => format!("fun () -> {allocate} ({functions})"),
            Interface::Abstract | Interface::Binary => {
                format!("pack ((fun () -> {allocate} ({state})), {methods})")
            }
        };
        match implementation
            .layouts
            .iter()
            .any(|layout| matches!(layout, Layout::Chain(_)))
        {
            true => format!("{CHAIN_TYPE} {term}"),
            false => term,
        }
    }
}
