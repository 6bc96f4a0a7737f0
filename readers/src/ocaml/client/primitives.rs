//! Writes a client's operators, and its use of its own cells.

use ficus_syntax::BinaryOp;

use super::Result;
use super::code::{Code, atom, call, infix, let_, seq};
use super::data::{from_list, to_list};
use super::surroundings::Surroundings;
use super::term::{Kind, Primitive, Term};
use super::types::{Constructor, Label, Node, Shape, Ty};
use super::write::{Use, Writer};
use crate::ocaml::boundary::view::{Boxed, Sequence};

const INCOMPARABLE: &str = "it compares values that OCaml would compare differently";

impl Writer<'_> {
    pub fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Term],
        term: &Term,
    ) -> Result<Code> {
        use Primitive::*;
        match (primitive, operands) {
            (Binary(operator @ (BinaryOp::And | BinaryOp::Or)), [left, right]) => {
                return Ok(infix(
                    self.value(left)?,
                    symbol(operator),
                    self.value(right)?,
                ));
            }
            (Binary(operator @ (BinaryOp::Eq | BinaryOp::Ne)), [left, right])
                if let Some(code) =
                    self.compared_by_pattern(left, right, operator == BinaryOp::Eq) =>
            {
                return code;
            }
            // Two exceptions of one case may differ in what the client that was tested did not see.
            (Binary(BinaryOp::Eq | BinaryOp::Ne), [left, right])
                if !left.is_literal()
                    && !right.is_literal()
                    && self.holds(left.ty, |node| has_case(node, |it| it.is_vague)) =>
            {
                return Err(INCOMPARABLE);
            }
            (Ref, [content]) if self.is_mutable(content.ty) => {
                return Err("it keeps an array in a cell");
            }
            (Cas, [_, old, _]) if !is_immediate(self.types.node(self.actual(old.ty))) => {
                return Err(INCOMPARABLE);
            }
            _ => {}
        }
        let mut around = Surroundings::of(operands);
        let is_spelled_out = !self.is_concurrent && matches!(primitive, Cas | Faa | Xchg);
        around.effects += usize::from(is_spelled_out);
        let codes = operands
            .iter()
            .rev()
            .map(|it| self.operand(it, &mut around));
        let mut codes = codes.collect::<Result<Vec<_>>>()?;
        codes.reverse();
        let code = match (primitive, &codes[..]) {
            (Not, _) => call("not", codes),
            (Assume, _) => call("assume", codes),
            (GiveUp, _) => call("give_up", codes),
            (Pick, _) => call("Random.bool", [atom("()")]),
            (Yield, _) => call("Domain.cpu_relax", [atom("()")]),
            (Binary(BinaryOp::Eq), [left, right]) if right.is("true") => left.clone(),
            (Binary(BinaryOp::Eq), [left, right]) if right.is("false") => {
                call("not", [left.clone()])
            }
            (Convert, _) => self.converted(codes, operands[0].ty, term.ty),
            (Binary(operator), [left, right]) if operator != BinaryOp::Store => infix(
                left.clone(),
                self.operator(operator, operands[0].ty)?,
                right.clone(),
            ),
            _ if self.is_concurrent => call(atomic(primitive), codes),
            _ => self.on_ref(primitive, codes),
        };
        Ok(around.close(code.at(term.span)))
    }

    /// A value that may be an exception is told from a constant by a pattern.
    fn compared_by_pattern(
        &mut self,
        left: &Term,
        right: &Term,
        is_equal: bool,
    ) -> Option<Result<Code>> {
        let (value, constant) = if left.is_literal() {
            (right, left)
        } else {
            (left, right)
        };
        let names_vague = self.holds(constant.ty, |node| has_case(node, |it| it.is_vague))
            && constant
                .descendants()
                .any(|it| has_case(self.types.node(it.ty), |it| it.is_exception));
        let is_call = self.client.may_raise(value) && !self.is_infallible(value.ty);
        let is_built =
            |it: &Term| matches!(self.types.sequence(it.ty), Sequence::Bytes | Sequence::Seq);
        if !constant.is_literal()
            || !(is_call || names_vague)
            || constant.descendants().any(is_built)
        {
            return None;
        }
        let truth = |truth| Term::new(Kind::Bool(truth), constant.ty);
        let arms = [
            (constant.clone(), truth(is_equal)),
            (Term::new(Kind::Any, constant.ty), truth(!is_equal)),
        ];
        Some(self.matching(value, &arms, Use::Value))
    }

    fn operator(&self, operator: BinaryOp, ty: Ty) -> Result<&'static str> {
        let is_inexact = |node: &Node| {
            node.shape == Shape::Ref || node.label == Some(Label::Sequence(Sequence::Seq))
        };
        match (operator, self.types.node(ty).shape) {
            (BinaryOp::Eq, Shape::Ref) => Ok("=="),
            (BinaryOp::Ne, Shape::Ref) => Ok("!="),
            _ if self.holds(ty, is_inexact) => Err(INCOMPARABLE),
            _ => Ok(symbol(operator)),
        }
    }

    /// Its operands have no effects, if it takes more than one step.
    fn on_ref(&mut self, primitive: Primitive, operands: Vec<Code>) -> Code {
        let content = Code::Prefix("!".to_owned(), operands[0].clone().into());
        let store = |value| infix(operands[0].clone(), ":=", value);
        match (primitive, &operands[..]) {
            (Primitive::Load, _) => content,
            (Primitive::Cas, [_, old, new]) => infix(
                infix(content, "=", old.clone()),
                "&&",
                seq(store(new.clone()), atom("true")),
            ),
            (Primitive::Faa, [_, step]) => {
                let added = match step.is("1") {
                    true => call("incr", [operands[0].clone()]),
                    false => store(infix(content.clone(), "+", step.clone())),
                };
                seq(added, infix(content, "-", step.clone()))
            }
            (Primitive::Xchg, [_, new]) => {
                let old = self.fresh("old");
                let_(old.clone(), content, seq(store(new.clone()), old))
            }
            (_, [_, value]) => store(value.clone()),
            _ => call("ref", operands),
        }
    }

    fn converted(&self, mut operands: Vec<Code>, from: Ty, into: Ty) -> Code {
        let value = operands.remove(0);
        if self.types.node(from).shape == Shape::List {
            let list = to_list(self.types.sequence(from), value);
            let list = operands
                .into_iter()
                .fold(list, |list, each| call("List.map", [each, list]));
            return from_list(self.types.sequence(into), list);
        }
        let first_letter = || call("Char.code", [atom("'a'")]);
        let number = match self.types.node(from).label {
            Some(Label::Char) => infix(call("Char.code", [value]), "-", first_letter()),
            Some(Label::Boxed(kind)) => call(format!("{}.to_int", module_of(kind)), [value]),
            _ => value,
        };
        match self.types.node(into).label {
            Some(Label::Char) => call(
                "Char.chr",
                [infix(
                    infix(number, "+", first_letter()),
                    "land",
                    atom("255"),
                )],
            ),
            Some(Label::Boxed(kind)) => call(format!("{}.of_int", module_of(kind)), [number]),
            _ => number,
        }
    }
}

fn has_case(node: &Node, is_it: impl Fn(&Constructor) -> bool) -> bool {
    match &node.label {
        Some(Label::Cases(cases, _)) => cases.iter().any(is_it),
        Some(Label::Fields(only)) => is_it(only),
        _ => false,
    }
}

/// Whether OCaml's `compare_and_set` compares such values as FicusLang's does.
fn is_immediate(node: &Node) -> bool {
    matches!(node.shape, Shape::Unit | Shape::Bool | Shape::Int)
        && !matches!(node.label, Some(Label::Boxed(_)))
}

fn module_of(kind: Boxed) -> &'static str {
    match kind {
        Boxed::Int32 => "Int32",
        Boxed::Int64 => "Int64",
        Boxed::Nativeint => "Nativeint",
    }
}

fn atomic(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::Ref => "Atomic.make",
        Primitive::Load => "Atomic.get",
        Primitive::Cas => "Atomic.compare_and_set",
        Primitive::Faa => "Atomic.fetch_and_add",
        Primitive::Xchg => "Atomic.exchange",
        _ => "Atomic.set",
    }
}

fn symbol(operator: BinaryOp) -> &'static str {
    match operator {
        BinaryOp::Store => ":=",
        _ => operator.symbol(),
    }
}
