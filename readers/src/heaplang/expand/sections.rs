//! Finds the variables of its sections that a definition uses. After `End` they are its parameters.

use std::collections::BTreeSet;
use std::rc::Rc;

use ficus_syntax::{Diagnostic, Name, deep};

use super::super::binders::Type;
use super::super::command::Declaration;
use super::super::library::{Key, Point};
use super::super::parser::{Arm, Phrase, PhraseKind};
use super::{Closure, Expander};

#[derive(Default)]
pub(super) struct Variables {
    /// In the order of their declaration.
    pub items: Vec<usize>,
    /// It may use more, through a proof or a term that is not parsed.
    pub is_doubtful: bool,
    /// It may use fewer: a notation of the section also has other meanings.
    pub is_ambiguous: bool,
}

/// What a declaration refers to.
#[derive(Default)]
struct Mentions {
    names: Vec<Name>,
    notations: Vec<Vec<usize>>,
    /// The local names around the phrase that is being searched.
    bound: Vec<Name>,
}

impl Mentions {
    fn words<'a>(&mut self, words: impl IntoIterator<Item = &'a Name>) {
        let free = words.into_iter().filter(|word| !self.bound.contains(word));
        self.names.extend(free.cloned());
    }

    fn ty(&mut self, ty: Option<&Type>) {
        self.words(ty.iter().flat_map(|ty| &ty.words));
    }

    fn under(&mut self, names: impl IntoIterator<Item = Name>, body: &Phrase) {
        let count = self.bound.len();
        self.bound.extend(names);
        self.phrase(body);
        self.bound.truncate(count);
    }

    fn phrase(&mut self, phrase: &Phrase) {
        use PhraseKind::*;
        deep(|| match phrase.kind() {
            Name(name) | Explicit(name) => self.words([name]),
            Text(_) | Number(_) | Unit | Anonymous | Hole | Inferred(_) | Standard(_) | Item(_) => {
            }
            Delimited(_, inner) | Named(_, inner) | List(inner) => self.phrase(inner),
            Apply(a, b) | Pair(a, b) | Either(a, b) => {
                [a, b].into_iter().for_each(|it| self.phrase(it))
            }
            If(parts) => parts.iter().for_each(|part| self.phrase(part)),
            Function(name, parameters, body) => {
                let parts = name.iter().chain(parameters).chain([body]);
                parts.for_each(|part| self.phrase(part));
            }
            Alias(pattern, name) => {
                self.words([name]);
                self.phrase(pattern);
            }
            Cast(ty, inner) => {
                self.ty(Some(ty));
                self.phrase(inner);
            }
            Let(name, bound, body) => {
                self.phrase(bound);
                self.under([name.clone()], body);
            }
            Fun(parameter, body) => {
                self.ty(parameter.ty.as_ref());
                self.under([parameter.name.clone()], body);
            }
            Fix(name, body) => self.under([name.clone()], body),
            Match(subjects, arms) => {
                subjects.iter().for_each(|subject| self.phrase(subject));
                for arm in arms {
                    self.under(pattern_names(arm), &arm.body);
                }
            }
            Record(fields) => {
                for field in fields {
                    self.names.push(field.name.clone());
                    match &field.value {
                        Ok(value) => self.phrase(value),
                        Err(_) => self.words(&field.words),
                    }
                }
            }
            Notation(meanings, operands) => {
                self.notations.push(meanings.clone());
                operands.iter().for_each(|operand| self.phrase(operand));
            }
        });
    }
}

impl Closure {
    /// Refuses a notation that binds a name of its user's, as `fun x => e` does for an operand `x`.
    pub(super) fn check_binders(&self) -> Result<(), Diagnostic> {
        let names = match self.phrase.kind() {
            _ if self.frame.kind().site.is_none() => return Ok(()),
            PhraseKind::Let(name, ..) | PhraseKind::Fix(name, _) => vec![name.clone()],
            PhraseKind::Fun(parameter, _) => vec![parameter.name.clone()],
            PhraseKind::Match(_, arms) => arms.iter().flat_map(pattern_names).collect(),
            _ => return Ok(()),
        };
        if names
            .iter()
            .any(|name| self.argument(name).is_some_and(|it| it.is_operand))
        {
            return Err(self
                .span()
                .error("a notation that binds a variable of Rocq is not followed"));
        }
        Ok(())
    }
}

/// The variables and the constructors in the patterns of an arm.
fn pattern_names(arm: &Arm) -> Vec<Name> {
    let mut patterns = Mentions::default();
    arm.rows.iter().flatten().for_each(|it| patterns.phrase(it));
    patterns.names
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Item(usize),
    Notation(usize),
}

impl Expander<'_> {
    pub(super) fn variables_of(&mut self, index: usize) -> Result<Rc<Variables>, Diagnostic> {
        if let Some(known) = self.variables.get(&index) {
            return Ok(known.clone());
        }
        let library = self.library;
        let home = library.items[index].point;
        let around = BTreeSet::from_iter(library.in_scope(&Key::Variable, home));
        let first = around
            .first()
            .map_or(0, |&it| library.items[it].point.token);
        let is_inside = |point: Point| point.unit == home.unit && point.token >= first;
        let mut variables = Variables::default();
        let mut seen = BTreeSet::from([Source::Item(index)]);
        let mut pending = vec![Source::Item(index)];
        while let Some(source) = pending.pop() {
            let (point, mentions) = self.mentions(source, &mut variables.is_doubtful);
            self.spend(mentions.names.len(), library.items[index].span)?;
            let mut next = Vec::new();
            for item in mentions
                .names
                .iter()
                .filter_map(|name| library.resolve(name, point))
            {
                next.extend(is_inside(library.items[item].point).then_some(Source::Item(item)));
                // Rocq takes a variable for the instance of a class.
                if let Declaration::Field(field) = &library.items[item].declaration {
                    let class = |it: usize| library.class_of(library.items[it].declaration.ty());
                    let mut instances = library.in_scope(&Key::Instance, point);
                    let instance = instances.find(|&it| class(it) == Some(&field.record));
                    next.extend(
                        instance
                            .filter(|&it| is_inside(library.items[it].point))
                            .map(Source::Item),
                    );
                }
            }
            for meanings in &mentions.notations {
                let own = meanings
                    .iter()
                    .filter(|&&it| is_inside(library.notations[it].point));
                let count = next.len();
                next.extend(own.map(|&it| Source::Notation(it)));
                if next.len() > count && meanings.len() > 1 {
                    let unsure = |source: &Source| {
                        let (point, mentions) = self.mentions(*source, &mut false);
                        let mut items = mentions
                            .names
                            .iter()
                            .filter_map(|it| library.resolve(it, point));
                        items.any(|it| is_inside(library.items[it].point))
                    };
                    variables.is_ambiguous |= next[count..].iter().any(unsure);
                }
            }
            pending.extend(next.into_iter().filter(|&source| seen.insert(source)));
        }
        variables.items.extend(
            around
                .iter()
                .filter(|&&it| seen.contains(&Source::Item(it))),
        );
        let variables = Rc::new(variables);
        self.variables.insert(index, variables.clone());
        Ok(variables)
    }

    fn mentions(&mut self, source: Source, is_doubtful: &mut bool) -> (Point, Mentions) {
        let library = self.library;
        let mut mentions = Mentions::default();
        let (point, body) = match source {
            Source::Notation(index) => {
                let notation = &library.notations[index];
                mentions.bound.clone_from(&notation.shape.operands);
                (notation.point, notation.meaning.as_ref().map(|it| &it.body))
            }
            Source::Item(index) => {
                let (item, mut body) = (&library.items[index], None);
                let mut point = item.point.just_after();
                match &item.declaration {
                    Declaration::Definition(definition) => {
                        for parameter in &definition.parameters {
                            mentions.ty(parameter.ty.as_ref());
                            mentions.bound.push(parameter.name.clone());
                        }
                        mentions.ty(definition.ty.as_ref());
                        body = Some(&definition.body);
                        point = if definition.is_recursive {
                            point
                        } else {
                            item.point
                        };
                    }
                    Declaration::Abbreviation(parameters, range) => {
                        mentions.bound.clone_from(parameters);
                        (point, body) = (item.point, Some(range));
                    }
                    Declaration::Variable(variable) => mentions.ty(variable.ty.as_ref()),
                    Declaration::Type(words) => mentions.words(words),
                    Declaration::Constructor(constructor) => mentions.words([&constructor.ty]),
                    Declaration::Field(field) => mentions.words([&field.record]),
                    _ => *is_doubtful = true,
                }
                (point, body)
            }
        };
        if let Some(range) = body {
            match self.body(point, range) {
                Ok(phrase) => mentions.phrase(&phrase),
                Err(_) => {
                    *is_doubtful = true;
                    mentions.words(&library.units[point.unit].tokens.words(range.clone()));
                }
            }
        }
        (point, mentions)
    }
}
