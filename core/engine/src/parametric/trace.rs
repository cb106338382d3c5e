//! Where each clause came from. Only the part that a refutation needs becomes theorems.
//!
//! A clause may rest on facts, which are not valid. Its theorem then has one more literal, the
//! negated conjunction of the facts, which is known only once the refutation is.

use quell_logic::proof::{Axiom, Proof, Theorem};
use quell_logic::term::{Map, Rat, Term};
use quell_logic::{Budget, Reason};
use std::cell::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Inference(u32);

pub enum Origin {
    Theorem(Theorem),
    Connective(Term, usize),
    Axiom(Axiom, Term),
    Farkas(Vec<(Term, Rat)>),
    Fact(Term),
    Resolve { clause: Vec<Term>, premises: Vec<Inference> },
}

#[derive(Default)]
pub struct Trace {
    origins: Vec<Origin>,
    on_facts: Vec<bool>,
    /// The theorems made so far. Those that rest on facts do so under `hypothesis`.
    theorems: Map<Inference, Theorem>,
    hypothesis: Option<Term>,
    facts: Vec<Term>,
    bytes: usize,
}

thread_local! {
    /// The memory of all traces together, since one problem may have thousands of solvers.
    static BYTES: Cell<usize> = const { Cell::new(0) };
}

impl Drop for Trace {
    fn drop(&mut self) {
        BYTES.set(BYTES.get().saturating_sub(self.bytes));
    }
}

impl Trace {
    /// Checks a budget with the traces counted in.
    pub fn check_all(budget: &Budget, proof: &Proof) -> Result<(), Reason> {
        budget.check_beside(proof, BYTES.get(), 500 << 20)
    }

    pub fn add(&mut self, origin: Origin) -> Inference {
        let (on_facts, bytes) = match &origin {
            Origin::Fact(fact) => {
                self.facts.push(*fact);
                (true, 0)
            }
            Origin::Resolve { clause, premises } => (
                premises.iter().any(|premise| self.on_facts[premise.0 as usize]),
                4 * (clause.capacity() + premises.capacity()),
            ),
            Origin::Farkas(literals) => (false, 80 * literals.len()),
            _ => (false, 0),
        };
        self.bytes += bytes + 96;
        BYTES.set(BYTES.get() + bytes + 96);
        self.origins.push(origin);
        self.on_facts.push(on_facts);
        Inference(self.origins.len() as u32 - 1)
    }

    /// Adds a literal to the clause of a `Resolve`.
    pub fn extend_clause(&mut self, inference: Inference, literal: Term) {
        if let Origin::Resolve { clause, .. } = &mut self.origins[inference.0 as usize] {
            clause.push(literal);
        }
    }

    /// The inferences beneath `root` that have no theorem yet, premises first.
    fn cone(&self, root: Inference) -> Vec<Inference> {
        let (mut seen, mut cone) = (quell_logic::term::Set::default(), Vec::new());
        let mut stack = vec![root];
        while let Some(inference) = stack.pop() {
            if !self.theorems.contains_key(&inference) && seen.insert(inference) {
                cone.push(inference);
                if let Origin::Resolve { premises, .. } = &self.origins[inference.0 as usize] {
                    stack.extend(premises);
                }
            }
        }
        cone.sort_unstable();
        cone
    }

    /// The theorem of a `Resolve`, and the facts whose conjunction it may hold negated.
    pub fn certify(&mut self, proof: &mut Proof, root: Inference) -> (Theorem, Vec<Term>) {
        if self.facts.len() > 1 && self.hypothesis.is_some() {
            self.theorems.retain(|inference, _| !self.on_facts[inference.0 as usize]);
        }
        let cone = self.cone(root);
        let mut facts = self.facts.clone();
        if facts.len() > 1 {
            let fact = |inference: &Inference| match self.origins[inference.0 as usize] {
                Origin::Fact(fact) => Some(fact),
                _ => None,
            };
            facts = cone.iter().filter_map(fact).collect();
        }
        let hypothesis = proof.terms.and(&facts);
        self.hypothesis = Some(hypothesis);
        let mut place = 0;
        for inference in cone {
            let theorem = match &self.origins[inference.0 as usize] {
                Origin::Theorem(theorem) => *theorem,
                Origin::Connective(formula, clause) => proof.connective(*formula, *clause),
                Origin::Axiom(axiom, term) => proof.axiom(*axiom, *term),
                Origin::Farkas(literals) => proof.farkas(literals.iter().cloned()),
                // The hypothesis itself is assumed wherever it is needed.
                Origin::Fact(_) if facts.len() == 1 => continue,
                Origin::Fact(_) => {
                    place += 1;
                    proof.connective(hypothesis, place - 1)
                }
                Origin::Resolve { clause, premises } => {
                    let mut clause = clause.clone();
                    clause.extend(self.on_facts[inference.0 as usize].then_some(!hypothesis));
                    let premises = premises.iter().filter_map(|p| self.theorems.get(p).copied());
                    proof.resolve(&clause, premises.collect())
                }
            };
            self.theorems.insert(inference, theorem);
        }
        (self.theorems[&root], facts)
    }
}
