//! Expressions, patterns and written types. Nodes are shared, so cloning is cheap, and equality
//! ignores spans.

use std::fmt;
use std::sync::Arc;

use derive_more::Display;
use num_bigint::BigInt;

use crate::{Span, deep};

/// The name of a variable, a type or a tag (without its `#`).
pub type Name = Arc<str>;

/// An expression.
pub type Expr = Node<ExprKind>;
/// A pattern.
pub type Pattern = Node<PatternKind>;
/// A type as written.
pub type TypeExpr = Node<TypeKind>;

/// The forms of expression. Functions take one parameter; the printer restores the sugar.
#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `x`, which is a [`crate::Builtin`] when nothing binds it
    Var(Name),
    /// `()`, `true`, `3`, `-3`, `#tag`, `None`
    Literal(Literal),
    /// `pick`
    Pick,
    /// `yield`
    Yield,
    /// `hole`
    Hole,
    /// `(e, e)`
    Pair(Expr, Expr),
    /// `[e; e; …]`, and `[]`
    List(Vec<Expr>),
    /// `(e : τ)`
    Annotated(Expr, TypeExpr),
    /// `let p = e in e`. `let rec f x : τ = e` binds `f` to `rec f x -> (e : τ)`, and
    /// `let p : τ = e` has the pattern `(p : τ)`.
    Let(Pattern, Expr, Expr),
    /// `type name a… = τ in e`
    Alias(Alias, Expr),
    /// `unpack a, p = e in e`
    Unpack(Name, Pattern, Expr, Expr),
    /// `fun p -> e`, or with a name, `rec f p -> e`
    Fun(Option<Name>, Pattern, Expr),
    /// `tfun a -> e`
    TypeFun(Name, Expr),
    /// `match e with p -> e | …`
    Match(Expr, Vec<(Pattern, Expr)>),
    /// `try e with …` and `deep-try e with …`
    Try(Expr, Handler),
    /// `e; e`
    Seq(Expr, Expr),
    /// `if e then e [else e]`
    If(Expr, Expr, Option<Expr>),
    /// `e + e`, `e <- e`, …
    Binary(BinaryOp, Expr, Expr),
    /// `-e`, `!e`, `fork e`, …
    Unary(UnaryOp, Expr),
    /// `pack [@τ] e`
    Pack(Option<TypeExpr>, Expr),
    /// `e e`
    Apply(Expr, Expr),
    /// `e @τ`
    TypeApply(Expr, TypeExpr),
}

/// A constant, in an expression or a pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Display)]
pub enum Literal {
    /// `()`
    #[display("()")]
    Unit,
    /// `true`, `false`
    Bool(bool),
    /// `3`. A minus sign before a numeral belongs to it, so `-3` is one too.
    Int(BigInt),
    /// `#read`
    #[display("#{_0}")]
    Tag(Name),
    /// `None`
    None,
}

/// The operators between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// `<-`
    Store,
    /// `||`
    Or,
    /// `&&`
    And,
    /// `=`
    Eq,
    /// `<>`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// `::`
    Cons,
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `mod`
    Mod,
}

/// The operators and keywords before one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// `-`
    Neg,
    /// `!`
    Load,
    /// `do`
    Do,
    /// `observe`
    Observe,
    /// `label`
    Label,
    /// `fork`
    Fork,
    /// `assert`
    Assert,
    /// `fold`
    Fold,
    /// `unfold`
    Unfold,
}

/// The arms of a `try`: `effect continuation -> on_effect | ret result -> on_return`.
#[derive(Clone, Debug, PartialEq)]
pub struct Handler<Binder = Pattern, Body = Expr> {
    /// Whether the continuation runs under this handler again.
    pub deep: bool,
    /// Matches the raised value.
    pub effect: Binder,
    /// Binds the continuation.
    pub continuation: Binder,
    /// Runs when the body raises an effect.
    pub on_effect: Body,
    /// Matches the body's value.
    pub result: Binder,
    /// Runs when the body returns.
    pub on_return: Body,
}

/// `type name a… = τ`
#[derive(Clone, Debug, PartialEq)]
pub struct Alias {
    /// The name that is defined.
    pub name: Name,
    /// Its parameters.
    pub parameters: Vec<Name>,
    /// What it stands for.
    pub body: TypeExpr,
}

/// The forms of pattern.
#[derive(Clone, Debug, PartialEq)]
pub enum PatternKind {
    /// `_`
    Wildcard,
    /// `x`
    Var(Name),
    /// `()`, `true`, `-1`, `#tag`, `None`
    Literal(Literal),
    /// `(p, p)`
    Pair(Pattern, Pattern),
    /// `inl p`
    Inl(Pattern),
    /// `inr p`
    Inr(Pattern),
    /// `Some p`
    Some(Pattern),
    /// `[p; p; …]`, and `[]`
    List(Vec<Pattern>),
    /// `p :: p`
    Cons(Pattern, Pattern),
    /// `(p : τ)`
    Annotated(Pattern, TypeExpr),
}

/// The forms of written type.
#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    /// `_`
    Inferred,
    /// A name and its arguments: `int`, `a`, `ref τ`, `option τ`, `list τ`, `alias τ…`
    Named(Name, Vec<TypeExpr>),
    /// `τ * τ`
    Product(TypeExpr, TypeExpr),
    /// `τ + τ`
    Sum(TypeExpr, TypeExpr),
    /// `τ -> τ`
    Arrow(TypeExpr, TypeExpr),
    /// `forall a. τ`
    Forall(Name, TypeExpr),
    /// `exists a. τ`
    Exists(Name, TypeExpr),
    /// `mu a. τ`
    Mu(Name, TypeExpr),
}

/// A file with its imports spliced in.
#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    /// The definitions at the top of the file, in order.
    pub definitions: Vec<Definition>,
    /// The final expression. A library or a stack has none.
    pub body: Option<Expr>,
}

/// A definition at the top of a file.
#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    /// `let p = e`
    Let(Pattern, Expr),
    /// `type name a… = τ`
    Alias(Alias),
    /// `let [@op] name : τ = e`, in a stack
    Operation(Operation),
}

/// A typed operation that a stack offers. Free type variables of its type are generalised.
#[derive(Clone, Debug, PartialEq)]
pub struct Operation {
    /// Who may use it.
    pub audience: Audience,
    /// Its name.
    pub name: Name,
    /// The type that its users see. The body is not checked against it.
    pub ty: TypeExpr,
    /// Its definition.
    pub body: Expr,
}

/// Who may use an operation. A later operation of the same name replaces it for its own audience.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// `[@op]`: terms, contexts and whole programs
    Everyone,
    /// `[@term_op]`: terms and whole programs
    Terms,
    /// `[@context_op]`: contexts and whole programs
    Contexts,
}

/// A shared tree node and its place in the source.
pub struct Node<Kind> {
    /// Empty only while the node is being dropped.
    kind: Option<Arc<Kind>>,
    span: Span,
}

impl<Kind> Node<Kind> {
    /// A node read from a file.
    pub fn new(kind: Kind, span: Span) -> Self {
        Node {
            kind: Some(Arc::new(kind)),
            span,
        }
    }

    /// Its form and children.
    pub fn kind(&self) -> &Kind {
        self.kind.as_ref().expect("the node is alive")
    }

    /// Where it was written.
    pub fn span(&self) -> Span {
        self.span
    }
}

/// A generated node, which has no place.
impl<Kind> From<Kind> for Node<Kind> {
    fn from(kind: Kind) -> Self {
        Node::new(kind, Span::NONE)
    }
}

impl<Kind> Clone for Node<Kind> {
    fn clone(&self) -> Self {
        Node {
            kind: self.kind.clone(),
            span: self.span,
        }
    }
}

impl<Kind: PartialEq> PartialEq for Node<Kind> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.kind(), other.kind()) || deep(|| self.kind() == other.kind())
    }
}

impl<Kind: fmt::Debug> fmt::Debug for Node<Kind> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| self.kind().fmt(formatter))
    }
}

impl<Kind> Drop for Node<Kind> {
    fn drop(&mut self) {
        if let Some(last) = self.kind.take().and_then(Arc::into_inner) {
            deep(|| drop(last));
        }
    }
}
