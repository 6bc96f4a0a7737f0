//! Takes fields from records, and chooses the instance of a class.

use std::rc::Rc;

use ficus_syntax::Diagnostic;
use itertools::Itertools;

use super::super::binders::Type;
use super::super::command::{Constructor, Declaration, Field};
use super::super::library::Key;
use super::super::parser::{FieldValue, PhraseKind};
use super::calls::refusal;
use super::closure::{Frame, Instance, Top, Value};
use super::{Closure, Expander, Spine, Stuck};

impl Instance {
    /// What tells it from the other instances, unless it is a term.
    pub fn item(&self) -> Option<usize> {
        match self.value {
            Value::Item(item) => Some(item),
            Value::Several => Some(usize::MAX),
            Value::Term(_) => None,
        }
    }
}

impl Expander<'_> {
    /// `value` as an instance, if `ty` is a class.
    pub(super) fn instance(&self, ty: Option<&Type>, value: &Closure) -> Option<Instance> {
        Some(Instance {
            class: self.library.class_of(ty)?.clone(),
            value: Value::Term(value.clone()),
        })
    }

    pub(super) fn instances(&self, closure: &Closure) -> Rc<[Instance]> {
        let frame = closure.frame.kind();
        let known = frame.instances.clone();
        known.unwrap_or_else(|| self.instances_within(frame, Vec::new(), None))
    }

    /// The instances for a body: `own`, those in scope where it stands, and its caller's.
    pub(super) fn instances_within(
        &self,
        frame: &Frame,
        mut own: Vec<Instance>,
        caller: Option<&Closure>,
    ) -> Rc<[Instance]> {
        let library = self.library;
        let ty = |item: usize| library.items[item].declaration.ty();
        let in_scope = Vec::from_iter(library.in_scope(&Key::Instance, frame.point));
        let possible = library.in_scope(&Key::PossibleInstance, frame.point);
        let mut doubtful = Vec::from_iter(possible.filter(|it| !in_scope.contains(it)));
        doubtful.extend(library.in_scope(&Key::RankedInstance, frame.point));
        // An implicit variable with no value leaves its class to the caller.
        let (mut open, mut hidden) = (Vec::new(), Vec::new());
        for &item in &in_scope {
            let Some(class) = library.class_of(ty(item)).cloned() else {
                continue;
            };
            let is_rival =
                |other: usize| other != item && library.class_of(ty(other)) == Some(&class);
            let differs = |&other: &usize| {
                let words = |item| ty(item).map(|it| &it.words);
                is_rival(other) && (words(other) != words(item) || doubtful.contains(&item))
            };
            let given = frame
                .variables
                .iter()
                .find(|(variable, _)| *variable == item);
            let value = match (&library.items[item].declaration, given) {
                (_, Some((_, value))) => Value::Term(value.clone()),
                (Declaration::Variable(it), _)
                    if it.is_implicit && !library.given.contains_key(&it.name) =>
                {
                    open.push(class);
                    continue;
                }
                _ if in_scope.iter().any(differs) => Value::Several,
                _ if doubtful.iter().copied().any(is_rival) => Value::Several,
                _ => Value::Item(item),
            };
            let list = if open.contains(&class) {
                &mut hidden
            } else {
                &mut own
            };
            list.push(Instance { class, value });
        }
        let inherited = caller
            .map(|caller| self.instances(caller))
            .unwrap_or_default();
        let all = own
            .into_iter()
            .chain(inherited.iter().cloned())
            .chain(hidden);
        all.unique_by(|instance| instance.class.clone()).collect()
    }

    /// The value of a field: in the record that it is applied to, else in the instance in scope,
    /// else in the only value of its class.
    pub(super) fn field(
        &mut self,
        spine: &mut Spine,
        index: usize,
        field: &Field,
    ) -> Result<Closure, Diagnostic> {
        let item = &self.library.items[index];
        if self
            .library
            .arguments_at(&Key::ArgumentScopes(index), spine.head.point())
            .is_some()
            && !field.ty.domains.is_empty()
        {
            return Err(refusal(
                spine,
                item,
                "is a field whose scopes `Arguments` changes",
            ));
        }
        let record = match self.applied_record(spine, index, field)? {
            Some(record) => record,
            None => {
                let instance = self.chosen_instance(spine, index, field)?;
                self.data(&instance)?
            }
        };
        let top = self.scope_arguments(spine, index, &field.ty);
        if let Some(sort) = field.ty.sort() {
            (spine.sort, spine.wanted) = (sort, Some(sort));
        }
        let value = match record.head.phrase.kind() {
            PhraseKind::Record(fields) => field_value(&record.head, fields, item.name())?,
            _ => self.parts(&record, field.later + 1)?.into_iter().next(),
        };
        value.map(|value| value.with_top(top)).ok_or_else(|| {
            let message = format!("the field `{}` is left for Rocq to infer", item.name());
            spine.span.error(message).at(record.span, "in this record")
        })
    }

    /// Takes the record from the arguments, and the parameters of its type before it.
    fn applied_record(
        &mut self,
        spine: &mut Spine,
        index: usize,
        field: &Field,
    ) -> Result<Option<Spine>, Diagnostic> {
        let is_implicit = field.is_class && !std::mem::take(&mut spine.is_explicit);
        let (count, mut failure) = (if is_implicit { 1 } else { usize::MAX }, None);
        let candidates = Vec::from_iter(spine.pending().take(count).map(|it| it.clone()));
        for (position, candidate) in candidates.iter().enumerate() {
            match self.data(candidate) {
                Ok(record) if self.is_record_of(&record, field) => {
                    spine.take("", position + 1)?;
                    return Ok(Some(record));
                }
                Ok(_) => {}
                Err(error) => drop(failure.get_or_insert(error)),
            }
        }
        if is_implicit {
            return Ok(None);
        }
        let why = format!(
            "is a field of `{}`, and is applied to no such record",
            field.record
        );
        Err(failure.unwrap_or_else(|| refusal(spine, &self.library.items[index], &why)))
    }

    fn is_record_of(&self, record: &Spine, field: &Field) -> bool {
        let library = self.library;
        let PhraseKind::Record(values) = record.head.phrase.kind() else {
            return self
                .constructor_of(record)
                .is_some_and(|it| it.ty == field.record);
        };
        let is_own = |item: usize| matches!(&library.items[item].declaration, Declaration::Field(it) if it.record == field.record);
        values
            .iter()
            .any(|value| library.with_suffix(&value.name).any(is_own))
    }

    fn chosen_instance(
        &self,
        spine: &mut Spine,
        index: usize,
        field: &Field,
    ) -> Result<Closure, Diagnostic> {
        let (library, class) = (self.library, &field.record);
        let instances = self.instances(&spine.head);
        let chosen = instances.iter().find(|instance| instance.class == *class);
        let only = || {
            let mut all = library
                .items
                .iter()
                .positions(|item| match &item.declaration {
                    Declaration::Definition(it) => {
                        library.class_of(it.ty.as_ref()) == Some(class)
                            && it.parameters.iter().all(|parameter| parameter.is_implicit)
                    }
                    _ => false,
                });
            all.next().filter(|_| all.next().is_none()).map(Value::Item)
        };
        let field = &library.items[index];
        match chosen.map(|instance| instance.value.clone()).or_else(only) {
            Some(Value::Term(value)) => Ok(value),
            Some(Value::Item(item)) if spine.fields.contains(&(item, index)) => {
                let message = format!("the field `{}` is defined by itself", field.name());
                Err(Diagnostic::new(message).at(library.items[item].span, "in this record"))
            }
            Some(Value::Item(item)) => {
                spine.fields.push((item, index));
                Ok(spine.head.becoming(PhraseKind::Item(item)))
            }
            Some(Value::Several) => {
                let why = format!(
                    "is a field of `{class}`, whose instances differ in type, priority or locality"
                );
                let hint = format!("name the instance, as in `instance.({})`", field.name());
                Err(refusal(spine, field, &why).hint(hint))
            }
            None => {
                let message = format!(
                    "`{}` is a field of `{class}`, and no `{class}` is chosen",
                    field.name()
                );
                Err(spine
                    .span
                    .error(message)
                    .hint("choose one with `Local Existing Instance`"))
            }
        }
    }

    pub(super) fn constructor_of(&self, spine: &Spine) -> Option<&Constructor> {
        let Stuck::Constructor(index) = spine.stuck else {
            return None;
        };
        match &self.library.items[index].declaration {
            Declaration::Constructor(constructor) => Some(constructor),
            _ => None,
        }
    }

    /// The last `count` arguments of a constructor. Counting from the end passes over the
    /// parameters of its type, whether they are written or not.
    pub(super) fn parts(
        &mut self,
        value: &Spine,
        count: usize,
    ) -> Result<Vec<Closure>, Diagnostic> {
        let library = self.library;
        let (Stuck::Constructor(index), Some(constructor)) =
            (&value.stuck, self.constructor_of(value))
        else {
            return Err(value
                .span
                .error("expected a record, or a constructor with its arguments"));
        };
        let (item, point) = (&library.items[*index], value.head.point());
        let stated = |key| {
            library
                .arguments_at(&key, point)
                .map(|(arguments, _)| arguments)
        };
        let hides_part = stated(Key::Implicits(*index)).is_some_and(|it| {
            it.is_irregular
                || it
                    .entries
                    .iter()
                    .skip_while(|entry| entry.0)
                    .any(|entry| entry.0)
        });
        let types = constructor.arguments.clone();
        let Some(types) =
            types.filter(|_| !hides_part && stated(Key::ArgumentScopes(*index)).is_none())
        else {
            let why = "is a constructor with implicit arguments, or with scopes from `Arguments`";
            return Err(refusal(value, item, why));
        };
        if value.arguments.len() < count {
            return Err(refusal(value, item, "lacks an argument"));
        }
        let mut parts = Vec::new();
        for (position, (argument, _)) in value.arguments[..count].iter().enumerate().rev() {
            let ty = types.iter().rev().nth(position);
            let top = ty.map_or(Top::None, |ty| self.top_of(ty.as_ref(), item.point));
            parts.push(argument.clone().with_top(top));
        }
        Ok(parts)
    }
}

/// Iris gives `acquire_spec := my_acquire_spec`, and lets Rocq infer `acquire := my_acquire`.
pub(super) fn field_value(
    record: &Closure,
    fields: &[FieldValue],
    field: &str,
) -> Result<Option<Closure>, Diagnostic> {
    let entry = |wanted: &str| fields.iter().find(|it| *it.name == *wanted);
    if let Some(entry) = entry(field) {
        return Ok(Some(record.part(&entry.value.clone()?)));
    }
    let lemma = entry(&format!("{field}_spec")).and_then(|it| it.words.first());
    let program = lemma.and_then(|lemma| lemma.strip_suffix("_spec"));
    Ok(program.map(|name| record.becoming(PhraseKind::Name(name.into()))))
}
