//! Writes functions and calls: their labels, their exceptions, and the locks of a usage contract.

use ficus_syntax::{Span, deep};
use itertools::Itertools;

use super::Result;
use super::code::{Code, atom, call, infix};
use super::surroundings::{Mode, Surroundings};
use super::term::{Kind, Term};
use super::types::{OTHER, Parameter, Shape};
use super::write::{Use, Writer};
use crate::ocaml::boundary::view::{Direction, View};
use crate::ocaml::signature::Label;

const UNLOCKABLE: &str = "it passes on an operation whose calls may not overlap";

impl Writer<'_> {
    /// Whether it is a call that can raise in this client.
    pub fn raises(&self, term: &Term) -> bool {
        let raised = self.circumstances.raised.get(&term.span);
        self.client.may_raise(term) && raised.is_none_or(|it| !it.is_empty())
    }

    /// A call whose type says that it may raise.
    pub fn outcome(&mut self, term: &Term, usage: Use) -> Result<Code> {
        let (around, plain) = self.application(term)?;
        let returned = self.types.node(term.ty).parts[0];
        Ok(around.close(match (usage, self.raises(term)) {
            (Use::Raised, _) => plain,
            (Use::Value, false) if self.is_infallible(term.ty) => plain,
            (Use::Value, false) => call("Ok", [plain]),
            (Use::Dropped, false) => self.ignored(plain, returned),
            (Use::Value, true) => {
                let arm = (atom("e"), call("Error", [atom("e")]));
                Code::Cases("try", call("Ok", [plain]).into(), vec![arm])
            }
            (Use::Dropped, true) => {
                let arm = (self.any_raised(term, &[]).unwrap_or(atom("_")), atom("()"));
                Code::Cases("try", self.ignored(plain, returned).into(), vec![arm])
            }
        }))
    }

    /// The pattern of all that a call can raise and these arms let by, if there is any.
    fn any_raised(&mut self, term: &Term, arms: &[(Term, Term)]) -> Option<Code> {
        let Some(raised) = self.circumstances.raised.get(&term.span) else {
            return Some(atom("_"));
        };
        let all = self.types.exceptions(term.ty);
        let is_taken = |at: usize| arms.iter().any(|arm| self.takes(&arm.0, at, all.len()));
        let left = raised.iter().filter(|&&at| !is_taken(at));
        match &Vec::from_iter(left.filter_map(|&at| all.get(at).cloned()))[..] {
            [] => None,
            [.., last] if last.name == OTHER => Some(atom("_")),
            left => Some(self.any_of(left)),
        }
    }

    /// A match on what a call returns or raises.
    pub fn handling(&mut self, term: &Term, arms: &[(Term, Term)], usage: Use) -> Result<Code> {
        let (around, plain) = self.application(term)?;
        let exception = |pattern| call("exception", [pattern]);
        let (mut written, mut returns, mut raises) = (Vec::new(), true, true);
        for (position, (pattern, body)) in arms.iter().enumerate() {
            match &*pattern.kind {
                Kind::Inl(returned) if returns => {
                    written.push(self.arm(returned, body, usage, |it| it)?);
                    returns = !self.always_fits(returned);
                }
                Kind::Inr(raised) if raises => {
                    written.push(self.arm(raised, body, usage, exception)?);
                    raises = !self.always_fits(raised);
                }
                Kind::Any => {
                    let raised = self.any_raised(term, &arms[..position]);
                    let raised = raised.filter(|_| raises).map(exception);
                    let rest = returns.then(|| atom("_")).into_iter().chain(raised);
                    if let Some(rest) = rest.reduce(|one, other| infix(one, "|", other)) {
                        written.push((rest, self.term(body, usage)?));
                    }
                    break;
                }
                _ => {}
            }
        }
        Ok(around.close(Code::Cases("match", plain.into(), written)))
    }

    /// Whether the pattern of an outcome fits the exception at this position among so many.
    fn takes(&self, mut pattern: &Term, position: usize, count: usize) -> bool {
        for _ in 0..=position {
            let Kind::Inr(inner) = &*pattern.kind else {
                return false;
            };
            pattern = inner;
        }
        match &*pattern.kind {
            Kind::Inl(payload) if position + 1 < count => self.always_fits(payload),
            _ => self.always_fits(pattern),
        }
    }

    /// The call as OCaml makes it, and what must be evaluated first.
    pub fn application(&mut self, term: &Term) -> Result<(Surroundings, Code)> {
        let (head, applications) = term.spine();
        let arguments = applications.iter().map(|it| it.1);
        let mut around = Surroundings::of(arguments.chain([head]));
        let locks = self.locks_of(head);
        // No argument may be evaluated under a lock.
        around.effects += usize::from(!locks.is_empty());
        let is_known = matches!(*head.kind, Kind::Operation(_));
        let (mut words, mut is_erased) = (Vec::new(), false);
        for (function, argument) in applications.iter().rev() {
            let parameter = self.types.parameter(function.ty);
            // Only a later positional argument of the same call stands for an optional one.
            is_erased &= parameter.remaining > 0;
            let value = self.operand(argument, &mut around)?;
            if parameter.label.is_none() && !value.is("()") {
                around.bindings.push((atom("()"), value.clone()));
            }
            words.splice(0..0, labelled(&parameter, value, is_known, is_erased));
            is_erased |= is_known && parameter.label == Some(Label::None);
        }
        let function = match *head.kind {
            Kind::Operation(position) => {
                let is_whole = self.types.node(term.ty).shape != Shape::Arrow;
                self.operation(position, is_whole)?
            }
            _ => self.operand(head, &mut around)?,
        };
        let mut code = Code::Apply(function.into(), words).at(term.span);
        for lock in locks.into_iter().rev() {
            code = call(
                "Mutex.protect",
                [lock, Code::Fun(vec![atom("()")], code.into())],
            );
        }
        Ok((around, code))
    }

    pub fn operation(&mut self, position: usize, is_called: bool) -> Result<Code> {
        let (operation, view) =
            (self.client.interface.offered().nth(position)).expect("it is offered");
        if self
            .locks
            .iter()
            .any(|(_, group)| group.contains(&position))
        {
            let mut functions = 0;
            view.visit(Direction::ToClient, &mut |part, direction| {
                functions += usize::from(
                    matches!(part, View::Function(_)) && direction == Direction::ToClient,
                )
            });
            if !is_called || functions > 1 {
                return Err(UNLOCKABLE);
            }
        }
        let keywords = ["mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"];
        let mut words = operation.path.iter().map(|word| {
            let is_name = word
                .chars()
                .all(|it| it.is_alphanumeric() || "_'".contains(it));
            match is_name && !keywords.contains(&&**word) {
                true => word.clone(),
                false => format!("( {word} )"),
            }
        });
        Ok(atom(self.path(&format!("Impl.{}", words.join(".")))))
    }

    pub fn function(&mut self, term: &Term) -> Result<Code> {
        let (mut words, mut around) = (Vec::new(), Surroundings::new(Mode::Pattern));
        let (mut body, mut last) = (self.saturated(term)?, Parameter::default());
        while let Kind::Fun(name, pattern, inner) = &*body.kind
            && (words.is_empty() || (name.is_none() && last.remaining > 0))
        {
            last = self.types.parameter(body.ty);
            if last.label.is_none() || last.skipped.iter().any(|it| !it.is_empty()) {
                return Err("it gives a function whose optional parameter it cannot name");
            }
            words.extend(labelled(
                &last,
                self.data(pattern, &mut around)?,
                false,
                false,
            ));
            body = inner.clone();
        }
        let body = self.term(&body, if last.raises { Use::Raised } else { Use::Value })?;
        Ok(match around.close(body) {
            Code::Fun(later, body) => Code::Fun([words, later].concat(), body),
            body => Code::Fun(words, body.into()),
        })
    }

    /// The module that was tested gave a callback all its arguments at once, so this one does
    /// nothing until it has them.
    fn saturated(&mut self, term: &Term) -> Result<Term> {
        let Parameter {
            is_first,
            remaining,
            ..
        } = self.types.parameter(term.ty);
        let mut waits = std::iter::successors(Some(term), |it| match &*it.kind {
            Kind::Fun(_, _, body) if matches!(*body.kind, Kind::Fun(None, ..)) => Some(body),
            _ => None,
        });
        let Kind::Fun(name, pattern, body) = &*term.kind else {
            return Ok(term.clone());
        };
        if !is_first || waits.nth(remaining).is_some() {
            return Ok(term.clone());
        }
        let is_own = |it: &Term| self.types.root(it.ty) == self.types.root(term.ty);
        let mut parts = self.client.term.descendants();
        if parts.any(|it| matches!(&*it.kind, Kind::Apply(function, _) if is_own(function))) {
            return Err("it calls a callback that acts before it has all its arguments");
        }
        let kind = Kind::Fun(
            name.clone(),
            pattern.clone(),
            self.expanded(body.clone(), remaining),
        );
        Ok(Term::new(kind, term.ty))
    }

    /// `fun a b … -> function a b …`
    fn expanded(&mut self, function: Term, count: usize) -> Term {
        let (ty, parts) = (function.ty, &self.types.node(function.ty).parts);
        if count == 0 {
            return function;
        }
        let name = self.fresh("a").on_one_line();
        self.used.insert(name.clone());
        let argument = Term::new(Kind::Var(name), parts[0]);
        let call = Term::new(Kind::Apply(function, argument.clone()), parts[1]);
        Term::new(
            Kind::Fun(None, argument, deep(|| self.expanded(call, count - 1))),
            ty,
        )
    }

    /// A group needs a lock if more than one thread may call it.
    pub fn choose_locks(&mut self) {
        let (mut callers, mut pending) = (Vec::new(), vec![(&self.client.term, Some(Span::NONE))]);
        while let Some((term, thread)) = pending.pop() {
            let thread = match *term.kind {
                Kind::Fun(..) => None,
                Kind::Fork(_) => thread.and(Some(term.span)),
                _ => thread,
            };
            if let Kind::Operation(position) = *term.kind {
                callers.push((position, thread));
            }
            pending.extend(term.children().into_iter().map(|child| (child, thread)));
        }
        for names in &self.circumstances.exclusive {
            let offered = self.client.interface.offered();
            let group = Vec::from_iter(
                offered.positions(|(it, _)| names.iter().any(|name| **name == *it.name)),
            );
            let threads = callers
                .iter()
                .filter(|it| group.contains(&it.0))
                .map(|it| it.1);
            if self.is_concurrent
                && (threads.clone().contains(&None) || !threads.clone().all_equal())
            {
                let lock = self.fresh("exclusive").on_one_line();
                self.locks.push((lock, group));
            }
        }
    }

    fn locks_of(&self, head: &Term) -> Vec<Code> {
        let covers =
            |group: &[usize]| matches!(&*head.kind, Kind::Operation(at) if group.contains(at));
        let locks = self.locks.iter().filter(|(_, group)| covers(group));
        locks.map(|(lock, _)| atom(lock)).collect()
    }
}

/// The words of one argument. Only if the function's type `is_known` can `~label:v` stand for
/// `?label:(Some v)`. An optional argument that `is_erased` need not be given.
pub(super) fn labelled(
    parameter: &Parameter,
    value: Code,
    is_known: bool,
    is_erased: bool,
) -> Vec<Code> {
    let with = |mark: char, label: &str, value: Code| {
        Code::Prefix(format!("{mark}{label}:"), value.into())
    };
    let own = match (&parameter.label, value) {
        (None, _) => None,
        (Some(Label::None), value) => Some(value),
        (Some(Label::Named(label)), value) => Some(with('~', label, value)),
        (Some(Label::Optional(_)), value) if is_erased && value.is("None") => None,
        (Some(Label::Optional(label)), Code::Apply(some, mut content))
            if is_known && some.is("Some") =>
        {
            Some(with('~', label, content.remove(0)))
        }
        (Some(Label::Optional(label)), value) => Some(with('?', label, value)),
    };
    let is_positional = is_known && parameter.label == Some(Label::None);
    let absent = |labels: &[String], is_erased: bool| {
        let given = labels.iter().filter(|_| !is_erased);
        Vec::from_iter(given.map(|label| with('?', label, atom("None"))))
    };
    let [before, after] = &parameter.skipped;
    [
        absent(before, is_erased || is_positional),
        Vec::from_iter(own),
        absent(after, is_erased),
    ]
    .concat()
}
