//! The wording of type errors.

use ficus_syntax::{Diagnostic, Span, constructor_hint, spelling_hint, typo_hint};

use crate::class::Class;
use crate::solver::{Conflict, Constraint, Solver, is_unknown};
use crate::types::{Shape, Type};
use crate::written::Printer;

impl Solver {
    /// `ty` for a message, in the user's aliases.
    pub(crate) fn show(&mut self, ty: &Type, printer: &mut Printer) -> String {
        self.solved(ty)
            .map_or_else(|_| "…".to_owned(), |ty| printer.line(&ty))
    }

    /// Explains why what stands at `span` cannot have the expected type.
    pub(crate) fn explain(
        &mut self,
        conflict: Conflict,
        span: Span,
        expected: &Type,
        found: &Type,
    ) -> Diagnostic {
        let mut printer = Printer::for_message();
        let wanted = self.show(expected, &mut printer);
        let given = self.show(found, &mut printer);
        let report =
            |message: String| Diagnostic::new(message).at(span, format!("this has type `{given}`"));
        let mismatch = report(format!("expected `{wanted}`, found `{given}`"));
        match conflict {
            Conflict::Mismatch if wanted == given => {
                mismatch.hint("these are two different types with one name")
            }
            Conflict::Mismatch => match mismatch_hint(&self.head(expected), &self.head(found)) {
                Some(hint) => mismatch.hint(hint),
                None => mismatch,
            },
            Conflict::Cycle => mismatch.hint(
                "the type would contain itself; write a recursive type with `mu`, `fold` and `unfold`",
            ),
            Conflict::Escape(None) => mismatch.hint(
                "an inferred type cannot mention a variable that is bound around it; add an annotation",
            ),
            Conflict::Escape(Some(name)) => {
                report(format!("the type variable `{name}` would escape its scope")).hint(format!(
                    "`{name}` means nothing outside the `tfun` or `unpack` that binds it"
                ))
            }
            Conflict::Outside(part, constraint) => {
                outside_class(&self.show(&part, &mut printer), constraint, span, &given)
            }
            Conflict::TooLarge => too_large(span),
        }
    }

    /// Explains that `operation` needs a type of the form `needed` and has `found`.
    pub(crate) fn wrong_form(
        &mut self,
        operation: &str,
        needed: &str,
        found: &Type,
        span: Span,
    ) -> Diagnostic {
        if is_unknown(&self.head(found)) {
            return Diagnostic::new(format!("`{operation}` needs a type that is known by now"))
                .at(span, "the type of this is not known yet")
                .hint(format!("add an annotation: `(… : {needed} a. …)`"));
        }
        let found = self.show(found, &mut Printer::for_message());
        span.error(format!(
            "`{operation}` needs a type `{needed} a. …`, but the type here is `{found}`"
        ))
    }
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    span.error("the types here are too large to check")
        .hint(format!(
            "a type may have {} nodes, and only a few may come near that",
            Type::MAX_SIZE
        ))
}

pub(crate) fn untyped(what: &str, span: Span) -> Diagnostic {
    span.error(format!("{what} has no type"))
        .hint("the compared terms may use it under `--unchecked`; a context may not")
}

/// Reports a name that nothing binds, with the nearest of the names in scope.
pub(crate) fn unbound<'a>(
    sort: &str,
    name: &str,
    span: Span,
    in_scope: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let spelling = spelling_hint(name).map(str::to_owned);
    let likeliest = spelling.or_else(|| typo_hint(name, in_scope));
    let constructor = constructor_hint(name).filter(|_| sort == "variable");
    Diagnostic {
        hint: likeliest.or(constructor.map(str::to_owned)),
        ..Diagnostic::new(format!("unbound {sort} `{name}`")).at(span, "not in scope")
    }
}

fn outside_class(part: &str, constraint: Constraint, span: Span, given: &str) -> Diagnostic {
    let operation = constraint.operation;
    let error = Diagnostic::new(format!("`{operation}` does not work on the type `{part}`"))
        .at(span, format!("this has type `{given}`"))
        .hint(match constraint.whole {
            Class::Word => "in the paper's system the cell holds `unit`, `bool`, `int` or a reference",
            Class::Unboxed => {
                "the cell must hold `unit`, `bool`, `int`, a reference, or a sum of two of these; \
                 put anything larger behind a `ref`"
            }
            Class::Comparable => {
                "it compares types built from `unit`, `bool`, `int` and `ref τ` by `*`, `+` and `mu`"
            }
        });
    if constraint.span == span {
        return error;
    }
    error.at(constraint.span, format!("`{operation}` is used here"))
}

fn mismatch_hint(expected: &Type, found: &Type) -> Option<&'static str> {
    if same_form(expected, found) {
        return None;
    }
    match (expected.shape(), found.shape()) {
        (_, Shape::Forall(_)) => Some("instantiate it with `@τ`"),
        (_, Shape::Exists(_)) => Some("open it with `unpack a, x = … in`"),
        (Shape::Forall(_), _) => Some("a polymorphic value starts with `tfun a ->`"),
        (Shape::Exists(_), _) => Some("hide the representation with `pack`"),
        (Shape::Mu(_), _) if expected.list_element().is_none() => Some("wrap it in `fold`"),
        (_, Shape::Mu(_)) if found.list_element().is_none() => Some("open it with `unfold`"),
        (_, Shape::Ref(content)) if same_form(expected, content) => {
            Some("read the reference with `!`")
        }
        (_, Shape::Arrow(_, result)) if same_form(expected, result) => {
            Some("is an argument missing?")
        }
        _ => None,
    }
}

fn same_form(left: &Type, right: &Type) -> bool {
    std::mem::discriminant(left.shape()) == std::mem::discriminant(right.shape())
}
