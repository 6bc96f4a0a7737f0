//! The rules that need a pattern. Each new one starts as a copy of the goal, for the test to edit.

use ficus_kernel::{Cover, Handle, Head, Position, Rule, Summary, Thread, Tree};

use super::{Proof, matcher};

/// For each side that takes part in a lemma: a thread, and how many of its frames.
pub type Calls = [Option<(usize, usize)>; 2];

impl Proof {
    /// Changes the cover of the next rule.
    pub fn with_cover(mut self, edit: fn(&mut Cover)) -> Proof {
        self.cover_edit = Some(edit);
        self
    }

    fn cover(&self, pattern: Option<&Position>, part: &Position) -> Cover {
        let mut cover = pattern.map_or_else(Cover::default, |it| matcher::cover(it, part));
        self.cover_edit.inspect(|edit| edit(&mut cover));
        cover
    }

    /// Covers the goal by a new node, which is an edited copy of it.
    pub fn node(mut self, edit: impl FnOnce(&mut Position)) -> Proof {
        let (number, mut node) = (self.tables.nodes.len(), self.position());
        if self.goal().is_some() {
            edit(&mut node);
            self.tables.nodes.insert(number, node);
        }
        self.goto(number)
    }

    pub fn goto(self, node: usize) -> Proof {
        let cover = self.cover(self.tables.nodes.get(&node), &self.position());
        self.apply(Rule::Node { node, cover })
    }

    pub(super) fn exit_rule(&self, exit: usize) -> Rule {
        let position = self.position();
        let summary = position.target.as_ref().map(|target| target.summary);
        let pattern = summary.and_then(|summary| self.tables.summaries[&summary].exits.get(exit));
        let cover = self.cover(pattern, &position);
        Rule::Exit { exit, cover }
    }

    pub fn exit(self, exit: usize) -> Proof {
        let rule = self.exit_rule(exit);
        self.apply(rule)
    }

    /// Gives the first island back, with all the handles.
    pub fn close(self, exit: usize) -> Proof {
        let position = self.position();
        let handles: Vec<_> = (0..position.handles.len()).collect();
        let island = position.islands.first();
        let summary = island.map(|island| &self.tables.summaries[&island.invariant.summary]);
        let pattern = summary.map(|summary| &summary.exits[exit]);
        let cover = self.cover(pattern, &position);
        self.apply(Rule::CloseIsland {
            island: 0,
            exit,
            handles,
            cover,
        })
    }

    /// The same, as a new exit, which is an edited copy of the goal without its threads. The island must
    /// have been open from the start, since opening it has a case for each exit.
    pub fn close_anew(mut self, edit: impl FnOnce(&mut Position)) -> Proof {
        let mut exit = self.position();
        let Some(island) = std::mem::take(&mut exit.islands).into_iter().next() else {
            return self;
        };
        exit.status = Default::default();
        exit.sides.iter_mut().for_each(|side| side.threads.clear());
        edit(&mut exit);
        let summary = self.tables.summaries.get_mut(&island.invariant.summary);
        let exits = &mut summary.unwrap().exits;
        exits.push(exit);
        let last = exits.len() - 1;
        self.close(last)
    }

    /// Some of the goal's handles, with the cells that they reach.
    fn part(&self, handles: &[usize]) -> Position {
        let position = self.position();
        let handles = handles.iter().filter_map(|&at| position.handles.get(at));
        let mut part = Position {
            handles: handles.cloned().collect(),
            ..Position::default()
        };
        part.status.is_doomed = position.status.is_doomed;
        let reached = position.reach(part.handles.iter().flat_map(Handle::trees));
        for (side, own) in part.sides.iter_mut().zip(position.sides) {
            side.heap = own.heap;
            side.heap.retain(|atom, _| reached.contains(atom));
        }
        part
    }

    fn add(&mut self, mut summary: Summary, edit: impl FnOnce(&mut Summary)) -> usize {
        let number = self.tables.summaries.len();
        if self.goal().is_some() {
            edit(&mut summary);
            self.tables.summaries.insert(number, summary);
        }
        number
    }

    fn entry(&self, summary: usize) -> Option<&Position> {
        Some(&self.tables.summaries.get(&summary)?.entry)
    }

    pub(super) fn share_rule(&self, summary: usize, handles: &[usize]) -> Rule {
        Rule::Share {
            summary,
            handles: handles.to_vec(),
            cover: self.cover(self.entry(summary), &self.part(handles)),
        }
    }

    /// Leaves handles to a new summary. Before the edit, its only exit is its entry.
    pub fn share(mut self, handles: &[usize], edit: impl FnOnce(&mut Summary)) -> Proof {
        let entry = self.part(handles);
        let exits = vec![entry.clone()];
        let summary = self.add(Summary { entry, exits }, edit);
        let rule = self.share_rule(summary, handles);
        self.apply(rule)
    }

    /// What a lemma on these calls is about.
    fn calls(&self, calls: Calls, is_silent: bool) -> Position {
        let mut part = self.position();
        part.target = None;
        part.status.is_silent = is_silent;
        if is_silent {
            (part.handles, part.public, part.islands) = Default::default();
        }
        for (side, call) in part.sides.iter_mut().zip(calls) {
            let thread = call.and_then(|(thread, frames)| {
                let Thread { mut stack, value } = side.threads.get(thread)?.clone();
                stack.splice(..stack.len().checked_sub(frames)?, [Tree::leaf(Head::Exit)]);
                Some(Thread { stack, value })
            });
            side.threads = Vec::from_iter(thread);
        }
        part
    }

    /// Uses a new lemma. Before the edit, it has no exit.
    pub fn lemma(
        mut self,
        calls: Calls,
        is_silent: bool,
        edit: impl FnOnce(&mut Summary),
    ) -> Proof {
        let (entry, exits) = (self.calls(calls, is_silent), Vec::new());
        let summary = self.add(Summary { entry, exits }, edit);
        self.use_lemma(summary, calls)
    }

    pub fn use_lemma(self, summary: usize, calls: Calls) -> Proof {
        let entry = self.entry(summary);
        let is_silent = entry.is_some_and(|entry| entry.status.is_silent);
        let cover = self.cover(entry, &self.calls(calls, is_silent));
        self.apply(Rule::Lemma {
            summary,
            calls,
            cover,
        })
    }
}
