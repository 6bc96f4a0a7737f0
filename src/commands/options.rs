//! The flags that several commands share.

use std::path::PathBuf;

use ficus_generators::Bounds;
use ficus_machine::{Limits, Stack};

use super::resources::Resources;
use crate::error::Result;
use crate::input::ocaml::OcamlPaths;
use crate::input::rocq::{self, LoadPath};
use crate::input::{DEFAULT_STACK, Input, Query, Reader};
use crate::query::{Effort, Strategy};

/// The flags that say what is claimed of two terms.
#[derive(clap::Args)]
pub(super) struct ClaimOptions {
    /// The type to compare them at [default: inferred]
    #[arg(long = "type", short, value_name = "T")]
    ty: Option<String>,
    /// Test both directions
    #[arg(long)]
    equiv: bool,
    /// Declare a free variable of both terms; may be repeated
    #[arg(long, value_name = "'x : T'")]
    env: Vec<String>,
    /// The stack of handlers: a bundled one such as heap, or a .fl file [default: conc]
    #[arg(long, value_name = "STACK")]
    handlers: Option<String>,
    /// Run RIGHT under another stack
    #[arg(long, value_name = "STACK")]
    right_handlers: Option<String>,
    /// Let the terms be untyped; contexts are still typed
    #[arg(long)]
    unchecked: bool,
    #[command(flatten)]
    strictness: Strictness,
    #[command(flatten)]
    load_path: LoadPath,
    #[command(flatten)]
    ocaml: OcamlPaths,
}

impl ClaimOptions {
    pub fn apply_to(&self, mut query: Query) -> Query {
        query.ty = self.ty.as_ref().map(|ty| Input::text("--type", ty));
        query.both_ways |= self.equiv;
        query.env = self
            .env
            .iter()
            .map(|text| Input::text("--env", text))
            .collect();
        query.handlers = self.handlers.clone().unwrap_or(query.handlers);
        query.right_handlers.clone_from(&self.right_handlers);
        query.unchecked = self.unchecked;
        query.strict = self.strictness.chosen().or(query.strict);
        query.ocaml = self.ocaml.clone();
        query.load_path = self.load_path.clone();
        query
    }
}

/// The flags that say how clients use the operations.
#[derive(clap::Args)]
pub(super) struct UsageOptions {
    /// Assume that no two calls of these operations overlap; may be repeated. Give each by its name
    /// or by its number from 1
    #[arg(long, value_name = "OP,…")]
    exclusive: Vec<String>,
    /// Leave all other operations out of the interface
    #[arg(long, value_name = "OP,…", value_delimiter = ',')]
    only: Vec<String>,
    /// Leave these operations out of the interface
    #[arg(long, value_name = "OP,…", value_delimiter = ',')]
    except: Vec<String>,
}

impl UsageOptions {
    pub fn apply_to(&self, mut query: Query) -> Query {
        for group in &self.exclusive {
            query = query.exclusive(&Vec::from_iter(group.split(',')));
        }
        query.usage.only.clone_from(&self.only);
        query.usage.except.clone_from(&self.except);
        query
    }
}

/// Whether hazards decide the verdict. The later flag wins.
#[derive(clap::Args)]
pub(super) struct Strictness {
    /// Fail on a hazard: a hang or a stuck run
    #[arg(long, overrides_with = "no_strict")]
    strict: bool,
    /// Only warn of hazards
    #[arg(long, overrides_with = "strict")]
    no_strict: bool,
}

impl Strictness {
    /// None if neither flag was given.
    pub fn chosen(&self) -> Option<bool> {
        (self.strict || self.no_strict).then_some(self.strict)
    }
}

/// The flags that shape a search for contexts.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub(super) struct SearchOptions {
    /// How to decide the claim
    #[arg(long, value_enum, default_value_t)]
    strategy: Strategy,
    /// Answer inconclusive where the answer would be passed
    #[arg(long)]
    require_proof: bool,
    /// Chooses the contexts that are sampled
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A budget in work: with it, one seed gives one result on any machine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub contexts: Option<u64>,
    /// The most threads of a client [default: 3 if it is covered exhaustively, and otherwise 7]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=16))]
    threads: Option<u16>,
    /// The most calls, accesses and callback returns of a client that is covered exhaustively
    #[arg(long, value_name = "N", default_value_t = Bounds::default().moves)]
    calls: usize,
    /// The integers that such a client gives
    #[arg(long, value_name = "N,…", default_values_t = Bounds::default().integers,
          value_delimiter = ',', allow_hyphen_values = true)]
    integers: Vec<i64>,
    /// The most values of each abstract type that such a client makes from none [default: any; in OCaml 1, or 2 if
    /// one call takes two]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    objects: Option<u16>,
}

impl SearchOptions {
    pub fn effort(&self, limits: Limits) -> Effort {
        let usual = Bounds::default();
        Effort {
            interim: Default::default(),
            strategy: self.strategy,
            seed: self.seed,
            contexts: self.contexts,
            bounds: Bounds {
                threads: self.threads.map_or(usual.threads, usize::from),
                crowd: self.threads.map_or(usual.crowd, usize::from),
                moves: self.calls,
                integers: self.integers.clone(),
                objects: self.objects.map(usize::from),
                ..usual
            },
            limits,
            progress: None,
            requires_proof: self.require_proof,
            wants_certificate: false,
        }
    }
}

#[derive(clap::Args)]
pub(super) struct OneProgram {
    /// The program: a .fl file, FILE.v:NAME, or - for standard input. It is not typechecked
    pub file: PathBuf,
    /// The stack of handlers: a bundled one such as heap, crash or distr, or a .fl file
    #[arg(long, value_name = "STACK", default_value = DEFAULT_STACK)]
    handlers: String,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub resources: Resources,
    #[command(flatten)]
    load_path: LoadPath,
}

impl OneProgram {
    /// The stack, the program's file, and a reader that is set up to read it under that stack.
    pub fn open(&self) -> Result<(Stack, Input, Reader)> {
        let mut reader = Reader::default();
        let stack = reader.stack(&self.handlers)?;
        reader.follow(&self.load_path)?;
        reader.disk.host.prophecies = rocq::has_prophecies(&stack);
        Ok((stack, Input::Path(self.file.clone()), reader))
    }
}
