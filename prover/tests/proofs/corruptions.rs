//! No corrupted certificate proves a false claim.

use std::collections::BTreeSet;

use ficus_kernel::{Certificate, Head, LEFT, Poly, RIGHT, Rule, Tree, TypeHead, check};
use rand::rngs::SmallRng;
use rand::seq::{IndexedMutRandom, IndexedRandom};
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::claims::{self, Twins};

const TRIALS_A_CLAIM: usize = 400;

/// A part of a certificate: its JSON pointer, and the fields on the way to it, without numbers.
struct Place {
    pointer: String,
    kind: String,
}

impl Place {
    fn weight(&self) -> f64 {
        (self.kind.matches('/').count() as f64).powi(-2)
    }
}

#[test]
fn each_corruption_of_the_true_twins_certificate_is_rejected() {
    reject_corruptions(|twins| twins.certificate().unwrap(), 60);
}

#[test]
fn each_corruption_of_the_failed_attempt_is_rejected() {
    reject_corruptions(Twins::failed_attempt, 45);
}

/// The corruptions reach a rule's conditions best in a certificate that needs the rule.
#[test]
fn the_certificates_use_the_rules_for_shared_state() {
    let twins = claims::all().into_iter().filter(|it| it.truth.has_threads);
    let certificates = json!(Vec::from_iter(twins.map(|it| it.certificate().unwrap()))).to_string();
    for rule in [
        "Park", "Join", "Vacate", "Help", "Peek", "Commit", "Delay", "Decide", "Attach", "Freeze",
        "Identify", "Fold",
    ] {
        assert!(certificates.contains(&format!("{rule:?}")), "{rule}");
    }
}

/// Checks too that the kernel gives more than so many different reasons.
fn reject_corruptions(start: fn(&Twins) -> Certificate, fewest_reasons: usize) {
    let (mut checked, mut reasons) = (0, BTreeSet::new());
    for (seed, twins) in (0..).zip(claims::all()) {
        let (name, claim) = (&twins.name, twins.falsehood.claim());
        let certificate = start(&twins);
        assert!(check(claim, &certificate).is_err(), "{name}");
        let original = serde_json::to_value(certificate).unwrap();
        let mut places = Vec::new();
        list_places(&original, "", &mut places);
        places.sort_by(|a, b| a.kind.cmp(&b.kind));
        let kinds: Vec<_> = places.chunk_by(|a, b| a.kind == b.kind).collect();
        let random = &mut SmallRng::seed_from_u64(seed);
        for _ in 0..TRIALS_A_CLAIM {
            let mut corrupted = original.clone();
            for _ in 0..random.random_range(1..=3) {
                // By kind and toward the top, or the many parts of values would crowd out rules and ranks.
                let alike = kinds
                    .choose_weighted(random, |alike| alike[0].weight())
                    .unwrap();
                let [place, other] = [(); 2].map(|()| &alike.choose(random).unwrap().pointer);
                if let Some(part) = corrupted.pointer_mut(place) {
                    corrupt(part, original.pointer(other).unwrap(), random);
                }
            }
            let Ok(mut certificate) = serde_json::from_value::<Certificate>(corrupted) else {
                continue;
            };
            if random.random_ratio(1, 4) {
                insert_rule(&mut certificate, random);
            }
            let Err(invalid) = check(claim, &certificate) else {
                panic!("{name} is proved by {}", json!(certificate));
            };
            reasons.insert(invalid.obstacle.to_string());
            // The false twin is often rejected early. The true claim takes the kernel through all the rest,
            // where either answer may be right, but it must give one.
            let further = check(twins.truth.claim(), &certificate).err();
            reasons.extend(further.map(|invalid| invalid.obstacle.to_string()));
            checked += 1;
        }
    }
    assert!(checked > 4_000, "only {checked} could be read");
    assert!(
        reasons.len() > fewest_reasons,
        "they reach little of the kernel: {reasons:#?}"
    );
}

/// Puts in a rule for shared state. Changing the parts of a certificate gives it no rule that it lacks.
fn insert_rule(certificate: &mut Certificate, random: &mut SmallRng) {
    let [number, other] = [(); 2].map(|()| random.random_range(0..2));
    let (id, choice) = (random.random_range(0..6), random.random_bool(0.5));
    let rules = [
        Rule::Park,
        Rule::Join {
            cells: vec![id],
            key: choice.then(|| Poly::constant(number)),
        },
        Rule::Vacate(number),
        Rule::Help(number),
        Rule::Peek {
            thread: number,
            steps: id,
        },
        Rule::Commit {
            thread: number,
            has_read: choice,
        },
        Rule::Delay { thread: number },
        Rule::Decide { coin: id, choice },
        Rule::Freeze {
            side: [LEFT, RIGHT][number],
            cell: id,
        },
        Rule::Fold {
            ty: Tree::leaf(Head::Type(TypeHead::Related(number))),
            case: other,
            values: [].into(),
            cells: vec![id],
        },
        Rule::Attach {
            handle: number,
            island: other,
        },
    ];
    if let Some(script) = certificate.scripts.choose_mut(random) {
        let at = random.random_range(0..=script.rules.len());
        script
            .rules
            .insert(at, rules.choose(random).unwrap().clone());
    }
}

fn list_places(value: &Value, pointer: &str, places: &mut Vec<Place>) {
    let children: Vec<(String, &Value)> = match value {
        Value::Array(items) => (0..).map(|at: usize| at.to_string()).zip(items).collect(),
        Value::Object(fields) => fields.iter().map(|(key, it)| (key.clone(), it)).collect(),
        _ => Vec::new(),
    };
    for (key, child) in children {
        let pointer = format!("{pointer}/{key}");
        list_places(child, &pointer, places);
        let kind = pointer.replace(|letter: char| letter.is_ascii_digit(), "");
        places.push(Place { pointer, kind });
    }
}

/// `other` is a part of the same kind.
fn corrupt(part: &mut Value, other: &Value, random: &mut SmallRng) {
    if part != other && random.random() {
        return part.clone_from(other);
    }
    let shift = *[-2, -1, -1, 1, 1, 2].choose(random).unwrap();
    match part {
        Value::Null => {}
        Value::Bool(truth) => *truth = !*truth,
        Value::Number(_) if random.random_ratio(1, 8) => {
            *part = json!([1 << 29, 1 << 30, u32::MAX].choose(random));
        }
        Value::Number(number) => *part = json!((number.as_i64().unwrap() + shift).abs()),
        // A coefficient, a relation, or a rule with no choices.
        Value::String(text) => {
            let relations = ["Zero", "NonZero", "NonNegative"];
            let rules = [
                "Pick", "Absurd", "Halted", "Done", "Flush", "Abandon", "Schedule", "Park",
            ];
            *text = match text.parse::<i64>() {
                Ok(number) => (number + shift).to_string(),
                _ if relations.contains(&&**text) => relations.choose(random).unwrap().to_string(),
                _ => rules.choose(random).unwrap().to_string(),
            };
        }
        Value::Array(items) if !items.is_empty() => {
            let [at, to] = [(); 2].map(|()| random.random_range(0..items.len()));
            match random.random_range(0..4) {
                0 => _ = items.remove(at),
                1 => items.insert(to, items[at].clone()),
                2 => items.swap(at, to),
                _ => items.truncate(at),
            }
        }
        Value::Object(fields) if !fields.is_empty() => {
            let key = fields.keys().nth(random.random_range(0..fields.len()));
            fields.remove(&key.unwrap().clone());
        }
        _ => part.clone_from(other),
    }
}
