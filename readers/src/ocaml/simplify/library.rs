//! Globals: the user's units, which run in order, and the library's, which are evaluated by need.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::{Evaluated, Key, Known, Meaning, Nesting, Origin, Scope, Simplifier, Value, internal};
use crate::ocaml::RUNTIME;
use crate::ocaml::lambda::{Binding, BlockKind, Code, Group, Lambda};
use crate::ocaml::program::{Op, Var};
use crate::ocaml::signature::tag;

/// Its tables would be refused deep inside, with no place and whether or not a run needs them.
const OBJECTS: &str = "CamlinternalOO";

pub(super) struct Thunk {
    definition: Definition,
    scope: Scope,
    values: OnceCell<Vec<Value>>,
    is_started: Cell<bool>,
}

enum Definition {
    One(Code),
    Recursive(Group),
}

pub(super) struct Module {
    fields: Vec<Rc<Thunk>>,
    scope: Scope,
    block: OnceCell<Value>,
}

impl Thunk {
    fn new(definition: Definition, scope: &Scope) -> Rc<Thunk> {
        Rc::new(Thunk {
            definition,
            scope: scope.clone(),
            values: OnceCell::new(),
            is_started: Cell::new(false),
        })
    }
}

/// The module that this code ends in, with nothing evaluated yet.
fn delayed(mut code: &Lambda, mut scope: Scope) -> Option<Rc<Module>> {
    while let Lambda::Let(bindings, body) = code {
        for binding in bindings {
            let (definition, variables) = match binding {
                Binding::One(variable, value) => (Definition::One(value.clone()), vec![*variable]),
                Binding::Recursive(group) => {
                    let variables = group.iter().map(|(variable, _)| *variable).collect();
                    (Definition::Recursive(group.clone()), variables)
                }
            };
            let thunk = Thunk::new(definition, &scope);
            for (index, variable) in variables.into_iter().enumerate() {
                let meaning = Meaning::Thunk(thunk.clone(), index);
                scope.define(Key::Variable(variable), meaning);
            }
        }
        code = body;
    }
    let fields = match code {
        Lambda::Make(make) if make.tag == 0 && make.kind == BlockKind::Immutable => &make.fields,
        _ => return None,
    };
    let delay = |field: &Code| Thunk::new(Definition::One(field.clone()), &scope);
    Some(Rc::new(Module {
        fields: fields.iter().map(delay).collect(),
        scope,
        block: OnceCell::new(),
    }))
}

impl Simplifier<'_> {
    pub(super) fn initialise(&mut self) -> Evaluated {
        for (name, unit) in &self.compiled.units {
            let value = self.evaluate(&unit.code, &Scope::of(unit.clone(), Origin::User))?;
            self.globals.insert(name.clone(), value);
        }
        Ok(Value::Int(0))
    }

    /// A unit that has no source is refused under its own name.
    pub(super) fn global(&mut self, name: &str) -> Evaluated {
        if let Some(value) = self.globals.get(name) {
            return Ok(value.clone());
        }
        let origin = match name {
            RUNTIME => Origin::Runtime,
            _ => Origin::Library,
        };
        let unit = if name == OBJECTS {
            None
        } else {
            self.library.unit(name)?
        };
        let value = match unit {
            Some(unit) => {
                let module = delayed(&unit.code, Scope::of(unit.clone(), origin));
                let module = module.ok_or_else(|| internal("a unit is not a module"))?;
                self.libraries.insert(name.to_owned(), module.scope.clone());
                Value::Module(module)
            }
            None => Value::Refused(name.into()),
        };
        self.globals.insert(name.to_owned(), value.clone());
        Ok(value)
    }

    /// The last definition of this name at the top of a library unit.
    pub(super) fn definition(&mut self, unit: &str, name: &str) -> Evaluated<Option<Value>> {
        self.global(unit)?;
        let Some(scope) = self.libraries.get(unit).cloned() else {
            return Ok(None);
        };
        let found = scope.frames().find(|frame| match frame.key {
            Key::Variable(variable) => scope.name(variable).is_some_and(|own| own == name),
            Key::Label(_) => false,
        });
        found.map(|frame| self.meaning(&frame.meaning)).transpose()
    }

    pub(super) fn predefined(&mut self, name: &str, scope: &Scope) -> Evaluated {
        let key = format!("exception {name}");
        if let Some(value) = self.globals.get(&key) {
            return Ok(value.clone());
        }
        let value = self.in_prelude(scope, |this, scope| {
            let letters = name.bytes().map(|byte| Value::Int(byte.into()));
            let name = this.make(tag::STRING, BlockKind::Immutable, letters.collect(), scope);
            let fields = vec![name, Value::Int(0)];
            Ok(this.make(tag::EXTENSION, BlockKind::Immutable, fields, scope))
        })?;
        self.globals.insert(key, value.clone());
        Ok(value)
    }

    pub(super) fn field_of(&mut self, module: &Module, index: i64) -> Evaluated {
        let field = module.fields.get(index as usize);
        self.force(field.ok_or_else(|| internal("a module is too short"))?, 0)
    }

    pub(super) fn force(&mut self, thunk: &Thunk, index: usize) -> Evaluated {
        if let Some(values) = thunk.values.get() {
            return Ok(values[index].clone());
        }
        if thunk.is_started.replace(true) {
            return Err(internal("a definition of the library needs itself"));
        }
        let values = self.in_prelude(&thunk.scope, |this, scope| match &thunk.definition {
            Definition::Recursive(group) => this.recursive(group, &mut scope.clone()),
            Definition::One(code) => Ok(vec![match delayed(code, scope.clone()) {
                Some(module) => Value::Module(module),
                None => this.unless_refused(code, scope)?,
            }]),
        })?;
        Ok(thunk.values.get_or_init(|| values)[index].clone())
    }

    /// A definition that cannot be evaluated, such as `stderr`, is an obstacle only where it is used.
    fn unless_refused(&mut self, code: &Code, scope: &Scope) -> Evaluated {
        let value = self.evaluate(code, scope)?;
        let refused = self.first_refusal(&self.current);
        if refused.is_some() {
            self.current.clear();
        }
        Ok(refused.unwrap_or(value))
    }

    /// The first that is under no condition.
    fn first_refusal(&self, statements: &[Var]) -> Option<Value> {
        let mut ops = statements
            .iter()
            .map(|&var| &self.program.statements[var].op);
        ops.find_map(|op| match op {
            Op::Refuse(name) => Some(Value::Refused(name.as_str().into())),
            Op::Try(body, ..) | Op::Catch(body, ..) => self.first_refusal(&body.statements),
            _ => None,
        })
    }

    pub(super) fn build(&mut self, module: &Module) -> Evaluated {
        if let Some(block) = module.block.get() {
            return Ok(block.clone());
        }
        let fields = module.fields.iter().map(|field| self.force(field, 0));
        let fields = fields.collect::<Evaluated<Vec<_>>>()?;
        let block = self.in_prelude(&module.scope, |this, scope| this.module(fields, scope))?;
        Ok(module.block.get_or_init(|| block).clone())
    }

    /// A block that may be a module.
    pub(super) fn module(&mut self, fields: Vec<Value>, scope: &Scope) -> Evaluated {
        let mut operands = Vec::new();
        for field in &fields {
            let built = match field {
                Value::Module(module) => self.build(module)?,
                _ => field.clone(),
            };
            if let Value::Refused(name) | Value::Partial(name, _) = built {
                return Ok(Value::Partial(name, fields.into()));
            }
            operands.push(built);
        }
        let block = self.make(0, BlockKind::Immutable, operands, scope);
        if let Value::Var(var) = block {
            self.known.insert(var, Known::Block(0, fields.into()));
        }
        Ok(block)
    }

    /// Has what `write` pushes run once, before the user's code.
    pub(super) fn in_prelude<T>(
        &mut self,
        scope: &Scope,
        write: impl FnOnce(&mut Self, &Scope) -> Evaluated<T>,
    ) -> Evaluated<T> {
        let scope = Scope {
            span: ficus_syntax::Span::NONE,
            ..scope.clone()
        };
        let outer = std::mem::take(&mut self.current);
        let written = self.nested(Nesting::default(), |this| write(this, &scope))?;
        let mut statements = std::mem::replace(&mut self.current, outer);
        self.prelude.append(&mut statements);
        Ok(written)
    }
}
