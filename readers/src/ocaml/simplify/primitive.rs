//! The primitives that are built in. Any other is looked up in `runtime.ml`, or else refused.

use ficus_syntax::BinaryOp;

use super::expression::Condition;
use super::{Evaluated, Known, Nesting, Scope, Simplifier, Value, internal};
use crate::ocaml::lambda::{BlockKind, Code, Lambda};
use crate::ocaml::program::{Arithmetic, Atom, Op, Test, pool};
use crate::ocaml::signature::tag;
use crate::ocaml::{NUMERALS, RUNTIME};

const RANDOM: &str = "Stdlib__Random";
/// The functions of that unit that give random bits, and how many of those an `int` keeps.
const RANDOM_BITS: [(&str, i64); 3] = [("bits", 30), ("bits64", 63), ("nativebits", 63)];
/// The primitives that only give a float, and are common in the definitions of constants.
const GIVE_FLOATS: [&str; 8] = [
    "some_float",
    "caml_int64_float_of_bits",
    "caml_power_float",
    "caml_sqrt_float",
    "caml_exp_float",
    "caml_log_float",
    "caml_ceil_float",
    "caml_floor_float",
];
/// The variables of the environment that are taken to be unset.
const SETTINGS: [&str; 2] = ["OCAMLRUNPARAM", "CAMLRUNPARAM"];

impl Simplifier<'_> {
    pub(super) fn primitive(&mut self, name: &str, operands: &[Code], scope: &Scope) -> Evaluated {
        if let Some(value) = self.special_form(name, operands, scope)? {
            return Ok(value);
        }
        let values = self.operands(operands, scope)?;
        if Condition::is_named(name) {
            return match self.test(name, &values, scope)? {
                Condition::Known(truth) => Ok(Value::Int(truth.into())),
                Condition::Open(test, wanted) => {
                    let yes = self.body(scope, |_| Ok(Value::Int(wanted.into())))?;
                    let no = self.body(scope, |_| Ok(Value::Int((!wanted).into())))?;
                    Ok(self.push(Op::If(test, yes, no), scope))
                }
            };
        }
        if let Some(value) = self.without_a_statement(name, &values, scope)? {
            return Ok(value);
        }
        let atoms = self.atoms(&values, scope)?;
        if let Some(op) = self.built_in(name, &atoms) {
            return Ok(self.push(op, scope));
        }
        for unit in [RUNTIME, NUMERALS] {
            if let Some(function) = self.definition(unit, name)? {
                return self.apply(&function, &values, scope);
            }
        }
        Ok(self.push(Op::Refuse(name.to_owned()), scope))
    }

    fn call_runtime(&mut self, name: &str, arguments: &[Value], scope: &Scope) -> Evaluated {
        let function = self.definition(RUNTIME, name)?;
        let function = function.ok_or_else(|| internal("the runtime is incomplete"))?;
        self.apply(&function, arguments, scope)
    }

    fn is_text(&self, value: &Value, text: &str) -> bool {
        let is_same = |(letter, byte): (&Value, u8)| matches!(letter, Value::Int(code) if *code == i64::from(byte));
        matches!(self.known(value), Some(Known::Block(tag::STRING, letters))
            if letters.len() == text.len() && letters.iter().zip(text.bytes()).all(is_same))
    }

    /// The primitives that look at the code of their operands.
    fn special_form(
        &mut self,
        name: &str,
        operands: &[Code],
        scope: &Scope,
    ) -> Evaluated<Option<Value>> {
        Ok(Some(match (name, operands) {
            ("callable", [code]) if let Lambda::Function(function) = &**code => {
                let (parameters, body) = self.in_function(|this| {
                    this.abstraction(&function.parameters, &function.body, scope)
                })?;
                self.push(Op::Callable(parameters, body), scope)
            }
            ("importing", [code]) => {
                let nesting = Nesting {
                    is_importing: true,
                    ..self.nesting
                };
                self.nested(nesting, |this| this.evaluate(code, scope))?
            }
            ("and", [width, one, other]) if matches!(**width, Lambda::Int(63)) => {
                let (bits, mask) = match (
                    self.random_bits(one, scope)?,
                    self.random_bits(other, scope)?,
                ) {
                    (Some(bits), _) => (bits, other),
                    (None, Some(bits)) => (bits, one),
                    (None, None) => return Ok(None),
                };
                let operands = [Value::Int(bits), self.evaluate(mask, scope)?];
                self.call_runtime("random_under_mask", &operands, scope)?
            }
            _ => return Ok(None),
        }))
    }

    /// How many random bits the code gives, if it does nothing else. Under a mask they are few
    /// enough to try them all.
    fn random_bits(&mut self, code: &Code, scope: &Scope) -> Evaluated<Option<i64>> {
        let callee = match &**code {
            Lambda::Primitive(name, operands, _) => {
                return match (&**name, &operands[..]) {
                    ("wrap", [width, inner]) if matches!(**width, Lambda::Int(63)) => {
                        self.random_bits(inner, scope)
                    }
                    ("get", [inner, _]) => self.random_bits(inner, scope),
                    _ => Ok(None),
                };
            }
            Lambda::Apply(callee, arguments, _) if matches!(&arguments[..], [unit] if matches!(**unit, Lambda::Int(_))) => {
                callee
            }
            _ => return Ok(None),
        };
        let is_of_random = matches!(&**callee, Lambda::Primitive(_, operands, _)
            if matches!(operands.first().map(|it| &**it), Some(Lambda::Global(unit)) if unit == RANDOM));
        if is_of_random && let Value::Var(callee) = self.evaluate(callee, scope)? {
            for (name, bits) in RANDOM_BITS {
                if matches!(self.definition(RANDOM, name)?, Some(Value::Var(var)) if var == callee)
                {
                    return Ok(Some(bits));
                }
            }
        }
        Ok(None)
    }

    /// The primitives that are decided here, or that are more than one statement on their operands.
    fn without_a_statement(
        &mut self,
        name: &str,
        values: &[Value],
        scope: &Scope,
    ) -> Evaluated<Option<Value>> {
        let flag = |truth: bool| Value::Int(truth.into());
        Ok(Some(match (name, values) {
            ("ignore", _) => Value::Int(0),
            ("initialise", _) => self.initialise()?,
            ("is_exact", _) => flag(self.mode.is_exact),
            ("is_closed", _) => flag(self.mode.is_closed),
            ("has_threads", _) => flag(self.mode.has_threads),
            ("fibers_have_domains", _) => flag(self.mode.fibers_have_domains),
            ("uses_effects", _) => flag(self.mode.uses_effects),
            ("get", [Value::Module(module), Value::Int(index)]) => self.field_of(module, *index)?,
            ("get", [Value::Partial(_, fields), Value::Int(index)])
                if let Some(field) = fields.get(*index as usize) =>
            {
                field.clone()
            }
            ("get", [refused @ Value::Refused(_), _]) => refused.clone(),
            ("get", [block, Value::Int(index)])
                if let Some(Known::Block(_, fields)) = self.known(block)
                    && let Some(field) = fields.get(*index as usize) =>
            {
                field.clone()
            }
            // Nothing can look inside a float without being refused.
            _ if GIVE_FLOATS.contains(&name) => {
                self.make(tag::FLOAT, BlockKind::Immutable, Vec::new(), scope)
            }
            ("continuation" | "handle", _) => {
                let tag = if name == "handle" {
                    tag::HANDLE
                } else {
                    tag::CONTINUATION
                };
                let fields = self.atoms(values, scope)?.into_iter().map(Value::from);
                self.make(tag, BlockKind::Mutable, fields.collect(), scope)
            }
            ("caml_sys_getenv", [name]) if SETTINGS.iter().any(|it| self.is_text(name, it)) => {
                self.call_runtime("unset_variable", &[Value::Int(0)], scope)?
            }
            ("as_domain", [domain, function]) => {
                let domain = self.atom(domain, scope)?;
                let body =
                    self.body(scope, |this| this.apply(function, &[Value::Int(0)], scope))?;
                self.push(Op::InDomain(domain, body), scope)
            }
            (_, [Value::Int(bits), Value::Int(left), rest @ ..])
                if let (Ok(operator), [] | [Value::Int(_)]) =
                    (name.parse::<Arithmetic>(), rest)
                    && let right = if let [Value::Int(right)] = rest {
                        *right
                    } else {
                        0
                    }
                    && let Some(folded) = operator.of(*bits as u32, *left, right) =>
            {
                Value::Int(folded)
            }
            _ => return Ok(None),
        }))
    }

    fn built_in(&mut self, name: &str, atoms: &[Atom]) -> Option<Op> {
        if let Some(function) = name.strip_prefix("foreign_") {
            return Some(Op::Foreign(function.to_owned(), atoms.to_vec()));
        }
        Some(match (name, atoms) {
            ("get", &[block, index]) => Op::Get(block, index),
            ("set", &[block, index, value]) => Op::Set(block, index, value),
            ("exchange", &[cell, value]) => Op::Exchange(cell, value),
            ("compare_exchange", &[cell, before, after]) => {
                Op::CompareExchange(cell, before, after)
            }
            ("faa", &[cell, step]) => Op::FetchAndAdd(cell, step),
            ("size", &[block]) => Op::Size(block),
            ("caml_obj_tag", &[value]) => Op::Tag(value),
            ("raise", &[exception]) => Op::Raise(exception),
            ("self", _) => Op::CurrentDomain,
            ("of_reversed_list", &[Atom::Int(tag), items]) => {
                Op::Gather(self.site(tag as u8, BlockKind::Array, 1), items)
            }
            ("export", &[Atom::Int(number), value]) => Op::Export(self.pool(number), value),
            ("import", &[Atom::Int(number), value]) => Op::Import(self.pool(number), value),
            ("as_int", &[value]) => Op::Export(self.pool(pool::NOWHERE), value),
            ("approximate", &[unit]) => Op::Export(self.pool(pool::APPROXIMATE), unit),
            ("sampled", &[unit]) => Op::Export(self.pool(pool::SAMPLED), unit),
            (_, &[Atom::Int(bits), left, ref rest @ ..]) if rest.len() < 2 => {
                let right = rest.first().copied().unwrap_or(Atom::Int(0));
                Op::Arithmetic(name.parse().ok()?, bits as u32, left, right)
            }
            _ => return None,
        })
    }

    pub(super) fn test(
        &mut self,
        name: &str,
        values: &[Value],
        scope: &Scope,
    ) -> Evaluated<Condition> {
        let atoms = self.atoms(values, scope)?;
        let known_tag = match values.first().and_then(|value| self.known(value)) {
            Some(Known::Block(tag, _)) => Some(*tag),
            Some(Known::Function(..)) => Some(tag::CLOSURE),
            None => None,
        };
        let order = match name {
            "lt" => BinaryOp::Lt,
            "le" => BinaryOp::Le,
            "gt" => BinaryOp::Gt,
            _ => BinaryOp::Ge,
        };
        Ok(match (name, &atoms[..]) {
            ("is_int", [Atom::Int(_)]) => Condition::Known(true),
            ("is_int", _) if known_tag.is_some() => Condition::Known(false),
            ("is_int", &[value]) => Condition::Open(Test::IsInt(value), true),
            ("has_tag", &[value, Atom::Int(tag)]) => {
                Condition::Open(Test::HasTag(value, tag as u8), true)
            }
            ("cas", &[cell, before, after]) => {
                Condition::Open(Test::CompareAndSet(cell, before, after), true)
            }
            (_, [Atom::Int(left), Atom::Int(right)]) => Condition::Known(match name {
                "eq" => left == right,
                "ne" => left != right,
                "lt" => left < right,
                "le" => left <= right,
                "gt" => left > right,
                _ => left >= right,
            }),
            ("eq" | "ne", [_, Atom::Int(_)]) if known_tag.is_some() => {
                Condition::Known(name == "ne")
            }
            ("eq" | "ne", &[left, right]) => Condition::Open(Test::Same(left, right), name == "eq"),
            ("lt" | "le" | "gt" | "ge", &[left, right]) => {
                Condition::Open(Test::Order(order, left, right), true)
            }
            _ => return Err(internal("a test has the wrong operands")),
        })
    }
}
