//! The types of the interface, the values that a context can give at each, and substitution, which
//! must respect those.
//!
//! A type that the terms keep abstract is an atom. One that the context chose is an unknown, and the
//! terms can only pass its values around.

use ficus_syntax::deep;
use ficus_typechecker::{Shape, Type};

use crate::obstacle::Condition;
use crate::{BOUND, Fact, Head, Id, Obstacle, Poly, Result, Substitution, Symbols, Tree, TypeHead};

/// The form and the parts of a type that is neither abstract nor the context's choice.
pub fn parts(ty: &Tree) -> Option<(TypeHead, &[Tree])> {
    match ty.open()? {
        (Head::Type(head), parts) => Some((head, parts)),
        _ => None,
    }
}

/// A closed type as a tree. `scope` has a variable for each binder around it.
pub fn translate(ty: &Type, scope: &mut Vec<Type>) -> Result<Tree> {
    let (head, parts) = match ty.shape() {
        Shape::Unit => (TypeHead::Unit, vec![]),
        Shape::Bool => (TypeHead::Bool, vec![]),
        Shape::Int => (TypeHead::Int, vec![]),
        Shape::Ref(content) => (TypeHead::Ref, vec![content]),
        Shape::Product(a, b) => (TypeHead::Product, vec![a, b]),
        Shape::Sum(a, b) => (TypeHead::Sum, vec![a, b]),
        Shape::Arrow(a, b) => (TypeHead::Arrow, vec![a, b]),
        Shape::Variable(_) => {
            let binders = scope.iter().rev().position(|variable| variable == ty);
            let binders = binders.ok_or("the type has a free variable")?;
            (TypeHead::Bound(binders as u32), vec![])
        }
        Shape::Forall(binder) | Shape::Exists(binder) | Shape::Mu(binder) => {
            let head = match ty.shape() {
                Shape::Forall(_) => TypeHead::Forall,
                Shape::Exists(_) => TypeHead::Exists,
                _ => TypeHead::Mu,
            };
            // No written variable begins with a digit.
            let variable = Type::variable(scope.len().to_string());
            let body = binder.open(&variable);
            scope.push(variable);
            let body = deep(|| translate(&body, scope));
            scope.pop();
            return Tree::node(Head::Type(head), [body?]);
        }
    };
    let parts = parts.into_iter().map(|part| translate(part, scope));
    Tree::node(
        Head::Type(head),
        deep(|| parts.collect::<Result<Vec<_>>>())?,
    )
}

/// The body of a binder, with a type that has no loose variable in place of its own.
pub fn open(body: &Tree, argument: &Tree) -> Result<Tree> {
    fn under(ty: &Tree, binders: u32, argument: &Tree) -> Result<Tree> {
        match parts(ty) {
            Some((TypeHead::Bound(index), _)) if index == binders => Ok(argument.clone()),
            Some((head, parts)) => {
                let binds = matches!(head, TypeHead::Forall | TypeHead::Exists | TypeHead::Mu);
                let parts =
                    (parts.iter()).map(|part| under(part, binders + u32::from(binds), argument));
                Tree::node(
                    Head::Type(head),
                    deep(|| parts.collect::<Result<Vec<_>>>())?,
                )
            }
            None => Ok(ty.clone()),
        }
    }
    under(body, 0, argument)
}

/// A type that the context chooses.
pub fn chosen(id: Id) -> Tree {
    Tree::Unknown(id, Tree::leaf(Head::Type(TypeHead::Kind)).into())
}

/// Any value that a context can give at a type. Its cases are left for later, as unknowns.
pub fn input(ty: &Tree, fresh: &mut impl FnMut() -> Id) -> Result<Tree> {
    Ok(match parts(ty) {
        Some((TypeHead::Unit, _)) => Tree::leaf(Head::Unit),
        Some((TypeHead::Int, _)) => Tree::Int(Poly::variable(fresh())),
        Some((TypeHead::Product, [a, b])) => Tree::node(
            Head::Pair,
            deep(|| Ok::<_, Obstacle>([input(a, fresh)?, input(b, fresh)?]))?,
        )?,
        Some((TypeHead::Ref, [content])) => Tree::node(
            Head::Public,
            [Tree::Int(Poly::variable(fresh())), content.clone()],
        )?,
        _ => Tree::Unknown(fresh(), ty.clone().into()),
    })
}

/// Whether its only unknowns are types. A value can conform to a type without a look at all of it, so
/// any other would be taken to exist with no witness.
fn holds_no_value(ty: &Tree) -> bool {
    match (ty, ty.open()) {
        (Tree::Unknown(id, _), _) => *ty == chosen(*id),
        (_, Some((_, parts))) if ty.has_symbols() => deep(|| parts.iter().all(holds_no_value)),
        _ => true,
    }
}

/// Whether it has no bound id. Opening a free unknown would take one out of its family, and a fact about it
/// would then be taken to hold of every member at once.
fn is_free(ty: &Tree) -> bool {
    let mut symbols = Symbols::new();
    ty.collect(&mut symbols);
    symbols.range(BOUND..).next().is_none()
}

/// Whether a value is one of those that [`input`] stands for.
fn conforms(value: &Tree, ty: &Tree) -> bool {
    /// `mu a. a` unrolls for ever.
    const MOST_UNROLLINGS: usize = 8;
    let mut ty = ty.clone();
    for _ in 0..MOST_UNROLLINGS {
        ty = match (value, value.open(), parts(&ty)) {
            (Tree::Unknown(_, own), ..) if **own == ty => return true,
            (.., Some((TypeHead::Mu, [body]))) => match open(body, &ty) {
                Ok(unrolled) => unrolled,
                Err(_) => return false,
            },
            (Tree::Int(_), _, Some((TypeHead::Int, _)))
            | (_, Some((Head::Unit, _)), Some((TypeHead::Unit, _)))
            | (_, Some((Head::Bool(_), _)), Some((TypeHead::Bool, _))) => return true,
            (_, Some((Head::Public, [_, own])), Some((TypeHead::Ref, [content]))) => {
                return own == content;
            }
            (_, Some((Head::Pair, [x, y])), Some((TypeHead::Product, [a, b]))) => {
                return deep(|| conforms(x, a) && conforms(y, b));
            }
            (_, Some((Head::Inl, [x])), Some((TypeHead::Sum, [a, _])))
            | (_, Some((Head::Inr, [x])), Some((TypeHead::Sum, [_, a]))) => {
                return deep(|| conforms(x, a));
            }
            _ => return false,
        };
    }
    false
}

/// A value whose outermost form is known. An unknown passes only if it is a function.
pub fn force(value: &Tree) -> Result<&Tree> {
    if let Some((Head::Coin, parts)) = value.open() {
        let [Tree::Atom(coin)] = parts else {
            return Err("a coin has no atom".into());
        };
        return Err(Obstacle::Undecided(*coin));
    }
    let Tree::Unknown(id, ty) = value else {
        return Ok(value);
    };
    match (&**ty, parts(ty)) {
        (Tree::Unknown(..), _) => {
            Err("a value whose type the context chose is inspected or replaced".into())
        }
        (_, Some((TypeHead::Arrow | TypeHead::Forall, _))) => Ok(value),
        _ => Err(Obstacle::Unopened(*id)),
    }
}

/// A way to replace ids.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    /// Gives every id a new number.
    Rename(&'a dyn Fn(Id) -> Id),
    /// Takes an instance. It fails unless each id gets something that it could stand for.
    Instantiate(&'a Substitution),
    /// Puts a tree in place of one id, for a rule that knows what the id stands for.
    Replace(Id, &'a Tree),
    /// Puts the second node in place of the first, for a rule that knows them to be one value. The
    /// parts of a public cell are no values of one side, and are left alone.
    Rewrite(&'a Tree, &'a Tree),
}

impl Change<'_> {
    fn image(&self, id: Id) -> Option<&Tree> {
        match self {
            Change::Rename(_) | Change::Rewrite(..) => None,
            Change::Instantiate(substitution) => substitution.get(&id),
            Change::Replace(replaced, tree) => (id == *replaced).then_some(*tree),
        }
    }

    /// Applies it to a polynomial.
    pub fn poly(&self, poly: &Poly) -> Result<Poly> {
        Ok(poly.substitute(&|id| match (self, self.image(id)) {
            (Change::Rename(rename), _) => Ok(Some(Poly::variable(rename(id)))),
            (_, Some(Tree::Int(poly))) => Ok(Some(poly.clone())),
            (_, Some(_)) => Err("an integer variable is given something else"),
            (_, None) => Ok(None),
        })?)
    }

    /// Applies it to a fact.
    pub fn fact(&self, fact: &Fact) -> Result<Fact> {
        let poly = self.poly(fact.poly())?;
        Ok(if poly == *fact.poly() {
            fact.clone()
        } else {
            Fact::new(poly, fact.relation())
        })
    }

    /// Applies it to a tree.
    pub fn tree(&self, tree: &Tree) -> Result<Tree> {
        Ok(match (tree, self, tree.open()) {
            (_, Change::Rewrite(old, new), _) if tree == *old => (*new).clone(),
            (_, Change::Rewrite(..), None | Some((Head::Public, _))) => tree.clone(),
            _ if !tree.has_symbols() && !matches!(self, Change::Rewrite(..)) => tree.clone(),
            (Tree::Int(poly), ..) => Tree::Int(self.poly(poly)?),
            (Tree::Atom(id) | Tree::Unknown(id, _), Change::Replace(replaced, with), _)
                if id == replaced =>
            {
                (*with).clone()
            }
            (Tree::Atom(id), ..) => Tree::Atom(self.atom(*id)?),
            (Tree::Unknown(id, ty), Change::Rename(rename), _) => {
                Tree::Unknown(rename(*id), self.tree(ty)?.into())
            }
            (Tree::Unknown(id, written), ..) => match (self.image(*id), self.tree(written)?) {
                (Some(value), ty) => {
                    holds_no_value(written).otherwise("a type holds a value")?;
                    (*id >= BOUND || is_free(written))
                        .otherwise("the type of a free unknown has a bound id")?;
                    conforms(value, &ty)
                        .otherwise("an unknown is given what no context could give")?;
                    value.clone()
                }
                (None, ty) => Tree::Unknown(*id, ty.into()),
            },
            (.., Some((head, children))) => {
                let children = children.iter().map(|child| self.tree(child));
                Tree::node(head, deep(|| children.collect::<Result<Vec<_>>>())?)?
            }
            (Tree::Node(_), _, None) => unreachable!("a node opens"),
        })
    }

    /// Applies it to trees in place.
    pub(crate) fn all<'t>(&self, trees: impl Iterator<Item = &'t mut Tree>) -> Result<()> {
        for tree in trees {
            *tree = self.tree(tree)?;
        }
        Ok(())
    }

    pub(crate) fn atom(&self, id: Id) -> Result<Id> {
        match (self, self.image(id)) {
            (Change::Rename(rename), _) => Ok(rename(id)),
            (_, Some(Tree::Atom(image))) => Ok(*image),
            (_, Some(_)) => Err("an atom is given something else".into()),
            (_, None) => Ok(id),
        }
    }
}
