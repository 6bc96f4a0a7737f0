//! How a client sees a value of an OCaml type: as which type of FicusLang, and made of what.

use std::collections::{BTreeSet, HashSet};

use ficus_syntax::build::named_type;
use ficus_syntax::{TypeExpr, TypeKind, deep};

use super::facts::{Call as CallKey, Facts};
use super::{CLIENT_FAILURE, Exception, Thrown};
use crate::ocaml::signature::{Data, Field, KeyFunction, Kind, Label, Type, TypeId};

/// The most nodes in the view of one operation.
const MOST_NODES: usize = 5_000;

#[derive(Clone, PartialEq)]
pub(in crate::ocaml) enum View {
    Unit,
    Bool,
    Int,
    /// An `int`, which counts from `'a'`.
    Char,
    /// An `int`.
    Boxed(Boxed),
    /// A `unit`, for which the module is given these functions on integers.
    Keys(Vec<KeyFunction>),
    /// An abstract type. The client only gives back what it got.
    Handle(TypeId),
    /// A `list`. Each crossing makes a copy.
    Sequence(Sequence, Box<View>),
    Product(Product),
    /// Sums that nest to the right. The last case stands alone.
    Sum(Vec<Case>),
    Function(Box<Call>),
    /// A `mu` type, and its variable.
    Recursive(usize, Box<View>),
    Again(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::ocaml) enum Boxed {
    Int32,
    Int64,
    Nativeint,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::ocaml) enum Sequence {
    List,
    Array,
    String,
    Bytes,
    /// Only what the client gives. A `Seq.t` that it gets is the function that it is.
    Seq,
}

/// Pairs that nest to the left. One field stands alone, and none is `unit`.
#[derive(Clone, Default, PartialEq)]
pub(in crate::ocaml) struct Product {
    pub fields: Vec<View>,
    /// Those of a record, the first with its module. A tuple has none.
    pub labels: Vec<String>,
    pub is_unboxed: bool,
}

#[derive(Clone, PartialEq)]
pub(in crate::ocaml) struct Case {
    /// As a client spells the constructor.
    pub name: String,
    pub form: Form,
    pub payload: Product,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::ocaml) enum Form {
    Constant(i64),
    /// With this tag, unless its payload is unboxed.
    Block(u8),
    /// A polymorphic variant with an argument, and its hash.
    Tagged(i64),
    /// The first case of the result of a call that may raise.
    Returned,
    Exception(Thrown),
}

/// A curried function. If it may raise, its result is a sum whose first case is `Returned`.
#[derive(Clone, PartialEq)]
pub(in crate::ocaml) struct Call {
    /// One with no view is optional, and is never given. If none has a view, the client gives `()`.
    pub parameters: Vec<(Label, Option<View>)>,
    pub result: View,
    pub key: CallKey,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::ocaml) enum Direction {
    ToClient,
    FromClient,
}

impl Direction {
    fn opposite(self) -> Direction {
        match self {
            Direction::ToClient => Direction::FromClient,
            Direction::FromClient => Direction::ToClient,
        }
    }
}

/// Builds the view of one operation. An error is the end of a sentence about the operation.
pub(super) struct Viewer<'a> {
    pub types: &'a [Type],
    pub exceptions: &'a [Exception],
    /// None while they are being found out. Each argument is then a call of its own.
    pub facts: Option<&'a Facts>,
    pub has_pure_callbacks: bool,
    pub operation: usize,
    pub enclosing: Vec<(usize, bool)>,
    pub nodes: usize,
}

impl Viewer<'_> {
    pub fn view(&mut self, ty: TypeId, direction: Direction) -> Result<View, String> {
        let variable = 2 * ty + direction as usize;
        if let Some((_, recurs)) = self.enclosing.iter_mut().find(|(it, _)| *it == variable) {
            *recurs = true;
            return Ok(View::Again(variable));
        }
        self.nodes += 1;
        if self.nodes > MOST_NODES {
            return Err("has a type that is too large".to_owned());
        }
        self.enclosing.push((variable, false));
        let view = deep(|| self.unrolled(ty, direction));
        Ok(match self.enclosing.pop() {
            Some((_, true)) => View::Recursive(variable, Box::new(view?)),
            _ => view?,
        })
    }

    fn unrolled(&mut self, ty: TypeId, direction: Direction) -> Result<View, String> {
        let sequence = |kind, item| View::Sequence(kind, Box::new(item));
        let Type { text, kind } = &self.types[ty];
        Ok(match kind {
            Kind::Unit => View::Unit,
            Kind::Bool => View::Bool,
            Kind::Int => View::Int,
            Kind::Char => View::Char,
            Kind::Int32 => View::Boxed(Boxed::Int32),
            Kind::Int64 => View::Boxed(Boxed::Int64),
            Kind::Nativeint => View::Boxed(Boxed::Nativeint),
            Kind::String => sequence(Sequence::String, View::Char),
            Kind::Bytes => sequence(Sequence::Bytes, View::Char),
            Kind::List(item) => sequence(Sequence::List, self.view(*item, direction)?),
            Kind::Array(item) => sequence(Sequence::Array, self.view(*item, direction)?),
            Kind::Option(item) => View::Sum(vec![
                Case::of("None", Form::Constant(0), Vec::new()),
                Case::of("Some", Form::Block(0), vec![self.view(*item, direction)?]),
            ]),
            Kind::Tuple(parts) => View::Product(Product {
                fields: self.views(parts.iter().copied(), direction)?,
                ..Product::default()
            }),
            Kind::Arrow(..) => match (self.item_of_seq(ty), direction) {
                (Some(item), Direction::FromClient) => {
                    sequence(Sequence::Seq, self.view(item, direction)?)
                }
                _ => View::Function(Box::new(self.call(ty, direction)?)),
            },
            Kind::Abstract => View::Handle(ty),
            Kind::Record(_) | Kind::Variant(_) if self.is_stateful(ty) => View::Handle(ty),
            Kind::Record(data) => {
                let mut record = self.product(data, &data.constructors[0].fields, direction)?;
                record.labels[0] = qualified(&data.home, &record.labels[0]);
                View::Product(record)
            }
            Kind::Variant(data) if !data.constructors.is_empty() => {
                let cases = data.numbered().map(|(number, constructor)| {
                    Ok(Case {
                        name: qualified(&data.home, &constructor.name),
                        form: match constructor.fields.is_empty() {
                            true => Form::Constant(number),
                            false => Form::Block(number as u8),
                        },
                        payload: self.product(data, &constructor.fields, direction)?,
                    })
                });
                View::Sum(cases.collect::<Result<_, String>>()?)
            }
            Kind::Tags(tags) if !tags.is_empty() => {
                let cases = tags.iter().map(|(name, hash, argument)| {
                    let form = argument.map_or(Form::Constant(*hash), |_| Form::Tagged(*hash));
                    Ok(Case::of(
                        &format!("`{name}"),
                        form,
                        self.views(*argument, direction)?,
                    ))
                });
                View::Sum(cases.collect::<Result<_, String>>()?)
            }
            Kind::Exn if direction == Direction::ToClient => {
                let all = (0..self.exceptions.len()).map(Thrown::Known);
                View::Sum(self.exception_cases(&all.chain([Thrown::Other]).collect()))
            }
            Kind::Keys(functions) if direction == Direction::FromClient => {
                View::Keys(functions.clone())
            }
            Kind::Exn
            | Kind::Float
            | Kind::Keys(_)
            | Kind::Variant(_)
            | Kind::Tags(_)
            | Kind::Unsupported => {
                return Err(match direction {
                    Direction::ToClient => format!("gives a value of type {}", plain(text)),
                    Direction::FromClient => format!("takes a value of type {}", plain(text)),
                });
            }
        })
    }

    fn views(
        &mut self,
        types: impl IntoIterator<Item = TypeId>,
        direction: Direction,
    ) -> Result<Vec<View>, String> {
        types
            .into_iter()
            .map(|ty| self.view(ty, direction))
            .collect()
    }

    fn product(
        &mut self,
        data: &Data,
        fields: &[Field],
        direction: Direction,
    ) -> Result<Product, String> {
        Ok(Product {
            fields: self.views(fields.iter().map(|field| field.ty), direction)?,
            labels: fields
                .iter()
                .filter_map(|field| field.label.clone())
                .collect(),
            is_unboxed: data.is_unboxed,
        })
    }

    /// Whether a declared type holds the module's own state, even though the signature shows it.
    /// A client that built one from parts would only show that the type should be abstract.
    fn is_stateful(&self, ty: TypeId) -> bool {
        let (mut pending, mut seen) = (vec![ty], HashSet::new());
        let is_of_stdlib =
            matches!(&self.types[ty].kind, Kind::Variant(data) if data.home.starts_with("Stdlib"));
        while let Some(part) = pending.pop() {
            let Type { text, kind } = &self.types[part];
            let holds_state = match kind {
                _ if is_of_stdlib || !seen.insert(part) => continue,
                Kind::Record(data) | Kind::Variant(data) => {
                    let mut fields = data.constructors.iter().flat_map(|each| &each.fields);
                    (data.is_sealed && part == ty) || fields.any(|field| field.is_mutable)
                }
                Kind::Array(_) | Kind::Bytes => true,
                Kind::Abstract => text
                    .rsplit(' ')
                    .next()
                    .is_some_and(|head| head.starts_with("Stdlib")),
                _ => false,
            };
            if holds_state {
                return true;
            }
            pending.extend(kind.parts());
        }
        false
    }

    fn item_of_seq(&self, ty: TypeId) -> Option<TypeId> {
        let Kind::Arrow(_, from, node) = self.types[ty].kind else {
            return None;
        };
        match (&self.types[from].kind, &self.types[node].kind) {
            (Kind::Unit, Kind::Variant(data)) if plain(&data.home) == "Seq" => {
                Some(data.constructors.last()?.fields.first()?.ty)
            }
            _ => None,
        }
    }

    /// One call takes arguments up to the first at which the module may do something.
    fn call(&mut self, mut ty: TypeId, direction: Direction) -> Result<Call, String> {
        let mut parameters = Vec::new();
        let mut key = (self.operation, ty);
        while let Kind::Arrow(label, from, into) = &self.types[ty].kind {
            let view = match (self.view(*from, direction.opposite()), label, direction) {
                (Err(_), Label::Optional(_), Direction::ToClient) => None,
                (view, ..) => Some(view?),
            };
            parameters.push((label.clone(), view));
            (key.1, ty) = (ty, *into);
            let acts = self.facts.is_none_or(|facts| facts.acting.contains(&key));
            if (acts && direction == Direction::ToClient) || self.item_of_seq(ty).is_some() {
                break;
            }
        }
        let result = self.view(ty, direction)?;
        let thrown = match direction {
            Direction::ToClient => self.facts.and_then(|facts| facts.thrown.get(&key)).cloned(),
            Direction::FromClient if self.has_pure_callbacks => {
                let mut has_handle = false;
                result.visit(direction, &mut |part, _| {
                    has_handle |= matches!(part, View::Handle(_))
                });
                if has_handle {
                    return Err("takes a callback that returns an abstract value".to_owned());
                }
                None
            }
            Direction::FromClient => Some(BTreeSet::from([Thrown::Known(CLIENT_FAILURE)])),
        };
        let result = match thrown {
            Some(thrown) => {
                let mut cases = self.exception_cases(&thrown);
                cases.insert(0, Case::of("", Form::Returned, vec![result]));
                View::Sum(cases)
            }
            None => result,
        };
        Ok(Call {
            parameters,
            result,
            key,
        })
    }

    /// A client sees the arguments of an exception only if the signature declares them as data.
    fn exception_cases(&mut self, thrown: &BTreeSet<Thrown>) -> Vec<Case> {
        let case = |thrown: &Thrown| {
            let Thrown::Known(index) = *thrown else {
                return Case::of("_", Form::Exception(*thrown), Vec::new());
            };
            let exception = &self.exceptions[index];
            let is_data = exception
                .arguments
                .iter()
                .all(|&ty| is_data(self.types, ty));
            let shown = exception.arguments.iter().copied().filter(|_| is_data);
            let fields = self.views(shown, Direction::ToClient).unwrap_or_default();
            Case::of(&exception.name, Form::Exception(*thrown), fields)
        };
        thrown.iter().map(case).collect()
    }
}

fn is_data(types: &[Type], ty: TypeId) -> bool {
    let (mut pending, mut seen) = (vec![ty], HashSet::new());
    while let Some(part) = pending.pop() {
        match &types[part].kind {
            Kind::Arrow(..) | Kind::Exn => return false,
            kind => pending.extend(kind.parts().into_iter().filter(|&it| seen.insert(it))),
        }
    }
    true
}

/// A path or a type as a user writes it, who has the Stdlib open.
pub(in crate::ocaml) fn plain(text: &str) -> String {
    text.replace("Stdlib__", "").replace("Stdlib.", "")
}

pub(in crate::ocaml) fn qualified(home: &str, name: &str) -> String {
    match home {
        "" => name.to_owned(),
        _ => plain(&format!("{home}.{name}")),
    }
}

impl Case {
    fn of(name: &str, form: Form, fields: Vec<View>) -> Case {
        Case {
            name: name.to_owned(),
            form,
            payload: Product {
                fields,
                ..Product::default()
            },
        }
    }
}

impl Call {
    /// The views of the arguments that the client deals with.
    pub fn given(&self) -> impl Iterator<Item = &View> {
        self.parameters.iter().filter_map(|(_, view)| view.as_ref())
    }
}

impl View {
    /// Goes through it and its parts, each with the way that it crosses.
    pub fn visit(&self, direction: Direction, visitor: &mut impl FnMut(&View, Direction)) {
        visitor(self, direction);
        let parts: Vec<&View> = match self {
            View::Sequence(_, inner) | View::Recursive(_, inner) => vec![inner],
            View::Product(product) => product.fields.iter().collect(),
            View::Sum(cases) => cases.iter().flat_map(|case| &case.payload.fields).collect(),
            View::Function(call) => {
                call.given()
                    .for_each(|view| view.visit(direction.opposite(), visitor));
                vec![&call.result]
            }
            _ => Vec::new(),
        };
        deep(|| {
            parts
                .into_iter()
                .for_each(|part| part.visit(direction, visitor))
        });
    }

    /// `handle` names an abstract type.
    pub(super) fn to_type(&self, handle: &impl Fn(TypeId) -> String) -> TypeExpr {
        let inner = |view: &View| deep(|| view.to_type(handle));
        let product = |product: &Product| {
            let pair = |first, second| TypeKind::Product(first, second).into();
            (product.fields.iter().map(inner).reduce(pair)).unwrap_or(named_type("unit", []))
        };
        match self {
            View::Unit | View::Keys(_) => named_type("unit", []),
            View::Bool => named_type("bool", []),
            View::Int | View::Char | View::Boxed(_) => named_type("int", []),
            View::Handle(ty) => named_type(handle(*ty), []),
            View::Sequence(_, item) => named_type("list", [inner(item)]),
            View::Product(fields) => product(fields),
            View::Sum(cases) => {
                let cases = cases.iter().rev().map(|case| product(&case.payload));
                let sum = cases.reduce(|rest, case| TypeKind::Sum(case, rest).into());
                sum.expect("a sum has a case")
            }
            View::Function(call) => {
                let mut parameters = Vec::from_iter(call.given().map(inner));
                parameters.extend(parameters.is_empty().then(|| named_type("unit", [])));
                let arrow = |result, parameter| TypeKind::Arrow(parameter, result).into();
                parameters.into_iter().rfold(inner(&call.result), arrow)
            }
            View::Recursive(variable, body) => {
                TypeKind::Mu(format!("r{variable}").into(), inner(body)).into()
            }
            View::Again(variable) => named_type(format!("r{variable}"), []),
        }
    }
}
