//! Shares one query between instantiation, elimination and the search for a model.
//!
//! Elimination decides arithmetic, instantiation refutes what axioms about functions can, and the
//! search for a model shows that they are consistent. So arithmetic goes to elimination first, and
//! all else to the engine; after that all three take turns, with budgets that grow. The engine also
//! hands over single quantifiers in which it finds no pattern, and gets back their equivalents.

use super::decider::{Contents, Decision, Loan, Outcome};
use super::extension::assignment;
use super::lanes::Lane;
use super::{Settings, Tuning};
use quell_engine::{Engine, Instantiation, Verdict};
use quell_logic::proof::{Definition, Goal, Problem, Proof, Report};
use quell_logic::term::{Op, Set, Term, Terms};
use quell_logic::{Budget, Reason};
use quell_passes::finite;
use quell_search::{Horn, Ration, Settled};

/// The engine's first turn, and what elimination gets beside it.
const FIRST_TURN: usize = 2_000;
/// A problem with more quantifiers is a library of axioms, which elimination would only copy.
const MOST_TO_ELIMINATE: usize = 60;
const MOST_TO_SATISFY: usize = 300;
/// What a rival gets once the engine has nothing left to do.
const LAST_TURN: usize = 200_000;
/// Where the logic is `HORN`, the Horn solver goes first, and gets so many times the others' work.
const HORN_SHARE: usize = 16;
/// What a single quantifier's elimination may take.
const RATION: Ration = Ration { effort: 500, growth: 16, fewest_variables: 0 };
/// The nodes that the cases of finite quantifiers may take at one time.
const EXPANSION: usize = 20_000;
/// Without a time limit these end a query that is satisfiable, or has a matching loop.
const GUESSES_WITHOUT_LIMIT: u64 = 24;
const COST_WITHOUT_LIMIT: u32 = 100;
/// A loop that is wide stays cheap for ever. So the engine's last turn is the first that is longer
/// than this, and the search for a model, whose conflicts are dear, drops out sooner.
const TURN_WITHOUT_LIMIT: usize = 200_000;
const MODELS_WITHOUT_LIMIT: usize = 32_000;
/// A little above z3's default, for those who switch model-based instantiation off to get a quick `unknown`.
const COST_WITHOUT_GUESSES: u32 = 24;

/// What takes turns with the engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rival {
    Elimination,
    Models,
    Horn,
}

fn is_finite(terms: &Terms, quantifier: Term) -> bool {
    finite::finite_variables(terms, quantifier).len() == terms.binder(quantifier).0.len()
}

pub(super) struct Query<'a> {
    pub proof: &'a mut Proof,
    /// It holds the formulas, and a scope for the query.
    pub engine: &'a mut Engine,
    pub settings: &'a Settings,
    pub tuning: &'a Tuning,
    pub lane: Lane,
    pub assertions: &'a [Term],
    pub assumptions: &'a [Term],
    pub definitions: &'a [Definition],
    pub contents: Contents,
    pub budget: Budget,
    pub report: Report,
    /// What elimination has left of the problem.
    pub remaining: Option<Problem>,
    /// The effort that elimination has been given in vain.
    pub spent: usize,
    /// The Horn solver, between its turns.
    pub horn: Option<Horn>,
}

impl Query<'_> {
    /// With the effort that it took.
    pub fn decide(mut self) -> (Decision, usize) {
        let (outcome, effort) = (self.outcome(), self.effort());
        (Decision { outcome, profile: self.engine.profile(), report: self.report }, effort)
    }

    fn effort(&self) -> usize {
        self.engine.effort().saturating_add(self.spent)
    }

    /// What `rlimit` leaves.
    fn allowance(&self) -> usize {
        self.tuning.most_effort().map_or(usize::MAX, |most| most.saturating_sub(self.effort()))
    }

    /// Whether the user has said when to give up.
    fn is_limited(&self) -> bool {
        self.budget.deadline.is_some() || self.tuning.rlimit.is_some()
    }

    fn outcome(&mut self) -> Outcome {
        let Contents { has_quantifier, is_obstructed, .. } = self.contents;
        // The engine would take such a number for a product, and square its factors without end.
        if self.contents.has_long_number {
            return Outcome::Unknown { reason: Reason::PastLimits, remaining: None };
        }
        // A configuration that was asked for by name gets no help, so that it can be measured.
        if self.settings.configuration.is_some() {
            return self.run(Rival::Elimination, usize::MAX);
        }
        match self.lane {
            Lane::Usual => {}
            Lane::Alternation(_) => return self.run(Rival::Elimination, usize::MAX),
            Lane::Engine { .. } => return self.take_turns(Vec::new()),
            Lane::Rivals => return self.rivals_alone(),
        }
        if has_quantifier && !is_obstructed {
            match self.run(Rival::Elimination, usize::MAX) {
                // Products are opaque to elimination.
                Outcome::Unknown { reason: Reason::Opaque, .. } => {}
                outcome => return outcome,
            }
        }
        let is_tried = has_quantifier && !is_obstructed;
        let mut rivals = [Rival::Elimination, Rival::Models][usize::from(is_tried)..].to_vec();
        if has_quantifier && self.tuning.horn {
            match self.run(Rival::Horn, FIRST_TURN) {
                Outcome::Unknown { reason: Reason::Effort, .. } => rivals.insert(0, Rival::Horn),
                Outcome::Unknown { .. } => {}
                outcome => return outcome,
            }
        } else if has_quantifier {
            rivals.push(Rival::Horn);
        }
        self.take_turns(rivals)
    }

    fn instantiation(&self) -> Instantiation {
        let (usual, is_limited) = (Instantiation::default(), self.budget.deadline.is_some());
        let eager = self.tuning.eager_threshold.map(|cost| cost as u32);
        let (guesses, lazy_cost) = match (self.tuning.mbqi, is_limited) {
            (Some(false), _) => (0, COST_WITHOUT_GUESSES),
            (_, true) => (usual.guesses, usual.lazy_cost),
            (_, false) => (GUESSES_WITHOUT_LIMIT, COST_WITHOUT_LIMIT),
        };
        let eager_cost = match self.lane {
            Lane::Engine { eager_cost } => eager_cost,
            _ => usual.eager_cost,
        };
        Instantiation {
            matches: self.tuning.ematching != Some(false),
            guesses,
            eager_cost: eager_cost.min(eager.unwrap_or(u32::MAX)),
            lazy_cost: self
                .tuning
                .lazy_threshold
                .map_or(lazy_cost, |cost| cost as u32)
                .max(eager.unwrap_or(0)),
            most_instances: self.tuning.max_instances.unwrap_or(usual.most_instances),
        }
    }

    fn take_turns(&mut self, mut rivals: Vec<Rival>) -> Outcome {
        let wanted = self.instantiation();
        let (mut work, mut offered, mut expanded) = (FIRST_TURN, Set::default(), Set::default());
        let lazy_cost = wanted.lazy_cost.min(COST_WITHOUT_GUESSES);
        let mut present = Instantiation { guesses: 0, lazy_cost, ..wanted };
        loop {
            self.engine.tune(present);
            work = work.min(self.allowance());
            let verdict = self.engine.check(self.proof, &[], self.budget.with_work(work));
            let is_over = match verdict {
                Verdict::Unsat(refuted) => {
                    return Outcome::Refuted(self.engine.refutation(self.proof, &refuted));
                }
                Verdict::Sat => {
                    if let Some(outcome) = self.satisfied() {
                        return outcome;
                    }
                    rivals.retain(|_| self.contents.has_quantifier || self.has_array_function());
                    true
                }
                Verdict::Unknown(reason) if reason.is_final() || self.allowance() == 0 => {
                    return self.unknown(reason);
                }
                Verdict::Unknown(_) if self.hand_over(&mut offered) => continue,
                Verdict::Unknown(Reason::Opaque)
                    if wanted.guesses == 0 && self.expand(&mut expanded) =>
                {
                    continue;
                }
                Verdict::Unknown(reason) => {
                    rivals.retain(|&rival| wanted.guesses > 0 && self.suits(rival));
                    reason == Reason::Opaque && present == wanted
                }
            };
            // A hard ground part is the engine's alone.
            let has_universal = !self.engine.universals().is_empty();
            if has_universal && !self.is_limited() {
                rivals.retain(|&rival| {
                    rival != Rival::Models || work <= MODELS_WITHOUT_LIMIT || is_over
                });
            }
            let is_over = is_over
                || has_universal
                    && !self.is_limited()
                    && work > TURN_WITHOUT_LIMIT
                    && !rivals.contains(&Rival::Horn);
            if (is_over || has_universal)
                && let Some(outcome) =
                    self.turn(&mut rivals, if is_over { LAST_TURN.max(work) } else { work })
            {
                return outcome;
            }
            if is_over {
                return self.unknown(self.budget.check(self.proof).err().unwrap_or(Reason::Opaque));
            }
            (present, work) = (wanted, work.saturating_mul(4));
        }
    }

    /// Gives each rival a turn, and keeps those that only ran out of effort.
    fn turn(&mut self, rivals: &mut Vec<Rival>, effort: usize) -> Option<Outcome> {
        for rival in std::mem::take(rivals) {
            match self.run(rival, effort) {
                Outcome::Unknown { reason, .. } => {
                    rivals.extend((reason == Reason::Effort).then_some(rival))
                }
                outcome => return Some(outcome),
            }
        }
        None
    }

    fn rivals_alone(&mut self) -> Outcome {
        let mut rivals = vec![Rival::Models, Rival::Elimination, Rival::Horn];
        rivals.retain(|&rival| self.tuning.mbqi != Some(false) && self.suits(rival));
        let mut efforts = [4 * FIRST_TURN, LAST_TURN, 16 * LAST_TURN].into_iter();
        let outcome = efforts.find_map(|effort| self.turn(&mut rivals, effort));
        outcome.unwrap_or_else(|| self.unknown(Reason::Opaque))
    }

    fn unknown(&mut self, reason: Reason) -> Outcome {
        Outcome::Unknown { reason, remaining: self.remaining.take() }
    }

    fn formulas(&self) -> Vec<Term> {
        [self.assertions, self.assumptions].concat()
    }

    fn suits(&self, rival: Rival) -> bool {
        let most = if rival == Rival::Elimination { MOST_TO_ELIMINATE } else { MOST_TO_SATISFY };
        let terms = &self.proof.terms;
        let counts = |quantifier: &Term| rival == Rival::Models || !is_finite(terms, *quantifier);
        rival == Rival::Horn
            || terms.quantifiers(&self.formulas()).into_iter().filter(counts).count() <= most
    }

    /// Elimination can read these away, where a model could not give them a value.
    fn has_array_function(&self) -> bool {
        let terms = &self.proof.terms;
        terms
            .subterms(&self.formulas())
            .into_iter()
            .any(|term| matches!(terms.op(term), Op::Lambda | Op::AsArray(_) | Op::Map(_)))
    }

    /// The engine's model, if every formula is true in it with nothing assumed.
    fn satisfied(&mut self) -> Option<Outcome> {
        if self.contents.has_quantifier {
            return None;
        }
        let formulas = self.formulas();
        Some(Outcome::Satisfied {
            values: assignment(self.proof, self.engine, &formulas)?,
            inherit: false,
        })
    }

    fn run(&mut self, rival: Rival, effort: usize) -> Outcome {
        let share = if rival == Rival::Horn && self.tuning.horn { HORN_SHARE } else { 1 };
        let effort = effort.saturating_mul(share).min(self.allowance());
        let mut problem = Problem::new(self.formulas());
        (problem.definitions, problem.single, problem.horn) =
            (self.definitions.to_vec(), true, self.tuning.horn);
        // Gates take room long before they take part in a conflict.
        let room = effort.saturating_mul(if self.proof.terms.has_words() { 16_384 } else { 2048 });
        let share = self.budget.with_bytes(self.proof.bytes().saturating_add(room));
        let mut loan = Loan::new(self.proof, problem, share);
        let stuck = match rival {
            Rival::Elimination => {
                let mut settings = self.settings.clone();
                if let Lane::Alternation(configuration) = self.lane {
                    settings.configuration = Some(configuration);
                }
                super::solve(&mut loan.task, &settings, effort)
            }
            Rival::Models => quell_search::find_model(&mut loan.task, effort),
            Rival::Horn => match Horn::take_turn(&mut self.horn, &mut loan.task, effort) {
                Ok(Settled::Refuted(theorem)) => return Outcome::Refuted(theorem),
                result => result.map(drop),
            },
        };
        let problem = std::mem::take(&mut loan.task.problem);
        if stuck.is_ok() || rival == Rival::Elimination {
            self.report = std::mem::take(&mut loan.task.report);
            self.remaining = Some(problem.clone());
        }
        let Err(reason) = stuck else { return Outcome::Settled(problem) };
        let is_share_spent = share.check(&loan.task.proof).is_err();
        let reason = self.budget.check(&loan.task.proof).err().unwrap_or(if is_share_spent {
            Reason::Effort
        } else {
            reason
        });
        if reason == Reason::Effort && effort < usize::MAX {
            self.spent = self.spent.saturating_add(effort);
        }
        Outcome::Unknown { reason, remaining: Some(problem) }
    }

    /// Teaches the engine all cases of each new universal over Booleans and enumerations, which
    /// nothing else would try where guesses are off. Says whether there is one.
    fn expand(&mut self, expanded: &mut Set<Term>) -> bool {
        let (mut room, mut is_useful) = (EXPANSION, false);
        for (universal, _) in self.engine.universals() {
            if room > 0 && is_finite(&self.proof.terms, universal) && expanded.insert(universal) {
                let equation = finite::expand(self.proof, universal, &mut room);
                if equation.changes() {
                    self.engine.learn(self.proof.implication(!equation));
                    is_useful = true;
                }
            }
        }
        is_useful
    }

    /// Has each new universal that no pattern serves eliminated by itself, and teaches the engine
    /// the results. Says whether there is one.
    fn hand_over(&mut self, offered: &mut Set<Term>) -> bool {
        let universals = self.engine.universals().into_iter();
        let new: Vec<Term> = universals
            .filter(|&(term, has_trigger)| !has_trigger && offered.insert(term))
            .map(|entry| entry.0)
            .collect();
        if new.is_empty() {
            return false;
        }
        let share = self.budget.with_bytes(self.proof.bytes() + (4 << 20));
        let mut loan = Loan::new(self.proof, Problem::new(new.clone()), share);
        loan.task.goal = Goal::Remove;
        super::equivalents(&mut loan.task, self.settings, RATION);
        let Loan { task, .. } = &mut loan;
        let mut is_useful = false;
        for equation in task.problem.equations(&mut task.proof, &new) {
            let terms = &task.proof.terms;
            if terms.bound_variables(&[equation.right]).len()
                < terms.bound_variables(&[equation.left]).len()
            {
                self.engine.learn(task.proof.implication(!equation));
                is_useful = true;
            }
        }
        is_useful
    }
}
