//! Making blocks, and reading and writing their fields.

use ficus_syntax::build::{
    binary, bind, call, fun, int, let_, pair, seq, unary, unit, var, wildcard,
};
use ficus_syntax::{BinaryOp, Expr, Name, Pattern, Span, UnaryOp};

use super::control::both;
use super::{Emitter, at, usable, with_frame};
use crate::ocaml::flow::Value;
use crate::ocaml::lambda::BlockKind;
use crate::ocaml::layout::LAST_IN_PATTERN;
use crate::ocaml::program::{Atom, SiteId, Var};

const FIELD: &str = "_field'";
const FIRST: Atom = Atom::Int(0);

impl Emitter<'_> {
    pub(super) fn make(&mut self, statement: Var, id: SiteId, atoms: &[Atom]) -> Expr {
        let (site, whole) = (&self.program.sites[id], &self.program.statements[statement]);
        let mut cells: Vec<(Name, Expr)> = Vec::new();
        let mut fields = Vec::new();
        for (position, (field, &atom)) in site.fields.iter().cycle().zip(atoms).enumerate() {
            let value = self.atom(atom, whole.span);
            if !self.layout.cells.contains(field) {
                fields.push(value);
                continue;
            }
            // A schedule calls a cell by the variable that it is bound to.
            let label = site.labels.get(position).or(whole.name.as_ref());
            let label = label.and_then(|label| usable(label)).unwrap_or("cell");
            let name = match cells.iter().any(|(name, _)| **name == *label) {
                true => Name::from(format!("{label}'field{position}")),
                false => Name::from(label),
            };
            fields.push(var(name.clone()));
            cells.push((name, at(call("ref", [value]), whole.span)));
        }
        let identity = match cells.first() {
            Some((name, _)) => var(name.clone()),
            None if site.kind == BlockKind::Array && atoms.is_empty() => call("inl", [int(0)]),
            None => self.identity(id),
        };
        let fields = fields
            .into_iter()
            .rfold(unit(), |rest, field| pair(field, rest));
        let block = match self.layout.sealed.contains(&id) {
            true => pair(pair(call("ref", [fields]), unit()), unit()),
            false => pair(pair(identity, int(site.tag)), fields),
        };
        (cells.into_iter()).rfold(block, |rest, (name, cell)| let_(bind(name), cell, rest))
    }

    /// That of a block with no cell.
    fn identity(&self, id: SiteId) -> Expr {
        match self.program.sites[id].is_static {
            _ if !self.layout.identified.contains(&Value::Block(id)) => unit(),
            true => call("inl", [int(id + 1)]),
            false => let_(
                bind(crate::ocaml::IDENTITY),
                call("ref", [unit()]),
                var(crate::ocaml::IDENTITY),
            ),
        }
    }

    pub(super) fn gather(&mut self, id: SiteId, list: Atom, span: Span) -> Expr {
        let site = &self.program.sites[id];
        let (wrapped, identify) = match self.layout.cells.contains(&site.fields[0]) {
            true => {
                let cell = let_(bind("item"), call("ref", [var("item")]), var("item"));
                (cell, var("_first_cell"))
            }
            false => (var("item"), fun(wildcard(), self.identity(id))),
        };
        let wrap = fun(bind("item"), wrapped);
        let arguments = [int(site.tag), wrap, identify, self.atom(list, span)];
        with_frame(at(call("_array", arguments), span))
    }

    /// Whether the fields that an access may touch are cells, unless only some are.
    pub(super) fn cells_at(&self, block: Atom, index: Atom) -> Option<bool> {
        let fields = self.flow.fields(block, index);
        let cells = fields
            .iter()
            .filter(|field| self.layout.cells.contains(field));
        match cells.count() {
            0 => Some(false),
            count => (count == fields.len()).then_some(true),
        }
    }

    pub(super) fn is_counter(&self, block: Atom, index: Atom) -> bool {
        let fields = self.flow.fields(block, index);
        fields
            .iter()
            .any(|field| self.layout.counters.contains(field))
    }

    /// Binds [`FIELD`] around `rest`. It is stuck if the block has no such field.
    fn with_field(&mut self, block: Atom, index: Atom, span: Span, rest: Expr) -> Expr {
        let is_sealed = self
            .flow
            .sites(block)
            .any(|it| self.layout.sealed.contains(&it));
        let mut block = self.atom(block, Span::NONE);
        if is_sealed {
            let cell = call("fst", [call("fst", [block])]);
            block = pair(unit(), at(unary(UnaryOp::Load, cell), span));
        }
        let Atom::Int(index @ 0..=LAST_IN_PATTERN) = index else {
            let field = call("_field", [block, self.atom(index, Span::NONE)]);
            return let_(bind(FIELD), at(field, span), rest);
        };
        let wanted = both(bind(FIELD), wildcard());
        let pattern = (0..=index).fold(wanted, |inner, _| both(wildcard(), inner));
        let_(Pattern::new(pattern.kind().clone(), span), block, rest)
    }

    pub(super) fn get(&mut self, block: Atom, index: Atom, span: Span) -> Expr {
        let content = match self.cells_at(block, index) {
            Some(false) => var(FIELD),
            Some(true) => with_frame(at(unary(UnaryOp::Load, var(FIELD)), span)),
            None => with_frame(at(call("_content", [var(FIELD)]), span)),
        };
        let content = self.settled(block, index, content);
        self.with_field(block, index, span, content)
    }

    fn settled(&self, block: Atom, index: Atom, content: Expr) -> Expr {
        match self.is_counter(block, index) {
            true => call("_settled", [content]),
            false => content,
        }
    }

    /// [`FIELD`], which is refused unless it is a cell.
    fn cell(&self, block: Atom, index: Atom, span: Span) -> Expr {
        match self.cells_at(block, index) {
            Some(true) => var(FIELD),
            _ => at(call("_cell", [var(FIELD)]), span),
        }
    }

    pub(super) fn set(&mut self, block: Atom, index: Atom, value: Atom, span: Span) -> Expr {
        let store = binary(
            BinaryOp::Store,
            self.cell(block, index, span),
            self.atom(value, span),
        );
        self.with_field(block, index, span, seq(at(store, span), int(0)))
    }

    pub(super) fn exchange(&mut self, block: Atom, value: Atom, span: Span) -> Expr {
        let old = self.atomically("xchg", block, &[value], span);
        self.settled(block, FIRST, old)
    }

    /// Calls a function on the first field of a block, and on these operands.
    pub(super) fn atomically(
        &mut self,
        name: &str,
        block: Atom,
        operands: &[Atom],
        span: Span,
    ) -> Expr {
        let cell = self.cell(block, FIRST, span);
        let operands = Vec::from_iter(operands.iter().map(|&atom| self.atom(atom, span)));
        let mut access = at(call(name, std::iter::once(cell).chain(operands)), span);
        if name.starts_with('_') {
            access = with_frame(access);
        }
        self.with_field(block, FIRST, span, access)
    }
}
