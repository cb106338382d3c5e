//! Answers one query of a session: decide, have the record checked, and only then say so.

use super::adviser::{Adviser, Consultation, head_start};
use super::answer::{Answer, Model, Response};
use super::auditor::Record;
use super::candidate;
use super::interpreter::Interpreter;
use crate::api::{Subject, confirm, guard};
use crate::pipeline::{Decision, Loan, Outcome};
use crate::{Error, Profile, Summary};
use quell_certificates::v2::write_record;
use quell_logic::proof::{Problem, Proof, Step, export_steps};
use quell_logic::term::{TRUE, Term};
use quell_logic::{Budget, Reason, meter};
use quell_smtlib::Source;
use std::time::Duration;

/// The checker may take this much beyond a time limit, and a twelfth of that limit.
const GRACE: Duration = Duration::from_millis(30);

fn record(proof: &Proof, steps: &[Step]) -> Record {
    write_record(Some(&export_steps(proof, steps))).into()
}

impl Interpreter {
    /// The answer to the query with this command, and its record unless it has no evidence.
    pub(super) fn decide(
        &mut self,
        source: &Source,
        query: usize,
        assumptions: Vec<Term>,
    ) -> Result<(Answer, Option<Record>), Error> {
        let budget = self.options.budget_since(self.busy_since, self.stack.proof.bytes());
        let budget = self.stack.tuning.restrict(budget);
        let share = if self.adviser.is_some() { head_start(budget) } else { budget };
        self.auditor.iter_mut().for_each(|auditor| auditor.expect_record(source));
        let end = budget.deadline.and_then(|deadline| {
            deadline.checked_add(deadline.saturating_duration_since(self.busy_since) / 12 + GRACE)
        });
        self.auditor.iter_mut().for_each(|auditor| auditor.end = end);
        let (mut answer, mut evidence) = self.attempt(source, query, assumptions, share);
        if answer.response.satisfiable.is_none()
            && let Some(adviser) = self.adviser.take()
        {
            let was_interrupted = answer.response.reason == Response::unknown(Reason::Time).reason;
            let advised = self.consult(&*adviser, source, &mut answer, budget, was_interrupted);
            self.adviser = Some(adviser);
            evidence = advised?;
            let Response { satisfiable, fault, .. } = &answer.response;
            if satisfiable.is_none() && fault.is_none() && was_interrupted && !budget.is_past() {
                // A client asks where the search gave up, which only the session's decider keeps.
                (answer, evidence) = self.attempt(source, query, answer.assumptions, budget);
            }
        }
        if answer.response.satisfiable == Some(false) {
            answer.model = Model::None;
        }
        Ok((answer, evidence))
    }

    /// What the session's decider makes of the query.
    fn attempt(
        &mut self,
        source: &Source,
        query: usize,
        assumptions: Vec<Term>,
        budget: Budget,
    ) -> (Answer, Option<Record>) {
        let mut answer = Answer::new(Response::unknown(Reason::Opaque), query, assumptions);
        let attempt = self
            .stack
            .check(&answer.assumptions, budget)
            .and_then(|decision| guard(|| self.conclude(source, &mut answer, decision, budget)));
        let evidence = attempt.unwrap_or_else(|fault| {
            self.stack.abandon();
            answer.response.fault = Some(fault);
            None
        });
        (answer, evidence)
    }

    /// Goes on with an `unknown` beside the adviser.
    fn consult(
        &mut self,
        adviser: &dyn Adviser,
        source: &Source,
        answer: &mut Answer,
        budget: Budget,
        was_interrupted: bool,
    ) -> Result<Option<Record>, Error> {
        let consultation = Consultation {
            adviser,
            options: &self.options.clone(),
            script_options: self.dialogue.options(),
            tuning: self.stack.tuning,
            budget,
            query: answer.query,
            was_interrupted,
        };
        let mut advice = consultation.run(&mut self.stack.view(source))?;
        let mut evidence = None;
        if let Some(mut decision) = advice.decision.take() {
            // The session's decider knows nothing of what the checker is about to see.
            if !matches!(decision.outcome, Outcome::Refuted(_)) {
                self.stack.abandon();
            }
            if let Outcome::Satisfied { values, .. } = decision.outcome {
                let mut problem = self.stack.reader.script.problem_at(answer.query);
                problem.replace_all(Step::Satisfy { values, inherit: false }, TRUE);
                decision.outcome = Outcome::Settled(problem);
            }
            let concluded = guard(|| self.conclude(source, answer, decision, budget));
            evidence =
                concluded.map_err(|fault| answer.response.fault = Some(fault)).unwrap_or(None);
        }
        let mut has_checked = false;
        let mut check = |proof: &Proof, problem: &Problem| {
            has_checked = true;
            let auditor = self.auditor.as_mut();
            auditor.map_or(Ok(()), |a| a.check(source, record(proof, problem.steps())).map(drop))
        };
        advice.fall_back(&consultation, answer, &self.stack.proof, &mut check);
        if has_checked {
            // Steps that show no answer cost the checker the model that it remembers.
            self.stack.abandon();
        }
        if answer.response.satisfiable == Some(true) {
            // Those of the engine's last branch are not the model's.
            answer.labels.take_if(|_| !self.stack.reader.script.scope.labels.is_empty());
            if self.stack.lacks_assertion() {
                (answer.response, answer.model) = (Response::unknown(Reason::Opaque), Model::None);
            }
        }
        Ok(evidence)
    }

    /// Fills in the answer, but only once the checker has accepted its record.
    fn conclude(
        &mut self,
        source: &Source,
        answer: &mut Answer,
        decision: Decision,
        budget: Budget,
    ) -> Result<Option<Record>, Error> {
        #[cfg(test)]
        let decision = (self.sabotage)(&mut self.stack.proof, decision);
        let (script, terms) = (&self.stack.reader.script, &self.stack.proof.terms);
        answer.response.profile = Profile::of(&decision.profile, source, script, terms);
        if self.summarises && self.queries == 1 {
            self.summary = Some(self.summarise(source, answer.query, &decision, budget));
        }
        self.dialogue.effort = self.dialogue.effort.saturating_add(self.stack.effort() + 1);
        answer.labels = candidate::labels(&mut self.stack, &answer.assumptions);
        let (satisfiable, sole, mut core, model) = match decision.outcome {
            Outcome::Unknown { reason, .. } => {
                answer.response.reason = match (reason, self.stack.tuning.rlimit) {
                    (Reason::Effort, Some(_)) => Some("resourceout"),
                    _ => Response::unknown(reason).reason,
                };
                if !reason.is_final() && self.stack.leaf().is_some() {
                    answer.model = Model::Candidate;
                }
                return Ok(None);
            }
            Outcome::Refuted(theorem) => {
                let core = self.stack.cited(theorem, &answer.assumptions);
                (false, Some(Step::Refute { theorem }), Some(core), Model::None)
            }
            Outcome::Satisfied { values, inherit } => {
                (true, Some(Step::Satisfy { values, inherit }), None, Model::Decider)
            }
            Outcome::Settled(problem) => {
                let settled = problem.settled().ok_or_else(|| Error::internal("no answer"))?;
                (settled, None, None, Model::Steps(problem))
            }
        };
        if satisfiable && self.stack.lacks_assertion() {
            // The checker won't see this model, so the next one can't build on it.
            self.stack.abandon();
            return Ok(None);
        }
        let steps =
            if let Model::Steps(problem) = &model { problem.steps() } else { sole.as_slice() };
        let is_needed = self.auditor.is_some() || self.records.is_some();
        let record = is_needed.then(|| record(&self.stack.proof, steps));
        if let (Some(auditor), Some(record)) = (&mut self.auditor, &record) {
            let Some(outcome) = auditor.check_in_time(source, record.clone())? else {
                // The answers file won't have this model, so the next one can't build on it.
                self.stack.abandon();
                answer.response.reason = Response::unknown(Reason::Time).reason;
                return Ok(None);
            };
            confirm(Some(satisfiable), outcome.answer)?;
            core = core.or(Some(outcome.core));
        }
        let profile = std::mem::take(&mut answer.response.profile);
        let response = Response::decided(satisfiable, self.auditor.is_some());
        (answer.response, answer.core) = (Response { profile, ..response }, core);
        answer.model = if satisfiable { model } else { Model::None };
        Ok(record)
    }

    /// What `--stats` says of a script with one query.
    fn summarise(
        &mut self,
        source: &Source,
        query: usize,
        decision: &Decision,
        budget: Budget,
    ) -> Summary {
        let script = &self.stack.reader.script;
        let original = script.problem_at(query);
        let mut loan = Loan::new(&mut self.stack.proof, original.clone(), budget);
        loan.task.report = decision.report.clone();
        decision.outcome.clone().settle(&mut loan.task);
        let (task, original, profile) = (&loan.task, original.assertions(), &decision.profile);
        Summary::of(&Subject { source, script, task, original, profile }, true)
    }

    /// Gets the model of the latest answer into a form that needs the decider no more.
    pub(super) fn fetch_model(&mut self, source: &Source) -> Result<(), Error> {
        let Some(mut answer) = self.dialogue.answer.take() else { return Ok(()) };
        let is_lost = match answer.model {
            Model::Candidate => self.stack.leaf().is_none(),
            _ => matches!(answer.model, Model::Lost),
        };
        if is_lost {
            // The checker has seen this query, and what follows must build on that record alone.
            self.stack.abandon();
            self.busy_since = meter::now();
            let auditor = self.auditor.take();
            let adviser = self.adviser.take_if(|_| answer.response.satisfiable.is_none());
            let again = self.decide(source, answer.query, answer.assumptions.clone());
            (self.auditor, self.adviser) = (auditor, self.adviser.take().or(adviser));
            answer.model = again?.0.model;
        }
        if let Model::Decider | Model::Candidate = answer.model {
            let values = match answer.model {
                Model::Decider => self.stack.model(),
                _ => candidate::values(&mut self.stack),
            };
            answer.model = values.map_or(Model::None, |values| {
                let mut problem = Problem::default();
                problem.take(Step::Satisfy { values, inherit: false }, []);
                Model::Steps(problem)
            });
        }
        if is_lost {
            self.stack.abandon();
        }
        self.dialogue.answer = Some(answer);
        Ok(())
    }
}
