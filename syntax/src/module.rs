//! From a file's definitions to one expression.

use crate::{Definition, Expr, ExprKind, Module, Pattern, PatternKind};

impl Module {
    /// The final expression under its definitions. Imported values that it does not need are
    /// left out, so that a witness holds only the part of a library that it uses.
    pub fn to_expr(&self) -> Option<Expr> {
        let mut whole = self.body.clone()?;
        let home = whole.span();
        let mut needed = whole.free_variables();
        for definition in self.definitions.iter().rev() {
            let (pattern, value) = match definition {
                Definition::Let(pattern, value) => (pattern.clone(), value),
                Definition::Operation(operation) => {
                    let name = PatternKind::Var(operation.name.clone());
                    (Pattern::new(name, operation.body.span()), &operation.body)
                }
                Definition::Alias(alias) => {
                    whole = Expr::new(
                        ExprKind::Alias(alias.clone(), whole),
                        alias.body.span().to(home),
                    );
                    continue;
                }
            };
            let names = pattern.variables();
            let is_needed = names.iter().filter(|name| needed.remove(*name)).count() > 0;
            let is_idle = value.is_value() && pattern.is_name();
            if is_needed || !is_idle || value.span().file == home.file {
                needed.extend(value.free_variables());
                let span = pattern.span().to(home);
                whole = Expr::new(ExprKind::Let(pattern, value.clone(), whole), span);
            }
        }
        Some(whole)
    }
}
