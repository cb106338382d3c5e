//! The solver's state, and what its users call.

use super::Valuation;
use super::arithmetic::Arithmetic;
use super::clauses::{ClauseId, Clauses, Literals};
use super::goals::Goals;
use super::trace::{Inference, Origin, Trace};
use crate::literal::Literal;
use quell_logic::Budget;
use quell_logic::proof::{Proof, Theorem};
use quell_logic::term::{Map, Signed, TRUE, Term, Terms};

/// Level 0 holds the facts, this level the parameters, and the next ones the assumptions.
pub(super) const PARAMETER_LEVEL: u32 = 1;

#[derive(Clone, Debug)]
pub enum Answer {
    Sat,
    Unsat(Refutation),
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Refutation {
    /// Assumptions, and true literals over the parameters, that contradict the facts.
    pub core: Vec<Term>,
    pub(super) inference: Inference,
}

/// What a Boolean variable stands for.
#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Opaque,
    /// A formula over parameters alone.
    Parameter,
    /// An index into the arithmetic's atoms.
    Comparison(usize),
    /// The conjunction of the inputs. An equation on numbers is one of two comparisons.
    And,
    Equal,
    Ite,
}

pub(super) struct Variable {
    pub term: Term,
    pub meaning: Meaning,
    pub inputs: Literals,
    /// Whether the clauses are there that make it imply its meaning, and its negation likewise.
    pub encoded: [bool; 2],
    pub level: u32,
    pub position: u32,
    pub reason: Option<ClauseId>,
    /// At level 0, the unit clause.
    pub unit: Option<Inference>,
    pub phase: bool,
    /// The last conflict that it took part in.
    pub activity: u64,
    /// The candidate's value, and the epoch in which it was worked out.
    pub guess: (u64, bool),
    pub seen: bool,
}

pub struct Solver {
    pub(super) budget: Budget,
    /// If there are parameters, the variables that are not. Sorted.
    pub(super) locals: Option<Vec<Term>>,
    pub(super) parameters: Valuation,
    pub(super) variables: Vec<Variable>,
    pub(super) variable_of: Map<Term, usize>,
    /// By literal: 1 if it is on the trail, −1 if its negation is, else 0.
    pub(super) values: Vec<i8>,
    pub(super) trail: Vec<Literal>,
    /// Where each level after 0 starts on the trail, and the goal that it was opened for.
    pub(super) levels: Vec<(usize, Option<u32>)>,
    pub(super) propagated: usize,
    pub(super) clauses: Clauses,
    pub(super) goals: Goals,
    pub(super) arithmetic: Arithmetic,
    pub(super) trace: Trace,
    /// A clause that is false at level 0.
    pub(super) contradiction: Option<ClauseId>,
    /// Grows whenever the candidate may have changed.
    pub(super) epoch: u64,
    pub(super) conflicts: u64,
    pub(super) branches: u64,
    pub(super) learnt_limit: usize,
}

impl Solver {
    pub fn new(budget: Budget) -> Solver {
        let mut solver = Solver {
            budget,
            locals: None,
            parameters: Valuation::default(),
            variables: Vec::new(),
            variable_of: Map::default(),
            values: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            clauses: Clauses::default(),
            goals: Goals::default(),
            arithmetic: Arithmetic::default(),
            trace: Trace::default(),
            contradiction: None,
            epoch: 1,
            conflicts: 0,
            branches: 0,
            learnt_limit: 2000,
        };
        solver.add_variable(TRUE, Meaning::Opaque);
        solver.push(Literal::TRUE, 0, None);
        solver
    }

    /// A solver for which every term without one of these variables is a parameter.
    pub fn with_parameters(budget: Budget, locals: &[Term]) -> Solver {
        let mut locals = locals.to_vec();
        locals.sort_unstable();
        Solver { locals: Some(locals), ..Solver::new(budget) }
    }

    pub fn set_parameters(&mut self, parameters: Valuation) {
        self.backtrack(0);
        self.parameters = parameters;
        self.arithmetic.forget_parameters();
    }

    /// Adds a fact, which holds in all later checks.
    pub fn assert(&mut self, proof: &mut Proof, fact: Term) {
        self.backtrack(0);
        self.add_clause(proof, &[fact], Origin::Fact(fact));
    }

    pub fn learn(&mut self, proof: &mut Proof, theorem: Theorem) {
        self.backtrack(0);
        let clause = proof.clause(theorem).to_vec();
        self.add_clause(proof, &clause, Origin::Theorem(theorem));
    }

    /// A theorem of the negated core and, at most, the negated conjunction of the facts returned.
    pub fn certify(&mut self, proof: &mut Proof, refutation: &Refutation) -> (Theorem, Vec<Term>) {
        self.trace.certify(proof, refutation.inference)
    }

    /// How often the solver has split the range of an integer.
    pub fn branches(&self) -> u64 {
        self.branches
    }

    /// The conflicts and splits so far.
    pub fn effort(&self) -> u64 {
        self.conflicts + self.branches
    }

    /// Checks a budget with the memory of all solvers counted in.
    pub fn check_all(budget: &Budget, proof: &Proof) -> Result<(), quell_logic::Reason> {
        Trace::check_all(budget, proof)
    }

    pub(super) fn add_variable(&mut self, term: Term, meaning: Meaning) -> usize {
        self.variable_of.insert(term, self.variables.len());
        self.variables.push(Variable {
            term,
            meaning,
            inputs: Literals::new(),
            encoded: [false; 2],
            level: 0,
            position: 0,
            reason: None,
            unit: None,
            phase: false,
            activity: 0,
            guess: (0, false),
            seen: false,
        });
        self.values.extend([0, 0]);
        self.clauses.watches.extend([Vec::new(), Vec::new()]);
        self.variables.len() - 1
    }

    pub(super) fn term(&self, literal: Literal) -> Term {
        self.variables[literal.variable()].term.negated_if(literal.is_negated())
    }

    pub(super) fn is_parameter(&self, terms: &Terms, term: Term) -> bool {
        self.locals.as_ref().is_some_and(|locals| {
            let is_local = |variable| locals.binary_search(variable).is_ok();
            !terms.has_quantifier(term) && !terms.free(term).iter().any(is_local)
        })
    }

    #[inline]
    pub(super) fn is_parameter_literal(&self, literal: Literal) -> bool {
        matches!(self.variables[literal.variable()].meaning, Meaning::Parameter)
    }
}
