//! Puts a query to an outside solver, and tries to certify what that says.
//!
//! The engine has had a head start. From here on it runs beside the solver, and whichever has a
//! result first stops the other (`race`). After `unsat` the solver is asked for its core, and then
//! for its instances (`hints`), to which the engine's search is narrowed (`narrow`). After `sat` its
//! model is tried (`satisfy`). Nothing that it says is trusted: it only leads to steps for the checker.

mod hints;
mod narrow;
mod satisfy;
mod script;

pub use script::options_at;

use super::answer::{Answer, Model, Response, View};
use crate::api::guard;
use crate::pipeline::{self, Decider, Decision, Loan, Tuning};
use crate::pipeline::{Flag, race};
use crate::repair::Probes;
use crate::{Error, Options};
use quell_logic::proof::{Goal, Problem, Proof, Theorem};
use quell_logic::{Budget, Reason};
use script::{Reply, Scripts};
use std::time::{Duration, Instant};

/// Most queries take the engine less, and so cost no process.
const HEAD_START: Duration = Duration::from_millis(50);
/// What certifying an answer may take: so long, or so many times what the solver took.
const PATIENCE: (Duration, u32) = (Duration::from_secs(1), 5);
/// What the passes may take to remove every quantifier, and from how many they try.
const PASSES: (Duration, usize) = (Duration::from_millis(500), 60);

/// An outside solver. The library starts no process, so the program supplies it.
pub trait Adviser: Send + Sync {
    /// All that it prints for a script, until it ends or the budget's time is past.
    fn ask(&self, script: &[u8], budget: Budget) -> Result<String, Error>;

    /// Its name, for notes.
    fn name(&self) -> &str;

    /// Tells the user of something that is no answer.
    fn note(&self, text: &str);

    /// Whether its answer may be given without a certificate.
    fn is_believed(&self) -> bool;
}

/// Has the checker verify the steps of a problem.
pub type StepCheck<'a> = &'a mut dyn FnMut(&Proof, &Problem) -> Result<(), Error>;

/// The engine's share of a query's budget before the adviser is called.
pub fn head_start(budget: Budget) -> Budget {
    budget.within(HEAD_START)
}

/// A query that the engine has not decided in its head start.
pub struct Consultation<'a> {
    pub adviser: &'a dyn Adviser,
    pub options: &'a Options,
    /// The `set-option` keywords in force, with their values.
    pub script_options: Vec<(String, String)>,
    pub tuning: Tuning,
    pub budget: Budget,
    /// The index of the query's command.
    pub query: usize,
    /// Whether the engine was stopped, and did not give up.
    pub was_interrupted: bool,
}

/// What has come of a consultation.
#[derive(Default)]
pub struct Advice {
    /// The engine's last decision on the query. If it has an answer, the checker has yet to see it.
    pub decision: Option<Decision>,
    said: Option<Said>,
    fault: Option<Error>,
}

/// The solver's own word.
struct Said {
    satisfiable: bool,
    /// The problem that it was given.
    problem: Problem,
    probes: Probes,
    /// What it printed after the answer.
    printed: String,
    core: Option<Vec<usize>>,
}

/// What the solver has told while the engine ran.
struct Heard {
    reply: Reply,
    /// For certifying its answer.
    budget: Budget,
    core: script::Core,
}

fn time_left(budget: Budget) -> Duration {
    budget.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
}

fn has_answer(decision: &Decision) -> bool {
    decision.outcome.is_answer()
}

impl Consultation<'_> {
    pub fn run(&self, view: &mut View) -> Result<Advice, Error> {
        let mut advice = Advice::default();
        if self.budget.is_past() {
            return Ok(advice);
        }
        let original = view.script.problem_at(self.query);
        let simplified =
            self.attempt(view, &mut advice.fault, |proof| self.ground(proof, &original));
        let problem = simplified.unwrap_or_else(|| original.clone());
        let (scripts, probes) = guard(|| Ok(Scripts::new(self, view, &problem)))?;
        let (own, heard) = race(
            self.budget,
            |budget, flag| self.hear(&scripts, budget, flag),
            |budget| {
                let decide =
                    |proof: &mut _| self.decide(proof, &original, self.tuning, &[], budget);
                self.was_interrupted.then(|| self.attempt(view, &mut advice.fault, decide))?
            },
        );
        if own.is_some() {
            return Ok(Advice { decision: own, ..advice });
        }
        let Heard { reply, budget, core } = heard?;
        let Reply::Answer(satisfiable, printed) = reply else {
            match reply {
                Reply::Error(line) => self.note(format_args!("says {line}")),
                Reply::Nothing if !self.budget.is_past() => self.note("gave no answer"),
                _ => {}
            }
            return Ok(advice);
        };
        let said = Said { satisfiable, problem, probes, printed, core: core.places.clone() };
        let certified = guard(|| {
            Ok(match satisfiable {
                true => self.satisfy(view, &said, &original, budget),
                false => self.refute(view, &original, &scripts, &core, budget),
            })
        });
        advice.decision = certified.map_err(|fault| advice.fault = Some(fault)).unwrap_or(None);
        Ok(Advice { said: Some(said), ..advice })
    }

    fn note(&self, text: impl std::fmt::Display) {
        self.adviser.note(&format!("{} {text}", self.adviser.name()));
    }

    /// What brings nothing gives its terms and theorems back, and a panic costs only the attempt.
    fn attempt<T>(
        &self,
        view: &mut View,
        fault: &mut Option<Error>,
        work: impl FnOnce(&mut Proof) -> Option<T>,
    ) -> Option<T> {
        let mark = view.proof.mark();
        let result = guard(|| Ok(work(view.proof))).map_err(|panic| *fault = Some(panic));
        result.ok().flatten().or_else(|| {
            view.proof.rollback(mark);
            None
        })
    }

    /// The problem after the passes, if they remove every quantifier. Anything less is as likely to
    /// be harder for a solver as easier.
    fn ground(&self, proof: &mut Proof, original: &Problem) -> Option<Problem> {
        let (count, is_asked) =
            (proof.terms.quantifiers(original.assertions()).len(), self.options.passes.is_some());
        if count == 0 || count > PASSES.1 && !is_asked {
            return None;
        }
        let usual = if is_asked { Duration::MAX } else { PASSES.0 };
        let budget = self.budget.within(usual.min(time_left(self.budget) / 8));
        let Loan { task, .. } = &mut Loan::new(proof, original.clone(), budget);
        task.goal = if is_asked { Goal::Remove } else { Goal::Help };
        pipeline::eliminate(task, &self.options.settings());
        let is_ground = task.proof.terms.quantifiers(task.problem.assertions()).is_empty();
        is_ground.then(|| std::mem::take(&mut task.problem))
    }

    /// Runs beside the engine, which it stops once there is something better to do.
    fn hear(&self, scripts: &Scripts, budget: Budget, engine: Flag) -> Result<Heard, Error> {
        let start = Instant::now();
        let printed = self.adviser.ask(&scripts.for_answer(), budget);
        let reply = Reply::of(&printed.inspect_err(|_| engine.raise())?);
        let patience = match self.adviser.is_believed() {
            true => PATIENCE.0.max(PATIENCE.1 * start.elapsed()),
            false => Duration::MAX,
        };
        let mut heard = Heard { reply, budget: self.budget.within(patience), core: <_>::default() };
        if let Reply::Answer(satisfiable, _) = heard.reply {
            if !satisfiable {
                // With names in its query a solver may get lost, and its instances need time too.
                let time = (PATIENCE.0 / 4 + 3 * start.elapsed()).min(time_left(heard.budget) / 2);
                let share = budget.within(time);
                let printed = self.adviser.ask(&scripts.for_core(), share).unwrap_or_default();
                heard.core = scripts.core(&printed);
            }
            engine.raise();
        }
        Ok(heard)
    }

    /// A decision with an answer, by a decider that starts afresh.
    fn decide(
        &self,
        proof: &mut Proof,
        problem: &Problem,
        tuning: Tuning,
        instances: &[Theorem],
        budget: Budget,
    ) -> Option<Decision> {
        budget.check(proof).ok()?;
        let mut decider = Decider::of(&self.options.settings(), tuning, problem);
        instances.iter().for_each(|&instance| decider.learn(instance));
        decider.prepare(proof);
        let decision = decider.check(proof, &[], budget);
        let decision = Decision { outcome: decision.outcome.within_limits(proof), ..decision };
        Some(decision).filter(has_answer)
    }
}

impl Advice {
    /// Puts the solver's word in the place of an `unknown`, if it is believed. quell's part in it is
    /// checked all the same.
    pub fn fall_back(
        self,
        consultation: &Consultation,
        answer: &mut Answer,
        proof: &Proof,
        check: StepCheck,
    ) {
        let Consultation { adviser, options, budget, was_interrupted, .. } = consultation;
        let response = &mut answer.response;
        response.fault = response.fault.take().or(self.fault);
        if response.satisfiable.is_some() {
            return;
        }
        if let Some(reason) =
            budget.check(proof).err().or(was_interrupted.then_some(Reason::Opaque))
        {
            response.reason = Response::unknown(reason).reason;
        }
        let Some(Said { satisfiable, problem, probes, printed, core }) = self.said else { return };
        let is_checked = !options.no_verify && !problem.steps().is_empty();
        if let Some(Err(fault)) = is_checked.then(|| check(proof, &problem)) {
            return response.fault = Some(fault);
        }
        let (word, name) = (Response::decided(satisfiable, false), adviser.name());
        if !adviser.is_believed() {
            return adviser.note(&format!("{name} says {word}, which is withheld: not certified"));
        }
        adviser.note(&format!("{word} is the answer of {name}, not certified"));
        (response.satisfiable, response.reason, answer.core) = (Some(satisfiable), None, core);
        if satisfiable {
            answer.model = Model::Printed(problem, probes, printed);
        }
    }
}
