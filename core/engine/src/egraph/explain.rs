//! The merges that put two nodes into one class.
//!
//! The path between them in the proof forest never changes while they stay together, so an
//! explanation can be asked for long after the fact.

use super::{Graph, Link, NodeId};
use quell_logic::term::Set;

/// Edges of the proof forest, each after those that its congruence needs.
pub type Explanation = Vec<(NodeId, NodeId, Link)>;

impl Graph {
    /// `shorten` sees each pair that needs joining, and gives the part of its path that still does.
    pub fn explain(
        &mut self,
        pairs: &[(NodeId, NodeId)],
        mut shorten: impl FnMut(&mut Graph, (NodeId, NodeId)) -> (NodeId, NodeId),
    ) -> Explanation {
        let (mut todo, mut edges, mut seen) = (pairs.to_vec(), Vec::new(), Set::default());
        while let Some((a, b)) = todo.pop().map(|pair| shorten(self, pair)) {
            let top = self.common_ancestor(a, b);
            for mut node in [a, b] {
                while node != top {
                    let (above, link, time) = self[node].edge.expect("the ancestor is above");
                    if seen.insert(node) {
                        edges.push((time, (node, above, link)));
                        let (left, right) =
                            (self.arguments(node).iter().copied(), self.arguments(above));
                        match link {
                            Link::Congruence => todo.extend(left.zip(right.iter().copied())),
                            Link::Crossed => todo.extend(left.zip(right.iter().rev().copied())),
                            _ => {}
                        }
                    }
                    node = above;
                }
            }
        }
        edges.sort_unstable_by_key(|edge| edge.0);
        edges.into_iter().map(|edge| edge.1).collect()
    }

    /// The next node in the proof forest, and why the two are equal.
    pub fn above(&self, node: NodeId) -> Option<(NodeId, Link)> {
        self[node].edge.map(|(above, link, _)| (above, link))
    }

    /// The nodes of the proof forest from one to another of its class.
    pub fn path(&mut self, a: NodeId, b: NodeId) -> Vec<NodeId> {
        let top = self.common_ancestor(a, b);
        let [up, down] = [a, b].map(|start| {
            let above = std::iter::successors(Some(start), |&node| Some(self[node].edge?.0));
            above.take_while(|&node| node != top).collect::<Vec<_>>()
        });
        up.into_iter().chain([top]).chain(down.into_iter().rev()).collect()
    }

    /// Climbs from both in turn, so that it costs the path between them and not their depth.
    fn common_ancestor(&mut self, a: NodeId, b: NodeId) -> NodeId {
        debug_assert!(self.same(a, b));
        self.stamp += 1;
        let (mut climbing, mut waiting) = (Some(a), Some(b));
        loop {
            if let Some(node) = climbing {
                if std::mem::replace(&mut self.nodes[node.index()].stamp, self.stamp) == self.stamp
                {
                    return node;
                }
                climbing = self[node].edge.map(|edge| edge.0);
            }
            (climbing, waiting) = (waiting, climbing);
        }
    }
}
