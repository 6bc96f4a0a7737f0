//! The sentences that give something a name.

use std::ops::Range;

use ficus_syntax::Name;

use super::super::binders::{Parameter, Type, open_parameters, signature};
use super::super::lexer::Kind;
use super::super::term::Sort;
use super::Reader;

pub(in super::super) enum Declaration {
    Definition(Definition),
    /// `Notation name x y := body`
    Abbreviation(Vec<Name>, Range<usize>),
    /// An inductive type or a record, with the words of its sentence.
    Type(Vec<Name>),
    Constructor(Constructor),
    Field(Field),
    /// The tokens from a lemma's name to the end of its statement.
    Lemma(Range<usize>),
    /// A section's variable.
    Variable(Parameter),
    /// An axiom, or a parameter of a module type.
    Assumption,
    /// What cannot be read, and why.
    Unreadable(&'static str),
}

impl Declaration {
    pub fn may_be_program(&self) -> bool {
        match self {
            Declaration::Definition(definition) => definition.result != Declared::Other,
            Declaration::Abbreviation(..) | Declaration::Unreadable(_) => true,
            Declaration::Assumption => true,
            _ => false,
        }
    }

    /// The stated type of a definition or a variable.
    pub fn ty(&self) -> Option<&Type> {
        match self {
            Declaration::Definition(Definition { ty, .. })
            | Declaration::Variable(Parameter { ty, .. }) => ty.as_ref(),
            _ => None,
        }
    }
}

pub(in super::super) struct Definition {
    pub parameters: Vec<Parameter>,
    pub result: Declared,
    pub ty: Option<Type>,
    pub body: Range<usize>,
    /// A `Let`, which ends with its section.
    pub transient: bool,
    pub is_recursive: bool,
    pub is_instance: bool,
}

/// The type that a definition states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in super::super) enum Declared {
    Term(Sort),
    Nothing,
    Other,
}

pub(in super::super) struct Constructor {
    pub ty: Name,
    /// Its place among the constructors of its type.
    pub position: usize,
    /// The head of the type of each of its own arguments, unless some are implicit.
    pub arguments: Option<Vec<Option<Name>>>,
}

pub(in super::super) struct Field {
    pub record: Name,
    pub is_class: bool,
    /// How many arguments of the record's constructor come after it.
    pub later: usize,
    pub ty: Type,
}

/// Each with the token of its name.
pub(super) type Declarations = Vec<(usize, Declaration)>;

const ODD_BINDER: &str = "has a binder that is a pattern or a local definition";

impl Reader<'_> {
    /// What `keyword` declares in the rest of the sentence, if it is one that does.
    pub(super) fn declarations(&self, keyword: &str, start: usize) -> Option<Declarations> {
        let tokens = self.tokens;
        let is_named = tokens.kind(start) == Some(Kind::Name);
        let each = |read: &dyn Fn(Reader, usize) -> Declarations| {
            let parts = self.clauses(start).into_iter();
            let parts = parts.flat_map(|part| read(self.up_to(part.end), part.start));
            parts.collect()
        };
        Some(match keyword {
            "Axiom" | "Axioms" | "Parameter" | "Parameters" | "Conjecture" => {
                let start = start + usize::from(tokens.word(start) == "Inline");
                let names = open_parameters(tokens, start..self.end)?.into_iter();
                names
                    .map(|name| (name.token, Declaration::Assumption))
                    .collect()
            }
            "Instance" if !is_named => vec![(start - 1, self.definition(keyword, start))],
            _ if !is_named => return None,
            "Notation" | "Abbreviation" => vec![(start, self.abbreviation(start)?)],
            "Definition" | "Example" | "Let" | "Instance" => {
                vec![(start, self.definition(keyword, start + 1))]
            }
            "Coercion" | "Canonical" => {
                self.assignment(start..self.end)?;
                vec![(start, self.definition(keyword, start + 1))]
            }
            "Fixpoint" => each(&|part, name| vec![(name, part.definition(keyword, name + 1))]),
            "Inductive" | "Variant" | "CoInductive" | "Record" | "Structure" | "Class" => {
                each(&|part, name| part.data_type(keyword, name))
            }
            "Lemma" | "Theorem" | "Corollary" | "Proposition" | "Fact" | "Remark" => {
                vec![(start, Declaration::Lemma(start + 1..self.end))]
            }
            "CoFixpoint" | "Equations" | "Function" => each(&|_, name| {
                let why = "is defined by `CoFixpoint`, `Equations` or `Function`";
                vec![(name, Declaration::Unreadable(why))]
            }),
            _ => return None,
        })
    }

    /// What `Context`, `Variable` or `Hypothesis` declares, by the token of that word.
    pub(super) fn variables(&self, keyword: usize) -> Option<Declarations> {
        let declare = |mut variable: Parameter| {
            variable.is_hypothesis = self.tokens.word(keyword).starts_with("Hypothes");
            (variable.token, Declaration::Variable(variable))
        };
        let variables = open_parameters(self.tokens, keyword + 1..self.end)?;
        Some(variables.into_iter().map(declare).collect())
    }

    /// The parts that `with` joins, where it belongs to no `match`.
    fn clauses(&self, start: usize) -> Vec<Range<usize>> {
        let (mut parts, mut first, mut matches) = (Vec::new(), start, 0usize);
        for index in start..self.end {
            match self.tokens.word(index) {
                "match" => matches += 1,
                "end" => matches = matches.saturating_sub(1),
                "with" if matches == 0 => {
                    parts.push(first..index);
                    first = index + 1;
                }
                _ => {}
            }
        }
        parts.push(first..self.end);
        parts.retain(|part| !part.is_empty());
        parts
    }

    fn definition(&self, keyword: &str, start: usize) -> Declaration {
        let tokens = self.tokens;
        let assignment = self.assignment(start..self.end);
        let header = start..assignment.unwrap_or(self.end);
        let Some((parameters, ty)) = signature(tokens, header.clone()) else {
            return Declaration::Unreadable(ODD_BINDER);
        };
        let is_instance = keyword == "Instance";
        if assignment.is_none() && !is_instance {
            return Declaration::Unreadable("is built by tactics");
        }
        let hides_binder = |index| {
            matches!(tokens.word(index), "∀" | "forall") && "{[`".contains(tokens.word(index + 1))
        };
        if tokens.find(header, hides_binder).is_some() {
            return Declaration::Unreadable("has an implicit binder inside its type");
        }
        let result = ty.as_ref().map_or(Declared::Nothing, |ty| {
            ty.sort().map_or(Declared::Other, Declared::Term)
        });
        Declaration::Definition(Definition {
            parameters,
            result,
            ty,
            body: assignment.map_or(self.end, |at| at + 2)..self.end,
            transient: keyword == "Let",
            is_recursive: keyword == "Fixpoint",
            is_instance,
        })
    }

    fn abbreviation(&self, name: usize) -> Option<Declaration> {
        let assignment = self.assignment(name..self.end)?;
        let parameters = (name + 1..assignment).map(|index| self.tokens.word(index).into());
        let body = self.notation_body(assignment);
        Some(Declaration::Abbreviation(parameters.collect(), body))
    }

    /// A type with its constructors and fields.
    fn data_type(&self, keyword: &str, name: usize) -> Declarations {
        let tokens = self.tokens;
        let mut declared = vec![(name, Declaration::Type(tokens.words(name + 1..self.end)))];
        let Some(start) = self.assignment(name..self.end).map(|at| at + 2) else {
            return declared;
        };
        let ty: Name = tokens.word(name).into();
        let constructor = |position, arguments| {
            Declaration::Constructor(Constructor {
                ty: ty.clone(),
                position,
                arguments,
            })
        };
        let open = start + usize::from(tokens.word(start) != "{");
        let is_record = tokens.word(open) == "{" && tokens.after_group(open..self.end) == self.end;
        if is_record {
            let (fields, arguments) = self.fields(&ty, keyword == "Class", open);
            // An unnamed constructor is known by its brace.
            declared.push((start, constructor(0, arguments)));
            declared.extend(fields);
        } else if keyword == "Class" {
            let why = "is the field of a class that has no braces";
            declared.push((start, Declaration::Unreadable(why)));
        } else {
            let cases = tokens.split(start..self.end, "|").into_iter();
            let cases = cases
                .filter(|case| !case.is_empty() && tokens.kind(case.start) == Some(Kind::Name));
            for (position, case) in cases.enumerate() {
                let arguments = self.constructor_arguments(case.start + 1..case.end);
                declared.push((case.start, constructor(position, arguments)));
            }
        }
        declared
    }

    fn constructor_arguments(&self, range: Range<usize>) -> Option<Vec<Option<Name>>> {
        let (parameters, ty) = signature(self.tokens, range.clone())?;
        let is_quantifier = |index| matches!(self.tokens.word(index), "∀" | "forall");
        if self.tokens.find(range, is_quantifier).is_some() {
            return None;
        }
        let own = parameters.into_iter().map(|parameter| {
            let ty = parameter.ty.and_then(|ty| ty.name().cloned());
            (!parameter.is_implicit).then_some(ty)
        });
        let domains = ty.unwrap_or_default().domains;
        own.chain(domains.into_iter().map(Some)).collect()
    }

    /// The fields in `{ a : val; … }`, and the arguments of the constructor.
    fn fields(
        &self,
        record: &Name,
        is_class: bool,
        open: usize,
    ) -> (Declarations, Option<Vec<Option<Name>>>) {
        let tokens = self.tokens;
        let (mut fields, mut arguments) = (Vec::new(), Vec::new());
        let parts = tokens.split(open + 1..self.end - 1, ";").into_iter();
        for part in parts.rev() {
            let name = self.after_attributes(part.start);
            if name >= part.end {
                continue;
            }
            let header = signature(tokens, name + 1..part.end);
            let is_defined = self.assignment(name..part.end).is_some()
                && !(name..part.end).any(|index| tokens.word(index) == "let");
            if is_defined {
                let why = "is a field with a definition of its own";
                fields.push((name, Declaration::Unreadable(why)));
                continue;
            }
            let (parameters, ty) = header.unwrap_or_default();
            let mut ty = ty.unwrap_or_default();
            let has_implicits = parameters.iter().any(|parameter| parameter.is_implicit);
            let domains = parameters.iter().map(|it| it.ty.as_ref()?.name().cloned());
            ty.domains.splice(0..0, domains);
            let later = arguments.len();
            arguments.push(ty.name().cloned());
            let field = match has_implicits {
                true => Declaration::Unreadable("is a field with an implicit binder"),
                false => Declaration::Field(Field {
                    record: record.clone(),
                    is_class,
                    later,
                    ty,
                }),
            };
            fields.push((name, field));
        }
        arguments.reverse();
        (fields, Some(arguments))
    }
}
