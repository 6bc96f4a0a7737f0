//! Fills a [`Library`] by going through the sentences of a file, following `Require`.

mod modules;

use std::ops::Range;

use derive_new::new;
use ficus_syntax::{Diagnostic, FileId, Name, NameMap, Sources, deep};
use rustc_hash::FxHashMap;

use self::modules::{Pending, Template};
use super::command::{Arguments, Command, Declaration, Meaning, Sentence, last_part, sentence};
use super::lexer::{Kind, Tokens};
use super::library::{
    Binding, Export, Given, Item, Key, Library, Notation, PRELUDE, Point, ScopeEntry, Unit,
};
use super::notation::Shape;
use super::standard;
use super::term::Operator;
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
        let Sentence {
            command,
            local,
            global,
        } = sentence;
        let is_confined = local || cursor.block().is_section && !global;
        let reach = |wide| if is_confined { Reach::Block } else { wide };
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
                    self.declare(cursor, name, declaration, local, reach(Reach::Importers))?;
                }
            }
            Command::Notation(shape, meaning) => {
                self.notation(cursor, shape, meaning, reach(Reach::Importers));
            }
            Command::Instances(names) => {
                for name in names {
                    if let Some(item) = self.library.resolve(tokens.word(name), cursor.point) {
                        self.instance(cursor, item, reach(Reach::Importers));
                    }
                }
            }
            Command::Scope(verb, names) => {
                let names: Vec<&str> = names.iter().map(|&name| tokens.word(name)).collect();
                self.scope(cursor, tokens.word(verb), &names, reach(Reach::Importers));
            }
            Command::Arguments(name, arguments) => {
                self.arguments(cursor, name, arguments, reach(Reach::File))?;
            }
            Command::ImplicitArguments(is_set) => {
                let reach = if global {
                    Reach::Importers
                } else {
                    Reach::Block
                };
                self.bind(cursor, Key::ImplicitArguments, is_set.into(), reach);
            }
            Command::Obstacle(why) => {
                let item = self.gap(cursor, cursor.point.token, why);
                self.bind(cursor, Key::Obstacle, item, reach(Reach::Importers));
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
        local: bool,
        notation_reach: Reach,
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
            Declaration::Abbreviation(..) => notation_reach,
            _ if local => Reach::Module,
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
        if is_instance || is_variable {
            self.instance(
                cursor,
                item,
                if is_variable { reach } else { notation_reach },
            );
        }
        Ok(())
    }

    fn instance(&mut self, cursor: &mut Cursor, item: usize, reach: Reach) {
        if self
            .library
            .class_of(self.library.items[item].declaration.ty())
            .is_some()
        {
            self.bind(cursor, Key::Instance, item, reach);
        }
    }

    fn notation(
        &mut self,
        cursor: &mut Cursor,
        shape: Shape,
        meaning: Option<Meaning>,
        reach: Reach,
    ) {
        let key = match shape.built_in() {
            Some(form) => Key::Redefinition(form),
            None if shape.is_recursive() => return,
            None => Key::Notation,
        };
        let (mut point, index) = (cursor.point, self.library.notations.len());
        // In a `where` clause, it may use what its own sentence declares.
        if self
            .library
            .items
            .last()
            .is_some_and(|it| it.point == point)
        {
            point = point.just_after();
        }
        match meaning.as_ref().map(|meaning| &meaning.scope) {
            Some(None) => {
                self.bind_scope(cursor, Key::ScopeStack, ScopeEntry::Lonely(index), reach)
            }
            Some(Some(scope)) => self.scope(cursor, "Declare", &[scope], reach),
            None => {}
        }
        self.library.notations.push(Notation {
            shape,
            meaning,
            point,
        });
        self.bind(cursor, key, index, reach);
    }

    fn scope(&mut self, cursor: &mut Cursor, verb: &str, names: &[&str], reach: Reach) {
        let Some((&written, rest)) = names.split_first() else {
            return;
        };
        let (library, point) = (&self.library, cursor.point);
        let declared = library.scope(&Key::Scope(written.into()), point);
        // A key may stand for its scope here.
        let by_key = || library.scope(&Key::Delimiter(written.into()), point);
        let scope = declared.clone().or_else(by_key).unwrap_or(written.into());
        let named = || ScopeEntry::Named(scope.clone());
        let after_with = rest.iter().skip(1).map(|name| Name::from(last_part(name)));
        let entries: Vec<(Key, ScopeEntry)> = match verb {
            "Open" => vec![(Key::ScopeStack, ScopeEntry::Open(scope.clone()))],
            "Close" => vec![(Key::ScopeStack, ScopeEntry::Close(scope.clone()))],
            "Delimit" => after_with
                .map(|key| (Key::Delimiter(key), named()))
                .collect(),
            "Bind" => after_with
                .map(|ty| (Key::ScopeOfType(ty), named()))
                .collect(),
            "Declare" if declared.is_none() => {
                let entry = ScopeEntry::Named(written.into());
                vec![(Key::Scope(written.into()), entry)]
            }
            _ => Vec::new(),
        };
        for (key, entry) in entries {
            self.bind_scope(cursor, key, entry, reach);
        }
    }

    fn bind_scope(&mut self, cursor: &mut Cursor, key: Key, entry: ScopeEntry, reach: Reach) {
        self.bind(cursor, key, self.library.scopes.len(), reach);
        self.library.scopes.push(entry);
    }

    fn arguments(
        &mut self,
        cursor: &mut Cursor,
        token: usize,
        arguments: Arguments,
        reach: Reach,
    ) -> Result<(), Diagnostic> {
        let name = cursor.tokens.word(token);
        let Some(item) = self.library.resolve(name, cursor.point) else {
            let mut keys = arguments
                .entries
                .iter()
                .filter_map(|(_, key)| key.as_deref());
            if Operator::named(name).is_some() && keys.any(|key| !matches!(key, "E" | "V")) {
                let why = Declaration::Unreadable("is given other scopes by `Arguments`");
                return self.declare(cursor, token, why, false, reach);
            }
            return Ok(());
        };
        let index = self.library.arguments.len();
        let implicits = arguments.sets_implicits.then_some(Key::Implicits(item));
        let scopes = arguments.sets_scopes.then_some(Key::ArgumentScopes(item));
        for key in implicits.into_iter().chain(scopes) {
            self.bind(cursor, key, index, reach);
        }
        self.library.arguments.push((arguments, cursor.point));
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

    /// Lets each ending of a file's logical name stand for its module.
    fn bind_file(&mut self, cursor: &mut Cursor, unit: usize) {
        let module = self.library.units[unit].module;
        let path = self.library.modules[module].path.clone();
        let starts = path.match_indices('.').map(|(dot, _)| dot + 1);
        for start in [0].into_iter().chain(starts) {
            self.bind(
                cursor,
                Key::Module(path[start..].into()),
                module,
                Reach::File,
            );
        }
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

    /// The module of a required library, unless it holds no programs or is not found.
    fn require(
        &mut self,
        cursor: &mut Cursor,
        from: Option<&str>,
        token: usize,
    ) -> Result<Option<usize>, Diagnostic> {
        let tokens = cursor.tokens.clone();
        let (name, span) = (tokens.word(token), tokens.span(token..token));
        let written = from.map_or(name.to_owned(), |from| format!("{from}.{name}"));
        if standard::holds_no_programs(&written) {
            return Ok(self.built_in(&written));
        }
        let importer = self.sources.name(cursor.tokens.file);
        let found = match standard::is_stand_in(importer) {
            true => Ok(None),
            false => self.environment.rocq_library(importer, from, name),
        };
        let found = found.map_err(|cause| Diagnostic::new(cause).at(span, "required here"))?;
        let Some(found) = found.or_else(|| standard::stand_in(from, name)) else {
            self.library.missing.push(written);
            return Ok(None);
        };
        if standard::holds_no_programs(&found.logical_name) {
            return Ok(self.built_in(&found.logical_name));
        }
        let unit = match self.units.get(&found.file_name) {
            Some(Some(unit)) => *unit,
            Some(None) => {
                let message = format!("`{written}` requires itself, through this line");
                return Err(span.error(message));
            }
            None => {
                let file = self.sources.add(found.file_name, found.text);
                deep(|| self.unit(file, found.logical_name))?
            }
        };
        let inherited = self.library.units[unit].required.clone();
        for unit in inherited.into_iter().chain([unit]) {
            let required = &mut self.library.units[cursor.point.unit].required;
            if !required.contains(&unit) {
                required.push(unit);
                self.bind_file(cursor, unit);
            }
        }
        Ok(Some(self.library.units[unit].module))
    }

    /// Importing HeapLang's notations again undoes what has overridden them.
    fn built_in(&self, logical_name: &str) -> Option<usize> {
        let key = Key::Module(standard::NOTATIONS.into());
        let module = self.library.in_scope(&key, Point::end_of(PRELUDE)).next();
        module.filter(|_| logical_name == "iris.heap_lang.notation")
    }
}
