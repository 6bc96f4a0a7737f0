//! Merges cases into few. What comes out always follows from what went in.

use ficus_kernel::{Change, Fact, Id, Poly, Relation, Tree};
use itertools::Itertools;

use super::clause::{Case, Clause, UNNAMED, variables};
use crate::solver::Solver;

/// After this much work, only what is plain to see follows, so that a report is never slow.
const MOST_WORK: u64 = 400_000;
/// The most cases that are compared in pairs.
const MOST_COMPARED: usize = 24;

#[derive(Default)]
pub struct Logic {
    solver: Solver,
}

impl Logic {
    pub fn implies(&mut self, given: &[Clause], clause: &Clause) -> bool {
        let form = |id: Id| {
            given.iter().find_map(|each| match each {
                Clause::Is(own, form) if *own == id => Some(form),
                _ => None,
            })
        };
        let equals = |id: Id| {
            given.iter().filter_map(move |each| match *each {
                Clause::Same(one, other) | Clause::Same(other, one) if one == id => Some(other),
                _ => None,
            })
        };
        match clause {
            _ if given.contains(clause) => true,
            Clause::Is(id, own) => equals(*id).any(|other| form(other) == Some(own)),
            Clause::Same(a, b) => {
                // The empty list is `None`.
                let constant = |id| {
                    form(id)
                        .filter(|it| !it.contains('_'))
                        .map(|it| it.replace("[]", "None"))
                };
                constant(*a).is_some_and(|it| constant(*b) == Some(it))
                    || equals(*a).any(|c| c == *b || equals(c).contains(b))
            }
            Clause::Remark(..) => false,
            _ if self.solver.work > MOST_WORK => false,
            Clause::Holds(fact) => {
                // The solver takes a product for a variable, so the equations are put into it first.
                let facts = arithmetic(given);
                let mut solved = fact.clone();
                for (id, value) in facts.iter().filter_map(Fact::solved).rev() {
                    let value = Tree::Int(value);
                    solved = Change::Replace(id, &value).fact(&solved).unwrap_or(solved);
                }
                self.solver.entails(&facts, &solved)
            }
            Clause::Divides(modulus, poly) => {
                let remainder = poly - &Poly::variable(UNNAMED).map(|_| modulus.clone());
                let mut facts = arithmetic(given);
                facts.push(Fact::above(&remainder, &Poly::default()));
                facts.push(Fact::above(&Poly::constant(modulus.clone()), &remainder));
                self.solver.refute(&facts).is_some()
            }
        }
    }

    fn includes(&mut self, wide: &[Clause], narrow: &[Clause]) -> bool {
        wide.iter().all(|clause| self.implies(narrow, clause))
    }

    /// The clauses of any case that hold in all, and the half of `x = 0` that it shares with `x >= 1`.
    pub fn common(&mut self, cases: &[Case]) -> Case {
        let mut clauses = cases.iter().flatten().unique().cloned().collect_vec();
        let facts = arithmetic(&clauses);
        let with = |relation| facts.iter().filter(move |fact| fact.relation() == relation);
        let bounded = with(Relation::NonNegative).map(|bound| variables(bound.poly()));
        let bounded = bounded.collect_vec();
        for equation in with(Relation::Zero).filter(|it| bounded.contains(&variables(it.poly()))) {
            let halves = [equation.poly().clone(), -equation.poly()];
            clauses.extend(halves.map(|it| Clause::Holds(Fact::new(it, Relation::NonNegative))));
        }
        let clauses = clauses.iter().unique();
        let common = clauses.filter(|it| cases.iter().all(|case| self.implies(case, it)));
        common.cloned().collect()
    }

    /// The same states in fewer cases, or a single case that includes them all if they are too many.
    pub fn merge(&mut self, cases: &[Case]) -> Vec<Case> {
        let mut kept: Vec<Case> = Vec::new();
        for mut case in cases.iter().unique().cloned() {
            if kept.iter().any(|other| self.includes(other, &case)) {
                continue;
            }
            while let Some((index, union)) = (kept.iter().enumerate())
                .find_map(|(index, other)| Some((index, self.union(other, &case)?)))
            {
                kept.remove(index);
                case = union;
            }
            kept.push(case);
            if kept.len() > MOST_COMPARED {
                return vec![self.common(cases)];
            }
        }
        kept
    }

    /// One case with just the states of both: the second, or what they share if one clause tells them apart.
    fn union(&mut self, one: &Case, other: &Case) -> Option<Case> {
        if self.includes(other, one) {
            return Some(other.clone());
        }
        let common = self.common(&[one.clone(), other.clone()]);
        let with = |clause: Clause| [&common[..], &[clause]].concat();
        let is_exact = (one.iter().filter(|clause| !common.contains(clause))).any(|clause| {
            clause.negation().is_some_and(|opposite| {
                self.includes(one, &with(clause.clone())) && self.includes(other, &with(opposite))
            })
        });
        is_exact.then_some(common)
    }

    /// The clauses that do not follow from `given` and the others. The simplest are preferred.
    pub fn reduce(&mut self, case: &[Clause], given: &[Clause]) -> Case {
        let mut kept = case.iter().unique().cloned().collect_vec();
        kept.sort_by_key(complexity);
        for index in (0..kept.len()).rev() {
            let clause = kept.remove(index);
            if !self.implies(&[given, &kept].concat(), &clause) {
                kept.insert(index, clause);
            }
        }
        kept
    }
}

fn complexity(clause: &Clause) -> (u8, usize) {
    let kind = match clause {
        Clause::Is(..) => 0,
        Clause::Same(..) => 1,
        Clause::Holds(fact) => match fact.relation() {
            Relation::Zero => 2 + u8::from(fact.poly().terms().iter().any(|it| it.0.len() > 1)),
            Relation::NonNegative => 5,
            Relation::NonZero => 6,
        },
        Clause::Divides(..) => 4,
        Clause::Remark(..) => 7,
    };
    (kind, clause.ids().len())
}

fn arithmetic(case: &[Clause]) -> Vec<Fact> {
    let fact = |(clause, quotient): (&Clause, Id)| match clause {
        Clause::Holds(fact) => Some(fact.clone()),
        Clause::Divides(modulus, poly) => {
            let multiple = Poly::variable(quotient).map(|_| modulus.clone());
            Some(Fact::equal(poly, &multiple))
        }
        _ => None,
    };
    case.iter().zip(UNNAMED + 1..).filter_map(fact).collect()
}
