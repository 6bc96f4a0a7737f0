//! The types of variables, the built-in functions and the hole.

use ficus_syntax::{Builtin, Diagnostic, Span};

use crate::checker::{Checked, Checker, Rules};
use crate::class::Class;
use crate::errors::{unbound, untyped};
use crate::solver::Constraint;
use crate::types::Type;

impl Checker<'_> {
    pub(crate) fn variable(&mut self, name: &str, span: Span) -> Checked<Type> {
        match self.values.get(name).or(self.scope.values.get(name)) {
            Some(scheme) if scheme.parameters == 0 => Ok(scheme.body.clone()),
            Some(scheme) => {
                let instance = scheme.instantiate(|| self.solver.fresh());
                self.admit(instance, span)
            }
            None => match Builtin::named(name) {
                Some(builtin) => self.builtin(builtin, span),
                None => {
                    let operations = self.scope.values.keys().map(|name| &**name);
                    let builtins = Builtin::ALL.iter().map(|builtin| builtin.name());
                    let in_scope = self.values.names().chain(operations).chain(builtins);
                    Err(unbound("variable", name, span, in_scope))
                }
            },
        }
    }

    pub(crate) fn hole(&mut self, span: Span) -> Checked<Type> {
        let Some(ty) = self.hole.clone() else {
            return Err(span.error("`hole` may only stand in a context"));
        };
        match self.hole_seen_at.replace(span) {
            None => Ok(ty),
            Some(first) => Err(Diagnostic::new("a context has only one `hole`")
                .at(span, "the second")
                .at(first, "the first")
                .hint("to evaluate the term twice, write `let term () = hole in …`")),
        }
    }

    fn builtin(&mut self, builtin: Builtin, span: Span) -> Checked<Type> {
        let (a, b) = (self.solver.fresh(), self.solver.fresh());
        let function = |parameters: &[&Type], result: Type| {
            let arrow = |result, &parameter: &&Type| Type::arrow(parameter.clone(), result);
            parameters.iter().rfold(result, arrow)
        };
        Ok(match builtin {
            Builtin::Fst => Type::arrow(Type::product(a.clone(), b), a),
            Builtin::Snd => Type::arrow(Type::product(a, b.clone()), b),
            Builtin::Not => Type::arrow(Type::bool(), Type::bool()),
            Builtin::Ignore => Type::arrow(a, Type::unit()),
            Builtin::Diverge => Type::arrow(Type::unit(), a),
            Builtin::Ref => Type::arrow(a.clone(), Type::reference(a)),
            Builtin::Inl => Type::arrow(a.clone(), Type::sum(a, b)),
            Builtin::Inr => Type::arrow(b.clone(), Type::sum(a, b)),
            Builtin::Some => Type::arrow(a.clone(), Type::option(a)),
            Builtin::Faa => function(&[&Type::reference(Type::int()), &Type::int()], Type::int()),
            Builtin::Xchg if self.rules == Rules::Paper => {
                return Err(span.error("`xchg` is outside the paper's type system"));
            }
            Builtin::Cas | Builtin::Cmpxchg | Builtin::Xchg => {
                let class = match self.rules {
                    Rules::Paper => Class::Word,
                    Rules::Any => Class::Unboxed,
                };
                let constraint = Constraint::new(class, builtin.name(), span);
                let content = self.solver.fresh_in(Some(constraint));
                let cell = Type::reference(content.clone());
                let result = match builtin {
                    Builtin::Xchg => return Ok(function(&[&cell, &content], content.clone())),
                    Builtin::Cas => Type::bool(),
                    _ => Type::product(content.clone(), Type::bool()),
                };
                function(&[&cell, &content, &content], result)
            }
            Builtin::Free
            | Builtin::ShapeOf
            | Builtin::Fault
            | Builtin::AsLocation
            | Builtin::ExactCmpxchg
            | Builtin::ExactFaa
            | Builtin::BagAdd => return Err(untyped(&format!("`{}`", builtin.name()), span)),
        })
    }
}
