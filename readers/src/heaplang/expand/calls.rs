//! Hands a definition its arguments: first the variables of its sections, then its own.

use std::rc::Rc;

use ficus_syntax::Diagnostic;
use itertools::Itertools;

use super::super::binders::{Parameter, Type};
use super::super::command::{Declaration, Declared, Definition};
use super::super::library::{Item, Key, Point};
use super::super::parser::PhraseKind;
use super::super::term::Sort;
use super::closure::{Argument, Frame, Top};
use super::{Closure, Expander, STEPS_OF_RECURSION, Spine, Stuck};

/// A place for one argument.
struct Slot<'a> {
    parameter: &'a Parameter,
    /// The item, if it was the variable of a section.
    variable: Option<usize>,
    is_implicit: bool,
    top: Top,
}

impl<'a> Expander<'a> {
    pub(super) fn call(
        &mut self,
        spine: &mut Spine,
        index: usize,
        definition: &'a Definition,
    ) -> Result<Option<Closure>, Diagnostic> {
        let (head, item) = (spine.head.clone(), &self.library.items[index]);
        if definition.body.is_empty() {
            return Err(refusal(spine, item, "is built by tactics"));
        }
        let mut point = item.point;
        if definition.is_recursive {
            self.spend(STEPS_OF_RECURSION, spine.origin)?;
            point = point.just_after();
        }
        let mut frame = Frame::new(point);
        let (slots, mut variables) = self.slots(spine, index, definition)?;
        let is_outside = head.point() == Point::end_of(head.point().unit);
        let is_explicit = std::mem::take(&mut spine.is_explicit);
        let (mut instances, mut has_values) = (Vec::new(), false);
        let named = slots
            .iter()
            .map(|slot| spine.named_argument(&slot.parameter.name));
        let named = named.collect_vec();
        for (slot, value) in slots.into_iter().zip(named) {
            let name = &slot.parameter.name;
            let is_passed = (is_explicit || !slot.is_implicit)
                && !(slot.variable.is_some()
                    && is_outside
                    && self.library.given.contains_key(name));
            let value = value.or_else(|| is_passed.then(|| spine.next_argument())?);
            let value = value.filter(|it| {
                !matches!(it.phrase.kind(), PhraseKind::Inferred(_)) || !slot.is_implicit
            });
            let value = match value {
                Some(value) => value.with_top(slot.top),
                // It may never be needed.
                None if slot.variable.is_some() => continue,
                None if slot.is_implicit => {
                    let inferred = head.becoming(PhraseKind::Inferred(name.clone()));
                    let inferred = inferred.with_top(slot.top);
                    if self.library.given.contains_key(name) {
                        instances.extend(self.instance(slot.parameter.ty.as_ref(), &inferred));
                    }
                    frame.arguments.push(Argument::new(name.clone(), inferred));
                    continue;
                }
                None => {
                    let why = format!("has the Rocq parameter `{name}`");
                    self.supplied(name, refusal(spine, item, &why), slot.top)?
                }
            };
            has_values = true;
            match slot.variable {
                Some(variable) => variables.push((variable, value)),
                None => {
                    instances.extend(self.instance(slot.parameter.ty.as_ref(), &value));
                    frame.arguments.push(Argument::new(name.clone(), value));
                }
            }
        }
        has_values |= !variables.is_empty();
        frame.variables = variables.into();
        instances.reverse();
        let instances = self.instances_within(&frame, instances, Some(&head));
        let by_item = instances
            .iter()
            .map(|instance| instance.item())
            .collect::<Option<_>>();
        frame.instances = Some(instances);

        let top = match &definition.ty {
            Some(ty) => self.scope_arguments(spine, index, ty),
            None => {
                spine
                    .pending()
                    .for_each(|argument| argument.top = Top::Unknown);
                Top::None
            }
        };
        self.scope_further(spine, index, definition)?;
        let body = frame
            .closing(self.body(point, &definition.body)?)
            .with_top(top);
        // A `val` is closed, so it is read once and shared. Anything else is unfolded where it is
        // used: an `expr` may mention variables that are bound there.
        if let Some(instances) = by_item
            && !has_values
            && definition.result == Declared::Term(Sort::Val)
        {
            spine.stuck = Stuck::Value((index, instances), body);
            return Ok(None);
        }
        if let Declared::Term(sort) = definition.result {
            (spine.sort, spine.wanted) = (sort, Some(sort));
        }
        Ok(Some(body))
    }

    /// The places for arguments, and the values that the variables of open sections keep.
    #[expect(clippy::type_complexity, reason = "used once")]
    fn slots(
        &mut self,
        spine: &Spine,
        index: usize,
        definition: &'a Definition,
    ) -> Result<(Vec<Slot<'a>>, Vec<(usize, Closure)>), Diagnostic> {
        let library = self.library;
        let (head, item) = (&spine.head, &library.items[index]);
        let is_open = |variable, point| library.in_scope(&Key::Variable, point).contains(&variable);
        let around = Vec::from_iter(library.in_scope(&Key::Variable, item.point));
        let matters = |&it: &usize| !is_open(it, head.point()) || head.variable(it).is_some();
        let used = match around.iter().any(matters) {
            true => self.variables_of(index)?,
            false => Rc::default(),
        };
        let is_closed = |it: &&usize| !is_open(**it, head.point());
        let unused = around
            .iter()
            .filter(is_closed)
            .filter(|it| !used.items.contains(it));
        let unused = Vec::from_iter(unused.filter_map(|&it| variable(&library.items[it])));
        let mut taken = used
            .items
            .iter()
            .filter(is_closed)
            .filter_map(|&it| variable(&library.items[it]));
        let is_unsure = used.is_doubtful && unused.iter().any(|it| !it.is_implicit)
            || used.is_ambiguous && taken.any(|it| !it.is_implicit);
        if is_unsure && !spine.arguments.is_empty() {
            let why = "takes variables of its section that only Rocq can tell";
            return Err(refusal(spine, item, why));
        }
        let kept = used
            .items
            .iter()
            .filter_map(|&it| Some((it, head.variable(it)?.clone())));
        let kept = kept.filter(|(it, _)| is_open(*it, head.point())).collect();

        let closed = used.items.iter().filter(is_closed);
        let closed = closed.filter_map(|&it| Some((variable(&library.items[it])?, Some(it))));
        let mut slots = Vec::new();
        for (parameter, variable) in closed.chain(definition.parameters.iter().map(|it| (it, None)))
        {
            slots.push(Slot {
                parameter,
                variable,
                is_implicit: parameter.is_implicit,
                top: self.top_of_parameter(parameter, item.point),
            });
        }
        // Rocq may add implicit binders that are written nowhere.
        let is_exact = !slots.iter().any(|slot| slot.parameter.generalizes)
            && unused.iter().all(|it| !it.generalizes && *it.name != *"_");
        if spine.is_explicit && !is_exact {
            return Err(refusal(
                spine,
                item,
                "has binders that Rocq adds, so `@` is not read on it",
            ));
        }
        let is_inferable = |(position, slot): (usize, &Slot)| {
            let later = slots[position + 1..].iter().map(|it| &it.parameter.ty);
            let mut types = later.chain([&definition.ty]).flatten();
            !slot.is_implicit && types.any(|ty| ty.words.contains(&slot.parameter.name))
        };
        let implicits = library.arguments_at(&Key::Implicits(index), head.point());
        if library.in_scope(&Key::ImplicitArguments, item.point).next() == Some(1)
            && implicits.is_none()
            && !spine.is_explicit
            && slots.iter().enumerate().any(is_inferable)
        {
            return Err(refusal(
                spine,
                item,
                "has arguments that `Set Implicit Arguments` may hide",
            ));
        }
        let scopes = library.arguments_at(&Key::ArgumentScopes(index), head.point());
        for (stated, are_implicits) in [(implicits, true), (scopes, false)] {
            let Some((arguments, point)) = stated else {
                continue;
            };
            let mut entries = Vec::from_iter(&arguments.entries);
            let mut places = Vec::from_iter(slots.iter_mut());
            places.retain(|slot| slot.variable.is_none_or(|it| !is_open(it, *point)));
            if !is_exact {
                entries.retain(|(is_implicit, _)| !is_implicit);
                places.retain(|slot| !slot.is_implicit);
            }
            let further = entries.get(places.len()..).unwrap_or_default();
            if arguments.is_irregular
                || further.iter().any(|(is_implicit, _)| *is_implicit)
                || !is_exact && entries.len() != places.len()
            {
                return Err(refusal(
                    spine,
                    item,
                    "has an `Arguments` that is not understood",
                ));
            }
            for (position, slot) in places.into_iter().enumerate() {
                let entry = entries.get(position);
                match entry.and_then(|(_, key)| key.as_ref()) {
                    _ if are_implicits => slot.is_implicit = entry.is_some_and(|it| it.0),
                    Some(key) => slot.top = Top::Scope(self.keyed(key, *point, spine)?),
                    None => slot.top = Top::None,
                }
            }
        }
        Ok((slots, kept))
    }

    /// Refuses a scope that `Arguments` gives to an argument that has no binder.
    fn scope_further(
        &self,
        spine: &Spine,
        index: usize,
        definition: &Definition,
    ) -> Result<(), Diagnostic> {
        let has_further = definition
            .ty
            .as_ref()
            .is_none_or(|ty| !ty.domains.is_empty());
        let key = Key::ArgumentScopes(index);
        match self.library.arguments_at(&key, spine.head.point()) {
            Some((arguments, _))
                if has_further && arguments.entries.len() > definition.parameters.len() =>
            {
                let why = "has an `Arguments` with scopes for more than its binders";
                Err(refusal(spine, &self.library.items[index], why))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn top_of_parameter(&mut self, parameter: &Parameter, point: Point) -> Top {
        match &parameter.ty {
            Some(ty) => self.top_of(ty.name(), point),
            None => Top::Unknown,
        }
    }

    /// Gives the next arguments the scopes of what stands before the arrows of an item's type,
    /// and gives the scope of the type itself.
    pub(super) fn scope_arguments(&mut self, spine: &mut Spine, index: usize, ty: &Type) -> Top {
        let point = self.library.items[index].point;
        for (argument, domain) in spine.pending().zip(&ty.domains) {
            argument.top = self.top_of(domain.as_ref(), point);
        }
        self.top_of(ty.name(), point)
    }
}

fn variable(item: &Item) -> Option<&Parameter> {
    match &item.declaration {
        Declaration::Variable(parameter) => Some(parameter),
        _ => None,
    }
}

pub(super) fn refusal(spine: &Spine, item: &Item, why: &str) -> Diagnostic {
    let name = match spine.head.phrase.kind() {
        PhraseKind::Name(name) => name,
        _ => item.name(),
    };
    let error = spine.span.error(format!("`{name}` {why}"));
    error.at(item.span, "declared here")
}
