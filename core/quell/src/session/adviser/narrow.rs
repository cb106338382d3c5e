//! Refutes a query that an outside solver calls unsatisfiable, from the assertions of its core.

use super::script::{Core, Scripts};
use super::{Consultation, hints};
use crate::Options;
use crate::pipeline::race;
use crate::pipeline::{Decision, Loan, Outcome, Tuning};
use crate::session::answer::View;
use quell_logic::Budget;
use quell_logic::proof::{Problem, Proof, Step, Theorem};
use quell_logic::term::{FALSE, Set, TRUE};
use quell_passes::Pass;
use quell_passes::ground::split_polarities;
use quell_passes::skolemise::{self, Reach};

impl Consultation<'_> {
    pub(super) fn refute(
        &self,
        view: &mut View,
        original: &Problem,
        scripts: &Scripts,
        core: &Core,
        budget: Budget,
    ) -> Option<Decision> {
        budget.check(view.proof).ok()?;
        // The ground pass reasons about all assertions, and the checker would see more of them.
        let mut passes = self.options.settings().passes;
        passes.retain(|&pass| pass != Pass::Ground);
        let options = &Options { passes: Some(passes), ..self.options.clone() };
        let this = Consultation { options, script_options: Vec::new(), ..*self };
        let (narrow, guessing) = (narrowed(original, core), self.tuning.unrestricted());
        let unaided =
            |proof: &mut Proof, budget| this.narrowly(proof, &narrow, guessing, &[], budget);
        let Some(dialect) = core.dialect else { return unaided(view.proof, budget) };

        let skolemised = skolemised(view.proof, &narrow, budget);
        let (request, script) =
            hints::Request::new(view, self.query, &skolemised, scripts, dialect);
        let ask = |budget, engine: super::Flag| {
            let printed = self.adviser.ask(&script, budget).ok()?;
            hints::are_in(&printed).then_some(printed).inspect(|_| engine.raise())
        };
        let (found, printed) = race(budget, ask, |budget| unaided(view.proof, budget));
        found.or_else(|| {
            let instances = request.instances(view, &printed?, budget);
            let alone = Tuning { ematching: Some(false), mbqi: Some(false), ..guessing };
            let mut aided =
                |tuning| this.narrowly(view.proof, &skolemised, tuning, &instances, budget);
            aided(alone).or_else(|| aided(guessing)).or_else(|| unaided(view.proof, budget))
        })
    }

    /// A refutation of a narrowed problem, as steps that hold for the whole one too.
    fn narrowly(
        &self,
        proof: &mut Proof,
        problem: &Problem,
        tuning: Tuning,
        instances: &[Theorem],
        budget: Budget,
    ) -> Option<Decision> {
        let mark = proof.mark();
        let decision = self.decide(proof, problem, tuning, instances, budget);
        let widened = decision.and_then(|decision| {
            Some(Decision { outcome: widened(proof, problem, decision.outcome)?, ..decision })
        });
        widened.or_else(|| {
            proof.rollback(mark);
            None
        })
    }
}

/// Each assertion keeps its place, so that a step about it is one about the whole problem.
fn narrowed(original: &Problem, core: &Core) -> Problem {
    let Some(places) = &core.places else { return original.clone() };
    let places: Set<usize> = places.iter().copied().collect();
    let all = original.assertions().iter().enumerate();
    let mut problem = Problem::new(
        all.map(|(place, &a)| if places.contains(&place) { a } else { TRUE }).collect(),
    );
    (problem.definitions, problem.single, problem.horn) =
        (original.definitions.clone(), true, original.horn);
    problem
}

/// With quell's Skolem symbols in its problem the solver needs none of its own, which quell could
/// not read.
fn skolemised(proof: &mut Proof, problem: &Problem, budget: Budget) -> Problem {
    let Loan { task, .. } = &mut Loan::new(proof, problem.clone(), budget);
    for (index, &assertion) in problem.assertions().iter().enumerate() {
        if task.proof.terms.has_quantifier(assertion) && !budget.is_past() {
            let equation = split_polarities(&mut task.proof, assertion, &Set::default());
            task.replace("", index, equation);
        }
    }
    skolemise::run(task, Reach::All);
    std::mem::take(&mut task.problem)
}

/// None for a model, which says nothing about the assertions that were left out.
fn widened(proof: &mut Proof, start: &Problem, outcome: Outcome) -> Option<Outcome> {
    let mut whole = start.clone();
    match outcome {
        Outcome::Refuted(theorem) if start.steps().is_empty() => {
            return Some(Outcome::Refuted(theorem));
        }
        Outcome::Refuted(theorem) => whole.refute(theorem),
        Outcome::Settled(settled) if settled.settled() == Some(false) => {
            for step in settled.steps() {
                let changes = crate::replay::changes(proof, whole.assertions(), step)?;
                match *step {
                    Step::Restate { theorem, .. } => whole.refute(clash(proof, &whole, theorem)?),
                    _ => whole.take(step.clone(), changes.iter().map(|c| (c.assertion, c.after))),
                }
            }
        }
        _ => return None,
    }
    Some(Outcome::Settled(whole))
}

/// From the equation that restates the assertions as `false`, the clause of their negations.
fn clash(proof: &mut Proof, problem: &Problem, equation: Theorem) -> Option<Theorem> {
    let equation = proof.as_equation(equation);
    let mut premises = vec![proof.implication(equation)];
    for side in [equation.left, equation.right] {
        premises.extend(proof.connectives(side));
    }
    let negations = problem.assertions().iter().map(|&assertion| !assertion);
    proof.try_derive(&negations.filter(|&l| l != FALSE).collect::<Vec<_>>(), &premises)
}
