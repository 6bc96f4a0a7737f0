//! With parties: finds the exit in which an island is closed, and says which states are kept apart.

use std::hash::BuildHasher;

use ficus_kernel::{Fact, Goal, Instance, LEFT, Party, Poly, Position, Rule, Tree};
use itertools::Itertools;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use super::path::Load;
use super::points::{cells, integer_cells, integers_held, leaves};
use super::{Next, Path, sharing};
use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};
use crate::patterns::Wanted;
use crate::plan::Detail;
use crate::span::Span;

/// The most constants of a cell that get exits of their own.
const MOST_CONSTANTS: usize = 4;
/// The most parties of an exit.
const MOST_PARTIES: usize = 100;

impl Attempt<'_> {
    /// Drops the crowds that have no member, and gives the state back with these handles.
    pub(super) fn close(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        (island, handles): (usize, Vec<usize>),
    ) -> Result<Next, Failure> {
        for number in (0..goal.position().parties.len()).rev() {
            let position = goal.position();
            let crowd = position.parties[number].crowd.as_ref();
            let facts = crowd.map(|crowd| crowd.of_member()).unwrap_or_default();
            if facts.iter().any(|fact| fact.truth() != Some(true))
                && (self
                    .solver
                    .refute(&[position.facts.clone(), facts].concat()))
                .is_some()
            {
                self.apply(goal, Rule::Vacate(number))?;
            }
        }
        let position = goal.position();
        if position.parties.len() > MOST_PARTIES {
            let reason = "the calls in progress are of too many kinds";
            return Err(Failure::new(Cause::Unbounded, reason));
        }
        let invariant = &position.islands[island].invariant;
        let mut part = sharing::part(position, &handles);
        part.parties.clone_from(&position.parties);
        if !std::mem::replace(&mut path.is_counted, true)
            && let Some(Party {
                crowd: Some(crowd), ..
            }) = part.parties.last_mut()
        {
            crowd.count = None;
        }
        let flags = self.flags(position, invariant, &mut part)?;
        let trails = std::mem::take(&mut path.trails);
        let flags = FxBuildHasher.hash_one((flags, &trails));
        let classes = self.classes(position, invariant);
        let (exit, cover) = self.pattern(Wanted::Island(invariant, flags, &classes), &part)?;
        self.census.trails.insert((invariant.summary, exit), trails);
        if self.patterns.has_widened {
            self.history.widen((invariant.summary, exit), path.site);
        }
        self.by(
            goal,
            path,
            Rule::CloseIsland {
                island,
                exit,
                handles,
                cover,
            },
        )
    }

    /// A hash of the integers in the cells that have had only a few, which are written into the part.
    fn flags(
        &mut self,
        position: &Position,
        island: &Instance,
        part: &mut Position,
    ) -> Result<u64, Failure> {
        let (mut flags, known) = (Vec::new(), self.plan.numeric.len());
        for (cell, atom, content) in integer_cells(position, island) {
            self.census.has_integers = true;
            if self.plan.detail != Detail::Flags || self.plan.numeric.contains(&cell) {
                continue;
            }
            let seen = self.census.constants.entry(cell).or_default();
            let mut is_content = |number: &BigInt| {
                let equation = Fact::equal(content, &Poly::constant(number.clone()));
                self.solver.entails(&position.facts, &equation)
            };
            let number = content
                .as_constant()
                .or_else(|| seen.iter().find(|it| is_content(it)).cloned());
            seen.extend(number.clone().filter(|number| !seen.contains(number)));
            let Some(number) = number.filter(|_| seen.len() <= MOST_CONSTANTS) else {
                self.plan.numeric.insert(cell);
                continue;
            };
            for content in part
                .sides
                .iter_mut()
                .filter_map(|side| side.heap.get_mut(&atom))
            {
                *content = Tree::Int(Poly::constant(number.clone()));
            }
            flags.push((cell, number));
        }
        let is_in_vain = self.plan.detail == Detail::Flags
            && flags.is_empty()
            && integer_cells(position, island).next().is_some();
        match self.plan.numeric.len() > known {
            _ if is_in_vain => Err(Failure::needless()),
            true => Err(self.plan.sharpened()),
            false => Ok(FxBuildHasher.hash_one(flags)),
        }
    }

    /// For each party, which of its integers are still what a validated cell holds. A reader's invariant has a
    /// case for each: either nothing has changed since it read, or it will find out.
    fn classes(&self, position: &Position, island: &Instance) -> Vec<u64> {
        let cells = cells(position, island).filter(|it| self.plan.validated.contains(&it.0));
        let contents = leaves(cells.map(|(.., content)| content));
        let class = |party: &Party| {
            let span = Span::modulo(party.crowd.as_ref().map_or(&[], |crowd| &crowd.facts));
            let own = leaves(party.sides[LEFT].trees());
            let is_held = |&content: &&Poly| {
                own.iter()
                    .any(|&own| span.express(&(own - content)).is_some())
            };
            FxBuildHasher.hash_one(contents.iter().map(is_held).collect_vec())
        };
        let parties = position.parties.iter().filter(|_| !contents.is_empty());
        parties.map(class).collect()
    }

    /// Learns of a cell that the left has loaded only to compare it with an integer that it held: it has since
    /// dropped both.
    pub(super) fn note_validation(
        &mut self,
        position: &Position,
        load: Load,
    ) -> Result<(), Failure> {
        if integers_held(position) >= load.integers {
            return Ok(());
        }
        let islands = position.islands.iter();
        let mut cells = islands.flat_map(|island| cells(position, &island.invariant));
        match cells.find(|cell| cell.1 == load.cell && !leaves([cell.2]).is_empty()) {
            Some((cell, ..)) if self.plan.validated.insert(cell) => Err(self.plan.sharpened()),
            _ => Ok(()),
        }
    }
}
