//! What the text of a term shows of the value that it gives.

use ficus_syntax::{Bindings, Expr, ExprKind, Name, Node, Pattern, PatternKind, UnaryOp, deep};
use rustc_hash::FxHashMap;

/// What a term calls a value and its parts. Each expression is looked at once, so of a conditional
/// only the last branch counts, and the outline is then a guess.
#[derive(Clone, Default)]
pub struct Outline {
    name: Option<Name>,
    form: Option<Node<Form>>,
    is_guess: bool,
}

enum Form {
    Pair([Outline; 2]),
    /// A `fun` or a `tfun`.
    Function {
        result: Outline,
        is_inert: bool,
    },
}

impl Outline {
    /// That of a closed term.
    pub fn of(term: &Expr) -> Outline {
        Flow::default().follow(term)
    }

    /// The last variable that the term binds the value to, but for those that begin with `_`.
    pub fn name(&self) -> Option<&Name> {
        self.name.as_ref()
    }

    /// Those of the two sides of a pair.
    pub fn parts(&self) -> [Outline; 2] {
        match self.form() {
            Some(Form::Pair(parts)) => [0, 1].map(|side| self.inner(&parts[side])),
            _ => Default::default(),
        }
    }

    /// That of what a call or an instantiation gives.
    pub fn result(&self) -> Outline {
        let Some(Form::Function { result, .. }) = self.form() else {
            return Outline::default();
        };
        let mut result = self.inner(result);
        // The name of a local result, such as `old`, would mislead.
        if !matches!(result.form(), Some(Form::Function { .. })) {
            result.name = None;
        }
        result
    }

    /// Whether it is certainly a function whose body is a value, as `fun a -> fun b -> …` is.
    pub fn is_inert(&self) -> bool {
        !self.is_guess && matches!(self.form(), Some(Form::Function { is_inert: true, .. }))
    }

    /// The same names, for a value that may be another.
    pub fn guessed(self) -> Outline {
        Outline {
            is_guess: true,
            ..self
        }
    }

    /// The names that this value and its parts have, by the variables that a context gives them.
    pub(crate) fn names_in(self, context: &Expr) -> FxHashMap<Name, Name> {
        let mut flow = Flow {
            hole: Some(self),
            ..Flow::default()
        };
        flow.follow(context);
        flow.names
    }

    fn new(form: Form) -> Outline {
        Outline {
            form: Some(form.into()),
            ..Outline::default()
        }
    }

    fn form(&self) -> Option<&Form> {
        self.form.as_ref().map(Node::kind)
    }

    fn inner(&self, part: &Outline) -> Outline {
        Outline {
            is_guess: self.is_guess || part.is_guess,
            ..part.clone()
        }
    }
}

/// Follows values through a term, or through a context.
#[derive(Default)]
struct Flow {
    variables: Bindings<Outline>,
    /// `None` in a term.
    hole: Option<Outline>,
    names: FxHashMap<Name, Name>,
}

impl Flow {
    fn follow(&mut self, expr: &Expr) -> Outline {
        use ExprKind::*;
        let function = |body: &Expr, result| {
            let is_inert = body.is_value();
            Outline::new(Form::Function { result, is_inert })
        };
        deep(|| match expr.kind() {
            Hole => self.hole.clone().unwrap_or_default(),
            Var(name) => self.variables.get(name).cloned().unwrap_or_default(),
            Let(pattern, value, body) | Unpack(_, pattern, value, body) => {
                let (value, depth) = (self.follow(value), self.variables.depth());
                self.bind(pattern, value);
                let body = self.follow(body);
                self.variables.truncate(depth);
                body
            }
            Pair(first, second) => {
                Outline::new(Form::Pair([first, second].map(|e| self.follow(e))))
            }
            Fun(_, _, body) => function(body, self.follow_children(expr)),
            TypeFun(_, body) => function(body, self.follow(body)),
            Apply(function, argument) => {
                self.follow(argument);
                self.follow(function).result()
            }
            TypeApply(function, _) => {
                let function = self.follow(function);
                let result = function.result();
                let name = function.name.or(result.name);
                Outline { name, ..result }
            }
            Annotated(..)
            | Alias(..)
            | Pack(..)
            | Seq(..)
            | Unary(UnaryOp::Fold | UnaryOp::Unfold, _) => self.follow_children(expr),
            If(..) | Match(..) => self.follow_children(expr).guessed(),
            _ => {
                self.follow_children(expr);
                Outline::default()
            }
        })
    }

    /// The outline of the last one. Nothing is known of the variables that the expression binds.
    fn follow_children(&mut self, expr: &Expr) -> Outline {
        let (mut last, depth) = (Outline::default(), self.variables.depth());
        for (index, child) in expr.children().into_iter().enumerate() {
            for name in expr.bound_in_child(index) {
                self.variables.bind(&name, Outline::default());
            }
            last = self.follow(child);
            self.variables.truncate(depth);
        }
        last
    }

    fn bind(&mut self, pattern: &Pattern, mut value: Outline) {
        match pattern.unannotated().kind() {
            PatternKind::Pair(first, second) => deep(|| {
                let [left, right] = value.parts();
                self.bind(first, left);
                self.bind(second, right);
            }),
            PatternKind::Var(variable) => {
                if self.hole.is_some() {
                    let named = value.name.clone().map(|name| (variable.clone(), name));
                    self.names.extend(named);
                } else if ficus_syntax::is_name(variable) && !variable.starts_with('_') {
                    value.name = Some(variable.clone());
                }
                self.variables.bind(variable, value);
            }
            _ => {
                for variable in pattern.variables() {
                    self.variables.bind(&variable, Outline::default());
                }
            }
        }
    }
}
