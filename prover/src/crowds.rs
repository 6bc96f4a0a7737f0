//! The crowds of a pattern. They only ever grow in number, and each has an invariant of its own, on its members'
//! integers together with the shared ones.

use ficus_kernel::{BOUND, Cover, Fact, Id, Party, Poly, Position, Tree};

use crate::congruence::Congruences;
use crate::invariant::{Invariant, Sample, integers, is_own};
use crate::skeleton::Member;
use crate::solver::Solver;

pub struct Crowds {
    crowds: Vec<Entry>,
    /// The number of the first among the pattern's parties.
    first: usize,
    /// The variable for the first one's count.
    first_count: Id,
}

struct Entry {
    skeleton: Party,
    class: u64,
    invariant: Invariant,
    congruences: Congruences,
}

impl Crowds {
    pub fn new(first: usize, first_count: Id) -> Crowds {
        let crowds = Vec::new();
        Crowds {
            crowds,
            first,
            first_count,
        }
    }

    /// Finds a place for each crowd of the part, and writes those and the counts into the cover. Members of
    /// different classes are kept apart. Says whether anything had to change.
    pub fn join(
        &mut self,
        (part, members, classes): (&Position, Vec<Member>, &[u64]),
        cover: &mut Cover,
        shared: &mut Invariant,
        solver: &mut Solver,
    ) -> bool {
        let (mut placed, mut counts) = (Vec::new(), vec![Poly::default(); self.crowds.len()]);
        for Member {
            party,
            skeleton,
            own,
        } in members
        {
            let crowd = part.parties[party].crowd.clone().unwrap_or_default();
            let mut sample = Sample {
                values: cover.substitution.clone(),
                facts: [part.facts.clone(), crowd.of_member()].concat(),
            };
            sample.values.extend(own.clone());
            let class = classes.get(party).copied().unwrap_or_default();
            let is_alike = |entry: &Entry| entry.class == class && entry.skeleton == skeleton;
            let place = self.crowds.iter().take_while(|it| !is_alike(it)).count();
            if place == self.crowds.len() {
                if crowd.count.is_some() {
                    shared.add_variable(self.count(place));
                }
                self.crowds.push(Entry {
                    skeleton,
                    class,
                    invariant: Invariant::new(integers(&sample.values).collect(), &[]),
                    congruences: Congruences::default(),
                });
                counts.push(Poly::default());
            }
            counts[place] = &counts[place] + &crowd.count.unwrap_or_default();
            placed.push((party, place, sample, own));
        }
        // One member can bring a guess that another, which was joined before it, does not bear out.
        let mut has_changed = false;
        let mut pending = Vec::from_iter(0..placed.len());
        while let Some(number) = pending.pop() {
            let (party, place, sample, own) = &placed[number];
            let (entry, mut own) = (&mut self.crowds[*place], own.clone());
            let is_wider = entry.invariant.join(sample, solver);
            let ids = [integers(&own).collect(), entry.invariant.free_variables()];
            let unused = BOUND + own.len() as Id;
            if entry.congruences.join([&ids[0], &ids[1]], unused, &mut own) || is_wider {
                has_changed = true;
                pending
                    .extend((0..placed.len()).filter(|&it| it != number && placed[it].1 == *place));
            }
            cover.parties[*party] = (self.first + place, own);
        }
        for (place, count) in counts.into_iter().enumerate() {
            if self.crowds[place].is_counted() {
                cover
                    .substitution
                    .insert(self.count(place), Tree::Int(count));
            }
        }
        has_changed
    }

    /// Adds the crowds to a pattern, less the facts that it has already.
    pub fn fill(&self, pattern: &mut Position, solver: &mut Solver) {
        for (place, entry) in self.crowds.iter().enumerate() {
            let mut party = entry.skeleton.clone();
            let crowd = party.crowd.get_or_insert_default();
            let facts = entry.invariant.facts();
            crowd.facts =
                (facts.filter(|it| is_own(it) || !solver.entails(&pattern.facts, it))).collect();
            crowd.facts.extend_from_slice(&entry.congruences.facts);
            if let Some(count) = &mut crowd.count {
                *count = Poly::variable(self.count(place));
                pattern.facts.push(Fact::at_least(count, &Poly::default()));
            }
            pattern.parties.push(party);
        }
    }

    fn count(&self, place: usize) -> Id {
        self.first_count + place as Id
    }
}

impl Entry {
    fn is_counted(&self) -> bool {
        (self.skeleton.crowd.as_ref()).is_some_and(|crowd| crowd.count.is_some())
    }
}
