//! A module's signature as the interface that a client of FicusLang uses.
//!
//! `view` gives each value a type of FicusLang, `selection` says which values are offered, and
//! `convert` writes the code between the two languages.

mod convert;
mod facts;
mod selection;
pub(super) mod view;

use std::collections::BTreeSet;
use std::rc::Rc;

use ficus_syntax::build::named_type;
use ficus_syntax::{Diagnostic, Name, TypeExpr, TypeKind};
use itertools::Itertools;

use super::emit::usable;
use super::lambda::{Code, Lambda, Unit};
use super::signature::{Item, Label, Type, TypeId};
use super::{Options, ROOT};
use convert::{Converter, field, primitive};
use facts::Pool;
pub(super) use facts::{Facts, Pools};
use view::{Direction, Form, Sequence, View, Viewer, plain};

/// The exception that a client's callback raises, by its number and by its name.
pub(super) const CLIENT_FAILURE: usize = 0;
pub(super) const CLIENT_FAILURE_NAME: &str = "Client_failure";

/// Those of the Stdlib that a client tells apart, and whether each has arguments.
const STANDARD: [(&str, bool); 11] = [
    ("Not_found", false),
    ("Exit", false),
    ("Queue.Empty", false),
    ("Stack.Empty", false),
    ("End_of_file", false),
    ("Division_by_zero", false),
    ("Invalid_argument", true),
    ("Failure", true),
    ("Assert_failure", true),
    ("Match_failure", true),
    ("Sys_error", true),
];

/// The positions of the root's definitions, after `Impl`.
const CLIENT_FAILURE_FIELD: usize = 1;
const STANDARD_FIELD: usize = 2;
const ITEMS_FIELD: usize = 3;

/// The source of a unit that offers this module expression, at the module type of that one.
pub fn root_source(module: &str, like: &str) -> String {
    let constructors = STANDARD.map(|(name, _)| format!("[%extension_constructor Stdlib.{name}]"));
    format!(
        "module Impl : module type of {like} = {module}\n\
         exception {CLIENT_FAILURE_NAME}\n\
         let standard = Stdlib.Obj.repr ({})\n",
        constructors.join(", ")
    )
}

/// What a translation is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// To find out the [`Facts`].
    Probe,
    Search,
    /// To confirm what a search found, with every value of each random number.
    Exact,
    Proof,
}

/// What a client sees of a module.
#[derive(Clone)]
pub struct Interface {
    pub(super) types: Vec<Type>,
    /// One for each value of the signature, in its order.
    pub(super) operations: Vec<Operation>,
    pub(super) exceptions: Vec<Exception>,
    functors: Vec<String>,
}

#[derive(Clone)]
pub(super) struct Operation {
    pub path: Vec<String>,
    /// What FicusLang calls it.
    pub name: Name,
    pub ty: TypeId,
    /// Or the end of a sentence that says why it is left out.
    pub view: Result<View, String>,
    pub is_chosen: bool,
}

#[derive(Clone)]
pub(super) struct Exception {
    /// As a client spells it.
    pub name: String,
    /// Its path, if the signature declares it.
    path: Option<Vec<String>>,
    /// The types of its arguments, if the signature gives them.
    pub arguments: Vec<TypeId>,
    pub has_arguments: bool,
}

/// What a client can tell of an exception.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Thrown {
    Known(usize),
    /// One that it has no name for.
    Other,
}

impl Interface {
    /// The interface of a root, with each argument as a call of its own until [`Interface::review`].
    pub(super) fn new(root: &Unit, options: &Options) -> Result<Interface, Diagnostic> {
        let undeclared = |(name, has_arguments): (&str, bool)| Exception {
            name: name.to_owned(),
            path: None,
            arguments: Vec::new(),
            has_arguments,
        };
        let mut interface = Interface {
            types: root.types.clone(),
            operations: Vec::new(),
            exceptions: vec![undeclared((CLIENT_FAILURE_NAME, false))],
            functors: Vec::new(),
        };
        for item in &root.items {
            match item {
                Item::Value(path, ty) => interface.add_operation(path, *ty),
                Item::Exception(path, arguments, has_arguments) => {
                    interface.exceptions.push(Exception {
                        name: format!("Impl.{}", path.join(".")),
                        path: Some(path.clone()),
                        arguments: arguments.clone(),
                        has_arguments: *has_arguments,
                    })
                }
                Item::Functor(path) => interface.functors.push(path.join(".")),
            }
        }
        interface.exceptions.extend(STANDARD.map(undeclared));
        if let (Some(functor), []) = (interface.functors.first(), &interface.operations[..]) {
            return Err(
                Diagnostic::new("the module is only a functor, which needs an argument").hint(
                    format!("name one after the file, as in 'FILE.ml:{functor}(Int)'"),
                ),
            );
        }
        interface.review(None, options);
        interface.select(options)?;
        Ok(interface)
    }

    fn add_operation(&mut self, path: &[String], ty: TypeId) {
        let joined = path.join("_");
        let mut name = match usable(&joined).or(usable(&format!("{joined}_")).map(|_| "")) {
            Some("") => format!("{joined}'"),
            Some(name) => name.to_owned(),
            None => format!("operation{}", self.operations.len() + 1),
        };
        while self.operations.iter().any(|other| *other.name == name) {
            name.push('\'');
        }
        self.operations.push(Operation {
            path: path.to_vec(),
            name: name.into(),
            ty,
            view: Ok(View::Unit),
            is_chosen: true,
        });
    }

    /// Builds again the view of each operation that has one.
    pub(super) fn review(&mut self, facts: Option<&Facts>, options: &Options) {
        for (position, operation) in self.operations.iter_mut().enumerate() {
            let mut viewer = Viewer {
                types: &self.types,
                exceptions: &self.exceptions,
                facts,
                has_pure_callbacks: options.has_pure_callbacks,
                operation: position,
                enclosing: Vec::new(),
                nodes: 0,
            };
            if operation.view.is_ok() {
                operation.view = viewer.view(operation.ty, Direction::ToClient);
            }
        }
    }

    /// The components of the term's tuple.
    pub(super) fn offered(&self) -> impl Iterator<Item = (&Operation, &View)> {
        let chosen = self.operations.iter().filter(|it| it.is_chosen);
        chosen.filter_map(|it| Some((it, it.view.as_ref().ok()?)))
    }

    /// The abstract types, outermost first.
    pub(super) fn handles(&self) -> BTreeSet<TypeId> {
        let mut handles = BTreeSet::new();
        self.visit(|part, _| {
            if let View::Handle(ty) = part {
                handles.insert(*ty);
            }
        });
        handles
    }

    fn visit(&self, mut visitor: impl FnMut(&View, Direction)) {
        (self.offered()).for_each(|(_, view)| view.visit(Direction::ToClient, &mut visitor));
    }

    /// The type of the term.
    pub(super) fn ty(&self) -> TypeExpr {
        let handles = self.handles();
        let name = |ty: TypeId| format!("t{}", "'".repeat(handles.range(..ty).count()));
        let components = self.offered().map(|(_, view)| view.to_type(&name));
        let tuple = components.reduce(|front, last| TypeKind::Product(front, last).into());
        let tuple = tuple.unwrap_or(named_type("unit", []));
        (handles.iter()).rfold(tuple, |body, &ty| {
            TypeKind::Exists(name(ty).into(), body).into()
        })
    }

    /// The results of the program of one side, each with its name if the client gets it.
    pub(super) fn results(
        &self,
        root: &Unit,
        pools: &mut Pools,
        purpose: Purpose,
        has_domains: bool,
    ) -> Result<Vec<(Code, Option<Name>)>, Diagnostic> {
        let mut standard = (0..).map(|index| field(of_root(STANDARD_FIELD), index));
        let constructors = self
            .exceptions
            .iter()
            .enumerate()
            .map(|(index, it)| match &it.path {
                _ if index == CLIENT_FAILURE => Ok(of_root(CLIENT_FAILURE_FIELD)),
                Some(path) => item(root, path),
                None => Ok(standard.next().expect("it has no end")),
            });
        let mut converter = Converter {
            exceptions: &self.exceptions,
            constructors: constructors.collect::<Result<_, _>>()?,
            pools,
            purpose,
            has_domains,
            variables: 0,
            enclosing: Vec::new(),
        };
        let mut results = vec![(primitive("initialise", []), None)];
        for (index, constructor) in converter.constructors.clone().into_iter().enumerate() {
            results.push((
                converter.pooled(Pool::Constructor(index), constructor),
                None,
            ));
        }
        for (operation, view) in self.offered() {
            let exported = converter.export(view, item(root, &operation.path)?);
            results.push((exported, Some(operation.name.clone())));
        }
        Ok(results)
    }

    /// How a client in FicusLang can do or see less than one in OCaml, if it can.
    pub(super) fn shortfall(&self, options: &Options) -> Option<&'static str> {
        const UNTRIED: &str = "some operations or arguments are left out";
        let is_left_out = |it: &Operation| it.is_chosen && it.view.is_err();
        let mut shortfall = self.operations.iter().any(is_left_out).then_some(UNTRIED);
        let is_hidden = |case: &view::Case| match case.form {
            Form::Exception(Thrown::Known(index)) => {
                self.exceptions[index].has_arguments && case.payload.fields.is_empty()
            }
            form => form == Form::Exception(Thrown::Other),
        };
        self.visit(|part, direction| {
            shortfall = shortfall.or(match part {
                View::Sequence(Sequence::Array | Sequence::Bytes | Sequence::Seq, _) => {
                    Some("arrays and sequences cross the signature as copies")
                }
                View::Function(call) if call.given().count() < call.parameters.len() => {
                    Some(UNTRIED)
                }
                View::Function(_)
                    if direction == Direction::FromClient && !options.has_pure_callbacks =>
                {
                    Some("a callback raises only one exception, and performs no effect")
                }
                View::Sum(cases) if cases.iter().any(is_hidden) => {
                    Some("an exception that may be raised is not compared in full")
                }
                _ => None,
            });
        });
        shortfall
    }

    /// What is not tested though the user did not ask for that, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for operation in self.operations.iter().filter(|it| it.is_chosen) {
            let path = operation.path.join(".");
            match &operation.view {
                Err(reason) => notes.push(format!("`{path}` is left out: it {reason}")),
                Ok(view) => view.visit(Direction::ToClient, &mut |part, _| {
                    let View::Function(call) = part else { return };
                    for parameter in &call.parameters {
                        if let (Label::Optional(label), None) = parameter {
                            notes.push(format!(
                                "`{path}` is never given ?{label}, for which no value can be made"
                            ));
                        }
                    }
                }),
            }
        }
        notes.extend(self.functors.iter().map(|path| {
            format!("the functor `{path}` is left out; to test it, name an argument, as in 'FILE.ml:{path}(Int)'")
        }));
        notes
    }

    /// The operations that a client gets, as a signature on one line.
    pub fn summary(&self) -> String {
        let declaration = |(operation, _): (&Operation, _)| {
            let text = plain(&self.types[operation.ty].text).replace("Impl.", "");
            format!("val {} : {text}", operation.path.join("."))
        };
        format!("sig {} end", self.offered().map(declaration).join(" "))
    }

    /// The paths of those operations.
    pub fn paths(&self) -> Vec<String> {
        self.offered().map(|(it, _)| it.path.join(".")).collect()
    }

    /// What OCaml calls the operation that FicusLang calls this.
    pub fn path_of(&self, name: &str) -> Option<String> {
        let found = self.operations.iter().find(|it| *it.name == *name);
        found.map(|it| it.path.join("."))
    }
}

fn of_root(index: usize) -> Code {
    field(Rc::new(Lambda::Global(ROOT.to_owned())), index)
}

fn item(root: &Unit, path: &[String]) -> Result<Code, Diagnostic> {
    // A constructor and a value never have one name.
    let position = root.items.iter().position(|item| item.path() == path);
    let missing = || Diagnostic::new(format!("the module has no `{}`", path.join(".")));
    Ok(field(of_root(ITEMS_FIELD), position.ok_or_else(missing)?))
}

/// The program that gives a copy of the value at this path, or of what is raised before that.
pub(super) fn closed(root: &Unit, path: &[String], uses_effects: bool) -> Result<Code, Diagnostic> {
    let whole = convert::snapshot(item(root, path)?);
    Ok(if uses_effects {
        convert::guarded(whole)
    } else {
        whole
    })
}
