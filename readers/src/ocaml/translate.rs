//! Takes compiled units through each step, as often as it takes to learn what they need.

use ficus_syntax::{
    Diagnostic, Expr, ExprKind, Module, Name, Pattern, PatternKind, Sources, Span, TypeExpr, load,
    typo_hint,
};
use itertools::Itertools;

use super::boundary::{self, Facts, Interface, Pools, Purpose};
use super::flow::Flow;
use super::lambda::Code;
use super::layout::Layout;
use super::program::{Op, Program, pool};
use super::refusal::explain_refusal;
use super::signature::Item;
use super::simplify::{Mode, simplify};
use super::value::{Spelling, Typed};
use super::{Compiled, Library, Options, emit, provable};
use crate::NoFiles;

/// Modules with one signature, as terms of one type.
pub struct Translation {
    /// One for each module.
    pub terms: Vec<Expr>,
    /// If those take only a few values of some random number, the same terms with every value.
    /// Where there are too many, these reach the refusal [`WIDE_RANDOM`](super::WIDE_RANDOM).
    pub exact: Option<Vec<Expr>>,
    /// Their type.
    pub ty: TypeExpr,
    /// What that type means in OCaml.
    pub interface: Interface,
    /// The types of their cells.
    pub spelling: Spelling,
    /// The groups of [`Options::exclusive`], by the names that the terms give the operations.
    pub exclusive: Vec<Vec<String>>,
    /// The same terms in the form that the prover knows, or why a proof about them would not be one
    /// about the modules.
    pub provable: Result<Vec<Expr>, &'static str>,
}

/// A program with no client. It returns `inl` of a value, or `inr` of an exception.
pub struct ClosedProgram {
    /// The program.
    pub term: Expr,
    /// The types of its units.
    pub spelling: Spelling,
    /// That of the value.
    pub ty: Typed,
}

/// Translates modules at the signature of the first.
pub fn translate(
    modules: &[Compiled],
    library: &dyn Library,
    options: &Options,
    sources: &mut Sources,
) -> Result<Translation, Diagnostic> {
    let mut interface = Interface::new(modules[0].root(), options)?;
    let mut facts = Facts::default();
    let mut sides = Vec::new();
    for compiled in modules {
        let mut side = Side {
            compiled,
            library,
            mode: Mode {
                has_threads: options.has_threads,
                ..Mode::default()
            },
            has_domains: false,
        };
        side.probe(&interface, &mut facts)?;
        sides.push(side);
    }
    interface.review(Some(&facts), options);

    let runtime = runtime(sources)?;
    let write = |purpose| {
        let written = sides
            .iter()
            .map(|side| side.write(&interface, purpose, &runtime));
        written.collect::<Result<Vec<_>, _>>()
    };
    let terms = |written: Vec<Written>| written.into_iter().map(|it| it.term).collect();
    let obstacle = |written: &[Written]| written.iter().find_map(|it| it.obstacle);
    let written = write(Purpose::Search)?;
    let exact = match written.iter().any(|it| it.is_sampled) {
        true => Some(terms(write(Purpose::Exact)?)),
        false => None,
    };
    let provable = match obstacle(&written).or(interface.shortfall(options)) {
        Some(why) => Err(why),
        None => {
            let written = write(Purpose::Proof)?;
            obstacle(&written).map_or(Ok(terms(written)), Err)
        }
    };
    Ok(Translation {
        terms: terms(written),
        exact,
        provable,
        ty: interface.ty(),
        exclusive: exclusive(&interface, options)?,
        spelling: Spelling::of(modules),
        interface,
    })
}

/// Translates the program that runs a module and gives the value of this name.
pub fn translate_closed(
    compiled: Compiled,
    name: &str,
    library: &dyn Library,
    has_threads: bool,
    sources: &mut Sources,
) -> Result<ClosedProgram, Diagnostic> {
    let root = compiled.root();
    let values = root.items.iter().filter_map(|item| match item {
        Item::Value(path, ty) => Some((path.join("."), path, *ty)),
        _ => None,
    });
    let values = Vec::from_iter(values);
    let Some(&(_, path, ty)) = values.iter().find(|(own, ..)| own == name) else {
        let names = || values.iter().map(|(own, ..)| own.as_str());
        let hint = typo_hint(name, names()).unwrap_or_else(|| match values.is_empty() {
            true => "it has no values at all".to_owned(),
            false => format!("its values are: {}", names().join(", ")),
        });
        return Err(Diagnostic::new(format!("the module has no value `{name}`")).hint(hint));
    };
    let mut mode = Mode {
        is_exact: true,
        is_closed: true,
        has_threads,
        ..Mode::default()
    };
    let term = loop {
        let code = boundary::closed(root, path, mode.uses_effects)?;
        let program = simplify(&[code], &compiled, library, mode)?;
        let flow = Flow::of(&program);
        if !widen(&mut mode, &flow) {
            break emit::emit(&flow, &Layout::of(&flow), &[Some("result".into())]);
        }
    };
    let unit = compiled.units.len() - 1;
    Ok(ClosedProgram {
        term: under(&runtime(sources)?, term),
        spelling: Spelling::of(&[compiled]),
        ty: Typed {
            unit,
            ty,
            is_inside: false,
        },
    })
}

struct Side<'a> {
    compiled: &'a Compiled,
    library: &'a dyn Library,
    mode: Mode,
    has_domains: bool,
}

/// Turns on what the flow shows to be needed, and says whether the program must be made again.
fn widen(mode: &mut Mode, flow: &Flow) -> bool {
    let before = *mode;
    mode.uses_effects |= !flow.pooled(pool::EFFECTS).is_empty();
    mode.fibers_have_domains |= mode.uses_effects && flow.asks_for_domain();
    *mode != before
}

struct Written {
    term: Expr,
    is_sampled: bool,
    obstacle: Option<&'static str>,
}

impl Side<'_> {
    fn program(
        &self,
        interface: &Interface,
        pools: &mut Pools,
        purpose: Purpose,
    ) -> Result<(Program, Vec<Option<Name>>), Diagnostic> {
        let results = interface.results(self.compiled.root(), pools, purpose, self.has_domains)?;
        let (results, names): (Vec<Code>, _) = results.into_iter().unzip();
        let mode = Mode {
            is_exact: purpose == Purpose::Exact,
            ..self.mode
        };
        Ok((
            simplify(&results, self.compiled, self.library, mode)?,
            names,
        ))
    }

    fn probe(&mut self, interface: &Interface, facts: &mut Facts) -> Result<(), Diagnostic> {
        let mut pools = Pools::default();
        let (program, _) = self.program(interface, &mut pools, Purpose::Probe)?;
        let flow = Flow::of(&program);
        if widen(&mut self.mode, &flow) {
            return self.probe(interface, facts);
        }
        check_start(&flow)?;
        facts.learn(&flow, &pools);
        self.has_domains = flow.asks_for_domain() && self.mode.has_threads;
        Ok(())
    }

    fn write(
        &self,
        interface: &Interface,
        purpose: Purpose,
        runtime: &Module,
    ) -> Result<Written, Diagnostic> {
        let (program, names) = self.program(interface, &mut Pools::default(), purpose)?;
        let flow = Flow::of(&program);
        let mut layout = Layout::of(&flow);
        if purpose == Purpose::Proof {
            layout.seal(&flow);
        }
        let is_polymorphic = self.compiled.root().signature.contains('\'');
        Ok(Written {
            term: under(runtime, emit::emit(&flow, &layout, &names)),
            is_sampled: !flow.pooled(pool::SAMPLED).is_empty(),
            obstacle: provable::obstacle(&flow, &layout, is_polymorphic),
        })
    }
}

/// Fails if no run can get through the module's own definitions.
fn check_start(flow: &Flow) -> Result<(), Diagnostic> {
    let mut statements = flow.program.main.statements.iter();
    let Some(&last) = statements.find(|&&var| !flow.has_value(var)) else {
        return Ok(());
    };
    let refused = |op: &Op| match op {
        Op::Refuse(name) => Some(explain_refusal(name)),
        _ => None,
    };
    let statement = &flow.program.statements[last];
    let diagnostic =
        refused(&statement.op).or_else(|| flow.reached().find_map(|(op, _)| refused(op)));
    let diagnostic = diagnostic.unwrap_or(Diagnostic::new(
        "the module raises or loops while it is initialised",
    ));
    let diagnostic = Diagnostic {
        hint: None,
        ..diagnostic
    };
    Err(match statement.span {
        Span::NONE => diagnostic,
        span => diagnostic.at(span, "this runs when the module is initialised"),
    })
}

fn exclusive(interface: &Interface, options: &Options) -> Result<Vec<Vec<String>>, Diagnostic> {
    let mut groups = Vec::new();
    for words in &options.exclusive {
        let found: Vec<usize> = words
            .iter()
            .map(|word| interface.find(word))
            .flatten_ok()
            .try_collect()?;
        let named = found.into_iter().map(|at| &interface.operations[at]);
        let offered = named.filter(|it| it.is_chosen && it.view.is_ok());
        groups.push(Vec::from_iter(offered.map(|it| it.name.to_string())));
    }
    groups.retain(|group| !group.is_empty());
    Ok(groups)
}

/// The definitions of `runtime.fl`, with no places, so that a step in one has that of its call.
fn runtime(sources: &mut Sources) -> Result<Module, Diagnostic> {
    let file = sources.add("<OCaml>", include_str!("library/runtime.fl"));
    load(sources, file, &NoFiles)
}

/// The term under the definitions that it needs.
fn under(runtime: &Module, mut term: Expr) -> Expr {
    let mut free = term.free_variables();
    for (pattern, value) in runtime
        .definitions
        .iter()
        .rev()
        .filter_map(|it| it.binding())
    {
        if pattern.variables().iter().any(|name| free.contains(name)) {
            free.extend(value.free_variables());
            let name = pattern.variables().remove(0);
            term = ficus_syntax::build::let_(
                ficus_syntax::build::bind(name),
                without_places(value),
                term,
            );
        }
    }
    term
}

fn without_places(expr: &Expr) -> Expr {
    let mut kind = expr.map_children(without_places).kind().clone();
    match &mut kind {
        ExprKind::Let(pattern, ..) => *pattern = pattern_without_places(pattern),
        ExprKind::Match(_, arms) => {
            for (pattern, _) in arms {
                *pattern = pattern_without_places(pattern);
            }
        }
        _ => {}
    }
    kind.into()
}

fn pattern_without_places(pattern: &Pattern) -> Pattern {
    let inner = pattern_without_places;
    let kind = match pattern.kind() {
        PatternKind::Pair(first, second) => PatternKind::Pair(inner(first), inner(second)),
        PatternKind::Cons(head, tail) => PatternKind::Cons(inner(head), inner(tail)),
        PatternKind::Inl(part) => PatternKind::Inl(inner(part)),
        PatternKind::Inr(part) => PatternKind::Inr(inner(part)),
        PatternKind::Some(part) => PatternKind::Some(inner(part)),
        other => other.clone(),
    };
    kind.into()
}
