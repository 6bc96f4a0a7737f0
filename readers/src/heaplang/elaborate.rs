//! Turns phrases into HeapLang terms, inserting what Rocq's coercions would.

use ficus_syntax::{Diagnostic, Name, Span, deep, typo_hint};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::command::{Declaration, last_part};
use super::expand::{Closure, Expander, Spine, Stuck, scope_of};
use super::library::{Library, PRELUDE, Point};
use super::parser::{MAX_DEPTH, Phrase, PhraseKind, too_deep};
use super::term::{Binder, Form, Global, Operator, Program, Sort, Term};

pub(super) struct Elaborator<'a> {
    pub expander: Expander<'a>,
    pub program: &'a mut Program,
    /// By item and the instances in force; `None` while it is being read.
    globals: FxHashMap<(usize, Vec<usize>), Option<usize>>,
    depth: usize,
}

const CONSTANTS: &str = "constants start with `#`, as in `#0` and `#()`";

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
        self.unscoped(&closure.clone().expecting(scope_of(sort)), sort)
    }

    /// A term whose position gives it no scope.
    fn unscoped(&mut self, closure: &Closure, sort: Sort) -> Elaborated {
        self.nested(closure, |this| {
            let mut spine = this.expander.spine(closure, sort)?;
            let mut term = this.head(&mut spine)?;
            while let Some(argument) = spine.next_argument() {
                let operands = vec![term, this.unscoped(&argument, Sort::Expr)?];
                term = Term::new(Form::Op(Operator::App, operands), spine.span);
            }
            Ok(term)
        })
    }

    /// The program that an item defines.
    pub fn definition(&mut self, index: usize) -> Elaborated {
        let item = &self.expander.library.items[index];
        let name = Phrase::new(PhraseKind::Name(item.name().into()), item.span);
        self.term(&Closure::at(item.point.just_after(), name), Sort::Expr)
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
        let form = match (head.phrase.kind(), &spine.stuck) {
            (_, Stuck::Value(key, body)) => Form::Global(self.global(key, body, spine.span)?),
            (_, &Stuck::Constructor(index)) => {
                let item = &self.expander.library.items[index];
                let message = format!(
                    "`{}` is a constructor of Rocq data, not of HeapLang",
                    item.name()
                );
                let error = spine.span.error(message);
                return Err(match item.point.unit {
                    PRELUDE => error.hint(CONSTANTS),
                    _ => error.at(item.span, "declared here"),
                });
            }
            (PhraseKind::Record(_), _) => {
                let error = spine.span.error("this is a record, not a program");
                return Err(
                    error.hint("name its programs, as in `FILE.v:'(newlock, acquire, release)'`")
                );
            }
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
                let mut term = self.term(
                    &head.part(body).delimited_by(scope_of(Sort::Expr)),
                    Sort::Expr,
                )?;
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
                    .hint(CONSTANTS));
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

    /// What follows `#`.
    fn literal(&mut self, closure: &Closure) -> Result<Form, Diagnostic> {
        self.nested(closure, |this| {
            let mut spine = this.expander.data(closure)?;
            let items = &this.expander.library.items;
            let name = match spine.stuck {
                Stuck::Constructor(index) if items[index].point.unit == PRELUDE => {
                    Some(items[index].name().into())
                }
                _ => spine.constructor(),
            };
            let form = match (spine.head.phrase.kind(), name.as_deref()) {
                (PhraseKind::Number(number), _) => Form::Int(number.clone()),
                (PhraseKind::Unit, _) | (_, Some("LitUnit")) => Form::Unit,
                (_, Some("LitPoison")) => Form::Poison,
                (_, Some(truth @ ("true" | "false"))) => Form::Bool(truth == "true"),
                (_, Some(name @ ("LitInt" | "LitBool"))) => {
                    let scope = if name == "LitInt" {
                        "Z_scope"
                    } else {
                        "bool_scope"
                    };
                    this.literal(&spine.take(name, 1)?.remove(0).expecting(scope))?
                }
                (_, Some("Loc" | "LitLoc" | "LitProphecy")) => {
                    let error = spine
                        .span
                        .error("location and prophecy literals cannot be read");
                    return Err(error.hint("a program gets them only from `ref` and `NewProph`"));
                }
                (PhraseKind::Name(name), Some(_)) if spine.constructor().is_some() => {
                    return Err(this.unknown(name, spine.span));
                }
                _ => return Err(expected("an integer, a boolean or `()`", closure)),
            };
            match spine.next_argument() {
                Some(extra) => Err(expected("the end of the constant", &extra)),
                None => Ok(form),
            }
        })
    }

    fn global(
        &mut self,
        key: &(usize, Vec<usize>),
        body: &Closure,
        span: Span,
    ) -> Result<usize, Diagnostic> {
        let name: Name = self.expander.library.items[key.0].name().into();
        if let Some(known) = self.globals.get(key) {
            return known.ok_or_else(|| span.error(format!("`{name}` is defined by itself")));
        }
        self.globals.insert(key.clone(), None);
        let value = self
            .unscoped(body, Sort::Val)
            .and_then(|term| as_value(&term));
        self.globals.remove(key);
        self.program.globals.push(Global {
            name,
            value: value?,
        });
        let global = self.program.globals.len() - 1;
        self.globals.insert(key.clone(), Some(global));
        Ok(global)
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        const SHOWN: usize = 6;
        let library = self.expander.library;
        let error = span.error(format!("`{name}` is not defined"));
        let is_program = |&index: &usize| {
            let item = &library.items[index];
            matches!(item.declaration, Declaration::Definition(_))
                && item.declaration.may_be_program()
        };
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
