//! What a user asks, and how it becomes a [`Claim`].

mod lemma;
mod modules;

use std::path::PathBuf;

use ficus_generators::Direction;
use ficus_machine::Stack;
use ficus_readers::{Host, PairReader};
use ficus_syntax::{Expr, ExprKind, Name, Pattern, PatternKind, TypeExpr, TypeKind, build};

use super::ocaml::OcamlPaths;
use super::reader::Reader;
use super::rocq::{self, LoadPath};
use super::source::Input;
use crate::error::{Error, Locate, Result};
use crate::query::{Budget, Claim, Parameters, ParsedClaim, Report, Sides, Usage, decide};

/// The stack that terms run under when none is named: the paper's H_CONC.
pub(crate) const DEFAULT_STACK: &str = "conc";

/// The question whether a left term refines a right one.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) terms: Terms,
    pub(crate) ty: Option<Input>,
    pub(crate) both_ways: bool,
    /// Free variables, each as `name : type`.
    pub(crate) env: Vec<Input>,
    pub(crate) handlers: String,
    pub(crate) right_handlers: Option<String>,
    pub(crate) unchecked: bool,
    /// By default, only claims of linearizability and claims about OCaml are.
    pub(crate) strict: Option<bool>,
    requires_proof: bool,
    pub(crate) usage: Usage,
    /// The folder that stack files, and the imports of terms given as text, are relative to.
    pub(crate) base: PathBuf,
    pub(crate) load_path: LoadPath,
    pub(crate) ocaml: OcamlPaths,
}

/// Where the two terms come from.
#[derive(Clone, Debug)]
pub(crate) enum Terms {
    Apart(Sides<Input>),
    /// One file, in a language whose files hold a pair.
    Together(Input, PairReader),
    /// One term, which is compared with itself run one call at a time.
    Alone(Input),
    /// The claim of a lemma, by its Rocq file and its name.
    Lemma(PathBuf, String),
}

impl Terms {
    /// What reports call the two sides.
    fn names(&self) -> Sides<String> {
        let (left, right) = match self {
            Terms::Apart(inputs) => return inputs.map(Input::name),
            Terms::Alone(input) => (input.name(), format!("{} one call at a time", input.name())),
            Terms::Lemma(_, name) => (format!("{name}.left"), format!("{name}.right")),
            Terms::Together(..) => ("left".to_owned(), "right".to_owned()),
        };
        Sides { left, right }
    }
}

impl Query {
    /// Does the term `left` refine the term `right`? Both are source text.
    pub fn new(left: &str, right: &str) -> Query {
        Query::about(Terms::Apart(Sides {
            left: Input::text("left", left),
            right: Input::text("right", right),
        }))
    }

    /// The same question, of the terms in two files.
    pub fn from_files(left: impl Into<PathBuf>, right: impl Into<PathBuf>) -> Query {
        Query::about(Terms::Apart(Sides {
            left: Input::Path(left.into()),
            right: Input::Path(right.into()),
        }))
    }

    /// Is the term linearizable: does it refine itself, run one call at a time? It is source text.
    /// The query is strict, and its clients give only pure callbacks.
    pub fn linearizable(term: &str) -> Query {
        Query::about(Terms::Alone(Input::text("term", term)))
    }

    /// The same question, of the term in a file.
    pub fn linearizable_file(term: impl Into<PathBuf>) -> Query {
        Query::about(Terms::Alone(Input::Path(term.into())))
    }

    /// Assumes that no two calls of these operations overlap, even of the same one. An operation is
    /// given by its name in the term, or by its number from 1. Each call of this adds a group.
    pub fn exclusive(mut self, operations: &[&str]) -> Query {
        self.usage.exclusive.push(words(operations));
        self
    }

    /// Leaves all other operations out of the interface.
    pub fn only(mut self, operations: &[&str]) -> Query {
        self.usage.only.extend(words(operations));
        self
    }

    /// Leaves these operations out of the interface.
    pub fn except(mut self, operations: &[&str]) -> Query {
        self.usage.except.extend(words(operations));
        self
    }

    /// Compares the terms at this type. Otherwise it is inferred.
    pub fn at_type(mut self, ty: &str) -> Query {
        self.ty = Some(Input::text("type", ty));
        self
    }

    /// Asks for equivalence: each term must refine the other.
    pub fn both_ways(mut self) -> Query {
        self.both_ways = true;
        self
    }

    /// Runs the terms under a bundled stack or a stack file. The default is `conc`.
    pub fn under(mut self, handlers: &str) -> Query {
        handlers.clone_into(&mut self.handlers);
        self
    }

    /// Declares a free variable of the terms, as in `"x : ref int"`.
    pub fn with_variable(mut self, declaration: &str) -> Query {
        self.env.push(Input::text("env", declaration));
        self
    }

    /// Lets the terms use forms that have no type. Contexts are still typed.
    pub fn unchecked(mut self) -> Query {
        self.unchecked = true;
        self
    }

    /// Lets a hazard refute the claim: a context in which the left term can hang or get stuck, and
    /// the right cannot. Otherwise hazards are only listed, in [`Report::hazards`].
    pub fn strict(mut self) -> Query {
        self.strict = Some(true);
        self
    }

    /// Lets only a proof do: what would be [`passed`](crate::Verdict::Passed) is inconclusive.
    pub fn require_proof(mut self) -> Query {
        self.requires_proof = true;
        self
    }

    /// Answers the query, on the current rayon pool.
    ///
    /// # Errors
    ///
    /// When a term, a type or a stack cannot be read, or a term does not typecheck.
    pub fn check(&self, budget: &Budget) -> Result<Report, Error> {
        let mut effort = budget.effort();
        effort.requires_proof = self.requires_proof;
        decide(&self.load()?, &effort)
    }

    /// Answers the query within the default budget.
    ///
    /// # Panics
    ///
    /// With the report or the diagnostic, unless the verdict is `proved` or `passed`.
    #[track_caller]
    pub fn assert_holds(&self) {
        match self.check(&Budget::default()) {
            Ok(report) => assert!(report.verdict().holds(), "{report}"),
            Err(error) => panic!("{error}"),
        }
    }

    /// A query with the command line's defaults.
    pub(crate) fn about(terms: Terms) -> Query {
        let (both_ways, handlers) = match &terms {
            Terms::Apart(_) | Terms::Alone(_) | Terms::Lemma(..) => (false, DEFAULT_STACK),
            Terms::Together(_, reader) => (true, reader.stack),
        };
        let linearizable = matches!(terms, Terms::Alone(_));
        Query {
            terms,
            ty: None,
            both_ways,
            env: Vec::new(),
            handlers: handlers.to_owned(),
            right_handlers: None,
            unchecked: false,
            strict: None,
            requires_proof: false,
            usage: Usage {
                linearizable,
                ..Usage::default()
            },
            base: PathBuf::new(),
            load_path: LoadPath::default(),
            ocaml: OcamlPaths::default(),
        }
    }

    /// Reads, typechecks and compiles both terms.
    pub(crate) fn load(&self) -> Result<Claim> {
        let mut reader = Reader::relative_to(&self.base);
        let stacks = self.stacks(&mut reader)?;
        if let Some(modules) = self.ocaml_modules()? {
            return self.load_ocaml(&modules, stacks, self.directions(false), reader.sources);
        }
        reader.follow(&self.load_path)?;
        reader.rocq_files = self.terms.rocq_files();
        let given = self
            .ty
            .as_ref()
            .map(|input| reader.type_expr(input))
            .transpose()?;
        let declared = self.env.iter().map(|it| free_variable(&mut reader, it));
        let declared = declared.collect::<Result<Vec<_>>>()?;
        // A lemma's reader knows its type.
        let is_private = match &given {
            Some(ty) => rocq::keeps_cells_private(ty),
            None => matches!(self.terms, Terms::Lemma(..)),
        };
        reader.disk.host = host(&stacks, !(declared.is_empty() && is_private));
        reader.variables = Vec::from_iter(declared.iter().map(|(name, _)| name.clone()));
        let mut read = self.read_terms(&mut reader, given.as_ref())?;
        reader.check_values_used()?;
        read.variables.extend(declared);
        read.stated = given.or(read.stated);
        self.claim(read, stacks, &mut reader)
    }

    fn stacks(&self, reader: &mut Reader) -> Result<Sides<Stack>> {
        let left = reader.stack(&self.handlers)?;
        let right = match &self.right_handlers {
            Some(handlers) if *handlers != self.handlers => reader.stack(handlers)?,
            _ => left.clone(),
        };
        Ok(Sides { left, right })
    }

    fn directions(&self, both_ways: bool) -> Vec<Direction> {
        let backward = (both_ways || self.both_ways).then_some(Direction::Backward);
        Vec::from_iter([Direction::Forward].into_iter().chain(backward))
    }

    /// Typechecks and compiles what the reader has just read.
    fn claim(&self, read: Read, stacks: Sides<Stack>, reader: &mut Reader) -> Result<Claim> {
        let (mut terms, mut ty) = (read.terms, read.stated);
        for (name, domain) in read.variables.iter().rev().cloned() {
            let variable = Pattern::from(PatternKind::Annotated(build::bind(name), domain.clone()));
            terms = terms.map(|term| {
                let function = ExprKind::Fun(None, variable.clone(), term.clone());
                Expr::new(function, term.span())
            });
            ty = ty.map(|range| TypeKind::Arrow(domain, range).into());
        }
        let parsed = ParsedClaim {
            names: self.terms.names(),
            terms,
            stacks,
            ty,
            directions: self.directions(read.both_ways),
            unchecked: self.unchecked || matches!(self.terms, Terms::Lemma(..)),
            strict: self.strict.unwrap_or(self.usage.linearizable),
        };
        let claim = Claim {
            remarks: read.remarks,
            warnings: reader.take_warnings(),
            law: read.metavariables.map(|metavariables| Parameters {
                metavariables,
                variables: read.variables.len() - metavariables,
            }),
            ..parsed.check(&reader.sources)?
        };
        claim.restricted(&self.usage).within(&reader.sources)
    }

    fn read_terms(&self, reader: &mut Reader, ty: Option<&TypeExpr>) -> Result<Read> {
        match &self.terms {
            Terms::Lemma(file, name) => {
                let lemmas = reader.lemmas(file)?;
                let heading = lemmas.named(name.trim()).within(&reader.sources)?;
                Ok(reader.lemma(&lemmas, &heading, ty)?.into())
            }
            Terms::Apart(inputs) => {
                let terms = inputs.try_map(|input| reader.term(input))?;
                Ok(Read::plain(terms))
            }
            Terms::Alone(input) => {
                let term = reader.term(input)?;
                let terms = Sides {
                    left: term.clone(),
                    right: term,
                };
                Ok(Read::plain(terms))
            }
            Terms::Together(input, language) => {
                let file = reader.add(input)?;
                let pair = (language.read)(&reader.sources, file);
                let pair = pair.within(&reader.sources)?;
                let terms = Sides {
                    left: pair.left,
                    right: pair.right,
                };
                let remark = |(span, text)| match reader.sources.place(span) {
                    Some(place) => format!("{}:{} {text}", place.file, place.line),
                    None => format!("{} {text}", input.name()),
                };
                Ok(Read {
                    stated: pair.ty,
                    remarks: pair.remarks.into_iter().map(remark).collect(),
                    ..Read::plain(terms)
                })
            }
        }
    }
}

/// Two terms, and what their file says of them.
struct Read {
    terms: Sides<Expr>,
    stated: Option<TypeExpr>,
    remarks: Vec<String>,
    both_ways: bool,
    /// Their free variables.
    variables: Vec<(Name, TypeExpr)>,
    /// If the claim is a law, how many of those come first and stand for expressions.
    metavariables: Option<usize>,
}

impl Read {
    fn plain(terms: Sides<Expr>) -> Read {
        Read {
            terms,
            stated: None,
            remarks: Vec::new(),
            both_ways: false,
            variables: Vec::new(),
            metavariables: None,
        }
    }
}

fn host(stacks: &Sides<Stack>, shares_cells: bool) -> Host {
    Host {
        prophecies: stacks.both().into_iter().all(rocq::has_prophecies),
        shares_cells,
    }
}

fn words(operations: &[&str]) -> Vec<String> {
    operations.iter().map(|&word| word.to_owned()).collect()
}

/// Reads `name : type`.
fn free_variable(reader: &mut Reader, input: &Input) -> Result<(Name, TypeExpr)> {
    let text = input.read()?;
    let malformed = || {
        Error::new(format!("`{text}` does not declare a free variable"))
            .hint("write a name, a colon and a type, as in 'x : ref int'")
    };
    let (name, ty) = text.split_once(':').ok_or_else(malformed)?;
    let plain = name.trim().replace(ficus_syntax::PRIMES, "'");
    if !ficus_syntax::is_name(&plain) {
        return Err(malformed());
    }
    // Blanks in place of the name keep the type where it was, for diagnostics.
    let padded = " ".repeat(name.len() + 1) + ty;
    let ty = reader.type_expr(&Input::text(&input.name(), padded))?;
    Ok((plain.into(), ty))
}
