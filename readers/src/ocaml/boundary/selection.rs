//! Which values of a signature a client gets: those that the user chose, and that it can use.

use std::collections::BTreeSet;

use ficus_syntax::{Diagnostic, typo_hint};
use itertools::Itertools;

use super::view::{Direction, View, plain};
use super::{Interface, Operation};
use crate::ocaml::Options;
use crate::ocaml::signature::TypeId;

impl Interface {
    /// The positions in `operations` that a word gives: by number, by path, or by the end of one.
    pub(in crate::ocaml) fn find(&self, word: &str) -> Result<Vec<usize>, Diagnostic> {
        let word = word.trim();
        let those = |fits: &dyn Fn(usize, &Operation) -> bool| {
            let numbered = self.operations.iter().enumerate();
            Vec::from_iter(numbered.filter(|(at, it)| fits(*at, it)).map(|(at, _)| at))
        };
        let mut found = those(&|at, it| it.path.join(".") == word || word.parse() == Ok(at + 1));
        if found.is_empty() {
            found = those(&|_, it| it.path.join(".").ends_with(&format!(".{word}")));
        }
        if !found.is_empty() {
            return Ok(found);
        }
        let paths = Vec::from_iter(self.operations.iter().map(|it| it.path.join(".")));
        let hint = typo_hint(word, paths.iter().map(String::as_str));
        let hint = hint.unwrap_or_else(|| format!("the operations are: {}", paths.join(", ")));
        Err(Diagnostic::new(format!("there is no operation `{word}`")).hint(hint))
    }

    fn find_all(&self, words: &[String]) -> Result<BTreeSet<usize>, Diagnostic> {
        words
            .iter()
            .map(|word| self.find(word))
            .flatten_ok()
            .collect()
    }

    /// Drops the views of the operations that are left out, and notes why where that is no choice.
    pub(super) fn select(&mut self, options: &Options) -> Result<(), Diagnostic> {
        let except = self.find_all(&options.except)?;
        let mut chosen = match options.only.is_empty() {
            true => (0..self.operations.len()).collect(),
            false => self.find_all(&options.only)?,
        };
        chosen.retain(|at| !except.contains(at));
        // To keep an operation is to keep one that makes what it works on.
        while let Some(maker) = (self.missing(&chosen).into_iter()).find_map(|(_, ty)| {
            let candidates = (0..self.operations.len())
                .filter(|at| !except.contains(at) && !chosen.contains(at));
            let mut makers = candidates.map(|at| (at, self.operations[at].handles()));
            makers.find(|(_, [gives, needs])| gives.contains(&ty) && !needs.contains(&ty))
        }) {
            chosen.insert(maker.0);
        }
        for (at, ty) in self.missing(&chosen) {
            let text = plain(&self.types[ty].text).replace("Impl.", "");
            self.operations[at].view = Err(format!(
                "takes a value of type {text}, which no operation gives"
            ));
        }
        for (at, operation) in self.operations.iter_mut().enumerate() {
            operation.is_chosen = chosen.contains(&at);
        }
        if self.offered().next().is_none() {
            let hint = self.notes().into_iter().next();
            let hint =
                hint.unwrap_or("a client needs a function of the signature to call".to_owned());
            return Err(Diagnostic::new("the module has no operation to test").hint(hint));
        }
        Ok(())
    }

    /// Each of these operations that can never be called, with a type that it waits for in vain.
    fn missing(&self, chosen: &BTreeSet<usize>) -> Vec<(usize, TypeId)> {
        let mut waiting =
            Vec::from_iter(chosen.iter().map(|&at| (at, self.operations[at].handles())));
        let mut available = BTreeSet::new();
        while let Some(ready) = waiting
            .iter()
            .position(|(_, [_, needs])| needs.is_subset(&available))
        {
            let (_, [gives, _]) = waiting.remove(ready);
            available.extend(gives);
        }
        let lacking = waiting.into_iter();
        (lacking.filter_map(|(at, [_, needs])| Some((at, *needs.difference(&available).next()?))))
            .collect()
    }

    /// How many objects a search needs: two if one call can take two of a kind, and else one. None
    /// if there is no abstract type.
    pub fn objects(&self) -> Option<usize> {
        let takes_two = self.offered().any(|(_, view)| {
            let (mut taken, mut takes_many) = (Vec::new(), false);
            view.visit(
                Direction::ToClient,
                &mut |part, direction| match (part, direction) {
                    (View::Handle(ty), Direction::FromClient) => taken.push(*ty),
                    (View::Sequence(..) | View::Recursive(..), Direction::FromClient) => {
                        part.visit(direction, &mut |inner, _| {
                            takes_many |= matches!(inner, View::Handle(_))
                        });
                    }
                    _ => {}
                },
            );
            takes_many || !taken.iter().all_unique()
        });
        (!self.handles().is_empty()).then_some(1 + usize::from(takes_two))
    }
}

impl Operation {
    /// The abstract types that it gives, and those that a call of it cannot do without.
    fn handles(&self) -> [BTreeSet<TypeId>; 2] {
        let mut gives = BTreeSet::new();
        let mut needs = BTreeSet::new();
        let Ok(mut view) = self.view.as_ref() else {
            return [gives, needs];
        };
        view.visit(Direction::ToClient, &mut |part, direction| {
            if let (View::Handle(ty), Direction::ToClient) = (part, direction) {
                gives.insert(*ty);
            }
        });
        while let View::Function(call) = view {
            call.given().for_each(|given| require(given, &mut needs));
            view = &call.result;
        }
        [gives, needs]
    }
}

/// A list counts, since a call that could only be given the empty one would test nothing.
fn require(view: &View, needs: &mut BTreeSet<TypeId>) {
    match view {
        View::Handle(ty) => drop(needs.insert(*ty)),
        View::Sequence(_, item) => require(item, needs),
        View::Product(product) => product
            .fields
            .iter()
            .for_each(|field| require(field, needs)),
        _ => {}
    }
}
