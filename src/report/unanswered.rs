//! What a command prints when a limit comes before it has any result.

use ficus_machine::Limit;
use serde_json::json;

use super::json::SCHEMA;
use super::text::advice;

#[derive(Clone, Copy)]
pub(crate) enum Unanswered {
    Query,
    Check,
    Run,
    Suite,
    Campaign,
    Verification,
}

impl Unanswered {
    pub fn to_text(self, limit: Limit) -> String {
        let (reason, advice) = (self.reason(limit), advice(limit));
        match self {
            Unanswered::Query | Unanswered::Check | Unanswered::Verification => {
                format!("inconclusive: {reason}. {advice}")
            }
            Unanswered::Run => format!("incomplete: {reason}. {advice}"),
            Unanswered::Suite | Unanswered::Campaign => format!("inconclusive: {reason}"),
        }
    }

    pub fn to_json(self, limit: Limit) -> serde_json::Value {
        let (word, reason) = ("inconclusive", self.reason(limit));
        let mut object = match self {
            Unanswered::Query => {
                json!({ "verdict": word, "witness": null, "hazards": [], "reason": reason })
            }
            Unanswered::Check => json!({ "verdict": word, "limit": limit.to_string() }),
            Unanswered::Run => {
                json!({ "outcomes": [], "complete": false, "stuck": false, "states": 0 })
            }
            Unanswered::Verification => json!({ "valid": null, "reason": reason }),
            Unanswered::Suite => json!({ "status": word, "cases": [], "reason": reason }),
            Unanswered::Campaign => json!({ "status": word, "findings": [], "reason": reason }),
        };
        object["schema"] = json!(SCHEMA);
        object
    }

    fn reason(self, limit: Limit) -> String {
        match self {
            Unanswered::Campaign => format!("{limit} came before any trial"),
            _ => format!("{limit} came before any result"),
        }
    }
}
