//! Joins translated HeapLang to the FicusLang that uses it.

use std::collections::BTreeSet;

use ficus_syntax::{
    BinaryOp, Builtin, Definition, Diagnostic, Expr, ExprKind, ForeignImport, Module, Name,
    Pattern, PatternKind, Sources, UnaryOp, build,
};

use super::elaborate::Elaborator;
use super::expand::Closure;
use super::library::{Key, Library, Point};
use super::parser::{Phrase, PhraseKind};
use super::term::{Program, Sort, Term};
use super::translate::Translator;
use super::{loader, warnings};
use crate::{Environment, Host, Linked};

/// The names of the programs that a unit defines or exports.
fn offers(library: &Library, unit: usize) -> BTreeSet<Name> {
    let exported = library.entries_of(library.units[unit].module).into_iter();
    let exported = exported.filter_map(|(key, item)| matches!(key, Key::Name(_)).then_some(item));
    let items = exported
        .chain(library.items_of(unit))
        .map(|item| &library.items[item]);
    let programs = items.filter(|item| item.declaration.may_be_program());
    let can_be_bound = |name: &&str| Builtin::named(name).is_none_or(Builtin::can_be_shadowed);
    programs
        .map(|item| item.name())
        .filter(can_be_bound)
        .map(Name::from)
        .collect()
}

/// Defines what `module` uses of its Rocq imports, each name where its import stands.
pub(super) fn link(
    module: &Module,
    imports: &[ForeignImport],
    sources: &mut Sources,
    environment: &dyn Environment,
) -> Result<Linked, Diagnostic> {
    let mut code: Vec<&Expr> = module.body.iter().collect();
    let mut free: BTreeSet<Name> = module.body.iter().flat_map(Expr::free_variables).collect();
    let mut taken = BTreeSet::new();
    let mut program = Program::default();
    let mut uses: Vec<(&ForeignImport, Name, Term)> = Vec::new();
    let mut earlier = &module.definitions[..];
    for import in imports.iter().rev().map(Some).chain([None]) {
        let later;
        (earlier, later) = earlier.split_at(import.map_or(0, |import| import.position));
        for (pattern, value) in later.iter().rev().filter_map(Definition::binding) {
            for name in pattern.variables() {
                free.remove(&name);
                taken.insert(name);
            }
            free.extend(value.free_variables());
            code.push(value);
        }
        let Some(import) = import else { break };
        let (library, unit) = loader::load(sources, import.file, environment)?;
        let mut elaborator = Elaborator::new(&library, &mut program);
        let earlier_uses = uses.len();
        for name in offers(&library, unit)
            .into_iter()
            .filter(|name| free.remove(name))
        {
            let phrase = Phrase::new(PhraseKind::Name(name.clone()), import.span);
            let closure = Closure::at(Point::end_of(unit), phrase);
            taken.insert(name.clone());
            uses.push((import, name, elaborator.term(&closure, Sort::Expr)?));
        }
        let terms = uses[earlier_uses..].iter().map(|(.., term)| term);
        warnings::warn(&elaborator, terms, environment);
    }
    let mut host = environment.host();
    host.shares_cells |= code
        .into_iter()
        .flat_map(Expr::descendants)
        .any(follows_pointers);
    taken.extend(free);

    // Translated code comes first, where nothing has yet shadowed a built-in function.
    let terms: Vec<&Term> = uses.iter().map(|(.., term)| term).collect();
    let mut translator = Translator::of(&program, &terms, host, taken);
    let mut placed = Vec::new();
    for (import, name, term) in &uses {
        let mut value = translator.expr(term);
        if !matches!(value.kind(), ExprKind::Var(_)) {
            let thunk = ExprKind::Fun(None, build::wildcard(), value);
            let thunk_name = translator.fresh(name);
            translator.define(thunk_name.clone(), Expr::new(thunk, term.span()));
            value = Expr::new(
                ExprKind::Apply(build::var(thunk_name), build::unit()),
                import.span,
            );
        }
        let pattern = Pattern::new(PatternKind::Var(name.clone()), import.span);
        placed.push((import.position, Definition::Let(pattern, value)));
    }
    let first = translator.finish(None, sources)?.into_iter();
    Ok(first
        .map(|each| (0, each))
        .chain(placed.into_iter().rev())
        .collect())
}

/// A module whose body is `term`.
pub(super) fn module(
    program: &Program,
    term: &Term,
    host: Host,
    sources: &mut Sources,
) -> Result<Module, Diagnostic> {
    let mut translator = Translator::of(program, &[term], host, BTreeSet::new());
    let body = translator.expr(term);
    Ok(Module {
        definitions: translator.finish(Some(&body), sources)?,
        body: Some(body),
    })
}

fn follows_pointers(expr: &Expr) -> bool {
    use {BinaryOp::*, Builtin::*, UnaryOp::*};
    match expr.kind() {
        ExprKind::Unary(operator, _) => match operator {
            Load | Do => true,
            Neg | Observe | Label | Fork | Assert | Fold | Unfold => false,
        },
        ExprKind::Binary(operator, ..) => match operator {
            Store => true,
            Or | And | Eq | Ne | Lt | Le | Gt | Ge | Cons | Add | Sub | Mul | Div | Mod => false,
        },
        ExprKind::Var(name) => Builtin::named(name).is_some_and(|builtin| match builtin {
            Cas | Cmpxchg | Faa | Free | Xchg | ExactCmpxchg | ExactFaa => true,
            Fst | Snd | Not | Ignore | Diverge | Ref | Inl | Inr | Some => false,
            ShapeOf | Fault | AsLocation | BagAdd => false,
        }),
        _ => false,
    }
}
