//! Hobbit's types, inferred by unification.

use ficus_syntax::cursor::Parsed;
use ficus_syntax::limits::{self, MAX_NESTING};
use ficus_syntax::{Span, TypeExpr, TypeKind, build, deep};

/// How many nodes of a type a message shows.
const SHOWN_NODES: usize = 40;

/// A node of a [`Table`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Type(usize);

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    Unknown,
    Unit,
    Bool,
    Int,
    List(Type),
    Tuple(Vec<Type>),
    Arrow([Type; 2]),
}

impl Shape {
    fn parts(&self) -> &[Type] {
        match self {
            Shape::List(item) => std::slice::from_ref(item),
            Shape::Tuple(parts) => parts,
            Shape::Arrow(parts) => parts,
            _ => &[],
        }
    }
}

/// A union-find graph of types. Cycles are looked for once, at the end, which keeps it linear.
#[derive(Default)]
pub(super) struct Table {
    parents: Vec<Type>,
    nodes: Vec<(Shape, Span)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Never,
    Open,
    Finished,
}

impl Table {
    pub fn add(&mut self, shape: Shape, origin: Span) -> Type {
        let ty = Type(self.nodes.len());
        self.parents.push(ty);
        self.nodes.push((shape, origin));
        ty
    }

    fn root(&mut self, mut ty: Type) -> Type {
        while self.parents[ty.0] != ty {
            self.parents[ty.0] = self.parents[self.parents[ty.0].0];
            ty = self.parents[ty.0];
        }
        ty
    }

    pub fn unify(&mut self, expected: Type, found: Type, span: Span) -> Parsed<()> {
        let mut pending = vec![(expected, found)];
        let mut merged = Vec::new();
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.root(left), self.root(right));
            let (left_shape, right_shape) = (&self.nodes[left.0].0, &self.nodes[right.0].0);
            if left == right {
                continue;
            } else if *left_shape == Shape::Unknown {
                self.parents[left.0] = right;
            } else if *right_shape == Shape::Unknown {
                self.parents[right.0] = left;
            } else if std::mem::discriminant(left_shape) == std::mem::discriminant(right_shape)
                && left_shape.parts().len() == right_shape.parts().len()
            {
                pending.extend(
                    std::iter::zip(left_shape.parts(), right_shape.parts()).map(|(a, b)| (*a, *b)),
                );
                self.parents[right.0] = left;
                merged.push(right);
            } else {
                // The message must show the two types apart.
                merged.into_iter().for_each(|ty| self.parents[ty.0] = ty);
                let [expected, found] =
                    [expected, found].map(|ty| self.spell(ty, &mut { SHOWN_NODES }, &mut false));
                return Err(span.error(format!("expected the type `{expected}`, found `{found}`")));
            }
        }
        Ok(())
    }

    pub fn check_finite(&mut self) -> Parsed<()> {
        let mut visits = vec![Visit::Never; self.nodes.len()];
        (0..self.nodes.len()).try_for_each(|index| self.visit(Type(index), &mut visits))
    }

    fn visit(&mut self, ty: Type, visits: &mut [Visit]) -> Parsed<()> {
        let Type(index) = self.root(ty);
        match visits[index] {
            Visit::Finished => return Ok(()),
            Visit::Open => {
                return Err(self.nodes[index]
                    .1
                    .error("a type here would have to contain itself"));
            }
            Visit::Never => visits[index] = Visit::Open,
        }
        for part in self.nodes[index].0.parts().to_vec() {
            deep(|| self.visit(part, visits))?;
        }
        visits[index] = Visit::Finished;
        Ok(())
    }

    /// The type in FicusLang, unless a part of it is unknown.
    pub fn written(&mut self, ty: Type, span: Span) -> Parsed<Option<TypeExpr>> {
        let (mut room, mut is_open) = (MAX_NESTING + 1, false);
        let written = self.spell(ty, &mut room, &mut is_open);
        limits::check(
            MAX_NESTING + 1 - room,
            MAX_NESTING,
            "parts in the programs' type",
            span,
        )?;
        Ok((!is_open).then_some(written))
    }

    /// Writes out as many nodes as there is `room` for.
    fn spell(&mut self, ty: Type, room: &mut usize, is_open: &mut bool) -> TypeExpr {
        let Some(less) = room.checked_sub(1) else {
            return build::named_type("…", []);
        };
        *room = less;
        let Type(index) = self.root(ty);
        let shape = self.nodes[index].0.clone();
        *is_open |= shape == Shape::Unknown;
        let mut parts = Vec::new();
        for part in shape.parts() {
            let is_last = *room == 0 && !parts.is_empty();
            parts.push(deep(|| self.spell(*part, room, is_open)));
            if is_last {
                break;
            }
        }
        let join = match shape {
            Shape::Unknown => return TypeKind::Inferred.into(),
            Shape::Unit => return build::named_type("unit", parts),
            Shape::Bool => return build::named_type("bool", parts),
            Shape::Int => return build::named_type("int", parts),
            Shape::List(_) => return build::named_type("list", parts),
            Shape::Tuple(_) => TypeKind::Product,
            Shape::Arrow(_) => TypeKind::Arrow,
        };
        let joined = parts
            .into_iter()
            .reduce(|left, right| join(left, right).into());
        joined.expect("tuples and arrows have parts")
    }
}
