//! Questions about types.

use ficus_syntax::build::annotated;
use ficus_syntax::{Expr, deep};
use ficus_typechecker::{Shape, Type};

/// Whether a value of this type may hold a `fold`, `pack` or `tfun`, which inference cannot type.
pub(super) fn needs_annotation(ty: &Type) -> bool {
    any_part(ty, &|part| {
        let binds = matches!(
            part.shape(),
            Shape::Forall(_) | Shape::Exists(_) | Shape::Mu(_)
        );
        binds && part.list_element().is_none()
    })
}

/// `value`, fit to stand where no type is expected.
pub fn standalone(value: Expr, ty: &Type) -> Expr {
    match needs_annotation(ty) {
        true => annotated(value, ty.to_type_expr()),
        false => value,
    }
}

/// Whether using a value of this type gives new things to call.
pub(super) fn is_factory(ty: &Type) -> bool {
    match ty.shape() {
        Shape::Forall(_) | Shape::Exists(_) | Shape::Mu(_) => !ty.is_plain(),
        Shape::Arrow(..) => {
            let (_, result) = signature(ty);
            needs_annotation(result) && !result.is_plain()
                || any_part(result, &|part| matches!(part.shape(), Shape::Arrow(..)))
        }
        _ => false,
    }
}

/// The parameters of a curried function, and what it gives when it has them all.
pub(super) fn signature(mut ty: &Type) -> (Vec<&Type>, &Type) {
    let mut parameters = Vec::new();
    while let Shape::Arrow(parameter, result) = ty.shape() {
        parameters.push(parameter);
        ty = result;
    }
    (parameters, ty)
}

/// Looks under no binder but that of a list.
fn any_part(ty: &Type, fits: &impl Fn(&Type) -> bool) -> bool {
    fits(ty)
        || deep(|| match ty.shape() {
            Shape::Ref(content) => any_part(content, fits),
            Shape::Product(left, right) | Shape::Sum(left, right) | Shape::Arrow(left, right) => {
                any_part(left, fits) || any_part(right, fits)
            }
            _ => ty
                .list_element()
                .is_some_and(|element| any_part(element, fits)),
        })
}
