//! The labelled type of a view.

use std::rc::Rc;

use ficus_syntax::deep;

use super::types::{Constructor, Label, Parameter, Shape, Ty, Types};
use crate::ocaml::Interface;
use crate::ocaml::boundary::Thrown;
use crate::ocaml::boundary::view::{Call, Case, Form, Product, View};
use crate::ocaml::signature::{KeyFunction, Label as ArgumentLabel};

pub(super) fn type_of(view: &View, interface: &Interface, types: &mut Types) -> Ty {
    let mut viewed = Viewed {
        types,
        interface,
        enclosing: Vec::new(),
    };
    viewed.view(view)
}

struct Viewed<'a> {
    types: &'a mut Types,
    interface: &'a Interface,
    enclosing: Vec<(usize, Ty)>,
}

impl Viewed<'_> {
    fn view(&mut self, view: &View) -> Ty {
        deep(|| match view {
            View::Unit => self.labelled(Shape::Unit, &[], Label::Unit),
            View::Keys(functions) => {
                let has_hash = functions.contains(&KeyFunction::Hash);
                self.labelled(Shape::Unit, &[], Label::Keys { has_hash })
            }
            View::Bool => self.types.add(Shape::Bool, &[], None),
            View::Int => self.labelled(Shape::Int, &[], Label::Int),
            View::Char => self.labelled(Shape::Int, &[], Label::Char),
            View::Boxed(kind) => self.labelled(Shape::Int, &[], Label::Boxed(*kind)),
            View::Handle(ty) => self.types.add(Shape::Handle(*ty), &[], None),
            View::Sequence(kind, item) => {
                let item = self.view(item);
                self.labelled(Shape::List, &[item], Label::Sequence(*kind))
            }
            View::Product(product) => self.product(product),
            View::Sum(cases) => self.sum(cases),
            View::Function(call) => self.call(call),
            View::Recursive(variable, body) => {
                let itself = self.types.unknown();
                self.enclosing.push((*variable, itself));
                let body = self.view(body);
                self.enclosing.pop();
                self.types.unify(itself, body);
                body
            }
            View::Again(variable) => {
                let known = self.enclosing.iter().rfind(|it| it.0 == *variable);
                known.expect("it is inside its type").1
            }
        })
    }

    fn labelled(&mut self, shape: Shape, parts: &[Ty], label: Label) -> Ty {
        self.types.add(shape, parts, Some(label))
    }

    fn tuple(&mut self, fields: &[View]) -> Ty {
        match fields {
            [] => self.view(&View::Unit),
            [only] => self.view(only),
            [front @ .., last] => {
                let parts = [deep(|| self.tuple(front)), self.view(last)];
                let label = Label::Fields(Constructor::plain("", fields.len()));
                self.labelled(Shape::Pair, &parts, label)
            }
        }
    }

    fn product(&mut self, Product { fields, labels, .. }: &Product) -> Ty {
        let label = Label::Fields(Constructor {
            labels: labels.clone(),
            ..Constructor::plain("", fields.len())
        });
        let tuple = self.tuple(fields);
        if fields.len() == 1 {
            return self.labelled(Shape::Wrap, &[tuple], label);
        }
        let parts = self.types.node(tuple).parts.clone();
        self.labelled(Shape::Pair, &parts, label)
    }

    fn sum(&mut self, cases: &[Case]) -> Ty {
        let constructors: Rc<[_]> = cases.iter().map(|it| self.constructor(it)).collect();
        let (last, front) = cases.split_last().expect("a sum has a case");
        if cases[0].form == Form::Returned {
            let parts = [self.tuple(&cases[0].payload.fields), self.sum(&cases[1..])];
            return self.labelled(Shape::Sum, &parts, Label::Outcome);
        }
        let mut rest = self.tuple(&last.payload.fields);
        if front.is_empty() {
            return self.labelled(Shape::Wrap, &[rest], Label::Fields(constructors[0].clone()));
        }
        for (position, case) in front.iter().enumerate().rev() {
            let parts = [self.tuple(&case.payload.fields), rest];
            rest = self.labelled(
                Shape::Sum,
                &parts,
                Label::Cases(constructors.clone(), position),
            );
        }
        rest
    }

    fn constructor(
        &self,
        Case {
            name,
            form,
            payload,
        }: &Case,
    ) -> Constructor {
        Constructor {
            labels: payload.labels.clone(),
            is_exception: matches!(form, Form::Exception(_)),
            is_vague: match *form {
                Form::Exception(Thrown::Known(index)) => {
                    self.interface.exceptions[index].has_arguments && payload.fields.is_empty()
                }
                form => form == Form::Exception(Thrown::Other),
            },
            ..Constructor::plain(name, payload.fields.len())
        }
    }

    fn call(&mut self, call: &Call) -> Ty {
        let (mut given, mut skipped) = (Vec::new(), Vec::new());
        for parameter in &call.parameters {
            match parameter {
                (label, Some(view)) => {
                    given.push((Some(label), view, std::mem::take(&mut skipped)))
                }
                (ArgumentLabel::Optional(name), None) => skipped.push(name.clone()),
                (_, None) => {}
            }
        }
        given.extend(given.is_empty().then_some((None, &View::Unit, Vec::new())));
        let (count, mut ty) = (given.len(), self.view(&call.result));
        for (remaining, (label, view, before)) in given.into_iter().rev().enumerate() {
            let parameter = Parameter {
                label: label.cloned(),
                skipped: [before, std::mem::take(&mut skipped)],
                is_first: remaining + 1 == count,
                remaining,
                raises: self.types.node(ty).label == Some(Label::Outcome),
            };
            let parts = [self.view(view), ty];
            ty = self.labelled(Shape::Arrow, &parts, Label::Parameter(parameter));
        }
        ty
    }
}
