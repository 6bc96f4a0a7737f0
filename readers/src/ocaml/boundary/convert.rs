//! Writes the code that turns OCaml's values into a client's, and back.

use std::rc::Rc;

use ficus_syntax::deep;

use super::facts::{Pool, Pools};
use super::view::{Boxed, Call, Case, Form, Product, Sequence, View};
use super::{Exception, Purpose, Thrown};
use crate::ocaml::lambda::{Binding, BlockKind, Code, Function, Lambda, Make, Variable};
use crate::ocaml::program::pool;
use crate::ocaml::refusal::UNREACHABLE;
use crate::ocaml::signature::{KeyFunction, tag};

const LETTER_A: i64 = b'a' as i64;

pub(super) struct Converter<'a> {
    pub exceptions: &'a [Exception],
    /// The constructor of each, on the side that is being written.
    pub constructors: Vec<Code>,
    pub pools: &'a mut Pools,
    pub purpose: Purpose,
    /// Whether each call gets a domain of its own.
    pub has_domains: bool,
    pub variables: Variable,
    /// The function that converts each enclosing recursive type.
    pub enclosing: Vec<(usize, Code)>,
}

type Convert<'a> = fn(&mut Converter<'a>, &View, Code) -> Code;

impl<'a> Converter<'a> {
    /// The client's form of a value.
    pub fn export(&mut self, view: &View, value: Code) -> Code {
        deep(|| match view {
            View::Unit | View::Keys(_) => primitive("foreign_unit", [value]),
            View::Bool => primitive("foreign_to_bool", [value]),
            View::Int => primitive("as_int", [value]),
            View::Char => primitive("sub", [int(63), value, int(LETTER_A)]),
            View::Boxed(_) => primitive("as_int", [field(value, 1)]),
            View::Handle(ty) => self.pooled(Pool::Handles(*ty), value),
            View::Sequence(Sequence::List, item) => {
                primitive("export_list", [self.each(Self::export, item), value])
            }
            View::Sequence(_, item) => {
                primitive("export_array", [self.each(Self::export, item), value])
            }
            View::Product(product) => {
                self.named(value, |this, value| this.export_fields(product, value, 0))
            }
            View::Sum(cases) => self.named(value, |this, value| this.export_cases(cases, value)),
            View::Function(call) => {
                self.named(value, |this, value| this.export_function(call, value))
            }
            View::Recursive(..) | View::Again(_) => self.recursive(Self::export, view, value),
        })
    }

    /// OCaml's form of a value that the client gave.
    fn import(&mut self, view: &View, value: Code) -> Code {
        let array = |this: &mut Self, tag: u8, item, value| {
            primitive(
                "import_array",
                [int(tag.into()), this.each(Self::import, item), value],
            )
        };
        deep(|| match view {
            View::Unit => primitive("ignore", [value]),
            View::Bool => primitive("foreign_of_bool", [value]),
            View::Keys(functions) => block(
                0,
                functions.iter().map(|&it| self.key_function(it)).collect(),
            ),
            // A proof for all integers covers those of 63 bits.
            View::Int if self.purpose == Purpose::Proof => {
                primitive("import", [int(pool::GIVEN), value])
            }
            View::Int => primitive("wrap", [int(63), value]),
            View::Char => {
                let code = primitive("add", [int(63), value, int(LETTER_A)]);
                primitive("and", [int(63), code, int(255)])
            }
            View::Boxed(kind) => {
                let bits = int(if *kind == Boxed::Int32 { 32 } else { 64 });
                block(
                    tag::BOXED_INTEGER,
                    vec![int(*kind as i64), primitive("wrap", [bits, value])],
                )
            }
            View::Handle(ty) => primitive(
                "import",
                [int(self.pools.number(Pool::Handles(*ty))), value],
            ),
            View::Sequence(Sequence::List, item) => {
                primitive("import_list", [self.each(Self::import, item), value])
            }
            View::Sequence(Sequence::Seq, item) => {
                primitive("import_seq", [self.each(Self::import, item), value])
            }
            View::Sequence(Sequence::Array, item) => array(self, 0, item, value),
            View::Sequence(Sequence::String | Sequence::Bytes, item) => {
                array(self, tag::STRING, item, value)
            }
            View::Product(product) => self.named(value, |this, value| {
                let fields = this.import_fields(product, value);
                boxed(product, 0, fields)
            }),
            View::Sum(cases) => self.import_cases(cases, value),
            View::Function(call) => {
                self.named(value, |this, value| this.import_function(call, value))
            }
            View::Recursive(..) | View::Again(_) => self.recursive(Self::import, view, value),
        })
    }

    fn key_function(&mut self, which: KeyFunction) -> Code {
        let (name, arity) = match which {
            KeyFunction::Equal => ("equal_ints", 2),
            KeyFunction::Compare => ("compare_ints", 2),
            KeyFunction::Hash => ("hash_int", 1),
        };
        let function = self.function(arity, |_, given| primitive(name, given));
        Rc::new(Lambda::Function(function))
    }

    fn recursive(&mut self, convert: Convert<'a>, view: &View, value: Code) -> Code {
        let View::Recursive(variable, body) = view else {
            let mut enclosing = self.enclosing.iter().rev();
            let known = enclosing.find(|(variable, _)| *view == View::Again(*variable));
            return apply(known.expect("it is inside its type").1.clone(), vec![value]);
        };
        let (name, itself) = self.fresh();
        self.enclosing.push((*variable, itself.clone()));
        let function = self.function(1, |this, given| convert(this, body, given[0].clone()));
        self.enclosing.pop();
        let group = Binding::Recursive(Rc::new(vec![(name, function)]));
        Rc::new(Lambda::Let(vec![group], apply(itself, vec![value])))
    }

    fn export_fields(&mut self, product: &Product, value: Code, first: usize) -> Code {
        let fields = product.fields.iter().enumerate().map(|(position, view)| {
            let part = match product.is_unboxed {
                true => value.clone(),
                false => field(value.clone(), first + position),
            };
            self.export(view, part)
        });
        let tuple = fields.reduce(|front, last| primitive("foreign_pair", [front, last]));
        tuple.unwrap_or_else(|| primitive("foreign_unit", [int(0)]))
    }

    fn import_fields(&mut self, product: &Product, mut tuple: Code) -> Vec<Code> {
        let mut fields = Vec::new();
        for (position, view) in product.fields.iter().enumerate().rev() {
            let part = match position {
                0 => tuple.clone(),
                _ => primitive("foreign_second", [tuple.clone()]),
            };
            fields.insert(0, self.import(view, part));
            tuple = primitive("foreign_first", [tuple]);
        }
        fields
    }

    /// `value` is a variable. One that fits no case is stuck, unless it is an exception.
    fn export_cases(&mut self, cases: &[Case], value: Code) -> Code {
        let is = |wanted: Code, value: Code| primitive("eq", [value, wanted]);
        let has_tag = |tag: u8| primitive("has_tag", [value.clone(), int(tag.into())]);
        let starts_with = |first| if_(has_tag(0), is(first, field(value.clone(), 0)), int(0));
        let mut rest = match cases.last().map(|case| case.form) {
            None | Some(Form::Exception(_)) => primitive(UNREACHABLE, []),
            Some(_) => field(int(0), 0),
        };
        for (position, case) in cases.iter().enumerate().rev() {
            let (test, first) = match case.form {
                Form::Constant(number) => (is(int(number), value.clone()), 0),
                Form::Block(tag) if !case.payload.is_unboxed => (has_tag(tag), 0),
                Form::Tagged(hash) => (starts_with(int(hash)), 1),
                Form::Exception(Thrown::Known(index)) => {
                    let constructor = self.constructors[index].clone();
                    match self.exceptions[index].has_arguments {
                        true => (starts_with(constructor), 1),
                        false => (is(constructor, value.clone()), 0),
                    }
                }
                Form::Block(_) | Form::Returned | Form::Exception(Thrown::Other) => (int(1), 0),
            };
            let mut payload = self.export_fields(&case.payload, value.clone(), first);
            if position + 1 < cases.len() {
                payload = primitive("foreign_left", [payload]);
            }
            let injected =
                (0..position).fold(payload, |inner, _| primitive("foreign_right", [inner]));
            rest = if_(test, injected, rest);
        }
        rest
    }

    fn import_cases(&mut self, cases: &[Case], sum: Code) -> Code {
        self.named(sum, |this, sum| match cases {
            [only] => this.import_case(only, sum),
            _ => this.named(
                primitive("foreign_payload", [sum.clone()]),
                |this, payload| {
                    let first = this.import_case(&cases[0], payload.clone());
                    let is_first = primitive("foreign_is_left", [sum]);
                    if_(
                        is_first,
                        first,
                        deep(|| this.import_cases(&cases[1..], payload)),
                    )
                },
            ),
        })
    }

    fn import_case(&mut self, case: &Case, payload: Code) -> Code {
        let mut fields = self.import_fields(&case.payload, payload);
        match case.form {
            Form::Constant(number) => int(number),
            Form::Block(tag) => boxed(&case.payload, tag, fields),
            Form::Tagged(hash) => block(0, vec![int(hash), fields.remove(0)]),
            Form::Returned => fields.remove(0),
            Form::Exception(Thrown::Known(index)) => {
                primitive("raise", [self.constructors[index].clone()])
            }
            Form::Exception(Thrown::Other) => primitive(UNREACHABLE, []),
        }
    }

    fn export_function(&mut self, call: &Call, function: Code) -> Code {
        let callable = self.function(call.given().count().max(1), |this, given| {
            let mut given = given.into_iter();
            let arguments = call.parameters.iter().map(|(_, view)| match view {
                Some(view) => {
                    let imported = this.import(view, given.next().expect("each has a variable"));
                    primitive("importing", [imported])
                }
                None => int(0),
            });
            let called = apply(function.clone(), arguments.collect());
            let mut whole = this.export_ending(call, called);
            whole = primitive("guard", [this.thunk(whole)]);
            match this.has_domains {
                true => primitive("as_call", [this.thunk(whole)]),
                false => whole,
            }
        });
        let callable = primitive("callable", [Rc::new(Lambda::Function(callable))]);
        let probe = self.pooled(Pool::Callees(call.key), function);
        self.named(probe, |_, _| callable)
    }

    /// What a call returns or raises, as the client sees it.
    fn export_ending(&mut self, call: &Call, called: Code) -> Code {
        let (name, exception) = self.fresh();
        let (returned, raised) = match &call.result {
            View::Sum(cases) if cases[0].form == Form::Returned => (
                primitive(
                    "foreign_left",
                    [self.export(&cases[0].payload.fields[0], called)],
                ),
                primitive("foreign_right", [self.export_cases(&cases[1..], exception)]),
            ),
            view if self.purpose == Purpose::Probe => (
                self.export(view, called),
                self.pooled(Pool::Raised(call.key), exception),
            ),
            view => (self.export(view, called), primitive(UNREACHABLE, [])),
        };
        Rc::new(Lambda::Try(returned, name, raised))
    }

    fn import_function(&mut self, call: &Call, callback: Code) -> Code {
        let function = self.function(call.parameters.len(), |this, given| {
            let called = call
                .given()
                .zip(given)
                .fold(callback, |callee, (view, argument)| {
                    primitive("foreign_call", [callee, this.export(view, argument)])
                });
            primitive("importing", [this.import(&call.result, called)])
        });
        Rc::new(Lambda::Function(function))
    }

    pub fn pooled(&mut self, pool: Pool, value: Code) -> Code {
        primitive("export", [int(self.pools.number(pool)), value])
    }

    fn each(&mut self, convert: Convert<'a>, item: &View) -> Code {
        let function = self.function(1, |this, given| convert(this, item, given[0].clone()));
        Rc::new(Lambda::Function(function))
    }

    fn thunk(&mut self, body: Code) -> Code {
        Rc::new(Lambda::Function(self.function(1, |_, _| body)))
    }

    fn function(
        &mut self,
        arity: usize,
        body: impl FnOnce(&mut Self, Vec<Code>) -> Code,
    ) -> Rc<Function> {
        let (parameters, given) = (0..arity).map(|_| self.fresh()).unzip();
        Rc::new(Function {
            parameters,
            body: body(self, given),
            is_functor: false,
        })
    }

    fn named(&mut self, value: Code, rest: impl FnOnce(&mut Self, Code) -> Code) -> Code {
        let (name, variable) = self.fresh();
        Rc::new(Lambda::Let(
            vec![Binding::One(name, value)],
            rest(self, variable),
        ))
    }

    fn fresh(&mut self) -> (Variable, Code) {
        self.variables += 1;
        (self.variables, Rc::new(Lambda::Variable(self.variables)))
    }
}

/// Runs the whole program, and gives `inl` of a copy of the value, or `inr` of what was raised.
pub(super) fn snapshot(value: Code) -> Code {
    let copy = |side, value| primitive(side, [primitive("foreign_snapshot", [value])]);
    let start = vec![Binding::One(0, primitive("initialise", []))];
    let returned = Rc::new(Lambda::Let(start, copy("foreign_left", value)));
    let raised = copy("foreign_right", Rc::new(Lambda::Variable(0)));
    Rc::new(Lambda::Try(returned, 0, raised))
}

/// The same code, under the outermost handler of effects.
pub(super) fn guarded(body: Code) -> Code {
    let function = Function {
        parameters: vec![0],
        body,
        is_functor: false,
    };
    primitive("guard", [Rc::new(Lambda::Function(Rc::new(function)))])
}

pub(super) fn primitive(name: &str, operands: impl IntoIterator<Item = Code>) -> Code {
    let operands = operands.into_iter().collect();
    Rc::new(Lambda::Primitive(name.to_owned(), operands, None))
}

pub(super) fn field(block: Code, index: usize) -> Code {
    primitive("get", [block, int(index as i64)])
}

fn int(number: i64) -> Code {
    Rc::new(Lambda::Int(number))
}

fn apply(function: Code, arguments: Vec<Code>) -> Code {
    Rc::new(Lambda::Apply(function, arguments, None))
}

fn if_(test: Code, yes: Code, no: Code) -> Code {
    Rc::new(Lambda::If(test, yes, no))
}

fn boxed(product: &Product, tag: u8, mut fields: Vec<Code>) -> Code {
    match product.is_unboxed {
        true => fields.remove(0),
        false => block(tag, fields),
    }
}

fn block(tag: u8, fields: Vec<Code>) -> Code {
    Rc::new(Lambda::Make(Make {
        tag,
        kind: BlockKind::Immutable,
        fields,
        last: None,
        at: None,
    }))
}
