//! Values as OCaml's toplevel spells them, on one line.

use ficus_syntax::{Span, deep};
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::Compiled;
use super::boundary::view::{plain, qualified};
use super::signature::{Constructor, Data, Field, Kind, Type, TypeId, tag};

const LAZY_TAG: u8 = 246;
const FORWARD_TAG: u8 = 250;

/// A value of a translated program.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// An integer, or whatever OCaml represents as one.
    Int(BigInt),
    /// A block, with its tag.
    Block(u8, Vec<Value>),
    /// A function.
    Function,
    /// A part that is shown by this text, such as a mutable field.
    Opaque(String),
}

/// The types that the values of some programs are spelled by.
#[derive(Default)]
pub struct Spelling {
    /// For each unit, its name, its types and its exceptions.
    units: Vec<(String, Vec<Type>, Vec<Constructor>)>,
    accesses: FxHashMap<Span, Typed>,
    /// What each lazy type of each unit gives.
    forced: FxHashMap<(usize, TypeId), TypeId>,
}

/// A type of one unit.
#[derive(Clone, Copy)]
pub struct Typed {
    pub(super) unit: usize,
    pub(super) ty: TypeId,
    /// Whether the value is seen from inside the module, where no type hides an integer.
    pub(super) is_inside: bool,
}

/// Text, and whether it needs brackets as an argument.
struct Spelled(String, bool);

impl Spelled {
    fn atom(text: impl Into<String>) -> Spelled {
        Spelled(text.into(), false)
    }

    fn applied(head: &str, argument: Spelled) -> Spelled {
        match argument {
            Spelled(text, true) => Spelled(format!("{head} ({text})"), true),
            Spelled(text, false) => Spelled(format!("{head} {text}"), true),
        }
    }

    fn joined(
        open: &str,
        parts: impl Iterator<Item = Spelled>,
        separator: &str,
        close: &str,
    ) -> Spelled {
        Spelled::atom(format!(
            "{open}{}{close}",
            parts.map(|it| it.0).join(separator)
        ))
    }
}

impl Spelling {
    pub(super) fn of(programs: &[Compiled]) -> Spelling {
        let mut spelling = Spelling::default();
        for (name, unit) in programs.iter().flat_map(|program| &program.units) {
            let index = spelling.units.len();
            let inside = |ty| Typed {
                unit: index,
                ty,
                is_inside: true,
            };
            let accesses = unit
                .accesses
                .iter()
                .filter_map(|&(place, ty)| Some((unit.span(place)?, inside(ty))));
            spelling.accesses.extend(accesses);
            let lazies = unit.lazies.iter();
            (spelling.forced).extend(lazies.map(|&(ty, forced)| ((index, ty), forced)));
            (spelling.units).push((name.clone(), unit.types.clone(), unit.exceptions.clone()));
        }
        spelling
    }

    /// The type of the content of the cell that the code at this place may access.
    pub fn content_at(&self, span: Span) -> Option<Typed> {
        self.accesses.get(&span).copied()
    }

    /// With no type, or one that does not fit, a value is spelled as far as its layout shows.
    pub fn show(&self, value: &Value, ty: Option<Typed>) -> String {
        ty.map_or_else(|| self.untyped(value), |ty| self.typed(value, ty))
            .0
    }

    /// An exception.
    pub fn show_exception(&self, value: &Value) -> String {
        self.exception(value)
            .unwrap_or_else(|| self.untyped(value))
            .0
    }

    fn typed(&self, value: &Value, ty: Typed) -> Spelled {
        deep(|| self.fitted(value, ty)).unwrap_or_else(|| self.untyped(value))
    }

    fn fitted(&self, value: &Value, typed: Typed) -> Option<Spelled> {
        let Typed {
            unit,
            ty,
            is_inside,
        } = typed;
        let part = |value, ty| self.typed(value, Typed { ty, ..typed });
        let Type { text, kind } = &self.units[unit].1[ty];
        let (number, tag, fields) = match value {
            Value::Int(number) => (number.to_i64(), None, &[][..]),
            Value::Block(tag, fields) => (None, Some(*tag), &fields[..]),
            Value::Function | Value::Opaque(_) => return None,
        };
        Some(match (kind, fields) {
            (Kind::Unit, _) if number? == 0 => Spelled::atom("()"),
            (Kind::Bool, _) => Spelled::atom((number? != 0).to_string()),
            (Kind::Char, _) => {
                Spelled::atom(format!("'{}'", escape(u8::try_from(number?).ok()?, b'\'')))
            }
            (Kind::Bytes, _) => Spelled::applied("Bytes.of_string", Spelled::atom(string(fields)?)),
            (Kind::Exn, _) => self.exception(value)?,
            (Kind::Option(_), []) if number? == 0 => Spelled::atom("None"),
            (Kind::Option(ty), [content]) => Spelled::applied("Some", part(content, *ty)),
            (Kind::List(ty), _) => {
                let (mut items, mut rest) = (Vec::new(), value);
                while let Value::Block(0, cell) = rest {
                    items.push(part(cell.first()?, *ty));
                    rest = cell.get(1)?;
                }
                items.extend((!matches!(rest, Value::Int(_))).then(|| self.untyped(rest)));
                Spelled::joined("[", items.into_iter(), "; ", "]")
            }
            (Kind::Array(ty), _) if tag.is_some() => {
                Spelled::joined("[|", fields.iter().map(|item| part(item, *ty)), "; ", "|]")
            }
            (Kind::Tuple(types), _) if types.len() == fields.len() => Spelled::joined(
                "(",
                fields.iter().zip(types).map(|(it, ty)| part(it, *ty)),
                ", ",
                ")",
            ),
            (Kind::Tags(tags), []) => {
                let (name, ..) = tags.iter().find(|(_, hash, _)| Some(*hash) == number)?;
                Spelled::atom(format!("`{name}"))
            }
            (Kind::Tags(tags), [Value::Int(wanted), argument]) => {
                let (name, _, ty) = tags
                    .iter()
                    .find(|(_, hash, _)| BigInt::from(*hash) == *wanted)?;
                Spelled::applied(&format!("`{name}"), part(argument, (*ty)?))
            }
            (Kind::Record(data), _) => {
                let fields = if data.is_unboxed {
                    std::slice::from_ref(value)
                } else {
                    fields
                };
                self.fields(fields, &data.constructors[0].fields, typed, &data.home)?
            }
            (Kind::Variant(data), _) => self.variant(value, data, typed)?,
            (Kind::Abstract, _) if let Some(&ty) = self.forced.get(&(unit, ty)) => {
                match (tag, fields) {
                    (Some(LAZY_TAG), [Value::Block(0, forced)]) => {
                        Spelled::applied("lazy", part(forced.first()?, ty))
                    }
                    (Some(LAZY_TAG), _) => Spelled::atom("<lazy>"),
                    (Some(FORWARD_TAG), [forced]) => Spelled::applied("lazy", part(forced, ty)),
                    _ => Spelled::applied("lazy", part(value, ty)),
                }
            }
            (Kind::Abstract, [Value::Opaque(cell)]) => Spelled::atom(cell),
            // Most often a functor's argument, or a type variable that a GADT has hidden.
            (Kind::Abstract, []) if is_inside && tag.is_none() && !text.contains(' ') => {
                return None;
            }
            (Kind::Abstract, _) => Spelled::atom("<abstr>"),
            _ => return None,
        })
    }

    fn variant(&self, value: &Value, data: &Data, typed: Typed) -> Option<Spelled> {
        let (wanted, fields) = match value {
            _ if data.is_unboxed => (0, std::slice::from_ref(value)),
            Value::Int(number) => (number.to_i64()?, &[][..]),
            Value::Block(tag, fields) => (i64::from(*tag), &fields[..]),
            Value::Function | Value::Opaque(_) => return None,
        };
        let fits = |(number, it): &(i64, &Constructor)| {
            *number == wanted && it.fields.len() == fields.len()
        };
        let (_, constructor) = data.numbered().find(fits)?;
        let name = outside(&qualified(&data.home, &constructor.name));
        Some(match fields {
            [] => Spelled::atom(name),
            _ => Spelled::applied(&name, self.fields(fields, &constructor.fields, typed, "")?),
        })
    }

    /// A record, or the arguments of a constructor.
    fn fields(
        &self,
        values: &[Value],
        fields: &[Field],
        whole: Typed,
        home: &str,
    ) -> Option<Spelled> {
        let typed = values.iter().zip(fields);
        let mut parts = typed.map(|(value, field)| {
            self.typed(
                value,
                Typed {
                    ty: field.ty,
                    ..whole
                },
            )
        });
        Some(match fields {
            _ if values.len() != fields.len() => return None,
            [Field { label: None, .. }] => parts.next()?,
            [Field { label: None, .. }, ..] => Spelled::joined("(", parts, ", ", ")"),
            _ => {
                let labels = fields.iter().filter_map(|field| field.label.as_deref());
                let entries = labels
                    .zip(parts)
                    .enumerate()
                    .map(|(position, (label, part))| {
                        let label = qualified(if position == 0 { home } else { "" }, label);
                        Spelled::atom(format!("{} = {}", outside(&label), part.0))
                    });
                Spelled::joined("{", entries, "; ", "}")
            }
        })
    }

    fn exception(&self, value: &Value) -> Option<Spelled> {
        let (constructor, arguments) = match value {
            Value::Block(0, fields) => fields.split_first()?,
            _ => (value, &[][..]),
        };
        let Value::Block(tag::EXTENSION, parts) = constructor else {
            return None;
        };
        let Value::Block(_, letters) = parts.first()? else {
            return None;
        };
        let full = string(letters)?.trim_matches('"').to_owned();
        let own = self
            .units
            .iter()
            .find_map(|(unit, ..)| full.strip_prefix(&format!("{unit}.")));
        let name = own.unwrap_or(&full);
        let declared = self
            .units
            .iter()
            .enumerate()
            .find_map(|(unit, (_, _, all))| {
                let declared = all
                    .iter()
                    .find(|it| name.rsplit('.').next() == Some(&it.name))?;
                let whole = Typed {
                    unit,
                    ty: 0,
                    is_inside: false,
                };
                self.fields(arguments, &declared.fields, whole, "")
            });
        Some(match arguments {
            [] => Spelled::atom(name),
            [only] => Spelled::applied(name, declared.unwrap_or_else(|| self.untyped(only))),
            _ => Spelled::applied(name, declared.unwrap_or_else(|| self.tuple(arguments))),
        })
    }

    fn tuple(&self, fields: &[Value]) -> Spelled {
        Spelled::joined(
            "(",
            fields.iter().map(|it| deep(|| self.untyped(it))),
            ", ",
            ")",
        )
    }

    fn untyped(&self, value: &Value) -> Spelled {
        let signed =
            |number: &BigInt, suffix| Spelled(format!("{number}{suffix}"), *number < BigInt::ZERO);
        match value {
            Value::Int(number) => signed(number, ""),
            Value::Function | Value::Block(tag::CLOSURE, _) => Spelled::atom("<fun>"),
            Value::Opaque(text) => Spelled::atom(text),
            Value::Block(tag::FLOAT, _) => Spelled::atom(FLOAT),
            Value::Block(tag::STRING, letters) => {
                Spelled::atom(string(letters).unwrap_or("<string>".to_owned()))
            }
            Value::Block(tag::BOXED_INTEGER, fields)
                if let [Value::Int(kind), Value::Int(number)] = &fields[..] =>
            {
                signed(
                    number,
                    ["l", "L", "n"]
                        .get(kind.to_usize().unwrap_or(0))
                        .unwrap_or(&""),
                )
            }
            Value::Block(_, fields) => self.exception(value).unwrap_or_else(|| self.tuple(fields)),
        }
    }
}

/// What stands for a float, whose value is not modelled. No string literal can hold it.
pub const FLOAT: &str = "<float\u{7f}>";

/// A path as it is spelled inside the module under test.
fn outside(path: &str) -> String {
    plain(path.strip_prefix("Impl.").unwrap_or(path))
}

fn string(letters: &[Value]) -> Option<String> {
    let bytes = letters.iter().map(|letter| match letter {
        Value::Int(code) => code.to_u8(),
        _ => None,
    });
    Some(quoted(&bytes.collect::<Option<Vec<_>>>()?))
}

/// A string literal.
pub(super) fn quoted(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for letter in chunk.valid().chars() {
            match u8::try_from(letter) {
                Ok(byte) if byte.is_ascii() => text += &escape(byte, b'"'),
                _ => text.push(letter),
            }
        }
        text.extend(chunk.invalid().iter().map(|&byte| escape(byte, b'"')));
    }
    format!("\"{text}\"")
}

/// One byte of a literal that is in these quotes.
pub(super) fn escape(byte: u8, quote: u8) -> String {
    match byte {
        b'\n' => "\\n".to_owned(),
        b'\t' => "\\t".to_owned(),
        b'\r' => "\\r".to_owned(),
        8 => "\\b".to_owned(),
        _ if byte == quote || byte == b'\\' => format!("\\{}", byte as char),
        b' '..=b'~' => (byte as char).to_string(),
        _ => format!("\\{byte:03}"),
    }
}
