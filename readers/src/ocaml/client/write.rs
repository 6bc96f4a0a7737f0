//! Writes a typed client's control: its bindings, its branches and the order of its operands.

use std::collections::HashSet;

use ficus_syntax::deep;

use super::code::{Code, atom, call, infix, let_, seq};
use super::surroundings::{Mode, Surroundings};
use super::term::{Kind, Primitive, Term};
use super::types::{Label, Shape, Ty, Types};
use super::{Circumstances, Client, Printed, Result};
use crate::ocaml::boundary::CLIENT_FAILURE_NAME;

const WIDTH: usize = 78;

/// What becomes of a term's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Value,
    /// The code has the type `unit`.
    Dropped,
    /// It is an outcome, which the code returns or raises.
    Raised,
}

pub(super) struct Writer<'a> {
    pub client: &'a Client<'a>,
    pub types: &'a Types,
    pub module: &'a str,
    pub circumstances: &'a Circumstances,
    pub is_concurrent: bool,
    /// The variables that are read.
    pub used: HashSet<String>,
    /// The outcomes that can be an exception. Any other is written as what it returns.
    fallible: HashSet<Ty>,
    /// The lock of each group of operations that needs one, with their positions.
    pub locks: Vec<(String, Vec<usize>)>,
    pub names_failure: bool,
    names: HashSet<String>,
}

impl<'a> Writer<'a> {
    pub fn new(client: &'a Client, module: &'a str, circumstances: &'a Circumstances) -> Self {
        let mut writer = Writer {
            client,
            types: &client.types,
            module,
            circumstances,
            is_concurrent: client.is_concurrent(),
            used: HashSet::new(),
            fallible: HashSet::new(),
            locks: Vec::new(),
            names_failure: false,
            names: HashSet::new(),
        };
        for part in client.term.descendants() {
            if let Kind::Var(name) = &*part.kind
                && client.types.node(part.ty).shape != Shape::Unit
            {
                writer.used.insert(name.clone());
            } else if matches!(*part.kind, Kind::Inr(_)) || writer.raises(part) {
                writer.fallible.insert(client.types.root(part.ty));
            }
        }
        writer
    }

    pub fn whole(mut self) -> Result<Printed> {
        self.choose_locks();
        let mut code = self.value(&self.client.term)?;
        for (lock, _) in &self.locks {
            code = let_(atom(lock), call("Mutex.create", [atom("()")]), code);
        }
        let (mut text, mut places) = code.render(WIDTH);
        if self.names_failure {
            let declaration = format!("let exception {CLIENT_FAILURE_NAME} in\n");
            text.insert_str(0, &declaration);
            for place in places.values_mut() {
                *place = place.start + declaration.len()..place.end + declaration.len();
            }
        }
        let uses = |wanted| {
            let mut parts = self.client.term.descendants();
            parts.any(|it| matches!(*it.kind, Kind::Primitive(own, _) if own == wanted))
        };
        Ok(Printed {
            gives_up: uses(Primitive::GiveUp) && text.contains("give_up"),
            assumes: uses(Primitive::Assume),
            text,
            places,
        })
    }

    /// Whether it is an outcome that is never an exception.
    pub fn is_infallible(&self, ty: Ty) -> bool {
        self.types.node(ty).label == Some(Label::Outcome)
            && !self.fallible.contains(&self.types.root(ty))
    }

    /// The type that OCaml sees.
    pub fn actual(&self, ty: Ty) -> Ty {
        match self.is_infallible(ty) {
            true => self.types.node(ty).parts[0],
            false => ty,
        }
    }

    pub fn fresh(&mut self, stem: &str) -> Code {
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let mut candidates = [stem.to_owned()].into_iter().chain(numbered);
        let name = candidates.find(|it| !self.used.contains(it) && self.names.insert(it.clone()));
        atom(name.expect("they have no end"))
    }

    pub fn value(&mut self, term: &Term) -> Result<Code> {
        self.term(term, Use::Value)
    }

    pub fn term(&mut self, term: &Term, usage: Use) -> Result<Code> {
        deep(|| match (&*term.kind, usage) {
            (Kind::Match(value, arms), _) => self.matching(value, arms, usage),
            (Kind::If(condition, yes, no), _) => Ok(Code::If(
                self.value(condition)?.into(),
                self.term(yes, usage)?.into(),
                self.term(no, usage)?.into(),
            )),
            (Kind::Fork(thread), _) => {
                let body = Code::Fun(vec![atom("()")], self.term(thread, Use::Dropped)?.into());
                Ok(let_(
                    atom("_"),
                    call("Domain.spawn", [body]).at(term.span),
                    atom("()"),
                ))
            }
            (Kind::Apply(..), _) if self.client.may_raise(term) => self.outcome(term, usage),
            (Kind::Primitive(Primitive::GiveUp, _), _) => self.simple(term),
            (_, Use::Dropped) if term.effects() == 0 => Ok(atom("()")),
            (Kind::Inl(inner) | Kind::Inr(inner) | Kind::Wrap(inner), Use::Dropped) => {
                self.term(inner, usage)
            }
            (_, Use::Dropped) => {
                let code = self.simple(term)?;
                Ok(self.ignored(code, self.actual(term.ty)))
            }
            (Kind::Inl(returned), Use::Raised) => self.value(returned),
            (Kind::Inr(raised), Use::Raised) => Ok(call("raise", [self.value(raised)?])),
            (_, Use::Raised) if !self.is_infallible(term.ty) => {
                let (returned, raised) = (self.fresh("v"), self.fresh("e"));
                let arms = vec![
                    (call("Ok", [returned.clone()]), returned),
                    (call("Error", [raised.clone()]), call("raise", [raised])),
                ];
                Ok(Code::Cases("match", self.simple(term)?.into(), arms))
            }
            _ => self.simple(term),
        })
    }

    pub fn ignored(&self, code: Code, ty: Ty) -> Code {
        match self.types.node(ty).shape {
            Shape::Unit => code,
            _ => call("ignore", [code]),
        }
    }

    fn simple(&mut self, term: &Term) -> Result<Code> {
        match &*term.kind {
            Kind::Var(_) if self.types.node(term.ty).shape == Shape::Unit => {
                Ok(self.unit(term.ty, Mode::Expression))
            }
            Kind::Var(name) => self.copied(atom(name), term.ty),
            Kind::Operation(position) => self.operation(*position, false),
            Kind::Fun(None, ..) => self.function(term),
            Kind::Fun(Some(name), ..) => {
                let function = self.function(term)?;
                Ok(Code::Let(
                    true,
                    atom(name).into(),
                    function.into(),
                    atom(name).into(),
                ))
            }
            Kind::Apply(..) => {
                let (around, call) = self.application(term)?;
                Ok(around.close(call))
            }
            Kind::Primitive(primitive, operands) => self.primitive(*primitive, operands, term),
            _ => {
                let mut around = Surroundings::of([term]);
                let code = self.data(term, &mut around)?;
                Ok(around.close(code))
            }
        }
    }

    /// Operands must be asked for from right to left. OCaml leaves their order open, so each that
    /// has an effect is bound first, but for the last.
    pub fn operand(&mut self, term: &Term, around: &mut Surroundings) -> Result<Code> {
        if term.is_data() {
            return self.data(term, around);
        }
        let mut code = self.value(term)?;
        if term.effects() == 0 {
            return Ok(code);
        }
        while let Code::Let(false, pattern, value, body) = code {
            around.bindings.push((*pattern, *value));
            code = *body;
        }
        around.effects = around.effects.saturating_sub(1);
        if around.effects == 0 {
            return Ok(code);
        }
        let name = self.fresh("r");
        around
            .bindings
            .push((name.clone(), self.copied(code, term.ty)?));
        Ok(name)
    }

    pub fn matching(&mut self, value: &Term, arms: &[(Term, Term)], usage: Use) -> Result<Code> {
        if let [(pattern, body), ..] = arms {
            match (&*pattern.kind, &*value.kind) {
                (Kind::Var(name), Kind::Fun(Some(own), ..)) if name == own => {
                    let (function, body) = (self.function(value)?, self.term(body, usage)?);
                    return Ok(Code::Let(
                        true,
                        atom(name).into(),
                        function.into(),
                        body.into(),
                    ));
                }
                (Kind::Var(name), _) if self.used.contains(name) => {}
                (Kind::Any | Kind::Unit | Kind::Var(_), _) => {
                    return Ok(seq(
                        self.term(value, Use::Dropped)?,
                        self.term(body, usage)?,
                    ));
                }
                _ => {}
            }
        }
        let binds_whole = |arm: &(Term, Term)| matches!(*arm.0.kind, Kind::Var(_));
        if self.client.may_raise(value)
            && !self.is_infallible(value.ty)
            && !arms.iter().any(binds_whole)
        {
            return self.handling(value, arms, usage);
        }
        let mut written = Vec::new();
        for (pattern, body) in arms
            .iter()
            .filter(|arm| self.can_fit(&arm.0))
            .collect::<Vec<_>>()
        {
            written.push(self.arm(pattern, body, usage, |pattern| pattern)?);
            if self.always_fits(pattern) {
                break;
            }
        }
        let value = self.value(value)?;
        let is_total = arms
            .iter()
            .find(|arm| self.can_fit(&arm.0))
            .is_some_and(|arm| self.always_fits(&arm.0));
        Ok(match written.pop_if(|_| is_total) {
            Some((pattern, body)) if pattern.is("()") => seq(value, body),
            Some((pattern, body)) => let_(pattern, value, body),
            None if written.is_empty() => return Err("it has a match that no value fits"),
            None => Code::Cases("match", value.into(), written),
        })
    }

    /// `finish` changes the pattern, before its guard is added.
    pub fn arm(
        &mut self,
        pattern: &Term,
        body: &Term,
        usage: Use,
        finish: impl FnOnce(Code) -> Code,
    ) -> Result<(Code, Code)> {
        let mut around = Surroundings::new(Mode::Pattern);
        let mut pattern = finish(self.data(pattern, &mut around)?);
        if let Some(guard) = around
            .guards
            .drain(..)
            .reduce(|all, one| infix(one, "&&", all))
        {
            pattern = infix(pattern, "when", guard);
        }
        Ok((pattern, around.close(self.term(body, usage)?)))
    }

    fn can_fit(&self, pattern: &Term) -> bool {
        let mut parts = pattern.descendants();
        !parts.any(|part| matches!(*part.kind, Kind::Inr(_)) && self.is_infallible(part.ty))
    }

    pub fn always_fits(&self, pattern: &Term) -> bool {
        pattern.descendants().all(|part| match *part.kind {
            Kind::Any | Kind::Var(_) | Kind::Unit | Kind::Pair(..) | Kind::Wrap(_) => true,
            Kind::Inl(_) => self.is_infallible(part.ty),
            _ => false,
        })
    }
}
