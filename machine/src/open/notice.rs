//! What a term is seen to do that no move of the context shows.

use std::collections::BTreeSet;

use ficus_syntax::Span;

use crate::Datum;
use crate::native::configuration::Configuration;
use crate::native::item::Request;
use crate::vm::Vm;

/// What was seen in the states that a term has been in.
#[derive(Clone, Debug, Default)]
pub struct Notices {
    /// The places of a plain store, and of a load or a store of the same cell, that two threads
    /// were about to make at once.
    pub races: BTreeSet<[Span; 2]>,
    /// The argument of the first `fault` that a run reached, and its place.
    pub fault: Option<(Datum, Span)>,
}

impl Notices {
    /// Adds what was seen elsewhere.
    pub fn merge(&mut self, other: Notices) {
        self.races.extend(other.races);
        self.fault = self.fault.take().or(other.fault);
    }
}

/// Adds the races of one state.
pub(super) fn note_races(races: &mut BTreeSet<[Span; 2]>, config: &Configuration, vm: &Vm) {
    let threads = || (0..config.threads.len()).map(|index| (index, config.thread(index)));
    for (one, store) in threads().filter(|(_, it)| it.request().is_store()) {
        for (other, access) in threads() {
            let conflicts = match access.request() {
                Request::Load => true,
                Request::Store | Request::StoreElement => one < other,
                _ => false,
            };
            if conflicts && access.location(&vm.store) == store.location(&vm.store) {
                let mut places = [store, access].map(|it| vm.place_of_thread(it.template()));
                if access.request().is_store() {
                    places.sort();
                }
                races.insert(places);
            }
        }
    }
}
