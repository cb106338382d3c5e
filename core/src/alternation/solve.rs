//! Decides a whole problem, and takes the step that shows the answer.

use super::game::{Found, Game, Query};
use super::{Configuration, Lemma, Stuck};
use crate::engine::{Solver, Valuation};
use crate::model::{Evaluator, Model};
use crate::proof::{Step, Task, Theorem};
use crate::term::{BOOL, FALSE, Op, TRUE, Term};

/// Settles a single problem, with so much effort.
pub fn solve(task: &mut Task, configuration: Configuration, effort: u64) -> Result<(), Stuck> {
    let proof = &mut task.proof;
    let formula = proof.terms.and(task.problem.assertions());
    let mut solver = Solver::new(task.limits);
    solver.assert(proof, formula);
    let mut game = Game::new(task.limits, configuration);
    game.effort = effort;
    match game.find(proof, &mut solver, &Query::new(formula, &[]))? {
        Found::Model(witness) => assign(task, witness.implicant, witness.valuation),
        Found::Refuted(refutation) => {
            let (theorem, _) = solver.certify(proof, &refutation);
            restate_as_false(task, theorem);
            Ok(())
        }
    }
}

/// From a theorem that refutes the conjunction of the assertions.
fn restate_as_false(task: &mut Task, refutation: Theorem) {
    let proof = &mut task.proof;
    let mut assertions = vec![TRUE; task.problem.assertions().len()];
    assertions[0] = FALSE;
    let (old, new) = (proof.terms.and(task.problem.assertions()), proof.terms.and(&assertions));
    let absurd = match new {
        FALSE => proof.resolve(&[TRUE], Vec::new()),
        _ => proof.connective(new, 0),
    };
    if let Some(theorem) = proof.equivalence(old, new, refutation, absurd).theorem() {
        let changes = assertions.clone().into_iter().enumerate();
        task.problem.take(Step::Restate { assertions, theorem }, changes);
    }
}

/// Takes the `Assign` step, if the cube is really true under the engine's values.
fn assign(task: &mut Task, implicant: Lemma, mut valuation: Valuation) -> Result<(), Stuck> {
    let terms = &mut task.proof.terms;
    if !task.problem.assumptions.is_empty() || !task.problem.definitions.is_empty() {
        return Err(Stuck::Opaque);
    }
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
    let mut evaluator = Evaluator::new(model);
    if !implicant.cube.iter().all(|&literal| evaluator.holds(terms, literal) == Ok(true)) {
        return Err(Stuck::Opaque);
    }
    let step = Step::Assign { values: evaluator.consulted().to_vec(), theorem: implicant.theorem };
    task.problem.take(step, (0..task.problem.assertions().len()).map(|index| (index, TRUE)));
    Ok(())
}
