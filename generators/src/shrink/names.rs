//! Chooses the names that a person would: the term's own for what it gives, and else by role.

use ficus_syntax::{
    BinaryOp, Builtin, Expr, ExprKind, Name, Pattern, PatternKind, UnaryOp, build, deep, is_name,
};
use rustc_hash::FxHashMap;

use super::rename::{rename, stem};
use crate::edit::named_call;
use crate::problem::Problem;

/// The context with readable names. Its binders must be distinct.
pub(super) fn readable(context: &Expr, problem: &Problem) -> Expr {
    let mut wishes = roles(context);
    for term in [problem.right.term(), problem.left.term()] {
        let mut flow = Flow::default();
        flow.hole = flow.follow(term);
        flow.wishes = Some(wishes);
        flow.follow(context);
        wishes = flow.wishes.unwrap_or_default();
    }
    let free = context.free_variables();
    rename(context, &mut |name, in_scope| {
        let wish = wishes.get(name).map_or(stem(name), |wish| wish);
        let choices = match wish {
            "" | "x" | "v" => vec!["x", "y", "z"],
            "f" => vec!["f", "g", "h"],
            "r" => vec!["cell"],
            _ => vec![wish],
        };
        let numbered = (2..).map(|number| format!("{}{number}", choices[0]));
        let mut all = choices
            .iter()
            .map(|choice| choice.to_string())
            .chain(numbered)
            .map(Name::from);
        let is_taken = |choice: &Name| {
            in_scope.contains(choice) || free.contains(choice) || Builtin::named(choice).is_some()
        };
        all.find(|choice| !is_taken(choice) && is_name(choice))
            .expect("the numbers do not run out")
    })
}

/// A cell in which a thread leaves its result is `other`, and its flag is `finished`.
fn roles(context: &Expr) -> FxHashMap<Name, Name> {
    let mut wishes = FxHashMap::default();
    let threads = context
        .descendants()
        .filter(|expr| matches!(expr.kind(), ExprKind::Unary(UnaryOp::Fork, _)));
    for thread in threads {
        let mut last = thread.children()[0];
        while let ExprKind::Let(_, _, rest) | ExprKind::Seq(_, rest) = last.kind() {
            last = rest;
        }
        if let ExprKind::Binary(BinaryOp::Store, cell, value) = last.kind()
            && let ExprKind::Var(cell) = cell.kind()
        {
            let role = match named_call(value) {
                Some(("Some", _)) => Some("other"),
                _ => (*value == build::boolean(true)).then_some("finished"),
            };
            wishes.extend(role.map(|role| (cell.clone(), role.into())));
        }
    }
    wishes
}

/// What is known of a value: an index into [`Flow::facts`].
type Known = Option<usize>;

#[derive(Clone, Default)]
struct Fact {
    /// What the term calls it.
    name: Option<Name>,
    parts: [Known; 2],
    is_function: bool,
    result: Known,
}

/// Follows values through a term and then through the context. It is only a guess, as it looks at
/// each expression once and ignores shadowing.
#[derive(Default)]
struct Flow {
    facts: Vec<Fact>,
    variables: FxHashMap<Name, Known>,
    hole: Known,
    /// The names for the context's variables. `None` while in the term.
    wishes: Option<FxHashMap<Name, Name>>,
}

impl Flow {
    fn add(&mut self, fact: Fact) -> Known {
        self.facts.push(fact);
        Some(self.facts.len() - 1)
    }

    fn fact(&self, known: Known) -> Fact {
        known
            .map(|index| self.facts[index].clone())
            .unwrap_or_default()
    }

    fn follow(&mut self, expr: &Expr) -> Known {
        use ExprKind::*;
        deep(|| match expr.kind() {
            Hole => self.hole,
            Var(name) => self.variables.get(name).copied().flatten(),
            Let(pattern, value, body) | Unpack(_, pattern, value, body) => {
                let value = self.follow(value);
                self.bind(pattern, value);
                self.follow(body)
            }
            Pair(first, second) => {
                let parts = [first, second].map(|part| self.follow(part));
                self.add(Fact {
                    parts,
                    ..Fact::default()
                })
            }
            Fun(_, parameter, body) => {
                self.variables
                    .extend(parameter.variables().into_iter().map(|name| (name, None)));
                let result = self.follow(body);
                self.add(Fact {
                    is_function: true,
                    result,
                    ..Fact::default()
                })
            }
            Apply(function, argument) => {
                self.follow(argument);
                let function = self.follow(function);
                let mut result = self.fact(self.fact(function).result);
                // The name of a local result, such as `old`, would mislead.
                result.name.take_if(|_| !result.is_function);
                self.add(result)
            }
            Annotated(inner, _)
            | Alias(_, inner)
            | TypeFun(_, inner)
            | TypeApply(inner, _)
            | Pack(_, inner)
            | Unary(UnaryOp::Fold | UnaryOp::Unfold, inner) => self.follow(inner),
            kind => {
                let last = expr
                    .children()
                    .into_iter()
                    .fold(None, |_, child| self.follow(child));
                last.filter(|_| matches!(kind, Seq(..) | If(..) | Match(..)))
            }
        })
    }

    fn bind(&mut self, pattern: &Pattern, known: Known) {
        let fact = self.fact(known);
        match (pattern.unannotated().kind(), &mut self.wishes) {
            (PatternKind::Pair(first, second), _) => deep(|| {
                self.bind(first, fact.parts[0]);
                self.bind(second, fact.parts[1]);
            }),
            (PatternKind::Var(name), Some(wishes)) => {
                wishes.extend(
                    fact.name
                        .filter(|name| is_name(name))
                        .map(|wish| (name.clone(), wish)),
                );
                self.variables.insert(name.clone(), known);
            }
            (PatternKind::Var(name), None) => {
                let named = self.add(Fact {
                    name: Some(name.clone()),
                    ..fact
                });
                self.variables.insert(name.clone(), named);
            }
            _ => {}
        }
    }
}
