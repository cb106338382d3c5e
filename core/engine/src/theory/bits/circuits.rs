//! The gates that were asked for. They stay until their scope goes.
//!
//! Gates leave with their level like all others, and a circuit is too large to be made again after
//! each backjump. So the search restarts once, and they come back at its lowest level.

use crate::context::Context;
use crate::egraph::{Birth, NodeId};
use crate::trace::Evidence;
use crate::undo::{Level, Marks, Table};
use quell_logic::bits::Words;
use quell_logic::lemma::implications;
use quell_logic::proof::{Proof, Theorem};
use quell_logic::term::{Op, Set, Signed, TRUE, Term, Terms};

/// How much a literal is favoured that the search should decide first.
const FAVOUR: usize = 64;

#[derive(Default)]
struct Circuit {
    lemmas: Vec<Theorem>,
    /// What is relevant whenever the circuit's term is. Without it the lemmas always are.
    output: Option<Term>,
    birth: Birth,
}

#[derive(Default)]
pub struct Circuits {
    /// By the atom, word or conversion that each is about. One that is too large has no lemma.
    all: Table<Term, Circuit>,
    installed: usize,
    marks: Marks<usize>,
    /// The level of the latest that was installed.
    level: Level,
}

impl Circuits {
    pub fn is_above(&self, floor: Level) -> bool {
        self.level > floor
    }

    pub fn backtrack(&mut self, level: Level) {
        self.installed = self.marks.rewind(level).unwrap_or(self.installed);
        self.level = self.level.min(level);
    }

    pub fn forget(&mut self, scope: Level) {
        self.all.backtrack(scope);
    }

    /// Brings the circuits that are not present.
    pub fn install(&mut self, cx: &mut Context, proof: &Proof) {
        while let Some((&term, circuit)) = self.all.get_index(self.installed) {
            self.marks.note(cx.level(), self.installed);
            (self.installed, self.level, cx.birth) =
                (self.installed + 1, cx.level(), circuit.birth);
            for &lemma in &circuit.lemmas {
                match circuit.output {
                    Some(_) => {
                        _ = cx.passive_lemma(
                            &proof.terms,
                            proof.clause(lemma),
                            Evidence::Theorem(lemma),
                        )
                    }
                    None => cx.theorem(proof, lemma),
                }
            }
            if cx.graph.find(term).is_some_and(|node| cx.graph[node].is_relevant) {
                self.need(cx, &proof.terms, term);
            }
        }
    }

    /// A term is relevant, and so are its gates if it has any.
    pub fn need(&self, cx: &mut Context, terms: &Terms, term: Term) {
        if let Some((index, _, &Circuit { output: Some(output), .. })) = self.all.get_full(&term)
            && index < self.installed
        {
            let literal = cx.literal(terms, output);
            cx.sat.make_relevant(literal);
        }
    }

    /// Adds the gates of these atoms, and of those that their `ite`s test.
    pub fn add_atoms(
        &mut self,
        cx: &Context,
        proof: &mut Proof,
        words: &mut Words,
        atoms: Vec<NodeId>,
    ) {
        let mut seen = Set::default();
        for node in atoms {
            let terms = &proof.terms;
            let is_wired = |part| {
                matches!(terms.op(part), Op::And | Op::Equal | Op::Ite)
                    || terms.bit_op(part).is_some()
            };
            let enter = |part| is_wired(part) && !self.all.contains_key(&part) && seen.insert(part);
            let mut parts = terms.subterms_where(&[cx.graph[node].term], enter);
            parts.retain(|&part| terms.is_word_atom(part) && !terms.is_leaf_bit(part));
            for atom in parts {
                self.add_atom(cx, proof, words, atom, cx.graph[node].birth);
            }
        }
    }

    fn add_atom(
        &mut self,
        cx: &Context,
        proof: &mut Proof,
        words: &mut Words,
        atom: Term,
        birth: Birth,
    ) {
        let circuit = match words.blast(proof, atom, &cx.budget) {
            Ok(equation) => Circuit {
                lemmas: implications(proof, equation),
                output: Some(equation.right),
                birth,
            },
            Err(_) if cx.budget.check(proof).is_err() => return,
            Err(_) => Circuit::default(),
        };
        self.all.insert(cx.scope(), atom, circuit);
    }

    /// Ties the own bits of a costly word to those of its operands.
    pub fn add_operator(
        &mut self,
        cx: &Context,
        proof: &mut Proof,
        words: &mut Words,
        node: NodeId,
    ) {
        let (word, birth) = (cx.graph[node].term, cx.graph[node].birth);
        if !self.all.contains_key(&word)
            && let Ok(unfolded) = words.unfold(proof, word, &cx.budget)
            && let Some(theorem) = unfolded.theorem()
        {
            let bitwise = proof.circuit(proof.clause(theorem)[0]);
            let implied = proof.implication(bitwise);
            let lemmas = vec![proof.resolve(&[bitwise.right], vec![theorem, implied])];
            self.all.insert(
                cx.scope(),
                word,
                Circuit { lemmas, output: Some(bitwise.right), birth },
            );
        }
    }

    /// Adds the value of a costly word at one point, which the search tries first.
    pub fn add_point(
        &mut self,
        cx: &mut Context,
        proof: &mut Proof,
        words: &mut Words,
        lemma: Theorem,
    ) {
        let clause = proof.clause(lemma).to_vec();
        for &literal in &clause {
            let equation = literal.positive();
            self.add_atom(cx, proof, words, equation, cx.birth);
            let literal = cx.split(&proof.terms, equation);
            (0..FAVOUR).for_each(|_| cx.sat.bump(literal));
        }
        let key = proof.terms.and(&[clause, vec![TRUE]].concat());
        self.all.insert(
            cx.scope(),
            key,
            Circuit { lemmas: vec![lemma], output: None, birth: cx.birth },
        );
    }

    /// Makes a conversion to a number the sum of its bits.
    pub fn add_sum(&mut self, cx: &Context, proof: &mut Proof, words: &mut Words, node: NodeId) {
        let (number, birth) = (cx.graph[node].term, cx.graph[node].birth);
        if !self.all.contains_key(&number)
            && let Ok(sum) = words.blast(proof, number, &cx.budget)
        {
            let mut lemmas = proof.weight_bounds(sum.right);
            lemmas.extend(sum.theorem());
            self.all.insert(cx.scope(), number, Circuit { lemmas, output: None, birth });
        }
    }
}
