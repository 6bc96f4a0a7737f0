//! Both terms as a table of functions.
//!
//! Every operand that computes is given a name, and what follows it becomes a function of that name
//! (A-normal form, with closure conversion). So a frame of a stack is just a closure, it holds only the
//! variables that are still needed, and a function's body takes at most one primitive step.

use std::collections::BTreeSet;

use ficus_syntax::core::{self, Constant, PatternKind, Primitive, Term, TermKind};
use ficus_syntax::{Expr, Name, Span, deep};

use crate::obstacle::Condition;
use crate::{Code, Head, Poly, Result, Tree};

/// The number of a binding.
pub(crate) type Variable = u32;

/// The deepest nesting of a term, where each `let` of a chain counts.
const DEEPEST_TERM: usize = 2_000;
/// What `shape_of` gives. They are the first tags.
pub(crate) const SHAPES: [&str; 9] = [
    "unit", "bool", "int", "loc", "tag", "pair", "inl", "inr", "fun",
];

/// The functions of both terms.
#[derive(Default)]
pub struct Program {
    /// By [`Code`].
    pub functions: Vec<Function>,
    /// For each side, the function of `()` that evaluates its term.
    pub(crate) thunks: [Code; 2],
    names: Vec<Name>,
    tags: Vec<Name>,
    scope: Vec<Variable>,
    depth: usize,
}

/// A function as written, or the rest of one.
pub struct Function {
    /// Where it is written.
    pub span: Span,
    /// For one that calls itself, its name. A curried one has that at its last parameter.
    pub recursive: Option<Name>,
    pub(crate) itself: Option<Variable>,
    pub(crate) captures: Vec<Variable>,
    pub(crate) parameter: Pattern,
    pub(crate) body: Body,
}

pub(crate) enum Body {
    Value(Operand),
    /// Pushes the function, and goes on with the body whose result it waits for.
    Then(Code, Box<Body>),
    If(Operand, Box<[Body; 2]>),
    Match(Operand, Vec<(Pattern, Body)>),
    Primitive(Primitive, Vec<Operand>, Span),
    Refused(&'static str),
}

/// What takes no step to evaluate.
pub(crate) enum Operand {
    Variable(Variable),
    Constant(Tree),
    Closure(Code),
    Build(Head, Vec<Operand>),
}

pub(crate) enum Pattern {
    Bind(Variable),
    Constant(Tree),
    Take(Head, Vec<Pattern>),
}

impl Program {
    /// Compiles the left term and the right one, which must be closed.
    pub fn new(terms: [&Expr; 2]) -> Result<Program> {
        let mut program = Program {
            tags: SHAPES.map(Name::from).into(),
            ..Program::default()
        };
        for (side, term) in terms.into_iter().enumerate() {
            let body = program.body(&core::lower(term, |_| false))?;
            let parameter = Pattern::Bind(program.variable("_"));
            program.thunks[side] = program.function(None, parameter, body, term.span());
        }
        Ok(program)
    }

    /// The names of the values that a closure of this function captures.
    pub fn captures(&self, code: Code) -> impl Iterator<Item = &Name> {
        let captures = self.functions[code as usize].captures.iter();
        captures.map(|&variable| &self.names[variable as usize])
    }

    /// The name of its parameter, if that is a variable.
    pub fn parameter(&self, code: Code) -> Option<&Name> {
        match self.functions[code as usize].parameter {
            Pattern::Bind(variable) => Some(&self.names[variable as usize]),
            _ => None,
        }
    }

    fn body(&mut self, term: &Term) -> Result<Body> {
        self.nested(|program| program.form(term))
    }

    fn nested<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        (self.depth <= DEEPEST_TERM).otherwise("a term is too long")?;
        deep(|| compile(self)).inspect(|_| self.depth -= 1)
    }

    fn form(&mut self, term: &Term) -> Result<Body> {
        let span = term.span();
        Ok(match term.kind() {
            TermKind::Branch(inner) => self.body(inner)?,
            TermKind::Hole | TermKind::Try(..) => Body::Refused("a handler has no rule"),
            TermKind::Constant(constant) => Body::Value(Operand::Constant(self.constant(constant))),
            TermKind::Var(name) => {
                let bound = self
                    .scope
                    .iter()
                    .rfind(|&&each| self.names[each as usize] == *name);
                Body::Value(Operand::Variable(
                    *bound.ok_or("a term has a free variable")?,
                ))
            }
            TermKind::Fun(name, parameter, body) => {
                let itself = name.as_ref().map(|name| self.variable(name));
                self.scope.extend(itself);
                let (parameter, body) = self.arm(parameter, body)?;
                self.scope.truncate(self.scope.len() - itself.iter().len());
                Body::Value(Operand::Closure(
                    self.function(itself, parameter, body, span),
                ))
            }
            TermKind::Let(pattern, value, body) => {
                match (self.body(value)?, self.arm(pattern, body)?) {
                    (Body::Value(value), arm) => Body::Match(value, vec![arm]),
                    (value, (pattern, rest)) => Body::Then(
                        self.function(None, pattern, rest, body.span()),
                        value.into(),
                    ),
                }
            }
            TermKind::If(test, yes, no) => {
                let branches = [self.body(yes)?, self.body(no)?].into();
                self.with_operands(std::slice::from_ref(test), span, |mut test| {
                    Body::If(test.remove(0), branches)
                })?
            }
            TermKind::Match(value, arms) => {
                let arms = arms.iter().map(|(pattern, body)| self.arm(pattern, body));
                let arms = arms.collect::<Result<_>>()?;
                self.with_operands(std::slice::from_ref(value), span, |mut value| {
                    Body::Match(value.remove(0), arms)
                })?
            }
            TermKind::Primitive(primitive, operands) => {
                self.with_operands(operands, span, |operands| match primitive {
                    Primitive::Pair => Body::Value(Operand::Build(Head::Pair, operands)),
                    Primitive::Inl => Body::Value(Operand::Build(Head::Inl, operands)),
                    Primitive::Inr => Body::Value(Operand::Build(Head::Inr, operands)),
                    _ => Body::Primitive(*primitive, operands, span),
                })?
            }
        })
    }

    /// Evaluates the terms from right to left, and then what `build` makes of their values.
    fn with_operands(
        &mut self,
        terms: &[Term],
        span: Span,
        build: impl FnOnce(Vec<Operand>) -> Body,
    ) -> Result<Body> {
        let (mut operands, mut computed) = (Vec::new(), Vec::new());
        for term in terms {
            operands.push(match self.body(term)? {
                Body::Value(operand) => operand,
                body => {
                    let variable = self.variable("_");
                    computed.push((variable, body));
                    Operand::Variable(variable)
                }
            });
        }
        // The last to be wrapped around the rest runs first.
        Ok(computed
            .into_iter()
            .fold(build(operands), |rest, (variable, first)| {
                Body::Then(
                    self.function(None, Pattern::Bind(variable), rest, span),
                    first.into(),
                )
            }))
    }

    fn arm(&mut self, pattern: &core::Pattern, body: &Term) -> Result<(Pattern, Body)> {
        let outside = self.scope.len();
        let arm = (self.pattern(pattern)?, self.body(body)?);
        self.scope.truncate(outside);
        Ok(arm)
    }

    /// Also brings its variables into scope.
    fn pattern(&mut self, pattern: &core::Pattern) -> Result<Pattern> {
        let (head, parts) = match pattern.kind() {
            PatternKind::Wildcard => return Ok(Pattern::Bind(self.variable("_"))),
            PatternKind::Var(name) => {
                let variable = self.variable(name);
                self.scope.push(variable);
                return Ok(Pattern::Bind(variable));
            }
            PatternKind::Constant(value) => return Ok(Pattern::Constant(self.constant(value))),
            PatternKind::Pair(a, b) => (Head::Pair, vec![a, b]),
            PatternKind::Inl(inner) => (Head::Inl, vec![inner]),
            PatternKind::Inr(inner) => (Head::Inr, vec![inner]),
        };
        let parts = self.nested(|this| parts.iter().map(|part| this.pattern(part)).collect())?;
        Ok(Pattern::Take(head, parts))
    }

    fn constant(&mut self, constant: &Constant) -> Tree {
        Tree::leaf(match constant {
            Constant::Unit => Head::Unit,
            Constant::Bool(truth) => Head::Bool(*truth),
            Constant::Int(number) => return Tree::Int(Poly::constant(number.clone())),
            Constant::Tag(name) => {
                let number = self.tags.iter().take_while(|tag| *tag != name).count();
                self.tags
                    .extend((number == self.tags.len()).then(|| name.clone()));
                Head::Tag(number as u32)
            }
        })
    }

    fn variable(&mut self, name: &str) -> Variable {
        self.names.push(name.into());
        self.names.len() as Variable - 1
    }

    fn function(
        &mut self,
        itself: Option<Variable>,
        parameter: Pattern,
        body: Body,
        span: Span,
    ) -> Code {
        let mut used = BTreeSet::new();
        self.free_in_body(&body, &mut used);
        unbind(&parameter, &mut used);
        let recursive = itself.filter(|itself| used.remove(itself));
        let mut last = self.functions.len() as Code;
        self.functions.push(Function {
            span,
            recursive: None,
            itself,
            captures: used.into_iter().collect(),
            parameter,
            body,
        });
        if let Some(variable) = recursive {
            while let Body::Value(Operand::Closure(inner)) = self.functions[last as usize].body {
                last = inner;
            }
            self.functions[last as usize].recursive = Some(self.names[variable as usize].clone());
        }
        self.functions.len() as Code - 1
    }

    /// No variable is bound twice, so a binder can remove its own from all that were seen.
    fn free_in_body(&self, body: &Body, used: &mut BTreeSet<Variable>) {
        deep(|| match body {
            Body::Refused(_) => {}
            Body::Value(operand) => self.free_in(operand, used),
            Body::Then(rest, first) => {
                self.free_in(&Operand::Closure(*rest), used);
                self.free_in_body(first, used);
            }
            Body::If(test, branches) => {
                self.free_in(test, used);
                branches
                    .iter()
                    .for_each(|branch| self.free_in_body(branch, used));
            }
            Body::Match(value, arms) => {
                self.free_in(value, used);
                for (pattern, body) in arms {
                    self.free_in_body(body, used);
                    unbind(pattern, used);
                }
            }
            Body::Primitive(_, operands, _) => {
                operands.iter().for_each(|each| self.free_in(each, used))
            }
        });
    }

    fn free_in(&self, operand: &Operand, used: &mut BTreeSet<Variable>) {
        match operand {
            Operand::Variable(variable) => _ = used.insert(*variable),
            Operand::Constant(_) => {}
            Operand::Closure(code) => used.extend(&self.functions[*code as usize].captures),
            Operand::Build(_, parts) => {
                deep(|| parts.iter().for_each(|part| self.free_in(part, used)))
            }
        }
    }
}

fn unbind(pattern: &Pattern, used: &mut BTreeSet<Variable>) {
    match pattern {
        Pattern::Bind(variable) => _ = used.remove(variable),
        Pattern::Constant(_) => {}
        Pattern::Take(_, parts) => deep(|| parts.iter().for_each(|part| unbind(part, used))),
    }
}
