//! A `pick` of the right whose result is chosen later.
//!
//! Until something inspects the boolean, the right's run is the same for both. So given a whole run of the
//! left, the `pick` can have given what is decided here afterwards. The decision is kept in an atom, and needs
//! that atom, so all who hold the coin see the same side.

use crate::obstacle::Condition;
use crate::{Change, Goal, Head, Id, Obstacle, RIGHT, Result, Tree};

impl Goal {
    pub(super) fn delay(&mut self, thread: usize) -> Result<()> {
        let atom = self.fresh();
        let heap = &mut self.position.sides[RIGHT].heap;
        heap.insert(atom, Tree::leaf(Head::Toss(None)));
        self.give(RIGHT, thread, Tree::node(Head::Coin, [Tree::Atom(atom)])?)
    }

    pub(super) fn decide(&mut self, coin: Id, choice: bool) -> Result<()> {
        let heap = &mut self.position.sides[RIGHT].heap;
        let toss = heap.get_mut(&coin).ok_or(Obstacle::Absent(coin))?;
        matches!(toss.head(), Some(Head::Toss(side)) if side != Some(!choice))
            .otherwise("a coin is decided twice, or is none")?;
        *toss = Tree::leaf(Head::Toss(Some(choice)));
        let coin = Tree::node(Head::Coin, [Tree::Atom(coin)])?;
        let side = Tree::leaf(Head::Bool(choice));
        (self.position).change_side(RIGHT, Change::Rewrite(&coin, &side))
    }
}
