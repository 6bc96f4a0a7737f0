//! Source files, and places in them.

use std::ops::Range;
use std::sync::Arc;

use derive_more::Display;

/// The files that have been read. Cloning is cheap, and a clone knows the same [`FileId`]s.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Arc<Vec<Arc<File>>>,
}

#[derive(Debug)]
struct File {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl Sources {
    /// Adds a file, under the name that messages will call it.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let (name, text) = (name.into(), text.into());
        let breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        let files = Arc::make_mut(&mut self.files);
        files.push(Arc::new(File {
            name,
            text,
            line_starts,
        }));
        FileId(files.len() as u32 - 1)
    }

    /// The first file of this name.
    pub fn find(&self, name: &str) -> Option<FileId> {
        let position = self.files.iter().position(|file| file.name == name)?;
        Some(FileId(position as u32))
    }

    /// The name of a file. Empty for generated code.
    pub fn name(&self, file: FileId) -> &str {
        self.file(file).map_or("", |file| &file.name)
    }

    /// The text of a file. Empty for generated code.
    pub fn text(&self, file: FileId) -> &str {
        self.file(file).map_or("", |file| &file.text)
    }

    /// Where a span starts, unless it is generated code.
    pub fn place(&self, span: Span) -> Option<Place<'_>> {
        let file = self.file(span.file)?;
        let offset = span.start as usize;
        let line = file.line_starts.partition_point(|&start| start <= offset);
        let before = file.text.get(file.line_starts[line - 1]..offset)?;
        Some(Place {
            file: &file.name,
            line,
            column: before.chars().count() + 1,
        })
    }

    /// The text of a span, unless it is generated code.
    pub fn snippet(&self, span: Span) -> Option<&str> {
        self.file(span.file)?.text.get(span.range())
    }

    fn file(&self, file: FileId) -> Option<&File> {
        self.files.get(file.0 as usize).map(Arc::as_ref)
    }
}

/// A position as editors give it. It prints as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[display("{file}:{line}:{column}")]
pub struct Place<'a> {
    /// The name of the file.
    pub file: &'a str,
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
}

/// Identifies a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file that holds the range.
    pub file: FileId,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

impl Span {
    /// The span of generated code, which stands in no file.
    pub const NONE: Span = Span {
        file: FileId(u32::MAX),
        start: 0,
        end: 0,
    };

    /// These bytes of a file.
    pub fn new(file: FileId, bytes: Range<usize>) -> Span {
        Span {
            file,
            start: bytes.start as u32,
            end: bytes.end as u32,
        }
    }

    /// The offsets of its bytes.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The least span that covers both, or this one if they lie in different files.
    pub fn to(self, other: Span) -> Span {
        if self.file != other.file {
            return self;
        }
        Span {
            file: self.file,
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}
