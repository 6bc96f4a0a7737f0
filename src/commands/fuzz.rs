//! `ficus-refine fuzz KIND …`

use std::path::PathBuf;

use super::console::{self, Exit};
use super::options::ClaimOptions;
use super::reproduce::reproduction;
use super::resources::{self, DEFAULT_TIMEOUT, Resources};
use crate::campaign::{self, Law, Mutants, Pair, Plan, Preemption, Programs, Trials};
use crate::campaign::{ProofCheck, SelfCheck};
use crate::error::Result;
use crate::input::{DEFAULT_STACK, Input, Query};
use crate::query::{Claim, Effort};
use crate::report::Unanswered;
use crate::report::campaign::{to_json, to_text};
use crate::report::html::Page;
use crate::store::campaign::{Identity, Ledger, Shard, merge};
use crate::store::{check_writable, write_file};

/// A broken law has findings without end, and the first few say what there is to say.
const DEFAULT_MOST_FINDINGS: u64 = 20;

#[derive(clap::Subcommand)]
pub(super) enum Kind {
    /// Fill a law's metavariables with random terms, and put it in random contexts
    Law {
        #[command(flatten)]
        terms: TermOptions,
        /// Declare a metavariable, which stands for any expression of its type; may be repeated
        #[arg(long, value_name = "'e : T'")]
        meta: Vec<String>,
        #[command(flatten)]
        campaign: CampaignOptions,
    },
    /// Compare random programs with themselves with `yield`s put in
    Preemption(GeneratedOptions),
    /// Search one query ever deeper
    Pair {
        #[command(flatten)]
        terms: TermOptions,
        #[command(flatten)]
        campaign: CampaignOptions,
    },
    /// List the mutants of LEFT that no context tells from its specification RIGHT
    Mutants {
        #[command(flatten)]
        terms: TermOptions,
        /// The budget in work for each mutant
        #[arg(long, value_name = "N", default_value_t = Effort::DEFAULT_CONTEXTS)]
        #[arg(value_parser = clap::value_parser!(u64).range(1..))]
        contexts: u64,
        /// Also mutate the bundled libraries that LEFT imports
        #[arg(long)]
        libraries: bool,
        #[command(flatten)]
        campaign: CampaignOptions,
    },
    /// Hold the engines against each other, and `proved` against the search
    #[command(name = "self")]
    Itself {
        /// Run only the trials that prove near-equal pairs of terms and attack the proofs
        #[arg(long)]
        proofs: bool,
        #[command(flatten)]
        options: GeneratedOptions,
    },
    /// Join the folders of a campaign's shards, and name those that are missing or unfinished
    Merge {
        /// The shards' folders
        #[arg(required = true, value_name = "SHARD")]
        shards: Vec<PathBuf>,
        #[command(flatten)]
        output: OutputOptions,
    },
}

#[derive(clap::Args)]
pub(super) struct TermOptions {
    /// The term that is to replace RIGHT
    left: PathBuf,
    /// The term that it is to replace
    right: PathBuf,
    #[command(flatten)]
    claim: ClaimOptions,
}

#[derive(clap::Args)]
pub(super) struct GeneratedOptions {
    /// The stack of handlers: a bundled one, or a .fl file
    #[arg(long, value_name = "STACK", default_value = DEFAULT_STACK)]
    handlers: String,
    #[command(flatten)]
    campaign: CampaignOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Campaign")]
pub(super) struct CampaignOptions {
    /// Run this many trials, over all shards and resumptions, with no default --timeout
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    trials: Option<u64>,
    /// Chooses the trials
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Run only the trials whose index is I modulo N
    #[arg(long, value_name = "I/N", default_value = "0/1")]
    #[arg(value_parser = |text: &str| Shard::try_from(text.to_owned()))]
    shard: Shard,
    /// Stop at this many findings [default: 20, or none for mutants]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    findings: Option<u64>,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    resources: Resources,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputOptions {
    /// The campaign's folder. If it holds this campaign already, that is resumed
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    /// Also write a page with a table that opens onto each finding
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

pub(super) fn execute(kind: &Kind) -> Result<Exit> {
    match kind {
        Kind::Law {
            terms,
            meta,
            campaign,
        } => {
            let mut query = terms.query();
            let variables = query.env.len();
            let metavariables = meta.iter().map(|text| Input::text("--meta", text));
            query.env.splice(0..0, metavariables);
            let prepare = |claim, _| Law::new(claim, meta.len(), variables);
            campaign.run("law", &query, meta.len() as u64, prepare)
        }
        Kind::Preemption(options) => options.run("preemption", 0, |it| Ok(Preemption(it))),
        Kind::Pair { terms, campaign } => {
            campaign.run("pair", &terms.query(), 0, |claim, _| Ok(Pair(claim)))
        }
        Kind::Mutants {
            terms,
            contexts,
            libraries,
            campaign,
        } => campaign.run(MUTANTS, &terms.query(), *contexts, |claim, effort| {
            let contexts = Some(*contexts);
            Mutants::new(claim, *libraries, &Effort { contexts, ..effort })
        }),
        Kind::Itself { proofs, options } => match proofs {
            true => options.run("self", 1, ProofCheck::new),
            false => options.run("self", 0, |it| Ok(SelfCheck(it))),
        },
        Kind::Merge { shards, output } => output.report(&merge(shards, &output.out)?),
    }
}

/// The one kind whose trials run out, so that it needs no default bound.
const MUTANTS: &str = "mutants";

impl CampaignOptions {
    /// `setting` is what the trials depend on, beside the query and the seed.
    fn run<T: Trials>(
        &self,
        kind: &str,
        query: &Query,
        setting: u64,
        prepare: impl FnOnce(Claim, Effort) -> Result<T>,
    ) -> Result<Exit> {
        // The campaign's own folder may not be there yet.
        let html = self.output.html.as_deref();
        html.filter(|path| !path.starts_with(&self.output.out))
            .map_or(Ok(()), check_writable)?;
        let is_endless = kind != MUTANTS;
        let timeout = (is_endless && self.trials.is_none()).then_some(DEFAULT_TIMEOUT);
        let limits = self.resources.start(timeout)?;
        let watchdog = resources::watch(&limits, Unanswered::Campaign, self.output.json);
        let claim = query.load()?;
        let identity = Identity::new(kind, self.seed, &claim, setting);
        let mut effort = Effort::within(limits.clone());
        effort.seed = self.seed;
        let trials = prepare(claim, effort)?;
        // A slow disk must not cost a night's campaign its last save and its summary.
        watchdog.dismiss();
        let plan = Plan {
            folder: self.output.out.clone(),
            campaign: identity,
            shard: self.shard,
            trials: self.trials,
            most_findings: self
                .findings
                .or(is_endless.then_some(DEFAULT_MOST_FINDINGS)),
            limits,
            progress: console::progress(),
        };
        self.output.report(&campaign::run(&trials, &plan)?)
    }
}

impl TermOptions {
    fn query(&self) -> Query {
        self.claim
            .apply_to(Query::from_files(&self.left, &self.right))
    }
}

impl GeneratedOptions {
    fn run<T: Trials>(
        &self,
        kind: &str,
        setting: u64,
        trials: fn(Programs) -> Result<T>,
    ) -> Result<Exit> {
        let query = Query::new("()", "()").both_ways().under(&self.handlers);
        let prepare = |claim, _| Programs::new(claim).and_then(trials);
        self.campaign.run(kind, &query, setting, prepare)
    }
}

impl OutputOptions {
    fn report(&self, ledger: &Ledger) -> Result<Exit> {
        console::print(&match self.json {
            true => to_json(ledger, &self.out).to_string(),
            false => to_text(ledger, &self.out, console::palette()),
        })?;
        if let Some(path) = &self.html {
            let page = Page::of_campaign(ledger, &campaign::replay(ledger, &self.out)?);
            write_file(path, &page.into_html(reproduction(None))?)?;
        }
        Ok(ledger.verdict().into())
    }
}
