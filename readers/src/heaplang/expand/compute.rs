//! What Rocq computes from known arguments: `match`, `if` and arithmetic.

use ficus_syntax::{Diagnostic, Name};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::super::command::Declaration;
use super::super::library::{Library, PRELUDE, Point};
use super::super::parser::{Arm, Phrase, PhraseKind};
use super::closure::{Argument, Top};
use super::records::field_value;
use super::{Closure, Expander, Spine, Stuck};

const MAX_BITS: u64 = 1 << 16;

impl Expander<'_> {
    /// Rocq's `if` takes the first branch for the first constructor of a type that has two.
    pub(super) fn branch(
        &mut self,
        head: &Closure,
        parts: &[Phrase; 3],
    ) -> Result<Closure, Diagnostic> {
        let [condition, first, second] = parts;
        let value = self.data(&head.part(condition))?;
        let is_first = match (value.head.phrase.kind(), self.constructor_of(&value)) {
            (PhraseKind::Number(number), _) => number.is_zero(),
            (_, Some(constructor)) => constructor.position == 0,
            _ => return Err(not_data(&value, "if")),
        };
        Ok(head.result(if is_first { first } else { second }))
    }

    pub(super) fn select(
        &mut self,
        head: &Closure,
        subjects: &[Phrase],
        arms: &[Arm],
    ) -> Result<Closure, Diagnostic> {
        let subjects = subjects.iter().map(|it| Subject::of(head.part(it)));
        let mut subjects = Vec::from_iter(subjects);
        for arm in arms {
            'rows: for row in &arm.rows {
                let mut bound = Vec::new();
                for (pattern, subject) in row.iter().zip(&mut subjects) {
                    if !self.matches(&head.part(pattern), subject, &mut bound)? {
                        continue 'rows;
                    }
                }
                return Ok(head.result(&arm.body).binding(bound, None));
            }
        }
        Err(head
            .span()
            .error("no case of this `match` fits its argument"))
    }

    fn matches(
        &mut self,
        pattern: &Closure,
        subject: &mut Subject,
        bound: &mut Vec<Argument>,
    ) -> Result<bool, Diagnostic> {
        self.nested(pattern, |this| {
            let pattern = this.pattern(pattern)?;
            let head = &pattern.head;
            match (head.phrase.kind(), &pattern.stuck) {
                (PhraseKind::Inferred(_), _) => Ok(true),
                (PhraseKind::Name(name), Stuck::Unknown) if pattern.arguments.is_empty() => {
                    this.check_variable(name, &pattern, subject)?;
                    bound.push(Argument::new(name.clone(), subject.closure.clone()));
                    Ok(true)
                }
                (PhraseKind::Alias(inner, name), _) => {
                    bound.push(Argument::new(name.clone(), subject.closure.clone()));
                    this.matches(&head.part(inner), subject, bound)
                }
                (PhraseKind::Either(first, second), _) => {
                    let count = bound.len();
                    if this.matches(&head.part(first), subject, bound)? {
                        return Ok(true);
                    }
                    bound.truncate(count);
                    this.matches(&head.part(second), subject, bound)
                }
                _ => {
                    let value = subject.value(this)?;
                    let Some(parts) = this.decompose(&pattern, value)? else {
                        return Ok(false);
                    };
                    for (pattern, part) in parts {
                        if !this.matches(&pattern, &mut Subject::of(part), bound)? {
                            return Ok(false);
                        }
                    }
                    Ok(true)
                }
            }
        })
    }

    /// A name that nothing declares is a variable, unless it is a constructor from a library that
    /// is not read. Then the value is not known either.
    fn check_variable(
        &mut self,
        name: &Name,
        pattern: &Spine,
        subject: &mut Subject,
    ) -> Result<(), Diagnostic> {
        let is_suspect = name.starts_with(|it: char| it.is_ascii_uppercase()) || name.contains('.');
        if !is_suspect && (self.library.missing.is_empty() || pattern.head.point().unit == PRELUDE)
        {
            return Ok(());
        }
        match subject.value(self) {
            Ok(value) if is_suspect && !value.is_data() => Err(not_data(value, "match")),
            Ok(value)
                if value.constructor().is_some_and(|it| {
                    it.starts_with(char::is_lowercase) && !it.starts_with("of_")
                }) =>
            {
                Err(not_data(value, "match"))
            }
            Err(error) if is_suspect => Err(error),
            _ => Ok(()),
        }
    }

    /// The parts of a pattern, each with its part of the value, if their heads agree.
    fn decompose(
        &mut self,
        pattern: &Spine,
        value: &Spine,
    ) -> Result<Option<Vec<(Closure, Closure)>>, Diagnostic> {
        use PhraseKind::{Number, Pair, Record, Text, Unit};
        let library = self.library;
        let inner = || pattern.arguments.iter().rev().map(|(part, _)| part.clone());
        let agree = |same: bool| Ok(same.then(Vec::new));
        let constructor = match pattern.stuck {
            Stuck::Constructor(index) => Some(&library.items[index]),
            _ => None,
        };
        let standard = constructor
            .filter(|it| it.point.unit == PRELUDE)
            .map(|it| it.name());
        let both = (self.constructor_of(pattern), self.constructor_of(value));
        match (pattern.head.phrase.kind(), value.head.phrase.kind(), both) {
            (Number(a), Number(b), _) => agree(a == b),
            (Text(a), Text(b), _) => agree(a == b),
            (Unit, ..) => agree(true),
            (Pair(a, b), Pair(c, d), _) => {
                let parts =
                    [(a, c), (b, d)].map(|(a, b)| (pattern.head.part(a), value.head.part(b)));
                Ok(Some(parts.into()))
            }
            (_, Pair(a, b), _) if standard == Some("pair") => Ok(Some(
                inner().zip([a, b].map(|it| value.head.part(it))).collect(),
            )),
            (_, Number(number), (None, _)) if standard.is_some() => {
                let part = standard.and_then(|name| number_part(name, number));
                let part = part.map(|part| value.head.becoming(Number(part)));
                Ok(part.map(|part| inner().zip([part]).collect()))
            }
            (_, _, (Some(a), Some(b))) if a.ty == b.ty => {
                if a.position != b.position {
                    return Ok(None);
                }
                let count = a
                    .arguments
                    .as_ref()
                    .map_or(0, Vec::len)
                    .min(pattern.arguments.len());
                let parts = self
                    .parts(pattern, count)?
                    .into_iter()
                    .zip(self.parts(value, count)?);
                Ok(Some(parts.collect()))
            }
            (Record(wanted), ..) => {
                let mut parts = Vec::new();
                for field in wanted {
                    let part = self.named_part(value, &field.name)?;
                    parts.push((pattern.head.part(&field.value.clone()?), part));
                }
                Ok(Some(parts))
            }
            (_, Record(_), (Some(constructor), _)) => {
                let ty = constructor.ty.clone();
                let count = constructor
                    .arguments
                    .as_ref()
                    .map_or(0, Vec::len)
                    .min(pattern.arguments.len());
                let mut parts = Vec::new();
                for (later, part) in self.parts(pattern, count)?.into_iter().rev().enumerate() {
                    let field = library.items.iter().find(|item| {
                        matches!(&item.declaration, Declaration::Field(it) if it.record == ty && it.later == later)
                            && Some(item.point) == constructor_point(library, pattern)
                    });
                    let field = field.ok_or_else(|| not_data(value, "match"))?;
                    parts.push((part, self.named_part(value, field.name())?));
                }
                Ok(Some(parts))
            }
            _ if value.is_data() => Err(pattern
                .span
                .error("this pattern is not read for that value")
                .at(value.span, "the value")),
            _ => Err(not_data(value, "match")),
        }
    }

    /// The field `name` of a record, however it was built.
    fn named_part(&mut self, record: &Spine, name: &str) -> Result<Closure, Diagnostic> {
        let library = self.library;
        let home = constructor_point(library, record);
        let mut fields =
            library
                .with_suffix(name)
                .filter_map(|it| match &library.items[it].declaration {
                    Declaration::Field(field) => Some((library.items[it].point, field)),
                    _ => None,
                });
        let part = match record.head.phrase.kind() {
            PhraseKind::Record(values) => {
                let tops =
                    Vec::from_iter(fields.map(|(point, it)| self.top_of(it.ty.name(), point)));
                let top = <[_; 1]>::try_from(tops).map_or(Top::Unknown, |[top]| top);
                field_value(&record.head, values, name)?.map(|part| part.with_top(top))
            }
            _ => match fields.find(|(point, _)| Some(*point) == home) {
                Some((_, field)) => self.parts(record, field.later + 1)?.into_iter().next(),
                None => None,
            },
        };
        part.ok_or_else(|| record.span.error(format!("this gives no field `{name}`")))
    }

    /// An operation that the prelude builds the others from.
    pub(super) fn primitive(
        &mut self,
        spine: &mut Spine,
        name: &str,
    ) -> Result<Closure, Diagnostic> {
        let operands = spine.take(name, 2)?;
        let (left, right) = (self.data(&operands[0])?, self.data(&operands[1])?);
        let truth = |it| PhraseKind::Standard(if it { "true" } else { "false" });
        let both = (self.constructor_of(&left), self.constructor_of(&right));
        let kind = match (left.head.phrase.kind(), right.head.phrase.kind(), name) {
            (PhraseKind::Number(a), PhraseKind::Number(b), "eq") => truth(a == b),
            (PhraseKind::Number(a), PhraseKind::Number(b), "lt") => truth(a < b),
            (PhraseKind::Text(a), PhraseKind::Text(b), "eq") => truth(a == b),
            (PhraseKind::Number(a), PhraseKind::Number(b), _) => {
                let number = arithmetic(name, a, b).filter(|it| it.bits() <= MAX_BITS);
                let why = format!("Rocq computes a number of more than {MAX_BITS} bits here");
                let number = number.ok_or_else(|| spine.origin.error(why))?;
                let words = number.bits().max(a.bits()) as usize / 64;
                self.spend(words, spine.origin)?;
                PhraseKind::Number(number)
            }
            (first, ..) => match both {
                (Some(a), Some(b))
                    if name == "eq" && (a.position != b.position || left.arguments.is_empty()) =>
                {
                    truth(a.position == b.position)
                }
                _ => {
                    let other = if matches!(first, PhraseKind::Number(_)) {
                        &right
                    } else {
                        &left
                    };
                    return Err(other
                        .span
                        .error("expected a number that Rocq can compute with"));
                }
            },
        };
        Ok(spine.head.becoming(kind))
    }
}

fn constructor_point(library: &Library, spine: &Spine) -> Option<Point> {
    match spine.stuck {
        Stuck::Constructor(index) => Some(library.items[index].point),
        _ => None,
    }
}

/// What is matched. It is computed at most once, and only if a pattern looks at it.
struct Subject {
    closure: Closure,
    value: Option<Spine>,
}

impl Subject {
    fn of(closure: Closure) -> Subject {
        let value = None;
        Subject { closure, value }
    }

    fn value(&mut self, expander: &mut Expander) -> Result<&Spine, Diagnostic> {
        let value = match self.value.take() {
            Some(value) => value,
            None => expander.data(&self.closure)?,
        };
        Ok(self.value.insert(value))
    }
}

/// The prelude's functions that are constructors in Rocq.
pub(super) fn builds_data(name: &str) -> bool {
    [
        "O", "S", "Z0", "Zpos", "Zneg", "N0", "Npos", "xH", "xO", "xI", "pair",
    ]
    .contains(&name)
}

/// The argument of `constructor`, if it builds this number.
fn number_part(constructor: &str, number: &BigInt) -> Option<BigInt> {
    let is_one = number.to_u8() == Some(1);
    match constructor {
        "O" | "Z0" | "N0" if number.is_zero() => Some(number.clone()),
        "S" if number.is_positive() => Some(number - 1),
        "Zpos" | "Npos" if number.is_positive() => Some(number.clone()),
        "Zneg" if number.is_negative() => Some(-number),
        "xH" if is_one => Some(number.clone()),
        "xO" if !number.bit(0) => Some(number / 2),
        "xI" if number.bit(0) && !is_one => Some(number / 2),
        _ => None,
    }
}

/// As Rocq's `Z` has it, unless the result is far too large.
fn arithmetic(name: &str, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    Some(match name {
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        "and" => a & b,
        "or" => a | b,
        "div" | "quot" if b.is_zero() => BigInt::zero(),
        "div" if a.is_negative() != b.is_negative() && !(a % b).is_zero() => a / b - 1,
        "div" | "quot" => a / b,
        "pow" if b.is_negative() => BigInt::zero(),
        "pow" => {
            let fits =
                |exponent: &u32| u64::from(*exponent) * a.bits().saturating_sub(1) <= MAX_BITS;
            a.pow(b.to_u32().filter(fits)?)
        }
        _ => return None,
    })
}

fn not_data(value: &Spine, form: &str) -> Diagnostic {
    let error = value
        .span
        .error(format!("Rocq's own `{form}` is not computed on this term"));
    error.hint("it is read on numbers, strings and the constructors of known types; HeapLang's keywords end in a colon")
}
