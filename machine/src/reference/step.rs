//! The paper's reduction rules, one arm a rule.

use ficus_syntax::{Builtin, deep};

use super::data::{Halt, binary, fits, primitive};
use super::lower::{unit, var};
use super::term::{Head, Term};

/// The position of the child that is evaluated next, right to left.
fn next_child(term: &Term) -> Option<usize> {
    let evaluated = match term.head {
        Head::If | Head::Match(_) | Head::Try { .. } => &term.children[..1],
        Head::Raised => &[],
        _ => &term.children[..],
    };
    evaluated.iter().rposition(|child| !child.is_value)
}

/// Whether the running thread is the main one, and the term with that thread at its end. None while
/// a handler of the stack runs.
pub fn end_thread(term: &Term) -> Option<(bool, Term)> {
    let index = next_child(term)?;
    match (deep(|| end_thread(&term.children[index])), &term.head) {
        (Some((is_main, child)), _) => Some((is_main, term.with_child(index, child))),
        (None, &Head::Thread { is_main }) => Some((is_main, unit())),
        (None, _) => None,
    }
}

/// One step of a closed term that is no value: a head step in an evaluation context.
pub fn step(term: &Term, choice: Option<bool>) -> Result<Term, Halt> {
    let Some(index) = next_child(term) else {
        return head_step(term, choice);
    };
    let child = &term.children[index];
    Ok(match (&term.head, &child.head, &child.children[..]) {
        // Hd-TryEff. The continuation of `deep-try` keeps the handler.
        (Head::Try { deep }, Head::Raised, [context, value]) => {
            let context = if *deep {
                term.with_child(0, context.clone())
            } else {
                context.clone()
            };
            term.children[1].substitute(&[value.clone(), Term::new(Head::Cont, [context])])
        }
        // Hd-EffApR, Hd-EffApL, Hd-EffDo, and their like for the other strict forms
        (_, Head::Raised, [context, _]) => {
            child.with_child(0, term.with_child(index, context.clone()))
        }
        _ => term.with_child(index, deep(|| step(child, choice))?),
    })
}

fn head_step(term: &Term, choice: Option<bool>) -> Result<Term, Halt> {
    Ok(match (&term.head, &term.children[..]) {
        (Head::Apply, [function, value]) => match function.head {
            // Hd-Beta
            Head::Rec => function.children[0].substitute(&[function.clone(), value.clone()]),
            // Hd-Cont
            Head::Cont => function.children[0].substitute(std::slice::from_ref(value)),
            _ => return Err(Halt::Stuck),
        },
        // Hd-Do
        (Head::Do, [value]) => Term::new(Head::Raised, [var(0), value.clone()]),
        // Hd-Pick
        (Head::Pick, []) => Term::leaf(Head::Bool(choice.ok_or(Halt::Pick)?)),
        // Hd-Obs
        (Head::Observe, [_]) => unit(),
        // Hd-TryVal
        (Head::Try { .. }, [value, _, on_return]) => {
            on_return.substitute(std::slice::from_ref(value))
        }
        (Head::Thread { .. }, [value]) => value.clone(),
        (Head::If, [test, yes, no]) => match test.head {
            Head::Bool(truth) => if truth { yes } else { no }.clone(),
            _ => return Err(Halt::Stuck),
        },
        (Head::Match(arms), [value, bodies @ ..]) => {
            let mut taken = arms
                .patterns
                .iter()
                .zip(bodies)
                .filter_map(|((pattern, _), body)| {
                    let mut parts = Vec::new();
                    fits(pattern, value, &mut parts).then(|| body.substitute(&parts))
                });
            taken.next().ok_or(Halt::Stuck)?
        }
        (Head::Binary(op), [left, right]) => binary(*op, left, right)?,
        (Head::Primitive(Builtin::Fault), [value]) => return Err(Halt::Fault(value.clone())),
        (Head::Primitive(builtin), arguments) => primitive(*builtin, arguments)?,
        _ => return Err(Halt::Stuck),
    })
}
