//! Folds a value of the left and one of the right into an unknown, as a pair in an inductive relation.
//!
//! The pair is an instance of one of the relation's cases, so it is among those that the unknown stands for. On
//! each side the unknown replaces only that side's value. A case has no atom, so the unknown hides none from
//! the rules that must see every mention of one.

use crate::cover::check_known;
use crate::obstacle::Condition;
use crate::{
    BOUND, Change, Goal, Handle, Id, LEFT, RIGHT, Result, Scope, Substitution, Tree, TypeHead,
    types,
};

impl Goal {
    /// The values are replaced only inside these cells.
    pub(super) fn fold(
        &mut self,
        (ty, case): (&Tree, usize),
        values: &Substitution,
        cells: &[Id],
        scope: &mut Scope,
    ) -> Result<()> {
        let cases = cases(ty, scope)?;
        let case = cases.get(case).ok_or("a relation has no such case")?;
        let own = case.symbols().split_off(&BOUND);
        (values.keys().eq(own.keys())).otherwise("a fold has values for other variables")?;
        let (pair, known) = (
            case.changed(Change::Instantiate(values))?,
            self.position.symbols(),
        );
        for tree in values.values().chain([ty]) {
            check_known(tree, &known)?;
        }
        for fact in &pair.facts {
            scope.entail(&self.position.facts, fact)?;
        }
        let folded = Tree::Unknown(self.fresh(), ty.clone().into());
        for side in [LEFT, RIGHT] {
            let heap = self.position.sides[side].heap.iter_mut();
            let contents = heap
                .filter(|(cell, content)| cells.contains(cell) && content.is_content())
                .map(|cell| cell.1);
            Change::Rewrite(&pair.values[side], &folded).all(contents)?;
        }
        Ok(())
    }
}

/// The cases of the relation that a type names, with its parameters, which are types that the context chose.
pub(super) fn cases(ty: &Tree, scope: &Scope) -> Result<Vec<Handle>> {
    let Some((TypeHead::Related(number), parameters)) = types::parts(ty) else {
        return Err("a type names no relation".into());
    };
    let cases = scope.tables.relations.get(number);
    let values: Substitution = (0..).zip(parameters.iter().cloned()).collect();
    let is_plain = |(id, symbol): (Id, Tree)| match id >= BOUND {
        true => !matches!(symbol, Tree::Atom(_)),
        false => symbol == types::chosen(id) && values.contains_key(&id),
    };
    let instance = |case: &Handle| {
        (case.object.is_none() && case.symbols().into_iter().all(is_plain))
            .otherwise("a case of a relation has an atom, or an id that is no parameter")?;
        case.changed(Change::Instantiate(&values))
    };
    let cases = cases.ok_or("there is no such relation")?;
    cases.iter().map(instance).collect()
}
