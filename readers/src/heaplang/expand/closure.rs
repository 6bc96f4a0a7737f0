//! A phrase together with what its names and notations mean.

use std::cell::OnceCell;
use std::rc::Rc;

use derive_new::new;
use ficus_syntax::{Name, Node, Span};
use num_bigint::BigInt;

use super::super::library::Point;
use super::super::parser::{Phrase, PhraseKind};

#[derive(Clone)]
pub(in super::super) struct Closure {
    pub phrase: Phrase,
    pub(super) frame: Node<Frame>,
    /// The scope that the position of the phrase gives it. Its parts do not inherit it.
    pub(super) top: Top,
    /// The scopes of the `%key`s around it, innermost first.
    pub(super) delimited: Rc<[Name]>,
}

#[derive(new)]
pub(super) struct Frame {
    pub point: Point,
    #[new(default)]
    pub arguments: Vec<Argument>,
    /// The frame around a `let`, a `fun` or a `match`.
    #[new(default)]
    pub outer: Option<Node<Frame>>,
    /// In the body of a notation, the place of its use, which is the one to cite.
    #[new(default)]
    pub site: Option<Span>,
    /// Names that a lemma quantifies over.
    #[new(default)]
    pub unknowns: Rc<[Name]>,
    /// The values of the variables of sections that have ended, by item.
    #[new(default)]
    pub variables: Rc<[(usize, Closure)]>,
    /// The preferred first. If there is no list, those in scope at `point`.
    #[new(default)]
    pub instances: Option<Rc<[Instance]>>,
}

#[derive(new)]
pub(super) struct Argument {
    pub name: Name,
    pub value: Closure,
    /// The operand of a notation, which takes its scopes from where the body uses it.
    #[new(default)]
    pub is_operand: bool,
    /// Its value, once it is known to be a number. An accumulator would otherwise be computed
    /// again at each use.
    #[new(default)]
    pub number: Rc<OnceCell<BigInt>>,
}

#[derive(Clone)]
pub(super) enum Top {
    None,
    Scope(Name),
    /// That of a cast's type, which counts only since Rocq 8.19.
    Cast(Name),
    /// It depends on a type that Rocq infers.
    Unknown,
}

#[derive(Clone)]
pub(super) struct Instance {
    pub class: Name,
    pub value: Value,
}

#[derive(Clone)]
pub(super) enum Value {
    Item(usize),
    Term(Closure),
    /// Rocq would choose by type or by priority, or its releases would differ.
    Several,
}

impl Frame {
    pub fn closing(self, phrase: Phrase) -> Closure {
        Closure {
            phrase,
            frame: self.into(),
            top: Top::None,
            delimited: Rc::default(),
        }
    }
}

impl Closure {
    pub fn at(point: Point, phrase: Phrase) -> Closure {
        Frame::new(point).closing(phrase)
    }

    /// A phrase in which these names have these values.
    pub fn under(point: Point, values: Vec<(Name, Closure)>, phrase: Phrase) -> Closure {
        let arguments = values.into_iter().map(|it| Argument::new(it.0, it.1));
        Closure::at(point, phrase).binding(arguments.collect(), None)
    }

    /// A part of this phrase.
    pub fn part(&self, phrase: &Phrase) -> Closure {
        Closure {
            phrase: phrase.clone(),
            frame: self.frame.clone(),
            top: Top::None,
            delimited: self.delimited.clone(),
        }
    }

    pub fn span(&self) -> Span {
        self.frame.kind().site.unwrap_or(self.phrase.span())
    }

    pub(super) fn point(&self) -> Point {
        self.frame.kind().point
    }

    /// Another phrase in the place of this one.
    pub(super) fn becoming(&self, kind: PhraseKind) -> Closure {
        self.part(&Phrase::new(kind, self.phrase.span()))
    }

    /// A part that gives the whole its value, such as a branch, and so keeps its scope.
    pub(super) fn result(&self, phrase: &Phrase) -> Closure {
        self.part(phrase).with_top(self.top.clone())
    }

    pub(super) fn with_top(self, top: Top) -> Closure {
        Closure { top, ..self }
    }

    /// In a position that takes this scope.
    pub fn expecting(self, scope: &str) -> Closure {
        self.with_top(Top::Scope(scope.into()))
    }

    /// As if followed by the key of this scope.
    pub fn delimited_by(mut self, scope: &str) -> Closure {
        if self.delimited.first().is_none_or(|first| **first != *scope) {
            let others = self.delimited.iter().filter(|other| ***other != *scope);
            self.delimited = [scope.into()].into_iter().chain(others.cloned()).collect();
        }
        self
    }

    /// Under more local names.
    pub(super) fn binding(
        self,
        arguments: Vec<Argument>,
        instances: Option<Rc<[Instance]>>,
    ) -> Closure {
        let outer = self.frame.kind();
        let frame = Frame {
            point: outer.point,
            arguments,
            outer: Some(self.frame.clone()),
            site: outer.site,
            unknowns: outer.unknowns.clone(),
            variables: outer.variables.clone(),
            instances: instances.or_else(|| outer.instances.clone()),
        };
        Closure {
            frame: frame.into(),
            ..self
        }
    }

    pub(super) fn argument(&self, name: &str) -> Option<&Argument> {
        let frames = std::iter::successors(Some(&self.frame), |frame| frame.kind().outer.as_ref());
        let mut arguments = frames.flat_map(|frame| frame.kind().arguments.iter().rev());
        arguments.find(|argument| *argument.name == *name)
    }

    pub(super) fn variable(&self, item: usize) -> Option<&Closure> {
        let mut variables = self.frame.kind().variables.iter();
        variables.find_map(|(known, value)| (*known == item).then_some(value))
    }

    /// The operand that this name stands for in the body of a notation.
    pub(super) fn placing(&self, operand: &Closure) -> Closure {
        let scopes = self.delimited.iter().rev();
        let operand = operand.clone().with_top(self.top.clone());
        scopes.fold(operand, |operand, scope| operand.delimited_by(scope))
    }
}
