//! Rocq's module system. A functor is applied, and a module type seals a module, by reading its
//! body again with the arguments in scope.

use std::ops::Range;

use ficus_syntax::{Diagnostic, deep};
use itertools::Itertools;

use super::super::command::{Application, Declaration, Header, Import, Opening};
use super::super::library::{Export, Key, Point};
use super::super::standard;
use super::{Block, Cursor, Loader, Reach};

/// Functors can double the work at each application.
const MAX_WORK: usize = 3_000_000;
/// What one application counts for, beside the tokens of its body.
const WORK_OF_APPLICATION: usize = 100;

/// A functor or a module type.
#[derive(Clone)]
pub(super) struct Template {
    header: Header,
    point: Point,
    body: Range<usize>,
    /// The arguments that a partial application has given.
    arguments: Vec<usize>,
}

/// A module whose body is being read.
pub(super) struct Pending {
    template: Template,
    /// The module type that will seal it.
    seal: Option<Value>,
}

impl Pending {
    /// Whether what its body declares is there after its `End`, as it was written.
    pub fn is_plain(&self) -> bool {
        let header = &self.template.header;
        header.parameters.is_empty() && !header.is_type && self.seal.is_none()
    }
}

#[derive(Clone)]
enum Value {
    Module(usize),
    Template(Template),
}

impl Loader<'_> {
    pub(super) fn begin_module(
        &mut self,
        cursor: &mut Cursor,
        header: Header,
        stop: usize,
    ) -> Result<(), Diagnostic> {
        let name = cursor.tokens.word(header.name).to_owned();
        let key = Key::Module(name.as_str().into());
        if header.parameters.is_empty()
            && header.seal.is_none()
            && let Some([only]) = header.value.as_deref()
        {
            let value = match self.evaluate(cursor, only, header.is_type)? {
                value if header.is_type => value,
                value => self.saturate(cursor, value)?,
            };
            self.name_module(cursor, &header, value);
            return Ok(());
        }
        let implementation = self.implemented(cursor, &key);
        let template = Template {
            header: header.clone(),
            point: cursor.point,
            body: stop..stop,
            arguments: Vec::new(),
        };
        if header.value.is_some() {
            let value = match header.parameters.is_empty() && !header.is_type {
                true => Value::Module(self.instantiate(cursor, &template, implementation)?),
                false => Value::Template(template),
            };
            self.name_module(cursor, &header, value);
            return Ok(());
        }
        let module = self.library.add_module(self.path_of(cursor, &name)?);
        cursor.blocks.push(Block {
            implementation,
            ..Block::new(module)
        });
        self.bind(cursor, key, module, Reach::Block);
        let seal = self.enter(cursor, &template)?;
        let block = cursor.blocks.last_mut().expect("it was just opened");
        block.pending = Some(Pending { template, seal });
        Ok(())
    }

    pub(super) fn end_module(
        &mut self,
        cursor: &mut Cursor,
        module: usize,
        pending: Pending,
    ) -> Result<(), Diagnostic> {
        let Pending { mut template, seal } = pending;
        template.body.end = cursor.point.token;
        self.library.modules[module].has_ended = true;
        let header = template.header.clone();
        let value = match header.parameters.is_empty() && !header.is_type {
            true => Value::Module(self.seal(cursor, seal, Some(module))?),
            false => Value::Template(template),
        };
        self.name_module(cursor, &header, value);
        Ok(())
    }

    fn name_module(&mut self, cursor: &mut Cursor, header: &Header, value: Value) {
        let name = cursor.tokens.word(header.name).into();
        match value {
            Value::Module(module) => {
                self.add_member(cursor, Key::Module(name), module, Reach::Importers);
                if let Some(import) = &header.import {
                    self.open(cursor, module, import, None);
                }
            }
            Value::Template(template) => {
                self.templates.push(template);
                let index = self.templates.len() - 1;
                self.add_member(cursor, Key::Template(name), index, Reach::Importers);
            }
        }
    }

    /// Binds the parameters of a header, and gives the module type that seals it. A parameter with
    /// no argument has only what its type says.
    fn enter(
        &mut self,
        cursor: &mut Cursor,
        template: &Template,
    ) -> Result<Option<Value>, Diagnostic> {
        let header = &template.header;
        for (position, (name, import, ty)) in header.parameters.iter().enumerate() {
            cursor.point.token = *name;
            let ty = self.evaluate(cursor, ty, true)?;
            let module = self.seal(cursor, Some(ty), template.arguments.get(position).copied())?;
            let key = Key::Module(cursor.tokens.word(*name).into());
            self.bind(cursor, key, module, Reach::Block);
            if let Some(import) = import {
                self.open(cursor, module, import, None);
            }
        }
        cursor.point.token = template.body.start;
        let seal = header.seal.as_ref();
        seal.map(|ty| self.evaluate(cursor, ty, true)).transpose()
    }

    /// The module that shows of `module` only what `ty` lists.
    fn seal(
        &mut self,
        cursor: &Cursor,
        ty: Option<Value>,
        module: Option<usize>,
    ) -> Result<usize, Diagnostic> {
        match ty {
            Some(Value::Template(ty)) => self.instantiate(cursor, &ty, module),
            Some(Value::Module(unknown)) => Ok(unknown),
            None => Ok(module.expect("a module with no type has a body")),
        }
    }

    /// What the module that is being sealed has under `key`.
    pub(super) fn implemented(&self, cursor: &Cursor, key: &Key) -> Option<usize> {
        let module = &self.library.modules[cursor.block().implementation?];
        module.members.get(key).map(|&(target, _)| target)
    }

    fn spend(&mut self, cursor: &Cursor, work: usize) -> Result<(), Diagnostic> {
        self.work += work;
        if self.work > MAX_WORK {
            let here = cursor.tokens.span(cursor.point.token..cursor.point.token);
            return Err(
                here.error("the functors and `Include`s up to here are too large to unfold")
            );
        }
        Ok(())
    }

    fn instantiate(
        &mut self,
        user: &Cursor,
        template: &Template,
        implementation: Option<usize>,
    ) -> Result<usize, Diagnostic> {
        self.spend(user, WORK_OF_APPLICATION + template.body.len())?;
        let Template { header, point, .. } = template;
        let tokens = self.library.units[point.unit].tokens.clone();
        let path = tokens.word(header.name).to_owned();
        let cursor = &mut self.start(&tokens, path.clone(), Some(*point));
        let module = cursor.block().module;
        cursor.blocks[0].implementation = implementation;
        deep(|| {
            let seal = self.enter(cursor, template)?;
            match header.value.as_deref() {
                Some([]) if seal.is_some() => return self.seal(cursor, seal, implementation),
                Some(parts) => self.include_all(cursor, parts)?,
                None => {
                    self.bind(cursor, Key::Module(path.into()), module, Reach::Block);
                    self.run(cursor, template.body.clone())?;
                }
            }
            self.library.modules[module].has_ended = true;
            self.seal(cursor, seal, Some(module))
        })
    }

    /// A functor that has all its arguments becomes a module.
    fn saturate(&mut self, cursor: &Cursor, value: Value) -> Result<Value, Diagnostic> {
        Ok(match value {
            Value::Template(it) if it.arguments.len() >= it.header.parameters.len() => {
                Value::Module(self.instantiate(cursor, &it, None)?)
            }
            value => value,
        })
    }

    fn evaluate(
        &mut self,
        cursor: &mut Cursor,
        application: &Application,
        is_type: bool,
    ) -> Result<Value, Diagnostic> {
        let Some((&head, arguments)) = application.split_first() else {
            let here = cursor.tokens.span(cursor.point.token..cursor.point.token);
            return Err(here.error("expected the name of a module in this sentence"));
        };
        let name = cursor.tokens.word(head);
        let module = self.find_module(cursor, name);
        let template = self
            .library
            .find(name, Key::Template, cursor.point, &|_| true, &|_| None);
        Ok(match (module, template) {
            (Some(module), _) if arguments.is_empty() && !is_type => Value::Module(module),
            (_, Some(template)) => {
                let mut template = self.templates[template].clone();
                for &argument in arguments {
                    template.arguments.push(self.module_named(cursor, argument));
                }
                Value::Template(template)
            }
            _ => Value::Module(self.unknown_module(cursor, head)),
        })
    }

    fn find_module(&self, cursor: &Cursor, name: &str) -> Option<usize> {
        let has_ended = |module: usize| self.library.modules[module].has_ended;
        self.library
            .find(name, Key::Module, cursor.point, &has_ended, &|_| None)
    }

    pub(super) fn module_named(&mut self, cursor: &Cursor, token: usize) -> usize {
        let found = self.find_module(cursor, cursor.tokens.word(token));
        found.unwrap_or_else(|| self.unknown_module(cursor, token))
    }

    /// With no library missing, it is from one that holds no programs, and hides none.
    fn unknown_module(&mut self, cursor: &Cursor, token: usize) -> usize {
        let name = cursor.tokens.word(token);
        let gap = self.gap(cursor, token, "depends on a module that was not found");
        let index = self.library.add_module(name.to_owned());
        let is_harmless =
            self.library.missing.is_empty() || standard::is_module_without_programs(name);
        let module = &mut self.library.modules[index];
        (module.gap, module.has_ended) = (Some(gap), true);
        if !is_harmless {
            module.exports.push(Export::Entry(Key::Obstacle, gap));
        }
        index
    }

    pub(super) fn include_all(
        &mut self,
        cursor: &mut Cursor,
        parts: &[Application],
    ) -> Result<(), Diagnostic> {
        let own = cursor.block().module;
        for part in parts {
            let module = match self.evaluate(cursor, part, false)? {
                Value::Module(module) => module,
                Value::Template(mut template) => {
                    // Rocq applies a functor to the module that includes it.
                    let count = template.header.parameters.len();
                    template.arguments.resize(count, own);
                    self.instantiate(cursor, &template, cursor.block().implementation)?
                }
            };
            let (members, gap) = {
                let module = &self.library.modules[module];
                (module.members.clone(), module.gap)
            };
            let entries = self.library.entries_of(module);
            self.spend(cursor, members.len() + entries.len())?;
            for (key, target) in entries {
                self.bind(cursor, key, target, Reach::Importers);
            }
            for (key, (target, _)) in members {
                self.add_member(cursor, key, target, Reach::Module);
            }
            let own = &mut self.library.modules[own];
            own.gap = own.gap.or(gap);
            // The next part sees what this one brought.
            cursor.point.token += 1;
        }
        Ok(())
    }

    pub(super) fn open(
        &mut self,
        cursor: &mut Cursor,
        module: usize,
        import: &Import,
        only: Option<&[(usize, bool)]>,
    ) {
        let mut entries = match only {
            Some(names) => self.selected(cursor, module, names),
            None => self.library.entries_of(module),
        };
        if let Some((is_negative, categories)) = &import.categories {
            let listed = categories
                .iter()
                .map(|&it| cursor.tokens.word(it))
                .collect_vec();
            entries.retain(|(key, _)| {
                let is_listed = category(key).is_some_and(|it| listed.contains(&it));
                matches!(key, Key::Obstacle | Key::Unfound) || is_listed != *is_negative
            });
        }
        if import.opening == Opening::Export && !cursor.block().is_section {
            let exports = &mut self.library.modules[cursor.block().module].exports;
            match only.is_none() && import.categories.is_none() {
                true => exports.push(Export::Module(module)),
                false => exports.extend(
                    entries
                        .iter()
                        .map(|(key, to)| Export::Entry(key.clone(), *to)),
                ),
            }
        }
        for (key, target) in entries {
            self.bind(cursor, key, target, Reach::Block);
        }
    }

    /// What `Import M(a, t(..))` brings into scope.
    fn selected(
        &mut self,
        cursor: &Cursor,
        module: usize,
        names: &[(usize, bool)],
    ) -> Vec<(Key, usize)> {
        let mut entries = Vec::new();
        for &(token, with_parts) in names {
            let name = cursor.tokens.word(token);
            let (key, members) = (
                Key::Name(name.into()),
                &self.library.modules[module].members,
            );
            let is_part = |key: &Key, item: usize| {
                matches!(key, Key::Name(_))
                    && match &self.library.items[item].declaration {
                        Declaration::Constructor(constructor) => *constructor.ty == *name,
                        Declaration::Field(field) => *field.record == *name,
                        _ => false,
                    }
            };
            let parts = members.iter().map(|(key, &(item, _))| (key.clone(), item));
            entries.extend(parts.filter(|(key, item)| with_parts && is_part(key, *item)));
            let found = members.get(&key).map(|&(item, _)| item);
            entries.push(match found.or(self.library.modules[module].gap) {
                Some(item) => (key, item),
                None => {
                    let why = "an `Import` of a qualified or unknown name is not followed";
                    (Key::Obstacle, self.gap(cursor, token, why))
                }
            });
        }
        entries
    }
}

/// The category by which `Import (…)` selects an entry. Names, abbreviations too, have none.
fn category(key: &Key) -> Option<&'static str> {
    match key {
        Key::Notation | Key::Redefinition(_) | Key::ScopeStack => Some("notations"),
        Key::Scope(_) | Key::ScopeOfType(_) => Some("notations"),
        Key::Delimiter(_) | Key::LatestDelimiter(_) => Some("notations"),
        Key::Instance | Key::RankedInstance => Some("hints"),
        Key::ImplicitArguments => Some("options"),
        _ => None,
    }
}
