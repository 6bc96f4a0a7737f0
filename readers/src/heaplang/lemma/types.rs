//! Reads ReLoC's syntactic types and its relations, as the types of FicusLang that they stand for.

use std::ops::Range;
use std::rc::Rc;

use ficus_syntax::build::named_type;
use ficus_syntax::{Diagnostic, Name, TypeExpr, TypeKind, deep};

use crate::heaplang::command::{Declaration, last_part};
use crate::heaplang::lexer::{Kind, Tokens};
use crate::heaplang::library::{Library, Point};

/// Definitions can double a type at each use.
const MOST_STEPS: usize = 20_000;
/// The parts of the paths under which ReLoC defines its own constructors.
const HOMES: [&str; 2] = ["logic.model.", "typing."];

type Read = Result<TypeExpr, Diagnostic>;
type Quantifier = fn(Name, TypeExpr) -> TypeKind;

/// Some tokens, and what their names mean.
#[derive(Clone)]
pub(super) struct Text {
    tokens: Tokens,
    rest: Range<usize>,
    point: Point,
    names: Vec<(Name, Meaning)>,
}

#[derive(Clone)]
enum Meaning {
    /// A variable that a quantifier binds.
    Bound(Name),
    /// A definition's parameter. It is read where it is used, since a binder there captures `#0`.
    Argument(Rc<Text>),
    /// A variable of the lemma.
    Free,
}

impl Text {
    pub fn new(tokens: &Tokens, rest: Range<usize>, point: Point, free: &[Name]) -> Text {
        let names = free.iter().map(|name| (name.clone(), Meaning::Free));
        Text {
            tokens: tokens.clone(),
            rest,
            point,
            names: names.collect(),
        }
    }

    fn word(&self) -> &str {
        match self.rest.is_empty() {
            true => "",
            false => self.tokens.word(self.rest.start),
        }
    }

    fn is_at(&self, kind: Kind) -> bool {
        !self.rest.is_empty() && self.tokens.kind(self.rest.start) == Some(kind)
    }

    fn eat(&mut self, keyword: &str) -> bool {
        let length = self.tokens.keyword(self.rest.start, keyword);
        let length = length.filter(|&length| length <= self.rest.len());
        self.rest.start += length.unwrap_or(0);
        length.is_some()
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        let here = self.rest.start..self.rest.start + 1;
        self.tokens.span(here).error(message.into())
    }

    fn expected(&self, what: &str) -> Diagnostic {
        self.error(match self.word() {
            "" => format!("expected {what}"),
            word => format!("expected {what}, found `{word}`"),
        })
    }

    /// Takes a name, a `#n` or a bracketed group, without reading it.
    fn argument(&mut self) -> Result<Text, Diagnostic> {
        let start = self.rest.start;
        let last = start + usize::from(self.word() == "#");
        if !(matches!(self.word(), "(" | "[" | "#") || self.is_at(Kind::Name)) {
            return Err(self.expected("a type"));
        }
        let after = self.tokens.find(start..self.rest.end, |index| index > last);
        self.rest.start = after.unwrap_or(self.rest.end);
        let taken = Text {
            rest: start..self.rest.start,
            ..self.clone()
        };
        self.skip_delimiters();
        Ok(taken)
    }

    fn skip_delimiters(&mut self) {
        while self.eat("%ty") || self.eat("%lrel") {}
    }
}

pub(super) struct TypeReader<'a> {
    library: &'a Library,
    /// The variables that `#0`, `#1` and so on mean, the last first.
    indexed: Vec<Name>,
    /// How many quantifiers are open.
    depth: usize,
    steps: usize,
    /// The lemma's variables that were taken to be `int`.
    pub assumed: Vec<Name>,
}

impl<'a> TypeReader<'a> {
    pub fn new(library: &'a Library) -> Self {
        TypeReader {
            library,
            indexed: Vec::new(),
            depth: 0,
            steps: 0,
            assumed: Vec::new(),
        }
    }

    /// The type that fills the text.
    pub fn whole(&mut self, mut text: Text) -> Read {
        let ty = self.arrow(&mut text)?;
        match text.rest.is_empty() {
            true => Ok(ty),
            false => Err(text.expected("the end of the type")),
        }
    }

    fn arrow(&mut self, text: &mut Text) -> Read {
        let domain = self.sum(text)?;
        if !text.eat("→") && !text.eat("->") {
            return Ok(domain);
        }
        Ok(TypeKind::Arrow(domain, deep(|| self.arrow(text))?).into())
    }

    fn sum(&mut self, text: &mut Text) -> Read {
        let mut ty = self.product(text)?;
        while text.eat("+") {
            ty = TypeKind::Sum(ty, self.product(text)?).into();
        }
        Ok(ty)
    }

    fn product(&mut self, text: &mut Text) -> Read {
        let mut ty = self.operand(text)?;
        while text.eat("*") {
            ty = TypeKind::Product(ty, self.operand(text)?).into();
        }
        Ok(ty)
    }

    fn operand(&mut self, text: &mut Text) -> Read {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return Err(text.error(format!("this type has more than {MOST_STEPS} parts")));
        }
        let ty = deep(|| self.undelimited(text))?;
        text.skip_delimiters();
        Ok(ty)
    }

    fn undelimited(&mut self, text: &mut Text) -> Read {
        let quantifiers: [(&str, &str, Quantifier); 2] = [
            ("∀", "forall", TypeKind::Forall),
            ("∃", "exists", TypeKind::Exists),
        ];
        for (symbol, word, quantifier) in quantifiers {
            if text.eat(&format!("{symbol}:")) {
                return self.indexing(quantifier, |this| this.arrow(text));
            } else if text.eat(symbol) || text.eat(word) {
                return self.naming(quantifier, text);
            }
        }
        if text.eat("μ:") {
            self.indexing(TypeKind::Mu, |this| this.arrow(text))
        } else if text.eat("#") {
            self.index(text)
        } else if text.eat("(") {
            if text.eat(")") {
                return Ok(named_type("unit", []));
            }
            let ty = self.arrow(text)?;
            text.eat(")").then_some(ty).ok_or(text.expected("`)`"))
        } else if text.is_at(Kind::Name) {
            self.applied(text)
        } else {
            Err(text.expected("a type"))
        }
    }

    fn index(&mut self, text: &mut Text) -> Read {
        let index = text.word().parse::<usize>();
        let index = index.map_err(|_| text.expected("the number of a type variable"))?;
        let variable = self.indexed.iter().rev().nth(index);
        let variable = variable.ok_or_else(|| text.error(format!("nothing binds `#{index}`")))?;
        text.rest.start += 1;
        Ok(named_type(variable.clone(), []))
    }

    /// A quantifier, with a variable that no enclosing one has.
    fn binding(
        &mut self,
        quantifier: Quantifier,
        body: impl FnOnce(&mut Self, Name) -> Read,
    ) -> Read {
        let letter = char::from(b'a' + (self.depth % 26) as u8);
        let variable = Name::from(format!("{letter}{}", "'".repeat(self.depth / 26)));
        self.depth += 1;
        let body = body(self, variable.clone());
        self.depth -= 1;
        Ok(quantifier(variable, body?).into())
    }

    fn indexing(&mut self, quantifier: Quantifier, body: impl FnOnce(&mut Self) -> Read) -> Read {
        self.binding(quantifier, |this, variable| {
            this.indexed.push(variable);
            let body = body(this);
            this.indexed.pop();
            body
        })
    }

    /// What follows the quantifier in `∀ A B, …` or `∀ (A : lrel Σ), …`.
    fn naming(&mut self, quantifier: Quantifier, text: &mut Text) -> Read {
        let mut names = Vec::new();
        let mut is_in_type = false;
        while !text.eat(",") && !text.eat("=>") {
            match text.word() {
                ":" => is_in_type = true,
                "(" | ")" => is_in_type = false,
                "lrel" | "lrelC" | "Σ" | "_" if is_in_type => {}
                name if !is_in_type && text.is_at(Kind::Name) => names.push(Name::from(name)),
                _ => return Err(text.expected("a variable that ranges over relations")),
            }
            text.rest.start += 1;
        }
        self.under(quantifier, &names, text)
    }

    fn under(&mut self, quantifier: Quantifier, names: &[Name], text: &mut Text) -> Read {
        let Some((name, later)) = names.split_first() else {
            return self.arrow(text);
        };
        self.binding(quantifier, |this, variable| {
            text.names.push((name.clone(), Meaning::Bound(variable)));
            let body = deep(|| this.under(quantifier, later, text));
            text.names.pop();
            body
        })
    }

    /// A name, with as many arguments as it takes.
    fn applied(&mut self, text: &mut Text) -> Read {
        let (name, at) = (Name::from(text.word()), text.clone());
        text.rest.start += 1;
        match text.names.iter().rfind(|(known, _)| *known == name) {
            Some((_, Meaning::Bound(variable))) => return Ok(named_type(variable.clone(), [])),
            Some((_, Meaning::Argument(argument))) => return self.whole(Text::clone(argument)),
            Some((_, Meaning::Free)) => {
                self.assumed
                    .extend((!self.assumed.contains(&name)).then_some(name));
                return Ok(named_type("int", []));
            }
            None => {}
        }
        if let Some(obstacle) = self.library.obstacle(&name, text.point) {
            let error = at.error(format!("the meaning of `{name}` is not known"));
            return Err(error.at(obstacle.span, "this may have changed it"));
        }
        let item = self.library.resolve(&name, text.point);
        let item = item.map(|index| &self.library.items[index]);
        // HeapLang has a `ref` of its own, in another scope.
        let is_built_in = &*name == "ref"
            || item.is_none_or(|item| HOMES.iter().any(|home| item.path.contains(home)));
        if is_built_in && let Some(ty) = self.built_in(last_part(&name), text)? {
            return Ok(ty);
        }
        let no_type = |why: &str| at.error(format!("`{name}` {why}"));
        let (parameters, body, point) = match item.map(|item| (&item.declaration, item.point)) {
            Some((Declaration::Definition(definition), point)) => {
                let parameters = definition.parameters.iter().filter(|it| !it.is_implicit);
                (
                    parameters.map(|it| it.name.clone()).collect(),
                    &definition.body,
                    point,
                )
            }
            Some((Declaration::Abbreviation(parameters, body), point)) => {
                (parameters.clone(), body, point)
            }
            Some(_) => return Err(no_type("is not a type")),
            None => return Err(no_type("is not a type that is defined here")),
        };
        let tokens = &self.library.units[point.unit].tokens;
        if tokens.word(body.start) == "LRel" {
            return Err(no_type("is a relation that is no type"));
        }
        let mut body = Text::new(tokens, body.clone(), point, &[]);
        for parameter in parameters {
            let argument = Meaning::Argument(Rc::new(text.argument()?));
            body.names.push((parameter, argument));
        }
        self.whole(body)
    }

    fn built_in(&mut self, name: &str, text: &mut Text) -> Result<Option<TypeExpr>, Diagnostic> {
        let mut next = |this: &mut Self| this.whole(text.argument()?);
        Ok(Some(match name {
            "TUnit" | "lrel_unit" => named_type("unit", []),
            "TNat" | "lrel_int" => named_type("int", []),
            "TBool" | "lrel_bool" => named_type("bool", []),
            "ref" | "TRef" | "lrel_ref" => named_type("ref", [next(self)?]),
            "TProd" | "lrel_prod" => TypeKind::Product(next(self)?, next(self)?).into(),
            "TSum" | "lrel_sum" => TypeKind::Sum(next(self)?, next(self)?).into(),
            "TArrow" | "lrel_arr" => TypeKind::Arrow(next(self)?, next(self)?).into(),
            "TForall" => self.indexing(TypeKind::Forall, next)?,
            "TExists" => self.indexing(TypeKind::Exists, next)?,
            "TRec" => self.indexing(TypeKind::Mu, next)?,
            "TVar" => self.index(text)?,
            "lrel_forall" => self.function(TypeKind::Forall, text)?,
            "lrel_exists" => self.function(TypeKind::Exists, text)?,
            "lrel_rec" => self.function(TypeKind::Mu, text)?,
            // Its second argument gives the free variables, and `index` refuses those.
            "interp" => {
                let outer = std::mem::take(&mut self.indexed);
                let ty = next(self);
                self.indexed = outer;
                text.argument()?;
                ty?
            }
            _ => return Ok(None),
        }))
    }

    /// The argument `(λ A, …)` of a quantifier's constructor.
    fn function(&mut self, quantifier: Quantifier, text: &mut Text) -> Read {
        if !(text.eat("(") && ["λne", "λ", "fun"].iter().any(|word| text.eat(word))) {
            return Err(text.expected("a function, as in `(λ A, …)`"));
        }
        let ty = self.naming(quantifier, text)?;
        text.eat(")").then_some(ty).ok_or(text.expected("`)`"))
    }
}
