//! The machine's side of the collecting handlers.
//!
//! Their locations are native cells, so the machine hands over wherever a program treats one as an
//! integer. Each primitive takes an operand and the function to give its result to. That function
//! and the machine's stack are then all that is live.

use std::collections::{BTreeMap, BTreeSet};

use derive_new::new;
use rustc_hash::FxHashSet;

use crate::Limit;
use crate::compile::{Global, Globals};
use crate::store::Store;
use crate::trace::{Monitor, Tracer};
use crate::value::{Kind, Origin, Value};
use crate::vm::{Control, Stop};

const START_HEAP: u32 = 0;
const COLLECT: u32 = 1;
const IS_SPENT: u32 = 2;
const HAND_OVER: u32 = 3;

/// The pauses and primitives that one move may go past. A loop with no `pick` repeats a state there.
const STOPS: usize = 16;

/// Each collection takes time for each live cell, so with more the handlers as written are faster.
const MOST_CELLS: usize = 256;

pub fn primitives() -> Globals {
    let all = [
        ("machine_start_heap", START_HEAP),
        ("machine_collect", COLLECT),
        ("machine_is_spent", IS_SPENT),
        ("machine_hand_over", HAND_OVER),
    ];
    let global =
        |(name, number): (&str, u32)| (name.into(), Global::Constant(Value::Callback(number)));
    all.into_iter().map(global).collect()
}

#[derive(new)]
pub struct Collector {
    /// Whether the stack comes with the tool. Then no handler depends on the order of a bag, or
    /// resumes a continuation twice.
    is_original: bool,
    /// Whether some run could tell these handlers from those as written. The search is then void.
    #[new(default)]
    pub has_handed_over: bool,
}

impl Monitor for Collector {
    type Progress = ();

    fn begin(&self, tracer: &mut Tracer, [run, main]: [Value; 2]) {
        tracer.vm.hides_order_from = match self.is_original {
            true => &[Origin::Term, Origin::Context],
            false => &[Origin::Term, Origin::Context, Origin::Stack],
        };
        tracer.resume(Value::Unit, Control::Apply(run, main));
    }

    fn run(&mut self, tracer: &mut Tracer, _: Option<bool>, (): &mut ()) -> Option<Stop> {
        if self.has_handed_over {
            return None;
        }
        for stops in 0.. {
            let next = match tracer.vm.run(tracer.control) {
                Stop::Callback(HAND_OVER, _) | Stop::HandOver => Ok(None),
                Stop::Callback(primitive, argument) => {
                    perform(tracer, primitive, argument, self.is_original)
                }
                Stop::Paused(callee, argument) => Ok(Some((callee, argument))),
                stop => return Some(stop),
            };
            let woken = match next {
                Ok(Some((callee, argument))) if stops == STOPS => {
                    return Some(Stop::Paused(callee, argument));
                }
                Ok(Some((callee, argument))) => tracer.go_past_pause(callee, argument),
                Ok(None) => break,
                Err(limit) => Err(limit),
            };
            if let Err(limit) = woken {
                return Some(Stop::Cut(limit));
            }
        }
        self.has_handed_over = true;
        None
    }

    fn key(&self, (): ()) -> u64 {
        0
    }
}

/// The call to go on with, or none to hand over.
fn perform(
    tracer: &mut Tracer,
    primitive: u32,
    argument: Value,
    is_original: bool,
) -> Result<Option<(Value, Value)>, Limit> {
    let vm = &mut tracer.vm;
    let template = vm.suspend(&[argument])?;
    let &[stack, argument] = vm.store.fields(Value::Old(template)) else {
        unreachable!("a template is its stack and its payload");
    };
    let (operand, next) = (vm.store.as_pair(argument)).expect("the handlers give a pair");
    let result = match primitive {
        START_HEAP => {
            let live = reachable(&vm.store, vec![stack, next], &BTreeMap::new());
            // As written, two heaps that start at 0 give out the same locations. Only `distr` has
            // heaps that start elsewhere, and those have none in common.
            if operand == Value::Int(0) && !live.is_empty() {
                return Ok(None);
            }
            vm.store.fixed_cell(unused(&live))
        }
        COLLECT => match collect(&mut vm.store, vec![stack, next], operand, is_original) {
            Some(collected) => collected,
            None => return Ok(None),
        },
        _ => {
            let (thread, answer) = (vm.store.as_pair(operand)).expect("the handlers give a pair");
            vm.load(Value::Unit);
            Value::Bool(matches!(
                vm.run(Control::Apply(thread, answer)),
                Stop::Finished(_)
            ))
        }
    };
    vm.load(stack);
    Ok(Some((next, result)))
}

/// A new location, and the list of those cells that the roots reach. None to hand over.
fn collect(
    store: &mut Store,
    roots: Vec<Value>,
    mut list: Value,
    is_original: bool,
) -> Option<Value> {
    let mut contents = BTreeMap::new();
    while let Some((Kind::Inr, &[node])) = store.open(list)
        && let Some((entry, rest)) = store.as_pair(node)
        && let Some((Value::Cell(cell), _)) = store.as_pair(entry)
    {
        contents.insert(cell, entry);
        list = rest;
    }
    let live = reachable(store, roots, &contents);
    // One live cell that is not in the list is the heap's mark. Another may come from another
    // resumption of this heap, which as written gives out the same locations.
    let strangers = live.iter().filter(|cell| !contents.contains_key(cell));
    if live.len() > MOST_CELLS || !is_original && strangers.count() > 1 {
        return None;
    }
    let kept = contents.into_iter().filter(|(cell, _)| live.contains(cell));
    let list = kept.rfold(list, |rest, (_, entry)| {
        let node = store.pair(entry, rest);
        store.make(Kind::Inr, [node])
    });
    let location = store.fixed_cell(unused(&live));
    Some(store.pair(location, list))
}

/// The cells in these frozen values, and in the contents of those cells.
fn reachable(
    store: &Store,
    mut pending: Vec<Value>,
    contents: &BTreeMap<u32, Value>,
) -> BTreeSet<u32> {
    let (mut cells, mut seen) = (BTreeSet::new(), FxHashSet::default());
    while let Some(value) = pending.pop() {
        match value {
            Value::Cell(cell) if cells.insert(cell) => pending.extend(contents.get(&cell)),
            Value::Old(node) if store.facts(value).cells > 0 && seen.insert(node) => {
                pending.extend(store.fields(value));
            }
            _ => {}
        }
    }
    cells
}

fn unused(live: &BTreeSet<u32>) -> u32 {
    let taken = live
        .iter()
        .zip(0..)
        .take_while(|(cell, rank)| *cell == rank);
    taken.count() as u32
}
