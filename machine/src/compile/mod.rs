//! Compiles the core of the language to [`crate::code`].

mod builder;
mod pattern;
mod primitive;
mod slots;
mod term;
mod twins;
mod walk;

use ficus_syntax::core::{Term, TermKind, lower_to_run};
use ficus_syntax::{Expr, Span};

use crate::code::{ARGUMENT, Op, Operand, Unit};
use crate::value::{Origin, Value};
use builder::{Builder, Compiled};
pub use builder::{Global, Globals};
pub use twins::merge as merge_twins;

/// Compiles a term or a context as the thunk [`crate::value::FunctionId::entry`].
pub fn thunk(expr: &Expr, origin: Origin, earlier: &[&Unit], globals: &Globals) -> Compiled<Unit> {
    let mut builder = Builder::new(origin, Unit::default(), earlier, globals);
    let whole = TermKind::Branch(lower_to_run(expr, |name| globals.contains_key(name)));
    builder.function(|this| this.body(&Term::new(whole, expr.span())))?;
    Ok(builder.unit)
}

/// Adds a definition, which is a value, to the unit of a stack.
pub fn definition(expr: &Expr, unit: &mut Unit, globals: &Globals) -> Compiled<Global> {
    let mut builder = Builder::new(Origin::Stack, std::mem::take(unit), &[], globals);
    let mut constant = None;
    let (thunk, _) = builder.function(|this| {
        let result = this.value(&lower_to_run(expr, |name| globals.contains_key(name)))?;
        if let Operand::Constant(value) = result {
            constant = Some(Global::Constant(value));
        }
        this.emit(Op::Return, None, &[result], expr.span());
        Ok(())
    })?;
    *unit = builder.unit;
    Ok(constant.unwrap_or(Global::Built(thunk)))
}

/// The start of a stack's unit, which defines `vector_get (vector, index)` and
/// `vector_set ((vector, index), element)`.
pub fn vectors() -> (Unit, Globals) {
    let (none, mut globals) = (Globals::default(), Globals::default());
    let mut builder = Builder::new(Origin::Stack, Unit::default(), &[], &none);
    for (name, op, splits) in [
        ("vector_get", Op::VectorGet, 1),
        ("vector_set", Op::VectorSet, 2),
    ] {
        let function = builder.function(|this| {
            let mut operands = vec![Operand::Slot(ARGUMENT)];
            for _ in 0..splits {
                let part = |index| this.compute(Op::Project(index), &operands[..1], Span::NONE);
                let parts = [0, 1].map(part);
                operands.splice(..1, parts);
            }
            let result = this.compute(op, &operands, Span::NONE);
            this.emit(Op::Return, None, &[result], Span::NONE);
            Ok(())
        });
        let (function, _) = function.expect("it names no variable");
        globals.insert(name.into(), Global::Constant(Value::Function(function)));
    }
    (builder.unit, globals)
}
