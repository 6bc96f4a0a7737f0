//! The true claims of `claims.toml`, which are proved, and their false twins.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use ficus_kernel::{Certificate, check};
use ficus_prover::Prover;

use crate::case::Case;

/// What a true claim may take, in units of work.
const WORK: u64 = 3_000_000;
/// A false one takes all that it is given.
const WORK_OF_A_TWIN: u64 = 200_000;

pub struct Twins {
    pub name: String,
    pub truth: Case,
    pub falsehood: Case,
}

pub fn all() -> Vec<Twins> {
    let table: toml::Table = include_str!("claims.toml").parse().unwrap();
    let twins = |(name, row): (String, toml::Value)| {
        let text = |key| row[key].as_str().unwrap();
        let has_threads = row
            .get("handlers")
            .is_some_and(|it| it.as_str() == Some("conc"));
        let terms = [text("left"), text("right")];
        let [old, new] = [0, 1].map(|at| row["twin"][at].as_str().unwrap());
        assert_eq!(terms.join("\n").matches(old).count(), 1, "{name}: {old}");
        let [left, right] = terms.map(|term| term.replace(old, new));
        Twins {
            truth: Case::new(terms, text("type"), has_threads),
            falsehood: Case::new([&left, &right], text("type"), has_threads),
            name,
        }
    };
    table.into_iter().map(twins).collect()
}

impl Twins {
    /// A certificate of the true claim, which the kernel has accepted.
    pub fn certificate(&self) -> Result<Certificate, String> {
        // Several tests need each, and finding them is slow.
        static FOUND: LazyLock<BTreeMap<String, Result<Certificate, String>>> =
            LazyLock::new(|| {
                all()
                    .iter()
                    .map(|it| (it.name.clone(), it.prove()))
                    .collect()
            });
        FOUND[&self.name].clone()
    }

    fn prove(&self) -> Result<Certificate, String> {
        let (name, claim) = (&self.name, self.truth.claim());
        let mut prover = Prover::new(claim).unwrap();
        let found = prover.advance(WORK, &|| false);
        let certificate = found.ok_or_else(|| format!("{name}: {}", prover.failure().reason))?;
        check(claim, &certificate).map_err(|why| format!("{name}: {why}"))?;
        Ok(certificate)
    }

    /// What the prover had written for the false claim when it gave up.
    pub fn failed_attempt(&self) -> Certificate {
        let mut prover = Prover::new(self.falsehood.claim()).unwrap();
        let found = prover.advance(WORK_OF_A_TWIN, &|| false);
        assert_eq!(found, None, "{}", self.name);
        prover.unfinished().clone()
    }
}

#[test]
fn each_true_claim_is_proved() {
    let failures: Vec<_> = all()
        .iter()
        .filter_map(|it| it.certificate().err())
        .collect();
    assert!(failures.is_empty(), "{failures:#?}");
}
