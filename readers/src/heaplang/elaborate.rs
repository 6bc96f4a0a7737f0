//! Turns phrases into HeapLang terms, inserting what Rocq's coercions would.

use ficus_syntax::{Diagnostic, Name, Span, deep, typo_hint};
use itertools::Itertools;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::command::{Declaration, last_part};
use super::expand::{Closure, Expander, Spine};
use super::library::{Key, Library, Point};
use super::parser::{MAX_DEPTH, Phrase, PhraseKind, too_deep};
use super::term::{Binder, Form, Global, Operator, Program, Sort, Term};

pub(super) struct Elaborator<'a> {
    pub expander: Expander<'a>,
    program: &'a mut Program,
    /// By item and the instances in force; `None` while it is being read.
    globals: FxHashMap<(usize, Vec<usize>), Option<usize>>,
    depth: usize,
}

type Elaborated = Result<Term, Diagnostic>;

impl<'a> Elaborator<'a> {
    pub fn new(library: &'a Library, program: &'a mut Program) -> Self {
        Elaborator {
            expander: Expander::new(library),
            program,
            globals: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn term(&mut self, closure: &Closure, sort: Sort) -> Elaborated {
        self.nested(closure, |this| {
            let mut spine = this.expander.spine(closure, sort)?;
            let mut term = this.head(&mut spine)?;
            while let Some(argument) = spine.next_argument() {
                let operands = vec![term, this.term(&argument, spine.sort)?];
                term = Term::new(Form::Op(Operator::App, operands), spine.span);
            }
            Ok(term)
        })
    }

    /// The program that an item defines.
    pub fn definition(&mut self, index: usize) -> Elaborated {
        let item = &self.expander.library.items[index];
        let name = Phrase::new(PhraseKind::Name(item.name().into()), item.span);
        let just_after = Point {
            token: item.point.token + 1,
            ..item.point
        };
        self.term(&Closure::at(just_after, name), Sort::Expr)
    }

    /// The definition `context` of a file, applied to the hole.
    pub fn context(&mut self, unit: usize) -> Elaborated {
        let name = Phrase::from(PhraseKind::Name("context".into()));
        let plugged = PhraseKind::Apply(name, PhraseKind::Hole.into());
        self.term(
            &Closure::at(Point::end_of(unit), plugged.into()),
            Sort::Expr,
        )
    }

    fn nested<T>(
        &mut self,
        closure: &Closure,
        work: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        // A `let:` is two constructors deep.
        if self.depth == 2 * MAX_DEPTH {
            return Err(too_deep(closure.span()));
        }
        self.depth += 1;
        let result = deep(|| work(self));
        self.depth -= 1;
        result
    }

    fn head(&mut self, spine: &mut Spine) -> Elaborated {
        let head = spine.head.clone();
        let form = match (head.phrase.kind(), spine.item) {
            (_, Some(item)) => Form::Global(self.global(item, spine.span)?),
            (PhraseKind::Name(name), _) => return self.constructor(spine, name),
            (PhraseKind::Text(name), _) => Form::Var(name.clone()),
            (PhraseKind::Hole, _) => Form::Hole,
            (PhraseKind::Pair(first, second), _) => {
                let parts = [first, second].map(|part| head.part(part));
                let parts = self.terms(&parts, spine.sort)?;
                let are_values = parts.iter().all(|part| part.kind().sort() == Sort::Val);
                match spine.sort {
                    Sort::Val if are_values => Form::Op(Operator::PairV, parts),
                    _ => Form::Op(Operator::Pair, parts),
                }
            }
            (PhraseKind::Function(name, parameters, body), _) => {
                let name = name.as_ref().map(|name| self.binder(&head.part(name)));
                let mut outermost = Some((spine.sort, name.transpose()?.flatten()));
                let mut term = self.term(&head.part(body), Sort::Expr)?;
                for (index, parameter) in parameters.iter().enumerate().rev() {
                    let (sort, name) = outermost
                        .take_if(|_| index == 0)
                        .unwrap_or((Sort::Expr, None));
                    let parameter = self.binder(&head.part(parameter))?;
                    term = Term::new(Form::Rec(sort, name, parameter, term), spine.span);
                }
                return Ok(term);
            }
            _ => {
                return Err(spine
                    .span
                    .error("this is not a HeapLang term")
                    .hint("constants start with `#`, as in `#0` and `#()`"));
            }
        };
        Ok(Term::new(form, spine.span))
    }

    fn terms(&mut self, closures: &[Closure], sort: Sort) -> Result<Vec<Term>, Diagnostic> {
        closures
            .iter()
            .map(|closure| self.term(closure, sort))
            .collect()
    }

    fn value(&mut self, closure: &Closure) -> Elaborated {
        as_value(&self.term(closure, Sort::Val)?)
    }

    fn constructor(&mut self, spine: &mut Spine, name: &str) -> Elaborated {
        let form = match last_part(name) {
            "Val" | "of_val" => return self.value(&spine.take(name, 1)?[0]),
            "Var" => {
                let argument = &spine.take(name, 1)?[0];
                Form::Var(
                    self.binder(argument)?
                        .ok_or_else(|| expected("a string", argument))?,
                )
            }
            "LitV" => self.literal(&spine.take(name, 1)?[0])?,
            short @ ("Rec" | "RecV") => {
                let parts = spine.take(name, 3)?;
                let sort = if short == "Rec" {
                    Sort::Expr
                } else {
                    Sort::Val
                };
                let (function, parameter) = (self.binder(&parts[0])?, self.binder(&parts[1])?);
                Form::Rec(sort, function, parameter, self.term(&parts[2], Sort::Expr)?)
            }
            family @ ("UnOp" | "BinOp") => {
                let operator = self.operation(&spine.take(name, 1)?[0], family)?;
                self.operator(spine, operator)?
            }
            short => match Operator::named(short).filter(|operator| operator.family().is_none()) {
                Some(operator) => self.operator(spine, operator)?,
                None => return Err(self.unknown(name, spine.span)),
            },
        };
        Ok(Term::new(form, spine.span))
    }

    fn operation(&mut self, closure: &Closure, family: &str) -> Result<Operator, Diagnostic> {
        let name = self.expander.spine(closure, Sort::Expr)?.constructor();
        let operator = name.and_then(|name| Operator::named(&name));
        let operator = operator.filter(|operator| operator.family() == Some(family));
        operator.ok_or_else(|| expected(&format!("an operation of `{family}`"), closure))
    }

    fn operator(&mut self, spine: &mut Spine, operator: Operator) -> Result<Form, Diagnostic> {
        let operands = spine.take(operator.name(), operator.arity())?;
        let operands = match operator.sort() {
            Sort::Expr => self.terms(&operands, Sort::Expr),
            Sort::Val => operands.iter().map(|operand| self.value(operand)).collect(),
        };
        Ok(Form::Op(operator, operands?))
    }

    fn binder(&mut self, closure: &Closure) -> Result<Binder, Diagnostic> {
        let mut spine = self.expander.spine(closure, Sort::Expr)?;
        match (spine.head.phrase.kind(), spine.constructor().as_deref()) {
            (PhraseKind::Text(name), _) => Ok(Some(name.clone())),
            (PhraseKind::Anonymous, _) | (_, Some("BAnon")) => Ok(None),
            (_, Some("BNamed")) => {
                let name = &spine.take("BNamed", 1)?[0];
                self.nested(name, |this| this.binder(name))
            }
            _ => Err(expected("a name in quotes or `<>`", closure)),
        }
    }

    /// What follows `#`. Sums and products of integers are computed, as Rocq would.
    fn literal(&mut self, closure: &Closure) -> Result<Form, Diagnostic> {
        self.nested(closure, |this| {
            let mut spine = this.expander.spine(closure, Sort::Val)?;
            let form = match (spine.head.phrase.kind(), spine.constructor().as_deref()) {
                (PhraseKind::Number(number), _) => Form::Int(number.clone()),
                (PhraseKind::Unit, _) | (_, Some("LitUnit")) => Form::Unit,
                (_, Some("LitPoison")) => Form::Poison,
                (_, Some(truth @ ("true" | "false"))) => Form::Bool(truth == "true"),
                (_, Some(name @ ("LitInt" | "LitBool" | "of_nat"))) => {
                    this.literal(&spine.take(name, 1)?[0])?
                }
                (_, Some(family @ ("UnOp" | "BinOp"))) => {
                    let operator = this.operation(&spine.take(family, 1)?[0], family)?;
                    let operands = spine.take(family, operator.arity())?;
                    Form::Int(this.arithmetic(operator, &operands, closure)?)
                }
                (PhraseKind::Name(name), Some(_)) => return Err(this.unknown(name, spine.span)),
                _ => return Err(expected("an integer, a boolean or `()`", closure)),
            };
            match spine.next_argument() {
                Some(extra) => Err(expected("the end of the constant", &extra)),
                None => Ok(form),
            }
        })
    }

    fn arithmetic(
        &mut self,
        operator: Operator,
        operands: &[Closure],
        whole: &Closure,
    ) -> Result<BigInt, Diagnostic> {
        const MAX_BITS: u64 = 1 << 16;
        let mut numbers = Vec::new();
        for operand in operands {
            match self.literal(operand)? {
                Form::Int(number) if number.bits() <= MAX_BITS => numbers.push(number),
                _ => {
                    return Err(expected(
                        &format!("an integer of at most {MAX_BITS} bits"),
                        operand,
                    ));
                }
            }
        }
        match (operator, &numbers[..]) {
            (Operator::MinusUnOp, [a]) => Ok(-a),
            (Operator::PlusOp, [a, b]) => Ok(a + b),
            (Operator::MultOp, [a, b]) => Ok(a * b),
            // Below zero, the result would depend on whether these are `nat` or `Z`.
            (Operator::MinusOp, [a, b]) if a >= b => Ok(a - b),
            _ => Err(whole
                .span()
                .error("this constant is computed by Rocq")
                .hint("write its value")),
        }
    }

    fn global(&mut self, index: usize, span: Span) -> Result<usize, Diagnostic> {
        let library = self.expander.library;
        let item = &library.items[index];
        let name: Name = item.name().into();
        let refusal = |why: &str| span.error(format!("`{name}` {why}"));
        let Declaration::Definition(definition) = &item.declaration else {
            return Err(refusal("is a record, not a program")
                .hint("name its programs, as in `FILE.v:'(newlock, acquire, release)'`"));
        };
        let key = (index, self.expander.instances.clone());
        if let Some(known) = self.globals.get(&key) {
            return known.ok_or_else(|| refusal("is defined by itself, through a class"));
        }
        self.globals.insert(key.clone(), None);
        let own = library.in_scope(&Key::Instance, item.point);
        let own: Vec<usize> = own.filter(|instance| !key.1.contains(instance)).collect();
        self.expander.instances.splice(0..0, own);
        let body = self.expander.body(item.point, &definition.body);
        let value = body.and_then(|body| self.value(&Closure::at(item.point, body)));
        self.expander.instances.clone_from(&key.1);
        self.globals.remove(&key);
        self.program.globals.push(Global {
            name,
            value: value?,
        });
        let global = self.program.globals.len() - 1;
        self.globals.insert(key, Some(global));
        Ok(global)
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        const SHOWN: usize = 6;
        let library = self.expander.library;
        let error = span.error(format!("`{name}` is not defined"));
        let is_program =
            |&index: &usize| matches!(library.items[index].declaration, Declaration::Definition(_));
        let programs = library
            .namesakes
            .iter()
            .filter(|(_, items)| items.iter().any(is_program));
        if let Some(hint) = typo_hint(name, programs.map(|(known, _)| &**known)) {
            return error.hint(hint);
        }
        if library.missing.is_empty() {
            return error.hint(format!("a HeapLang variable stands in quotes: \"{name}\""));
        }
        let missing = library.missing.iter().take(SHOWN).join(", ");
        error.hint(format!(
            "these required libraries were not found: {missing}; say where they are with -Q or -R"
        ))
    }
}

/// The value that a function, pair or injection is, whichever scope it was written in.
fn as_value(term: &Term) -> Elaborated {
    let data = |operator, operands: &[Term]| {
        let values = operands.iter().map(|operand| deep(|| as_value(operand)));
        values.try_collect().map(|parts| Form::Op(operator, parts))
    };
    let form = match term.kind() {
        form if form.sort() == Sort::Val => return Ok(term.clone()),
        Form::Rec(_, name, parameter, body) => {
            Form::Rec(Sort::Val, name.clone(), parameter.clone(), body.clone())
        }
        Form::Op(Operator::Pair, operands) => data(Operator::PairV, operands)?,
        Form::Op(Operator::InjL, operands) => data(Operator::InjLV, operands)?,
        Form::Op(Operator::InjR, operands) => data(Operator::InjRV, operands)?,
        _ => {
            return Err(term.span().error("expected a `val`, but this is an `expr`"));
        }
    };
    Ok(Term::new(form, term.span()))
}

fn expected(what: &str, found: &Closure) -> Diagnostic {
    found.span().error(format!("expected {what}"))
}
