//! Looks for runs that get stuck, and for states from which the main thread cannot return.
//!
//! The second is the property `AG EF returned` of the logic CTL. It needs the edges of the graph, so
//! this search keeps them, and works backward from the transitions that return.
//!
//! The reductions of [`crate::graph::Graph`]s keep it: every state that a move skips leads by private
//! steps to one that is kept, and taking a private step early closes no way to return.

use std::collections::VecDeque;

use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef, Reversed, Walker};

use super::frontier::StateId;
use super::traversal::{Transition, Traversal};
use crate::graph::{End, Graph, Halt};
use crate::{Completeness, Hazards, Limit, Limits};

/// Three nodes come before the states. A run that returns goes to `ESCAPE`, and so does one whose
/// future is unknown, so that no hang is claimed for it. One that is over goes to `DEAD`.
const START: u32 = 0;
const ESCAPE: u32 = 1;
const DEAD: u32 = 2;

pub struct StateSpace<Move> {
    pub hazards: Hazards,
    graph: DiGraph<(), Edge<Move>>,
    /// For each node, whether it leads to `ESCAPE`.
    can_escape: Vec<bool>,
}

struct Edge<Move> {
    by: Option<Move>,
    calls_term: bool,
}

/// A run that hangs.
pub struct Hang<Move> {
    /// The fewest moves after which no run returns.
    pub stem: Vec<Move>,
    /// The fewest further moves after which every state can be reached again and again.
    pub tail: Vec<Move>,
}

impl<Move: Copy> StateSpace<Move> {
    /// Fails only with [`Halt::HandOver`].
    pub fn search(program: &mut impl Graph<Move = Move>, limits: &Limits) -> Result<Self, Halt> {
        let mut space = StateSpace {
            hazards: Hazards {
                stuck: false,
                hang: false,
                returns: false,
                retries: false,
                completeness: Completeness::Complete,
                states: 0,
                fuel: 0,
            },
            graph: DiGraph::new(),
            can_escape: Vec::new(),
        };
        (START..=DEAD).for_each(|_| _ = space.graph.add_node(()));
        let mut traversal = Traversal::breadth_first(program, limits);
        let mut unfinished = NodeIndex::from(START);
        loop {
            match traversal.advance(space.bytes()) {
                Ok(None) => break,
                Ok(Some(transition)) => {
                    unfinished =
                        space.note(transition, &traversal.ends, traversal.graph.called_term());
                }
                Err(Halt::Limit(limit)) => {
                    // Breadth first, the last source and every later state may have more moves.
                    space.hazards.completeness = Completeness::Cut(limit);
                    for node in space.graph.node_indices().skip(unfinished.index()) {
                        if node != DEAD.into() {
                            space.connect(node, ESCAPE.into(), None, false);
                        }
                    }
                    break;
                }
                Err(halt) => return Err(halt),
            }
        }
        space.hazards.states = traversal.states();
        space.hazards.fuel = program.fuel();
        space.analyse();
        Ok(space)
    }

    /// Returns the source.
    fn note<V>(&mut self, transition: Transition<Move>, ends: &[End<V>], calls: bool) -> NodeIndex {
        let node = |state: StateId| NodeIndex::from(state + DEAD + 1);
        if transition.is_best {
            self.graph.add_node(());
        }
        let mut target = transition.to.map_or(DEAD.into(), node);
        for end in ends {
            match end {
                End::Stuck => self.hazards.stuck = true,
                End::Outcome(_) => self.hazards.returns = true,
                End::Cut(limit) => self.hazards.completeness = Completeness::Cut(*limit),
                End::Fault(_) => self.hazards.completeness = Completeness::Cut(Limit::Unmodelled),
                End::RuledOut => {}
            }
            if !matches!(end, End::Stuck) {
                target = ESCAPE.into();
            }
        }
        let (source, by) = transition.from.unzip();
        let source = source.map_or(START.into(), node);
        self.connect(source, target, by, calls);
        source
    }

    fn connect(&mut self, from: NodeIndex, to: NodeIndex, by: Option<Move>, calls_term: bool) {
        self.graph.add_edge(from, to, Edge { by, calls_term });
    }

    fn analyse(&mut self) {
        let backward = Reversed(&self.graph);
        self.can_escape = vec![false; self.graph.node_count()];
        for node in Dfs::new(backward, ESCAPE.into()).iter(backward) {
            self.can_escape[node.index()] = true;
        }
        let mut reached = Dfs::new(&self.graph, START.into()).iter(&self.graph);
        self.hazards.hang = reached.any(|node| !self.can_escape[node.index()]);

        let edges = self.graph.edge_references();
        let mut calls = edges.filter(|edge| edge.weight().calls_term).peekable();
        if calls.peek().is_some() {
            let component = self.components();
            let of = |node: NodeIndex| component[node.index()];
            self.hazards.retries = calls.any(|edge| of(edge.source()) == of(edge.target()));
        }
    }

    /// For each node, the number of its strongly connected component.
    fn components(&self) -> Vec<usize> {
        let mut numbers = vec![0; self.graph.node_count()];
        for (number, nodes) in kosaraju_scc(&self.graph).into_iter().enumerate() {
            nodes.iter().for_each(|node| numbers[node.index()] = number);
        }
        numbers
    }

    pub fn hang(&self) -> Option<Hang<Move>> {
        let (stem, doomed) = self.path(START.into(), |node| !self.can_escape[node])?;
        let component = self.components();
        let mut has_exit = vec![false; component.len()];
        for edge in self.graph.edge_references() {
            let [from, to] = [edge.source(), edge.target()].map(|node| component[node.index()]);
            has_exit[from] |= from != to;
        }
        let (tail, _) = self.path(doomed, |node| !has_exit[component[node]])?;
        Some(Hang { stem, tail })
    }

    /// The moves to the nearest node that is wanted, and that node.
    fn path(
        &self,
        first: NodeIndex,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<(Vec<Move>, NodeIndex)> {
        let mut arrivals = vec![None; self.graph.node_count()];
        let mut frontier = VecDeque::from([first]);
        while let Some(node) = frontier.pop_front() {
            if is_wanted(node.index()) {
                let arrival = |node: NodeIndex| arrivals[node.index()];
                let back = std::iter::successors(arrival(node), |&(source, _)| arrival(source));
                let mut moves: Vec<Move> = back.filter_map(|(_, by)| by).collect();
                moves.reverse();
                return Some((moves, node));
            }
            // Edges are listed newest first, and the graph lists its preferred moves first.
            let edges: Vec<_> = (self.graph.edges_directed(node, Direction::Outgoing)).collect();
            for edge in edges.into_iter().rev() {
                let arrival = &mut arrivals[edge.target().index()];
                if arrival.is_none() && edge.target() != first {
                    *arrival = Some((node, edge.weight().by));
                    frontier.push_back(edge.target());
                }
            }
        }
        None
    }

    /// With what the analysis will take.
    fn bytes(&self) -> usize {
        const ANALYSIS_BYTES_A_NODE: usize = 96;
        size_of_val(self.graph.raw_edges()) + self.graph.node_count() * ANALYSIS_BYTES_A_NODE
    }
}
