//! A position that is still to be proved, and what the rules have in common.

use std::collections::BTreeSet;

use ficus_syntax::{Expr, Span};
use ficus_typechecker::Type;

use crate::cover::Covered;
use crate::obstacle::Condition;
use crate::{
    BOUND, Change, Cover, Cut, Descent, Fact, Handle, Head, Id, Instance, Island, LEFT, Obligation,
    Position, Program, RIGHT, Relation, Result, Scope, Side, Substitution, Symbols, Tables, Thread,
    Tree, TypeHead, types,
};

/// That one closed term refines another.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// The implementation, and the specification.
    pub terms: [&'a Expr; 2],
    /// The type at which a context sees them.
    pub ty: &'a Type,
    /// Whether the stack is `conc`. Otherwise it is `heap`.
    pub has_threads: bool,
}

/// That the right can match all that the left and the context do from a position, until it reaches its
/// target. Only [`Goal::of`] and the rules make goals.
#[derive(Clone, Debug)]
pub struct Goal {
    pub(crate) position: Position,
    /// Until the left takes a step: the node or lemma that it comes from, and its values for that.
    pub(crate) origin: Option<(Cut, Substitution)>,
    /// The party whose threads of the right it is running in place of its own.
    pub(crate) helped: Option<usize>,
    /// Where the last primitive of the left is written. Only reports use it.
    pub(crate) place: Option<Span>,
    /// No id from here on is in use.
    next: Id,
}

impl Goal {
    /// What an obligation claims.
    pub fn of(
        obligation: Obligation,
        claim: Claim,
        program: &Program,
        tables: &Tables,
    ) -> Result<Goal> {
        let mut goal = match obligation {
            Obligation::Claim => Goal::at(Goal::first_position(claim, program)?)?,
            Obligation::Cut(Cut::Node(node)) => Goal::at(tables.node(node)?.clone())?,
            Obligation::Cut(Cut::Lemma(summary)) | Obligation::Start(summary) => {
                let entry = &tables.summary(summary)?.entry;
                let arguments = entry.symbols();
                let target = Some(Instance { summary, arguments });
                Goal::at(Position {
                    target,
                    ..entry.clone()
                })?
            }
            Obligation::Call(summary, exit, handle) => {
                Goal::between_calls(summary, exit, claim, tables)?.call(handle)?
            }
            Obligation::Turn(summary, exit, party, thread) => {
                Goal::between_calls(summary, exit, claim, tables)?.resume(party, thread)?
            }
        };
        if let Obligation::Cut(cut) = obligation {
            goal.origin = Some((cut, goal.position.symbols()));
        }
        goal.assume([])?;
        Ok(goal)
    }

    /// What it is about.
    pub fn position(&self) -> &Position {
        &self.position
    }

    /// Where the last primitive that the left has run is written.
    pub fn place(&self) -> Option<Span> {
        self.place
    }

    fn at(position: Position) -> Result<Goal> {
        position.check_scopes()?;
        let next = after(&position.symbols());
        let mut goal = Goal {
            position,
            origin: None,
            helped: None,
            place: None,
            next,
        };
        goal.reserve(0).map(|()| goal)
    }

    /// The context holds a function that evaluates the term, and may call it as often as it likes.
    fn first_position(claim: Claim, program: &Program) -> Result<Position> {
        let unit = Tree::leaf(Head::Type(TypeHead::Unit));
        let ty = types::translate(claim.ty, &mut Vec::new())?;
        let handle = Handle {
            ty: Tree::node(Head::Type(TypeHead::Arrow), [unit, ty])?,
            values: program.thunks.map(|code| Tree::leaf(Head::Closure(code))),
            facts: Vec::new(),
            object: None,
        };
        Ok(Position {
            handles: vec![handle],
            ..Position::default()
        })
    }

    /// The state of an exit, which must end in one again.
    fn between_calls(summary: usize, exit: usize, claim: Claim, tables: &Tables) -> Result<Goal> {
        let entry = &tables.summary(summary)?.entry;
        let mut position = tables.exit(summary, exit)?.clone();
        position.facts.extend_from_slice(&entry.facts);
        let invariant = Instance {
            summary,
            arguments: entry.symbols(),
        };
        match claim.has_threads {
            true => position.islands.push(Island {
                invariant,
                is_open: true,
            }),
            false => position.target = Some(invariant),
        }
        position.status.is_turn_over = claim.has_threads;
        Goal::at(position)
    }

    /// The context calls any member of a handle, with any argument. With threads, others may run before
    /// the call does anything, so the state must first go back to its island.
    fn call(self, handle: usize) -> Result<Goal> {
        let members = <[_; 1]>::try_from(self.members(&self.handle(handle)?)?);
        let [(mut goal, member)] =
            members.map_err(|_| "a handle's object may be its own island")?;
        let (argument, result) = match types::parts(&member.ty) {
            Some((TypeHead::Arrow, [parameter, result])) => {
                (goal.input(parameter)?, result.clone())
            }
            Some((TypeHead::Forall, [body])) => (
                Tree::leaf(Head::Unit),
                types::open(body, &types::chosen(goal.fresh()))?,
            ),
            _ => return Err("a handle is no function".into()),
        };
        let running = if goal.position.status.is_doomed { 1 } else { 2 };
        let sides = goal.position.sides.iter_mut();
        for (side, function) in sides.zip(member.values).take(running) {
            let stack = vec![Tree::node(Head::Return, [result.clone()])?, function];
            side.threads.push(Thread {
                stack,
                value: argument.clone(),
            });
        }
        goal.position.facts.extend(member.facts);
        Ok(goal)
    }

    pub(crate) fn fresh(&mut self) -> Id {
        self.next += 1;
        self.next - 1
    }

    pub(crate) fn input(&mut self, ty: &Tree) -> Result<Tree> {
        types::input(ty, &mut || self.fresh())
    }

    /// A renaming that gives fresh ids to the bound ones among these.
    pub(crate) fn unbind(&mut self, symbols: &Symbols) -> Result<impl Fn(Id) -> Id + use<>> {
        let first = self.next;
        self.reserve(after(symbols).saturating_sub(BOUND))?;
        Ok(move |id: Id| id.checked_sub(BOUND).map_or(id, |own| first + own))
    }

    /// Sets aside so many fresh ids. Half of all free ids are left, which no one step can use up.
    pub(crate) fn reserve(&mut self, count: Id) -> Result<()> {
        self.next = self.next.saturating_add(count);
        (self.next < BOUND / 2).otherwise("the ids are used up")
    }

    pub(crate) fn handle(&self, number: usize) -> Result<Handle> {
        let handle = self.position.handles.get(number);
        Ok(handle.ok_or("there is no such handle")?.clone())
    }

    pub(crate) fn thread(&mut self, side: usize, thread: usize) -> Result<&mut Thread> {
        let thread = self.side(side)?.threads.get_mut(thread);
        Ok(thread.ok_or("there is no such thread")?)
    }

    pub(crate) fn side(&mut self, side: usize) -> Result<&mut Side> {
        Ok((self.position.sides.get_mut(side)).ok_or("there is no such side")?)
    }

    /// Fails unless it is the turn of this thread of the left. Every thread of the right may always go.
    pub(crate) fn check_turn(&self, side: usize, thread: usize) -> Result<()> {
        let may_go = side == RIGHT || thread == 0 && !self.position.status.is_turn_over;
        may_go.otherwise("a thread of the left acts out of turn")
    }

    /// Fails inside a lemma that was proved with no thought of the context.
    pub(crate) fn check_not_silent(&self) -> Result<()> {
        (!self.position.status.is_silent).otherwise("a silent lemma meets the context")
    }

    /// Applies a change to all that the goal holds.
    pub(crate) fn change(&mut self, change: Change) -> Result<()> {
        change.all(
            self.origin
                .iter_mut()
                .flat_map(|(_, values)| values.values_mut()),
        )?;
        self.position.change(change)
    }

    /// Adds facts. Two opposite bounds are an equation, and an equation that gives the value of a variable
    /// is used up by putting that value in its place. Neither changes the set of states.
    pub(crate) fn assume(&mut self, facts: impl IntoIterator<Item = Fact>) -> Result<()> {
        self.position.facts.extend(facts);
        loop {
            let mut kept: Vec<Fact> = Vec::new();
            for fact in std::mem::take(&mut self.position.facts) {
                if fact.truth() != Some(true) && !kept.contains(&fact) {
                    let is_tight = kept.iter().any(|other| fact.is_opposite(other));
                    let equation = is_tight.then(|| Fact::new(fact.poly().clone(), Relation::Zero));
                    kept.extend(equation.filter(|equation| !kept.contains(equation)));
                    kept.push(fact);
                }
            }
            self.position.facts = kept;
            let Some((id, value)) = self.position.facts.iter().find_map(Fact::solved) else {
                return Ok(());
            };
            self.change(Change::Replace(id, &Tree::Int(value)))?;
        }
    }

    /// The goal's facts and cells, with no thread and nothing that the context knows.
    pub(crate) fn bare_part(&self) -> Position {
        let mut part = Position {
            facts: self.position.facts.clone(),
            ..Position::default()
        };
        for side in [LEFT, RIGHT] {
            part.sides[side].heap = self.position.sides[side].heap.clone();
        }
        part
    }

    /// Checks that a pattern covers a part of this goal.
    pub(crate) fn cover(
        &self,
        pattern: &Position,
        part: &Position,
        cover: &Cover,
        scope: &mut Scope,
    ) -> Result<Covered> {
        cover.check(
            pattern,
            part,
            (&Substitution::new(), &self.position.symbols()),
            scope,
        )
    }

    /// The same for an exit of a summary. Whoever goes on from the exit takes its own atoms for new
    /// ones, which is only right of atoms that it owns.
    pub(crate) fn cover_by_exit(
        &self,
        (instance, exit): (&Instance, usize),
        part: &Position,
        cover: &Cover,
        scope: &mut Scope,
    ) -> Result<Covered> {
        let exit = scope.tables.exit(instance.summary, exit)?;
        let is_lost = |(id, symbol): (Id, Tree)| {
            matches!(symbol, Tree::Atom(_))
                && !instance.arguments.contains_key(&id)
                && exit.content(id).is_none()
        };
        (!exit.symbols().into_iter().any(is_lost))
            .otherwise("an exit has a new atom that it does not own")?;
        cover.check(
            exit,
            part,
            (&instance.arguments, &self.position.symbols()),
            scope,
        )
    }

    /// Gives up these atoms. Whoever gets an abstract type must know all its values that the context has.
    pub(crate) fn release(&mut self, atoms: &BTreeSet<Id>) -> Result<()> {
        for side in &mut self.position.sides {
            side.heap.retain(|atom, _| !atoms.contains(atom));
        }
        let is_left_behind =
            |handle: &Handle| matches!(handle.ty, Tree::Atom(ty) if atoms.contains(&ty));
        (!self.position.handles.iter().any(is_left_behind))
            .otherwise("an abstract value is parted from its type")
    }

    /// Adds what an exit of a summary owns and knows, and returns the exit's threads. The caller must then
    /// call [`Goal::assume`].
    pub(crate) fn receive(
        &mut self,
        exit: &Position,
        arguments: &Substitution,
    ) -> Result<[Vec<Thread>; 2]> {
        exit.check_scopes()?;
        self.reserve(after(arguments).saturating_sub(self.next))?;
        let first = self.next;
        self.reserve(after(&exit.symbols()))?;
        let mut exit = exit.clone();
        let is_own = |id| id < BOUND && !arguments.contains_key(&id);
        exit.change(Change::Rename(&|id| {
            if is_own(id) { first + id } else { id }
        }))?;
        exit.change(Change::Instantiate(arguments))?;

        let position = &mut self.position;
        position.facts.extend(exit.facts);
        position.handles.extend(exit.handles);
        position.public.extend(exit.public);
        position.islands.extend(exit.islands);
        // Keys are distinct only within one island.
        (position.parties.is_empty() || exit.parties.is_empty())
            .otherwise("the parties of two islands meet")?;
        position.parties.extend(exit.parties);
        let [left, right] = exit.sides;
        position.sides[LEFT].heap.extend(left.heap);
        position.sides[RIGHT].heap.extend(right.heap);
        if exit.status.is_doomed {
            self.doom();
        }
        Ok([left.threads, right.threads])
    }

    /// Forgets the right, which has given up.
    pub(crate) fn doom(&mut self) {
        let position = &mut self.position;
        position.status.is_doomed = true;
        position.sides[RIGHT] = Side::default();
        let handles = position
            .handles
            .iter_mut()
            .map(|handle| &mut handle.values[RIGHT]);
        let contents = position
            .public
            .iter_mut()
            .map(|public| &mut public.contents[RIGHT]);
        handles
            .chain(contents)
            .for_each(|value| *value = Tree::leaf(Head::Unit));
    }

    /// Notes a use of a node or a lemma, if the left has taken no step since the last.
    pub(crate) fn descend(&self, to: Cut, after: &Substitution, scope: &mut Scope) {
        scope
            .descents
            .extend(self.origin.clone().map(|from| Descent {
                from,
                to: (to, after.clone()),
                facts: self.position.facts.clone(),
            }));
    }
}

/// The first id above all of these.
fn after(symbols: &Substitution) -> Id {
    let last = symbols.last_key_value();
    last.map_or(0, |(id, _)| id.saturating_add(1))
}
