//! Chooses the node that stands for each class: the paper's `find_defs` and `refine_defs`.
//!
//! A node is chosen only after the classes of its children, so the choice is admissible. Ground
//! leaves go first, so a class with a ground definition gets one. The fewest variables are not
//! promised: that is a feedback set problem.

use super::egraph::{EGraph, Node};
use quell_logic::term::{Op, Set, Signed, Term, Terms};
use std::collections::VecDeque;

pub struct Representatives<'a> {
    pub graph: &'a EGraph,
    /// By root.
    chosen: Vec<Option<Node>>,
    /// By node, once the choice is final. Extraction asks for each several times, in no order.
    settled: Vec<Node>,
    /// By root: whether the class is constructively ground.
    ground: Vec<bool>,
    /// By node: whether it is a variable to be eliminated.
    bound: Vec<bool>,
}

impl<'a> Representatives<'a> {
    pub fn new(terms: &Terms, graph: &'a EGraph, variables: &[Term]) -> Self {
        let count = graph.nodes().len();
        let (chosen, ground, bound) = (vec![None; count], vec![false; count], vec![false; count]);
        let mut this = Representatives { graph, chosen, settled: Vec::new(), ground, bound };
        let variables: Vec<Node> = variables.iter().filter_map(|&v| graph.find(v)).collect();
        variables.iter().for_each(|variable| this.bound[variable.node()] = true);
        this.find_defs(terms, &variables);
        this.refine_defs(&variables);
        this.settled = graph.nodes().map(|node| this.present(node)).collect();
        this
    }

    fn class(&self, node: Node) -> usize {
        self.graph.root(node).node()
    }

    /// The representative, with the sign that makes it equal to the node.
    pub fn of(&self, node: Node) -> Node {
        self.settled[node.node()].negated_if(node.is_negated())
    }

    fn present(&self, node: Node) -> Node {
        let chosen = self.chosen[self.class(node)].expect("every class is represented");
        chosen.negated_if(self.graph.root(chosen) != self.graph.root(node))
    }

    pub fn is_ground(&self, node: Node) -> bool {
        self.ground[self.class(node)]
    }

    /// Whether this is a variable for which another term stands.
    pub fn is_dropped(&self, node: Node) -> bool {
        self.bound[node.node()] && self.of(node) != node
    }

    fn find_defs(&mut self, terms: &Terms, variables: &[Node]) {
        let graph = self.graph;
        let mut missing: Vec<u32> = graph.nodes().map(|n| graph.children(n).len() as u32).collect();
        let mut leaves: Vec<Node> =
            graph.nodes().filter(|n| missing[n.node()] == 0 && !self.bound[n.node()]).collect();
        // A value says more than a constant, and lets the result fold.
        leaves.sort_by_key(|&leaf| {
            !matches!(terms.op(graph.term(leaf)), Op::True | Op::Number(_) | Op::Construct(_))
        });
        self.process(leaves.into(), &mut missing);
        self.ground = self.chosen.iter().map(Option::is_some).collect();

        // First those that nothing defines. Any other is taken only to break a cycle.
        let mut has_term = vec![false; missing.len()];
        for node in graph.nodes().filter(|node| !self.bound[node.node()]) {
            has_term[self.class(node)] = true;
        }
        let undefined = variables.iter().copied().filter(|&v| !has_term[self.class(v)]).collect();
        self.process(undefined, &mut missing);
        for &variable in variables {
            self.process([variable].into(), &mut missing);
        }
    }

    /// `missing` counts each node's children whose classes have no representative yet.
    fn process(&mut self, mut todo: VecDeque<Node>, missing: &mut [u32]) {
        while let Some(node) = todo.pop_front() {
            let class = self.class(node);
            if self.chosen[class].is_some() {
                continue;
            }
            self.chosen[class] = Some(node);
            for &parent in self.graph.members(node).flat_map(|member| self.graph.parents(member)) {
                missing[parent.node()] -= 1;
                if missing[parent.node()] == 0 {
                    todo.push_back(parent);
                }
            }
        }
    }

    /// Switches from a variable to a term where that closes no cycle. The searches share a linear
    /// budget; what they miss, a later round finds.
    fn refine_defs(&mut self, variables: &[Node]) {
        let mut budget = 1000 + 20 * self.chosen.len();
        for &variable in variables {
            if self.present(variable) != variable {
                continue;
            }
            let class = self.class(variable);
            let mut others = self.graph.members(variable).filter(|n| !self.bound[n.node()]);
            if let Some(other) = others.find(|&other| self.avoids(other, class, &mut budget)) {
                self.chosen[class] = Some(other);
            }
        }
    }

    /// Whether extraction from the node's children is known never to reach the class.
    fn avoids(&self, node: Node, class: usize, budget: &mut usize) -> bool {
        let (mut seen, mut stack) = (Set::default(), vec![node]);
        while let Some(node) = stack.pop() {
            for &child in self.graph.children(node) {
                if self.class(child) == class || *budget == 0 {
                    return false;
                }
                *budget -= 1;
                if !self.is_ground(child) && seen.insert(self.class(child)) {
                    stack.push(self.present(child));
                }
            }
        }
        true
    }

    /// The representatives, each after those of its children. The places in it serve as ranks.
    pub fn order(&self) -> Vec<Node> {
        let (mut seen, mut order) = (vec![false; self.chosen.len()], Vec::new());
        let mut stack = Vec::new();
        for start in self.graph.nodes() {
            stack.push((self.of(start).positive(), false));
            while let Some((node, finished)) = stack.pop() {
                if finished {
                    order.push(node);
                } else if !std::mem::replace(&mut seen[node.node()], true) {
                    stack.push((node, true));
                    let children = self.graph.children(node).iter();
                    stack.extend(children.map(|&child| (self.of(child).positive(), false)));
                }
            }
        }
        order
    }

    /// The literals on which the definitions of the dropped variables rest.
    pub fn support(&self) -> Vec<Term> {
        let graph = self.graph;
        let mut open = self.bound.clone();
        for node in graph.nodes() {
            open[node.node()] |= graph.children(node).iter().any(|child| open[child.node()]);
        }
        let mut stack: Vec<Node> = graph.nodes().filter(|&node| self.is_dropped(node)).collect();
        let (mut pairs, mut visited) = (Vec::new(), vec![false; open.len()]);
        while let Some(node) = stack.pop() {
            if std::mem::take(&mut open[node.node()]) {
                let chosen = self.of(node);
                pairs.push((node, chosen));
                if !std::mem::replace(&mut visited[chosen.node()], true) {
                    stack.extend(graph.children(chosen));
                }
            }
        }
        graph.explain(pairs)
    }
}
