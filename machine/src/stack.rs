//! Stacks of handlers. A stack is a FicusLang file that defines `run main`.

use std::sync::{Arc, LazyLock, OnceLock};

use ficus_syntax::{
    Audience, Definition, Diagnostic, Expr, Module, Name, PatternKind, Sources, build,
};

use crate::bundled;
use crate::code::Unit;
use crate::collecting;
use crate::compile::{self, Global, Globals};
use crate::native::BuiltIn;
use crate::probe;
use crate::translate::{CONTEXT_IN_TERM, without_context_mark, without_primitives};
use crate::value::{Tag, Value};

/// The bundled stacks that the native engine has built in.
const NATIVE: [(&str, BuiltIn); 2] = [("heap", BuiltIn::Heap), ("conc", BuiltIn::HeapAndThreads)];

/// The definitions of a stack that are found by their names, besides its operations.
const ENTRY_POINTS: [&str; 4] = ["run", "run_compared", "run_traced", "is_pure"];

const DEFINE_RUN: &str = "define `let run main = …`, which calls `main ()` under your handlers";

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
    /// Whether it is the very text that comes with the tool.
    is_original: bool,
    collecting: OnceLock<Option<Stack>>,
}

impl Stack {
    /// The names of the stacks that come with the tool.
    pub const BUNDLED: &[&str] = bundled::STACK_NAMES;

    /// A stack that comes with the tool: one of [`Stack::BUNDLED`], or `pure:` and a list of
    /// booleans in zeros and ones. Its files are added to `sources`.
    pub fn bundled(name: &str, sources: &mut Sources) -> Option<Stack> {
        let module = bundled::module(format!("{name}.fl"), &bundled::stack(name)?, sources);
        // These are the originals, so start-up need not compare them with anything.
        let native = NATIVE.iter().find(|(original, _)| *original == name);
        let built_in = native.map_or(BuiltIn::Nothing, |entry| entry.1);
        let compiled = Compiled::new(Default::default(), name, module, built_in);
        Some(Stack::probed(Compiled {
            is_original: true,
            ..compiled.expect("the bundled stacks are well formed")
        }))
    }

    /// A user's stack. Its name is only for messages: what it defines decides how it is run.
    pub fn from_module(name: &str, module: Module) -> Result<Stack, Diagnostic> {
        let built_in = recognise(&module);
        Compiled::new(Default::default(), name, module, built_in).map(Stack::probed)
    }

    fn probed(compiled: Compiled) -> Stack {
        let handles = match compiled.built_in {
            BuiltIn::Heap => vec![Tag::Alloc],
            BuiltIn::HeapAndThreads => vec![Tag::Alloc, Tag::Fork],
            BuiltIn::Nothing => probe::handled(&compiled.unit, compiled.run),
        };
        Stack(Arc::new(Compiled {
            handles,
            ..compiled
        }))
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

    /// Whether the two are known to be the same handlers, whatever they are called.
    pub fn is_same_as(&self, other: &Stack) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.is_native() && self.built_in() == other.built_in()
    }

    /// Whether it is the bundled `heap` or `conc`, or a copy: the native engine has those built in.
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

    pub(crate) fn is_original(&self) -> bool {
        self.0.is_original
    }

    pub(crate) fn built_in(&self) -> BuiltIn {
        self.0.built_in
    }

    pub(crate) fn unit(&self) -> &Arc<Unit> {
        &self.0.unit
    }

    /// The same handlers, with the heap's finite map as a vector. Only a program that the native
    /// engine hands over could tell. None unless the stack is native.
    pub(crate) fn with_vector_map(&self) -> Option<Stack> {
        static STACKS: LazyLock<[Stack; 2]> = LazyLock::new(|| {
            NATIVE.map(|(name, built_in)| {
                let sources = &mut Sources::default();
                let text = bundled::stack(name).expect("it is bundled");
                let mut module = bundled::module(name, &text, sources);
                let vectors = bundled::module("vector_map.fl", bundled::VECTOR_MAP, sources);
                bundled::redefine(&mut module, vectors).expect("the heap defines the same names");
                let compiled = Compiled::new(compile::vectors(), name, module, built_in);
                Stack::probed(compiled.expect("the bundled stacks are well formed"))
            })
        });
        // A compiled term knows nothing of a native stack but the numbers of its tags.
        let fits = |other: &&Stack| {
            other.built_in() == self.built_in() && other.unit().tag_names == self.unit().tag_names
        };
        STACKS.iter().find(fits).cloned()
    }

    /// The same stack with handlers that drop garbage, if it has any that can be replaced so. It
    /// runs only under a [`collecting::Collector`].
    pub(crate) fn collecting(&self) -> Option<&Stack> {
        let replace = || {
            let module = collecting::replace_handlers(self.module(), self.0.is_original)?;
            // The order of a bag depends on the numbers of tags, so those are kept.
            let unit = Unit {
                tags: self.0.unit.tags.clone(),
                tag_names: self.0.unit.tag_names.clone(),
                ..Unit::default()
            };
            let primitives = (unit, collecting::primitives());
            let compiled = Compiled::new(primitives, self.name(), module, BuiltIn::Nothing);
            Some(Stack(Arc::new(compiled.ok()?)))
        };
        self.0.collecting.get_or_init(replace).as_ref()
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
    pub(crate) fn translate(&self, expr: &Expr, audience: Audience) -> Expr {
        let expr = match self.0.is_pure {
            true => without_primitives(expr),
            false => expr.clone(),
        };
        match audience == Audience::Terms && self.0.unit.tags.contains_key(CONTEXT_IN_TERM) {
            true => without_context_mark(&expr),
            false => expr,
        }
    }
}

impl Compiled {
    /// The module may use these definitions. What it handles is left to be found out.
    fn new(
        (mut unit, mut all): (Unit, Globals),
        name: &str,
        module: Module,
        built_in: BuiltIn,
    ) -> Result<Compiled, Diagnostic> {
        if let Some(body) = &module.body {
            return Err(Diagnostic::new("a stack holds only definitions")
                .at(body.span(), "this is an expression")
                .hint(DEFINE_RUN));
        }
        let (mut for_terms, mut for_contexts) = (Globals::default(), Globals::default());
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
        let [run, run_compared, run_traced, is_pure] = ENTRY_POINTS;
        let run = function(run)?.ok_or_else(|| {
            Diagnostic::new(format!(
                "the stack {name} does not define the function `run`"
            ))
            .hint(DEFINE_RUN)
        })?;
        let mut for_programs = for_contexts.clone();
        for_programs.extend(for_terms.clone());
        Ok(Compiled {
            handles: Vec::new(),
            is_original: false,
            collecting: OnceLock::new(),
            name: name.into(),
            run_compared: function(run_compared)?,
            run_traced: function(run_traced)?,
            is_pure: matches!(all.get(is_pure), Some(Global::Constant(Value::Bool(true)))),
            for_programs,
            module,
            unit: Arc::new(unit),
            for_terms,
            for_contexts,
            run,
            built_in,
        })
    }
}

/// What the native engine has built in of this stack: all if it is α-equal to one of [`NATIVE`],
/// with its imports spliced in, and otherwise nothing.
fn recognise(stack: &Module) -> BuiltIn {
    static ORIGINALS: LazyLock<[(Expr, BuiltIn); 2]> = LazyLock::new(|| {
        NATIVE.map(|(name, built_in)| {
            let text = bundled::stack(name).expect("it is bundled");
            let module = bundled::module(name, &text, &mut Sources::default());
            (as_term(&module).expect("it has only `let`s"), built_in)
        })
    });
    let original = as_term(stack).and_then(|term| {
        ORIGINALS
            .iter()
            .find(|(original, _)| original.alpha_eq(&term))
    });
    original.map_or(BuiltIn::Nothing, |entry| entry.1)
}

/// `let … in (run, run_compared, …)`, so that the names of the entry points count and no others
/// do. There is none for a stack that declares types or operations.
fn as_term(stack: &Module) -> Option<Expr> {
    let entry_points = build::tuple(ENTRY_POINTS.map(build::var));
    let mut definitions = stack.definitions.iter();
    definitions.try_rfold(entry_points, |rest, definition| match definition {
        Definition::Let(pattern, value) => Some(build::let_(pattern.clone(), value.clone(), rest)),
        Definition::Alias(_) | Definition::Operation(_) => None,
    })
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
        Definition::Let(pattern, body) => match pattern.unannotated().kind() {
            PatternKind::Var(name) => (name, body, None),
            _ => {
                let error = Diagnostic::new("a definition in a stack binds one name");
                return Err(error.at(pattern.unannotated().span(), ""));
            }
        },
    };
    if !body.is_value() {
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
