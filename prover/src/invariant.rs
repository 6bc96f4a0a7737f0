//! Guesses the facts that hold of some integer variables, from the states that are seen.
//!
//! The equations are the affine hull of the states (Karr, 1976), with products of variables as further
//! dimensions where asked. The other facts are candidates, and those that some state does not entail are
//! dropped, as in Houdini (Flanagan and Leino, 2001). We depart from it by drawing new candidates from the
//! first few states.

use ficus_kernel::{BOUND, Change, Fact, Id, Poly, Relation, Substitution, Tree};
use itertools::Itertools;

use crate::solver::Solver;
use crate::span::Span;

/// The most states that new candidates come from, or twice as many if they break equations, and the most variables that are compared in pairs.
const MOST_SAMPLES: usize = 6;
const MOST_COMPARED: usize = 8;
/// How often a bound may be replaced by a weaker one. Without a limit it could creep up for ever.
const MOST_WEAKENINGS: usize = 1;

/// A set of states: a value for each variable, and what is known of those values.
#[derive(Clone)]
pub struct Sample {
    pub values: Substitution,
    pub facts: Vec<Fact>,
}

pub struct Invariant {
    variables: Vec<Id>,
    /// A basis of the polynomials that have been 0 in every state.
    equations: Vec<Poly>,
    candidates: Vec<Fact>,
    /// The bounds that were dropped, without their constants.
    dropped: Vec<Poly>,
    /// The states that changed it.
    samples: Vec<Sample>,
}

impl Sample {
    fn value(&self, poly: &Poly) -> Option<Poly> {
        Change::Instantiate(&self.values).poly(poly).ok()
    }

    fn satisfies(&self, fact: &Fact, solver: &mut Solver) -> bool {
        let instance = Change::Instantiate(&self.values).fact(fact);
        instance.is_ok_and(|fact| {
            fact.truth()
                .unwrap_or_else(|| solver.entails(&self.facts, &fact))
        })
    }

    /// Whether the facts say something of each term, as they must to give the sum a value.
    fn is_bounded(&self, poly: &Poly) -> bool {
        let known = || self.facts.iter().flat_map(|fact| fact.poly().terms());
        (poly.terms().iter()).all(|term| term.0.is_empty() || known().any(|each| each.0 == term.0))
    }

    /// Its facts that can be said of these variables.
    pub fn facts_about(&self, variables: impl IntoIterator<Item = Id>) -> Vec<Fact> {
        let mut span = Span::modulo(&self.facts);
        for name in [Poly::constant(1)]
            .into_iter()
            .chain(variables.into_iter().map(Poly::variable))
        {
            self.value(&name).and_then(|value| span.add(name, value));
        }
        let facts = self
            .facts
            .iter()
            .filter(|fact| fact.relation() != Relation::Zero);
        let facts =
            facts.filter_map(|fact| Some(Fact::new(span.express(fact.poly())?, fact.relation())));
        facts.filter(|fact| fact.truth().is_none()).collect()
    }
}

impl Invariant {
    /// The invariant of no state. Equations give later variables in terms of earlier ones, and may have the
    /// products of any two `factors`.
    pub fn new(variables: Vec<Id>, factors: &[Id]) -> Invariant {
        let pairs = factors.iter().combinations_with_replacement(2);
        let products = pairs.filter_map(|pair| {
            Poly::variable(*pair[0])
                .times(&Poly::variable(*pair[1]))
                .ok()
        });
        let early = variables.partition_point(|id| factors.last().is_some_and(|last| id <= last));
        let (early, late) = variables.split_at(early);
        let named = |ids: &[Id]| ids.iter().copied().map(Poly::variable).collect_vec();
        Invariant {
            equations: [
                vec![Poly::constant(1)],
                named(early),
                products.collect(),
                named(late),
            ]
            .concat(),
            variables,
            candidates: Vec::new(),
            dropped: Vec::new(),
            samples: Vec::new(),
        }
    }

    /// Adds a variable that has been 0 in every state so far.
    pub fn add_variable(&mut self, id: Id) {
        self.variables.push(id);
        self.equations.push(Poly::variable(id));
        for sample in &mut self.samples {
            sample.values.insert(id, Tree::Int(Poly::default()));
        }
    }

    /// Weakens it until it holds of the sample, and says whether it had to.
    pub fn join(&mut self, sample: &Sample, solver: &mut Solver) -> bool {
        solver.work += 2 * self.equations.len() as u64;
        let (mut span, dimensions) = (Span::modulo(&sample.facts), self.equations.len());
        let is_first = self.samples.is_empty();
        let still_zero = |equation: Poly| {
            let value = sample.value(&equation)?;
            let is_implied = !is_first
                && sample.is_bounded(&value)
                && solver.entails(&sample.facts, &Fact::new(value.clone(), Relation::Zero));
            if is_implied {
                Some(equation)
            } else {
                span.add(equation, value)
            }
        };
        self.equations = std::mem::take(&mut self.equations)
            .into_iter()
            .filter_map(still_zero)
            .collect();

        let failed = self
            .candidates
            .extract_if(.., |fact| !sample.satisfies(fact, solver));
        let failed = failed.collect_vec();
        if failed.is_empty() && self.equations.len() == dimensions {
            return false;
        }
        let bounds = failed.iter().filter(|fact| is_bound(fact));
        self.dropped.extend(bounds.map(slope).unique());
        let has_lost_equation = self.equations.len() < dimensions;
        if self.samples.len() < MOST_SAMPLES * (1 + usize::from(has_lost_equation)) {
            self.samples.push(sample.clone());
            let (own, fixed) = self.guesses();
            let is_creeping = |fact: &Fact| {
                let weakenings = self.dropped.iter().filter(|&each| *each == slope(fact));
                is_bound(fact) && weakenings.count() > MOST_WEAKENINGS
            };
            for fact in own
                .into_iter()
                .filter(|it| !is_creeping(it))
                .chain(fixed)
                .unique()
            {
                let mut samples = self.samples.iter().rev();
                if !self.candidates.contains(&fact)
                    && samples.all(|each| each.satisfies(&fact, solver))
                {
                    self.candidates.push(fact);
                }
            }
        }
        true
    }

    /// The equations, and the strongest of the other facts.
    pub fn facts(&self) -> impl Iterator<Item = Fact> {
        let equations = self.equations.iter();
        let equations = equations
            .map(|it| Fact::new(it.clone(), Relation::Zero))
            .collect_vec();
        let span = Span::modulo(&equations);
        let reduced = (self.candidates.iter())
            .map(|fact| {
                (
                    Fact::new(span.remainder(fact.poly()), fact.relation()),
                    fact,
                )
            })
            .filter(|(reduced, _)| reduced.truth().is_none())
            .unique_by(|(reduced, _)| reduced.clone())
            .collect_vec();
        let is_weaker = |fact: &Fact, other: &Fact| {
            [fact.relation(), other.relation()] == [Relation::NonNegative; 2]
                && Fact::above(fact.poly(), other.poly()).truth() == Some(true)
        };
        let strongest = (reduced.iter())
            .filter(|(fact, _)| !reduced.iter().any(|(other, _)| is_weaker(fact, other)))
            .map(|&(_, fact)| fact.clone());
        equations.into_iter().chain(strongest.collect_vec())
    }

    /// The variables that no equation gives in terms of earlier ones.
    pub fn free_variables(&self) -> Vec<Id> {
        let last = |equation: &Poly| {
            let mut last = None;
            equation.visit(&mut |id| last = last.max(Some(id)));
            last
        };
        let given = self.equations.iter().filter_map(last).collect_vec();
        (self.variables.iter().copied())
            .filter(|id| !given.contains(id))
            .collect()
    }

    /// The samples' own facts. Once there are two, also the signs of the variables that vary, their first
    /// values as bounds, and their order. Those come apart, as there are only so many.
    fn guesses(&self) -> (Vec<Fact>, Vec<Fact>) {
        let free = self.free_variables();
        let order = || free.iter().chain(&self.variables).copied().unique();
        let mut guesses = self
            .samples
            .iter()
            .flat_map(|sample| sample.facts_about(order()))
            .collect_vec();
        // A remainder can make a bound tighter than it is written.
        let bounds = guesses.iter().filter(|fact| is_bound(fact));
        let tighter = bounds
            .map(|fact| Fact::above(fact.poly(), &Poly::default()))
            .collect_vec();
        guesses.extend(tighter);
        let own = std::mem::take(&mut guesses);
        if let [first, _, ..] = &self.samples[..] {
            let values = |id: &Id| {
                self.samples
                    .iter()
                    .map(|each| each.values.get(id))
                    .collect_vec()
            };
            let varies = |id: &Id| {
                !values(id).iter().all_equal()
                    || first.values.get(id).is_some_and(|v| v.has_symbols())
            };
            let varying = order().filter(varies).unique_by(values).take(MOST_COMPARED);
            let varying = varying.map(Poly::variable).collect_vec();
            // What has been constant so far is a bound too, such as the ticket that is being served.
            let constants = order().filter(|id| !varies(id));
            let constants = constants.filter_map(|id| first.value(&Poly::variable(id)));
            let constants = constants.unique().take(MOST_COMPARED).collect_vec();
            for variable in &varying {
                let start = first
                    .value(variable)
                    .filter(|value| value.as_constant().is_some());
                for bound in [-1, 0, 1].map(Poly::constant).iter().chain(&start) {
                    guesses.extend([
                        Fact::at_least(variable, bound),
                        Fact::at_least(bound, variable),
                    ]);
                }
            }
            for (a, b) in varying
                .iter()
                .tuple_combinations()
                .chain(varying.iter().cartesian_product(&constants))
            {
                guesses.extend([
                    Fact::at_least(a, b),
                    Fact::above(a, b),
                    Fact::at_least(b, a),
                    Fact::above(b, a),
                ]);
            }
        }
        (own, guesses)
    }
}

/// The ids that stand for integers.
pub fn integers(values: &Substitution) -> impl Iterator<Item = Id> {
    let integers = values
        .iter()
        .filter(|(_, value)| matches!(value, Tree::Int(_)));
    integers.map(|(&id, _)| id)
}

/// Whether a fact is about a variable that a handle or a crowd binds.
pub fn is_own(fact: &Fact) -> bool {
    let mut is_own = false;
    fact.poly().visit(&mut |id| is_own |= id >= BOUND);
    is_own
}

fn is_bound(fact: &Fact) -> bool {
    fact.relation() == Relation::NonNegative
}

/// A fact's polynomial without its constant.
fn slope(fact: &Fact) -> Poly {
    Poly::sum(
        fact.poly()
            .terms()
            .iter()
            .filter(|term| !term.0.is_empty())
            .cloned(),
    )
}
