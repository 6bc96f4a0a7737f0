//! A compilation unit as `front.ml` writes it: the compiler's Lambda code, with fewer forms.

use std::rc::Rc;

use ficus_syntax::{Diagnostic, FileId, Sources, Span};
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::signature::{Constructor, Item, Type, TypeId};

/// The deepest nesting of brackets in a unit's JSON.
const MOST_NESTING: usize = 30_000;

pub(super) type Variable = u32;
/// An index into the unit's places.
pub(super) type Place = Option<u32>;
pub(super) type Code = Rc<Lambda>;

/// One compiled `.ml` file.
#[derive(Deserialize)]
pub struct Unit {
    pub(super) code: Code,
    pub(super) variables: Vec<String>,
    /// A file, and the line and the byte column of each end.
    places: Vec<(String, usize, usize, usize, usize)>,
    /// One for each place, once the files are found.
    #[serde(skip)]
    spans: Vec<Span>,
    pub(super) types: Vec<Type>,
    /// Each lazy type, with that of what it gives.
    pub(super) lazies: Vec<(TypeId, TypeId)>,
    #[serde(default)]
    pub(super) accesses: Vec<(Place, TypeId)>,
    #[serde(default)]
    pub(super) records: Vec<(Place, Vec<String>)>,
    #[serde(default)]
    pub(super) exceptions: Vec<Constructor>,
    /// What the module under test offers. Only a root has any.
    #[serde(default)]
    pub(super) items: Vec<Item>,
    /// The same, as the text of a `.mli` file.
    #[serde(default)]
    pub signature: String,
}

/// Operands are evaluated from right to left.
#[derive(Deserialize)]
pub(super) enum Lambda {
    Variable(Variable),
    Int(i64),
    /// A block of this tag that is allocated once. So are strings, floats and boxed integers.
    Constant(u8, Vec<Code>),
    Global(String),
    /// An exception that the compiler defines.
    Predefined(String),
    Function(Rc<Function>),
    Apply(Code, Vec<Code>, Place),
    Let(Vec<Binding>, Code),
    Make(Make),
    Primitive(String, Vec<Code>, Place),
    If(Code, Code, Code),
    /// The arms for integers, those for the tags of blocks, and the default.
    Switch(Code, Vec<(i64, Code)>, Vec<(i64, Code)>, Option<Code>),
    Catch(Code, u32, Vec<Variable>, Code),
    Exit(u32, Vec<Code>),
    Try(Code, Variable, Code),
    /// The start of a branch or of a statement.
    At(Place, Code),
}

#[derive(Deserialize)]
pub(super) struct Function {
    pub parameters: Vec<Variable>,
    pub body: Code,
    pub is_functor: bool,
}

#[derive(Deserialize)]
pub(super) enum Binding {
    One(Variable, Code),
    Recursive(Group),
}

pub(super) type Group = Rc<Vec<(Variable, Rc<Function>)>>;

#[derive(Deserialize)]
pub(super) struct Make {
    pub tag: u8,
    pub kind: BlockKind,
    pub fields: Vec<Code>,
    /// A field that is evaluated after the others.
    pub last: Option<usize>,
    pub at: Place,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
pub(super) enum BlockKind {
    Immutable,
    Mutable,
    Array,
}

impl Unit {
    /// Reads what `front.ml` wrote. The caller's stack must have room for a deep tree.
    pub fn parse(json: &[u8]) -> Result<Unit, Diagnostic> {
        let depths = json.iter().scan(0usize, |depth, byte| {
            match byte {
                b'[' | b'{' => *depth += 1,
                b']' | b'}' => *depth = depth.saturating_sub(1),
                _ => {}
            }
            Some(*depth)
        });
        if depths.max().unwrap_or(0) > MOST_NESTING {
            let message = format!("its code nests more than {MOST_NESTING} levels deep");
            return Err(Diagnostic::new(message));
        }
        // Names of files and of variables need not be UTF-8.
        let text = String::from_utf8_lossy(json);
        let mut reader = serde_json::Deserializer::from_str(&text);
        reader.disable_recursion_limit();
        Unit::deserialize(&mut reader).map_err(|error| Diagnostic::new(error.to_string()))
    }

    /// Code that the translation writes itself.
    pub(super) fn generated(code: Code) -> Unit {
        Unit {
            code,
            variables: Vec::new(),
            places: Vec::new(),
            spans: Vec::new(),
            types: Vec::new(),
            lazies: Vec::new(),
            accesses: Vec::new(),
            records: Vec::new(),
            exceptions: Vec::new(),
            items: Vec::new(),
            signature: String::new(),
        }
    }

    /// Turns its places into spans. `open` adds the file of a name to the sources, if it can.
    pub fn locate(
        &mut self,
        sources: &mut Sources,
        mut open: impl FnMut(&str, &mut Sources) -> Option<FileId>,
    ) {
        let mut files = FxHashMap::default();
        for (name, first_line, first_column, last_line, last_column) in &self.places {
            let file = files.entry(name).or_insert_with(|| {
                let file = open(name, sources)?;
                let breaks = sources.text(file).match_indices('\n').map(|(at, _)| at + 1);
                Some((file, Vec::from_iter(std::iter::once(0).chain(breaks))))
            });
            let span = file.as_ref().and_then(|(file, starts)| {
                let offset = |line: usize, column| Some(starts.get(line.checked_sub(1)?)? + column);
                let bytes = offset(*first_line, first_column)?..offset(*last_line, last_column)?;
                let span = Span::new(*file, bytes);
                sources.snippet(span).map(|_| span)
            });
            self.spans.push(span.unwrap_or(Span::NONE));
        }
    }

    pub(super) fn span(&self, place: Place) -> Option<Span> {
        let span = self.spans.get(place? as usize);
        span.copied().filter(|span| *span != Span::NONE)
    }
}

impl Lambda {
    /// Whether it has at most so many nodes.
    pub fn is_within(&self, size: usize) -> bool {
        let (mut pending, mut count) = (vec![self], 0);
        while let Some(node) = pending.pop() {
            count += 1;
            if count > size {
                return false;
            }
            pending.extend(node.children().into_iter().map(|child| &**child));
        }
        true
    }

    fn children(&self) -> Vec<&Code> {
        use Lambda::*;
        match self {
            Variable(_) | Int(_) | Constant(..) | Global(_) | Predefined(_) => Vec::new(),
            Function(function) => vec![&function.body],
            Apply(function, arguments, _) => arguments.iter().chain([function]).collect(),
            Let(bindings, body) => {
                let bound = bindings.iter().flat_map(|binding| match binding {
                    Binding::One(_, value) => vec![value],
                    Binding::Recursive(group) => group.iter().map(|(_, f)| &f.body).collect(),
                });
                bound.chain([body]).collect()
            }
            Make(make) => make.fields.iter().collect(),
            Primitive(_, operands, _) | Exit(_, operands) => operands.iter().collect(),
            If(test, yes, no) => vec![test, yes, no],
            Switch(value, integers, blocks, default) => {
                let arms = integers.iter().chain(blocks).map(|(_, arm)| arm);
                arms.chain(default).chain([value]).collect()
            }
            Catch(body, _, _, handler) | Try(body, _, handler) => vec![body, handler],
            At(_, inner) => vec![inner],
        }
    }
}
