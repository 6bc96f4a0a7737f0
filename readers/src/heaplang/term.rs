//! HeapLang's terms, as Rocq has them once notations and coercions are resolved.

use ficus_syntax::{Name, Node};
use num_bigint::BigInt;

pub(super) type Term = Node<Form>;

/// A name, or `<>`.
pub(super) type Binder = Option<Name>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Form {
    Var(Name),
    Unit,
    Bool(bool),
    Int(BigInt),
    /// `LitPoison`, which nothing can be done with.
    Poison,
    /// The value that [`Program::globals`] has at this index.
    Global(usize),
    /// The term under test, in a context.
    Hole,
    /// `Rec f x e` or `RecV f x e`
    Rec(Sort, Binder, Binder, Term),
    /// A constructor with as many operands as it takes.
    Op(Operator, Vec<Term>),
}

/// Rocq's types `expr` and `val`, and so the scope in which a notation is read. Substitution does
/// not enter a `val`, which makes it closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Expr,
    Val,
}

/// The sort that a Rocq type names.
pub(super) fn sort_named(name: &str) -> Option<Sort> {
    match name.rsplit('.').next() {
        Some("val") => Some(Sort::Val),
        Some("expr") => Some(Sort::Expr),
        _ => None,
    }
}

/// Named values, each using only those before it.
#[derive(Default)]
pub(super) struct Program {
    pub globals: Vec<Global>,
}

pub(super) struct Global {
    pub name: Name,
    pub value: Term,
}

macro_rules! operators {
    ($($variant:ident $arity:literal)*) => {
        /// The constructors of `expr` and `val` whose operands are all terms, by their names in
        /// Rocq. `UnOp` and `BinOp` go by the name of their operation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[expect(clippy::upper_case_acronyms, reason = "Rocq's spelling")]
        pub(super) enum Operator { $($variant),* }

        impl Operator {
            pub fn named(name: &str) -> Option<Operator> {
                match name {
                    $(stringify!($variant) => Some(Operator::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                match self { $(Operator::$variant => stringify!($variant)),* }
            }

            pub fn arity(self) -> usize {
                match self { $(Operator::$variant => $arity),* }
            }
        }
    };
}

operators! {
    App 2 If 3 Pair 2 Fst 1 Snd 1 InjL 1 InjR 1 Case 3
    PairV 2 InjLV 1 InjRV 1
    AllocN 2 Free 1 Load 1 Store 2 CmpXchg 3 Xchg 2 FAA 2 Fork 1 NewProph 0 Resolve 3
    NegOp 1 MinusUnOp 1
    PlusOp 2 MinusOp 2 MultOp 2 QuotOp 2 RemOp 2 AndOp 2 OrOp 2 XorOp 2 ShiftLOp 2 ShiftROp 2
    LeOp 2 LtOp 2 EqOp 2 OffsetOp 2
}

impl Operator {
    /// What it builds, which is also what its operands are.
    pub fn sort(self) -> Sort {
        match self {
            Operator::PairV | Operator::InjLV | Operator::InjRV => Sort::Val,
            _ => Sort::Expr,
        }
    }

    /// `UnOp` or `BinOp`, for an operation that is an argument of one.
    pub fn family(self) -> Option<&'static str> {
        let family = if self.arity() == 1 { "UnOp" } else { "BinOp" };
        self.name().ends_with("Op").then_some(family)
    }
}

impl Form {
    pub fn sort(&self) -> Sort {
        match self {
            Form::Unit | Form::Bool(_) | Form::Int(_) | Form::Poison | Form::Global(_) => Sort::Val,
            Form::Var(_) | Form::Hole => Sort::Expr,
            Form::Rec(sort, ..) => *sort,
            Form::Op(operator, _) => operator.sort(),
        }
    }

    /// The parameter and body of `λ: x, e`.
    pub fn as_lambda(&self) -> Option<(&Binder, &Term)> {
        match self {
            Form::Rec(Sort::Expr, None, parameter, body) => Some((parameter, body)),
            _ => None,
        }
    }

    /// The operands, if this is that constructor.
    pub fn operands_of(&self, wanted: Operator) -> Option<&[Term]> {
        match self {
            Form::Op(operator, operands) if *operator == wanted => Some(operands),
            _ => None,
        }
    }

    /// Whether it is a value once its variables are replaced.
    pub fn substitutes_to_value(&self) -> bool {
        self.sort() == Sort::Val || matches!(self, Form::Var(_))
    }

    /// Whether it is the integer 1, which makes `AllocN` a `ref`.
    pub fn is_one(&self) -> bool {
        matches!(self, Form::Int(number) if *number == BigInt::from(1))
    }

    /// Whether some subterm is `wanted`. Globals are not entered.
    pub fn contains(&self, wanted: &impl Fn(&Form) -> bool) -> bool {
        wanted(self)
            || ficus_syntax::deep(|| match self {
                Form::Rec(.., body) => body.kind().contains(wanted),
                Form::Op(_, operands) => operands.iter().any(|term| term.kind().contains(wanted)),
                _ => false,
            })
    }
}
