//! What a client's variables stand for. Those that only take the module apart leave no code.

use ficus_syntax::{Builtin, Expr, ExprKind, Name, Pattern, PatternKind, deep};

use super::infer::{Binding, Inference};
use super::term::{Kind, Term};
use super::types::Ty;

impl Inference<'_> {
    pub fn lookup(&self, name: &Name) -> Option<&Binding> {
        let found = self.scope.iter().rfind(|(bound, _)| bound == name);
        found.map(|(_, binding)| binding)
    }

    pub fn builtin(&self, expr: &Expr) -> Option<Builtin> {
        match expr.kind() {
            ExprKind::Var(name) if self.lookup(name).is_none() => Builtin::named(name),
            _ => None,
        }
    }

    /// Gives the variable's name in OCaml.
    pub fn bind(&mut self, name: &Name, ty: Ty) -> String {
        let own = self.fresh_name(name);
        (self.scope).push((name.clone(), Binding::Value(own.clone(), ty)));
        own
    }

    pub fn variable(&mut self, ty: Ty) -> Term {
        Term::new(Kind::Var(self.fresh_name("v")), ty)
    }

    fn fresh_name(&mut self, wanted: &str) -> String {
        let is_usable = wanted.starts_with(|first: char| first.is_ascii_lowercase())
            && wanted
                .chars()
                .all(|it| it.is_ascii_alphanumeric() || "_'".contains(it));
        let stem = if is_usable { wanted } else { "v" };
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut candidates = [stem.to_owned()].into_iter().chain(numbered);
        candidates
            .find(|it| self.names.insert(it.clone()))
            .expect("they have no end")
    }

    /// The first and the last of the operations whose tuple it is, if it is one.
    pub fn operations(&self, expr: &Expr) -> Option<(usize, usize)> {
        match expr.kind() {
            ExprKind::Hole => Some((0, self.interface.offered().count().checked_sub(1)?)),
            ExprKind::Annotated(inner, _) => deep(|| self.operations(inner)),
            ExprKind::Var(name) => match self.lookup(name)? {
                Binding::Operations(first, last) => Some((*first, *last)),
                Binding::Value(..) => None,
            },
            ExprKind::Apply(function, pair) => {
                let builtin = self.builtin(function)?;
                let (first, last) = deep(|| self.operations(pair)).filter(|it| it.0 < it.1)?;
                match builtin {
                    Builtin::Fst => Some((first, last - 1)),
                    Builtin::Snd => Some((last, last)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Binds nothing if the pattern looks inside an operation.
    pub fn bind_operations(&mut self, pattern: &Pattern, first: usize, last: usize) -> bool {
        let depth = self.scope.len();
        let fits = match pattern.unannotated().kind() {
            PatternKind::Wildcard => true,
            PatternKind::Var(name) => {
                (self.scope).push((name.clone(), Binding::Operations(first, last)));
                true
            }
            PatternKind::Pair(front, back) if first < last => {
                deep(|| self.bind_operations(front, first, last - 1))
                    && self.bind_operations(back, last, last)
            }
            _ => false,
        };
        if !fits {
            self.scope.truncate(depth);
        }
        fits
    }
}
