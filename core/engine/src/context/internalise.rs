//! Makes formulas and terms present, and adds lemmas.

use super::{Atom, Context, Event, Logged};
use crate::egraph::{Link, NodeId, NodeIds};
use crate::literal::Literal;
use crate::sat::{Cause, GateId, GateKind};
use crate::trace::Evidence;
use quell_logic::proof::{Axiom, Proof, Theorem};
use quell_logic::term::{BOOL, Op, Signed, Term, Terms, deep};
use smallvec::SmallVec;

pub type Literals = SmallVec<[Literal; 8]>;

impl Context {
    /// The literal of a formula, which need not be present.
    pub fn name(&mut self, formula: Term) -> Literal {
        let literal = self.sat.literal(formula);
        if literal.variable() >= self.atoms.len() {
            self.atoms
                .resize(literal.variable() + 1, Atom { birth: self.birth, ..Atom::default() });
        }
        literal
    }

    /// The literal of a formula, which is present afterwards.
    pub fn literal(&mut self, terms: &Terms, formula: Term) -> Literal {
        let literal = self.name(formula);
        if !self.atom(literal).is_present && literal.variable() != 0 {
            self.atoms[literal.variable()].birth = self.birth;
            deep(|| self.introduce(terms, literal));
        }
        literal
    }

    /// Makes a formula that has a variable present, as old as it was when it left.
    #[inline]
    pub fn recall(&mut self, terms: &Terms, literal: Literal) {
        if !self.atom(literal).is_present && literal.variable() != 0 {
            self.birth = self.atom(literal).birth;
            self.introduce(terms, literal);
        }
    }

    fn introduce(&mut self, terms: &Terms, literal: Literal) {
        let (literal, formula) =
            (Literal::new(literal.variable(), false), self.sat.term(literal).positive());
        self.atoms[literal.variable()].is_present = true;
        self.present.push(self.level(), literal.variable() as u32);
        let kind = match (terms.op(formula), terms.args(formula)) {
            (Op::And, _) => GateKind::And,
            (Op::Ite, _) => GateKind::Ite,
            (Op::Equal, &[side, _]) if terms.sort(side) == BOOL => GateKind::Equal,
            (Op::LessEqual, _) => {
                self.atoms[literal.variable()].is_comparison = true;
                return self.events.push_back(Event::Comparison(literal));
            }
            (Op::Exists, _) | (_, []) => return,
            (Op::Theory(_), _) if terms.is_leaf_bit(formula) => {
                return self.atoms[literal.variable()].is_bit = true;
            }
            (_, arguments) => {
                let arguments: NodeIds = arguments.iter().map(|&a| self.node(terms, a)).collect();
                self.add_node(terms, formula, &arguments, Some(literal));
                return;
            }
        };
        let inputs: Literals =
            terms.args(formula).iter().map(|&a| self.literal(terms, a)).collect();
        self.sat.add_gate(kind, literal, &inputs, self.birth.generation > 0);
    }

    /// The node of a term, which is present afterwards.
    pub fn node(&mut self, terms: &Terms, term: Term) -> NodeId {
        if let Some(node) = self.graph.find(term) {
            self.graph.rejuvenate(node, self.birth);
            return node;
        }
        if terms.sort(term) == BOOL {
            let literal = self.literal(terms, term);
            let node = self.atom(literal).nodes[usize::from(literal.is_negated())];
            return node.unwrap_or_else(|| self.add_node(terms, term, &[], Some(literal)));
        }
        let arguments: NodeIds = match (terms.op(term), terms.args(term)) {
            // The branches of an `ite` come with its lemmas.
            (Op::Ite | Op::Lambda, _) | (_, []) => NodeIds::new(),
            (_, arguments) => deep(|| arguments.iter().map(|&a| self.node(terms, a)).collect()),
        };
        self.add_node(terms, term, &arguments, None)
    }

    fn add_node(
        &mut self,
        terms: &Terms,
        term: Term,
        arguments: &[NodeId],
        literal: Option<Literal>,
    ) -> NodeId {
        let node = self.graph.add(terms, term, arguments, literal, self.birth);
        self.events.push_back(Event::Node(node));
        if let Some(literal) = literal {
            self.atoms[literal.variable()].nodes[usize::from(literal.is_negated())] = Some(node);
            self.formulas.push(self.level(), literal);
            if let Some(assigned) = self.sat.assigned(literal) {
                self.join_truth(node, assigned);
            }
        }
        node
    }

    /// Merges the node of a formula with its value, given the literal that is on the trail.
    pub(super) fn join_truth(&mut self, node: NodeId, assigned: Literal) {
        let is_true = self.graph[node].literal == Some(assigned);
        self.graph.unite(
            node,
            if is_true { NodeId::TRUE } else { NodeId::FALSE },
            Link::Truth(assigned),
        );
    }

    /// Makes formulas true and relevant, as facts or as assumptions.
    pub fn assume(&mut self, terms: &Terms, formulas: &[Term], cause: Cause) {
        self.birth = Default::default();
        let start = self.sat.newly_relevant.len();
        for &formula in formulas {
            let literal = self.literal(terms, formula);
            self.sat.imply(literal, cause);
            self.sat.make_relevant(literal);
        }
        self.sat.newly_relevant[start..].reverse();
    }

    /// Adds a valid clause that propagates, but asks for no decision and makes nothing relevant.
    pub fn passive_lemma(&mut self, terms: &Terms, clause: &[Term], evidence: Evidence) -> GateId {
        let inputs: Literals =
            clause.iter().map(|&formula| !self.literal(terms, formula)).collect();
        self.sat.add_gate(
            GateKind::Lemma(evidence),
            !Literal::TRUE,
            &inputs,
            self.birth.generation > 0,
        )
    }

    /// Adds a valid clause that the search must justify, until the level goes.
    pub fn lemma(&mut self, terms: &Terms, clause: &[Term], evidence: Evidence) {
        let gate = self.passive_lemma(terms, clause, evidence);
        self.sat.open_gate(gate);
    }

    pub fn axiom(&mut self, proof: &mut Proof, axiom: Axiom, term: Term) {
        let clause = proof.axiom_clause(axiom, term);
        self.lemma(&proof.terms, &clause, Evidence::Axiom(axiom, term));
    }

    pub fn theorem(&mut self, proof: &Proof, theorem: Theorem) {
        self.lemma(&proof.terms, proof.clause(theorem), Evidence::Theorem(theorem));
    }

    /// Adds the lemma of this name, which `log` proves if the scope has not met it.
    pub fn logged_lemma(
        &mut self,
        proof: &mut Proof,
        name: Logged,
        log: impl FnOnce(&mut Proof) -> Option<Theorem>,
    ) {
        if let Some(theorem) = self.logged.get(&name).copied().or_else(|| log(proof)) {
            self.logged.insert(self.scope(), name, theorem);
            self.theorem(proof, theorem);
        }
    }

    /// Has the search decide a formula, and try it as given first.
    pub fn split(&mut self, terms: &Terms, formula: Term) -> Literal {
        let literal = self.literal(terms, formula);
        self.sat.about_mut(literal).phase = Some(!literal.is_negated());
        self.sat.make_relevant(literal);
        literal
    }

    /// The equation between two nodes, spelled the same way whichever comes first.
    pub fn equation(&self, terms: &mut Terms, a: NodeId, b: NodeId) -> Term {
        let (a, b) = (self.graph[a].term, self.graph[b].term);
        terms.equal(a.min(b), a.max(b))
    }

    /// Merges a node with that of a term with the same normal form.
    pub fn identify(&mut self, terms: &Terms, node: NodeId, term: Term) -> NodeId {
        let other = self.node(terms, term);
        self.graph.unite(node, other, Link::Normal);
        other
    }
}
