//! What is not modelled. A run that reaches it ends in `fault (#not_modelled, #name)`, which a
//! stored term keeps, so the words for it are found from the name alone.

use ficus_syntax::build::{call, pair};
use ficus_syntax::{Diagnostic, Expr, ExprKind, Literal};

/// The first half of such a fault.
pub const NOT_MODELLED: &str = "not_modelled";
/// The name that the exact translation refuses a random number of too many values under.
pub const WIDE_RANDOM: &str = "wide_random";
pub(super) const UNREACHABLE: &str = "unreachable_code";
pub(super) const RAISES_AT_START: &str = "raises_at_start";

pub(crate) fn fault(name: &str) -> Expr {
    let tag = |name: &str| Expr::from(ExprKind::Literal(Literal::Tag(name.into())));
    let name = name.replace('.', "'");
    let name = name.replace(|it: char| !it.is_ascii_alphanumeric() && it != '\'', "_");
    call("fault", [pair(tag(NOT_MODELLED), tag(&format!("_{name}")))])
}

/// The name in such a fault, from the tag that is its second half.
pub fn refused_name(tag: &str) -> String {
    tag.strip_prefix('_').unwrap_or(tag).replace('\'', ".")
}

/// The error for a run that reaches what has this name.
pub fn explain_refusal(name: &str) -> Diagnostic {
    const LEAVE_OUT: &str = "leave out the operations that reach it, with --except";
    let (what, hint) = match name {
        UNREACHABLE => {
            return Diagnostic::new("internal error: a run reaches code that was taken to be dead")
                .hint("this is a bug in ficus-refine; please report it with the module");
        }
        RAISES_AT_START => {
            return Diagnostic::new("the module raises an exception while it is initialised");
        }
        "float" => ("the value of a float".to_owned(), LEAVE_OUT),
        "objects" | "CamlinternalOO" => ("an object".to_owned(), LEAVE_OUT),
        "lazy_value" => ("a comparison of lazy values".to_owned(), LEAVE_OUT),
        "function_order" => ("`compare` on functions".to_owned(), LEAVE_OUT),
        "exception_order" => ("the order of two exceptions".to_owned(), LEAVE_OUT),
        "hash" => (
            "the hash of a function, a float, an exception, a lazy value or a mutex".to_owned(),
            LEAVE_OUT,
        ),
        "handle_order" => (
            "the order of two mutexes, conditions or domains".to_owned(),
            LEAVE_OUT,
        ),
        "extension_id" => (
            "the number of an exception or of a `Type.Id`".to_owned(),
            LEAVE_OUT,
        ),
        "backtrace" => ("a backtrace".to_owned(), LEAVE_OUT),
        "format" => ("a format of C's for an integer".to_owned(), LEAVE_OUT),
        "immutable_write" => ("a write to an immutable block".to_owned(), LEAVE_OUT),
        "domain_identity" => ("the identity of a domain".to_owned(), LEAVE_OUT),
        "seeded_random" => (
            "a random generator with a seed or a copy".to_owned(),
            LEAVE_OUT,
        ),
        WIDE_RANDOM => (
            "a random number of more than 4,096 values".to_owned(),
            LEAVE_OUT,
        ),
        "spawn_without_threads" => (
            "`Domain.spawn` under a stack with no threads".to_owned(),
            "use --handlers conc",
        ),
        _ if let Some(stub) = name.strip_prefix("stub.") => {
            (format!("the C function `{stub}`"), LEAVE_OUT)
        }
        "caml_sys_get_config" => ("the name of the system".to_owned(), LEAVE_OUT),
        _ if name.starts_with("caml_ml_") && !name.starts_with("caml_ml_domain") => {
            (format!("input or output (`{name}`)"), LEAVE_OUT)
        }
        _ if name.starts_with(char::is_uppercase) && !name.contains('.') => (
            format!("the module `{name}` (it has no source here)"),
            "give the folder of its .ml file with -I, or leave out the operations that reach it",
        ),
        _ => (format!("`{name}`"), LEAVE_OUT),
    };
    Diagnostic::new(format!("a run reaches {what}, which is not modelled")).hint(hint)
}
