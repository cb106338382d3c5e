//! QE: enumerates projections of a quantifier's body until they cover it.

use super::game::{Found, Game, Query, Values};
use super::projection::project;
use super::{Configuration, Stuck};
use crate::engine::Solver;
use crate::proof::{Equation, Proof, Task, Theorem};
use crate::term::{Map, Op, Term};

/// Eliminates the quantifiers that it can, each within so many proposals. Says whether any went.
pub fn eliminate(task: &mut Task, configuration: Configuration, effort: u64) -> bool {
    let mut game = Game::new(task.limits, configuration);
    let (mut done, steps) = (Map::default(), task.problem.steps().len());
    for index in 0..task.problem.assertions().len() {
        let assertion = task.problem.assertions()[index];
        let equation = rewrite(task, &mut game, effort, assertion, &mut done);
        task.problem.replace(index, equation);
    }
    task.problem.steps().len() > steps
}

/// Tries the outermost quantifiers first, and looks inside one only if it stays.
fn rewrite(
    task: &mut Task,
    game: &mut Game,
    effort: u64,
    term: Term,
    done: &mut Map<Term, Equation>,
) -> Equation {
    use crate::term::Signed;
    let node = term.positive();
    if !task.proof.terms.has_quantifier(node) || task.limits.check(&task.proof).is_err() {
        return Equation::reflexive(term);
    }
    if let Some(equation) = done.get(&node) {
        return equation.negated_if(term.is_negated());
    }
    let mut equation = None;
    if task.proof.terms.op(node) == Op::Exists {
        game.effort = effort;
        let quantifiers = task.proof.terms.quantifiers(&[node]);
        let variables: Vec<Term> =
            quantifiers.iter().flat_map(|&q| task.proof.terms.binder(q).0).copied().collect();
        match quantifier(game, &mut task.proof, node) {
            Ok(found) => {
                task.report.eliminates("alternation", variables.len());
                equation = Some(found);
            }
            Err(stuck) => {
                variables.iter().for_each(|&v| task.report.stays("alternation", v, stuck.reason()))
            }
        }
    }
    let equation = equation.unwrap_or_else(|| {
        let arguments: Vec<Equation> = (task.proof.terms.arguments(node).into_iter())
            .map(|argument| crate::term::deep(|| rewrite(task, game, effort, argument, done)))
            .collect();
        task.proof.congruence(node, &arguments)
    });
    done.insert(node, equation);
    equation.negated_if(term.is_negated())
}

/// The equation between a quantifier and a disjunction of cubes.
fn quantifier(game: &mut Game, proof: &mut Proof, quantifier: Term) -> Result<Equation, Stuck> {
    let (variables, body) = proof.terms.binder(quantifier);
    let (variables, parameters) = (&variables.to_vec(), &Values::default());
    let query =
        Query { formula: body, variables, assumptions: &[], parameters, patience: u64::MAX };
    let mut solver = Solver::new(game.limits);
    solver.assert(proof, body);
    let mut lemmas: Map<Term, Theorem> = Map::default();
    let refutation = loop {
        match game.find(proof, &mut solver, &query)? {
            Found::Model { implicant, locals, valuation } => {
                let lemma = project(proof, quantifier, implicant, locals, valuation)?;
                let cube = proof.terms.and(&lemma.cube);
                let mut premises =
                    if lemma.cube.len() > 1 { proof.connectives(cube) } else { Vec::new() };
                premises.push(lemma.theorem);
                lemmas.insert(cube, proof.derive(&[!cube, quantifier], &premises));
                solver.assert(proof, !cube);
            }
            Found::Refuted(refutation) => break refutation,
            Found::Nothing => return Err(Stuck::Effort),
        }
    };
    // Only the cubes that the refutation needs go into the result.
    let (refuted, facts) = solver.certify(proof, &refutation);
    let cubes: Vec<Term> =
        facts.iter().map(|&fact| !fact).filter(|c| lemmas.contains_key(c)).collect();
    let (hypothesis, result) = (proof.terms.and(&facts), proof.terms.or(&cubes));
    let mut premises = if cubes.len() > 1 { proof.connectives(result) } else { Vec::new() };
    premises.extend(cubes.iter().map(|cube| lemmas[cube]));
    let backward = proof.derive(&[!result, quantifier], &premises);
    premises.extend((facts.len() > 1).then(|| proof.connective(hypothesis, facts.len())));
    premises.push(refuted);
    let covered = proof.derive(&[!body, result], &premises);
    let forward = proof.generalise(covered, quantifier);
    Ok(proof.equivalence(quantifier, result, forward, backward))
}
