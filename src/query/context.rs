//! What confirmation is given: the text of a context, and perhaps a schedule to follow.

use ficus_generators::Symptom;
use ficus_machine::Schedule;
use ficus_syntax::Expr;
use ficus_typechecker::Rules;

/// A context as text, which is all that confirmation trusts.
#[derive(Clone, Debug)]
pub(crate) struct Context {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) rules: Rules,
    /// The run to show, when a stored witness names one.
    pub(super) stored: Option<(Symptom, Schedule)>,
}

impl Context {
    /// A context that a search proposed. It must keep to the paper's type system.
    pub fn generated(context: &Expr) -> Context {
        let written = Context::written("context.fl".to_owned(), context.to_string());
        Context {
            rules: Rules::Paper,
            ..written
        }
    }

    /// A user's context, which may use any typed form.
    pub fn written(name: String, text: String) -> Context {
        Context {
            name,
            text,
            rules: Rules::Any,
            stored: None,
        }
    }

    /// Has a refutation with this symptom follow this schedule.
    pub fn following(self, symptom: Symptom, schedule: Schedule) -> Context {
        let stored = Some((symptom, schedule));
        Context { stored, ..self }
    }
}
