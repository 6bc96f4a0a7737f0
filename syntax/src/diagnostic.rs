//! Errors in a user's input, as plain data.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use derive_more::Display;
use derive_new::new;
use itertools::Itertools;

use crate::{Sources, Span};

/// What is wrong, where, and what to do about it. It prints as the message alone:
/// [`Diagnostic::render`] shows the place too.
#[derive(Clone, Debug, PartialEq, Eq, Display, new)]
#[display("{message}")]
pub struct Diagnostic {
    /// The cause, in one line.
    #[new(into)]
    pub message: String,
    /// The places concerned, the main one first, each with a remark that may be empty.
    #[new(default)]
    pub labels: Vec<(Span, String)>,
    /// How to mend it.
    #[new(default)]
    pub hint: Option<String>,
}

impl Span {
    /// An error at this place, which needs no remark.
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self, "")
    }
}

impl Diagnostic {
    /// Points at a place.
    pub fn at(mut self, span: Span, remark: impl Into<String>) -> Self {
        self.labels.push((span, remark.into()));
        self
    }

    /// Says how to mend it.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// The error with its source lines, as a terminal shows it. It ends with no line break.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let mut labels = self.labels.iter().collect::<Vec<_>>();
        labels.retain(|(span, _)| sources.snippet(*span).is_some());
        let mut group = Group::with_title(Level::ERROR.primary_title(&self.message));
        for file in labels.iter().map(|(span, _)| span.file).unique() {
            let mut snippet = Snippet::source(sources.text(file)).path(sources.name(file));
            for (index, (span, remark)) in labels.iter().enumerate() {
                if span.file == file {
                    let kind = if index == 0 {
                        AnnotationKind::Primary
                    } else {
                        AnnotationKind::Context
                    };
                    let remark = Some(remark.as_str()).filter(|remark| !remark.is_empty());
                    snippet = snippet.annotation(kind.span(span.range()).label(remark));
                }
            }
            group = group.element(snippet);
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.with_name("hint").message(hint));
        }
        let renderer = if color {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }
}

impl std::error::Error for Diagnostic {}
