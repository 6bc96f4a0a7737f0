//! Compiles trees to [`crate::code`], erasing types.

mod builder;
mod builtin;
mod expression;
mod pattern;
mod slots;
mod twins;

use ficus_syntax::Expr;

use crate::code::{Operand, Unit};
use crate::value::Origin;
use builder::{Builder, Compiled};
pub use builder::{Global, Globals};
use builtin::Position;
pub use twins::merge as merge_twins;

/// Compiles a term or a context as the thunk [`crate::value::FunctionId::entry`].
pub fn thunk(expr: &Expr, origin: Origin, earlier: &[&Unit], globals: &Globals) -> Compiled<Unit> {
    let mut builder = Builder::new(origin, Unit::default(), earlier, globals);
    builder.function(|this| {
        this.cover(expr.span());
        let result = this.expression(expr, Position::Tail)?;
        this.leave(result, expr.span());
        Ok(())
    })?;
    Ok(builder.unit)
}

/// Adds a definition, which is a value, to the unit of a stack.
pub fn definition(expr: &Expr, unit: &mut Unit, globals: &Globals) -> Compiled<Global> {
    let mut builder = Builder::new(Origin::Stack, std::mem::take(unit), &[], globals);
    let mut constant = None;
    let (thunk, _) = builder.function(|this| {
        let result = this.value(expr)?;
        if let Operand::Constant(value) = result {
            constant = Some(Global::Constant(value));
        }
        this.leave(Some(result), expr.span());
        Ok(())
    })?;
    *unit = builder.unit;
    Ok(constant.unwrap_or(Global::Built(thunk)))
}
