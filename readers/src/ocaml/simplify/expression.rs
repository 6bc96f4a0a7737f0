//! Evaluates Lambda's forms, and decides what to inline.

use std::rc::Rc;

use ficus_syntax::{Span, deep};

use super::{Evaluated, Key, Known, Meaning, Nesting, Origin, Scope, Simplifier, Value, internal};
use crate::ocaml::lambda::{self, Binding, BlockKind, Code, Group, Lambda, Make, Variable};
use crate::ocaml::program::{self, Atom, Body, Function, FunctionId, Op, Test};

/// The most nodes of a library function that is inlined.
const MOST_INLINED: usize = 120;
const MOST_INLINING_DEPTH: usize = 12;
/// Past this, only what must be is inlined.
const MOST_STATEMENTS: usize = 400_000;

/// What a condition comes to.
pub(super) enum Condition {
    Known(bool),
    /// A test, and the answer to it that makes the condition true.
    Open(Test, bool),
}

impl Simplifier<'_> {
    pub(super) fn evaluate(&mut self, code: &Code, scope: &Scope) -> Evaluated {
        deep(|| self.form(code, scope))
    }

    fn form(&mut self, code: &Code, scope: &Scope) -> Evaluated {
        match &**code {
            Lambda::Variable(variable) => self.look_up(scope, Key::Variable(*variable)),
            Lambda::Int(number) => Ok(Value::Int(*number)),
            Lambda::Constant(tag, fields) => self.constant(code, *tag, fields, scope),
            Lambda::Global(name) => self.global(name),
            Lambda::Predefined(name) => self.predefined(name, scope),
            Lambda::At(place, inner) => self.evaluate(inner, &scope.at(*place)),
            Lambda::Function(function) => {
                let (id, var) = (self.function(function, scope)?, self.fresh());
                let known = Known::Function(function.clone(), scope.clone());
                self.known.insert(var, known);
                Ok(self.fill(var, Op::Function(id), scope))
            }
            Lambda::Apply(function, arguments, place) => {
                let arguments = self.operands(arguments, scope)?;
                let function = self.evaluate(function, scope)?;
                self.apply(&function, &arguments, &scope.at(*place))
            }
            Lambda::Let(bindings, body) => {
                let mut scope = scope.clone();
                for binding in bindings {
                    match binding {
                        Binding::One(variable, value) => {
                            let value = self.evaluate(value, &scope)?;
                            self.bind(&mut scope, *variable, value);
                        }
                        Binding::Recursive(group) => drop(self.recursive(group, &mut scope)?),
                    }
                }
                self.evaluate(body, &scope)
            }
            Lambda::Make(make) => self.block(make, &scope.at(make.at)),
            Lambda::Primitive(name, operands, place) => {
                self.primitive(name, operands, &scope.at(*place))
            }
            Lambda::If(test, yes, no) => {
                let (condition, tested) = self.condition(test, scope)?;
                let (test, [yes, no]) = match condition {
                    Condition::Known(truth) => {
                        return self.evaluate(if truth { yes } else { no }, scope);
                    }
                    Condition::Open(test, true) => (test, [yes, no]),
                    Condition::Open(test, false) => (test, [no, yes]),
                };
                let op = Op::If(test, self.branch(yes, scope)?, self.branch(no, scope)?);
                Ok(self.push(op, &tested))
            }
            Lambda::Switch(value, integers, blocks, default) => {
                let integers = integers.iter().map(|(n, arm)| (program::Key::Int(*n), arm));
                let blocks = (blocks.iter()).map(|(tag, arm)| (program::Key::Tag(*tag as u8), arm));
                let default = default.iter().map(|arm| (program::Key::Default, arm));
                self.switch(
                    value,
                    integers.chain(blocks).chain(default).collect(),
                    scope,
                )
            }
            Lambda::Catch(body, label, parameters, handler) => {
                let (var, mut inside) = (self.fresh(), scope.clone());
                inside.define(Key::Label(*label), Meaning::Value(Value::Var(var)));
                let body = self.body(scope, |this| this.evaluate(body, &inside))?;
                let (parameters, handler) = self.abstraction(parameters, handler, scope)?;
                Ok(self.fill(var, Op::Catch(body, parameters, handler), scope))
            }
            Lambda::Exit(label, arguments) => {
                let arguments = self.operands(arguments, scope)?;
                let arguments = self.atoms(&arguments, scope)?;
                match self.look_up(scope, Key::Label(*label))? {
                    Value::Var(catch) => Ok(self.push(Op::Exit(catch, arguments), scope)),
                    _ => Err(internal("an exit has no handler")),
                }
            }
            Lambda::Try(body, variable, handler) => {
                let body = self.body(scope, |this| this.evaluate(body, scope))?;
                let (caught, handler) = self.abstraction(&[*variable], handler, scope)?;
                Ok(self.push(Op::Try(body, caught[0], handler), scope))
            }
        }
    }

    pub(super) fn operands(&mut self, operands: &[Code], scope: &Scope) -> Evaluated<Vec<Value>> {
        let values = operands.iter().rev().map(|each| self.evaluate(each, scope));
        let mut values = values.collect::<Evaluated<Vec<_>>>()?;
        values.reverse();
        Ok(values)
    }

    fn constant(&mut self, code: &Code, tag: u8, fields: &[Code], scope: &Scope) -> Evaluated {
        if let Some(value) = self.constants.get(&Rc::as_ptr(code)) {
            return Ok(value.clone());
        }
        let fields = self.operands(fields, scope)?;
        let value = self.in_prelude(scope, |this, scope| {
            Ok(this.make(tag, BlockKind::Immutable, fields, scope))
        })?;
        self.constants.insert(Rc::as_ptr(code), value.clone());
        Ok(value)
    }

    fn block(&mut self, make: &Make, scope: &Scope) -> Evaluated {
        let mut fields = vec![Value::Int(0); make.fields.len()];
        let first = (0..fields.len()).rev().filter(|&at| Some(at) != make.last);
        for position in first.chain(make.last) {
            fields[position] = self.evaluate(&make.fields[position], scope)?;
        }
        let mut records = scope.unit.records.iter();
        let record = records.find(|(at, labels)| *at == make.at && labels.len() == fields.len());
        let labels = record.map_or(Vec::new(), |(_, labels)| labels.clone());
        for (field, label) in fields.iter().zip(&labels) {
            self.suggest_name(field, Some(label));
        }
        if (make.tag, make.kind, self.nesting.is_in_function) == (0, BlockKind::Immutable, false) {
            return self.module(fields, scope);
        }
        let fields = self.atoms(&fields, scope)?.into_iter().map(Value::from);
        let block = self.make(make.tag, make.kind, fields.collect(), scope);
        if let Some(site) = self.program.sites.last_mut() {
            site.labels = labels;
        }
        Ok(block)
    }

    /// The condition, and the scope that has the place of its test.
    fn condition(&mut self, code: &Code, scope: &Scope) -> Evaluated<(Condition, Scope)> {
        match &**code {
            Lambda::At(place, inner) => return self.condition(inner, &scope.at(*place)),
            Lambda::If(inner, yes, no)
                if matches!((&**yes, &**no), (Lambda::Int(0), Lambda::Int(1))) =>
            {
                let (condition, scope) = self.condition(inner, scope)?;
                return Ok((condition.negated(), scope));
            }
            Lambda::Primitive(name, operands, place) if Condition::is_named(name) => {
                let scope = scope.at(*place);
                let operands = self.operands(operands, &scope)?;
                return Ok((self.test(name, &operands, &scope)?, scope));
            }
            _ => {}
        }
        let operands = [self.evaluate(code, scope)?, Value::Int(0)];
        Ok((self.test("ne", &operands, scope)?, scope.clone()))
    }

    fn switch(
        &mut self,
        value: &Code,
        arms: Vec<(program::Key, &Code)>,
        scope: &Scope,
    ) -> Evaluated {
        let value = self.evaluate(value, scope)?;
        let fits = |key: &program::Key| match (key, &value, self.known(&value)) {
            (program::Key::Int(wanted), Value::Int(number), _) => wanted == number,
            (program::Key::Tag(wanted), _, Some(Known::Block(tag, _))) => wanted == tag,
            _ => false,
        };
        if let Some((_, arm)) = arms.iter().find(|(key, _)| fits(key)) {
            return self.evaluate(arm, scope);
        }
        let value = self.atom(&value, scope)?;
        let arms = arms.into_iter();
        let arms = arms.map(|(key, arm)| Ok((key, self.branch(arm, scope)?)));
        let op = Op::Switch(value, arms.collect::<Evaluated<_>>()?);
        Ok(self.push(op, scope))
    }

    fn branch(&mut self, code: &Code, scope: &Scope) -> Evaluated<Body> {
        let mut start = code;
        while let Lambda::Let(_, body) = &**start {
            start = body;
        }
        let span = match &**start {
            Lambda::At(place, _) => scope.unit.span(*place),
            _ => None,
        };
        let body = self.body(scope, |this| this.evaluate(code, scope))?;
        Ok(Body { span, ..body })
    }

    pub(super) fn abstraction(
        &mut self,
        parameters: &[Variable],
        body: &Code,
        scope: &Scope,
    ) -> Evaluated<(Vec<program::Var>, Body)> {
        let mut scope = scope.clone();
        let parameters = parameters.iter();
        let parameters = parameters.map(|&variable| self.bind_fresh(&mut scope, variable));
        Ok((parameters.collect(), self.branch(body, &scope)?))
    }

    pub(super) fn in_function<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let nesting = Nesting {
            is_in_function: true,
            ..self.nesting
        };
        self.nested(nesting, work)
    }

    fn function(&mut self, function: &lambda::Function, scope: &Scope) -> Evaluated<FunctionId> {
        let (parameters, body) =
            self.in_function(|this| this.abstraction(&function.parameters, &function.body, scope))?;
        let function = Function {
            parameters,
            body,
            raised: self.fresh(),
            is_placed: scope.origin == Origin::User || scope.span != Span::NONE,
        };
        self.program.functions.push(function);
        Ok(self.program.functions.len() - 1)
    }

    pub(super) fn recursive(&mut self, group: &Group, scope: &mut Scope) -> Evaluated<Vec<Value>> {
        let vars = group.iter();
        let vars = Vec::from_iter(vars.map(|(variable, _)| self.bind_fresh(scope, *variable)));
        let members = vars.iter().zip(group.iter());
        let members =
            members.map(|(&var, (_, function))| Ok((var, self.function(function, scope)?)));
        let op = Op::Recursive(members.collect::<Evaluated<_>>()?);
        self.push(op, scope);
        Ok(vars.into_iter().map(Value::Var).collect())
    }

    pub(super) fn apply(
        &mut self,
        function: &Value,
        arguments: &[Value],
        scope: &Scope,
    ) -> Evaluated {
        if arguments.is_empty() {
            return Ok(function.clone());
        }
        if let Some(Known::Function(callee, home)) = self.known(function).cloned()
            && let Some((own, rest)) = arguments.split_at_checked(callee.parameters.len())
            && self.inlines(&callee, home.origin)
        {
            let mut inside = Scope {
                span: scope.span,
                ..home
            };
            for (&parameter, argument) in callee.parameters.iter().zip(own) {
                self.bind(&mut inside, parameter, argument.clone());
            }
            let nesting = Nesting {
                inlinings: self.nesting.inlinings + 1,
                ..self.nesting
            };
            let result = self.nested(nesting, |this| this.evaluate(&callee.body, &inside))?;
            return self.apply(&result, rest, scope);
        }
        let function = self.atom(function, scope)?;
        let arguments: Vec<Atom> = self.atoms(arguments, scope)?;
        let steps = Vec::from_iter(arguments.into_iter().map(|each| (each, self.fresh())));
        Ok(self.push(Op::Apply(function, steps), scope))
    }

    fn inlines(&self, function: &lambda::Function, origin: Origin) -> bool {
        let has_room = self.nesting.inlinings < MOST_INLINING_DEPTH
            && self.program.statements.len() < MOST_STATEMENTS;
        match origin {
            _ if function.is_functor => has_room,
            Origin::User => false,
            Origin::Library => has_room && function.body.is_within(MOST_INLINED),
            Origin::Runtime => function.body.is_within(MOST_INLINED),
        }
    }
}

impl Condition {
    fn negated(self) -> Condition {
        match self {
            Condition::Known(truth) => Condition::Known(!truth),
            Condition::Open(test, wanted) => Condition::Open(test, !wanted),
        }
    }

    pub fn is_named(name: &str) -> bool {
        [
            "eq", "ne", "lt", "le", "gt", "ge", "is_int", "has_tag", "cas",
        ]
        .contains(&name)
    }
}
