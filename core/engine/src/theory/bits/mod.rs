//! Bit-vectors: words first, and bits on demand.
//!
//! To the search an operator is a function, merged with what it simplifies to. A final check gives
//! each relevant class a value. Only an atom that is wrong under those values is turned into gates,
//! and only a product that is still wrong then gets its own. So most wide terms cost nothing.

mod circuits;
mod rewriting;
mod substitution;
mod valuation;

use super::{Arithmetic, Theory};
use crate::context::{Context, Event};
use crate::egraph::NodeId;
use crate::undo::{Level, Log, Marks};
use circuits::Circuits;
use quell_logic::bits::{Words, WordsMark};
use quell_logic::proof::Proof;
use quell_logic::term::{Int, Map, Op, Term, Terms};
use valuation::{Fault, Valuation};

/// After so many final checks that failed, all relevant atoms get their gates, and then all that the
/// script has. Each failure costs a restart.
const PICKY_ROUNDS: u32 = 2;
const LAZY_ROUNDS: u32 = 4;
/// Each settles one path, where gates would serve them all.
const MOST_IDENTITIES: u32 = 32;
/// A costly word above this width is first told its values at a few points.
const WIDE: u32 = 64;
const MOST_ATTEMPTS: u32 = 8;

#[derive(Default)]
pub struct Bits {
    /// The value of each relevant class of words, at the latest final check.
    pub values: Map<NodeId, Int>,
    /// Whether those depend on the values of integers.
    pub follows_numbers: bool,
    words: Words,
    marks: Marks<WordsMark>,
    circuits: Circuits,
    /// The relevant nodes that are words or take words.
    relevant: Log<NodeId>,
    /// The atoms that the script brought.
    atoms: Log<NodeId>,
    rounds: u32,
    identities: u32,
    attempts: Map<Term, u32>,
}

impl Theory for Bits {
    fn notice(&mut self, cx: &mut Context, proof: &mut Proof, event: Event) {
        let node = match event {
            _ if !proof.terms.has_words() => return,
            Event::Merged(merge) => return self.fold_parents(cx, proof, merge),
            Event::Node(node) | Event::RelevantNode(node) => node,
            _ => return,
        };
        let (terms, term) = (&proof.terms, cx.graph[node].term);
        let is_atom = !cx.graph.arguments(node).is_empty() && terms.is_word_atom(term);
        if let Event::Node(_) = event {
            if is_atom && cx.graph[node].birth.generation == 0 {
                self.atoms.push(cx.level(), node);
            } else if terms.as_word(term).is_some() {
                self.simplify(cx, proof, node);
            }
            return;
        }
        let takes_words =
            cx.graph.arguments(node).iter().any(|&a| terms.width(cx.graph[a].term).is_some());
        if takes_words || terms.width(term).is_some() {
            self.relevant.push(cx.level(), node);
            self.circuits.need(cx, &proof.terms, term);
            self.rewrite(cx, proof, node);
        }
    }

    fn propagate(&mut self, cx: &mut Context, proof: &mut Proof) {
        self.circuits.install(cx, proof);
    }

    fn backtrack(&mut self, level: Level) {
        self.relevant.backtrack(level);
        self.atoms.backtrack(level);
        self.circuits.backtrack(level);
    }

    fn forget(&mut self, scope: Level) {
        self.marks.rewind(scope).into_iter().for_each(|mark| self.words.rollback(mark));
        self.circuits.forget(scope);
        (self.rounds, self.identities, self.attempts) = Default::default();
    }
}

impl Bits {
    fn words(&mut self, cx: &Context) -> &mut Words {
        self.marks.note(cx.scope(), self.words.mark());
        &mut self.words
    }

    /// Whether gates were made above the lowest level, and would be made again and again.
    pub fn wants_restart(&self, floor: Level) -> bool {
        self.circuits.is_above(floor)
    }

    /// Finds `values`, or gives the search the gates that show why they are wrong.
    pub fn check(&mut self, cx: &mut Context, proof: &mut Proof, arithmetic: &Arithmetic) {
        if self.relevant.is_empty() {
            return self.values.clear();
        }
        let Some(valuation) = Valuation::new(cx, &proof.terms, arithmetic, &self.relevant) else {
            return;
        };
        self.follows_numbers = valuation.has_numbers();
        let faults;
        (self.values, faults) = valuation.judge(&cx.graph, &proof.terms, &self.relevant);
        if faults.is_empty() {
            return;
        }
        self.words(cx);
        // A product with bits of its own can make a false equation look right.
        let suspects: Vec<NodeId> =
            match faults.iter().any(|fault| matches!(fault, Fault::Operator(_))) {
                true => self
                    .relevant
                    .iter()
                    .copied()
                    .filter(|&node| cx.graph.truth(node) == Some(false))
                    .collect(),
                false => faults.iter().filter_map(Fault::atom).collect(),
            };
        if self.identities < MOST_IDENTITIES
            && suspects.into_iter().any(|atom| self.is_identity(cx, proof, atom))
        {
            self.identities += 1;
            return;
        }
        self.rounds += 1;
        let wanted = self.wanted_atoms(cx, proof, &faults);
        self.circuits.add_atoms(cx, proof, &mut self.words, wanted);
        self.circuits.install(cx, proof);
        if !cx.has_work() {
            faults.into_iter().for_each(|fault| self.mend(cx, proof, fault));
            self.circuits.install(cx, proof);
        }
    }

    fn wanted_atoms(&self, cx: &Context, proof: &Proof, faults: &[Fault]) -> Vec<NodeId> {
        let (graph, terms) = (&cx.graph, &proof.terms);
        let mut wanted: Vec<NodeId> = faults.iter().filter_map(Fault::atom).collect();
        let mut disputed: Vec<NodeId> =
            faults.iter().filter_map(Fault::word).map(|n| graph.root(n)).collect();
        disputed.sort_unstable();
        // What an `ite` equals is in its gates, and a product needs none to define a constant.
        let is_wanted = |&atom: &NodeId| match (terms.op(graph[atom].term), graph.arguments(atom)) {
            _ if !terms.is_word_atom(graph[atom].term) => false,
            (Op::Equal, &[a, b]) => {
                let [left, right] = [a, b].map(|side| graph[side].term);
                let is_branch = terms.op(left) == Op::Ite && terms.args(left).contains(&right);
                let is_disputed =
                    graph.same(a, b) && disputed.binary_search(&graph.root(a)).is_ok();
                let is_costly = terms.is_costly_word(left) || terms.is_costly_word(right);
                !is_branch && (is_disputed || self.rounds > PICKY_ROUNDS && !is_costly)
            }
            (_, operands) => self.rounds > PICKY_ROUNDS && !operands.is_empty(),
        };
        let present = if self.rounds > LAZY_ROUNDS { &self.atoms[..] } else { &[] };
        wanted.extend(self.relevant.iter().chain(present).copied().filter(is_wanted));
        wanted
    }

    fn mend(&mut self, cx: &mut Context, proof: &mut Proof, fault: Fault) {
        match fault {
            Fault::Atom(_) => {}
            Fault::Number(node) => self.circuits.add_sum(cx, proof, &mut self.words, node),
            Fault::Apart(a, b) => {
                cx.birth = cx.graph[a].birth.max(cx.graph[b].birth);
                let equation = cx.equation(&mut proof.terms, a, b);
                let literal = cx.split(&proof.terms, equation);
                self.circuits.add_atoms(
                    cx,
                    proof,
                    &mut self.words,
                    cx.node_of(literal).into_iter().collect(),
                );
            }
            Fault::Operator(node) => self.refine(cx, proof, node),
        }
    }

    /// A costly word gets gates only after what is cheaper has been tried a few times.
    fn refine(&mut self, cx: &mut Context, proof: &mut Proof, node: NodeId) {
        let word = cx.graph[node].term;
        let attempts = self.attempts.entry(word).or_default();
        *attempts += 1;
        if *attempts <= MOST_ATTEMPTS {
            if self.compare_operands(cx, &mut proof.terms, node) {
                return;
            }
            let terms = &mut proof.terms;
            let value = |&a: &NodeId| terms.word(&self.values[&cx.graph.root(a)], terms.sort(word));
            let values: Vec<Term> = cx.graph.arguments(node).iter().map(value).collect();
            if terms.width(word) > Some(WIDE)
                && let Some(theorem) = self.words.at_values(proof, word, &values)
            {
                return self.circuits.add_point(cx, proof, &mut self.words, theorem);
            }
        }
        self.circuits.add_operator(cx, proof, &mut self.words, node);
    }

    /// If another class applies the node's operator to the same values, has the search compare the
    /// operands. Two copies of one multiplier are far harder to compare by their gates.
    fn compare_operands(&self, cx: &mut Context, terms: &mut Terms, node: NodeId) -> bool {
        let graph = &cx.graph;
        let values = |node| graph.arguments(node).iter().map(|&a| self.values.get(&graph.root(a)));
        let is_twin = |&other: &NodeId| {
            graph[other].symbol == graph[node].symbol
                && !graph.same(node, other)
                && values(node).eq(values(other))
        };
        let Some(twin) = self.relevant.iter().copied().find(is_twin) else { return false };
        let pairs =
            graph.arguments(node).iter().copied().zip(graph.arguments(twin).iter().copied());
        for (a, b) in pairs.filter(|&(a, b)| !graph.same(a, b)).collect::<Vec<_>>() {
            let equation = cx.equation(terms, a, b);
            cx.split(terms, equation);
        }
        cx.has_work()
    }

    /// Has the search compare the words that have one value and stand at one place of a function.
    pub fn compare_coinciding(&self, cx: &mut Context, proof: &mut Proof) {
        let mut owners = Map::default();
        for &user in self.relevant.iter() {
            let (terms, term) = (&mut proof.terms, cx.graph[user].term);
            let (op, arguments) = (terms.op(term), cx.graph.arguments(user).to_vec());
            if op == Op::Equal || op == Op::ConstantArray || terms.bit_op(term).is_some() {
                continue;
            }
            for (place, &word) in arguments.iter().enumerate() {
                let Some(value) = self.values.get(&cx.graph.root(word)) else { continue };
                // The reads and writes of all arrays share a place, as do the operands of a `distinct`.
                let place = match op {
                    Op::Store if place == 2 => continue,
                    Op::Select | Op::Store | Op::Theory(_) => (Op::Select, 0),
                    Op::Distinct => (op, user.index()),
                    _ => (op, place),
                };
                let owner =
                    *owners.entry((place, terms.sort(cx.graph[word].term), value)).or_insert(word);
                if !cx.graph.same(owner, word) {
                    cx.birth = cx.graph[owner].birth.max(cx.graph[word].birth);
                    let equation = cx.equation(terms, owner, word);
                    cx.split(terms, equation);
                }
            }
        }
    }
}
