//! Finds the bundled handlers in a stack, and puts their collecting forms in their place.

use ficus_syntax::{Definition, Expr, ExprKind, Module, Name, Sources};

use super::collector::primitives;
use crate::bundled::{self, COLLECTING, bundled_library, name_of, redefine};

/// These replacements rest on the handlers around them, so only a bundled stack gets them.
const ONLY_IN_ORIGINALS: [&str; 2] = ["crash", "prophetic_heap"];

/// None if nothing can be replaced. `is_original` says that the stack comes with the tool.
pub fn replace_handlers(stack: &Module, is_original: bool) -> Option<Module> {
    if primitives()
        .keys()
        .any(|name| bodies(stack, name).next().is_some())
    {
        return None;
    }
    let (mut replaced, mut is_changed) = (stack.clone(), false);
    for &(library, replacements) in COLLECTING {
        let read = |text| bundled::module(library, text, &mut Sources::default());
        let is_safe = is_original
            || !ONLY_IN_ORIGINALS.contains(&library)
                && (library != "heap" || has_private_heap(stack));
        if !is_safe || !includes(stack, &read(bundled_library(library)?)) {
            continue;
        }
        redefine(&mut replaced, read(replacements))?;
        is_changed = true;
    }
    is_changed.then_some(replaced)
}

/// Whether the stack defines each name of the library once, and as the library does.
fn includes(stack: &Module, library: &Module) -> bool {
    let mut definitions = library.definitions.iter().filter_map(Definition::binding);
    definitions.all(|(pattern, original)| {
        pattern.variables().iter().all(|name| {
            matches!(Vec::from_iter(bodies(stack, name))[..], [only] if only.alpha_eq(original))
        })
    })
}

/// Whether no other code shares the state that the heap keeps: each use of the heap is
/// `with_state run_heap` or `run_state (fun () -> run_heap …)`.
fn has_private_heap(stack: &Module) -> bool {
    let is = |expr: &Expr, name: &str| matches!(expr.kind(), ExprKind::Var(own) if &**own == name);
    let is_heap = |expr: &&Expr| is(expr, "run_heap") || is(expr, "run_heap_from");
    let is_private = |expr: &&Expr| match expr.kind() {
        ExprKind::Apply(state, heap) if is(state, "with_state") => is(heap, "run_heap"),
        ExprKind::Apply(state, thunk) if is(state, "run_state") => {
            matches!(thunk.kind(), ExprKind::Fun(None, _, body)
                if matches!(body.kind(), ExprKind::Apply(heap, _) if is(heap, "run_heap")))
        }
        _ => false,
    };
    let is_state = |name: Name| matches!(&*name, "with_state" | "run_state");
    let others = stack.definitions.iter();
    let others = others.filter(|it| name_of(it).as_deref() != Some("run_heap"));
    others.filter_map(Definition::binding).all(|(_, body)| {
        let uses = body.descendants().filter(is_heap);
        uses.count() == body.descendants().filter(is_private).count()
            && !body.bound_variables().any(is_state)
    })
}

fn bodies<'a>(stack: &'a Module, name: &'a str) -> impl Iterator<Item = &'a Expr> {
    let all = stack.definitions.iter();
    let named = all.filter(move |it| name_of(it).as_deref() == Some(name));
    named.filter_map(|it| Some(it.binding()?.1))
}
