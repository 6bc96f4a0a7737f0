//! Gives ghost code its meaning. The libraries `ghost` and `ghost_hooks` erase it; here their live
//! twins take their place, and the handler of ghost code goes round the stack.

use ficus_syntax::{Definition, Diagnostic, Expr, Module, Name, Sources};

use crate::Stack;
use crate::bundled::{self, GHOST_HANDLER, LIVE};

/// A stack and a program whose ghost code runs. A broken invariant is the fault
/// `(#invariant, name)` or `(#crash_invariant, name)`.
pub struct Ghosts {
    /// The stack, with the handler of ghost code outermost.
    pub stack: Stack,
    /// The program.
    pub program: Module,
}

/// Makes the ghost code of a program run, if it has any. Fails if it states an invariant that
/// the stack would never look at.
pub fn with_ghosts(
    stack: &Stack,
    program: &Module,
    sources: &mut Sources,
) -> Result<Option<Ghosts>, Diagnostic> {
    if !imports(program, "ghost", sources) {
        return Ok(None);
    }
    let calls = |hook| {
        let mut modules = [stack.module(), program].into_iter();
        modules.any(|module| imports(module, "ghost_hooks", sources) && mentions(module, hook))
    };
    let unchecked = |claim, place, hook| {
        let name = stack.name();
        Diagnostic::new(format!(
            "the program uses `{claim}`, but the stack {name} does not mark where {place}"
        ))
        .hint(format!(
            "choose --handlers that do; one of your own calls `{hook} ()` from `import ghost_hooks`"
        ))
    };
    if mentions(program, "crash_invariant") && !calls("crash_may_happen") {
        let place = "a crash can happen";
        return Err(unchecked("crash_invariant", place, "crash_may_happen"));
    }
    if mentions(program, "invariant") && stack.has_threads() && !calls("control_passes") {
        let place = "control can pass";
        return Err(unchecked("invariant", place, "control_passes"));
    }
    let mut module = unerased(stack.module(), sources);
    module
        .definitions
        .extend(definitions("run_ghosts", GHOST_HANDLER, sources));
    Ok(Some(Ghosts {
        stack: Stack::from_module(stack.name(), module)?,
        program: unerased(program, sources),
    }))
}

/// The module with each library of ghost code replaced by its live twin.
fn unerased(module: &Module, sources: &mut Sources) -> Module {
    let mut module = module.clone();
    for (library, text) in LIVE {
        let is_erased = |each: &Definition| is_from(each, library, sources);
        if let Some(first) = module.definitions.iter().position(is_erased) {
            module.definitions.retain(|each| !is_erased(each));
            let live = definitions(library, text, sources);
            module.definitions.splice(first..first, live);
        }
    }
    module
}

fn definitions(name: &str, text: &str, sources: &mut Sources) -> Vec<Definition> {
    bundled::module(format!("<{name}>"), text, sources).definitions
}

fn imports(module: &Module, library: &str, sources: &Sources) -> bool {
    let mut definitions = module.definitions.iter();
    definitions.any(|each| is_from(each, library, sources))
}

fn is_from(definition: &Definition, library: &str, sources: &Sources) -> bool {
    matches!(definition, Definition::Let(pattern, _)
        if sources.name(pattern.span().file) == format!("<{library}>"))
}

fn mentions(module: &Module, name: &str) -> bool {
    let values = module
        .definitions
        .iter()
        .filter_map(|each| Some(each.binding()?.1));
    let name = Name::from(name);
    let uses = |expr: &Expr| expr.free_variables().contains(&name);
    values.chain(&module.body).any(uses)
}
