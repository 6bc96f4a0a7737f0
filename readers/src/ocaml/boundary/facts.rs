//! What a signature does not say of a function, and its code does: after which arguments it acts,
//! and what it may raise. A first translation finds that out, from what flows into its probes.

use std::collections::{BTreeMap, BTreeSet};

use super::Thrown;
use crate::ocaml::flow::Flow;
use crate::ocaml::program::{Atom, SiteId};
use crate::ocaml::signature::{TypeId, tag};

/// An operation, and an arrow in its type.
pub(in crate::ocaml) type Call = (usize, TypeId);

/// They hold of either side.
#[derive(Default)]
pub(in crate::ocaml) struct Facts {
    /// The arrows at which giving the argument may run some code.
    pub acting: BTreeSet<Call>,
    pub thrown: BTreeMap<Call, BTreeSet<Thrown>>,
}

/// What a pool of the boundary holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pool {
    Handles(TypeId),
    Callees(Call),
    Raised(Call),
    /// The constructor of the exception of this number.
    Constructor(usize),
}

/// Each pool's number is its position.
#[derive(Default)]
pub(in crate::ocaml) struct Pools(Vec<Pool>);

impl Pools {
    pub(super) fn number(&mut self, pool: Pool) -> i64 {
        let known = self.0.iter().position(|it| *it == pool);
        known.unwrap_or_else(|| {
            self.0.push(pool);
            self.0.len() - 1
        }) as i64
    }
}

impl Facts {
    pub fn learn(&mut self, flow: &Flow, pools: &Pools) {
        let numbered = (0..).zip(&pools.0);
        let filled =
            numbered.filter_map(|(number, pool)| Some((*pool, *flow.program.pools.get(&number)?)));
        let filled = Vec::from_iter(filled.map(|(pool, var)| (pool, Atom::Var(var))));
        // An exception that a signature names may be the same as another, which is then tried first.
        let thrown_as = |site: SiteId| {
            let named = filled.iter().filter_map(|&(pool, atom)| match pool {
                Pool::Constructor(index) if flow.sites(atom).any(|it| it == site) => {
                    Some((index, atom))
                }
                _ => None,
            });
            let named = Vec::from_iter(named);
            let is_certain = flow.program.sites[site].is_static
                && named.iter().any(|&(_, atom)| flow.values(atom).len() == 1);
            let known = named.into_iter().map(|(index, _)| Thrown::Known(index));
            known.chain((!is_certain).then_some(Thrown::Other))
        };
        for &(pool, atom) in &filled {
            match pool {
                Pool::Callees(call) if flow.callees(atom).next().is_some() => {
                    self.acting.insert(call);
                }
                Pool::Raised(call) => {
                    for thrown in constructors(flow, atom).flat_map(thrown_as) {
                        self.thrown.entry(call).or_default().insert(thrown);
                    }
                }
                _ => {}
            }
        }
    }
}

/// An exception is its constructor, or a block that starts with it.
fn constructors(flow: &Flow, exceptions: Atom) -> impl Iterator<Item = SiteId> {
    let firsts = flow.fields(exceptions, Atom::Int(0)).into_iter();
    let all = firsts.map(Atom::Var).chain([exceptions]);
    let sites = all.flat_map(|atom| flow.sites(atom));
    sites.filter(|&site| flow.program.sites[site].tag == tag::EXTENSION)
}
