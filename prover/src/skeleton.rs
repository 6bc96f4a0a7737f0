//! Splits a position into its *skeleton* and the values that fill it.
//!
//! The skeleton has a new variable for each integer, its ids are numbered in the order in which they are
//! met, and it leaves out the cells that nothing reaches. So two positions that differ only in integers
//! and names have the same one.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use ficus_kernel::{
    BOUND, Cover, Crowd, Handle, Head, Id, Instance, Party, Poly, Position, Result, Side,
    Substitution, Thread, Tree, TypeHead,
};
use ficus_syntax::deep;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHasher};

use crate::strategy::Strategy;

/// A list of so many elements is folded even while a call is in the middle of its writes.
const LONG_LIST: usize = 5;

pub struct Split {
    pub skeleton: Position,
    /// How the skeleton covers the position.
    pub cover: Cover,
    /// The position's crowds, which are in neither of those yet.
    pub members: Vec<Member>,
    /// The nodes that were looked at.
    pub size: u64,
}

/// A crowd of a position.
pub struct Member {
    /// Its number among the parties.
    pub party: usize,
    /// If it has a count, that is 0.
    pub skeleton: Party,
    /// The values of the ids that the skeleton binds.
    pub own: Substitution,
}

struct Namer<'a> {
    position: &'a Position,
    /// How many elements a list must have to be folded, if any is.
    shortest: Option<usize>,
    /// For each atom, unknown and folded list, its id in the skeleton.
    ids: FxHashMap<Tree, Id>,
    values: Substitution,
    next: Id,
    /// The atoms, in the order in which they were met.
    atoms: Vec<Id>,
    size: u64,
}

/// The ids in `fixed` keep their meaning, and the cells and types that `roots` reach are kept.
pub fn split(
    position: &Position,
    (fixed, roots): (&Substitution, &[Tree]),
    strategy: &Strategy,
) -> Result<Split> {
    let named = fixed
        .iter()
        .filter(|(_, value)| matches!(value, Tree::Atom(_) | Tree::Unknown(..)));
    // A single party may be between the writes that make two lists equal again.
    let shortest = match position.parties.iter().any(|party| party.crowd.is_none()) {
        true => LONG_LIST,
        false => 2 - usize::from(strategy.has_parties),
    };
    let mut namer = Namer {
        position,
        shortest: strategy.folds_lists.then_some(shortest),
        ids: named.map(|(&id, value)| (value.clone(), id)).collect(),
        values: fixed.clone(),
        next: fixed.last_key_value().map_or(0, |(id, _)| id + 1),
        atoms: Vec::new(),
        size: 0,
    };
    let order = (0..position.handles.len())
        .sorted_by_cached_key(|&index| form(position.handles[index].trees()));
    let order = order.collect_vec();
    let (mut singles, crowds): (Vec<_>, Vec<_>) =
        (position.parties.iter().enumerate()).partition(|(_, party)| party.crowd.is_none());
    singles.sort_by_cached_key(|(_, party)| form(party.trees()));
    let fixed_atoms = fixed
        .values()
        .filter(|value| matches!(value, Tree::Atom(_)));
    let of_singles = || singles.iter().flat_map(|(_, party)| party.trees());
    let outside = fixed_atoms.chain(roots).chain(position.roots());
    (outside.chain(of_singles())).for_each(|root| namer.meet_atoms(root, &BTreeSet::new()));
    for handle in order.iter().map(|&index| &position.handles[index]) {
        let own = handle
            .object
            .as_ref()
            .map(Instance::atoms)
            .unwrap_or_default();
        handle.trees().for_each(|tree| namer.meet_atoms(tree, &own));
    }
    for tree in crowds.iter().flat_map(|(_, party)| party.trees()) {
        namer.meet_atoms(tree, &BTreeSet::new());
    }
    // Handles that share state share the types of the values in it.
    if strategy.has_parties && fixed.is_empty() && !namer.atoms.is_empty() {
        let symbols = order.iter().flat_map(|&it| position.handles[it].symbols());
        for (_, symbol) in symbols.filter(|(id, symbol)| *id < BOUND && is_chosen_type(symbol)) {
            namer.id(&symbol);
        }
    }
    let mut skeleton = namer.outside_handles()?;
    for ty in roots.iter().filter(|root| is_chosen_type(root)) {
        skeleton.types.push(namer.tree(ty)?);
    }
    let mut parties = vec![Default::default(); position.parties.len()];
    for (index, party) in singles {
        parties[index] = (skeleton.parties.len(), Substitution::new());
        let sides = namer.sides(party)?;
        skeleton.parties.push(Party { sides, crowd: None });
    }
    let members = crowds
        .into_iter()
        .map(|(index, party)| namer.member(index, party));
    let members = members.try_collect()?;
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
            parties,
        },
        members,
        size: namer.size,
    })
}

/// Whether it is a type that the context chose.
pub fn is_chosen_type(tree: &Tree) -> bool {
    matches!(tree, Tree::Unknown(_, ty) if ty.head() == Some(Head::Type(TypeHead::Kind)))
}

fn is_folded(tree: &Tree) -> bool {
    let is_recursive = |ty: &Tree| {
        matches!(
            ty.head(),
            Some(Head::Type(TypeHead::Mu | TypeHead::Related(_)))
        )
    };
    matches!(tree, Tree::Unknown(_, ty) if is_recursive(ty))
}

fn form<'t>(trees: impl Iterator<Item = &'t Tree>) -> u64 {
    let mut hasher = FxHasher::default();
    trees.for_each(|tree| hash_form(tree, &mut hasher));
    hasher.finish()
}

fn hash_form(tree: &Tree, hasher: &mut FxHasher) {
    std::mem::discriminant(tree).hash(hasher);
    if let Some((head, children)) = tree.open() {
        head.hash(hasher);
        deep(|| children.iter().for_each(|child| hash_form(child, hasher)));
    }
}

impl Namer<'_> {
    /// The atoms that are bound, or are in `own`, belong to one member of a family.
    fn meet_atoms(&mut self, tree: &Tree, own: &BTreeSet<Id>) {
        match (tree, tree.open()) {
            _ if !tree.has_symbols() => {}
            (Tree::Atom(atom), _) if *atom >= BOUND || own.contains(atom) => {}
            (Tree::Atom(atom), _) if !self.atoms.contains(atom) => {
                self.atoms.push(*atom);
                self.id(tree);
                (self.position.content(*atom))
                    .inspect(|content| deep(|| self.meet_atoms(content, own)));
            }
            (Tree::Unknown(_, ty), _) => self.meet_atoms(ty, own),
            (_, Some((_, children))) => deep(|| {
                children
                    .iter()
                    .for_each(|child| self.meet_atoms(child, own))
            }),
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
            side.threads = self.threads(own)?;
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
        self.binding(|namer| {
            let mut family = handle.clone();
            family.facts.clear();
            let arguments = family
                .object
                .iter_mut()
                .flat_map(|it| it.arguments.values_mut());
            for tree in [&mut family.ty]
                .into_iter()
                .chain(&mut family.values)
                .chain(arguments)
            {
                *tree = namer.tree(tree)?;
            }
            Ok(family)
        })
    }

    /// A crowd binds its integers, its own cells, and the unknowns that nothing else has.
    fn member(&mut self, index: usize, party: &Party) -> Result<Member> {
        // If it shared a folded value, it would grow each time that another call unfolds that.
        let folded = self.ids.extract_if(|tree, _| is_folded(tree)).collect_vec();
        let (sides, own) = self.binding(|namer| namer.sides(party))?;
        self.ids.extend(folded);
        let crowd = party.crowd.as_ref().map(|crowd| {
            let key = crowd.key.clone().map(Tree::Int);
            let key = own.iter().find(|(_, value)| Some(*value) == key.as_ref());
            Crowd {
                facts: Vec::new(),
                key: key.map(|(&id, _)| Poly::variable(id)),
                count: crowd.count.as_ref().map(|_| Poly::default()),
            }
        });
        Ok(Member {
            party: index,
            skeleton: Party { sides, crowd },
            own,
        })
    }

    /// Numbers the new ids of what `name` makes from [`BOUND`] on, and returns their values.
    fn binding<T>(
        &mut self,
        name: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Substitution)> {
        let next = std::mem::replace(&mut self.next, BOUND);
        let named = name(self)?;
        self.next = next;
        self.ids.retain(|_, id| *id < BOUND);
        Ok((named, self.values.split_off(&BOUND)))
    }

    /// A party's threads, and those of its own cells that they reach.
    fn sides(&mut self, party: &Party) -> Result<[Side; 2]> {
        let mut sides = <[Side; 2]>::default();
        for (side, own) in sides.iter_mut().zip(&party.sides) {
            side.threads = self.threads(own)?;
        }
        let mut id = BOUND;
        while id < self.next {
            for (side, own) in sides.iter_mut().zip(&party.sides) {
                if let Tree::Atom(atom) = self.values[&id]
                    && let Some(content) = own.heap.get(&atom)
                {
                    side.heap.insert(id, self.tree(content)?);
                }
            }
            id += 1;
        }
        Ok(sides)
    }

    fn threads(&mut self, side: &Side) -> Result<Vec<Thread>> {
        let mut threads = side.threads.clone();
        for thread in &mut threads {
            for tree in thread.stack.iter_mut().chain([&mut thread.value]) {
                *tree = self.tree(tree)?;
            }
        }
        Ok(threads)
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
        while let (true, Some((Head::Inr, [cell]))) = (self.shortest.is_some(), tree.open())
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
        let is_long = Some(elements.len()) >= self.shortest;
        let is_worth_it = match (tree, tree.open()) {
            (Tree::Unknown(_, ty), _) => {
                **ty == list
                    && (is_long || self.shortest < Some(LONG_LIST) && !self.ids.contains_key(tree))
            }
            (_, Some((Head::Inl, [unit]))) => unit.head() == Some(Head::Unit) && is_long,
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
