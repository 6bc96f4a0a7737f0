//! What the source text calls things: its places, its functions and its constructors.

use std::collections::BTreeSet;

use ficus_kernel::{Claim, Code, Handle, Head, LEFT, Program, Tree};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, Name, PatternKind, Sources, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub struct Source<'a> {
    pub program: &'a Program,
    pub relations: &'a [Vec<Handle>],
    pub has_threads: bool,
    /// What to call the implementation and the specification.
    pub sides: [&'a str; 2],
    pub sums: [Sums; 2],
    sources: &'a Sources,
    functions: FxHashMap<Span, Name>,
    /// The cells that begin with a list.
    lists: Vec<String>,
}

/// The ways in which a term writes sums. The kernel sees only `inl` and `inr`.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub has_options: bool,
    pub has_lists: bool,
}

impl<'a> Source<'a> {
    pub fn new(
        claim: Claim,
        program: &'a Program,
        relations: &'a [Vec<Handle>],
        sources: &'a Sources,
        sides: [&'a str; 2],
    ) -> Source<'a> {
        let lists = claim.terms.into_iter().zip(sides).flat_map(|(term, side)| {
            let cells = term.descendants().filter_map(list_defined_by);
            cells.map(move |name| format!("{side}.{name}"))
        });
        let expressions = claim.terms.into_iter().flat_map(Expr::descendants);
        Source {
            program,
            relations,
            has_threads: claim.has_threads,
            sides,
            sums: claim.terms.map(Sums::of),
            sources,
            lists: lists.collect(),
            functions: expressions.flat_map(functions_defined_by).collect(),
        }
    }

    /// How to write the value that has this name.
    pub fn sums_of(&self, side: usize, name: &str) -> Sums {
        let is_list = self
            .lists
            .iter()
            .any(|it| it == name.trim_end_matches(".tail"));
        Sums {
            has_options: self.sums[side].has_options && !is_list,
            ..self.sums[side]
        }
    }

    /// The name that either side gives to the function that the context calls.
    pub fn operation(&self, codes: [Option<Code>; 2]) -> String {
        let spans = codes.map(|code| code.map(|code| self.program.functions[code as usize].span));
        let mut names = spans
            .iter()
            .flatten()
            .filter_map(|it| self.functions.get(it));
        match (
            names.next(),
            spans[LEFT].and_then(|span| self.line_number(span)),
        ) {
            (Some(name), _) => name.to_string(),
            (None, Some(line)) => format!("function on line {line}"),
            (None, None) => "a call".to_owned(),
        }
    }

    /// `FILE:LINE`, unless the code is generated.
    pub fn line(&self, span: Span) -> Option<String> {
        let place = self.sources.place(span)?;
        Some(format!("{}:{}", place.file, place.line))
    }

    pub fn line_number(&self, span: Span) -> Option<usize> {
        Some(self.sources.place(span)?.line)
    }

    pub fn text(&self, span: Span) -> Option<&str> {
        self.sources.snippet(span)
    }

    /// Such as `a.fl:3, 4:9`. A place has its column if its line has one of `all` that is not meant.
    pub fn places(&self, meant: &BTreeSet<Span>, all: &BTreeSet<Span>) -> String {
        let others = all.difference(meant).map(|&span| self.line(span));
        let others = others.collect_vec();
        let places = meant.iter().filter_map(|&span| {
            let place = self.sources.place(span)?;
            Some(match others.contains(&self.line(span)) {
                true => (place.file, format!("{}:{}", place.line, place.column)),
                false => (place.file, place.line.to_string()),
            })
        });
        let files = places.unique().chunk_by(|place| place.0);
        (files.into_iter())
            .map(|(file, lines)| format!("{file}:{}", lines.map(|place| place.1).join(", ")))
            .join(", ")
    }
}

/// A definition names each of its curried functions.
fn functions_defined_by(expr: &Expr) -> Vec<(Span, Name)> {
    let (name, mut value) = match expr.kind() {
        ExprKind::Fun(Some(name), ..) => (name, expr),
        ExprKind::Let(pattern, value, _) => match pattern.unannotated().kind() {
            PatternKind::Var(name) => (name, value),
            _ => return Vec::new(),
        },
        _ => return Vec::new(),
    };
    let mut functions = Vec::new();
    while let ExprKind::Fun(_, _, body)
    | ExprKind::TypeFun(_, body)
    | ExprKind::Annotated(body, _) = value.kind()
    {
        functions.extend((value.span() != Span::NONE).then(|| (value.span(), name.clone())));
        value = body;
    }
    functions
}

fn list_defined_by(expr: &Expr) -> Option<&Name> {
    let ExprKind::Let(pattern, value, _) = expr.kind() else {
        return None;
    };
    match (pattern.unannotated().kind(), &value.spine().1[..]) {
        (PatternKind::Var(name), [content]) if matches!(content.kind(), ExprKind::List(_)) => {
            Some(name)
        }
        _ => None,
    }
}

impl Sums {
    fn of(term: &Expr) -> Sums {
        let mut sums = Sums::default();
        for expr in term.descendants() {
            match expr.kind() {
                ExprKind::Var(name) if matches!(&**name, "inl" | "inr") => return Sums::default(),
                ExprKind::Var(name) => sums.has_options |= &**name == "Some",
                ExprKind::Literal(Literal::None) => sums.has_options = true,
                ExprKind::List(_) | ExprKind::Binary(BinaryOp::Cons, ..) => sums.has_lists = true,
                _ => {}
            }
        }
        sums
    }

    /// The outermost constructor of a value, with `_` for what it holds. None if it is no constructor.
    pub fn form(self, value: &Tree) -> Option<String> {
        let is_list = self.has_lists && !self.has_options;
        let (head, parts) = value.open()?;
        let form = match (head, parts.first().and_then(Tree::head)) {
            (Head::Unit, _) => "()",
            (Head::Bool(true), _) => "true",
            (Head::Bool(false), _) => "false",
            (Head::Inl, Some(Head::Unit)) if is_list => "[]",
            (Head::Inl, Some(Head::Unit)) if self.has_options => "None",
            (Head::Inr, Some(Head::Pair)) if is_list => "_ :: _",
            (Head::Inr, _) if self.has_options => "Some _",
            (Head::Inl, _) => "inl _",
            (Head::Inr, _) => "inr _",
            _ => return None,
        };
        Some(form.to_owned())
    }
}
