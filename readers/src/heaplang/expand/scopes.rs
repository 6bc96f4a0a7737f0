//! Chooses the meaning of a notation as Rocq does: by the scope that its position gives it, then
//! by the `%key`s around it, and then by the scopes that are open.

use ficus_syntax::{Diagnostic, Name};

use super::super::command::{Declaration, last_part};
use super::super::library::{Key, PRELUDE, Point, ScopeEntry};
use super::super::notation::BuiltIn;
use super::super::term::Sort;
use super::closure::Top;
use super::lookup::obstructed;
use super::{Closure, Expander, Spine};

const NUMBERS: &[&str] = &["nat_scope", "Z_scope", "N_scope", "positive_scope"];
const TERMS: &[&str] = &["expr_scope", "val_scope", "core_scope"];

pub(in super::super) fn scope_of(sort: Sort) -> &'static str {
    match sort {
        Sort::Expr => "expr_scope",
        Sort::Val => "val_scope",
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Notation(usize),
    /// The meaning that a built-in form has in this scope.
    BuiltIn(&'static str),
}

impl Expander<'_> {
    /// The scope that is bound to the type `name`.
    pub(super) fn top_of(&mut self, name: Option<&Name>, mut point: Point) -> Top {
        let library = self.library;
        let Some(mut name) = name.map(|name| &**name) else {
            return Top::None;
        };
        let here = point;
        while let Some(item) = library.resolve(name, point).map(|it| &library.items[it])
            && let Declaration::Abbreviation(_, body) = &item.declaration
        {
            let tokens = &library.units[item.point.unit].tokens;
            let first = body.start + usize::from(tokens.word(body.start) == "(");
            (name, point) = (tokens.word(first), item.point);
        }
        let scope = library.scope(&Key::ScopeOfType(last_part(name).into()), here);
        scope.map_or(Top::None, Top::Scope)
    }

    /// The scope that `%key` stands for.
    pub(super) fn keyed(&self, key: &str, point: Point, spine: &Spine) -> Result<Name, Diagnostic> {
        let library = self.library;
        let delimiter = Key::Delimiter(key.into());
        let scope = match library.in_scope(&delimiter, point).next() {
            Some(_) => library.scope(&delimiter, point),
            None => library.scope(&Key::Scope(key.into()), point),
        };
        scope.ok_or_else(|| {
            let error = spine.span.error(format!("the scope `%{key}` is not known"));
            error.hint("no `Delimit Scope` with that key is in force in the files that were read")
        })
    }

    fn scope_of_notation(&self, index: usize) -> Option<&str> {
        self.library.notations[index]
            .meaning
            .as_ref()?
            .scope
            .as_deref()
    }

    /// Refuses what a cast makes the releases of Rocq read in two ways.
    fn choose(
        &self,
        head: &Closure,
        meanings: &[usize],
        built_in: &[&'static str],
    ) -> Result<Option<Choice>, Diagnostic> {
        let under = |top| self.choose_under(top, head, meanings, built_in);
        let scope = match &head.top {
            Top::None | Top::Unknown => return under(None),
            Top::Scope(scope) => return under(Some(scope)),
            Top::Cast(scope) => scope,
        };
        match (under(Some(scope))?, under(None)?) {
            (Some(new), Some(old)) if new != old && self.may_coerce(old, new) => {
                let why = "a cast gives this the scope of its type only since Rocq 8.19";
                let error = head.span().error(why);
                Err(error.hint("name the scope that is meant, as in `(a - b)%Z` or `(a, b)%E`"))
            }
            (new, _) => Ok(new),
        }
    }

    /// Whether Rocq may accept the first meaning where the type of the second is needed.
    fn may_coerce(&self, from: Choice, to: Choice) -> bool {
        let standard_scope = |choice| match choice {
            Choice::BuiltIn(scope) => Some(scope),
            Choice::Notation(index) => {
                let is_standard = self.library.notations[index].point.unit == PRELUDE;
                self.scope_of_notation(index).filter(|_| is_standard)
            }
        };
        match standard_scope(from).zip(standard_scope(to)) {
            Some((from, "Z_scope" | "N_scope")) => NUMBERS.contains(&from),
            Some(scopes) => scopes == ("val_scope", "expr_scope"),
            None => true,
        }
    }

    fn choose_under(
        &self,
        top: Option<&Name>,
        head: &Closure,
        meanings: &[usize],
        built_in: &[&'static str],
    ) -> Result<Option<Choice>, Diagnostic> {
        let (library, point) = (self.library, head.point());
        let within = |scope: &str| {
            let mut meanings = meanings.iter().copied();
            let own = meanings.find(|&index| self.scope_of_notation(index) == Some(scope));
            let built_in = || built_in.iter().copied().find(|it| *it == scope);
            own.map(Choice::Notation)
                .or_else(|| built_in().map(Choice::BuiltIn))
        };
        if let Some(choice) = top
            .into_iter()
            .chain(&*head.delimited)
            .find_map(|it| within(it))
        {
            return Ok(Some(choice));
        }
        let mut closed = Vec::new();
        for entry in library.in_scope(&Key::ScopeStack, point) {
            match &library.scopes[entry] {
                ScopeEntry::Close(scope) => closed.push(scope),
                ScopeEntry::Open(scope) if !closed.contains(&scope) => {
                    if let Some(choice) = within(scope) {
                        return Ok(Some(choice));
                    }
                    if library.scope(&Key::Scope(scope.clone()), point).is_none() {
                        let why = format!("the open scope `{scope}` may give this a meaning");
                        return Err(head
                            .span()
                            .error(why)
                            .hint("no file that was read declares it"));
                    }
                }
                ScopeEntry::Lonely(index) if meanings.contains(index) => {
                    return Ok(Some(Choice::Notation(*index)));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// Where Rocq would find no meaning, or a number in the place of a program, HeapLang's is
    /// taken: a term on the command line then needs no `%E`.
    pub(super) fn meaning(&self, spine: &Spine, meanings: &[usize]) -> Result<usize, Diagnostic> {
        let head = &spine.head;
        let mut obstacles = self.library.in_scope(&Key::Obstacle, head.point());
        if let Some(obstacle) = obstacles.next().map(|item| &self.library.items[item]) {
            return Err(obstructed("this notation", spine.span, obstacle));
        }
        let of_scope = |scope: &str| {
            let mut meanings = meanings.iter().copied();
            meanings.find(|&index| self.scope_of_notation(index) == Some(scope))
        };
        let as_term = || {
            let sorts = spine.wanted.into_iter().chain([Sort::Expr, Sort::Val]);
            sorts.map(scope_of).find_map(of_scope)
        };
        let chosen = match self.choose(head, meanings, &[])? {
            Some(Choice::Notation(index)) => index,
            _ => {
                let is_free =
                    spine.wanted.is_none() && matches!(head.top, Top::None | Top::Unknown);
                let found = of_scope("Z_scope").filter(|_| is_free).or_else(as_term);
                return found.ok_or_else(|| {
                    let error = spine
                        .span
                        .error("this notation has no meaning in the scopes here");
                    error.hint("name its scope with `%key`, or open it")
                });
            }
        };
        let scope = self.scope_of_notation(chosen);
        let is_standard = self.library.notations[chosen].point.unit == PRELUDE;
        if !is_standard || scope.is_none_or(|scope| TERMS.contains(&scope)) {
            return Ok(chosen);
        }
        if let Some(term) = spine.wanted.and_then(|_| as_term()) {
            return Ok(term);
        }
        if matches!(head.top, Top::Unknown) && scope.is_some_and(|it| NUMBERS.contains(&it)) {
            let error = spine
                .span
                .error("the type of this number is left for Rocq to infer");
            return Err(error.hint("name its scope, as in `(a - b)%Z` or `(a - b)%nat`"));
        }
        Ok(chosen)
    }

    /// Settles whether a tuple or a function is a `val`, and refuses a form that a file redefines.
    pub(super) fn built_in(&self, spine: &mut Spine, form: BuiltIn) -> Result<(), Diagnostic> {
        let (library, key) = (self.library, Key::Redefinition(form));
        let others = library.in_scope(&key, spine.head.point());
        let others = Vec::from_iter(others.filter(|&it| library.notations[it].meaning.is_some()));
        let scopes = match form {
            BuiltIn::Function | BuiltIn::Tuple => TERMS,
            _ if others.is_empty() => return Ok(()),
            BuiltIn::Unit => &["val_scope"],
            BuiltIn::List => &["list_scope"],
            BuiltIn::Text => &["string_scope"],
            BuiltIn::Number => NUMBERS,
        };
        match self.choose(&spine.head, &others, scopes)? {
            Some(Choice::Notation(index)) => {
                let Point { unit, token } = library.notations[index].point;
                let place = library.units[unit].tokens.span(token..token);
                let error = spine
                    .span
                    .error("a notation gives this form another meaning");
                return Err(error.at(place, "such a notation is not followed"));
            }
            Some(Choice::BuiltIn("expr_scope")) => spine.sort = Sort::Expr,
            Some(Choice::BuiltIn("val_scope")) => spine.sort = Sort::Val,
            _ => {}
        }
        Ok(())
    }
}
