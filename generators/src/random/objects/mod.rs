//! Pairs of implementations of one random concurrent object.
//!
//! The parts are written as source text, so that each reads as the algorithm that it is. In that
//! text the cell of index 0 is `c0`, the value read from it is `v0`, and an operation's argument is
//! `x`, or `f` if it is a callback.

mod actions;
mod cells;
mod disciplines;
mod faults;
mod implementation;
mod interface;
mod locks;
mod object;

use ficus_syntax::{Expr, Sources, parse_expr, parse_type};
use ficus_typechecker::{Scope, Type, resolve};
use proptest::prelude::Strategy;

use self::faults::mutated;
use self::implementation::Implementation;
use self::interface::Interface;
use self::object::Object;
use super::tape::{Tape, from_tapes};
use super::terms::Typed;

/// Two terms of one type, each of which synchronises the same operations in its own way. They are
/// equivalent under `conc`, unless one is to have a small fault.
pub fn object_pairs(has_fault: bool) -> impl Strategy<Value = [Typed; 2]> {
    from_tapes(128, move |mut tape| pair(&mut tape, has_fault))
}

fn pair(tape: &mut Tape, has_fault: bool) -> [Typed; 2] {
    // A fault most often adds outcomes, so on the left it most often makes the refinement false.
    let faulty = has_fault.then(|| tape.among([0, 0, 1]));
    let object = Object::draw(tape);
    let interface = Interface::draw(tape);
    let ty = parsed_type(&interface.ty(&object));
    let term = |implementation: &Implementation| Typed {
        expr: parsed(&interface.term(implementation)),
        ty: ty.clone(),
    };
    [0, 1].map(|side| {
        let mut implementation = Implementation::draw(&object, tape);
        if faulty != Some(side) {
            return term(&implementation);
        }
        match tape.chance(40) && implementation.plant_fault(tape) {
            true => term(&implementation),
            false => mutated(term(&implementation), tape),
        }
    })
}

fn parsed(text: &str) -> Expr {
    let mut sources = Sources::default();
    let file = sources.add("object", text);
    let expr = parse_expr(&sources, file);
    without_spans(&expr.unwrap_or_else(|error| panic!("{}", error.render(&sources, false))))
}

/// The text is not kept, so a span would point into some other file.
fn without_spans(expr: &Expr) -> Expr {
    expr.map_children(without_spans).kind().clone().into()
}

fn parsed_type(text: &str) -> Type {
    let mut sources = Sources::default();
    let file = sources.add("type", text);
    let ty = parse_type(&sources, file).and_then(|ty| resolve(&ty, &Scope::default()));
    ty.unwrap_or_else(|error| panic!("{}", error.render(&sources, false)))
}
