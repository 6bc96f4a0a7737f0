//! Renames bound variables.

use ficus_syntax::{Expr, ExprKind, Handler, Name, Pattern, PatternKind, deep};
use rustc_hash::FxHashMap;

use crate::edit::map_indexed;

/// Separates a name from its number. No source text can put it in a name.
const MARK: char = '#';

/// Gives each binder a name of its own, so that code can move with no fear of capture.
pub(super) fn distinct(expr: &Expr) -> Expr {
    let mut count = 0;
    rename(expr, &mut |name, _| {
        count += 1;
        numbered(stem(name), count)
    })
}

/// A name that the source cannot have.
pub(super) fn numbered(stem: &str, number: usize) -> Name {
    format!("{stem}{MARK}{number}").into()
}

/// A name without the numbers that tell it from its like.
pub(super) fn stem(name: &str) -> &str {
    name.split(MARK)
        .next()
        .unwrap_or(name)
        .trim_end_matches(|last: char| last.is_ascii_digit() || last == '_')
}

/// `choose` is given each bound name, and the new names that are in scope there.
pub(super) fn rename(expr: &Expr, choose: &mut impl FnMut(&Name, &[Name]) -> Name) -> Expr {
    Renamer {
        choose,
        meanings: FxHashMap::default(),
        in_scope: Vec::new(),
    }
    .expr(expr)
}

struct Renamer<'a, Choose> {
    choose: &'a mut Choose,
    meanings: FxHashMap<Name, Vec<Name>>,
    in_scope: Vec<Name>,
}

impl<Choose: FnMut(&Name, &[Name]) -> Name> Renamer<'_, Choose> {
    fn expr(&mut self, expr: &Expr) -> Expr {
        if let ExprKind::Var(name) = expr.kind() {
            let meaning = self.meanings.get(name).and_then(|all| all.last());
            return Expr::new(ExprKind::Var(meaning.unwrap_or(name).clone()), expr.span());
        }
        let mut chosen = Vec::new();
        let inside = map_indexed(expr, |index, child| {
            let bound = expr.bound_in_child(index);
            for name in &bound {
                let new = (self.choose)(name, &self.in_scope);
                self.meanings
                    .entry(name.clone())
                    .or_default()
                    .push(new.clone());
                self.in_scope.push(new.clone());
                chosen.push(new);
            }
            let child = self.expr(child);
            for name in &bound {
                self.meanings.get_mut(name).and_then(Vec::pop);
                self.in_scope.pop();
            }
            child
        });
        let mut chosen = chosen.into_iter();
        map_binders(&inside, &mut |_| chosen.next())
    }
}

/// Replaces the names that this node binds, in the order of [`Expr::bound_in_child`]. A name with
/// no replacement becomes `_`.
pub(super) fn map_binders(expr: &Expr, replace: &mut impl FnMut(&Name) -> Option<Name>) -> Expr {
    let own_name = match expr.kind() {
        ExprKind::Fun(Some(name), ..) => replace(name),
        _ => None,
    };
    let mut variables = |pattern: &Pattern| {
        map_pattern(pattern, &mut |part| match part {
            PatternKind::Var(name) => {
                replace(&name).map_or(PatternKind::Wildcard, PatternKind::Var)
            }
            PatternKind::Pair(first, second)
                if [&first, &second].map(Pattern::kind) == [&PatternKind::Wildcard; 2] =>
            {
                PatternKind::Wildcard
            }
            other => other,
        })
    };
    let mut kind = expr.kind().clone();
    if let ExprKind::Fun(name, ..) = &mut kind {
        *name = own_name;
    }
    patterns_of(&mut kind)
        .into_iter()
        .for_each(|pattern| *pattern = variables(pattern));
    Expr::new(kind, expr.span())
}

/// The patterns of one node.
pub(super) fn patterns_of(kind: &mut ExprKind) -> Vec<&mut Pattern> {
    match kind {
        ExprKind::Let(pattern, ..)
        | ExprKind::Unpack(_, pattern, ..)
        | ExprKind::Fun(_, pattern, _) => vec![pattern],
        ExprKind::Match(_, arms) => arms.iter_mut().map(|(pattern, _)| pattern).collect(),
        ExprKind::Try(
            _,
            Handler {
                effect,
                continuation,
                result,
                ..
            },
        ) => vec![effect, continuation, result],
        _ => Vec::new(),
    }
}

/// Rebuilds a pattern from its leaves up, from left to right.
pub(super) fn map_pattern(
    pattern: &Pattern,
    replace: &mut impl FnMut(PatternKind) -> PatternKind,
) -> Pattern {
    use PatternKind::*;
    let mut kind = pattern.kind().clone();
    let parts = match &mut kind {
        Wildcard | Var(_) | Literal(_) => Vec::new(),
        Inl(only) | Inr(only) | Some(only) | Annotated(only, _) => vec![only],
        Pair(first, second) | Cons(first, second) => vec![first, second],
        List(items) => items.iter_mut().collect(),
    };
    parts
        .into_iter()
        .for_each(|part| *part = deep(|| map_pattern(part, replace)));
    replace(kind).into()
}
