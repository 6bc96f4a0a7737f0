//! OCaml's types as `front.ml` describes them, with `int` for every type variable.

use serde::Deserialize;

/// An index into a unit's types.
pub(super) type TypeId = usize;

#[derive(Clone, Deserialize)]
pub(super) struct Type {
    /// As OCaml spells it. The module under test is called `Impl`.
    pub text: String,
    pub kind: Kind,
}

#[derive(Clone, Deserialize)]
pub(super) enum Kind {
    Unit,
    Bool,
    Int,
    Char,
    String,
    Bytes,
    Float,
    Exn,
    Int32,
    Int64,
    Nativeint,
    List(TypeId),
    Option(TypeId),
    Array(TypeId),
    Tuple(Vec<TypeId>),
    Arrow(Label, TypeId, TypeId),
    /// A polymorphic variant: each tag with its hash and its argument.
    Tags(Vec<(String, i64, Option<TypeId>)>),
    /// It has one constructor, whose name means nothing.
    Record(Data),
    Variant(Data),
    /// A first-class module whose `t` is `int`, with these functions in order.
    Keys(Vec<KeyFunction>),
    Abstract,
    Unsupported,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
pub(super) enum KeyFunction {
    Equal,
    Compare,
    Hash,
}

#[derive(Clone, Deserialize, PartialEq)]
pub(super) enum Label {
    None,
    Named(String),
    Optional(String),
}

#[derive(Clone, Deserialize)]
pub(super) struct Data {
    /// The module that declares it, or nothing if that is the file itself.
    pub home: String,
    pub is_unboxed: bool,
    /// Whether it is private or a GADT, so that a client cannot build just any value.
    pub is_sealed: bool,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Deserialize)]
pub(super) struct Constructor {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Clone, Deserialize)]
pub(super) struct Field {
    #[serde(default)]
    pub label: Option<String>,
    pub ty: TypeId,
    pub is_mutable: bool,
}

/// A part of a signature, under its path from the module.
#[derive(Clone, Deserialize)]
pub(super) enum Item {
    Value(Vec<String>, TypeId),
    /// The types of its arguments, unless they are a record, and whether it has any.
    Exception(Vec<String>, Vec<TypeId>, bool),
    Functor(Vec<String>),
}

impl Item {
    pub fn path(&self) -> &[String] {
        let (Item::Value(path, _) | Item::Exception(path, ..) | Item::Functor(path)) = self;
        path
    }
}

impl Data {
    /// Each constructor with its number: constants and blocks are counted apart.
    pub fn numbered(&self) -> impl Iterator<Item = (i64, &Constructor)> {
        let mut counts = [0, 0];
        self.constructors.iter().map(move |constructor| {
            let count = &mut counts[usize::from(constructor.fields.is_empty())];
            *count += 1;
            (*count - 1, constructor)
        })
    }
}

impl Kind {
    /// The types of the values that one of its values holds.
    pub fn parts(&self) -> Vec<TypeId> {
        match self {
            Kind::List(part) | Kind::Option(part) | Kind::Array(part) => vec![*part],
            Kind::Tuple(parts) => parts.clone(),
            Kind::Tags(tags) => tags.iter().filter_map(|(_, _, part)| *part).collect(),
            Kind::Record(data) | Kind::Variant(data) => {
                let fields = data.constructors.iter().flat_map(|each| &each.fields);
                fields.map(|field| field.ty).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The tags of blocks that are not constructors.
pub(super) mod tag {
    pub const CONTINUATION: u8 = 245;
    pub const CLOSURE: u8 = 247;
    /// The constructor of an exception or of an effect.
    pub const EXTENSION: u8 = 248;
    /// A mutex, a condition or a domain, which `=` knows by its address.
    pub const HANDLE: u8 = 251;
    pub const STRING: u8 = 252;
    pub const FLOAT: u8 = 253;
    pub const BOXED_INTEGER: u8 = 255;
}
