//! A client with little sugar, and a type on each part. Patterns are terms too.

use ficus_syntax::{BinaryOp, Span};
use num_bigint::BigInt;

use super::types::Ty;

#[derive(Clone)]
pub(super) struct Term {
    pub kind: Box<Kind>,
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone)]
pub(super) enum Kind {
    /// The pattern `_`.
    Any,
    /// No two binders have one name.
    Var(String),
    /// By its position among those offered.
    Operation(usize),
    Unit,
    Bool(bool),
    Int(BigInt),
    Pair(Term, Term),
    Inl(Term),
    Inr(Term),
    List(Vec<Term>),
    Cons(Term, Term),
    /// A record of one field or a variant of one case, which FicusLang does not tell from its content.
    Wrap(Term),
    /// Also `let` and `;`.
    Match(Term, Vec<(Term, Term)>),
    Fun(Option<String>, Term, Term),
    Apply(Term, Term),
    If(Term, Term, Term),
    Fork(Term),
    Primitive(Primitive, Vec<Term>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Primitive {
    Binary(BinaryOp),
    Not,
    Ref,
    Load,
    Cas,
    Faa,
    Xchg,
    Assume,
    GiveUp,
    Pick,
    Yield,
    /// The same number or sequence at another type. A second operand converts each item.
    Convert,
}

impl Term {
    pub fn new(kind: Kind, ty: Ty) -> Term {
        Term {
            kind: Box::new(kind),
            ty,
            span: Span::NONE,
        }
    }

    /// Its direct parts, without patterns.
    pub fn children(&self) -> Vec<&Term> {
        use Kind::*;
        match &*self.kind {
            Any | Var(_) | Operation(_) | Unit | Bool(_) | Int(_) => Vec::new(),
            Inl(only) | Inr(only) | Wrap(only) | Fun(_, _, only) | Fork(only) => vec![only],
            Pair(first, second) | Cons(first, second) | Apply(first, second) => vec![first, second],
            List(parts) | Primitive(_, parts) => parts.iter().collect(),
            If(condition, yes, no) => vec![condition, yes, no],
            Match(value, arms) => [value]
                .into_iter()
                .chain(arms.iter().map(|arm| &arm.1))
                .collect(),
        }
    }

    pub fn descendants(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children());
            Some(next)
        })
    }

    /// Whether it is a constant or a constructor.
    pub fn is_data(&self) -> bool {
        use Kind::*;
        matches!(
            *self.kind,
            Unit | Bool(_) | Int(_) | Pair(..) | Inl(_) | Inr(_) | List(_) | Cons(..) | Wrap(_)
        )
    }

    pub fn is_literal(&self) -> bool {
        self.descendants().all(Term::is_data)
    }

    /// How many of the operands of its constructors cannot be evaluated at just any time.
    pub fn effects(&self) -> usize {
        let inner = || ficus_syntax::deep(|| self.children().into_iter().map(Term::effects).sum());
        match &*self.kind {
            Kind::Any | Kind::Var(_) | Kind::Operation(_) | Kind::Fun(..) => 0,
            _ if self.is_data() => inner(),
            Kind::Primitive(Primitive::Binary(BinaryOp::Store), _) => 1,
            Kind::Primitive(Primitive::Binary(_) | Primitive::Not | Primitive::Convert, _) => {
                inner().min(1)
            }
            _ => 1,
        }
    }

    /// The function of `f a b …`, and each application from the first on.
    pub fn spine(&self) -> (&Term, Vec<(&Term, &Term)>) {
        let (mut head, mut applications) = (self, Vec::new());
        while let Kind::Apply(function, argument) = &*head.kind {
            applications.insert(0, (function, argument));
            head = function;
        }
        (head, applications)
    }
}
