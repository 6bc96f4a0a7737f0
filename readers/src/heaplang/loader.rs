//! Fills a [`Library`] by going through the sentences of a file.

mod instances;
mod libraries;
mod modules;
mod notations;

use std::ops::Range;

use derive_new::new;
use ficus_syntax::{Diagnostic, FileId, Name, NameMap, Sources};
use rustc_hash::FxHashMap;

use self::modules::{Pending, Template};
use super::command::{Command, Declaration, Locality, Sentence, last_part, sentence};
use super::lexer::{Kind, Tokens};
use super::library::{Binding, Export, Given, Item, Key, Library, PRELUDE, Point, Unit};
use super::standard;
use crate::Environment;

/// The types of the fields that make a class matter to a program.
const DATA: &[&str] = &[
    "val", "expr", "nat", "Z", "N", "positive", "bool", "string", "list", "option",
];

/// Reads `file` and what it requires. Gives the library and the file's unit in it.
pub(super) fn load(
    sources: &mut Sources,
    file: FileId,
    environment: &dyn Environment,
) -> Result<(Library, usize), Diagnostic> {
    let prelude = sources.add("<HeapLang notation>", standard::prelude());
    let mut loader = Loader {
        sources,
        environment,
        library: Library::default(),
        units: FxHashMap::default(),
        templates: Vec::new(),
        work: 0,
    };
    loader.unit(prelude, "iris.heap_lang.notation".into())?;
    // The folders stand in for the logical name, of which a file only ever writes the end.
    let name = loader.sources.name(file);
    let path = name
        .trim_end_matches(".v")
        .trim_end_matches(".V")
        .replace(['/', '\\'], ".");
    let unit = loader.unit(file, path)?;
    for value in environment.rocq_values() {
        let name = format!("--with {}", value.name);
        let file = loader.sources.add(name, &value.text);
        let given = Given {
            value: value.clone(),
            tokens: Tokens::of(loader.sources, file)?,
            point: Point::end_of(unit),
        };
        loader.library.given.insert(value.name().into(), given);
    }
    Ok((loader.library, unit))
}

struct Loader<'a> {
    sources: &'a mut Sources,
    environment: &'a dyn Environment,
    library: Library,
    /// By file name; `None` while the file is being read.
    units: FxHashMap<String, Option<usize>>,
    templates: Vec<Template>,
    /// How much has been read again, or copied, for functors and `Include`.
    work: usize,
}

/// A file, a module or a section that has not ended.
#[derive(new)]
struct Block {
    module: usize,
    #[new(default)]
    is_section: bool,
    /// What is left to do at the `End` of a module.
    #[new(default)]
    pending: Option<Pending>,
    /// In a module type that seals a module, that module.
    #[new(default)]
    implementation: Option<usize>,
    /// The bindings that end with it.
    #[new(default)]
    bindings: Vec<(Key, usize)>,
}

/// The file being read.
struct Cursor {
    tokens: Tokens,
    point: Point,
    /// Outermost first, starting with the file.
    blocks: Vec<Block>,
}

impl Cursor {
    fn block(&self) -> &Block {
        self.blocks.last().expect("the file's block stays open")
    }

    /// `wide`, unless a sentence here with this mark ends with its block.
    fn reach(&self, locality: Locality, wide: Reach) -> Reach {
        match locality {
            Locality::Local => Reach::Block,
            Locality::Unmarked if self.block().is_section => Reach::Block,
            Locality::Unmarked | Locality::Export | Locality::Global => wide,
        }
    }
}

/// How far a binding reaches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// To the end of the innermost section or module.
    Block,
    /// To the end of the innermost module.
    Module,
    /// To the end of the file.
    File,
    /// To the end of the innermost module, and to those who import it.
    Importers,
}

impl Loader<'_> {
    fn unit(&mut self, file: FileId, path: String) -> Result<usize, Diagnostic> {
        let name = self.sources.name(file).to_owned();
        self.units.insert(name.clone(), None);
        let tokens = Tokens::of(self.sources, file)?;
        let outer = (!self.library.units.is_empty()).then_some(Point::end_of(PRELUDE));
        let mut cursor = self.start(&tokens, path, outer);
        let Point { unit, .. } = cursor.point;
        self.bind_file(&mut cursor, unit);
        self.run(&mut cursor, tokens.all())?;
        self.library.modules[cursor.blocks[0].module].has_ended = true;
        self.units.insert(name, Some(unit));
        Ok(unit)
    }

    /// Adds a unit with its module, and stands at its start.
    fn start(&mut self, tokens: &Tokens, path: String, outer: Option<Point>) -> Cursor {
        let (unit, module) = (self.library.units.len(), self.library.add_module(path));
        let required = outer.map(|outer| self.library.units[outer.unit].required.clone());
        self.library.units.push(Unit {
            outer,
            tokens: tokens.clone(),
            module,
            required: required.unwrap_or_default(),
            global_instances: Vec::new(),
            bindings: NameMap::default(),
        });
        Cursor {
            tokens: tokens.clone(),
            point: Point { unit, token: 0 },
            blocks: vec![Block::new(module)],
        }
    }

    fn run(&mut self, cursor: &mut Cursor, range: Range<usize>) -> Result<(), Diagnostic> {
        let tokens = cursor.tokens.clone();
        for range in tokens.sentences(range) {
            cursor.point.token = range.start;
            for sentence in sentence(&tokens, range.clone()) {
                self.perform(cursor, sentence, range.end)?;
            }
        }
        Ok(())
    }

    fn perform(
        &mut self,
        cursor: &mut Cursor,
        sentence: Sentence,
        stop: usize,
    ) -> Result<(), Diagnostic> {
        let tokens = cursor.tokens.clone();
        let Sentence { command, locality } = sentence;
        let reach = cursor.reach(locality, Reach::Importers);
        match command {
            Command::Require {
                from,
                import,
                modules,
            } => {
                let from = from.map(|from| tokens.word(from));
                let mut found = Vec::new();
                for selection in &modules {
                    found.push(self.require(cursor, from, selection.module)?);
                }
                for (module, selection) in found.into_iter().zip(&modules) {
                    if let Some((module, import)) = module.zip(import.as_ref()) {
                        self.open(cursor, module, import, selection.only.as_deref());
                    }
                }
            }
            Command::Open(import, modules) => {
                for selection in modules {
                    let module = self.module_named(cursor, selection.module);
                    self.open(cursor, module, &import, selection.only.as_deref());
                    // The next may be a module that this one brought into scope.
                    cursor.point.token = selection.module;
                }
            }
            Command::Include(parts) => self.include_all(cursor, &parts)?,
            Command::Section => cursor.blocks.push(Block {
                is_section: true,
                ..Block::new(cursor.block().module)
            }),
            Command::Module(header) => self.begin_module(cursor, header, stop)?,
            Command::End => self.end(cursor)?,
            Command::Declare(declarations) => {
                for (name, declaration) in declarations {
                    self.declare(cursor, name, declaration, locality)?;
                }
            }
            Command::Notation(shape, meaning) => {
                self.notation(cursor, shape, meaning, reach);
            }
            Command::Instances(names) => {
                for name in names {
                    if let Some(item) = self.library.resolve(tokens.word(name), cursor.point) {
                        self.instance(cursor, item, locality);
                    }
                }
            }
            Command::RankedInstances(names) => {
                for name in names {
                    if let Some(item) = self.library.resolve(tokens.word(name), cursor.point) {
                        self.ranked_instance(cursor, item, locality);
                    }
                }
            }
            Command::Scope(verb, names) => {
                let names: Vec<&str> = names.iter().map(|&name| tokens.word(name)).collect();
                self.scope(cursor, tokens.word(verb), &names, reach);
            }
            Command::Arguments(name, arguments) => {
                let reach = cursor.reach(locality, Reach::File);
                self.arguments(cursor, name, arguments, reach)?;
            }
            Command::ImplicitArguments(is_set) => {
                let reach = match locality {
                    Locality::Export | Locality::Global => Reach::Importers,
                    Locality::Unmarked | Locality::Local => Reach::Block,
                };
                self.bind(cursor, Key::ImplicitArguments, is_set.into(), reach);
            }
            Command::Obstacle(why) => {
                let item = self.gap(cursor, cursor.point.token, why);
                self.bind(cursor, Key::Obstacle, item, reach);
            }
        }
        Ok(())
    }

    fn path_of(&self, cursor: &Cursor, name: &str) -> Result<String, Diagnostic> {
        const MAX_BLOCKS: usize = 200;
        if cursor.blocks.len() > MAX_BLOCKS {
            let message = format!("more than {MAX_BLOCKS} modules and sections are open here");
            let here = cursor.point.token;
            return Err(cursor.tokens.span(here..here).error(message));
        }
        let module = &self.library.modules[cursor.block().module];
        Ok(format!("{}.{name}", module.path))
    }

    /// An item with no name, which stands for what is not known and says why.
    fn gap(&mut self, cursor: &Cursor, token: usize, why: &'static str) -> usize {
        self.library.add_item(Item {
            path: "_".into(),
            point: cursor.point,
            span: cursor.tokens.span(token..token),
            declaration: Declaration::Unreadable(why),
        })
    }

    fn declare(
        &mut self,
        cursor: &mut Cursor,
        token: usize,
        declaration: Declaration,
        locality: Locality,
    ) -> Result<(), Diagnostic> {
        let name: Name = match &declaration {
            Declaration::Variable(variable) => variable.name.clone(),
            Declaration::Constructor(it) if cursor.tokens.kind(token) != Some(Kind::Name) => {
                format!("Build_{}", it.ty).into()
            }
            _ => cursor.tokens.word(token).into(),
        };
        let in_section = cursor.block().is_section;
        let reach = match &declaration {
            Declaration::Variable(_) if in_section => Reach::Block,
            Declaration::Definition(it) if it.transient && in_section => Reach::Block,
            Declaration::Variable(_) => Reach::Module,
            Declaration::Definition(it) if it.transient => Reach::Module,
            Declaration::Abbreviation(..) => cursor.reach(locality, Reach::Importers),
            _ if locality == Locality::Local => Reach::Module,
            _ => Reach::Importers,
        };
        let is_variable = matches!(declaration, Declaration::Variable(_));
        let is_instance = matches!(&declaration, Declaration::Definition(it) if it.is_instance);
        if let Declaration::Field(field) = &declaration
            && field.is_class
            && field
                .ty
                .head
                .as_ref()
                .is_some_and(|ty| DATA.contains(&last_part(ty)))
        {
            self.library.classes.insert(field.record.clone());
        }
        let key = Key::Name(name.clone());
        let item = match self.implemented(cursor, &key) {
            Some(item) if matches!(declaration, Declaration::Assumption) => item,
            _ => self.library.add_item(Item {
                path: self.path_of(cursor, &name)?,
                point: cursor.point,
                span: cursor.tokens.span(token..token),
                declaration,
            }),
        };
        self.add_member(cursor, key, item, reach);
        if is_variable && in_section {
            self.bind(cursor, Key::Variable, item, reach);
        }
        if is_variable && self.is_of_class(item) {
            self.bind(cursor, Key::Instance, item, reach);
        } else if is_instance {
            self.instance(cursor, item, locality);
        }
        Ok(())
    }

    fn bind(&mut self, cursor: &mut Cursor, key: Key, target: usize, reach: Reach) {
        let unit = &mut self.library.units[cursor.point.unit];
        let bindings = unit.bindings.entry(key.clone()).or_default();
        let mut blocks = cursor.blocks.iter_mut().rev();
        let owner = blocks.find(|block| reach == Reach::Block || !block.is_section);
        let owner = owner.expect("the file's block is no section");
        if reach != Reach::File {
            owner.bindings.push((key.clone(), bindings.len()));
        }
        bindings.push(Binding {
            target,
            after: cursor.point.token,
            until: usize::MAX,
        });
        if reach == Reach::Importers {
            let exports = &mut self.library.modules[owner.module].exports;
            exports.push(Export::Entry(key, target));
        }
    }

    /// Binds a name, and lets a qualified name reach it if it outlives its block.
    fn add_member(&mut self, cursor: &mut Cursor, key: Key, target: usize, reach: Reach) {
        if reach != Reach::Block {
            let members = &mut self.library.modules[cursor.block().module].members;
            members.insert(key.clone(), (target, cursor.point));
        }
        self.bind(cursor, key, target, reach);
    }

    fn end(&mut self, cursor: &mut Cursor) -> Result<(), Diagnostic> {
        let is_inner = cursor.blocks.len() > 1;
        let Some(block) = cursor.blocks.pop_if(|_| is_inner) else {
            return Ok(());
        };
        let unit = &mut self.library.units[cursor.point.unit];
        for (key, index) in block.bindings {
            unit.bindings.entry(key).or_default()[index].until = cursor.point.token;
        }
        match block.pending {
            Some(pending) => self.end_module(cursor, block.module, pending),
            None => Ok(()),
        }
    }
}
