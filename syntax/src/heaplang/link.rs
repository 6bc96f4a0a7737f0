//! Joins translated HeapLang to the FicusLang that uses it.

use std::collections::BTreeSet;

use super::elaborate::Elaborator;
use super::expand::Closure;
use super::library::{Key, Library, Point};
use super::parser::{Phrase, PhraseKind};
use super::runtime::Needs;
use super::term::{Program, Sort, Term};
use super::translate::Translator;
use super::{Host, loader};
use crate::{
    BinaryOp, Builtin, Definition, Diagnostic, Expr, ExprKind, FileId, Files, Module, Name,
    Pattern, PatternKind, Sources, Span, UnaryOp, build,
};

/// An `import "file.v"`. Its definitions are read once it is known which are used.
pub(crate) struct Import {
    library: Library,
    unit: usize,
    span: Span,
    /// How many of the module's definitions come before it.
    position: usize,
}

impl Import {
    pub fn new(
        sources: &mut Sources,
        file: FileId,
        files: &dyn Files,
        span: Span,
        position: usize,
    ) -> Result<Import, Diagnostic> {
        let (library, unit) = loader::load(sources, file, Some(files))?;
        Ok(Import {
            library,
            unit,
            span,
            position,
        })
    }

    /// The names of the programs that the file defines or exports.
    fn offers(&self) -> BTreeSet<Name> {
        let library = &self.library;
        let exported = library
            .entries_of(library.units[self.unit].module)
            .into_iter();
        let exported =
            exported.filter_map(|(key, item)| matches!(key, Key::Name(_)).then_some(item));
        let items = exported
            .chain(library.items_of(self.unit))
            .map(|item| &library.items[item]);
        let programs = items.filter(|item| item.declaration.may_be_program());
        let can_be_bound = |name: &&str| Builtin::named(name).is_none_or(Builtin::can_be_shadowed);
        programs
            .map(|item| item.name())
            .filter(can_be_bound)
            .map(Name::from)
            .collect()
    }
}

/// Defines what `module` uses of its Rocq imports, each name where its import stands.
pub(crate) fn link(
    module: &mut Module,
    imports: &[Import],
    sources: &mut Sources,
    mut host: Host,
) -> Result<(), Diagnostic> {
    if imports.is_empty() {
        return Ok(());
    }
    let mut code: Vec<&Expr> = module.body.iter().collect();
    let mut free = module
        .body
        .as_ref()
        .map(Expr::free_variables)
        .unwrap_or_default();
    let mut taken = BTreeSet::new();
    let mut program = Program::default();
    let mut uses: Vec<(&Import, Name, Term)> = Vec::new();
    let mut earlier = &module.definitions[..];
    for import in imports.iter().rev().map(Some).chain([None]) {
        let later;
        (earlier, later) = earlier.split_at(import.map_or(0, |import| import.position));
        for (names, value) in later.iter().rev().filter_map(bindings) {
            for name in names {
                free.remove(&name);
                taken.insert(name);
            }
            free.extend(value.free_variables());
            code.push(value);
        }
        let Some(import) = import else { break };
        let mut elaborator = Elaborator::new(&import.library, &mut program);
        for name in import.offers().into_iter().filter(|name| free.remove(name)) {
            let phrase = Phrase::new(PhraseKind::Name(name.clone()), import.span);
            let closure = Closure::at(Point::end_of(import.unit), phrase);
            taken.insert(name.clone());
            uses.push((import, name, elaborator.term(&closure, Sort::Expr)?));
        }
    }
    host.shares_cells |= code
        .into_iter()
        .flat_map(Expr::descendants)
        .any(follows_pointers);
    taken.extend(free);

    // Translated code comes first, where nothing has yet shadowed a built-in function.
    let terms: Vec<&Term> = uses.iter().map(|(.., term)| term).collect();
    let mut translation = Translation::of(&program, &terms, host, taken)?;
    for (import, name, term) in &uses {
        let mut value = translation.translator.expr(term)?;
        if !matches!(value.kind(), ExprKind::Var(_)) {
            let thunk = ExprKind::Fun(None, build::wildcard(), value);
            let thunk_name = translation.translator.fresh(name);
            translation.define(thunk_name.clone(), Expr::new(thunk, term.span()));
            value = Expr::new(
                ExprKind::Apply(build::var(thunk_name), build::unit()),
                import.span,
            );
        }
        let pattern = Pattern::new(PatternKind::Var(name.clone()), import.span);
        module
            .definitions
            .insert(import.position, Definition::Let(pattern, value));
    }
    module
        .definitions
        .splice(0..0, translation.finish(None, sources)?);
    Ok(())
}

/// A module whose body is `term`.
pub(super) fn module(
    program: &Program,
    term: &Term,
    host: Host,
    sources: &mut Sources,
) -> Result<Module, Diagnostic> {
    let mut translation = Translation::of(program, &[term], host, BTreeSet::new())?;
    let body = translation.translator.expr(term)?;
    Ok(Module {
        definitions: translation.finish(Some(&body), sources)?,
        body: Some(body),
    })
}

struct Translation {
    translator: Translator,
    needs: Needs,
    definitions: Vec<Definition>,
}

impl Translation {
    /// Translates the globals of a program, which `terms` go on to use.
    fn of(
        program: &Program,
        terms: &[&Term],
        host: Host,
        taken: BTreeSet<Name>,
    ) -> Result<Translation, Diagnostic> {
        let values = program.globals.iter().map(|global| &global.value);
        let needs = Needs::of(
            &values.chain(terms.iter().copied()).collect::<Vec<_>>(),
            host,
        );
        let mut translation = Translation {
            translator: Translator::new(needs, taken),
            needs,
            definitions: Vec::new(),
        };
        for global in &program.globals {
            let (name, value) = translation.translator.global(&global.name, &global.value)?;
            translation.define(name, value);
        }
        Ok(translation)
    }

    fn define(&mut self, name: Name, value: Expr) {
        let pattern = Pattern::new(PatternKind::Var(name), value.span());
        self.definitions.push(Definition::Let(pattern, value));
    }

    /// The definitions, after those of the functions that they and `body` call.
    fn finish(
        self,
        body: Option<&Expr>,
        sources: &mut Sources,
    ) -> Result<Vec<Definition>, Diagnostic> {
        let values = self
            .definitions
            .iter()
            .filter_map(bindings)
            .map(|(_, value)| value);
        let free = values.chain(body).flat_map(Expr::free_variables).collect();
        let mut definitions = self.needs.definitions(free, sources)?;
        definitions.extend(self.definitions);
        Ok(definitions)
    }
}

fn bindings(definition: &Definition) -> Option<(Vec<Name>, &Expr)> {
    match definition {
        Definition::Let(pattern, value) => Some((pattern.variables(), value)),
        Definition::Operation(operation) => Some((vec![operation.name.clone()], &operation.body)),
        Definition::Alias(_) => None,
    }
}

fn follows_pointers(expr: &Expr) -> bool {
    use Builtin::{Cas, Cmpxchg, Faa, Free, Xchg};
    match expr.kind() {
        ExprKind::Unary(UnaryOp::Load | UnaryOp::Do, _) | ExprKind::Binary(BinaryOp::Store, ..) => {
            true
        }
        ExprKind::Var(name) => matches!(
            Builtin::named(name),
            Some(Cas | Cmpxchg | Faa | Free | Xchg)
        ),
        _ => false,
    }
}
