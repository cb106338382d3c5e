//! The table that gives equal nodes one number.
//!
//! On large problems the time goes into cache misses, so most lookups avoid the hash table: a node
//! remembers the first node whose youngest argument it is, and that argument has just been touched.

use super::*;
use std::hash::BuildHasher;

fn youngest(arguments: &[Term]) -> Option<usize> {
    Some(arguments.iter().max()?.index())
}

impl Terms {
    /// Finds the node, or checks its sorts and adds it.
    pub(super) fn intern(&mut self, op: Op, arguments: &[Term]) -> Result<Term> {
        self.fuel.spend(4 + arguments.len())?;
        if let Some(youngest) = youngest(arguments) {
            if self.nodes[youngest].first_parent == TRUE {
                self.nodes[youngest].first_parent = self.add(op, arguments)?;
            }
            let parent = self.nodes[youngest].first_parent;
            if self.is_node(parent, op, arguments) {
                return Ok(parent);
            }
        }
        let (key, known) = self.look_up(op, arguments);
        if let Some(node) = known {
            return Ok(node);
        }
        let new = self.add(op, arguments)?;
        self.slots.insert(key, new);
        Ok(new)
    }

    fn is_node(&self, node: Term, op: Op, arguments: &[Term]) -> bool {
        self.op(node) == op && self.arguments(node) == arguments
    }

    /// The key under which the node is or would be: the first from its hash on that no other has.
    fn look_up(&self, op: Op, arguments: &[Term]) -> (u32, Option<Term>) {
        let mut key = rustc_hash::FxBuildHasher.hash_one((op, arguments)) as u32;
        loop {
            match self.slots.get(&key) {
                Some(&node) if !self.is_node(node, op, arguments) => key = key.wrapping_add(1),
                known => return (key, known.copied()),
            }
        }
    }

    /// Takes back the node that was added last, so no search for another has passed its key.
    pub(super) fn remove_youngest(&mut self, node: Term) {
        let arguments = self.arguments(node);
        match youngest(arguments) {
            Some(child) if self.nodes[child].first_parent == node => {
                self.nodes[child].first_parent = TRUE;
            }
            _ => _ = self.slots.remove(&self.look_up(self.op(node), arguments).0),
        }
        let start = self.nodes[node.index()].arguments.start;
        self.arguments.truncate(start as usize);
        self.nodes.pop();
    }

    fn add(&mut self, op: Op, arguments: &[Term]) -> Result<Term> {
        self.fuel.keep(64 + 4 * arguments.len())?;
        let start = self.arguments.len();
        let end = start + arguments.len();
        require(self.count() + end < 1 << 31, TooMuchWork)?;
        let new = Term(2 * self.count() as u32);
        let sort = self.result_sort(op, arguments)?;
        let depth = arguments
            .iter()
            .map(|a| self.nodes[a.index()].depth + 1)
            .max()
            .unwrap_or(0);
        require(depth <= MAX_DEPTH, TooDeep)?;
        let free = self.summarise(new, op, arguments)?;
        self.arguments.extend(arguments);
        let arguments = start as u32..end as u32;
        self.nodes.push(Node {
            op,
            sort,
            arguments,
            first_parent: TRUE,
            depth,
            free,
        });
        Ok(new)
    }
}
