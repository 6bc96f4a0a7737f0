//! What a user says of the operations, and what follows for each.

use ficus_syntax::{Diagnostic, Name, deep};
use ficus_typechecker::{Binder, Shape, Type};

use super::layout::{Layout, Parameter, Part};

/// An operation is given by its name, or by its number from 1.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct Usage {
    /// Whether the right term is the left one, run one call at a time.
    pub linearizable: bool,
    /// No two calls of the operations in one of these groups overlap.
    pub exclusive: Vec<Vec<String>>,
    /// Unless it is empty, all other operations are left out.
    pub only: Vec<String>,
    pub except: Vec<String>,
}

impl Usage {
    pub fn needs_locks(&self) -> bool {
        self.linearizable || !self.exclusive.is_empty()
    }
}

/// What a wrapper does.
#[derive(Clone)]
pub(super) struct Plan {
    /// One for each operation of the layout.
    pub operations: Vec<Treatment>,
    pub locks: usize,
    /// A cell of integers that is in scope. A call adds its operation's number and 1 to it for as
    /// long as it holds its locks.
    pub counter: Option<Name>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Treatment {
    pub is_left_out: bool,
    /// Its calls loop before they do anything.
    pub is_disabled: bool,
    /// The locks that its calls hold, in the one order in which all calls take them.
    pub locks: Vec<usize>,
}

impl Plan {
    pub fn new(usage: &Usage, layout: &Layout) -> Result<Plan, Diagnostic> {
        let all = &layout.operations;
        let mut operations = vec![Treatment::default(); all.len()];
        for (lock, group) in usage.exclusive.iter().enumerate() {
            for operation in find(group, layout)? {
                operations[operation].locks.push(lock);
            }
        }
        let (mut only, except) = (find(&usage.only, layout)?, find(&usage.except, layout)?);
        // To keep an operation is to keep those that it returns, and those that return it.
        for (operation, entry) in all.iter().enumerate() {
            only.extend(only.contains(&entry.parent).then_some(operation));
        }
        for (operation, entry) in all.iter().enumerate().rev() {
            only.extend(only.contains(&operation).then_some(entry.parent));
        }
        for (operation, entry) in all.iter().enumerate() {
            let is_left_out = operations[entry.parent].is_left_out
                || except.contains(&operation)
                || !(only.is_empty() || only.contains(&operation));
            operations[operation].is_left_out = is_left_out;
            if let (false, Some((ty, reason))) = (is_left_out, &entry.obstacle) {
                let title = layout.title(operation);
                let message = format!("cannot wrap the `{ty}` of {title}: {reason}");
                return Err(Diagnostic::new(message).hint("leave it out of the interface"));
            }
        }
        if all.len() == 1 {
            return Err(Diagnostic::new("the term has no operations").hint(listing(layout)));
        }
        if operations[1..].iter().all(|each| each.is_left_out) {
            return Err(Diagnostic::new("no operation is left").hint(listing(layout)));
        }
        Ok(Plan {
            operations,
            locks: usage.exclusive.len(),
            counter: None,
        })
    }

    /// One lock for all operations, in place of those of the groups.
    pub fn one_call_at_a_time(&self) -> Plan {
        let mut plan = self.clone();
        plan.locks = 1;
        for treatment in &mut plan.operations {
            treatment.locks = vec![0];
        }
        plan
    }

    /// Whether nothing remains of a part. A pair then loses that side, and elsewhere it is `unit`.
    pub fn drops(&self, part: &Part) -> bool {
        match part {
            Part::Function(function) => self.operations[function.operation].is_left_out,
            Part::Pair(sides) => sides.iter().all(|side| deep(|| self.drops(side))),
            _ => false,
        }
    }

    /// The type of a part once it is wrapped.
    pub fn type_of(&self, part: &Part) -> Type {
        self.retyped(part, &mut Type::clone, false)
    }

    /// The same, with the type of each parameter changed. Under `is_at_int` a `forall` stays, but
    /// its body has `int` for its variable.
    pub fn retyped(
        &self,
        part: &Part,
        change: &mut impl FnMut(&Type) -> Type,
        is_at_int: bool,
    ) -> Type {
        let mut inner = |part: &Part| deep(|| self.retyped(part, change, is_at_int));
        match part {
            _ if self.drops(part) => Type::unit(),
            Part::Data(ty) => ty.clone(),
            Part::Pair(sides) => {
                let kept = sides.iter().filter(|side| !self.drops(side));
                let product = kept.map(inner).reduce(Type::product);
                product.unwrap_or_else(Type::unit)
            }
            Part::Sum(sides) => Type::sum(inner(&sides[0]), inner(&sides[1])),
            Part::Exists(name, body) => Shape::Exists(Binder::new(&**name, &inner(body))).into(),
            Part::Mu(name, _, body) => Shape::Mu(Binder::new(&**name, &inner(body))).into(),
            Part::Again(name) => Type::variable(name.clone()),
            Part::Function(function) => match (&function.parameter, inner(&function.result)) {
                (Parameter::Value(ty), result) => Type::arrow(change(ty), result),
                (Parameter::Type(name), mut body) => {
                    if is_at_int {
                        body = Binder::new(&**name, &body).open(&Type::int());
                    }
                    Shape::Forall(Binder::new(&**name, &body)).into()
                }
            },
        }
    }
}

/// The numbers of the operations that these words give. A name gives all that have it.
fn find(words: &[String], layout: &Layout) -> Result<Vec<usize>, Diagnostic> {
    let mut found = Vec::new();
    for word in words.iter().map(|word| word.trim()) {
        let (numbers, before) = (1..layout.operations.len(), found.len());
        found.extend(numbers.filter(|&number| {
            layout.operations[number].name.as_deref() == Some(word) || word.parse() == Ok(number)
        }));
        if found.len() == before {
            let message = format!("there is no operation `{word}`");
            return Err(Diagnostic::new(message).hint(listing(layout)));
        }
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

fn listing(layout: &Layout) -> String {
    let numbered = layout.operations.iter().enumerate().skip(1);
    let entries = numbered.map(|(number, operation)| match &operation.name {
        Some(name) => format!("{number} {name}"),
        None => format!("{number} (no name)"),
    });
    match Vec::from_iter(entries).join(", ") {
        none if none.is_empty() => {
            "an operation is a function that the term gives its client".into()
        }
        all => format!("the operations are: {all}"),
    }
}
