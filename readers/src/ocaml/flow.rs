//! Which values each variable can hold, and which statements can run: a flow analysis of the whole
//! program that knows blocks by where they are allocated (0-CFA).

use std::collections::BTreeSet;

use ficus_syntax::deep;

use super::lambda::BlockKind;
use super::program::{Atom, Body, FunctionId, Key, Op, Program, SiteId, Test, Var, pool};
use super::signature::tag;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Value {
    /// An integer, or a value of FicusLang's own.
    Int,
    /// A small literal, which is most often a constructor that selects what a function does.
    Literal(u8),
    /// An integer just as the client gave it. It may stand for a value of any type.
    Given,
    Block(SiteId),
    /// A function that has been given so many of its arguments.
    Closure(FunctionId, usize),
}

impl Value {
    pub fn is_int(self) -> bool {
        matches!(self, Value::Int | Value::Literal(_) | Value::Given)
    }

    fn may_be(self, other: Value) -> bool {
        match (self, other) {
            (Value::Literal(_), Value::Literal(_)) => self == other,
            _ => self == other || (self.is_int() && other.is_int()),
        }
    }
}

pub(super) struct Flow<'a> {
    pub program: &'a Program,
    /// Sorted.
    sets: Vec<Vec<Value>>,
    /// For each statement that can run, the function whose domain it runs in.
    owners: Vec<Option<Owner>>,
    /// The handlers of `Catch`es that some exit goes to.
    exited: BTreeSet<Var>,
    /// The last pass that went through each function, from 1.
    visits: Vec<usize>,
    pass: usize,
    has_changed: bool,
}

/// None where the domain is bound by the code around, and not given by a caller.
type Owner = Option<FunctionId>;

#[derive(Clone, Copy)]
struct Context {
    owner: Owner,
    /// Where exceptions go.
    handler: Option<Var>,
}

impl<'a> Flow<'a> {
    pub fn of(program: &'a Program) -> Flow<'a> {
        let mut flow = Flow {
            program,
            sets: vec![Vec::new(); program.statements.len() + 1],
            owners: vec![None; program.statements.len()],
            exited: BTreeSet::new(),
            visits: vec![0; program.functions.len()],
            pass: 0,
            has_changed: true,
        };
        if let Some(&given) = program.pools.get(&pool::GIVEN) {
            flow.add(given, Value::Given);
        }
        while std::mem::take(&mut flow.has_changed) {
            flow.pass += 1;
            flow.join(flow.domains(), Atom::Var(program.main_domain));
            let context = Context {
                owner: None,
                handler: None,
            };
            flow.body(&program.main, context);
        }
        flow
    }

    pub fn values(&self, atom: Atom) -> &[Value] {
        match atom {
            Atom::Var(var) => &self.sets[var],
            Atom::Int(0) => &[Value::Literal(0)],
            Atom::Int(1) => &[Value::Literal(1)],
            Atom::Int(2) => &[Value::Literal(2)],
            Atom::Int(3) => &[Value::Literal(3)],
            Atom::Int(_) => &[Value::Int],
        }
    }

    pub fn sites(&self, atom: Atom) -> impl Iterator<Item = SiteId> {
        self.values(atom).iter().filter_map(|value| match value {
            Value::Block(site) => Some(*site),
            _ => None,
        })
    }

    pub fn closures(&self, atom: Atom) -> impl Iterator<Item = (FunctionId, usize)> {
        self.values(atom).iter().filter_map(|value| match value {
            Value::Closure(function, given) => Some((*function, *given)),
            _ => None,
        })
    }

    /// The functions whose bodies run when this is given an argument.
    pub fn callees(&self, atom: Atom) -> impl Iterator<Item = FunctionId> {
        let is_last = |&(id, given): &(FunctionId, usize)| {
            given + 1 == self.program.functions[id].parameters.len()
        };
        self.closures(atom).filter(is_last).map(|(id, _)| id)
    }

    /// The variables of the fields that an access may touch.
    pub fn fields(&self, block: Atom, index: Atom) -> Vec<Var> {
        let sites = self.sites(block).map(|site| &self.program.sites[site]);
        let fields = sites.flat_map(|site| &site.fields[site.positions(index)]);
        fields.copied().collect()
    }

    pub fn pooled(&self, number: i64) -> &[Value] {
        let pool = self.program.pools.get(&number);
        pool.map_or(&[], |&var| &self.sets[var])
    }

    pub fn is_reached(&self, var: Var) -> bool {
        self.owners[var].is_some()
    }

    pub fn is_called(&self, function: FunctionId) -> bool {
        self.visits[function] > 0
    }

    pub fn has_value(&self, var: Var) -> bool {
        !self.sets[var].is_empty()
    }

    /// The statements that can run, each with the function whose domain it runs in.
    pub fn reached(&self) -> impl Iterator<Item = (&'a Op, Owner)> {
        let both = self.program.statements.iter().zip(&self.owners);
        both.filter_map(|(statement, owner)| Some((&statement.op, (*owner)?)))
    }

    /// Whether the test may be true, and whether it may be false.
    pub fn answers(&self, test: Test) -> [bool; 2] {
        let split = |atom, holds: &dyn Fn(Value) -> bool| {
            [true, false].map(|answer| self.values(atom).iter().any(|&it| holds(it) == answer))
        };
        match test {
            Test::IsInt(atom) => split(atom, &Value::is_int),
            Test::HasTag(atom, tag) => split(atom, &|value| self.tag(value) == Some(tag)),
            Test::Same(left, right) => {
                let others = self.values(right);
                // All empty arrays are one, wherever they are made.
                let is_array = |site: SiteId| self.program.sites[site].kind == BlockKind::Array;
                let are_arrays = [left, right].iter().all(|it| self.sites(*it).any(is_array));
                let own = self.values(left);
                let overlap = own
                    .iter()
                    .any(|it| others.iter().any(|other| it.may_be(*other)));
                let is_certain = matches!(own, [Value::Literal(_)]) && own == others;
                [overlap || are_arrays, !is_certain]
            }
            Test::Order(..) | Test::CompareAndSet(..) => [true, true],
        }
    }

    fn tag(&self, value: Value) -> Option<u8> {
        match value {
            Value::Int | Value::Literal(_) | Value::Given => None,
            Value::Block(site) => Some(self.program.sites[site].tag),
            Value::Closure(..) => Some(tag::CLOSURE),
        }
    }

    pub fn asks_for_domain(&self) -> bool {
        (self.reached()).any(|(op, _)| matches!(op, Op::CurrentDomain))
    }

    /// The last set is that of all domains.
    fn domains(&self) -> Var {
        self.program.statements.len()
    }

    fn add(&mut self, var: Var, value: Value) {
        if let Err(position) = self.sets[var].binary_search(&value) {
            self.sets[var].insert(position, value);
            self.has_changed = true;
        }
    }

    fn join(&mut self, into: Var, from: Atom) {
        for position in 0..self.values(from).len() {
            self.add(into, self.values(from)[position]);
        }
    }

    /// Goes as far as the statements give values, and returns the last if it gets there.
    fn body(&mut self, body: &Body, context: Context) -> Option<Var> {
        for &var in &body.statements {
            self.has_changed |= self.owners[var].replace(context.owner).is_none();
            deep(|| self.statement(var, context));
            if !self.has_value(var) {
                return None;
            }
        }
        body.statements.last().copied()
    }

    fn branch(&mut self, var: Var, body: &Body, context: Context) {
        if let Some(result) = self.body(body, context) {
            self.join(var, Atom::Var(result));
        }
    }

    fn raise(&mut self, exception: Atom, context: Context) {
        if let Some(handler) = context.handler {
            self.join(handler, exception);
        }
    }

    fn write(&mut self, block: Atom, index: Atom, value: Atom) {
        for field in self.fields(block, index) {
            self.join(field, value);
        }
    }

    fn read(&mut self, var: Var, block: Atom, index: Atom) {
        for field in self.fields(block, index) {
            self.join(var, Atom::Var(field));
        }
    }

    fn statement(&mut self, var: Var, context: Context) {
        const FIRST: Atom = Atom::Int(0);
        let program = self.program;
        match &program.statements[var].op {
            Op::Parameter | Op::Refuse(_) => {}
            Op::Atom(atom) => self.join(var, *atom),
            Op::Function(function) => self.add(var, Value::Closure(*function, 0)),
            Op::Recursive(members) => {
                for &(member, function) in members {
                    self.add(member, Value::Closure(function, 0));
                }
                self.add(var, Value::Int);
            }
            Op::Callable(parameters, body) => {
                for &parameter in parameters.iter().chain([&var]) {
                    self.add(parameter, Value::Int);
                }
                let handler = None;
                self.body(body, Context { handler, ..context });
            }
            Op::Apply(function, steps) => {
                let mut callee = *function;
                for &(argument, result) in steps {
                    self.call(callee, argument, result, context);
                    callee = Atom::Var(result);
                }
                self.join(var, callee);
            }
            Op::Make(site, atoms) => {
                for (&field, &atom) in program.sites[*site].fields.iter().cycle().zip(atoms) {
                    self.join(field, atom);
                }
                self.add(var, Value::Block(*site));
            }
            Op::Gather(site, list) => {
                let mut lists = vec![*list];
                let mut seen = BTreeSet::new();
                while let Some(list) = lists.pop() {
                    self.read(program.sites[*site].fields[0], list, FIRST);
                    let tails = self.fields(list, Atom::Int(1)).into_iter();
                    lists.extend(tails.filter(|&tail| seen.insert(tail)).map(Atom::Var));
                }
                self.add(var, Value::Block(*site));
            }
            Op::Get(block, index) => self.read(var, *block, *index),
            Op::Set(block, index, value) => {
                self.write(*block, *index, *value);
                self.add(var, Value::Int);
            }
            Op::Exchange(cell, value) | Op::CompareExchange(cell, _, value) => {
                self.write(*cell, FIRST, *value);
                self.read(var, *cell, FIRST);
            }
            Op::FetchAndAdd(cell, _) => {
                self.add(var, Value::Int);
                self.write(*cell, FIRST, Atom::Var(var));
            }
            Op::Arithmetic(..) | Op::Size(_) | Op::Tag(_) | Op::Foreign(..) => {
                self.add(var, Value::Int);
            }
            Op::Export(pool, value) => {
                self.join(*pool, *value);
                self.add(var, Value::Int);
            }
            Op::Import(pool, _) => self.join(var, Atom::Var(*pool)),
            Op::CurrentDomain => self.join(var, Atom::Var(self.domains())),
            Op::InDomain(domain, body) => {
                self.join(self.domains(), *domain);
                let owner = None;
                self.branch(var, body, Context { owner, ..context });
            }
            Op::Raise(exception) => self.raise(*exception, context),
            Op::If(test, yes, no) => {
                if let Test::CompareAndSet(cell, _, value) = *test {
                    self.write(cell, FIRST, value);
                }
                for (is_possible, body) in self.answers(*test).into_iter().zip([yes, no]) {
                    if is_possible {
                        self.branch(var, body, context);
                    }
                }
            }
            Op::Switch(value, arms) => {
                for (key, body) in arms {
                    let is_possible = match *key {
                        Key::Int(number) => self.answers(Test::Same(*value, Atom::Int(number)))[0],
                        Key::Tag(tag) => self.answers(Test::HasTag(*value, tag))[0],
                        Key::Default => true,
                    };
                    if is_possible {
                        self.branch(var, body, context);
                    }
                }
            }
            Op::Catch(body, _, handler) => {
                self.branch(var, body, context);
                if self.exited.contains(&var) {
                    self.branch(var, handler, context);
                }
            }
            Op::Exit(catch, arguments) => {
                self.exited.insert(*catch);
                if let Op::Catch(_, parameters, _) = &program.statements[*catch].op {
                    for (&parameter, &argument) in parameters.iter().zip(arguments) {
                        self.join(parameter, argument);
                    }
                }
            }
            Op::Try(body, caught, on_raise) => {
                let handler = Some(*caught);
                self.branch(var, body, Context { handler, ..context });
                if self.has_value(*caught) {
                    self.branch(var, on_raise, context);
                }
            }
        }
    }

    fn call(&mut self, callee: Atom, argument: Atom, result: Var, context: Context) {
        for (id, given) in Vec::from_iter(self.closures(callee)) {
            let function = &self.program.functions[id];
            self.join(function.parameters[given], argument);
            if given + 1 < function.parameters.len() {
                self.add(result, Value::Closure(id, given + 1));
                continue;
            }
            if std::mem::replace(&mut self.visits[id], self.pass) < self.pass {
                let inside = Context {
                    owner: Some(id),
                    handler: Some(function.raised),
                };
                self.body(&function.body, inside);
            }
            if let Some(&last) = function.body.statements.last() {
                self.join(result, Atom::Var(last));
            }
            self.raise(Atom::Var(function.raised), context);
        }
    }
}
