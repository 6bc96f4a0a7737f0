//! Stacks of handlers. A stack is a FicusLang file that defines `run main`.

use std::sync::Arc;

use ficus_syntax::{
    Audience, Builtin, Definition, Diagnostic, Expr, ExprKind, Literal, Module, Name, Pattern,
    PatternKind, Sources, UnaryOp, build, deep,
};

use crate::bundled::{self, BundledFiles};
use crate::code::Unit;
use crate::compile::{self, Global, Globals};
use crate::native::BuiltIn;
use crate::probe;
use crate::value::{Tag, Value};

/// The handlers that a program runs under, and the operations that they offer.
#[derive(Clone)]
pub struct Stack(Arc<Compiled>);

struct Compiled {
    name: String,
    module: Module,
    unit: Arc<Unit>,
    for_terms: Globals,
    for_contexts: Globals,
    for_programs: Globals,
    run: Value,
    run_compared: Option<Value>,
    run_traced: Option<Value>,
    /// Whether `pick` and `observe` stand for effects.
    is_pure: bool,
    built_in: BuiltIn,
    /// Of `#alloc` and `#fork`, those that a program can raise and go on.
    handles: Vec<Tag>,
}

impl Stack {
    /// The names of the stacks that come with the tool.
    pub const BUNDLED: &[&str] = bundled::STACK_NAMES;

    /// A stack that comes with the tool: one of [`Stack::BUNDLED`], or `pure:` and a list of
    /// booleans in zeros and ones. Its files are added to `sources`.
    pub fn bundled(name: &str, sources: &mut Sources) -> Option<Stack> {
        let file = sources.add(format!("{name}.fl"), bundled::stack(name)?);
        let built_in = match name {
            "heap" => BuiltIn::Heap,
            "conc" => BuiltIn::HeapAndThreads,
            _ => BuiltIn::Nothing,
        };
        let stack = ficus_syntax::load(sources, file, &BundledFiles)
            .and_then(|module| Stack::compile(name, module, built_in));
        Some(stack.expect("the bundled stacks are well formed"))
    }

    /// A user's stack.
    pub fn from_module(name: &str, module: Module) -> Result<Stack, Diagnostic> {
        Stack::compile(name, module, BuiltIn::Nothing)
    }

    fn compile(name: &str, module: Module, built_in: BuiltIn) -> Result<Stack, Diagnostic> {
        if let Some(body) = &module.body {
            return Err(Diagnostic::new("a stack holds only definitions")
                .at(body.span(), "this is an expression")
                .hint("define `let run main = …`, which calls `main ()` under your handlers"));
        }
        let mut unit = Unit::default();
        let [mut all, mut for_terms, mut for_contexts] =
            std::array::from_fn(|_| Globals::default());
        for definition in &module.definitions {
            let Some((name, body, audience)) = parts(definition)? else {
                continue;
            };
            let global = compile::definition(body, &mut unit, &all)?;
            all.insert(name.clone(), global);
            if matches!(audience, Some(Audience::Everyone | Audience::Terms)) {
                for_terms.insert(name.clone(), global);
            }
            if matches!(audience, Some(Audience::Everyone | Audience::Contexts)) {
                for_contexts.insert(name.clone(), global);
            }
        }
        let function = |name: &str| match all.get(name) {
            Some(&Global::Constant(function @ Value::Function(_))) => Ok(Some(function)),
            None => Ok(None),
            Some(_) => Err(
                Diagnostic::new(format!("`{name}` in the stack is not a function"))
                    .hint(format!("write `let {name} main = …`")),
            ),
        };
        let run = function("run")?.ok_or_else(|| {
            Diagnostic::new(format!(
                "the stack {name} does not define the function `run`"
            ))
            .hint("define `let run main = …`, which calls `main ()` under your handlers")
        })?;
        let mut for_programs = for_contexts.clone();
        for_programs.extend(for_terms.clone());
        let unit = Arc::new(unit);
        let handles = match built_in {
            BuiltIn::Heap => vec![Tag::Alloc],
            BuiltIn::HeapAndThreads => vec![Tag::Alloc, Tag::Fork],
            BuiltIn::Nothing => probe::handled(&unit, run),
        };
        Ok(Stack(Arc::new(Compiled {
            handles,
            name: name.into(),
            run_compared: function("run_compared")?,
            run_traced: function("run_traced")?,
            is_pure: matches!(
                all.get("is_pure"),
                Some(Global::Constant(Value::Bool(true)))
            ),
            for_programs,
            module,
            unit,
            for_terms,
            for_contexts,
            run,
            built_in,
        })))
    }

    /// The name that it was chosen by.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Whether its name is that of a stack that comes with the tool, and so no path.
    pub fn is_bundled(&self) -> bool {
        bundled::stack(self.name()).is_some()
    }

    /// Its definitions, imports included.
    pub fn module(&self) -> &Module {
        &self.0.module
    }

    /// Whether it is the bundled `heap` or `conc`, which the native engine has built in.
    pub fn is_native(&self) -> bool {
        self.0.built_in != BuiltIn::Nothing
    }

    /// Whether programs can use references under it.
    pub fn has_heap(&self) -> bool {
        self.0.handles.contains(&Tag::Alloc)
    }

    /// Whether programs can `fork` under it.
    pub fn has_threads(&self) -> bool {
        self.0.handles.contains(&Tag::Fork)
    }

    pub(crate) fn built_in(&self) -> BuiltIn {
        self.0.built_in
    }

    pub(crate) fn unit(&self) -> &Arc<Unit> {
        &self.0.unit
    }

    /// The operations of an audience. A whole program has everyone's, as it may be a context with
    /// its term plugged in.
    pub(crate) fn globals(&self, audience: Audience) -> &Globals {
        match audience {
            Audience::Contexts => &self.0.for_contexts,
            Audience::Terms => &self.0.for_terms,
            Audience::Everyone => &self.0.for_programs,
        }
    }

    /// The function that runs a main thunk.
    pub(crate) fn run(&self, has_context: bool) -> Value {
        self.0
            .run_compared
            .filter(|_| has_context)
            .unwrap_or(self.0.run)
    }

    /// The function that runs it when its observations are wanted.
    pub(crate) fn run_traced(&self) -> Value {
        self.0.run_traced.unwrap_or(self.0.run)
    }

    /// A term or a context as this stack runs it.
    pub(crate) fn translate(&self, expr: &Expr) -> Expr {
        match self.0.is_pure {
            true => without_primitives(expr),
            false => expr.clone(),
        }
    }
}

/// The expression with `do (#pick, ())` for `pick`, and `do (#observe, v)` for `observe v`.
fn without_primitives(expr: &Expr) -> Expr {
    let expr = expr.map_children(without_primitives);
    let (tag, argument) = match expr.kind() {
        ExprKind::Pick => ("pick", build::unit()),
        ExprKind::Unary(UnaryOp::Observe, value) => ("observe", value.clone()),
        _ => return expr,
    };
    let effect = build::pair(ExprKind::Literal(Literal::Tag(tag.into())).into(), argument);
    Expr::new(ExprKind::Unary(UnaryOp::Do, effect), expr.span())
}

/// The name, the body and the audience of a definition.
type Parts<'a> = (&'a Name, &'a Expr, Option<Audience>);

/// Those of a definition that has a value.
pub fn parts(definition: &Definition) -> Result<Option<Parts<'_>>, Diagnostic> {
    let (name, body, audience) = match definition {
        Definition::Alias(_) => return Ok(None),
        Definition::Operation(operation) => {
            (&operation.name, &operation.body, Some(operation.audience))
        }
        Definition::Let(pattern, body) => (single_name(pattern)?, body, None),
    };
    if !is_value(body) {
        return Err(
            Diagnostic::new("a stack defines only functions and constants")
                .at(body.span(), "this would have to run first")
                .hint(format!(
                    "give `{name}` a parameter, as in `let {name} x = …`"
                )),
        );
    }
    Ok(Some((name, body, audience)))
}

fn single_name(pattern: &Pattern) -> Result<&Name, Diagnostic> {
    match pattern.kind() {
        PatternKind::Var(name) => Ok(name),
        PatternKind::Annotated(inner, _) => deep(|| single_name(inner)),
        _ => Err(Diagnostic::new("a definition in a stack binds one name").at(pattern.span(), "")),
    }
}

fn is_value(expr: &Expr) -> bool {
    deep(|| match expr.kind() {
        ExprKind::Var(_) | ExprKind::Literal(_) | ExprKind::Fun(..) | ExprKind::TypeFun(..) => true,
        ExprKind::Annotated(inner, _) => is_value(inner),
        ExprKind::Pair(first, second) => is_value(first) && is_value(second),
        ExprKind::List(items) => items.iter().all(is_value),
        ExprKind::Apply(function, payload) => {
            let constructs = |name| {
                Builtin::named(name).is_some_and(|f| f != Builtin::Ref && !f.can_be_shadowed())
            };
            matches!(function.kind(), ExprKind::Var(name) if constructs(name)) && is_value(payload)
        }
        _ => false,
    })
}
