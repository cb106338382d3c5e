//! Decides a whole problem, and takes the step that shows the answer.

use super::alternation::Alternation;
use super::arithmetic::Query;
use super::pinned::can_pin;
use super::proposer::Found;
use super::{Configuration, Lemma};
use quell_engine::{Engine, Solver, Valuation, is_theory_term};
use quell_logic::Reason;
use quell_logic::model::{Evaluator, Model};
use quell_logic::proof::{Step, Task, Theorem};
use quell_logic::term::{BOOL, FALSE, Op, TRUE, Term, Terms};

/// A model that can be confirmed by its values is among the first that are proposed.
const PINNED_EFFORT: usize = 1_000;
const MOST_PINNED_EFFORT: usize = 1_000_000;

/// Settles a single problem, with so much effort.
pub fn solve(task: &mut Task, configuration: Configuration, effort: usize) -> Result<(), Reason> {
    let budget = task.budget.with_work(effort);
    let terms = &mut task.proof.terms;
    let formula = terms.and(task.problem.assertions());
    if terms.subterms(&[formula]).into_iter().any(|term| is_theory_term(terms, term)) {
        let variables = terms.bound_variables(&[formula]);
        let has_words = variables.iter().any(|&variable| terms.width(variable).is_some());
        // A projection of words is cheap, and a cover of them is not. So they are pinned first.
        let turns = match (can_pin(terms, formula), has_words) {
            (false, _) => vec![(false, effort)],
            (true, false) => vec![(false, effort), (true, effort.min(PINNED_EFFORT))],
            (true, true) => vec![(true, effort.min(MOST_PINNED_EFFORT)), (false, effort)],
        };
        let mut stuck = None;
        for (pins, effort) in turns {
            let mut search =
                Alternation { pins, ..Alternation::new(budget.with_work(effort), configuration) };
            match solve_theories(task, &mut search, formula) {
                Err(Reason::Opaque) => {}
                // More effort would not help a glance.
                Err(reason) if !reason.is_final() => {
                    stuck = stuck.or((has_words || !pins).then_some(reason))
                }
                result => return result,
            }
        }
        stuck.map_or(Ok(()), Err)?;
        // Arithmetic needs no model of what it takes to be opaque, so it may yet refute.
    }
    solve_arithmetic(task, &mut Alternation::new(budget, configuration), formula, &[])
}

/// Looks for a model within a cube, and says whether that settled the problem.
pub fn solve_within(task: &mut Task, cube: &[Term], effort: usize) -> bool {
    let mut search = Alternation::new(task.budget.with_work(effort), Configuration::default());
    let formula = task.proof.terms.and(task.problem.assertions());
    solve_arithmetic(task, &mut search, formula, cube).is_ok()
}

fn solve_arithmetic(
    task: &mut Task,
    search: &mut Alternation,
    formula: Term,
    assumptions: &[Term],
) -> Result<(), Reason> {
    let (proof, mut solver) = (&mut task.proof, Solver::new(task.budget));
    solver.assert(proof, formula);
    match search.find(proof, &mut solver, &Query { assumptions, ..Query::new(formula, &[]) })? {
        Found::Model(witness) => {
            let model = model_of(&mut proof.terms, &witness.implicant, witness.valuation);
            assign(task, witness.implicant, model)
        }
        Found::Refuted(refutation) if !refutation.core.is_empty() => Err(Reason::Effort),
        Found::Refuted(refutation) => {
            let (theorem, _) = solver.certify(proof, &refutation);
            restate_as_false(task, theorem)
        }
    }
}

/// The checker multiplies out, so the outermost model must have its products right.
fn solve_theories(task: &mut Task, search: &mut Alternation, formula: Term) -> Result<(), Reason> {
    let (proof, mut engine) = (&mut task.proof, Engine::with_products());
    engine.assert(formula);
    let found =
        search.find_sample(proof, &mut engine, formula, &[], |search, proof, mut sample| {
            Ok((search.implicant(proof, formula, &mut sample)?, sample.evaluator.into_model()))
        })?;
    match found {
        Found::Model((implicant, model)) => assign(task, implicant, model),
        Found::Refuted(refutation) => restate_as_false(task, refutation.theorem),
    }
}

/// From a theorem that refutes the conjunction of the assertions.
pub fn restate_as_false(task: &mut Task, refutation: Theorem) -> Result<(), Reason> {
    let proof = &mut task.proof;
    let mut assertions = vec![TRUE; task.problem.assertions().len()];
    assertions[0] = FALSE;
    let (old, new) = (proof.terms.and(task.problem.assertions()), proof.terms.and(&assertions));
    let absurd = match new {
        FALSE => proof.resolve(&[TRUE], Vec::new()),
        _ => proof.connective(new, 0),
    };
    let equation = proof.equivalence(old, new, refutation, absurd);
    if let Some(theorem) = proof.checkable(equation).ok_or(Reason::PastLimits)?.theorem() {
        let changes = assertions.clone().into_iter().enumerate();
        task.problem.take(Step::Restate { assertions, theorem }, changes);
    }
    Ok(())
}

/// The values of the constants in a cube.
fn model_of(terms: &mut Terms, implicant: &Lemma, mut valuation: Valuation) -> Model {
    let mut model = Model::default();
    for term in terms.subterms(&implicant.cube) {
        if !matches!(terms.op(term), Op::Apply(_)) || !terms.args(term).is_empty() {
            continue;
        }
        if terms.sort(term) == BOOL {
            model.define(term, terms.boolean(valuation.truth(terms, term)));
        } else if terms.is_numeric(term) {
            let value: Term = terms.number(valuation.number(terms, term), terms.sort(term));
            model.define(term, value);
        }
    }
    model
}

/// Takes the `Assign` step, if the cube is really true in the model. The search may have assumed
/// values for products and opaque operators, and the evaluator here assumes nothing.
fn assign(task: &mut Task, implicant: Lemma, model: Model) -> Result<(), Reason> {
    let terms = &mut task.proof.terms;
    if !task.problem.assumptions.is_empty() || !task.problem.definitions.is_empty() {
        return Err(Reason::Opaque);
    }
    let mut evaluator = Evaluator::new(model);
    if !implicant.cube.iter().all(|&literal| evaluator.holds(terms, literal) == Ok(true)) {
        return Err(Reason::Opaque);
    }
    let values = evaluator.assignment(terms)?;
    if !task.proof.is_checkable(implicant.theorem) {
        return Err(Reason::PastLimits);
    }
    let step = Step::Assign { values, theorem: implicant.theorem };
    task.problem.take(step, (0..task.problem.assertions().len()).map(|index| (index, TRUE)));
    Ok(())
}
