//! Writes constants and constructors by their labels, as expressions and as patterns.

use ficus_syntax::deep;
use num_bigint::BigInt;

use super::Result;
use super::code::{Code, atom, call, infix, tuple};
use super::surroundings::{Mode, Surroundings};
use super::term::{Kind, Term};
use super::types::{Constructor, Label, Node, OTHER, Shape, Ty};
use super::write::Writer;
use crate::ocaml::boundary::CLIENT_FAILURE_NAME;
use crate::ocaml::boundary::view::{Boxed, Sequence};
use crate::ocaml::value::{escape, quoted};

const OUT_OF_RANGE: &str = "it has a number that OCaml's type cannot hold";

impl Writer<'_> {
    pub fn data(&mut self, term: &Term, around: &mut Surroundings) -> Result<Code> {
        deep(|| {
            Ok(match (&*term.kind, around.mode) {
                (Kind::Any, _) => atom("_"),
                (Kind::Unit, mode) => self.unit(term.ty, mode),
                (Kind::Bool(truth), _) => atom(truth.to_string()),
                (Kind::Int(number), _) => atom(self.number(number, term.ty)?),
                (Kind::Pair(..), _) => {
                    self.constructed(&self.types.fields(term.ty), term, around)?
                }
                (Kind::Wrap(inner), _) => {
                    self.constructed(&self.types.fields(term.ty), inner, around)?
                }
                (Kind::Inl(inner), _) if self.is_infallible(term.ty) => self.data(inner, around)?,
                (Kind::Inl(inner), _) => {
                    let (cases, first) = self.types.cases(term.ty);
                    self.constructed(&cases[first], inner, around)?
                }
                (Kind::Inr(inner), _) => self.later_case(inner, term.ty, around)?,
                (Kind::List(items), _) => self.sequence(items, term.ty, around)?,
                (Kind::Cons(head, tail), _) => {
                    let tail = self.data(tail, around)?;
                    infix(self.data(head, around)?, "::", tail)
                }
                (Kind::Var(name), Mode::Shown) => atom(name),
                (Kind::Var(name), Mode::Pattern) if !self.used.contains(name) => atom("_"),
                (Kind::Var(name), Mode::Pattern) => {
                    let copy = self.copied(atom(name), term.ty)?;
                    (around.bindings).extend((!copy.is(name)).then(|| (atom(name), copy)));
                    atom(name)
                }
                _ => self.operand(term, around)?,
            })
        })
    }

    /// The only value of a type that the client sees as `unit`.
    pub fn unit(&self, ty: Ty, mode: Mode) -> Code {
        match (&self.types.node(ty).label, mode) {
            (Some(Label::Keys { .. }), Mode::Pattern) => atom("_"),
            (Some(Label::Keys { has_hash: true }), _) => {
                atom("(module struct include Int let hash = abs end)")
            }
            (Some(Label::Keys { .. }), _) => atom("(module Int)"),
            _ => atom("()"),
        }
    }

    fn later_case(&mut self, inner: &Term, sum: Ty, around: &mut Surroundings) -> Result<Code> {
        let (cases, first) = self.types.cases(sum);
        let (earlier, later) = cases.split_at(first + 1);
        let is_pattern = around.mode == Mode::Pattern;
        let rest = match later {
            [last] => self.constructed(last, inner, around)?,
            _ => self.data(inner, around)?,
        };
        let is_open = later.last().is_some_and(|last| last.name == OTHER);
        Ok(match later {
            _ if !is_pattern => rest,
            [_] if !is_open => rest,
            [_, _, ..] if inner.is_data() => rest,
            // No pattern fits just the exceptions that have no name.
            _ if is_open => {
                let name = if rest.is("_") { self.fresh("e") } else { rest };
                let arms = vec![
                    (self.any_of(earlier), atom("false")),
                    (atom("_"), atom("true")),
                ];
                (around.guards).push(Code::Cases("match", name.clone().into(), arms));
                name
            }
            _ if rest.is("_") => self.any_of(later),
            _ => tuple(vec![infix(self.any_of(later), "as", rest)]),
        })
    }

    /// The pattern of every value of these constructors.
    pub fn any_of(&mut self, constructors: &[Constructor]) -> Code {
        let each = constructors
            .iter()
            .rev()
            .map(|it| match self.path(&it.name) {
                name if name == OTHER || (it.arity == 0 && !it.is_vague) => atom(name),
                name => call(name, [atom("_")]),
            });
        each.reduce(|rest, one| infix(one, "|", rest))
            .unwrap_or(atom("_"))
    }

    fn constructed(
        &mut self,
        constructor: &Constructor,
        payload: &Term,
        around: &mut Surroundings,
    ) -> Result<Code> {
        let mut fields = self.fields(payload, constructor.arity, around)?;
        if constructor.is_vague && around.mode == Mode::Expression {
            return Err("it builds an exception that it cannot name");
        }
        let argument = match &constructor.labels[..] {
            _ if fields.is_empty() => return Ok(self.any_of(std::slice::from_ref(constructor))),
            [] if fields.len() == 1 => fields.remove(0),
            [] => tuple(fields),
            labels => {
                let entry =
                    |(label, field): (&String, _)| infix(atom(self.path(label)), "=", field);
                Code::Items(
                    ["{ ", ";", " }"],
                    labels.iter().zip(fields).map(entry).collect(),
                )
            }
        };
        Ok(match &*constructor.name {
            "" => argument,
            name => call(self.path(name), [argument]),
        })
    }

    /// The fields of a tuple of this many. One that is not written as a tuple is taken apart.
    fn fields(
        &mut self,
        term: &Term,
        count: usize,
        around: &mut Surroundings,
    ) -> Result<Vec<Code>> {
        if let (Kind::Pair(front, last), 2..) = (&*term.kind, count) {
            let last = self.data(last, around)?;
            let mut fields = deep(|| self.fields(front, count - 1, around))?;
            fields.push(last);
            return Ok(fields);
        }
        let (before, whole) = (around.bindings.len(), self.data(term, around)?);
        if count == 1 || whole.is("_") || whole.is("()") || around.mode == Mode::Shown {
            return Ok(vec![whole; count]);
        }
        let parts = Vec::from_iter((0..count).map(|_| self.fresh("v")));
        match around.mode {
            Mode::Pattern => around
                .bindings
                .insert(before, (whole, tuple(parts.clone()))),
            _ => around.bindings.push((tuple(parts.clone()), whole)),
        }
        Ok(parts)
    }

    fn sequence(&mut self, items: &[Term], ty: Ty, around: &mut Surroundings) -> Result<Code> {
        let kind = self.types.sequence(ty);
        let letters = items.iter().map(|item| match &*item.kind {
            Kind::Int(number) => letter(number),
            _ => None,
        });
        let text = letters
            .collect::<Option<Vec<_>>>()
            .map(|it| atom(quoted(&it)));
        match (kind, text, around.mode) {
            (Sequence::Bytes | Sequence::Seq, _, Mode::Pattern)
            | (Sequence::String, None, Mode::Pattern) => {
                return Err("it needs a pattern that OCaml lacks");
            }
            (Sequence::String, Some(text), _) => return Ok(text),
            (Sequence::Bytes, Some(text), _) => return Ok(call("Bytes.of_string", [text])),
            _ => {}
        }
        let items = items.iter().rev().map(|item| self.data(item, around));
        let mut items = items.collect::<Result<Vec<_>>>()?;
        items.reverse();
        Ok(match kind {
            Sequence::Array => Code::Items(["[|", ";", "|]"], items),
            _ => from_list(kind, Code::Items(["[", ";", "]"], items)),
        })
    }

    fn number(&self, number: &BigInt, ty: Ty) -> Result<String> {
        let (bits, suffix) = match self.types.node(ty).label {
            Some(Label::Char) => {
                return Ok(format!(
                    "'{}'",
                    escape(letter(number).ok_or(OUT_OF_RANGE)?, b'\'')
                ));
            }
            Some(Label::Boxed(Boxed::Int32)) => (32, "l"),
            Some(Label::Boxed(Boxed::Int64)) => (64, "L"),
            Some(Label::Boxed(Boxed::Nativeint)) => (64, "n"),
            _ => (63, ""),
        };
        let half = BigInt::from(1) << (bits - 1);
        let fits = -&half <= *number && *number < half;
        fits.then(|| format!("{number}{suffix}"))
            .ok_or(OUT_OF_RANGE)
    }

    /// A name of the signature, as this client spells it.
    pub fn path(&mut self, name: &str) -> String {
        self.names_failure |= name == CLIENT_FAILURE_NAME;
        match (name.strip_prefix("Impl."), self.module) {
            (Some(inner), "") => inner.to_owned(),
            (Some(inner), module) => format!("{module}.{inner}"),
            (None, _) => name.to_owned(),
        }
    }

    /// The client that was tested shares no array with the module, so this one must not either.
    pub fn copied(&self, code: Code, ty: Ty) -> Result<Code> {
        let ty = self.actual(ty);
        let Node { shape, parts, .. } = self.types.node(ty);
        match self.types.sequence(ty) {
            _ if *shape == Shape::Ref || !self.is_mutable(ty) => Ok(code),
            Sequence::Bytes => Ok(call("Bytes.copy", [code])),
            Sequence::Array if !self.is_mutable(parts[0]) => Ok(call("Array.copy", [code])),
            _ => Err("it keeps a value that holds an array"),
        }
    }

    pub fn is_mutable(&self, ty: Ty) -> bool {
        self.holds(ty, |node| {
            matches!(
                node.label,
                Some(Label::Sequence(Sequence::Array | Sequence::Bytes))
            )
        })
    }

    pub fn holds(&self, ty: Ty, is_it: impl Fn(&Node) -> bool) -> bool {
        self.types.holds(ty, |ty| !self.is_infallible(ty), is_it)
    }
}

/// A client counts characters from `'a'`.
fn letter(number: &BigInt) -> Option<u8> {
    u8::try_from(number + b'a').ok()
}

pub(super) fn from_list(kind: Sequence, list: Code) -> Code {
    match kind {
        Sequence::List => list,
        Sequence::Array => call("Array.of_list", [list]),
        Sequence::Seq => call("List.to_seq", [list]),
        Sequence::String => call("String.of_seq", [from_list(Sequence::Seq, list)]),
        Sequence::Bytes => call("Bytes.of_seq", [from_list(Sequence::Seq, list)]),
    }
}

pub(super) fn to_list(kind: Sequence, sequence: Code) -> Code {
    match kind {
        Sequence::List => sequence,
        Sequence::Array => call("Array.to_list", [sequence]),
        Sequence::Seq => call("List.of_seq", [sequence]),
        Sequence::String => to_list(Sequence::Seq, call("String.to_seq", [sequence])),
        Sequence::Bytes => to_list(Sequence::Seq, call("Bytes.to_seq", [sequence])),
    }
}
