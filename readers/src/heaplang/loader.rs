//! Fills a [`Library`] by going through the sentences of a file, following `Require`.

use derive_new::new;
use ficus_syntax::{Diagnostic, FileId, NameMap, Sources, deep};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::command::{Command, Declaration, Opening, Sentence, last_part, sentence};
use super::lexer::Tokens;
use super::library::{Binding, Export, Given, Item, Key, Library, Notation, Point, Unit};
use super::standard;
use crate::Environment;

/// Reads `file` and what it requires. Gives the library and the file's unit in it.
pub(super) fn load(
    sources: &mut Sources,
    file: FileId,
    environment: &dyn Environment,
) -> Result<(Library, usize), Diagnostic> {
    let prelude = sources.add("<HeapLang notation>", standard::PRELUDE);
    let mut loader = Loader {
        sources,
        environment,
        library: Library::default(),
        units: FxHashMap::default(),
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
}

/// A file, a module or a section that has not ended.
#[derive(new)]
struct Block {
    module: usize,
    #[new(default)]
    is_section: bool,
    /// The `Import` of `Module Import M`.
    #[new(default)]
    opening: Option<Opening>,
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
    /// Also to those who import that module.
    Importers,
}

impl Loader<'_> {
    fn unit(&mut self, file: FileId, path: String) -> Result<usize, Diagnostic> {
        let name = self.sources.name(file).to_owned();
        self.units.insert(name.clone(), None);
        let tokens = Tokens::of(self.sources, file)?;
        let unit = self.library.units.len();
        let module = self.library.add_module(path, unit);
        self.library.units.push(Unit {
            tokens: tokens.clone(),
            module,
            required: Vec::new(),
            bindings: NameMap::default(),
        });
        let mut cursor = Cursor {
            tokens: tokens.clone(),
            point: Point { unit, token: 0 },
            blocks: vec![Block::new(module)],
        };
        for range in tokens.sentences() {
            cursor.point.token = range.start;
            if let Some(sentence) = sentence(&tokens, range) {
                self.perform(&mut cursor, sentence)?;
            }
        }
        self.units.insert(name, Some(unit));
        Ok(unit)
    }

    fn perform(&mut self, cursor: &mut Cursor, sentence: Sentence) -> Result<(), Diagnostic> {
        let tokens = cursor.tokens.clone();
        let Point { unit, .. } = cursor.point;
        let Sentence { command, local } = sentence;
        let notation_reach = if local || cursor.block().is_section {
            Reach::Block
        } else {
            Reach::Importers
        };
        match command {
            Command::Require {
                from,
                opening,
                names,
            } => {
                for name in names {
                    let from = from.map(|from| tokens.word(from));
                    let required = self.require(cursor, from, name)?;
                    if let Some((required, opening)) = required.zip(opening) {
                        self.open(cursor, self.library.units[required].module, opening);
                    }
                }
            }
            Command::Open(opening, names) => {
                for name in names {
                    if let Some(module) = self.library.resolve_module(tokens.word(name), unit) {
                        self.open(cursor, module, opening);
                    }
                }
            }
            Command::Section => cursor.blocks.push(Block {
                is_section: true,
                ..Block::new(cursor.block().module)
            }),
            Command::Module(name, opening) => {
                let path = self.path_of(cursor, name)?;
                let block = Block::new(self.library.add_module(path, unit));
                cursor.blocks.push(Block { opening, ..block });
            }
            Command::End => self.end(cursor),
            Command::Declare(declarations) => {
                for (name, declaration) in declarations {
                    self.declare(cursor, name, declaration, local, notation_reach)?;
                }
            }
            Command::Notation(shape, meaning) => {
                let (point, index) = (cursor.point, self.library.notations.len());
                self.library.notations.push(Notation {
                    shape,
                    meaning,
                    point,
                });
                self.bind(cursor, Key::Notation, index, notation_reach);
            }
            Command::Instances(names) => {
                for name in names {
                    if let Some(item) = self.library.resolve(tokens.word(name), cursor.point)
                        && let Declaration::Record(_) = self.library.items[item].declaration
                    {
                        self.bind(cursor, Key::Instance, item, notation_reach);
                    }
                }
            }
        }
        Ok(())
    }

    fn path_of(&self, cursor: &Cursor, name: usize) -> Result<String, Diagnostic> {
        const MAX_BLOCKS: usize = 200;
        if cursor.blocks.len() > MAX_BLOCKS {
            let message = format!("more than {MAX_BLOCKS} modules and sections are open here");
            return Err(cursor.tokens.span(name..name).error(message));
        }
        let module = &self.library.modules[cursor.block().module];
        Ok(format!("{}.{}", module.path, cursor.tokens.word(name)))
    }

    fn declare(
        &mut self,
        cursor: &mut Cursor,
        name: usize,
        declaration: Declaration,
        local: bool,
        notation_reach: Reach,
    ) -> Result<(), Diagnostic> {
        let item = self.library.items.len();
        let reach = match &declaration {
            Declaration::Variable => Reach::Block,
            Declaration::Definition(definition) if definition.transient => Reach::Block,
            Declaration::Abbreviation(..) => notation_reach,
            _ if local => Reach::Module,
            _ => Reach::Importers,
        };
        if matches!(&declaration, Declaration::Record(record) if record.is_instance) {
            self.bind(cursor, Key::Instance, item, notation_reach);
        }
        let path = self.path_of(cursor, name)?;
        let short: ficus_syntax::Name = last_part(&path).into();
        self.library.add_item(Item {
            path,
            point: cursor.point,
            span: cursor.tokens.span(name..name),
            declaration,
        });
        self.bind(cursor, Key::Name(short), item, reach);
        Ok(())
    }

    fn bind(&mut self, cursor: &mut Cursor, key: Key, target: usize, reach: Reach) {
        let unit = &mut self.library.units[cursor.point.unit];
        let bindings = unit.bindings.entry(key.clone()).or_default();
        let mut blocks = cursor.blocks.iter_mut().rev();
        let owner = blocks.find(|block| reach == Reach::Block || !block.is_section);
        let owner = owner.expect("the file's block is no section");
        owner.bindings.push((key.clone(), bindings.len()));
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

    fn open(&mut self, cursor: &mut Cursor, module: usize, opening: Opening) {
        for (key, target) in self.library.entries_of(module) {
            self.bind(cursor, key, target, Reach::Block);
        }
        if opening == Opening::Export {
            let exports = &mut self.library.modules[cursor.block().module].exports;
            exports.push(Export::Module(module));
        }
    }

    fn end(&mut self, cursor: &mut Cursor) {
        let is_inner = cursor.blocks.len() > 1;
        let Some(block) = cursor.blocks.pop_if(|_| is_inner) else {
            return;
        };
        let unit = &mut self.library.units[cursor.point.unit];
        for (key, index) in block.bindings {
            unit.bindings.entry(key).or_default()[index].until = cursor.point.token;
        }
        if let Some(opening) = block.opening {
            self.open(cursor, block.module, opening);
        }
    }

    /// The unit of a required library, unless it holds no programs or is not found.
    fn require(
        &mut self,
        cursor: &Cursor,
        from: Option<&str>,
        token: usize,
    ) -> Result<Option<usize>, Diagnostic> {
        let (name, span) = (cursor.tokens.word(token), cursor.tokens.span(token..token));
        let written = from.map_or(name.to_owned(), |from| format!("{from}.{name}"));
        if standard::holds_no_programs(&written) {
            return Ok(None);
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
            return Ok(None);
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
        let required = &mut self.library.units[cursor.point.unit].required;
        required.extend(inherited.into_iter().chain([unit]));
        *required = required.iter().copied().unique().collect();
        Ok(Some(unit))
    }
}
