//! From a file's definitions to one expression.

use rustc_hash::FxHashSet;

use crate::{Definition, Expr, ExprKind, Module, Operation, Pattern, PatternKind};

impl Definition {
    /// It as a `let`, unless it defines a type.
    pub fn binding(&self) -> Option<(Pattern, &Expr)> {
        match self {
            Definition::Let(pattern, value) => Some((pattern.clone(), value)),
            Definition::Operation(Operation { name, body, .. }) => {
                let name = PatternKind::Var(name.clone());
                Some((Pattern::new(name, body.span()), body))
            }
            Definition::Alias(_) => None,
        }
    }
}

impl Module {
    /// The final expression under its definitions. Imported values that it does not need are
    /// left out, so that a witness holds only the part of a library that it uses.
    pub fn to_expr(&self) -> Option<Expr> {
        let mut whole = self.body.clone()?;
        let home = whole.span();
        let is_imported = |definition: &Definition| {
            definition
                .binding()
                .is_some_and(|(_, value)| value.span().file != home.file)
        };
        // With nothing to leave out, there is no need to know what is used.
        let has_imports = self.definitions.iter().any(is_imported);
        let uses = |expr: &Expr| {
            has_imports
                .then(|| expr.free_variables())
                .into_iter()
                .flatten()
        };
        let mut needed = uses(&whole).collect::<FxHashSet<_>>();
        for definition in self.definitions.iter().rev() {
            if let Definition::Alias(alias) = definition {
                let span = alias.body.span().to(home);
                whole = Expr::new(ExprKind::Alias(alias.clone(), whole), span);
            }
            let Some((pattern, value)) = definition.binding() else {
                continue;
            };
            let names = pattern.variables();
            let is_needed = names.iter().filter(|name| needed.remove(*name)).count() > 0;
            let is_idle = value.is_value() && pattern.is_name();
            if is_needed || !is_idle || !is_imported(definition) {
                needed.extend(uses(value));
                let span = pattern.span().to(home);
                whole = Expr::new(ExprKind::Let(pattern, value.clone(), whole), span);
            }
        }
        Some(whole)
    }
}
