//! Unfolds notations, abbreviations and parameters until a phrase shows what it starts with.

use std::ops::Range;
use std::rc::Rc;

use derive_new::new;
use ficus_syntax::{Diagnostic, Name, Node, Span, deep};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::command::{Declaration, Declared, Definition, Record, last_part};
use super::library::{Key, Library, Point};
use super::notation::Grammar;
use super::parser::{Parser, Phrase, PhraseKind};
use super::term::Sort;

/// Notations can double a term at each use, so the unfolding is bounded.
const MAX_STEPS: usize = 5_000_000;

/// A phrase and what its names mean.
#[derive(Clone)]
pub(super) struct Closure {
    pub phrase: Phrase,
    frame: Node<Frame>,
}

#[derive(new)]
struct Frame {
    point: Point,
    #[new(default)]
    arguments: Vec<(Name, Closure)>,
    /// The frame around a `let`.
    #[new(default)]
    outer: Option<Node<Frame>>,
    /// In the body of a notation, the place of its use, which is the one to cite.
    #[new(default)]
    site: Option<Span>,
    /// Names that a lemma quantifies over.
    #[new(default)]
    unknowns: Vec<Name>,
}

impl Frame {
    fn closing(self, phrase: Phrase) -> Closure {
        let frame = self.into();
        Closure { phrase, frame }
    }
}

impl Closure {
    pub fn at(point: Point, phrase: Phrase) -> Closure {
        Frame::new(point).closing(phrase)
    }

    /// A part of this phrase.
    pub fn part(&self, phrase: &Phrase) -> Closure {
        Closure {
            phrase: phrase.clone(),
            frame: self.frame.clone(),
        }
    }

    pub fn span(&self) -> Span {
        self.frame.kind().site.unwrap_or(self.phrase.span())
    }

    fn sorted(self, sort: Option<Sort>) -> Closure {
        let Some(sort) = sort else { return self };
        let kind = PhraseKind::Sorted(sort, self.phrase.clone());
        self.part(&Phrase::new(kind, self.phrase.span()))
    }

    fn argument(&self, name: &str) -> Option<&Closure> {
        let frames = std::iter::successors(Some(&self.frame), |frame| frame.kind().outer.as_ref());
        let mut arguments = frames.flat_map(|frame| &frame.kind().arguments);
        let found = arguments.find(|(parameter, _)| **parameter == *name);
        found.map(|(_, argument)| argument)
    }
}

/// A phrase that does not unfold, applied to arguments.
pub(super) struct Spine {
    pub head: Closure,
    /// The declaration that the head names. Any other name is a constructor, or is unknown.
    pub item: Option<usize>,
    /// The scope of notations in force.
    pub sort: Sort,
    /// The place of the head and the arguments taken so far.
    pub span: Span,
    /// The last one first, each with the place of its application.
    arguments: Vec<(Closure, Span)>,
    /// The fields that the head has been, each with its record.
    fields: Vec<(usize, Name)>,
}

impl Spine {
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
            PhraseKind::Name(name) if self.item.is_none() => Some(last_part(name).into()),
            _ => None,
        }
    }
}

#[derive(new)]
pub(super) struct Expander<'a> {
    pub library: &'a Library,
    /// The instances in scope where the definitions being read are used, innermost first.
    #[new(default)]
    pub instances: Vec<usize>,
    #[new(default)]
    grammars: FxHashMap<Vec<usize>, Rc<Grammar>>,
    /// By unit and first token.
    #[new(default)]
    bodies: FxHashMap<(usize, usize), Phrase>,
    #[new(default)]
    steps: usize,
}

impl<'a> Expander<'a> {
    pub fn grammar(&mut self, point: Point) -> Rc<Grammar> {
        let library = self.library;
        let in_scope = library.in_scope(&Key::Notation, point).collect();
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
        Ok(Some(Closure::at(given.point, phrase)))
    }

    /// The value of the variable `name`, or else `refusal` with the way to give one.
    fn supplied(&mut self, name: &str, refusal: Diagnostic) -> Result<Closure, Diagnostic> {
        let hint = format!("give it a value with `--with {name}=VALUE`");
        self.given(name)?.ok_or_else(|| refusal.hint(hint))
    }

    pub fn spine(&mut self, closure: &Closure, sort: Sort) -> Result<Spine, Diagnostic> {
        let mut spine = Spine {
            head: closure.clone(),
            item: None,
            sort,
            span: closure.span(),
            arguments: Vec::new(),
            fields: Vec::new(),
        };
        loop {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                let message = format!("unfolding this term takes more than {MAX_STEPS} steps");
                return Err(closure.span().error(message));
            }
            spine.span = spine.head.span();
            match self.unfold(&mut spine)? {
                Some(head) => spine.head = head,
                None => return Ok(spine),
            }
        }
    }

    fn unfold(&mut self, spine: &mut Spine) -> Result<Option<Closure>, Diagnostic> {
        let head = spine.head.clone();
        let frame = head.frame.kind();
        Ok(Some(match head.phrase.kind() {
            PhraseKind::Name(name) => return self.unfold_name(spine, name),
            PhraseKind::Apply(function, argument) => {
                let argument = head.part(argument);
                spine.arguments.push((argument, head.span()));
                head.part(function)
            }
            PhraseKind::Sorted(sort, inner) => {
                spine.sort = *sort;
                head.part(inner)
            }
            PhraseKind::Let(name, bound, body) => Frame {
                arguments: vec![(name.clone(), head.part(bound))],
                outer: Some(head.frame.clone()),
                site: frame.site,
                unknowns: frame.unknowns.clone(),
                point: frame.point,
            }
            .closing(body.clone()),
            PhraseKind::Notation(meanings, operands) => {
                let operands = operands.iter().map(|operand| head.part(operand));
                self.unfold_notation(spine, meanings, operands.collect())?
            }
            _ => return Ok(None),
        }))
    }

    fn unfold_notation(
        &mut self,
        spine: &mut Spine,
        meanings: &[usize],
        operands: Vec<Closure>,
    ) -> Result<Closure, Diagnostic> {
        let notations = meanings.iter().map(|&index| &self.library.notations[index]);
        let (notation, meaning) = notations
            .filter_map(|notation| Some((notation, notation.meaning.as_ref()?)))
            .min_by_key(|(_, meaning)| (meaning.scope != Some(spine.sort), meaning.scope.is_some()))
            .expect("a rule has a meaning");
        let mut frame = Frame::new(notation.point);
        frame.site = Some(spine.span);
        if meaning.applied {
            let operands = operands.into_iter().rev();
            spine
                .arguments
                .extend(operands.map(|operand| (operand, spine.span)));
        } else {
            let names = notation.shape.operands.iter().cloned();
            frame.arguments = names.zip(operands).collect();
        }
        Ok(frame.closing(self.body(notation.point, &meaning.body)?))
    }

    fn unfold_name(
        &mut self,
        spine: &mut Spine,
        name: &str,
    ) -> Result<Option<Closure>, Diagnostic> {
        if let Some(argument) = spine.head.argument(name) {
            return Ok(Some(argument.clone()));
        }
        let Frame {
            point, unknowns, ..
        } = spine.head.frame.kind();
        let (point, span) = (*point, spine.span);
        let refusal = |why: &str| span.error(format!("`{name}` {why}"));
        if unknowns.iter().any(|unknown| **unknown == *name) {
            let refusal = refusal("is a variable of the lemma, not a program");
            return self.supplied(name, refusal).map(Some);
        }
        let Some(index) = self.resolve(name, point, span)? else {
            return self.side_of_lemma(name, point, span);
        };
        let item = &self.library.items[index];
        let refusal = |why: &str| refusal(why).at(item.span, "declared here");
        let mut frame = Frame::new(item.point);
        let body = match &item.declaration {
            Declaration::Abbreviation(parameters, body) => {
                let arguments = spine.take(name, parameters.len())?;
                frame.arguments = parameters.iter().cloned().zip(arguments).collect();
                frame.site = Some(spine.span);
                body
            }
            Declaration::Definition(definition) if !is_named_value(definition) => {
                for (parameter, sort) in &definition.parameters {
                    let argument = match spine.next_argument() {
                        Some(argument) => argument,
                        None => {
                            let why = format!("has the Rocq parameter `{parameter}`");
                            self.supplied(parameter, refusal(&why))?
                        }
                    };
                    frame
                        .arguments
                        .push((parameter.clone(), argument.sorted(*sort)));
                }
                if let Declared::Term(sort) = definition.result {
                    spine.sort = sort;
                }
                &definition.body
            }
            Declaration::Definition(_) | Declaration::Record(_) => {
                spine.item = Some(index);
                return Ok(None);
            }
            Declaration::Field(class) => {
                return self.field(spine, class, last_part(name)).map(Some);
            }
            Declaration::Variable => {
                let refusal = refusal("is a variable of a section, not a program");
                return self.supplied(name, refusal).map(Some);
            }
            Declaration::Lemma(_) => {
                return Err(refusal("is a lemma, not a program").hint(format!(
                    "the programs that it relates are `{name}.left` and `{name}.right`"
                )));
            }
            Declaration::Unreadable(why) => return Err(refusal(why)),
        };
        Ok(Some(frame.closing(self.body(item.point, body)?)))
    }

    /// From outside a file, its names count even if their module or section has ended.
    fn resolve(&self, name: &str, point: Point, span: Span) -> Result<Option<usize>, Diagnostic> {
        let library = self.library;
        let found = library.resolve(name, point);
        if found.is_some() || point != Point::end_of(point.unit) {
            return Ok(found);
        }
        let mut own = library.with_suffix(name).filter(|&index| {
            let item = &library.items[index];
            item.point.unit == point.unit && !matches!(item.declaration, Declaration::Variable)
        });
        match (own.next(), own.next()) {
            (Some(one), Some(other)) => Err(span
                .error(format!("`{name}` is defined twice"))
                .at(library.items[one].span, "here")
                .at(library.items[other].span, "and here")
                .hint(format!("name its module too, as in `M.{name}`"))),
            (only, _) => Ok(only),
        }
    }

    /// `lemma.left` and `lemma.right`: the programs of the last judgement in its statement.
    fn side_of_lemma(
        &mut self,
        name: &str,
        point: Point,
        span: Span,
    ) -> Result<Option<Closure>, Diagnostic> {
        let Some((lemma, side @ ("left" | "right"))) = name.rsplit_once('.') else {
            return Ok(None);
        };
        let item = self
            .resolve(lemma, point, span)?
            .map(|index| &self.library.items[index]);
        let Some((item, Declaration::Lemma(statement))) =
            item.map(|item| (item, &item.declaration))
        else {
            return Ok(None);
        };
        let tokens = &self.library.units[item.point.unit].tokens;
        let opens_judgement = |index: &usize| matches!(tokens.word(*index), "REL" | "⊨");
        let Some(start) = statement.clone().rfind(opens_judgement) else {
            return Err(
                Diagnostic::new(format!("`{lemma}` relates no two programs"))
                    .at(item.span, "its statement has no `REL` and no `⊨`"),
            );
        };
        let grammar = self.grammar(item.point);
        let [left, right] = Parser::new(tokens, &grammar, start + 1..statement.end).related()?;
        let mut frame = Frame::new(item.point);
        frame.unknowns = super::command::quantified(tokens, statement.start..start);
        Ok(Some(frame.closing(if side == "left" {
            left
        } else {
            right
        })))
    }

    /// The value of a field: in the record that it is applied to, else in the instance in scope,
    /// else in the only value of its class.
    fn field(
        &mut self,
        spine: &mut Spine,
        class: &str,
        field: &str,
    ) -> Result<Closure, Diagnostic> {
        let library = self.library;
        let record_of = |index: usize| match &library.items[index].declaration {
            Declaration::Record(record) if *record.class == *class => Some((index, record)),
            _ => None,
        };
        let mut chosen = None;
        if let Some((first, _)) = spine.arguments.last().cloned() {
            chosen = deep(|| self.spine(&first, Sort::Expr))?
                .item
                .and_then(record_of);
            spine.arguments.pop_if(|_| chosen.is_some());
        }
        let here = library.in_scope(&Key::Instance, spine.head.frame.kind().point);
        let instance = here
            .chain(self.instances.iter().copied())
            .find_map(record_of);
        let all = (0..library.items.len()).filter_map(record_of);
        let only = || all.exactly_one().ok();
        let Some((index, record)) = chosen.or(instance).or_else(only) else {
            return Err(spine
                .span
                .error(format!(
                    "`{field}` is a field of `{class}`, and no `{class}` is chosen"
                ))
                .hint("choose one with `Local Existing Instance`"));
        };
        let item = &library.items[index];
        if spine.fields.contains(&(index, field.into())) {
            let message = format!("the field `{field}` is defined by itself");
            return Err(Diagnostic::new(message).at(item.span, "in this record"));
        }
        spine.fields.push((index, field.into()));
        let Some(phrase) = self.field_value(item.point, record, field, spine.span)? else {
            return Err(spine
                .span
                .error(format!("the field `{field}` is left for Rocq to infer"))
                .at(item.span, "in this record"));
        };
        spine.sort = Sort::Val;
        Ok(Closure::at(item.point, phrase))
    }

    /// Iris gives `acquire_spec := my_acquire_spec`, and lets Rocq infer `acquire := my_acquire`.
    fn field_value(
        &mut self,
        point: Point,
        record: &Record,
        field: &str,
        span: Span,
    ) -> Result<Option<Phrase>, Diagnostic> {
        let entry = |wanted: &str| record.fields.iter().find(|(name, _)| **name == *wanted);
        if let Some((_, value)) = entry(field) {
            return self.body(point, value).map(Some);
        }
        let tokens = &self.library.units[point.unit].tokens;
        let lemma = entry(&format!("{field}_spec")).map(|(_, value)| tokens.word(value.start));
        let program = lemma.and_then(|lemma| lemma.strip_suffix("_spec"));
        Ok(program.map(|name| Phrase::new(PhraseKind::Name(name.into()), span)))
    }
}

/// A `val` is closed, so it is read once and shared. Anything else is unfolded where it is used:
/// an `expr` may mention variables that are bound there.
fn is_named_value(definition: &Definition) -> bool {
    definition.parameters.is_empty() && definition.result == Declared::Term(Sort::Val)
}
