//! Where each operation takes effect: the left's step in a turn in which the right touches shared state.

use std::collections::BTreeMap;

use ficus_kernel::{Access, Head, LEFT, Tree};
use ficus_syntax::Span;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Effect;
use super::replay::{Answer, Step, Trace, Turn};
use super::source::Source;

/// In the order of the source.
pub fn locate(source: &Source, trace: &Trace) -> Vec<Effect> {
    let mut points: BTreeMap<_, Vec<&Turn>> = BTreeMap::new();
    for turn in &trace.turns {
        for (codes, place) in trace.visits(turn.mark) {
            let (stage, place) = match turn.step {
                Step::Call => (0, Span::NONE),
                Step::Access(..) | Step::Callback => (1, place),
                Step::Return => (2, Span::NONE),
            };
            let start = codes[LEFT].map(|code| source.program.functions[code as usize].span);
            let point = (start, source.operation(codes), stage, place);
            points.entry(point).or_default().push(turn);
        }
    }
    let mut accesses: FxHashMap<String, Vec<bool>> = FxHashMap::default();
    for (point, turns) in &points {
        if matches!(turns[0].step, Step::Access(..)) {
            let is_matched = turns.iter().all(|turn| turn.answer.is_for_itself);
            accesses
                .entry(point.1.clone())
                .or_default()
                .push(is_matched);
        }
    }
    let effect = |((_, operation, _, place), turns): ((_, _, _, Span), Vec<&Turn>)| {
        // Against a specification that is as fine-grained, no one step is the effect.
        if (accesses.get(&operation)).is_some_and(|all| all.len() > 2 && !all.contains(&false)) {
            return Some(Effect {
                operation,
                step: None,
                conditions: vec!["at each of its steps".to_owned()],
            });
        }
        let (active, idle): (Vec<&Turn>, Vec<_>) =
            (turns.iter()).partition(|turn| turn.answer != Answer::default());
        let moment = match active.first()?.step {
            Step::Call => Some("as it is called".to_owned()),
            Step::Return => Some("as it returns".to_owned()),
            Step::Access(..) | Step::Callback => None,
        };
        let condition = (!idle.is_empty()).then(|| condition(source, &active, &idle));
        let text = source.text(place).map(str::to_owned);
        Some(Effect {
            operation,
            step: source.line(place).zip(text),
            conditions: (moment.into_iter().chain(condition).chain(manner(&active))).collect(),
        })
    };
    points.into_iter().filter_map(effect).unique().collect()
}

/// The first observation that is true of all the turns with an effect, and of no other.
fn condition(source: &Source, active: &[&Turn], idle: &[&Turn]) -> String {
    let all = |turn: &&Turn| observations(source, turn);
    let separates = |seen: &String| {
        active.iter().all(|turn| all(turn).contains(seen))
            && !idle.iter().any(|turn| all(turn).contains(seen))
    };
    let found = all(&active[0]).into_iter().find(separates);
    found.unwrap_or_else(|| "in some cases".to_owned())
}

fn observations(source: &Source, turn: &Turn) -> Vec<String> {
    let spell = |value: &Tree| match value {
        Tree::Int(poly) => poly.as_constant().map(|number| number.to_string()),
        _ => source.sums[LEFT].form(value).filter(|form| form != "()"),
    };
    let read = match &turn.step {
        Step::Access(Access::Cas, result) => match result.open() {
            Some((_, [_, has_swapped])) if has_swapped.head() == Some(Head::Bool(true)) => {
                Some("when the cas succeeds".to_owned())
            }
            _ => Some("when the cas fails".to_owned()),
        },
        Step::Access(_, value) => spell(value).map(|value| format!("when it reads {value}")),
        _ => None,
    };
    let result = turn.result.as_ref();
    let returned = result.and_then(spell);
    let returned = returned.map(|value| format!("when the call then returns {value}"));
    let is_last = result.map(|_| "when the call then returns".to_owned());
    let next = turn.next.filter(|_| result.is_none());
    let next = next.and_then(|place| source.line_number(place));
    let next = next.map(|line| format!("when the call goes on to line {line}"));
    [read, returned, is_last, next]
        .into_iter()
        .flatten()
        .collect()
}

fn manner(active: &[&Turn]) -> Vec<String> {
    let has = |test: fn(Answer) -> bool| active.iter().any(|turn| test(turn.answer));
    let (is_direct, is_late) = (has(|it| it.is_for_itself), has(|it| it.is_in_hindsight));
    let hindsight = is_late.then_some(match is_direct {
        true => "sometimes in hindsight",
        false => "in hindsight",
    });
    let help = has(|it| it.is_for_another).then_some(match is_direct || is_late {
        true => "also for another call",
        false => "for another call",
    });
    hindsight.into_iter().chain(help).map_into().collect()
}
