//! The engine's state, and what its users call.

use crate::context::Context;
use crate::model::Candidate;
use crate::quantifiers::{Instantiation, Profile, Quantifiers};
use crate::sat::Cause;
use crate::search::Search;
use crate::theory::{Arithmetic, Arrays, Bits, Choices, Datatypes, Theory};
use crate::trace::StepId;
use crate::undo::Level;
use quell_logic::model::Evaluator;
use quell_logic::proof::{Proof, Theorem};
use quell_logic::term::Term;
use quell_logic::{Budget, Reason};

/// What a check found.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// With the operators of theories that the engine lacks taken to be free. So are products whose
    /// lemmas gave out, and for a ground engine all products and quantifiers.
    Sat,
    Unsat(Refuted),
    /// [`Reason::Opaque`] says that instantiation found nothing more to do.
    Unknown(Reason),
}

/// It can be certified until a scope is popped.
#[derive(Clone, Debug)]
pub struct Refuted {
    /// Assumptions that contradict the facts.
    pub core: Vec<Term>,
    pub(crate) step: StepId,
}

#[derive(Default)]
pub(crate) struct Theories {
    pub arithmetic: Arithmetic,
    pub arrays: Arrays,
    pub bits: Bits,
    pub datatypes: Datatypes,
    choices: Choices,
    pub quantifiers: Option<Quantifiers>,
}

impl Theories {
    /// Cheap ones first.
    #[inline]
    pub fn each(&mut self, mut act: impl FnMut(&mut dyn Theory)) {
        act(&mut self.choices);
        act(&mut self.arithmetic);
        act(&mut self.datatypes);
        act(&mut self.arrays);
        act(&mut self.bits);
        self.quantifiers.iter_mut().for_each(|quantifiers| act(quantifiers));
    }
}

/// An incremental CDCL(T) solver that proves its refutations. Free variables count as constants.
pub struct Engine {
    pub(crate) cx: Context,
    pub(crate) theories: Theories,
    pub(crate) search: Search,
    facts: Vec<Term>,
    theorems: Vec<Theorem>,
    /// The scope whose facts contradict each other.
    pub(crate) contradiction: Option<(Level, StepId)>,
    pub(crate) candidate: Option<Candidate>,
}

impl Engine {
    /// An engine to which quantifiers are atoms, and products leaves.
    pub fn ground() -> Engine {
        Engine {
            cx: Context::default(),
            theories: Theories::default(),
            search: Search::default(),
            facts: Vec::new(),
            theorems: Vec::new(),
            contradiction: None,
            candidate: None,
        }
    }

    /// An engine to which quantifiers are atoms, but which has the lemmas about products.
    pub fn with_products() -> Engine {
        let mut engine = Engine::ground();
        engine.theories.arithmetic.has_products = true;
        engine
    }

    /// An engine with instantiation and products.
    pub fn full() -> Engine {
        let mut engine = Engine::with_products();
        engine.theories.quantifiers = Some(Quantifiers::default());
        engine
    }

    pub fn tune(&mut self, settings: Instantiation) {
        self.theories
            .quantifiers
            .iter_mut()
            .for_each(|quantifiers| quantifiers.settings = settings);
    }

    /// Adds a fact to the innermost scope.
    pub fn assert(&mut self, fact: Term) {
        self.facts.push(fact);
    }

    /// Has an axiom unfolded where its head is relevant, and nowhere else. A variable as the head
    /// stands for every term of its sort. This does not assert the axiom, and must come before that.
    pub fn unfold(&mut self, axiom: Term, head: Term) {
        if let Some(quantifiers) = &mut self.theories.quantifiers {
            quantifiers.definitions.insert(self.cx.scope(), !axiom, head);
        }
    }

    pub fn define(&mut self, axiom: Term, head: Term) {
        self.unfold(axiom, head);
        self.assert(axiom);
    }

    /// Adds a clause that every model must be seen to satisfy.
    pub fn learn(&mut self, theorem: Theorem) {
        self.theorems.push(theorem);
    }

    /// Takes in and indexes what was asserted. It makes terms and theorems, but no variables.
    pub fn prepare(&mut self, proof: &mut Proof) {
        self.backtrack(self.cx.scope());
        self.cx.budget = Budget::default();
        self.take_in(proof);
        if self.contradiction.is_none() {
            self.propagate(proof, false);
            if let Some(conflict) = self.cx.sat.conflict {
                let scope = self.cx.scope();
                self.contradiction = Some((scope, self.cx.analyse(conflict, scope).step));
            }
        }
    }

    pub(crate) fn has_news(&self) -> bool {
        !self.facts.is_empty() || !self.theorems.is_empty()
    }

    pub(crate) fn take_in(&mut self, proof: &Proof) {
        let (facts, theorems) =
            (std::mem::take(&mut self.facts), std::mem::take(&mut self.theorems));
        if self.contradiction.is_none() {
            self.cx.assume(&proof.terms, &facts, Cause::Fact);
            theorems.into_iter().for_each(|theorem| self.cx.theorem(proof, theorem));
        }
    }

    /// Opens a scope, after `prepare`.
    pub fn push(&mut self, proof: &mut Proof) {
        self.prepare(proof);
        // A scope above a contradiction stays empty, and needs no level.
        match self.contradiction {
            Some(_) => self.search.idle_scopes += 1,
            None => {
                self.cx.open_level();
                self.cx.sat.scope += 1;
            }
        }
    }

    /// Closes a scope. Afterwards the engine holds no term or theorem that was made within it.
    pub fn pop(&mut self) {
        self.facts.clear();
        self.theorems.clear();
        if let Some(fewer) = self.search.idle_scopes.checked_sub(1) {
            self.search.idle_scopes = fewer;
            return;
        }
        let scope = self.cx.scope() - 1;
        (self.search, self.contradiction) = (Search::default(), None);
        self.backtrack(scope);
        self.cx.forget(scope);
        self.theories.each(|theory| theory.forget(scope));
    }

    /// A theorem of the negated core and, if any facts are returned, their negated conjunction.
    pub fn certify(&mut self, proof: &mut Proof, refuted: &Refuted) -> (Theorem, Vec<Term>) {
        self.cx.certify(proof, refuted.step)
    }

    /// A theorem of the negated core and the negations of some facts.
    pub fn refutation(&mut self, proof: &mut Proof, refuted: &Refuted) -> Theorem {
        let (theorem, facts) = self.certify(proof, refuted);
        if facts.len() < 2 {
            return theorem;
        }
        let all = proof.terms.and(&facts);
        let conjoined = proof.connective(all, facts.len());
        let clause: Vec<Term> =
            facts.iter().chain(&refuted.core).map(|&formula| !formula).collect();
        proof.resolve(&clause, vec![conjoined, theorem])
    }

    /// After `Sat`, a model of the facts, the learnt theorems and the assumptions. Whatever the
    /// engine takes to be free is assumed to have the value that the search gave it.
    pub fn model(&mut self, proof: &mut Proof) -> Option<Evaluator> {
        let (cx, terms) = (&self.cx, &mut proof.terms);
        let candidate =
            self.candidate.take().or_else(|| Candidate::new(cx, terms, &self.theories))?;
        Some(candidate.into_evaluator(cx, terms))
    }

    /// The values of that model, each with the oldest term that has it. It comes before `model`.
    pub fn names(&mut self, proof: &mut Proof) -> Option<Vec<(Term, Term)>> {
        if self.candidate.is_none() {
            let (cx, terms, theories) = (&self.cx, &mut proof.terms, &self.theories);
            let may_coincide = !self.theories.arrays.has_shared();
            let thrifty = may_coincide.then(|| Candidate::thrifty(cx, terms, theories)).flatten();
            self.candidate = thrifty.or_else(|| Candidate::new(cx, terms, theories));
        }
        Some(self.candidate.as_ref()?.names(&self.cx))
    }

    /// Whether the last check stopped on a branch that it could not refute. `model` describes it.
    pub fn is_at_leaf(&self) -> bool {
        self.search.is_at_leaf
    }

    /// The value of a formula on the present branch, if the search has relied on it.
    pub fn relevant_truth(&self, formula: Term) -> Option<bool> {
        self.cx.relevant_truth(formula)
    }

    /// The quantifiers that are false where the last check stopped, and whether each has a trigger.
    pub fn universals(&self) -> Vec<(Term, bool)> {
        self.theories.quantifiers.iter().flat_map(Quantifiers::universals).collect()
    }

    /// The instances of the innermost scope.
    pub fn profile(&self) -> Profile {
        self.theories.quantifiers.as_ref().map(Quantifiers::profile).unwrap_or_default()
    }

    /// The work since the last `pop`, in the unit of [`Budget::work`]: about one conflict.
    pub fn effort(&self) -> usize {
        let quantifiers = self.theories.quantifiers.as_ref();
        // A ground engine is asked many small questions, and decides every atom anew for each.
        let decisions = self.search.decisions / if quantifiers.is_some() { 64 } else { 512 };
        let lemmas = self.theories.arrays.lemmas / 128
            + quantifiers.map_or(0, |q| q.instances / 8 + q.steps() / 2048);
        let search = self.search.conflicts + self.search.final_checks + decisions + lemmas;
        search as usize + self.theories.arithmetic.effort_on_products()
    }
}
