//! Reads off the end of a hanging run where each thread stays, and drops the turns of their loops.

use std::collections::BTreeMap;

use ficus_syntax::Span;

use crate::{Awaited, Cause, Datum, Event, EventKind, Run, Standstill};

/// The most events that are shown of one turn of a loop.
const SHOWN_EVENTS: usize = 8;

/// `watched` has the places of the run's last effects, those since its threads settled. `stopped` has
/// the threads that were seen to be stuck or to loop.
pub fn explain(run: &mut Run, watched: Vec<Vec<Span>>, stopped: Vec<Standstill>) {
    let events = &run.events;
    let is_effect = |&index: &usize| matches!(events[index].kind, EventKind::Effect { .. });
    let effects = (0..events.len()).rev().filter(is_effect);
    let mut effects: Vec<_> = effects.zip(watched.into_iter().rev()).collect();
    effects.reverse();
    let first_watched = effects.first().map_or(events.len(), |(index, _)| *index);

    let mut standstills: BTreeMap<usize, Standstill> = BTreeMap::new();
    let is_written = |cell: &Datum| last_writer(&events[first_watched..], cell).is_some();
    // A thread that polls under a lock waits for the cells that stay as they are, not for the lock.
    for needs_still in [true, false] {
        let mut found: BTreeMap<usize, (&[Span], Vec<Awaited>)> = BTreeMap::new();
        for (index, places) in &effects {
            let event = &events[*index];
            if let Some((cell, true, _)) = access(event)
                && !(needs_still && is_written(cell))
                && let (_, cells) = found.entry(event.thread).or_insert((places, Vec::new()))
                && cells.len() < SHOWN_EVENTS
                && cells.iter().all(|known| known.cell != *cell)
            {
                let (cell, writer) = (cell.clone(), last_writer(events, cell));
                cells.push(Awaited { cell, writer });
            }
        }
        for (thread, (places, cells)) in found {
            add(&mut standstills, thread, places, Cause::Waits(cells));
        }
    }
    for (index, places) in &effects {
        if let EventKind::Effect { tag, .. } = &events[*index].kind {
            let thread = events[*index].thread;
            add(
                &mut standstills,
                thread,
                places,
                Cause::Repeats(tag.clone()),
            );
        }
    }
    for event in &events[first_watched..] {
        if let EventKind::Finish(_) = event.kind {
            standstills.remove(&event.thread);
        }
    }
    standstills.extend(stopped.into_iter().map(|each| (each.thread, each)));

    let mut is_dropped = vec![false; events.len()];
    for (&thread, standstill) in &standstills {
        if !matches!(standstill.cause, Cause::Stuck(_)) {
            let repeats = later_turns(events, thread, first_watched);
            repeats
                .into_iter()
                .for_each(|index| is_dropped[index] = true);
        }
    }
    let mut is_dropped = is_dropped.into_iter();
    run.events.retain(|_| is_dropped.next() == Some(false));
    run.standstills = standstills.into_values().collect();
}

fn add(known: &mut BTreeMap<usize, Standstill>, thread: usize, places: &[Span], cause: Cause) {
    known.entry(thread).or_insert_with(|| Standstill {
        thread,
        places: places.to_vec(),
        cause,
    });
}

/// The positions of a thread's events after the first turn of the loop that it ends in.
fn later_turns(events: &[Event], thread: usize, first_watched: usize) -> Vec<usize> {
    let is_own = |&index: &usize| {
        events[index].thread == thread && events[index].kind != EventKind::NoReturn
    };
    let own: Vec<usize> = (0..events.len()).filter(is_own).collect();
    // A loop with no effect was not watched as such, and is among the thread's last events.
    let watched = own.partition_point(|&index| index < first_watched);
    let recent = &own[own.len().saturating_sub(4 * SHOWN_EVENTS)..];
    let comes_again = |&index: &usize| {
        (recent.iter()).any(|&later| later > index && events[later] == events[index])
    };
    let is_in_loop = |index: &usize| recent.contains(index) && watched == own.len();
    let before = own[..watched]
        .iter()
        .rposition(|i| !comes_again(i) && !is_in_loop(i));
    let mut turns = &own[before.map_or(0, |position| position + 1)..];
    if watched == own.len() {
        turns = &turns[turns.iter().position(comes_again).unwrap_or(turns.len())..];
    }
    let is_new = |&position: &usize| {
        (turns[..position].iter()).all(|&earlier| events[earlier] != events[turns[position]])
    };
    let first_turn = (0..turns.len().min(SHOWN_EVENTS))
        .take_while(is_new)
        .count();
    turns[first_turn..].to_vec()
}

fn last_writer(events: &[Event], cell: &Datum) -> Option<usize> {
    let writes = |event: &&Event| matches!(access(event), Some((each, _, true)) if each == cell);
    events.iter().rfind(writes).map(|event| event.thread)
}

/// The cell that an event touches, whether it reads that, and whether it writes it.
fn access(event: &Event) -> Option<(&Datum, bool, bool)> {
    let EventKind::Effect {
        tag,
        argument,
        result,
        ..
    } = &event.kind
    else {
        return None;
    };
    Some(match (&**tag, argument, result) {
        ("load", cell, _) => (cell, true, false),
        ("store", Datum::Pair(cell, _), _) => (cell, false, true),
        ("xchg", Datum::Pair(cell, new), old) => (cell, true, old.as_ref() != Some(new)),
        ("faa", Datum::Pair(cell, amount), _) => (cell, true, **amount != Datum::Int(0.into())),
        ("cas", Datum::Pair(front, new), Some(Datum::Pair(old, same))) => match &**front {
            Datum::Pair(cell, _) => (cell, true, **same == Datum::Bool(true) && old != new),
            _ => return None,
        },
        _ => return None,
    })
}
