//! Links units into one [`Program`], by partial evaluation.
//!
//! The fields of modules are resolved here, and small library functions are inlined, so that each
//! use of `Atomic.set` or `Array.make` is analysed on its own and has the place of its call. A
//! library's definitions are evaluated only when something names them, and its other top-level
//! effects, such as opening `stdout`, never are.

mod expression;
mod library;
mod primitive;

use std::rc::Rc;

use ficus_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::lambda::{self, BlockKind, Code, Lambda, Unit, Variable};
use super::program::{Atom, Body, Op, Program, Site, SiteId, Statement, Var};
use super::{Compiled, Library};
use library::{Module, Thunk};

type Evaluated<T = Value> = Result<T, Diagnostic>;

/// What `runtime.ml` may ask of a translation.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Mode {
    /// Whether a random number takes every value.
    pub is_exact: bool,
    /// Whether the program has no client.
    pub is_closed: bool,
    pub has_threads: bool,
    pub uses_effects: bool,
    /// Whether code that may run in a fiber asks for its domain.
    pub fibers_have_domains: bool,
}

/// Evaluates each of `results`, which may name the units of `compiled` once one of them has run
/// the primitive `initialise`.
pub(super) fn simplify(
    results: &[Code],
    compiled: &Compiled,
    library: &dyn Library,
    mode: Mode,
) -> Result<Program, Diagnostic> {
    let mut simplifier = Simplifier {
        compiled,
        library,
        mode,
        program: Program::default(),
        known: FxHashMap::default(),
        prelude: Vec::new(),
        current: Vec::new(),
        globals: FxHashMap::default(),
        libraries: FxHashMap::default(),
        constants: FxHashMap::default(),
        nesting: Nesting::default(),
    };
    let generated = Rc::new(Unit::generated(Rc::new(Lambda::Int(0))));
    let scope = Scope::of(generated, Origin::Runtime);
    let domain = simplifier.make(0, BlockKind::Mutable, vec![Value::Int(0)], &scope);
    if let Value::Var(domain) = domain {
        simplifier.program.main_domain = domain;
    }
    simplifier.prelude.append(&mut simplifier.current);
    for result in results {
        let value = simplifier.evaluate(result, &scope)?;
        let atom = simplifier.atom(&value, &scope)?;
        simplifier.program.results.push(atom);
    }
    simplifier.prelude.append(&mut simplifier.current);
    simplifier.program.main.statements = simplifier.prelude;
    Ok(simplifier.program)
}

struct Simplifier<'a> {
    compiled: &'a Compiled,
    library: &'a dyn Library,
    mode: Mode,
    program: Program,
    known: FxHashMap<Var, Known>,
    /// The library's definitions and the constants, which come before all else.
    prelude: Vec<Var>,
    /// The statements of the body that is being written.
    current: Vec<Var>,
    globals: FxHashMap<String, Value>,
    /// The definitions at the top of each library unit.
    libraries: FxHashMap<String, Scope>,
    /// A literal is one block, however often its code is inlined.
    constants: FxHashMap<*const Lambda, Value>,
    nesting: Nesting,
}

#[derive(Clone, Copy, Default)]
struct Nesting {
    is_in_function: bool,
    is_importing: bool,
    inlinings: usize,
}

#[derive(Clone)]
enum Value {
    Int(i64),
    Var(Var),
    /// A library's module, which is built only if it is passed around.
    Module(Rc<Module>),
    /// What is not modelled, by name. A run that uses it is refused.
    Refused(Rc<str>),
    /// A module or a tuple with such a part. Its other fields can be named, but it is never built.
    Partial(Rc<str>, Rc<[Value]>),
}

#[derive(Clone)]
enum Known {
    /// An immutable block.
    Block(u8, Rc<[Value]>),
    /// A function that is not recursive.
    Function(Rc<lambda::Function>, Scope),
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    User,
    Library,
    /// `runtime.ml` and generated code, some of which is only right once it is inlined.
    Runtime,
}

#[derive(Clone)]
struct Scope {
    unit: Rc<Unit>,
    origin: Origin,
    frames: Option<Rc<Frame>>,
    /// The place of what has none of its own. In inlined code, it is that of the call.
    span: Span,
}

struct Frame {
    key: Key,
    meaning: Meaning,
    outer: Option<Rc<Frame>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Variable(Variable),
    Label(u32),
}

#[derive(Clone)]
enum Meaning {
    Value(Value),
    /// One of the values of a library's definition.
    Thunk(Rc<Thunk>, usize),
}

impl Scope {
    fn of(unit: Rc<Unit>, origin: Origin) -> Scope {
        Scope {
            unit,
            origin,
            frames: None,
            span: Span::NONE,
        }
    }

    fn define(&mut self, key: Key, meaning: Meaning) {
        let outer = self.frames.take();
        self.frames = Some(Rc::new(Frame {
            key,
            meaning,
            outer,
        }));
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(self.frames.as_deref(), |frame| frame.outer.as_deref())
    }

    fn name(&self, variable: Variable) -> Option<&String> {
        self.unit.variables.get(variable as usize)
    }

    fn at(&self, place: lambda::Place) -> Scope {
        Scope {
            span: self.unit.span(place).unwrap_or(self.span),
            ..self.clone()
        }
    }
}

impl Simplifier<'_> {
    /// A variable that no statement of the current body defines yet.
    fn fresh(&mut self) -> Var {
        self.program.statements.push(Statement {
            op: Op::Parameter,
            span: Span::NONE,
            name: None,
        });
        self.program.statements.len() - 1
    }

    fn fill(&mut self, var: Var, op: Op, scope: &Scope) -> Value {
        let statement = &mut self.program.statements[var];
        (statement.op, statement.span) = (op, scope.span);
        self.current.push(var);
        Value::Var(var)
    }

    fn push(&mut self, op: Op, scope: &Scope) -> Value {
        let var = self.fresh();
        self.fill(var, op, scope)
    }

    fn bind(&mut self, scope: &mut Scope, variable: Variable, value: Value) {
        if scope.origin == Origin::User {
            self.suggest_name(&value, scope.name(variable));
        }
        scope.define(Key::Variable(variable), Meaning::Value(value));
    }

    fn bind_fresh(&mut self, scope: &mut Scope, variable: Variable) -> Var {
        let var = self.fresh();
        self.bind(scope, variable, Value::Var(var));
        var
    }

    fn suggest_name(&mut self, value: &Value, name: Option<&String>) {
        if let Value::Var(var) = value {
            let own = &mut self.program.statements[*var].name;
            *own = own.take().or(name.cloned());
        }
    }

    fn look_up(&mut self, scope: &Scope, key: Key) -> Evaluated {
        let frame = scope.frames().find(|frame| frame.key == key);
        let frame = frame.ok_or_else(|| internal("a variable is not bound"))?;
        self.meaning(&frame.meaning)
    }

    fn meaning(&mut self, meaning: &Meaning) -> Evaluated {
        match meaning {
            Meaning::Value(value) => Ok(value.clone()),
            Meaning::Thunk(thunk, index) => self.force(thunk, *index),
        }
    }

    fn known(&self, value: &Value) -> Option<&Known> {
        match value {
            Value::Var(var) => self.known.get(var),
            _ => None,
        }
    }

    /// The value as an operand.
    fn atom(&mut self, value: &Value, scope: &Scope) -> Evaluated<Atom> {
        let built = match value {
            Value::Int(number) => return Ok(Atom::Int(*number)),
            Value::Var(var) => return Ok(Atom::Var(*var)),
            Value::Module(module) => self.build(module)?,
            Value::Refused(name) | Value::Partial(name, _) => {
                self.push(Op::Refuse(name.to_string()), scope)
            }
        };
        self.atom(&built, scope)
    }

    fn atoms(&mut self, values: &[Value], scope: &Scope) -> Evaluated<Vec<Atom>> {
        values.iter().map(|value| self.atom(value, scope)).collect()
    }

    /// The statements that `write` pushes, as a body of their own.
    fn body(
        &mut self,
        scope: &Scope,
        write: impl FnOnce(&mut Self) -> Evaluated,
    ) -> Evaluated<Body> {
        let outer = std::mem::take(&mut self.current);
        let value = write(self)?;
        let atom = self.atom(&value, scope)?;
        if self.current.last().map(|&var| Atom::Var(var)) != Some(atom) {
            self.push(Op::Atom(atom), scope);
        }
        Ok(Body {
            statements: std::mem::replace(&mut self.current, outer),
            span: None,
        })
    }

    fn nested<T>(&mut self, nesting: Nesting, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.nesting, nesting);
        let result = work(self);
        self.nesting = outer;
        result
    }

    fn site(&mut self, tag: u8, kind: BlockKind, size: usize) -> SiteId {
        let size = if kind == BlockKind::Array { 1 } else { size };
        let site = Site {
            tag,
            kind,
            fields: (0..size).map(|_| self.fresh()).collect(),
            labels: Vec::new(),
            is_static: !self.nesting.is_in_function,
            is_imported: self.nesting.is_importing,
        };
        self.program.sites.push(site);
        self.program.sites.len() - 1
    }

    /// No field may be a module or refused.
    fn make(&mut self, tag: u8, kind: BlockKind, fields: Vec<Value>, scope: &Scope) -> Value {
        let atoms = fields.iter().map(|field| match field {
            Value::Var(var) => Atom::Var(*var),
            Value::Int(number) => Atom::Int(*number),
            Value::Module(_) | Value::Refused(_) | Value::Partial(..) => {
                unreachable!("the caller made it an operand")
            }
        });
        let op = Op::Make(self.site(tag, kind, fields.len()), atoms.collect());
        let var = self.fresh();
        if kind == BlockKind::Immutable {
            self.known.insert(var, Known::Block(tag, fields.into()));
        }
        self.fill(var, op, scope)
    }

    fn pool(&mut self, number: i64) -> Var {
        let fresh = self.fresh();
        *self.program.pools.entry(number).or_insert(fresh)
    }
}

impl From<Atom> for Value {
    fn from(atom: Atom) -> Value {
        match atom {
            Atom::Var(var) => Value::Var(var),
            Atom::Int(number) => Value::Int(number),
        }
    }
}

fn internal(what: &str) -> Diagnostic {
    Diagnostic::new(format!(
        "internal error in the translation of OCaml: {what}"
    ))
    .hint("this is a bug in ficus-refine; please report it with the module")
}
