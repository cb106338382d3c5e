//! Decides the queries of a script, as its assertions come and go.
//!
//! Terms and theorems are given back behind its back, so a caller keeps to this order: `push`, and
//! then the scope's mark; `pop`, and then the release. For a query: `prepare`, the query's mark,
//! `check`, and the rollback before anything else is asserted, pushed or popped.

use super::extension::Scalars;
use super::lanes::Lane;
use super::strategy::Query;
use super::{Settings, Tuning};
use quell_engine::{Engine, Grounds, Profile};
use quell_logic::proof::{Definition, Problem, Proof, Report, Task, Theorem};
use quell_logic::term::{Term, Terms};
use quell_logic::{Budget, Reason};
use quell_search::Obstructions;

pub struct Decider {
    pub(super) settings: Settings,
    pub(super) tuning: Tuning,
    pub(super) lane: Lane,
    engine: Engine,
    pub(super) assertions: Vec<Term>,
    pub(super) definitions: Vec<Definition>,
    /// What the engine has been given.
    taken: Contents,
    /// That, and the number of declared functions, at each open `push`.
    scopes: Vec<(Contents, usize)>,
    /// The values of the latest `Satisfied`.
    values: Vec<(Term, Term)>,
    /// The same, for as long as the next model may be built on them.
    scalars: Option<Scalars>,
    /// Whether the engine still has the latest query's scope, for a client that asks about it.
    is_at_query: bool,
    /// What that query has cost.
    effort: usize,
    /// If there are any, each `check` puts those of its search in their place.
    pub grounds: Option<Grounds>,
}

/// How many assertions and definitions there are, and what is among them.
#[derive(Clone, Copy, Default)]
pub(super) struct Contents {
    pub has_long_number: bool,
    assertions: usize,
    definitions: usize,
    pub has_quantifier: bool,
    /// Whether a bound variable is out of arithmetic's reach.
    pub is_obstructed: bool,
}

impl Contents {
    fn note(&mut self, terms: &Terms, formulas: &[Term]) {
        self.has_long_number |= formulas.iter().any(|&formula| terms.has_long_number(formula));
        for &formula in formulas.iter().filter(|&&formula| terms.has_quantifier(formula)) {
            self.has_quantifier = true;
            self.is_obstructed =
                self.is_obstructed || Obstructions::default().within(terms, &[formula]);
        }
    }
}

pub struct Decision {
    pub outcome: Outcome,
    /// What the passes did.
    pub report: Report,
    pub profile: Profile,
}

impl Decision {
    /// One that took no search of quell's.
    pub fn of(outcome: Outcome) -> Decision {
        Decision { outcome, report: Report::default(), profile: Profile::default() }
    }
}

/// An answer with its evidence. A [`Problem`] here is that of the query cut out: it starts from
/// the assertions in force, followed by the assumptions.
#[derive(Clone)]
pub enum Outcome {
    /// Each literal negates an assertion, an assumption, or the axiom of a recursive definition.
    Refuted(Theorem),
    /// The values of a `Satisfy` step. With `inherit` they change those of this decider's
    /// previous `Satisfied`, which the checker still has.
    Satisfied { values: Vec<(Term, Term)>, inherit: bool },
    /// Steps after which `Problem::settled` gives the answer.
    Settled(Problem),
    Unknown {
        /// A client hears `timeout` for `Time`, `memout` for `Memory`, and else `incomplete`.
        reason: Reason,
        /// What the steps so far have left, if any were taken.
        remaining: Option<Problem>,
    },
}

impl Outcome {
    pub fn is_answer(&self) -> bool {
        !matches!(self, Outcome::Unknown { .. })
    }
}

impl Decider {
    pub fn new(settings: Settings) -> Decider {
        let (tuning, assertions, definitions, taken, scopes, values, scalars) = Default::default();
        Decider {
            settings,
            tuning,
            lane: Lane::Usual,
            engine: Engine::full(),
            assertions,
            definitions,
            taken,
            scopes,
            values,
            scalars,
            is_at_query: false,
            effort: 0,
            grounds: None,
        }
    }

    /// One that has been told the assertions and definitions of a single problem.
    pub fn of(settings: &Settings, tuning: Tuning, problem: &Problem) -> Decider {
        let mut decider = Decider::new(settings.clone());
        decider.tune(Tuning { horn: problem.horn, ..tuning });
        problem.definitions.iter().for_each(|definition| decider.define(definition.clone()));
        problem.assertions().iter().for_each(|&assertion| decider.assert(assertion));
        decider
    }

    /// Gives the engine a clause to start from.
    pub fn learn(&mut self, theorem: Theorem) {
        self.engine.learn(theorem);
    }

    /// The script's options, for the queries from here on.
    pub fn tune(&mut self, tuning: Tuning) {
        self.tuning = tuning;
    }

    /// Opens one scope. It may make terms and theorems that outlive the scope, but no variables.
    pub fn push(&mut self, proof: &mut Proof) {
        self.prepare(proof);
        self.engine.push(proof);
        self.scopes.push((self.taken, proof.terms.signature.functions.len()));
    }

    pub fn pop(&mut self, scopes: usize) {
        self.end_query();
        for (taken, functions) in self.scopes.drain(self.scopes.len() - scopes..).rev() {
            self.engine.pop();
            self.assertions.truncate(taken.assertions);
            self.definitions.truncate(taken.definitions);
            self.taken = taken;
            self.scalars =
                self.scalars.take().and_then(|model| model.popped(taken.assertions, functions));
        }
    }

    pub fn assert(&mut self, formula: Term) {
        self.assertions.push(formula);
    }

    pub fn define(&mut self, definition: Definition) {
        self.definitions.push(definition);
    }

    /// Takes in what was asserted. It may make terms and theorems that stay, but no variables.
    pub fn prepare(&mut self, proof: &mut Proof) {
        self.end_query();
        let new = self.assertions[self.taken.assertions..].to_vec();
        self.take_in(proof, &new);
    }

    /// `assertions` are those that the engine lacks, in the order in which it is to get them.
    pub(super) fn take_in(&mut self, proof: &mut Proof, assertions: &[Term]) {
        let (terms, taken) = (&mut proof.terms, &mut self.taken);
        taken.note(terms, assertions);
        assertions.iter().for_each(|&assertion| self.engine.assert(assertion));
        for definition in &self.definitions[taken.definitions..] {
            (taken.has_quantifier, taken.is_obstructed) = (true, true);
            self.engine.define(definition.axiom(terms), definition.head(terms));
        }
        (taken.assertions, taken.definitions) = (self.assertions.len(), self.definitions.len());
        self.engine.prepare(proof);
    }

    /// Right after `Satisfied`, and before the rollback: all its values, the inherited ones too.
    pub fn model(&mut self, proof: &mut Proof) -> Vec<(Term, Term)> {
        self.scalars
            .as_ref()
            .map_or_else(|| self.values.clone(), |model| model.pairs(&mut proof.terms))
    }

    /// Before the rollback: the engine, if the query left it on a branch that it can't refute.
    pub fn leaf(&mut self) -> Option<&mut Engine> {
        (self.is_at_query && self.engine.is_at_leaf()).then_some(&mut self.engine)
    }

    /// The work of the latest query, in the unit of [`Tuning::most_effort`].
    pub fn effort(&self) -> usize {
        self.effort
    }

    pub(super) fn end_query(&mut self) {
        self.effort = 0;
        if std::mem::take(&mut self.is_at_query) {
            self.engine.pop();
        }
    }

    /// Nothing that this makes in `proof` may be needed after the query.
    pub fn check(&mut self, proof: &mut Proof, assumptions: &[Term], budget: Budget) -> Decision {
        self.end_query();
        let mut contents = self.taken;
        contents.note(&proof.terms, assumptions);
        if let Some(model) = self.scalars.as_mut().filter(|_| !contents.has_quantifier)
            && let Some(values) = model.extend(
                proof,
                &[&self.assertions[model.satisfied..], assumptions].concat(),
                budget,
            )
        {
            model.satisfied = self.assertions.len();
            let (outcome, (report, profile)) =
                (Outcome::Satisfied { values, inherit: true }, Default::default());
            return Decision { outcome, report, profile };
        }
        // An adviser has the other core, and the rest ask for what only the usual lane gives.
        let is_alone = self.settings.jobs == 1
            || budget.interrupt.is_some()
            || self.grounds.is_some()
            || self.settings.configuration.is_some()
            || self.tuning.rlimit.is_some();
        let search = if is_alone { Self::search } else { Self::search_side_by_side };
        let decision = search(self, proof, assumptions, contents, budget);
        self.grounds.iter_mut().for_each(|grounds| *grounds = self.engine.grounds(proof));
        if let Outcome::Satisfied { values, .. } = &decision.outcome {
            self.values.clone_from(values);
            self.scalars = Scalars::of(&proof.terms, values, self.assertions.len());
        } else if let Outcome::Settled(_) = decision.outcome {
            // Its steps may have cost the checker the model that it remembers.
            self.scalars = None;
        }
        decision
    }

    pub(super) fn search(
        &mut self,
        proof: &mut Proof,
        assumptions: &[Term],
        contents: Contents,
        budget: Budget,
    ) -> Decision {
        // The query has a scope of its own, so that what it learns does not sway the next.
        self.engine.push(proof);
        assumptions.iter().for_each(|&assumption| self.engine.assert(assumption));
        let Decider { settings, tuning, lane, engine, assertions, definitions, .. } = self;
        let query = Query {
            proof: &mut *proof,
            engine,
            settings,
            tuning,
            lane: *lane,
            assertions,
            assumptions,
            definitions,
            contents,
            budget,
            report: Report::default(),
            remaining: None,
            spent: 0,
            horn: None,
        };
        let (decision, effort) = query.decide();
        (self.is_at_query, self.effort) = (true, effort);
        decision
    }
}

/// A task over a proof that goes back to its owner afterwards, also after a panic.
pub struct Loan<'a> {
    pub task: Task,
    owner: &'a mut Proof,
}

impl<'a> Loan<'a> {
    pub fn new(owner: &'a mut Proof, problem: Problem, budget: Budget) -> Loan<'a> {
        let mut task = Task::new(Terms::default(), problem, budget);
        std::mem::swap(&mut task.proof, owner);
        Loan { task, owner }
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        std::mem::swap(&mut self.task.proof, self.owner);
    }
}
