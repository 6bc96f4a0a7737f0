//! The routine parts of a proof.

use ficus_kernel::{Head, LEFT, Obstacle, RIGHT, Refutation, Rule, Tree};

use super::{FUEL, Proof, step};

impl Proof {
    /// Leaves the last handle to a summary that covers it, or else to a new one.
    fn share_last(self) -> Proof {
        let last = [self.position().handles.len() - 1];
        let summaries = self.tables.summaries.keys();
        let mut rules = summaries.map(|&summary| self.share_rule(summary, &last));
        match rules.find(|rule| self.allows(rule)) {
            Some(rule) => self.apply(rule),
            None => self.share(&last, |_| ()),
        }
    }

    /// Gives up all that the context or another thread could use.
    pub fn settle(mut self) -> Proof {
        self = self.apply(Rule::Flush);
        if (self.position().islands.first()).is_some_and(|island| island.is_open) {
            self = self.close(0);
        }
        while !self.position().handles.is_empty() {
            self = self.share_last();
        }
        self
    }

    /// With threads, begins the next turn.
    pub fn turn(self) -> Proof {
        match self.case.has_threads {
            true => self.settle().apply(Rule::Schedule),
            false => self,
        }
    }

    /// Closes a goal whose call is over.
    pub fn end(mut self) -> Proof {
        let Some(target) = self.position().target else {
            return self.settle().apply(Rule::Done);
        };
        self = self.apply(Rule::Flush);
        loop {
            let mut exits = 0..self.tables.summaries[&target.summary].exits.len();
            match exits.find(|&exit| self.allows(&self.exit_rule(exit))) {
                None if !self.position().handles.is_empty() => self = self.share_last(),
                exit => return self.exit(exit.unwrap_or(0)),
            }
        }
    }

    /// Proves all that is left in the plainest way, with no invariant and no arithmetic.
    pub(super) fn finish(self) -> Proof {
        (0..FUEL).fold(self, |proof, _| match proof.goal() {
            Some(_) => proof.run_or_split(),
            None => proof,
        })
    }

    fn run_or_split(self) -> Proof {
        let position = self.position();
        if (position.facts.iter()).any(|fact| fact.truth() == Some(false)) {
            return self.absurd(Refutation::default());
        }
        let Some(thread) = position.sides[LEFT].threads.first() else {
            return self.end();
        };
        if position.status.is_turn_over {
            return self.turn();
        }
        match self.look_ahead(LEFT) {
            (1.., _) => return self.run(LEFT),
            (_, Some(Obstacle::Test(fact))) => return self.apply(Rule::Split(fact)),
            (_, Some(Obstacle::Unopened(id))) => return self.apply(Rule::Open(id)),
            _ => {}
        }
        match thread.top() {
            _ if thread.is_over() => self.apply(Rule::Halted),
            Some(Head::Pick) => self.apply(Rule::Pick),
            Some(Head::Waiting) => self.settle().apply(Rule::Answer(None)),
            Some(Head::Exit) => self.run(RIGHT).end(),
            Some(Head::Return) => self.matched(),
            _ if matches!(thread.stack.last(), Some(Tree::Unknown(..))) => self.matched(),
            _ => self.apply(step(LEFT)),
        }
    }
}
