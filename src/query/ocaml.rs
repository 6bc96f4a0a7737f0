//! What a claim keeps of the OCaml modules that its terms were translated from.

use ficus_generators::Direction;
use ficus_machine::Datum;
use ficus_readers::ocaml::{self, Interface, Options, Spelling, Value};
use ficus_syntax::{Diagnostic, deep};

pub(crate) struct Ocaml {
    /// The left one, and then the right unless the claim is of linearizability.
    pub modules: Vec<OcamlModule>,
    /// The signature that the user named, and the folders of `-I`.
    pub signature: Option<String>,
    pub includes: Vec<String>,
    /// The usage contract, in the user's words.
    pub options: Options,
    pub interface: Interface,
    pub spelling: Spelling,
}

#[derive(Clone)]
pub(crate) struct OcamlModule {
    pub file: String,
    /// None if the name of the file gives none.
    pub name: Option<String>,
    /// The part of it that is tested, such as `Make(Int)`.
    pub expression: Option<String>,
}

impl Ocaml {
    /// That of the implementation, then that of the specification.
    pub fn ordered(&self, direction: Direction) -> (&OcamlModule, &OcamlModule) {
        direction.order(&self.modules[0], &self.modules[self.modules.len() - 1])
    }

    /// What OCaml calls the operation that FicusLang calls this.
    pub fn path_of(&self, name: &str) -> String {
        self.interface
            .path_of(name)
            .unwrap_or_else(|| name.to_owned())
    }
}

impl OcamlModule {
    /// The module expression that names it from outside its file.
    pub fn outside(&self) -> Option<String> {
        const STANDARD: [&str; 6] = ["Int", "String", "Char", "Bool", "Int32", "Int64"];
        let name = self.name.as_ref()?;
        let Some(expression) = &self.expression else {
            return Some(name.clone());
        };
        // An argument of a functor may be a module of the file.
        let mut parts = expression.split(['(', ')']).map(str::trim);
        let is_path = |it: &str| {
            !it.is_empty()
                && it
                    .chars()
                    .all(|it| it.is_alphanumeric() || "._'".contains(it))
        };
        let is_simple = parts.next().is_some_and(is_path)
            && parts.all(|it| it.is_empty() || STANDARD.contains(&it));
        Some(match is_simple {
            true => format!("{name}.{expression}"),
            false => format!("struct open {name} include {expression} end"),
        })
    }
}

/// The name of what is not modelled, if that is what this argument of `fault` says.
pub(crate) fn refused_name(fault: &Datum) -> Option<String> {
    match fault {
        Datum::Pair(kind, name) => match (&**kind, &**name) {
            (Datum::Tag(kind), Datum::Tag(name)) if &**kind == ocaml::NOT_MODELLED => {
                Some(ocaml::refused_name(name))
            }
            _ => None,
        },
        _ => None,
    }
}

/// The error for a run that reaches `fault` with this, if translated code raised it.
pub(crate) fn refusal(fault: &Datum) -> Option<Diagnostic> {
    let name = refused_name(fault)?;
    ficus_readers::heaplang::explain_refusal(&name).or_else(|| Some(ocaml::explain_refusal(&name)))
}

/// A value of a translated program, as OCaml has it. `cell` gives the text for a mutable field.
pub(crate) fn ocaml_value(datum: &Datum, cell: &impl Fn(&Datum) -> String) -> Value {
    match datum {
        Datum::Int(number) => Value::Int(number.clone()),
        Datum::Pair(header, fields)
            if let Datum::Pair(_, tag) = &**header
                && let Datum::Int(tag) = &**tag
                && let Ok(tag) = u8::try_from(tag) =>
        {
            let (mut values, mut rest) = (Vec::new(), &**fields);
            while let Datum::Pair(field, later) = rest {
                values.push(deep(|| ocaml_value(field, cell)));
                rest = later;
            }
            values.extend((*rest == Datum::Elided).then(|| Value::Opaque(rest.to_string())));
            Value::Block(tag, values)
        }
        Datum::Location(_) => Value::Opaque(cell(datum)),
        Datum::Tag(name) if &**name == "cycle" => Value::Opaque("<cycle>".to_owned()),
        Datum::Tag(_) | Datum::Function | Datum::Continuation => Value::Function,
        _ => Value::Opaque(Datum::Elided.to_string()),
    }
}
