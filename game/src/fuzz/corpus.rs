//! The steps that have been played, as a tree, and those of them that are worth going on from.

use ficus_machine::{Feedback, Site};
use rustc_hash::FxHashMap;

use super::player::Played;
use super::script::Step;
use super::trial::Trial;
use crate::random::{Rng, mix};
use crate::rules::Node;

/// A new point counts as if it had had this much work, so that its weight matters.
const FIRST_WORK: u64 = 20_000;
const MOST_WEIGHT: f64 = 30.0;
/// Scripts of more steps count as no deeper.
const DEEP: usize = 64;
/// A script of more lines than this is kept only for a new branch, so that clients stay short.
const MOST_LINES: usize = 28;
/// Keys that count up stay below this, whatever else was given.
const LARGEST_KEY: i64 = 1 << 14;

pub type LinkId = usize;

/// A step, as the end of a script.
pub struct Link {
    /// The root's means nothing.
    pub step: Step,
    pub played: Played,
    pub before: LinkId,
    /// The steps of the script.
    pub depth: usize,
    /// Those that are not a later round of a loop.
    lines: usize,
    /// Its steps, with more for each that was made while a call was open. The lower is the better.
    cost: usize,
    /// An integer that the script has not given.
    pub fresh: i64,
}

/// Something that a step can show. A side is 0 for the left term, and 1 for the right.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Feature {
    Branch(usize, u32),
    /// The step ran a branch of the implementation about two to this power times.
    Rounds(u32, u32),
    /// A hash of an operation, and of the implementation's branches that a whole call of it ran.
    Path(u64),
    /// The operands of a comparison were equal,
    Equal(usize, Site),
    /// or were closer than ever, with the left one below or not.
    Close(usize, Site, bool),
    /// A change of 1 to an integer changes the comparison, and to its neighbour does not.
    Boundary(usize, Site),
}

impl Feature {
    /// How much more likely a trial is to start at the step that showed it.
    fn weight(self) -> f64 {
        match self {
            Feature::Branch(..) => 10.0,
            // A loop that runs twice has a middle, where another call may look.
            Feature::Rounds(_, 1) => 6.0,
            Feature::Boundary(..) | Feature::Path(_) => 4.0,
            Feature::Equal(..) => 2.0,
            Feature::Close(..) => 1.0,
            Feature::Rounds(..) => 0.5,
        }
    }
}

/// A step that is the best to have shown some features.
struct Point {
    link: LinkId,
    weight: f64,
    /// How many features it is still the best for.
    features: u32,
    spent: Spent,
}

/// The work of each kind of trial.
type Spent = [u64; Trial::ALL.len()];

pub struct Corpus {
    pub links: Vec<Link>,
    points: Vec<Point>,
    /// The points that are still the best for something, and perhaps some more.
    live: Vec<usize>,
    /// For each feature, its point and the gap there.
    best: FxHashMap<Feature, (usize, u128)>,
}

impl Corpus {
    pub const ROOT: LinkId = 0;

    pub fn new(node: Node) -> Corpus {
        let root = Link {
            step: Step::resume(0),
            played: Played::at(node),
            before: Corpus::ROOT,
            depth: 0,
            lines: 0,
            cost: 0,
            fresh: 0,
        };
        let start = Point {
            link: Corpus::ROOT,
            weight: 1.0,
            features: 1,
            spent: Spent::default(),
        };
        Corpus {
            links: vec![root],
            points: vec![start],
            live: vec![0],
            best: FxHashMap::default(),
        }
    }

    pub fn add(
        &mut self,
        before: LinkId,
        step: Step,
        played: Played,
        repeats: bool,
        overlaps: bool,
    ) -> LinkId {
        let &Link {
            depth,
            lines,
            cost,
            fresh,
            ..
        } = &self.links[before];
        let keys = step.integers.iter().filter(|&&key| key < LARGEST_KEY);
        self.links.push(Link {
            fresh: keys.fold(fresh, |fresh, key| fresh.max(key + 1)),
            step,
            played,
            before,
            depth: depth + 1,
            cost: cost + if overlaps { 3 } else { 1 },
            lines: lines + usize::from(!repeats),
        });
        self.links.len() - 1
    }

    pub fn node(&self, link: LinkId) -> Node {
        self.links[link].played.node
    }

    /// The links of a script, last first.
    pub fn back(&self, last: LinkId) -> impl Iterator<Item = &Link> {
        let all = std::iter::successors(Some(&self.links[last]), |it| Some(&self.links[it.before]));
        all.take_while(|link| link.depth > 0)
    }

    /// At most so many of a script's last steps, and the link before them.
    pub fn tail(&self, last: LinkId, most: usize) -> (LinkId, Vec<Step>) {
        let links = Vec::from_iter(self.back(last).take(most));
        let steps = links.iter().rev().map(|link| link.step.clone());
        (links.last().map_or(last, |it| it.before), steps.collect())
    }

    /// Takes note of what a step showed of one term. Says whether any of that is new.
    pub fn note(&mut self, link: LinkId, side: usize, shown: &Feedback) -> bool {
        let mut is_new = false;
        for &(branch, _) in &shown.branches {
            is_new |= self.offer(link, Feature::Branch(side, branch), 0);
        }
        for comparison in &shown.comparisons {
            let (site, gap) = (comparison.site, comparison.gap());
            if comparison.was_equal {
                is_new |= self.offer(link, Feature::Equal(side, site), 0);
            }
            if gap != 0 {
                is_new |= self.offer(
                    link,
                    Feature::Close(side, site, gap < 0),
                    gap.unsigned_abs(),
                );
            }
        }
        is_new
    }

    /// Takes note of the way that a whole call of the implementation went, with no other call open.
    pub fn note_call(&mut self, link: LinkId, class: u64, shown: &Feedback) {
        self.offer(link, Feature::Path(class.wrapping_add(path(shown))), 0);
        for &(branch, times) in shown.branches.iter().filter(|it| it.1 > 1) {
            self.offer(link, Feature::Rounds(branch, times.ilog2()), 0);
        }
    }

    /// Makes the step the feature's point, if it is the first or the closest. Says whether it is.
    /// A shorter script that does as well takes over, too.
    pub fn offer(&mut self, link: LinkId, feature: Feature, gap: u128) -> bool {
        let known = self.best.get(&feature).copied();
        let Link {
            cost,
            lines,
            before,
            ..
        } = self.links[link];
        if lines > MOST_LINES && !matches!(feature, Feature::Branch(..)) {
            return false;
        }
        // A counter is better brought near its bound by a loop than by one stray step after another.
        let is_looping = lines == self.links[before].lines;
        let is_closer = |least: u128| gap < least && (is_looping || gap <= least - least / 4);
        let is_new = known.is_none_or(|(_, least)| is_closer(least));
        let mut spent = Spent::default();
        if let Some((point, least)) = known {
            let point = &mut self.points[point];
            let is_shorter = || 8 * cost < 7 * self.links[point.link].cost;
            if !(is_new || gap == least && is_shorter()) {
                return false;
            }
            point.features -= 1;
            spent = point.spent.map(|work| work / 2);
        }
        if self.points.last().is_none_or(|point| point.link != link) {
            self.live.push(self.points.len());
            self.points.push(Point {
                link,
                weight: 0.0,
                features: 0,
                spent,
            });
        }
        let index = self.points.len() - 1;
        let point = &mut self.points[index];
        // The specification's features mostly repeat the implementation's. Much new code counts for more.
        let implementation = self.links[link].played.node.implementation();
        point.weight = match feature {
            Feature::Branch(side, _) if side != implementation => {
                point.weight.max(feature.weight() / 3.0)
            }
            Feature::Branch(..) => feature.weight().max(MOST_WEIGHT.min(point.weight + 2.0)),
            _ => point.weight.max(feature.weight()),
        };
        point.features += 1;
        self.best.insert(feature, (index, gap));
        is_new
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.best.contains_key(&feature)
    }

    /// The point that has had least of this kind of trial for its weight, and its link.
    pub fn choose(&mut self, trial: Trial) -> (usize, LinkId) {
        self.live.retain(|&point| self.points[point].features > 0);
        let claim = |&point: &usize| {
            let point: &Point = &self.points[point];
            let depth = trial.preference(self.links[point.link].depth.min(DEEP) as f64);
            point.weight * depth / (FIRST_WORK + point.spent[trial as usize]) as f64
        };
        let all = self.live.iter().map(|point| (claim(point), *point));
        let (_, chosen) = all.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        (chosen, self.points[chosen].link)
    }

    /// The link of any point.
    pub fn any(&self, rng: &mut Rng) -> LinkId {
        self.points[rng.among(&self.live)].link
    }

    pub fn charge(&mut self, point: usize, trial: Trial, work: u64) {
        self.points[point].spent[trial as usize] += work;
    }

    pub fn size(&self) -> usize {
        self.live.len()
    }

    pub fn bytes(&self) -> usize {
        self.links.capacity() * size_of::<Link>() + self.points.capacity() * size_of::<Point>()
    }
}
/// A hash of the set of branches that ran.
pub fn path(shown: &Feedback) -> u64 {
    let branches = shown.branches.iter().map(|it| mix(it.0.into(), 0));
    branches.fold(0, u64::wrapping_add)
}
