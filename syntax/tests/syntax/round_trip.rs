//! Printing and then parsing is the identity, on trees of every form.

use ficus_syntax::{
    Alias, BinaryOp, Expr, ExprKind, Handler, Literal, Name, Pattern, PatternKind, TypeExpr,
    TypeKind, UnaryOp, parse_expr,
};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn name() -> impl Strategy<Value = Name> + Clone {
    select(
        &[
            "x",
            "f",
            "deep",
            "'a",
            "été",
            "fst",
            "list",
            "a_name_that_takes_up_much_of_a_line",
        ][..],
    )
    .prop_map(Name::from)
}

fn literal() -> impl Strategy<Value = Literal> {
    prop_oneof![
        Just(Literal::Unit),
        Just(Literal::None),
        any::<bool>().prop_map(Literal::Bool),
        (-2..3i8).prop_map(|number| Literal::Int(number.into())),
        any::<i128>().prop_map(|number| Literal::Int(number.into())),
        name().prop_map(Literal::Tag),
    ]
}

fn ty() -> BoxedStrategy<TypeExpr> {
    let leaf = prop_oneof![
        Just(TypeKind::Inferred),
        name().prop_map(|name| TypeKind::Named(name, Vec::new()))
    ];
    let tree = leaf.prop_map(TypeExpr::from).prop_recursive(3, 8, 2, |ty| {
        let joins = [TypeKind::Product, TypeKind::Sum, TypeKind::Arrow];
        let binders = [TypeKind::Forall, TypeKind::Exists, TypeKind::Mu];
        prop_oneof![
            (name(), vec(ty.clone(), 1..3))
                .prop_map(|(name, arguments)| TypeKind::Named(name, arguments)),
            (0..3usize, ty.clone(), ty.clone())
                .prop_map(move |(join, left, right)| joins[join](left, right)),
            (0..3usize, name(), ty)
                .prop_map(move |(binder, name, body)| binders[binder](name, body)),
        ]
        .prop_map_into()
    });
    tree.boxed()
}

fn pattern() -> BoxedStrategy<Pattern> {
    use PatternKind::*;
    let leaf = prop_oneof![1 => Just(Wildcard), 3 => name().prop_map(Var), 1 => literal().prop_map(Literal)];
    let ty = ty();
    let tree =
        leaf.prop_map(Pattern::from)
            .prop_recursive(3, 6, 2, move |pattern| {
                prop_oneof![
                    (0..3usize, pattern.clone())
                        .prop_map(|(wrap, inner)| [Inl, Inr, Some][wrap](inner)),
                    (0..2usize, pattern.clone(), pattern.clone())
                        .prop_map(|(join, left, right)| [Pair, Cons][join](left, right)),
                    vec(pattern.clone(), 0..3).prop_map(List),
                    (pattern, ty.clone()).prop_map(|(inner, ty)| Annotated(inner, ty)),
                ]
                .prop_map_into()
            });
    prop_oneof![name().prop_map(|name| Var(name).into()), tree].boxed()
}

fn expr() -> impl Strategy<Value = Expr> {
    use {BinaryOp::*, ExprKind::*, UnaryOp::*};
    const BINARY: &[BinaryOp] = &[
        Store, Or, And, Eq, Ne, Lt, Le, Gt, Ge, Cons, Add, Sub, Mul, Div, Mod,
    ];
    const UNARY: &[UnaryOp] = &[Neg, Load, Do, Observe, Label, Fork, Assert, Fold, Unfold];
    let leaf = prop_oneof![
        name().prop_map(Var),
        literal().prop_map(Literal),
        select(vec![Pick, Yield, Hole])
    ];
    let (ty, pattern) = (ty(), pattern());
    leaf.prop_map(Expr::from).prop_recursive(5, 200, 2, move |expr| {
        let (e, p, t) = (|| expr.clone(), || pattern.clone(), || ty.clone());
        let handler = (any::<bool>(), [p(), p(), p()], [e(), e()]).prop_map(
            |(deep, [effect, continuation, result], [on_effect, on_return])| Handler { deep, effect, continuation, on_effect, result, on_return },
        );
        let alias = (name(), vec(name(), 0..2), t()).prop_map(|(name, parameters, body)| self::Alias { name, parameters, body });
        prop_oneof![
            3 => (0..3usize, e(), e()).prop_map(|(join, left, right)| [Pair, Seq, Apply][join](left, right)),
            1 => (0..2usize, e(), t()).prop_map(|(join, inner, ty)| [Annotated, TypeApply][join](inner, ty)),
            1 => vec(e(), 0..3).prop_map(List),
            2 => (p(), e(), e()).prop_map(|(pattern, value, body)| Let(pattern, value, body)),
            1 => (alias, e()).prop_map(|(alias, body)| Alias(alias, body)),
            1 => (name(), p(), e(), e()).prop_map(|(name, pattern, value, body)| Unpack(name, pattern, value, body)),
            2 => (option::of(name()), p(), e()).prop_map(|(name, parameter, body)| Fun(name, parameter, body)),
            1 => (name(), e()).prop_map(|(name, body)| TypeFun(name, body)),
            2 => (e(), vec((p(), e()), 1..3)).prop_map(|(scrutinee, arms)| Match(scrutinee, arms)),
            1 => (e(), handler).prop_map(|(body, handler)| Try(body, handler)),
            2 => (e(), e(), option::of(e())).prop_map(|(condition, yes, no)| If(condition, yes, no)),
            4 => (select(BINARY), e(), e()).prop_map(|(operator, left, right)| Binary(operator, left, right)),
            2 => (select(UNARY), e()).prop_map(|(operator, operand)| Unary(operator, operand)),
            1 => (option::of(t()), e()).prop_map(|(hidden, inner)| Pack(hidden, inner)),
        ]
        .prop_map_into()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn printing_then_parsing_is_the_identity(tree in expr(), width in 10..100usize) {
        let printed = format!("{tree:width$}");
        prop_assert_eq!(crate::read("printed.fl", &printed, parse_expr), Ok(tree), "{}", printed);
    }

    #[test]
    fn map_children_visits_the_children_in_order(tree in expr()) {
        let mut visited = Vec::new();
        let copy = tree.map_children(|child| {
            visited.push(child.clone());
            child.clone()
        });
        prop_assert!(visited.iter().eq(tree.children()) && copy == tree && copy.alpha_eq(&tree));
    }
}
