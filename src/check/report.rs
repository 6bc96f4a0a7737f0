//! Shows what checking found, to a person or to a script.

use serde_json::{Value, json};

use super::{Checked, Conclusion};
use crate::report::html::Account;
use crate::report::{Palette, SCHEMA, advice, draw, explored, outcome_set};
use crate::wording::{counted, indented};

impl Checked {
    /// What follows the verdict on the first line.
    pub fn headline(&self) -> String {
        let (name, handlers) = (&self.check.name, &self.check.handlers);
        match &self.conclusion {
            Conclusion::Holds => format!("no run of {name} under {handlers} fails"),
            Conclusion::Fails(failure, _) => format!("in {name} under {handlers}, {failure}"),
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
            Conclusion::Fails(..) => Vec::new(),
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
        if self.check.has_ghosts {
            sentences.push("Every invariant holds.".to_owned());
        }
        match &self.check.post {
            _ if self.exploration.outcomes.is_empty() => {
                sentences.push("No run returns, so there is no result to check.".to_owned());
            }
            Some(post) => sentences.push(format!("Every result satisfies {}", post.text.trim())),
            None => {}
        }
        sentences.join(" ")
    }

    pub fn to_text(&self, palette: Palette) -> String {
        let verdict = palette.verdict(self.verdict());
        let mut paragraphs = vec![format!("{verdict}: {}", self.headline())];
        let body = self
            .evidence()
            .into_iter()
            .chain(self.timeline().and_then(draw));
        paragraphs.extend(body.map(|text| indented(&text)));
        paragraphs.join("\n\n")
    }

    pub fn to_json(&self) -> Value {
        let mut object = explored(&self.exploration);
        object["schema"] = json!(SCHEMA);
        object["verdict"] = json!(self.verdict().to_string());
        object["file"] = json!(self.check.name);
        object["handlers"] = json!(self.check.handlers);
        (object["failure"], object["limit"]) = match &self.conclusion {
            Conclusion::Holds => (Value::Null, Value::Null),
            Conclusion::Open(limit, _) => (Value::Null, json!(limit.to_string())),
            Conclusion::Fails(failure, timeline) => {
                let (kind, message) = (failure.kind(), failure.to_string());
                let failure = json!({ "kind": kind, "message": message, "timeline": timeline });
                (failure, Value::Null)
            }
        };
        object
    }
}

impl Account {
    pub fn of_check(checked: &Checked) -> Account {
        let verdict = checked.verdict();
        let account = Account::new(
            verdict,
            verdict.into(),
            checked.headline(),
            checked.evidence(),
        );
        match checked.timeline() {
            Some(timeline) => account.showing(timeline, &checked.check.sources, None),
            None => account,
        }
    }
}
