//! Splits a position into its *skeleton* and the values that fill it.
//!
//! The skeleton has a new variable for each integer, its ids are numbered in the order in which they are
//! met, and it leaves out the cells that nothing reaches. So two positions that differ only in integers
//! and names have the same one.

use std::hash::{Hash, Hasher};

use ficus_kernel::{
    BOUND, Cover, Handle, Head, Id, Poly, Position, Result, Substitution, Tree, TypeHead,
};
use ficus_syntax::deep;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHasher};

pub struct Split {
    pub skeleton: Position,
    /// How the skeleton covers the position.
    pub cover: Cover,
    /// The nodes that were looked at.
    pub size: u64,
}

struct Namer<'a> {
    position: &'a Position,
    folds_lists: bool,
    /// For each atom, unknown and folded list, its id in the skeleton.
    ids: FxHashMap<Tree, Id>,
    values: Substitution,
    next: Id,
    /// The atoms, in the order in which they were met.
    atoms: Vec<Id>,
    size: u64,
}

/// The ids in `fixed` keep their meaning. With `folds_lists`, a list becomes an unknown.
pub fn split(position: &Position, fixed: &Substitution, folds_lists: bool) -> Result<Split> {
    let named = fixed
        .iter()
        .filter(|(_, value)| matches!(value, Tree::Atom(_) | Tree::Unknown(..)));
    let mut namer = Namer {
        position,
        folds_lists,
        ids: named.map(|(&id, value)| (value.clone(), id)).collect(),
        values: fixed.clone(),
        next: fixed.last_key_value().map_or(0, |(id, _)| id + 1),
        atoms: Vec::new(),
        size: 0,
    };
    let order = (0..position.handles.len()).sorted_by_cached_key(|&index| {
        let mut hasher = FxHasher::default();
        position.handles[index]
            .trees()
            .for_each(|tree| hash_form(tree, &mut hasher));
        hasher.finish()
    });
    let order = order.collect_vec();
    let of_handles = order
        .iter()
        .flat_map(|&index| position.handles[index].trees());
    let fixed_atoms = fixed
        .values()
        .filter(|value| matches!(value, Tree::Atom(_)));
    (fixed_atoms.chain(position.roots()).chain(of_handles)).for_each(|root| namer.meet_atoms(root));

    let mut skeleton = namer.outside_handles()?;
    let mut handles = vec![Default::default(); order.len()];
    for index in order {
        let (family, own) = namer.family(&position.handles[index])?;
        let number = skeleton
            .handles
            .iter()
            .take_while(|&known| *known != family)
            .count();
        skeleton
            .handles
            .extend((number == skeleton.handles.len()).then_some(family));
        handles[index] = (number, own);
    }
    let substitution = namer.values;
    Ok(Split {
        skeleton,
        cover: Cover {
            substitution,
            handles,
        },
        size: namer.size,
    })
}

fn hash_form(tree: &Tree, hasher: &mut FxHasher) {
    std::mem::discriminant(tree).hash(hasher);
    if let Some((head, children)) = tree.open() {
        head.hash(hasher);
        deep(|| children.iter().for_each(|child| hash_form(child, hasher)));
    }
}

impl Namer<'_> {
    fn meet_atoms(&mut self, tree: &Tree) {
        match (tree, tree.open()) {
            _ if !tree.has_symbols() => {}
            (Tree::Atom(atom), _) if !self.atoms.contains(atom) => {
                self.atoms.push(*atom);
                self.id(tree);
                (self.position.content(*atom)).inspect(|content| deep(|| self.meet_atoms(content)));
            }
            (Tree::Unknown(_, ty), _) => self.meet_atoms(ty),
            (_, Some((_, children))) => {
                deep(|| children.iter().for_each(|child| self.meet_atoms(child)))
            }
            _ => {}
        }
    }

    fn outside_handles(&mut self) -> Result<Position> {
        let position = self.position;
        let mut skeleton = Position {
            public: position.public.clone(),
            islands: position.islands.clone(),
            target: position.target.clone(),
            status: position.status,
            ..Position::default()
        };
        let islands = skeleton
            .islands
            .iter_mut()
            .map(|island| &mut island.invariant);
        let arguments = (skeleton.target.iter_mut().chain(islands))
            .flat_map(|each| each.arguments.values_mut());
        let public = skeleton
            .public
            .iter_mut()
            .flat_map(|each| [&mut each.cell].into_iter().chain(&mut each.contents));
        for tree in arguments.chain(public) {
            *tree = self.tree(tree)?;
        }
        for (side, own) in skeleton.sides.iter_mut().zip(&position.sides) {
            side.threads = own.threads.clone();
            for tree in side
                .threads
                .iter_mut()
                .flat_map(|each| each.stack.iter_mut().chain([&mut each.value]))
            {
                *tree = self.tree(tree)?;
            }
            for atom in self.atoms.clone() {
                if let Some(content) = own.heap.get(&atom) {
                    side.heap
                        .insert(self.ids[&Tree::Atom(atom)], self.tree(content)?);
                }
            }
        }
        Ok(skeleton)
    }

    /// A handle binds its integers, and the unknowns that nothing else has.
    fn family(&mut self, handle: &Handle) -> Result<(Handle, Substitution)> {
        let next = std::mem::replace(&mut self.next, BOUND);
        let family = Handle {
            ty: self.tree(&handle.ty)?,
            values: [self.tree(&handle.values[0])?, self.tree(&handle.values[1])?],
            facts: Vec::new(),
        };
        self.next = next;
        self.ids.retain(|_, id| *id < BOUND);
        Ok((family, self.values.split_off(&BOUND)))
    }

    fn tree(&mut self, tree: &Tree) -> Result<Tree> {
        self.size += 1;
        Ok(match (tree, tree.open()) {
            (Tree::Int(_), _) => Tree::Int(Poly::variable(self.fresh(tree))),
            (Tree::Unknown(_, ty), _) => Tree::Unknown(self.id(tree), self.tree(ty)?.into()),
            (_, None) => Tree::Atom(self.id(tree)),
            (_, Some((Head::Type(_), _))) if !tree.has_symbols() => tree.clone(),
            (_, Some((_, []))) => tree.clone(),
            (_, Some((head, children))) => match self.list_type(tree) {
                Some(ty) => Tree::Unknown(self.id(tree), self.tree(&ty)?.into()),
                None => Tree::node(
                    head,
                    deep(|| {
                        children
                            .iter()
                            .map(|each| self.tree(each))
                            .try_collect::<_, Vec<_>, _>()
                    })?,
                )?,
            },
        })
    }

    /// The type of a list that is worth folding: one of integers or of unknowns, which is more than an
    /// element in front of an empty list or of one that has an id already.
    fn list_type(&self, mut tree: &Tree) -> Option<Tree> {
        let mut elements = Vec::new();
        while let (true, Some((Head::Inr, [cell]))) = (self.folds_lists, tree.open())
            && let Some((Head::Pair, [element, tail])) = cell.open()
        {
            elements.push(match element {
                Tree::Int(_) => Tree::leaf(Head::Type(TypeHead::Int)),
                Tree::Unknown(_, ty) => (**ty).clone(),
                _ => return None,
            });
            tree = tail;
        }
        let of = |head, parts: &[Tree]| Tree::node(Head::Type(head), parts).ok();
        let element = elements.iter().all_equal_value().ok()?.clone();
        let cell = of(TypeHead::Product, &[element, of(TypeHead::Bound(0), &[])?])?;
        let list = of(
            TypeHead::Mu,
            &[of(TypeHead::Sum, &[of(TypeHead::Unit, &[])?, cell])?],
        )?;
        let is_worth_it = match (tree, tree.open()) {
            (Tree::Unknown(_, ty), _) => {
                **ty == list && (elements.len() > 1 || !self.ids.contains_key(tree))
            }
            (_, Some((Head::Inl, [unit]))) => unit.head() == Some(Head::Unit) && elements.len() > 1,
            _ => false,
        };
        is_worth_it.then_some(list)
    }

    fn id(&mut self, tree: &Tree) -> Id {
        self.ids.get(tree).copied().unwrap_or_else(|| {
            let id = self.fresh(tree);
            self.ids.insert(tree.clone(), id);
            id
        })
    }

    fn fresh(&mut self, value: &Tree) -> Id {
        self.values.insert(self.next, value.clone());
        self.next += 1;
        self.next - 1
    }
}
