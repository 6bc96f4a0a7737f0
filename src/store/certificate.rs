//! A proof as a file that stands alone: `--certificate` writes it, and `verify` reads it.

use std::path::Path;

use ficus_generators::Direction;
use ficus_kernel::Certificate;
use ficus_syntax::limits::MAX_FILE_BYTES;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::atomic::check_writable;
use super::version::check_version;
use crate::error::{Error, Locate, Result};
use crate::input::{Input, Reader};
use crate::query::{
    Certified, Claim, Grounds, ParsedClaim, Proof, Rejection, Sides, direction_name,
};

const FORMAT: &str = "ficus-refine certificate";
const VERSION: u64 = 1;

/// The kernel's values nest 500 deep, and each level takes three of JSON.
const DEEPEST_JSON: u64 = 2_000;
/// A quotient within a quotient is copied once for each level above it, so the depths of all the
/// values of a file are bounded in sum as well.
const MOST_NESTING: u64 = 100_000_000;
/// Enough to read, check and drop values of that depth.
const STACK_BYTES: usize = 64 << 20;

/// What every version starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct Statement {
    format: String,
    version: u64,
    /// `heap` or `conc`.
    handlers: String,
    #[serde(rename = "type")]
    ty: String,
    left: String,
    right: String,
    directions: Vec<String>,
}

#[derive(Deserialize)]
struct Body {
    /// One for each direction.
    proofs: Vec<Certificate>,
}

/// What a file claims, and what the kernel makes of it.
pub(crate) struct Verified {
    pub claim: Claim,
    pub proof: Result<Proof, Rejection>,
}

/// Fails if writing a certificate there would replace a file that holds anything else.
pub(crate) fn check_destination(path: &Path) -> Result<()> {
    check_writable(path)?;
    if !path
        .metadata()
        .is_ok_and(|file| file.is_file() && file.len() > 0)
    {
        return Ok(());
    }
    let text = Input::Path(Path::new(".").join(path)).read();
    if text.is_ok_and(|text| text.contains(FORMAT)) {
        return Ok(());
    }
    let message = format!(
        "a certificate would replace {}, which is not one",
        path.display()
    );
    Err(Error::new(message).hint("give --certificate a new file"))
}

/// The text of the file, once that very text has been verified.
pub(crate) fn to_text(claim: &Claim, parts: &[Certified]) -> Result<String> {
    let (problem, subjects) = (&claim.problem, claim.proved_subjects());
    let directions = parts.iter().map(|part| direction_name(part.direction()));
    let statement = Statement {
        format: FORMAT.to_owned(),
        version: VERSION,
        // A copy of a native stack goes by the name of its original.
        handlers: match problem.left.stack().has_threads() {
            true => "conc".to_owned(),
            false => "heap".to_owned(),
        },
        ty: problem.ty.to_string(),
        left: subjects.left.term().to_string(),
        right: subjects.right.term().to_string(),
        directions: directions.map(str::to_owned).collect(),
    };
    // The statement is laid out for people. The proofs would be many times as large in that way.
    let plain = "what is stored is plain data";
    let statement = serde_json::to_string_pretty(&statement).expect(plain);
    let proofs = Vec::from_iter(parts.iter().map(Certified::certificate));
    let proofs = stacker::grow(STACK_BYTES, || serde_json::to_string(&proofs)).expect(plain);
    let fields = statement.trim_end_matches(['\n', '}']);
    let text = format!("{fields},\n  \"proofs\": {proofs}\n}}\n");
    if text.len() > MAX_FILE_BYTES {
        return Err(Error::new(
            "the certificate is larger than any file that `verify` reads",
        ));
    }
    match verify(&Input::text("the certificate", &text))?.proof {
        Ok(_) => Ok(text),
        Err(why) => Err(Error::internal(format!(
            "the certificate does not stand as it would be stored: {why}"
        ))),
    }
}

/// Reads a file, and has the kernel check it. No other file is read.
pub(crate) fn verify(input: &Input) -> Result<Verified> {
    let (name, text) = (input.name(), input.read()?);
    if !is_shallow(&text) {
        return Err(not_a_certificate(&name, "it is nested too deeply"));
    }
    stacker::grow(STACK_BYTES, || {
        let header: Header = parse(&name, &text)?;
        if header.format != FORMAT || header.version == 0 {
            return Err(not_a_certificate(
                &name,
                "its `format` or `version` is not ours",
            ));
        }
        check_version("certificate", name.as_ref(), header.version, VERSION)?;
        let claim = read_claim(&name, parse(&name, &text)?)?;
        let Body { proofs } = parse(&name, &text)?;
        let proof = Proof::check(&claim, Grounds::Certificates(proofs));
        Ok(Verified { claim, proof })
    })
}

fn read_claim(name: &str, statement: Statement) -> Result<Claim> {
    let directions = match Vec::from_iter(statement.directions.iter().map(String::as_str))[..] {
        ["forward"] => vec![Direction::Forward],
        ["backward"] => vec![Direction::Backward],
        ["forward", "backward"] => vec![Direction::Forward, Direction::Backward],
        _ => {
            let reason = "its `directions` are not forward, backward, or both in that order";
            return Err(not_a_certificate(name, reason));
        }
    };
    if !["heap", "conc"].contains(&&*statement.handlers) {
        return Err(not_a_certificate(
            name,
            "its `handlers` are neither heap nor conc",
        ));
    }
    let mut reader = Reader::default();
    let stack = reader.stack(&statement.handlers)?;
    let inputs = Sides {
        left: Input::text("left", statement.left),
        right: Input::text("right", statement.right),
    };
    let terms = inputs.try_map(|input| {
        let file = reader.add(input)?;
        ficus_syntax::parse_expr(&reader.sources, file).within(&reader.sources)
    });
    let claim = terms.and_then(|terms| {
        let parsed = ParsedClaim {
            names: inputs.map(Input::name),
            terms,
            stacks: inputs.map(|_| stack.clone()),
            ty: Some(reader.type_expr(&Input::text("type", statement.ty))?),
            directions,
            // The kernel checks each move against the type, and needs no typing of the terms.
            unchecked: true,
            strict: false,
        };
        parsed.check(&reader.sources)
    });
    claim.map_err(|error| error.hint(format!("this is the claim that {name} states")))
}

fn parse<T: DeserializeOwned>(name: &str, text: &str) -> Result<T> {
    let mut reader = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
    reader.disable_recursion_limit();
    let value = T::deserialize(&mut reader).and_then(|value| reader.end().map(|()| value));
    value.map_err(|error| not_a_certificate(name, &error.to_string()))
}

/// Whether the brackets outside strings keep to [`DEEPEST_JSON`] and [`MOST_NESTING`].
fn is_shallow(text: &str) -> bool {
    let (mut depth, mut sum, mut is_in_string) = (0_u64, 0, false);
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if is_in_string => drop(bytes.next()),
            b'"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            b'[' | b'{' => (depth, sum) = (depth + 1, sum + depth),
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' => sum += depth,
            _ => {}
        }
        if depth > DEEPEST_JSON || sum > MOST_NESTING {
            return false;
        }
    }
    true
}

fn not_a_certificate(name: &str, reason: &str) -> Error {
    Error::new(format!("{name} is no certificate: {reason}"))
        .hint("give the file that --certificate wrote")
}
