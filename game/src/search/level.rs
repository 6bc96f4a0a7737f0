//! The nodes of one cost that a sweep has yet to expand.
//!
//! A node that is subsumed before its turn is never expanded. So the smallest sets go first, and the
//! client's moves, which cost most, wait until the threads have no steps left to take.

use std::collections::VecDeque;

use crate::rules::{Game, Node};

/// Sets of this size or more share a queue.
const SIZES: usize = 24;

#[derive(Default)]
pub struct Level {
    /// By the size of their sets, the nodes whose threads have steps to take.
    stepping: Vec<VecDeque<Node>>,
    moving: VecDeque<Node>,
}

/// What is to be tried at a node.
pub enum Due {
    Steps,
    Moves,
}

impl Level {
    pub fn push(&mut self, game: &Game, node: Node) {
        let size = game.set_size(node).min(SIZES);
        if self.stepping.len() <= size {
            self.stepping.resize_with(size + 1, VecDeque::new);
        }
        self.stepping[size].push_back(node);
    }

    /// Gives each node twice.
    pub fn pop(&mut self) -> Option<(Node, Due)> {
        let Some(node) = self.stepping.iter_mut().find_map(VecDeque::pop_front) else {
            return Some((self.moving.pop_front()?, Due::Moves));
        };
        self.moving.push_back(node);
        Some((node, Due::Steps))
    }

    pub fn has_steps(&self) -> bool {
        !self.stepping.iter().all(VecDeque::is_empty)
    }

    pub fn capacity(&self) -> usize {
        self.stepping.iter().map(VecDeque::capacity).sum::<usize>() + self.moving.capacity()
    }
}
