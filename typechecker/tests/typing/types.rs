//! Types as data.

use ficus_typechecker::{Binder, Scope, Shape, Type, infer};

use crate::parsing::{expr, ty};

#[test]
fn types_print_as_they_are_written() {
    for text in [
        "forall a. (a -> unit) * (unit -> option a)",
        "list (list int) -> ref (int + bool)",
        "mu t. option (t * t)",
        "exists a. list a * (a -> a)",
    ] {
        assert_eq!(ty(text).to_string(), text);
    }
}

#[test]
fn printing_never_captures_a_variable() {
    let Shape::Forall(outer) = ty("forall a b. a -> b").shape().clone() else {
        panic!("not a forall");
    };
    let inner = outer.open(&Type::variable("b"));
    let closed = Type::from(Shape::Forall(Binder::new("b", &inner)));
    assert_eq!(ty(&closed.to_string()), ty("forall a b. a -> b"));
    assert_ne!(closed, ty("forall a b. b -> b"));
}

#[test]
fn classes_of_types() {
    let classes = |text| {
        let comparison = expr(&format!("fun (x : {text}) -> x = x"));
        let is_comparable = infer(&comparison, &Scope::default()).is_ok();
        let ty = ty(text);
        [ty.is_word(), ty.is_unboxed(), is_comparable, ty.is_plain()]
    };
    assert_eq!(classes("int"), [true, true, true, true]);
    assert_eq!(classes("ref (unit -> unit)"), [true, true, true, false]);
    assert_eq!(classes("mu l. option (ref l)"), [false, true, true, false]);
    assert_eq!(classes("list bool"), [false, false, true, true]);
    assert_eq!(classes("int * (exists a. a)"), [false; 4]);
}
