//! Unfolds notations, definitions and Rocq's own forms until a phrase shows what it starts with.
//! Arguments are passed unevaluated, so nothing is read that the program does not need.

mod calls;
mod closure;
mod compute;
mod lookup;
mod records;
mod scopes;
mod sections;

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use derive_new::new;
use ficus_syntax::{Diagnostic, Name, Span, deep};
use itertools::Itertools;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

pub(super) use self::closure::Closure;
use self::closure::{Argument, Frame, Top};
pub(super) use self::scopes::scope_of;
use super::binders::Type;
use super::command::last_part;
use super::library::{Key, Library, PRELUDE, Point};
use super::notation::{BuiltIn, Grammar};
use super::parser::{Parser, Phrase, PhraseKind};
use super::term::Sort;

/// A notation can double a term at each use, and a `Fixpoint` can do worse.
const MAX_STEPS: usize = 5_000_000;
/// What a recursive call counts for. Its arguments are kept, so this also bounds memory.
const STEPS_OF_RECURSION: usize = 50;
/// How many computations may wait for one another.
const MAX_WAITING: usize = 20_000;

/// A phrase that does not unfold, applied to arguments.
pub(super) struct Spine {
    pub head: Closure,
    pub stuck: Stuck,
    /// What a tuple or a function at the head builds.
    pub sort: Sort,
    /// The place of the head and the arguments taken so far.
    pub span: Span,
    /// The place of the phrase before it was unfolded.
    origin: Span,
    /// What the position needs, if that is a program.
    wanted: Option<Sort>,
    /// The last one first, each with the place of its application.
    arguments: Vec<(Closure, Span)>,
    /// The head follows an `@`.
    is_explicit: bool,
    is_pattern: bool,
    /// The fields that the head has been, each after its instance.
    fields: Vec<(usize, usize)>,
    /// The arguments that the whole has been.
    numbers: Vec<Rc<OnceCell<BigInt>>>,
}

/// What the head names.
pub(super) enum Stuck {
    /// Nothing that is declared. A name is then one of HeapLang's constructors, or is unknown.
    Unknown,
    /// A shared `val`: its item and the instances in force, and its body.
    Value((usize, Vec<usize>), Closure),
    /// A constructor of a type that a file or the prelude declares.
    Constructor(usize),
}

impl Spine {
    fn of(closure: &Closure, wanted: Option<Sort>) -> Spine {
        Spine {
            head: closure.clone(),
            stuck: Stuck::Unknown,
            sort: wanted.unwrap_or(Sort::Expr),
            span: closure.span(),
            origin: closure.span(),
            wanted,
            arguments: Vec::new(),
            is_explicit: false,
            is_pattern: false,
            fields: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// The arguments that are left, the next one first.
    fn pending(&mut self) -> impl Iterator<Item = &mut Closure> {
        self.arguments
            .iter_mut()
            .rev()
            .map(|(argument, _)| argument)
    }

    /// Takes the argument `(name := value)`.
    fn named_argument(&mut self, name: &Name) -> Option<Closure> {
        let (position, value) =
            self.arguments
                .iter()
                .enumerate()
                .find_map(|(position, (it, _))| match it.phrase.kind() {
                    PhraseKind::Named(own, value) if own == name => {
                        Some((position, it.part(value)))
                    }
                    _ => None,
                })?;
        self.arguments.remove(position);
        Some(value)
    }

    fn is_data(&self) -> bool {
        use PhraseKind::{Number, Pair, Record};
        matches!(self.stuck, Stuck::Constructor(_))
            || matches!(self.head.phrase.kind(), Number(_) | Pair(..) | Record(_))
    }

    pub fn next_argument(&mut self) -> Option<Closure> {
        let (argument, span) = self.arguments.pop()?;
        self.span = span;
        Some(argument)
    }

    /// The arguments of `name`, which takes `count`.
    pub fn take(&mut self, name: &str, count: usize) -> Result<Vec<Closure>, Diagnostic> {
        let taken: Vec<Closure> = (0..count).map_while(|_| self.next_argument()).collect();
        if taken.len() < count {
            let message = format!(
                "`{name}` takes {count} arguments in Rocq, and has {}",
                taken.len()
            );
            return Err(self.span.error(message));
        }
        Ok(taken)
    }

    /// The unqualified name of the head, if nothing declares it.
    pub fn constructor(&self) -> Option<Name> {
        match self.head.phrase.kind() {
            PhraseKind::Name(name) if matches!(self.stuck, Stuck::Unknown) => {
                Some(last_part(name).into())
            }
            _ => None,
        }
    }
}

#[derive(new)]
pub(super) struct Expander<'a> {
    pub library: &'a Library,
    /// By the item of a definition.
    #[new(default)]
    variables: FxHashMap<usize, Rc<sections::Variables>>,
    #[new(default)]
    waiting: usize,
    #[new(default)]
    grammars: FxHashMap<Vec<usize>, Rc<Grammar>>,
    /// By unit and first token.
    #[new(default)]
    bodies: FxHashMap<(usize, usize), Phrase>,
    #[new(default)]
    steps: usize,
    /// The items for the libraries that were not found, and are imported where a term was parsed.
    #[new(default)]
    pub unfound: BTreeSet<usize>,
}

impl<'a> Expander<'a> {
    pub fn grammar(&mut self, point: Point) -> Rc<Grammar> {
        let library = self.library;
        self.note_unfound(point);
        let in_scope = library.in_scope(&Key::Notation, point).collect_vec();
        let grammar = self
            .grammars
            .entry(in_scope)
            .or_insert_with_key(|in_scope| {
                Rc::new(Grammar::of(in_scope.iter().rev().map(|&index| {
                    let notation = &library.notations[index];
                    (&notation.shape, notation.meaning.as_ref().map(|_| index))
                })))
            });
        grammar.clone()
    }

    /// Remembers which libraries were missing for a term that stands at `point`.
    pub fn note_unfound(&mut self, point: Point) {
        let imported = self.library.in_scope(&Key::Unfound, point);
        self.unfound.extend(imported);
    }

    /// The term that a declaration at `point` has in `range`.
    pub fn body(&mut self, point: Point, range: &Range<usize>) -> Result<Phrase, Diagnostic> {
        let key = (point.unit, range.start);
        if let Some(phrase) = self.bodies.get(&key) {
            return Ok(phrase.clone());
        }
        let tokens = &self.library.units[point.unit].tokens;
        let phrase = Parser::new(tokens, &self.grammar(point), range.clone()).whole()?;
        self.bodies.insert(key, phrase.clone());
        Ok(phrase)
    }

    /// The value that the user gives the variable `name`, which then counts as used.
    pub fn given(&mut self, name: &str) -> Result<Option<Closure>, Diagnostic> {
        let Some(given) = self.library.given.get(name) else {
            return Ok(None);
        };
        given.value.mark_used();
        let grammar = self.grammar(given.point);
        let phrase = Parser::new(&given.tokens, &grammar, given.tokens.all()).whole()?;
        Ok(Some(
            Closure::at(given.point, phrase).with_top(Top::Unknown),
        ))
    }

    /// The value of the variable `name`, or else `refusal` with the way to give one.
    fn supplied(
        &mut self,
        name: &str,
        refusal: Diagnostic,
        top: Top,
    ) -> Result<Closure, Diagnostic> {
        let hint = format!("give it a value with `--with {name}=VALUE`");
        let value = self.given(name)?.ok_or_else(|| refusal.hint(hint))?;
        Ok(value.with_top(top))
    }

    /// Unfolds a phrase that stands where a program does.
    pub fn spine(&mut self, closure: &Closure, sort: Sort) -> Result<Spine, Diagnostic> {
        self.run(Spine::of(closure, Some(sort)))
    }

    /// Unfolds a phrase that Rocq computes with, such as a number or a record.
    pub fn data(&mut self, closure: &Closure) -> Result<Spine, Diagnostic> {
        self.nested(closure, |this| this.run(Spine::of(closure, None)))
    }

    fn pattern(&mut self, closure: &Closure) -> Result<Spine, Diagnostic> {
        let mut spine = Spine::of(closure, None);
        spine.is_pattern = true;
        self.run(spine)
    }

    fn nested<T>(
        &mut self,
        closure: &Closure,
        work: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        if self.waiting == MAX_WAITING {
            let message =
                format!("Rocq's computation of this is nested more than {MAX_WAITING} deep");
            return Err(closure.span().error(message));
        }
        self.waiting += 1;
        let result = deep(|| work(self));
        self.waiting -= 1;
        result
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<(), Diagnostic> {
        self.steps += steps;
        if self.steps > MAX_STEPS {
            return Err(span.error(format!(
                "unfolding this term takes more than {MAX_STEPS} steps"
            )));
        }
        Ok(())
    }

    fn run(&mut self, mut spine: Spine) -> Result<Spine, Diagnostic> {
        loop {
            self.spend(1, spine.origin)?;
            spine.span = spine.head.span();
            match self.unfold(&mut spine)? {
                Some(head) => spine.head = head,
                None => break,
            }
        }
        for cell in std::mem::take(&mut spine.numbers) {
            if let PhraseKind::Number(number) = spine.head.phrase.kind() {
                cell.get_or_init(|| number.clone());
            }
        }
        Ok(spine)
    }

    fn unfold(&mut self, spine: &mut Spine) -> Result<Option<Closure>, Diagnostic> {
        let head = spine.head.clone();
        let form = match head.phrase.kind() {
            PhraseKind::Function(..) => BuiltIn::Function,
            PhraseKind::Pair(..) => BuiltIn::Tuple,
            PhraseKind::Unit => BuiltIn::Unit,
            PhraseKind::Number(_) => BuiltIn::Number,
            PhraseKind::Text(_) => BuiltIn::Text,
            _ => return self.reduce(spine, &head),
        };
        self.built_in(spine, form)?;
        Ok(None)
    }

    fn reduce(&mut self, spine: &mut Spine, head: &Closure) -> Result<Option<Closure>, Diagnostic> {
        head.check_binders()?;
        Ok(Some(match head.phrase.kind() {
            PhraseKind::Name(name) => return self.unfold_name(spine, name),
            PhraseKind::Item(index) => return self.unfold_item(spine, *index),
            PhraseKind::Standard(name) => {
                let item = self.library.resolve(name, Point::end_of(PRELUDE));
                return self.unfold_item(spine, item.expect("the prelude declares it"));
            }
            PhraseKind::Explicit(name) => {
                spine.is_explicit = true;
                head.becoming(PhraseKind::Name(name.clone()))
            }
            PhraseKind::Apply(function, argument) => {
                spine.arguments.push((head.part(argument), head.span()));
                head.part(function)
            }
            PhraseKind::Delimited(key, inner) => match key.strip_prefix('_') {
                Some(key) => head
                    .part(inner)
                    .expecting(&self.keyed(key, head.point(), spine)?),
                None => head
                    .part(inner)
                    .delimited_by(&self.keyed(key, head.point(), spine)?),
            },
            PhraseKind::Cast(ty, inner) => match self.top_of(ty.name(), head.point()) {
                Top::None if ty.words.is_empty() => head.result(inner),
                Top::Scope(scope) => head.part(inner).with_top(Top::Cast(scope)),
                top => head.part(inner).with_top(top),
            },
            PhraseKind::List(inner) => {
                self.built_in(spine, BuiltIn::List)?;
                head.part(inner)
            }
            PhraseKind::Let(name, bound, body) => {
                let ty = self.stated_type(head, bound);
                self.bind(head.result(body), name, ty, head.part(bound))
            }
            PhraseKind::Fix(name, body) => {
                self.spend(STEPS_OF_RECURSION, spine.origin)?;
                self.bind(head.part(body), name, None, head.clone())
            }
            PhraseKind::Fun(parameter, body) => {
                let name = &parameter.name;
                let argument = match spine.next_argument() {
                    Some(argument) => argument,
                    None => {
                        let why = format!("this has the Rocq parameter `{name}`");
                        let top = self.top_of_parameter(parameter, head.point());
                        self.supplied(name, spine.span.error(why), top)?
                    }
                };
                self.bind(head.part(body), name, parameter.ty.as_ref(), argument)
            }
            PhraseKind::If(parts) => self.branch(head, parts)?,
            PhraseKind::Match(subjects, arms) => self.select(head, subjects, arms)?,
            PhraseKind::Inferred(name) if !spine.is_pattern => {
                let error = spine
                    .span
                    .error(format!("`{name}` is left for Rocq to infer"));
                if **name == *"_" {
                    return Err(error);
                }
                self.supplied(name, error, head.top.clone())?
            }
            PhraseKind::Notation(meanings, operands) => {
                let operands = operands.iter().map(|operand| head.part(operand));
                self.unfold_notation(spine, meanings, operands.collect())?
            }
            _ => return Ok(None),
        }))
    }

    /// The type of a cast or of a declared name.
    fn stated_type<'b>(&self, around: &Closure, phrase: &'b Phrase) -> Option<&'b Type>
    where
        'a: 'b,
    {
        match phrase.kind() {
            PhraseKind::Cast(_, inner) => deep(|| self.stated_type(around, inner)),
            PhraseKind::Name(name) if around.argument(name).is_none() => {
                let item = self.library.resolve(name, around.point())?;
                self.library.items[item].declaration.ty()
            }
            _ => None,
        }
    }

    /// A local name whose type is a class is also an instance.
    fn bind(&self, body: Closure, name: &Name, ty: Option<&Type>, value: Closure) -> Closure {
        let instances = self.instance(ty, &value).map(|instance| {
            let others = self.instances(&body);
            [instance]
                .into_iter()
                .chain(others.iter().cloned())
                .collect()
        });
        body.binding(vec![Argument::new(name.clone(), value)], instances)
    }

    fn unfold_notation(
        &mut self,
        spine: &mut Spine,
        meanings: &[usize],
        mut operands: Vec<Closure>,
    ) -> Result<Closure, Diagnostic> {
        let notation = &self.library.notations[self.meaning(spine, meanings)?];
        let meaning = notation.meaning.as_ref().expect("a rule has a meaning");
        if meaning.applied {
            let span = spine.span;
            spine
                .arguments
                .extend(operands.drain(..).rev().map(|operand| (operand, span)));
        }
        self.substitute(
            spine,
            notation.point,
            &notation.shape.operands,
            operands,
            &meaning.body,
        )
    }

    /// The body of a notation, with its operands in place.
    fn substitute(
        &mut self,
        spine: &Spine,
        point: Point,
        names: &[Name],
        operands: Vec<Closure>,
        body: &Range<usize>,
    ) -> Result<Closure, Diagnostic> {
        let operands = names.iter().zip(operands).map(|(name, operand)| Argument {
            is_operand: true,
            ..Argument::new(name.clone(), operand)
        });
        let frame = Frame {
            arguments: operands.collect(),
            site: Some(spine.span),
            variables: spine.head.frame.kind().variables.clone(),
            instances: Some(self.instances(&spine.head)),
            ..Frame::new(point)
        };
        Ok(frame.closing(self.body(point, body)?))
    }
}
