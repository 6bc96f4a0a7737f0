//! Works out the answers to heap effects whose threads never ran again to receive them.

use rustc_hash::FxHashMap;

use crate::{Datum, Event, EventKind};

type Heap = FxHashMap<Datum, Datum>;

pub fn complete(events: &mut [Event]) {
    let mut heap = Heap::default();
    for event in events {
        match &mut event.kind {
            EventKind::Restart => heap.clear(),
            EventKind::Effect {
                tag,
                argument,
                result,
                ..
            } => {
                let answer = perform(&mut heap, tag, argument, result.as_ref());
                *result = result.take().or(answer);
            }
            _ => {}
        }
    }
}

fn perform(heap: &mut Heap, tag: &str, argument: &Datum, seen: Option<&Datum>) -> Option<Datum> {
    let split = |datum: &Datum| match datum {
        Datum::Pair(first, second) => Some((Datum::clone(first), Datum::clone(second))),
        _ => None,
    };
    match tag {
        "alloc" => {
            heap.insert(seen?.clone(), argument.clone());
            None
        }
        "resolve" => {
            let (Datum::Tag(tag), argument) = split(&split(&split(argument)?.0)?.0)? else {
                return None;
            };
            perform(heap, &tag, &argument, seen)
        }
        "load" => heap.get(argument).cloned(),
        "free" => heap.remove(argument).and(Some(Datum::Unit)),
        "store" | "xchg" => {
            let (cell, value) = split(argument)?;
            let old = heap.insert(cell, value);
            if tag == "store" {
                Some(Datum::Unit)
            } else {
                old
            }
        }
        "faa" => {
            let (cell, amount) = split(argument)?;
            let (Datum::Int(old), Datum::Int(amount)) = (heap.get(&cell)?, amount) else {
                return None;
            };
            heap.insert(cell, Datum::Int(old + amount))
        }
        "cas" => {
            let (rest, replacement) = split(argument)?;
            let (cell, expected) = split(&rest)?;
            let old = heap.get(&cell)?.clone();
            let same = old == expected;
            if same {
                heap.insert(cell, replacement);
            }
            Some(Datum::pair(old, Datum::Bool(same)))
        }
        _ => None,
    }
}
