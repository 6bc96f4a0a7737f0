//! Shows what checking a program found.

use ficus_machine::{Exploration, Limit};
use ficus_syntax::Sources;
use serde_json::{Value, json};

use super::json::{SCHEMA, explored};
use super::lanes::{draw, standstills};
use super::style::{Palette, layout, outcome_set};
use super::text::advice;
use super::timeline::Timeline;
use crate::query::Verdict;
use crate::wording::counted;

pub(crate) struct CheckReport {
    pub name: String,
    pub handlers: String,
    pub sources: Sources,
    /// The postcondition, as it was written.
    pub post: Option<String>,
    pub has_ghosts: bool,
    pub exploration: Exploration,
    pub conclusion: Conclusion,
    /// Whether a hang is a failure.
    pub strict: bool,
    pub hang: Hang,
    /// What the program's reader warned of.
    pub warnings: Vec<String>,
}

/// What the search for a hang found.
pub(crate) enum Hang {
    Impossible,
    Found(Timeline),
    Cut(Limit),
}

pub(crate) enum Conclusion {
    Holds,
    /// A run that fails, replayed under the handlers as written.
    Fails {
        kind: &'static str,
        message: String,
        timeline: Timeline,
    },
    /// This limit ended the search, or came before a run to this failure was found.
    Open(Limit, Option<String>),
}

impl CheckReport {
    pub fn verdict(&self) -> Verdict {
        match self.conclusion {
            Conclusion::Holds => Verdict::Proved,
            Conclusion::Fails { .. } => Verdict::Refuted,
            Conclusion::Open(..) => Verdict::Inconclusive,
        }
    }

    /// The run that fails, if one does.
    pub fn timeline(&self) -> Option<&Timeline> {
        match &self.conclusion {
            Conclusion::Fails { timeline, .. } => Some(timeline),
            Conclusion::Holds | Conclusion::Open(..) => None,
        }
    }

    /// The sentence and the run of a hang that is no failure.
    pub fn hang_warning(&self) -> Option<(String, &Timeline)> {
        let Hang::Found(timeline) = &self.hang else {
            return None;
        };
        let sentence = format!("{} can hang; with --strict, that is a failure", self.name);
        (self.verdict() != Verdict::Refuted).then_some((sentence, timeline))
    }

    /// What follows the verdict on the first line.
    pub fn headline(&self) -> String {
        let (name, handlers) = (&self.name, &self.handlers);
        match &self.conclusion {
            Conclusion::Holds => format!("no run of {name} under {handlers} fails"),
            Conclusion::Fails { message, .. } => format!("in {name} under {handlers}, {message}"),
            Conclusion::Open(..) => {
                format!("could not tell whether a run of {name} under {handlers} fails")
            }
        }
    }

    /// The paragraphs under the headline, but for the failing run.
    pub fn evidence(&self) -> Vec<String> {
        let states = counted(self.exploration.states, "state");
        let results = outcome_set(&self.exploration);
        match &self.conclusion {
            Conclusion::Holds => vec![
                format!("results {results}  complete, {states}"),
                self.promise(),
            ],
            Conclusion::Fails { .. } => Vec::new(),
            Conclusion::Open(limit, None) => vec![format!(
                "No failure was seen in {states}, but {limit} ended the search. {}",
                advice(*limit)
            )],
            Conclusion::Open(limit, Some(failure)) => vec![format!(
                "It seems that {failure}, but {limit} came before that run was replayed. {}",
                advice(*limit)
            )],
        }
    }

    fn promise(&self) -> String {
        let mut sentences = vec!["No run gets stuck.".to_owned()];
        if self.has_ghosts {
            sentences.push("Every invariant holds.".to_owned());
        }
        match &self.post {
            _ if self.exploration.outcomes.is_empty() => {
                sentences.push("No run returns, so there is no result to check.".to_owned());
            }
            Some(post) => sentences.push(format!("Every result satisfies {}", post.trim())),
            None => {}
        }
        let promise = sentences.join(" ");
        match self.hang {
            Hang::Impossible => format!("{promise}\nNo run hangs."),
            Hang::Found(_) => promise,
            Hang::Cut(limit) => format!(
                "{promise}\nNo hang was seen, but {limit} ended the search for one. --strict searches further."
            ),
        }
    }

    pub fn to_text(&self, palette: Palette) -> String {
        let verdict = palette.paint(self.verdict(), self.verdict());
        let mut evidence = self.evidence();
        evidence.extend(self.timeline().and_then(draw));
        evidence.extend(self.timeline().and_then(standstills));
        let mut sections = vec![layout(
            format!("{verdict}: {}", self.headline()),
            &evidence,
            &[],
        )];
        sections.extend(self.hang_warning().map(|(sentence, timeline)| {
            let run = Vec::from_iter(draw(timeline).into_iter().chain(standstills(timeline)));
            layout(format!("{}: {sentence}", palette.warning()), &run, &[])
        }));
        sections.join("\n\n")
    }

    pub fn to_json(&self) -> Value {
        let mut object = explored(&self.exploration);
        object["schema"] = json!(SCHEMA);
        object["verdict"] = json!(self.verdict().to_string());
        object["file"] = json!(self.name);
        object["handlers"] = json!(self.handlers);
        object["strict"] = json!(self.strict);
        (object["hazards"], object["hang_limit"]) = match &self.hang {
            Hang::Impossible => (json!([]), Value::Null),
            Hang::Found(timeline) => (
                json!([{ "kind": "hang", "timeline": timeline }]),
                Value::Null,
            ),
            Hang::Cut(limit) => (json!([]), json!(limit.to_string())),
        };
        (object["failure"], object["limit"]) = match &self.conclusion {
            Conclusion::Holds => (Value::Null, Value::Null),
            Conclusion::Open(limit, _) => (Value::Null, json!(limit.to_string())),
            Conclusion::Fails {
                kind,
                message,
                timeline,
            } => {
                let failure = json!({ "kind": kind, "message": message, "timeline": timeline });
                (failure, Value::Null)
            }
        };
        object
    }
}
