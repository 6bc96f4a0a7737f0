//! Finds a refutation or a solution of some facts about integers.
//!
//! This is Fourier-Motzkin elimination, with each derived bound rounded as in the Omega test (Pugh, 1991).
//! Where that test has its dark shadow, we split on a value that is not an integer, or on a disequality
//! that the solution breaks. Each monomial counts as a variable. A row that overflows is left out, which can
//! lose a refutation and cannot make one.

use std::collections::{BTreeMap, BTreeSet};

use ficus_kernel::{Fact, Monomial, Poly, Refutation, Relation};
use num_integer::Integer;
use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most rows of one elimination, and the most splits for one question.
const MOST_ROWS: usize = 2_000;
const MOST_SPLITS: u32 = 60;

#[derive(Default)]
pub struct Solver {
    /// Groups of facts for which no refutation was found.
    unrefuted: FxHashSet<Vec<Fact>>,
    /// The rows made so far.
    pub work: u64,
}

pub type Model = BTreeMap<Monomial, i128>;

enum Answer {
    Refuted(Refutation),
    Solved(Model),
    Unknown,
}

impl Solver {
    /// Facts that share no monomial are solved apart, those of the last fact first.
    pub fn refute(&mut self, facts: &[Fact]) -> Option<Refutation> {
        self.work += facts.len() as u64;
        if facts.iter().any(|fact| fact.truth() == Some(false)) {
            return Some(Refutation::default());
        }
        groups(facts).into_iter().find_map(|group| {
            let key: Vec<Fact> = group.iter().map(|&number| facts[number].clone()).collect();
            if self.unrefuted.contains(&key) {
                return None;
            }
            let numbered = group.into_iter().zip(key.iter().cloned()).collect();
            match self.solve(numbered, facts.len(), &mut { MOST_SPLITS }) {
                Answer::Refuted(refutation) => return Some(refutation),
                Answer::Solved(_) | Answer::Unknown => self.unrefuted.insert(key),
            };
            None
        })
    }

    pub fn entails(&mut self, facts: &[Fact], fact: &Fact) -> bool {
        (fact.truth_among(facts))
            .unwrap_or_else(|| self.refute(&[facts, &[fact.negation()]].concat()).is_some())
    }

    pub fn model(&mut self, facts: &[Fact]) -> Option<Model> {
        let numbered = facts.iter().cloned().enumerate().collect();
        match self.solve(numbered, facts.len(), &mut { MOST_SPLITS }) {
            Answer::Solved(model) => Some(model),
            Answer::Refuted(_) | Answer::Unknown => None,
        }
    }

    /// The facts have these numbers in a refutation, and the next that it derives has the number `next`.
    fn solve(&mut self, facts: Vec<(usize, Fact)>, next: usize, splits: &mut u32) -> Answer {
        let denies = |fact: &Fact| facts.iter().any(|other| other.1 == fact.negation());
        let mut disequalities = facts
            .iter()
            .filter(|(_, fact)| fact.relation() == Relation::NonZero);
        if disequalities.clone().any(|(_, fact)| denies(fact)) {
            return Answer::Refuted(Refutation::default());
        }
        let mut system = System::new(&facts);
        let eliminated = system.eliminate();
        self.work += (system.rows.len() * (1 + system.monomials.len() / 8)) as u64;
        let poly = match eliminated {
            Err(Some(row)) => return Answer::Refuted(system.refutation(row, next)),
            Err(None) => return Answer::Unknown,
            Ok(stages) => match system.back_substitute(&stages) {
                Err(None) => return Answer::Unknown,
                Err(Some(between)) => between,
                Ok(model) => {
                    match disequalities.find(|(_, fact)| evaluate(fact.poly(), &model) == Some(0)) {
                        Some((_, broken)) => broken.poly().clone(),
                        None => return Answer::Solved(model),
                    }
                }
            },
        };
        let mut cases = Vec::new();
        for sign in Refutation::signs(&poly) {
            let Some(left) = splits.checked_sub(1) else {
                return Answer::Unknown;
            };
            *splits = left;
            match self.solve([&facts[..], &[(next, sign)]].concat(), next + 1, splits) {
                Answer::Refuted(refutation) => cases.push(refutation),
                other => return other,
            }
        }
        let split = Box::try_from(cases).ok().map(|cases| (poly, cases));
        Answer::Refuted(Refutation {
            sums: Vec::new(),
            split,
        })
    }
}

fn monomials(fact: &Fact) -> impl Iterator<Item = &Monomial> {
    let terms = fact.poly().terms().iter();
    terms
        .map(|term| &term.0)
        .filter(|monomial| !monomial.is_empty())
}

fn groups(facts: &[Fact]) -> Vec<Vec<usize>> {
    let mut linked = petgraph::unionfind::UnionFind::new(facts.len());
    let mut first_with: FxHashMap<&Monomial, usize> = FxHashMap::default();
    for (number, fact) in facts.iter().enumerate() {
        for monomial in monomials(fact) {
            linked.union(number, *first_with.entry(monomial).or_insert(number));
        }
    }
    let mut groups = indexmap::IndexMap::<usize, Vec<usize>>::new();
    for number in (0..facts.len()).rev() {
        groups.entry(linked.find(number)).or_default().push(number);
    }
    // One fact alone is false only if it has no variable.
    groups
        .into_values()
        .filter(|group| group.len() > 1)
        .collect()
}

fn evaluate(poly: &Poly, model: &Model) -> Option<i128> {
    poly.terms()
        .iter()
        .try_fold(0i128, |sum, (monomial, coefficient)| {
            let value = if monomial.is_empty() {
                1
            } else {
                *model.get(monomial)?
            };
            sum.checked_add(value.checked_mul(coefficient.to_i128()?)?)
        })
}

/// A fact, in the normal form of [`Fact::new`]. The first coefficient is the constant.
struct Row {
    coefficients: Vec<i128>,
    is_equation: bool,
    source: Source,
}

enum Source {
    Given(usize),
    Sum([(usize, i128); 2]),
}

struct System {
    /// In order, after the empty one.
    monomials: Vec<Monomial>,
    rows: Vec<Row>,
}

/// A column, and the rows that had it when it was eliminated.
type Stage = (usize, Vec<usize>);

impl Row {
    fn truth(&self) -> Option<bool> {
        let (constant, rest) = self.coefficients.split_first()?;
        let holds = if self.is_equation {
            *constant == 0
        } else {
            *constant >= 0
        };
        rest.iter().all(|&each| each == 0).then_some(holds)
    }
}

impl System {
    fn new(facts: &[(usize, Fact)]) -> System {
        let all: BTreeSet<&Monomial> = facts.iter().flat_map(|(_, fact)| monomials(fact)).collect();
        let monomials: Vec<Monomial> = [Vec::new()]
            .into_iter()
            .chain(all.into_iter().cloned())
            .collect();
        let row = |(number, fact): &(usize, Fact)| {
            let mut coefficients = vec![0; monomials.len()];
            for (monomial, coefficient) in fact.poly().terms() {
                let coefficient = coefficient.to_i128().filter(|&each| each != i128::MIN)?;
                coefficients[monomials.binary_search(monomial).ok()?] = coefficient;
            }
            (fact.relation() != Relation::NonZero).then_some(Row {
                coefficients,
                is_equation: fact.relation() == Relation::Zero,
                source: Source::Given(*number),
            })
        };
        let rows = facts.iter().filter_map(row).collect();
        System { monomials, rows }
    }

    /// Fails with a false row, or with none if there are too many.
    fn eliminate(&mut self) -> Result<Vec<Stage>, Option<usize>> {
        let (mut active, mut stages): (Vec<usize>, _) =
            ((0..self.rows.len()).collect(), Vec::new());
        loop {
            if let Some(&row) = active
                .iter()
                .find(|&&row| self.rows[row].truth() == Some(false))
            {
                return Err(Some(row));
            }
            // Of the bounds that differ only in their constants, the first is the strongest.
            let key = |row: usize| {
                (
                    self.rows[row].is_equation,
                    &self.rows[row].coefficients[1..],
                )
            };
            active.retain(|&row| self.rows[row].truth().is_none());
            active.sort_by_key(|&row| (key(row), self.rows[row].coefficients[0]));
            active.dedup_by(|later, earlier| key(*later) == key(*earlier) && !key(*later).0);
            let Some((column, equation)) = self.next_column(&active) else {
                return Ok(stages);
            };
            let at = |row: usize| self.rows[row].coefficients[column];
            let (having, mut rest): (Vec<usize>, Vec<usize>) =
                active.iter().partition(|&&row| at(row) != 0);
            let mut sums = Vec::new();
            for &one in &having {
                let others = match equation {
                    Some(equation) => Vec::from_iter((equation != one).then_some(equation)),
                    None => (having.iter().copied())
                        .filter(|&other| at(one) > 0 && at(other) < 0)
                        .collect(),
                };
                let sum = |other| {
                    [
                        (one, at(other).abs()),
                        (other, -at(one) * at(other).signum()),
                    ]
                };
                sums.extend(others.into_iter().map(sum));
            }
            if self.rows.len() + sums.len() > MOST_ROWS {
                return Err(None);
            }
            rest.extend(sums.into_iter().filter_map(|sum| self.add(sum)));
            stages.push((column, having));
            active = rest;
        }
    }

    /// Equations go first. Otherwise the best column loses no integers, and makes few rows.
    fn next_column(&self, active: &[usize]) -> Option<(usize, Option<usize>)> {
        let columns = 1..self.monomials.len();
        let size = |row: usize, column: usize| self.rows[row].coefficients[column].abs();
        let equations = active.iter().filter(|&&row| self.rows[row].is_equation);
        let pivots = equations.flat_map(|&row| columns.clone().map(move |column| (column, row)));
        let pivots = pivots.filter(|&(column, row)| size(row, column) != 0);
        if let Some((column, row)) = pivots.min_by_key(|&(column, row)| size(row, column)) {
            return Some((column, Some(row)));
        }
        let cost = |column: usize| {
            let coefficients = active
                .iter()
                .map(|&row| self.rows[row].coefficients[column]);
            let count = |wanted: fn(&i128) -> bool| coefficients.clone().filter(wanted).count();
            let (lower, upper) = (count(|&each| each > 0), count(|&each| each < 0));
            let is_inexact = count(|&each| each > 1) > 0 && count(|&each| each < -1) > 0;
            (lower + upper > 0).then_some((is_inexact, lower * upper, column))
        };
        columns
            .filter_map(cost)
            .min()
            .map(|(.., column)| (column, None))
    }

    fn add(&mut self, sum: [(usize, i128); 2]) -> Option<usize> {
        let [(one, a), (other, b)] = sum.map(|(row, multiplier)| (&self.rows[row], multiplier));
        let pairs = one.coefficients.iter().zip(&other.coefficients);
        let term = |(x, y): (&i128, &i128)| x.checked_mul(a)?.checked_add(y.checked_mul(b)?);
        let terms = pairs.map(|pair| term(pair).filter(|&each| each != i128::MIN));
        let mut coefficients: Vec<i128> = terms.collect::<Option<_>>()?;
        let is_equation = one.is_equation && other.is_equation;
        let mut divisor = coefficients[1..]
            .iter()
            .fold(0, |divisor, each| each.gcd(&divisor));
        if is_equation
            && coefficients
                .iter()
                .rfind(|&&each| each != 0)
                .is_some_and(|&last| last < 0)
        {
            divisor = -divisor;
        }
        if is_equation && divisor != 0 && coefficients[0] % divisor != 0 {
            coefficients.fill(0);
            coefficients[0] = 1;
        } else if divisor != 0 {
            (coefficients.iter_mut()).for_each(|each| *each = Integer::div_floor(each, &divisor));
        }
        let source = Source::Sum(sum);
        self.rows.push(Row {
            coefficients,
            is_equation,
            source,
        });
        Some(self.rows.len() - 1)
    }

    /// The solution nearest to zero. Fails with a polynomial to split on where no integer fits.
    fn back_substitute(&self, stages: &[Stage]) -> Result<Model, Option<Poly>> {
        let mut values = vec![0; self.monomials.len()];
        values[0] = 1;
        for (column, rows) in stages.iter().rev() {
            let (mut least, mut most) = (i128::MIN, i128::MAX);
            for row in rows.iter().map(|&row| &self.rows[row]) {
                let mut terms = row.coefficients.iter().zip(&values);
                let rest = terms.try_fold(0i128, |sum, (a, b)| sum.checked_sub(a.checked_mul(*b)?));
                let (rest, factor) = (
                    rest.filter(|&rest| rest != i128::MIN).ok_or(None)?,
                    row.coefficients[*column],
                );
                if factor > 0 || row.is_equation {
                    least = least.max(Integer::div_ceil(&rest, &factor));
                }
                if factor < 0 || row.is_equation {
                    most = most.min(Integer::div_floor(&rest, &factor));
                }
            }
            if least > most {
                let terms = [
                    (self.monomials[*column].clone(), 1.into()),
                    (Vec::new(), (-most).into()),
                ];
                return Err(Some(Poly::sum(terms)));
            }
            values[*column] = 0.clamp(least, most);
        }
        Ok(self.monomials.iter().cloned().zip(values).skip(1).collect())
    }

    /// The sums that this row needs, and no others.
    fn refutation(&self, row: usize, next: usize) -> Refutation {
        let mut needed = BTreeSet::from([row]);
        for row in (0..=row).rev() {
            if let (true, Source::Sum(sum)) = (needed.contains(&row), &self.rows[row].source) {
                needed.extend(sum.map(|(part, _)| part));
            }
        }
        let (mut numbers, mut sums) = (FxHashMap::default(), Vec::new());
        for row in needed {
            let number = match self.rows[row].source {
                Source::Given(number) => number,
                Source::Sum(sum) => {
                    sums.push(
                        sum.map(|(part, times)| (numbers[&part], Poly::constant(times)))
                            .into(),
                    );
                    next + sums.len() - 1
                }
            };
            numbers.insert(row, number);
        }
        Refutation { sums, split: None }
    }
}

#[cfg(test)]
mod tests {
    use ficus_kernel::Factor;
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    fn holds(fact: &Fact, model: &Model) -> bool {
        let value = Poly::constant(evaluate(fact.poly(), model).unwrap());
        Fact::new(value, fact.relation()).truth().unwrap()
    }

    #[test]
    fn refutations_check_and_models_hold_on_random_systems() {
        let rng = &mut SmallRng::seed_from_u64(0);
        let (mut refuted, mut solved) = (0, 0);
        for _ in 0..3000 {
            let fact = |_| {
                let monomials = (0..3)
                    .map(|id| vec![Factor::Variable(id)])
                    .chain([Vec::new()]);
                let poly = Poly::sum(monomials.map(|each| (each, rng.random_range(-3..=3).into())));
                let relations = [Relation::Zero, Relation::NonZero, Relation::NonNegative];
                Fact::new(poly, relations[rng.random_range(0..6).min(2)])
            };
            let facts: Vec<Fact> = (0..6)
                .map(fact)
                .filter(|fact| fact.truth().is_none())
                .collect();
            let mut solver = Solver::default();
            if let Some(refutation) = solver.refute(&facts) {
                assert_eq!(refutation.check(facts.clone()), Ok(()), "{facts:?}");
                refuted += 1;
            } else if let Some(model) = solver.model(&facts) {
                assert!(facts.iter().all(|fact| holds(fact, &model)), "{facts:?}");
                solved += 1;
            }
        }
        assert!(
            refuted > 500 && solved > 500 && refuted + solved > 2850,
            "{refuted} {solved}"
        );
    }
}
