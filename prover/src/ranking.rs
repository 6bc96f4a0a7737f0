//! Finds ranks for the circles of a proof in which only the right runs.
//!
//! Each strongly connected component gets a level. Within one, the candidates for a ranking function are
//! the bounds that hold on the way round, such as the condition of a loop, and their sums.

use std::collections::BTreeMap;

use ficus_kernel::{Cut, Descent, Poly, Rank, Relation, Tree};
use itertools::Itertools;
use petgraph::graph::DiGraph;

use crate::invariant::Sample;
use crate::solver::Solver;

/// The most candidates that are tried in one component.
const MOST_TRIES: usize = 2_000;

pub fn find(descents: &[Descent], solver: &mut Solver) -> Option<Vec<(Cut, Rank)>> {
    let cuts = descents
        .iter()
        .flat_map(|each| [each.from.0, each.to.0])
        .sorted()
        .dedup()
        .collect_vec();
    let number = |cut| cuts.partition_point(|&each| each < cut) as u32;
    let graph = DiGraph::<(), ()>::from_edges(
        descents
            .iter()
            .map(|each| (number(each.from.0), number(each.to.0))),
    );
    let mut ranks = BTreeMap::new();
    // A component comes after those that it leads to.
    for (level, component) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        let members = component
            .into_iter()
            .map(|node| cuts[node.index()])
            .collect_vec();
        let inside = descents
            .iter()
            .filter(|each| members.contains(&each.from.0) && members.contains(&each.to.0));
        let mut search = Search {
            inside: inside.collect(),
            level,
            ranks: &mut ranks,
            solver,
            tries: 0,
        };
        search.assign(&members).then_some(())?;
    }
    Some(ranks.into_iter().collect())
}

struct Search<'a> {
    inside: Vec<&'a Descent>,
    level: usize,
    ranks: &'a mut BTreeMap<Cut, Rank>,
    solver: &'a mut Solver,
    tries: usize,
}

impl Search<'_> {
    fn assign(&mut self, cuts: &[Cut]) -> bool {
        let Some((&cut, rest)) = cuts.split_first() else {
            return true;
        };
        for measure in self.candidates(cut) {
            self.tries += 1;
            self.ranks.insert(
                cut,
                Rank {
                    level: self.level,
                    measure,
                },
            );
            if self.tries < MOST_TRIES && self.goes_down(cut) && self.assign(rest) {
                return true;
            }
        }
        self.ranks.remove(&cut);
        false
    }

    fn candidates(&self, cut: Cut) -> Vec<Poly> {
        let bounds = self
            .inside
            .iter()
            .filter(|each| each.from.0 == cut)
            .flat_map(|descent| {
                let (values, facts) = (descent.from.1.clone(), descent.facts.clone());
                let integers = descent
                    .from
                    .1
                    .iter()
                    .filter(|(_, value)| matches!(value, Tree::Int(_)));
                Sample { values, facts }.facts_about(integers.map(|(&id, _)| id))
            });
        let bounds = bounds.filter(|fact| fact.relation() == Relation::NonNegative);
        let bounds = bounds
            .map(|fact| fact.poly().clone())
            .unique()
            .collect_vec();
        let sums = bounds
            .iter()
            .tuple_combinations()
            .map(|(a, b)| a + b)
            .collect_vec();
        [bounds, sums, vec![Poly::default()]].concat()
    }

    /// Whether every descent at this cut, between two that have ranks, lowers the rank.
    fn goes_down(&mut self, cut: Cut) -> bool {
        let mut descents = self
            .inside
            .iter()
            .filter(|each| each.from.0 == cut || each.to.0 == cut);
        descents.all(|descent| {
            match (
                self.ranks.get(&descent.from.0),
                self.ranks.get(&descent.to.0),
            ) {
                (Some(from), Some(to)) => (descent.conditions(from, to)).is_ok_and(|facts| {
                    facts
                        .iter()
                        .all(|fact| self.solver.entails(&descent.facts, fact))
                }),
                _ => true,
            }
        })
    }
}
