//! Decides from the flow what each value must carry. A program pays for cells, identities and
//! domains only where it could tell if they were missing.

use rustc_hash::FxHashSet;

use super::flow::{Flow, Value};
use super::lambda::BlockKind;
use super::program::{Atom, Op, SiteId, Test, Var};
use super::signature::tag;

const FIRST: Atom = Atom::Int(0);
/// A later field is found by a loop, and not by a pattern.
pub(super) const LAST_IN_PATTERN: i64 = 64;

#[derive(Default)]
pub(super) struct Layout {
    /// The fields that some statement writes.
    pub cells: FxHashSet<Var>,
    /// Those of them that `fetch_and_add` does.
    pub counters: FxHashSet<Var>,
    /// The blocks and closures that a physical comparison can tell from their copies.
    pub identified: FxHashSet<Value>,
    /// The closures that take their caller's domain after their argument.
    pub take_domain: FxHashSet<Value>,
    pub uses_domains: bool,
    /// The blocks that keep their fields in the cell that is their identity, and have no tag.
    pub sealed: FxHashSet<SiteId>,
}

impl Layout {
    pub fn of(flow: &Flow) -> Layout {
        let mut layout = Layout::default();
        layout.find_cells(flow);
        layout.find_identities(flow);
        layout.find_domains(flow);
        layout
    }

    /// Seals the immutable blocks that have an identity, where nothing but plain reads stands in the
    /// way. Each read is then a step, but the prover can tell that one identity means one content.
    pub fn seal(&mut self, flow: &Flow) {
        let sites = flow.program.sites.iter().enumerate();
        let dynamic =
            sites.filter(|(_, it)| it.kind == BlockKind::Immutable && !it.is_static && it.tag == 0);
        self.sealed = dynamic.map(|(id, _)| id).collect();
        (self.sealed).retain(|&id| self.identified.contains(&Value::Block(id)));
        let mut known = usize::MAX;
        while known != self.sealed.len() {
            known = self.sealed.len();
            for (op, _) in flow.reached() {
                let opened = match *op {
                    Op::Get(block, Atom::Int(0..=LAST_IN_PATTERN))
                        if flow.sites(block).all(|it| self.sealed.contains(&it)) =>
                    {
                        continue;
                    }
                    Op::Get(block, _)
                    | Op::Size(block)
                    | Op::Tag(block)
                    | Op::Switch(block, _)
                    | Op::If(Test::HasTag(block, _), ..) => Some(block),
                    // The runtime walks a list with no help from the flow.
                    Op::Gather(..) => return self.sealed.clear(),
                    _ => op.written().map(|(block, _)| block),
                };
                for site in opened.into_iter().flat_map(|block| flow.sites(block)) {
                    self.sealed.remove(&site);
                }
            }
        }
    }

    fn find_cells(&mut self, flow: &Flow) {
        for (op, _) in flow.reached() {
            let Some((block, index)) = op.written() else {
                continue;
            };
            let sites = flow.sites(block).map(|site| &flow.program.sites[site]);
            for site in sites.filter(|site| site.kind != BlockKind::Immutable) {
                let fields = &site.fields[site.positions(index)];
                self.cells.extend(fields);
                if matches!(op, Op::FetchAndAdd(..)) {
                    self.counters.extend(fields);
                }
            }
        }
    }

    fn find_identities(&mut self, flow: &Flow) {
        let sites = flow.program.sites.iter().enumerate();
        let extensions = sites.filter(|(_, site)| site.tag == tag::EXTENSION);
        self.identified = extensions.map(|(id, _)| Value::Block(id)).collect();
        let mut traversed = FxHashSet::default();
        for (op, _) in flow.reached() {
            match *op {
                Op::If(Test::Same(left, right), ..) => {
                    self.identify(flow.values(left), flow.values(right));
                }
                Op::If(Test::CompareAndSet(cell, before, _), ..)
                | Op::CompareExchange(cell, before, _) => {
                    let fields = flow.fields(cell, FIRST).into_iter();
                    let held = fields.flat_map(|field| flow.values(Atom::Var(field)));
                    let (held, before) = (Vec::from_iter(held.copied()), flow.values(before));
                    self.identify(&held, before);
                    // FicusLang's `cas` is stuck on a function, also inside two equal blocks.
                    let closures = held.iter().chain(before);
                    (self.identified)
                        .extend(closures.filter(|it| matches!(it, Value::Closure(..))));
                    let equal = held.iter().filter(|value| before.contains(value));
                    self.hide_functions(flow, equal.copied().collect(), &mut traversed);
                }
                _ => {}
            }
        }
        // Functions that call each other are built together.
        for (op, _) in flow.reached() {
            if let Op::Recursive(members) = op {
                let members = members.iter().map(|&(_, id)| Value::Closure(id, 0));
                if members
                    .clone()
                    .any(|member| self.identified.contains(&member))
                {
                    self.identified.extend(members);
                }
            }
        }
    }

    fn identify(&mut self, left: &[Value], right: &[Value]) {
        let is_boxed = |value: &&Value| !value.is_int();
        if left.iter().any(|it| is_boxed(&it)) && right.iter().any(|it| is_boxed(&it)) {
            (self.identified).extend(left.iter().chain(right).filter(is_boxed));
        }
    }

    /// Boxes each closure that these values hold, other than in a cell.
    fn hide_functions(
        &mut self,
        flow: &Flow,
        mut pending: Vec<Value>,
        seen: &mut FxHashSet<Value>,
    ) {
        while let Some(value) = pending.pop() {
            match value {
                _ if !seen.insert(value) => {}
                Value::Int | Value::Literal(_) | Value::Given => {}
                Value::Closure(..) => drop(self.identified.insert(value)),
                Value::Block(site) => {
                    let fields = flow.program.sites[site].fields.iter();
                    let plain = fields.filter(|field| !self.cells.contains(field));
                    pending.extend(plain.flat_map(|&field| flow.values(Atom::Var(field))));
                }
            }
        }
    }

    /// All the closures that one call may reach must agree on whether they take a domain.
    fn find_domains(&mut self, flow: &Flow) {
        self.uses_domains = flow.asks_for_domain();
        let last_stage =
            |id: usize| Value::Closure(id, flow.program.functions[id].parameters.len() - 1);
        let mut known = usize::MAX;
        while self.uses_domains && known != self.take_domain.len() {
            known = self.take_domain.len();
            for (op, owner) in flow.reached() {
                let mut needs_domain = matches!(op, Op::CurrentDomain);
                if let Op::Apply(function, steps) = op {
                    let partial = steps.iter().map(|&(_, result)| Atom::Var(result));
                    for callee in std::iter::once(*function).chain(partial).take(steps.len()) {
                        if self.passes_domain(flow, callee) {
                            let all = flow.closures(callee);
                            (self.take_domain)
                                .extend(all.map(|(id, given)| Value::Closure(id, given)));
                            needs_domain = true;
                        }
                    }
                }
                (self.take_domain).extend(owner.filter(|_| needs_domain).map(last_stage));
            }
        }
    }

    pub fn passes_domain(&self, flow: &Flow, callee: Atom) -> bool {
        (flow.values(callee).iter()).any(|value| self.take_domain.contains(value))
    }
}
