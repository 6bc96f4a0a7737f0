//! Guesses an inductive relation between two values that grow together, such as a chain of frozen cells and a
//! list, and matches values against its cases.
//!
//! The first case is what two cells held at the start. Each other is what they held after both had grown, with
//! the old contents cut out.

use ficus_kernel::{BOUND, Handle, Head, Id, Poly, Substitution, Tree, TypeHead};
use ficus_syntax::deep;
use indexmap::IndexSet;

/// A relation, and the cell of each side that it is for.
#[derive(Clone, Debug)]
pub struct Chain {
    pub summary: usize,
    pub cells: [Id; 2],
    pub cases: Vec<Handle>,
}

/// A relation's type, with the types that the context chose.
pub fn related(number: usize, parameters: &[Tree]) -> Option<Tree> {
    Tree::node(Head::Type(TypeHead::Related(number)), parameters).ok()
}

pub fn is_related(tree: &Tree) -> bool {
    matches!(tree, Tree::Unknown(_, ty) if matches!(ty.head(), Some(Head::Type(TypeHead::Related(_)))))
}

/// A proper part of a value that is folded, or else has the form of the first content. One in a frozen cell comes
/// first, as an integer beside the cell is more likely a tag than an end.
pub fn tail<'t>(value: &'t Tree, first: &Tree) -> Option<&'t Tree> {
    let linked = value.frozen_cells().pop();
    let linked = linked.filter(|_| matches!(first, Tree::Int(_)));
    last_part(linked.unwrap_or(value), first)
}

fn last_part<'t>(value: &'t Tree, first: &Tree) -> Option<&'t Tree> {
    let mut parts = value.open()?.1.iter().rev();
    parts.find_map(|part| match is_related(part) || has_form(part, first) {
        true => Some(part),
        false => deep(|| last_part(part, first)),
    })
}

fn has_form(tree: &Tree, form: &Tree) -> bool {
    match (tree, form, tree.open().zip(form.open())) {
        (Tree::Int(_), Tree::Int(_), _) => true,
        (.., Some(((head, parts), (other, forms)))) => {
            head == other && deep(|| parts.iter().zip(forms).all(|(a, b)| has_form(a, b)))
        }
        _ => false,
    }
}

/// The case that has these values as an instance, with `tails` for its recursive part. None if they hold a cell.
pub fn case(
    number: usize,
    parameters: &[Tree],
    values: [&Tree; 2],
    tails: Option<[&Tree; 2]>,
) -> Option<Handle> {
    let mut namer = Namer {
        parameters,
        named: IndexSet::new(),
    };
    let own: Option<Vec<Tree>> = parameters.iter().map(|ty| namer.tree(ty, None)).collect();
    let ty = related(number, &own?)?;
    let rest = Tree::Unknown(BOUND, ty.clone().into());
    let [left, right] = [0, 1].map(|side| match values[side] {
        end if is_constant(end) => Some(end.clone()),
        value => namer.tree(value, tails.map(|tails| (tails[side], &rest))),
    });
    Some(Handle {
        ty,
        values: [left?, right?],
        facts: Vec::new(),
        object: None,
    })
}

fn is_constant(tree: &Tree) -> bool {
    matches!(tree, Tree::Int(poly) if poly.terms().iter().all(|term| term.0.is_empty()))
}

struct Namer<'a> {
    parameters: &'a [Tree],
    named: IndexSet<Tree>,
}

impl Namer<'_> {
    fn tree(&mut self, tree: &Tree, hole: Option<(&Tree, &Tree)>) -> Option<Tree> {
        let parameter = self.parameters.iter().position(|each| each == tree);
        Some(match (tree, hole) {
            // An equal tree elsewhere, such as an element that is `None`, is no tail.
            (_, Some((tail, rest))) if std::ptr::eq(tree, tail) => rest.clone(),
            (Tree::Int(_), _) => Tree::Int(Poly::variable(self.id(tree))),
            (Tree::Unknown(_, ty), _) => {
                let id = parameter.map_or_else(|| self.id(tree), |index| index as Id);
                Tree::Unknown(id, self.tree(ty, None)?.into())
            }
            _ => {
                let (head, parts) = tree.open()?;
                let parts: Option<Vec<Tree>> =
                    deep(|| parts.iter().map(|part| self.tree(part, hole)).collect());
                Tree::node(head, parts?).ok()?
            }
        })
    }

    fn id(&mut self, tree: &Tree) -> Id {
        BOUND + 1 + self.named.insert_full(tree.clone()).0 as Id
    }
}

impl Chain {
    /// The innermost part of the values that can be folded: its case, and the values of that case's ids.
    pub fn innermost(&self, values: [&Tree; 2]) -> Option<(usize, Substitution)> {
        self.cases.iter().enumerate().find_map(|(number, case)| {
            let (mut found, mut tails) = (Substitution::new(), Vec::new());
            for side in [0, 1] {
                bind(&case.values[side], values[side], &mut found, &mut tails)?;
            }
            match tails[..] {
                [] => {}
                [left, right] if left == right && is_related(left) => {
                    found.insert(BOUND, left.clone());
                }
                [left, right] => return deep(|| self.innermost([left, right])),
                _ => return None,
            }
            Some((number, found))
        })
    }
}

fn bind<'t>(
    pattern: &Tree,
    value: &'t Tree,
    found: &mut Substitution,
    tails: &mut Vec<&'t Tree>,
) -> Option<()> {
    let id = match (pattern, value) {
        (Tree::Unknown(BOUND, _), _) => {
            tails.push(value);
            return Some(());
        }
        (Tree::Unknown(id, _), _) if *id < BOUND => return Some(()),
        (Tree::Unknown(id, _), _) => *id,
        _ if is_constant(pattern) => return (pattern == value).then_some(()),
        (Tree::Int(poly), Tree::Int(_)) => {
            let mut id = 0;
            poly.visit(&mut |each| id = each);
            id
        }
        _ => {
            let ((head, patterns), (other, parts)) = pattern.open().zip(value.open())?;
            let mut pairs = patterns.iter().zip(parts);
            (head == other).then_some(())?;
            return deep(|| pairs.try_for_each(|(a, b)| bind(a, b, found, tails)));
        }
    };
    (found.entry(id).or_insert_with(|| value.clone()) == value).then_some(())
}
