//! Draws a timeline as text, with a column for each thread.

use std::collections::BTreeSet;

use crate::report::timeline::{Line, Timeline};
use crate::wording::{columns, counted};

/// A longer run shows this many lines from its start and as many from its end.
const LINES_AT_EACH_END: usize = 30;
/// Calls nested deeper are not indented further.
const DEEPEST_INDENT: usize = 8;
/// With more threads than this, columns would not fit a screen, so each line names its thread.
const MOST_COLUMNS: usize = 5;

/// The lines that matter, or nothing if there are none.
pub(super) fn draw(timeline: &Timeline) -> Option<String> {
    let mut lines: Vec<&Line> = timeline.lines.iter().filter(|line| !line.minor).collect();
    let hidden = lines.len().saturating_sub(2 * LINES_AT_EACH_END + 1);
    if hidden > 0 {
        lines.drain(LINES_AT_EACH_END..=LINES_AT_EACH_END + hidden);
    }
    let lanes: BTreeSet<usize> = lines.iter().map(|line| line.lane).collect();
    let row = |cell: &dyn Fn(usize) -> [String; 2]| -> Vec<String> {
        let cells = lanes.iter().flat_map(|&lane| {
            let [text, place] = cell(lane);
            ["│".to_owned(), text, place]
        });
        cells.skip(1).collect()
    };

    let mut rows = Vec::new();
    let side_by_side = lanes.len() <= MOST_COLUMNS;
    if side_by_side {
        rows.push(row(&|lane| [timeline.lanes[lane].clone(), String::new()]));
    }
    for (index, line) in lines.iter().enumerate() {
        if hidden > 0 && index == LINES_AT_EACH_END {
            rows.push(vec![format!(
                "… {}",
                counted(hidden as u64 + 1, "more step")
            )]);
        }
        rows.push(if side_by_side {
            let shows = |lane| lane == line.lane || line.cuts_across();
            row(&|lane| {
                if shows(lane) {
                    cell(line)
                } else {
                    Default::default()
                }
            })
        } else {
            let [text, place] = cell(line);
            vec![
                timeline.lanes[line.lane].clone(),
                "│".to_owned(),
                text,
                place,
            ]
        });
    }
    (!lines.is_empty()).then(|| columns(rows, 1))
}

/// Where each thread stays, or nothing if the run neither hangs nor gets stuck.
pub(super) fn standstills(timeline: &Timeline) -> Option<String> {
    let threads = timeline.standstills.iter();
    let lines = threads.map(|thread| format!("{} {}", timeline.lanes[thread.lane], thread.text));
    lines.reduce(|above, line| format!("{above}\n{line}"))
}

/// A line's text and its place.
fn cell(line: &Line) -> [String; 2] {
    if line.cuts_across() {
        return [format!("── {} ──", line.text), String::new()];
    }
    let place = line.citation().map(|place| format!("  {place} "));
    let indent = "  ".repeat(line.depth.min(DEEPEST_INDENT));
    [indent + &line.text, place.unwrap_or_default()]
}
