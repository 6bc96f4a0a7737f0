//! Writing types out.

use std::fmt;

use ficus_syntax::{Name, TypeExpr, TypeKind, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::types::{Binder, Shape, Type, VariableKind};

/// The names of the built-in types.
pub const BUILT_IN_NAMES: [&str; 6] = ["unit", "bool", "int", "ref", "option", "list"];

impl Type {
    /// The type as source, with no alias in it.
    pub fn to_type_expr(&self) -> TypeExpr {
        Printer::default().type_expr(self)
    }
}

/// Source text on one line.
impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Printer::default().line(self))
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// Writes the types of one message, so that an unknown has one name in all of them.
#[derive(Default)]
pub(crate) struct Printer {
    /// Whether to use the user's aliases, and cut what is too long to read.
    for_message: bool,
    nodes_written: usize,
    taken: FxHashSet<Name>,
    placeholders: FxHashMap<(bool, u32), Name>,
}

impl Printer {
    const MAX_MESSAGE_NODES: usize = 120;

    pub(crate) fn for_message() -> Printer {
        Printer {
            for_message: true,
            ..Printer::default()
        }
    }

    pub(crate) fn line(&mut self, ty: &Type) -> String {
        self.type_expr(ty).to_string()
    }

    fn type_expr(&mut self, ty: &Type) -> TypeExpr {
        ty.visit_variables(&mut |variable| {
            if let VariableKind::Rigid(name, _) = variable {
                self.taken.insert(name.clone());
            }
        });
        self.nodes_written = 0;
        self.write(ty)
    }

    fn write(&mut self, ty: &Type) -> TypeExpr {
        deep(|| self.kind(ty)).into()
    }

    fn kind(&mut self, ty: &Type) -> TypeKind {
        self.nodes_written += 1;
        if self.for_message {
            if self.nodes_written > Self::MAX_MESSAGE_NODES {
                return self.named("…", []);
            }
            if let Some(label) = ty.label() {
                return self.named(&label.name, &label.arguments);
            }
        }
        if let Some(element) = ty.list_element() {
            return self.named("list", [element]);
        }
        match ty.shape() {
            Shape::Unit => self.named("unit", []),
            Shape::Bool => self.named("bool", []),
            Shape::Int => self.named("int", []),
            Shape::Ref(content) => self.named("ref", [content]),
            Shape::Sum(none, some) if *none.shape() == Shape::Unit => self.named("option", [some]),
            Shape::Sum(left, right) => TypeKind::Sum(self.write(left), self.write(right)),
            Shape::Product(left, right) => TypeKind::Product(self.write(left), self.write(right)),
            Shape::Arrow(left, right) => TypeKind::Arrow(self.write(left), self.write(right)),
            Shape::Forall(binder) => self.binder(binder, TypeKind::Forall),
            Shape::Exists(binder) => self.binder(binder, TypeKind::Exists),
            Shape::Mu(binder) => self.binder(binder, TypeKind::Mu),
            Shape::Variable(variable) => TypeKind::Named(self.name_of(&variable.0), Vec::new()),
        }
    }

    fn named<'a>(&mut self, name: &str, arguments: impl IntoIterator<Item = &'a Type>) -> TypeKind {
        let arguments = arguments.into_iter().map(|argument| self.write(argument));
        TypeKind::Named(name.into(), arguments.collect())
    }

    fn binder(&mut self, binder: &Binder, form: fn(Name, TypeExpr) -> TypeKind) -> TypeKind {
        let mut name = binder.name.clone();
        let mut suffix = self.taken.len();
        while BUILT_IN_NAMES.contains(&&*name) || !self.taken.insert(name.clone()) {
            name = format!("{}{suffix}", binder.name).into();
            suffix += 1;
        }
        let body = self.write(&binder.open(&Type::variable(name.clone())));
        self.taken.remove(&name);
        form(name, body)
    }

    fn name_of(&mut self, variable: &VariableKind) -> Name {
        let key = match variable {
            VariableKind::Rigid(name, _) => return name.clone(),
            VariableKind::Bound(_) => return "_".into(),
            VariableKind::Parameter(index) => (false, *index),
            VariableKind::Unknown(index) => (true, *index),
        };
        let count = self.placeholders.len();
        let name = self.placeholders.entry(key).or_insert_with(|| {
            let letter = char::from(b'a' + (count % 26) as u8);
            match count / 26 {
                0 => format!("'{letter}").into(),
                round => format!("'{letter}{round}").into(),
            }
        });
        name.clone()
    }
}
