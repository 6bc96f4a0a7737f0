//! The pure steps of a thread, on symbolic values.
//!
//! A step is the same for every value of the variables that the facts allow, or else it is not taken.
//! Only three things halt a thread: `diverge`, a failed `assert`, and a value that no pattern fits. An
//! operand of the wrong kind is refused instead, since a left that is wrongly taken for stuck would owe
//! nothing.

use ficus_syntax::core::{Arithmetic, Effect, Order, Primitive};
use ficus_syntax::{Span, deep};
use num_traits::{Signed, Zero};

use crate::code::{Body, Operand, Pattern, SHAPES, Variable};
use crate::obstacle::Condition;
use crate::types::force;
use crate::{Access, Code, Fact, Head, Obstacle, Poly, Program, Result, Tree};

const WRONG_KIND: &str = "an operand is of the wrong kind";
/// The most nodes that one step compares.
const LARGEST_COMPARED: u32 = 1 << 9;

/// What a step puts in place of the frame that it runs.
pub struct Stepped {
    /// The top one last.
    pub frames: Vec<Tree>,
    pub value: Tree,
    /// What is known of a quotient that it computed.
    pub facts: Vec<Fact>,
    /// Where the primitive that it ran is written, if it ran one.
    pub place: Option<Span>,
}

struct Machine<'a> {
    program: &'a Program,
    facts: &'a [Fact],
    variables: Vec<(Variable, Tree)>,
    stepped: Stepped,
}

impl From<Tree> for Stepped {
    fn from(value: Tree) -> Stepped {
        let (frames, facts, place) = Default::default();
        Stepped {
            frames,
            value,
            facts,
            place,
        }
    }
}

/// Applies a closure to a value.
pub fn apply(
    program: &Program,
    facts: &[Fact],
    closure: &Tree,
    argument: &Tree,
) -> Result<Stepped> {
    let Some((Head::Closure(code), captured)) = force(closure)?.open() else {
        return Err("what is applied is no closure".into());
    };
    let function = program
        .functions
        .get(code as usize)
        .ok_or("there is no such function")?;
    let mut machine = Machine {
        program,
        facts,
        variables: (function
            .captures
            .iter()
            .copied()
            .zip(captured.iter().cloned()))
        .collect(),
        stepped: Tree::leaf(Head::Unit).into(),
    };
    machine
        .variables
        .extend(function.itself.map(|itself| (itself, closure.clone())));
    match machine.fits(&function.parameter, argument)? {
        true => machine.run(&function.body)?,
        false => machine.halt(Head::Stuck),
    }
    Ok(machine.stepped)
}

impl Machine<'_> {
    fn run(&mut self, mut body: &Body) -> Result<()> {
        'body: loop {
            match body {
                Body::Refused(reason) => return Err((*reason).into()),
                Body::Value(operand) => self.stepped.value = self.operand(operand)?,
                Body::Primitive(primitive, operands, span) => {
                    self.stepped.place = Some(*span);
                    self.primitive(*primitive, &self.operands(operands)?)?;
                }
                Body::Then(rest, first) => {
                    let rest = self.closure(*rest)?;
                    self.stepped.frames.push(rest);
                    body = first;
                    continue;
                }
                Body::If(test, branches) => {
                    body = &branches[usize::from(!boolean(&self.operand(test)?)?)];
                    continue;
                }
                Body::Match(value, arms) => {
                    let value = self.operand(value)?;
                    for (pattern, arm) in arms {
                        if self.fits(pattern, &value)? {
                            body = arm;
                            continue 'body;
                        }
                    }
                    self.halt(Head::Stuck);
                }
            }
            return Ok(());
        }
    }

    fn halt(&mut self, how: Head) {
        self.stepped.frames.push(Tree::leaf(how));
    }

    fn operand(&self, operand: &Operand) -> Result<Tree> {
        match operand {
            Operand::Variable(variable) => self.look_up(*variable),
            Operand::Constant(constant) => Ok(constant.clone()),
            Operand::Closure(code) => self.closure(*code),
            Operand::Build(head, parts) => Tree::node(*head, deep(|| self.operands(parts))?),
        }
    }

    fn operands(&self, operands: &[Operand]) -> Result<Vec<Tree>> {
        operands.iter().map(|each| self.operand(each)).collect()
    }

    fn closure(&self, code: Code) -> Result<Tree> {
        let captures = self.program.functions[code as usize].captures.iter();
        let captured = captures.map(|&variable| self.look_up(variable));
        Tree::node(Head::Closure(code), captured.collect::<Result<Vec<_>>>()?)
    }

    fn look_up(&self, variable: Variable) -> Result<Tree> {
        let bound = self.variables.iter().rfind(|(each, _)| *each == variable);
        Ok(bound.ok_or("a closure lacks a variable")?.1.clone())
    }

    fn fits(&mut self, pattern: &Pattern, value: &Tree) -> Result<bool> {
        match pattern {
            Pattern::Bind(variable) => self.variables.push((*variable, value.clone())),
            Pattern::Constant(constant) => return equal(constant, value, self.facts),
            Pattern::Take(head, patterns) => {
                let Some((_, parts)) = force(value)?.open().filter(|(own, _)| own == head) else {
                    return Ok(false);
                };
                for (pattern, part) in patterns.iter().zip(parts) {
                    if !deep(|| self.fits(pattern, part))? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Tree]) -> Result<()> {
        let (unit, truth) = (self.stepped.value.clone(), |truth| {
            Tree::leaf(Head::Bool(truth))
        });
        let mut wait_for = |head, operands: &[Tree]| {
            self.stepped.frames.push(Tree::node(head, operands)?);
            Ok::<_, Obstacle>(unit.clone())
        };
        self.stepped.value = match (primitive, operands) {
            (Primitive::Apply, [function, argument]) => {
                self.stepped.frames.push(function.clone());
                argument.clone()
            }
            (Primitive::Fst | Primitive::Snd, [pair]) => match force(pair)?.open() {
                Some((Head::Pair, [first, _])) if primitive == Primitive::Fst => first.clone(),
                Some((Head::Pair, [_, second])) => second.clone(),
                _ => return Err(WRONG_KIND.into()),
            },
            (Primitive::Not, [a]) => truth(!boolean(a)?),
            (Primitive::Neg, [a]) => Tree::Int(&Poly::default() - integer(a)?),
            (Primitive::Arithmetic(operator), [a, b]) => {
                Tree::Int(self.arithmetic(operator, integer(a)?, integer(b)?)?)
            }
            (Primitive::Order(order), [a, b]) => {
                let (a, b) = (integer(a)?, integer(b)?);
                let fact = match order {
                    Order::Lt => Fact::above(b, a),
                    Order::Le => Fact::at_least(b, a),
                    Order::Gt => Fact::above(a, b),
                    Order::Ge => Fact::at_least(a, b),
                };
                truth(decide(fact, self.facts)?)
            }
            (Primitive::Equal, [a, b]) => truth(equal(a, b, self.facts)?),
            (Primitive::NotEqual, [a, b]) => truth(!equal(a, b, self.facts)?),
            (Primitive::ShapeOf, [a]) => shape_of(a)?,
            (Primitive::Observe, _) => unit,
            (Primitive::Assert, [a]) if boolean(a)? => unit,
            (Primitive::Assert, _) => {
                self.halt(Head::Stuck);
                unit
            }
            (Primitive::Diverge, _) => wait_for(Head::Halted, &[])?,
            (Primitive::Pick, _) => wait_for(Head::Pick, operands)?,
            (Primitive::Effect(effect), _) => wait_for(
                match effect {
                    Effect::Alloc => Head::Access(Access::Alloc),
                    Effect::Load => Head::Access(Access::Load),
                    Effect::Store => Head::Access(Access::Store),
                    Effect::Cas => Head::Access(Access::Cas),
                    Effect::Faa => Head::Access(Access::Faa),
                    Effect::Xchg => Head::Access(Access::Xchg),
                    Effect::Fork => Head::Fork,
                    Effect::Free => return Err("`free` has no rule".into()),
                },
                operands,
            )?,
            _ => return Err("an untyped operation has no rule".into()),
        };
        Ok(())
    }

    /// `a mod b` is `a - b * (a / b)`, also when `b` is 0. If `b` is a number, that remainder is
    /// smaller than it, and has the sign of `a`.
    fn arithmetic(&mut self, operator: Arithmetic, a: &Poly, b: &Poly) -> Result<Poly> {
        match operator {
            Arithmetic::Add => return Ok((a + b).bounded()?),
            Arithmetic::Sub => return Ok((a - b).bounded()?),
            Arithmetic::Mul => return Ok(a.times(b)?),
            Arithmetic::Div | Arithmetic::Mod => {}
        }
        let (quotient, zero) = (a.over(b)?, Poly::default());
        let remainder = a - &b.times(&quotient)?;
        if let Some(divisor) = b.as_constant().filter(|divisor| !divisor.is_zero())
            && remainder.as_constant().is_none()
        {
            let is_natural = decide(Fact::at_least(a, &zero), self.facts)?;
            let size = if is_natural {
                remainder.clone()
            } else {
                -&remainder
            };
            let bound = Poly::constant(divisor.abs());
            self.stepped.facts = vec![Fact::at_least(&size, &zero), Fact::above(&bound, &size)];
        }
        Ok(if operator == Arithmetic::Div {
            quotient
        } else {
            remainder
        })
    }
}

pub fn decide(fact: Fact, facts: &[Fact]) -> Result<bool> {
    fact.truth_among(facts).ok_or(Obstacle::Test(fact))
}

pub fn integer(value: &Tree) -> Result<&Poly> {
    match force(value)? {
        Tree::Int(poly) => Ok(poly),
        _ => Err(WRONG_KIND.into()),
    }
}

fn boolean(value: &Tree) -> Result<bool> {
    match force(value)?.head() {
        Some(Head::Bool(truth)) => Ok(truth),
        _ => Err(WRONG_KIND.into()),
    }
}

fn shape(value: &Tree) -> Result<&'static str> {
    Ok(match (force(value)?, value.head()) {
        (Tree::Int(_), _) => "int",
        (Tree::Atom(_), _) | (_, Some(Head::Public | Head::Frozen)) => "loc",
        (_, Some(Head::Unit)) => "unit",
        (_, Some(Head::Bool(_))) => "bool",
        (_, Some(Head::Tag(_))) => "tag",
        (_, Some(Head::Pair)) => "pair",
        (_, Some(Head::Inl)) => "inl",
        (_, Some(Head::Inr)) => "inr",
        _ => "fun",
    })
}

fn shape_of(value: &Tree) -> Result<Tree> {
    let shape = shape(value)?;
    let number = SHAPES.iter().take_while(|&&each| each != shape).count();
    Ok(Tree::leaf(Head::Tag(number as u32)))
}

/// The language's `=`. A private cell equals no cell that the context knows.
pub fn equal(a: &Tree, b: &Tree, facts: &[Fact]) -> Result<bool> {
    (a.size().min(b.size()) <= LARGEST_COMPARED).otherwise("a comparison is too large")?;
    match (shape(a)?, shape(b)?) {
        ("fun", _) | (_, "fun") => return Err("functions are compared".into()),
        // Under the handlers a location is an integer, which depends on the rest of the program.
        ("int", "loc") | ("loc", "int") => return Err("a cell is compared with an integer".into()),
        _ => {}
    }
    match (a, b, a.open(), b.open()) {
        (Tree::Int(a), Tree::Int(b), ..) => decide(Fact::equal(a, b), facts),
        (.., Some((Head::Public, [a, _])), Some((Head::Public, [b, _])))
        | (.., Some((Head::Frozen, [a, _])), Some((Head::Frozen, [b, _]))) => equal(a, b, facts),
        (.., Some((head, parts)), Some((other_head, others))) if head == other_head => {
            for (part, other) in parts.iter().zip(others) {
                if !deep(|| equal(part, other, facts))? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        _ => Ok(a == b),
    }
}
