//! Eliminates the variables of linear integer and real arithmetic, and Booleans, from the inside out.
//!
//! A quantifier first gets one attempt at all its variables that have no obstacle. If that is too
//! costly, nothing of the attempt is kept, and only those go that do so without growth.

mod block;
mod cases;
mod coefficients;
mod compact;
mod cooper;
mod equations;
mod fourier_motzkin;
mod instance;
mod integers;
mod lattice;
mod lift;
mod obstacles;
mod polytope;
mod survey;
mod test_points;

pub use polytope::{holds_polyhedron, missing_corners};

use super::Method;
use super::miniscope::narrow;
use super::shrink::{Shrinker, polish};
use super::sweep::{sweep, within_limits};
use block::{BlockElimination, narrowed};
use obstacles::obstacles;
use quell_logic::lemma::flat_conjuncts;
use quell_logic::proof::{Equation, Goal, Proof, Report, Task};
use quell_logic::term::{Map, Op, Set, Signed, TRUE, Term, Terms};
use quell_logic::{Budget, Reason};

const NAME: &str = "arith";

/// The highest price of a step when the pass does all that it can.
const LARGEST_STEP: usize = 1_000_000;

/// How much larger than a quantifier its replacement may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// At most this many times as large. No variable may land in a new `div` or `mod`.
    Factor(usize),
    Any,
}

/// Goes once through the assertions, which leaves nothing that a second run would do.
pub fn run_capped(task: &mut Task, method: Method, growth: Growth) -> bool {
    let mut pass = Pass {
        method,
        growth,
        goal: task.goal,
        horn: task.problem.horn,
        budget: task.budget,

        shrinker: Shrinker::default(),
    };
    let (mut done, mut changed) = (Map::default(), false);
    for index in 0..task.problem.assertions().len() {
        let enter = |proof: &Proof, term| proof.terms.has_quantifier(term);
        let Task { proof, report, .. } = task;
        let step = &mut |proof: &mut Proof, node| match proof.terms.is_exists(node) {
            true => within_limits(proof, report, NAME, node, |proof, report, _| {
                let linear = pass.visit(proof, report, node);
                pass.split_on_signs(proof, report, linear)
            }),
            false => Equation::reflexive(node),
        };
        let equation = proof.rewrite(task.problem.assertions()[index], &mut done, &enter, step);
        if equation.changes() {
            let polished = pass.polish(proof, equation);
            let equation = proof.checkable(polished).unwrap_or(equation);
            changed |= task.replace(NAME, index, equation);
        }
    }
    changed
}

/// Projects the polyhedra that have too many variables to take them one at a time.
pub fn project_polyhedra(task: &mut Task) -> bool {
    let (budget, mut seen) = (task.budget.with_steps(LARGEST_STEP), Set::default());
    let step = |proof: &mut Proof, report: &mut Report, node| {
        let step = seen.insert(node).then(|| polytope::eliminate(proof, node, &mut { budget }));
        step.flatten().unwrap_or(Ok(Equation::reflexive(node))).unwrap_or_else(|refusal| {
            report.all_stay(NAME, &proof.terms, &[node], refusal);
            Equation::reflexive(node)
        })
    };
    sweep(task, NAME, |_, _| true, step)
}

/// Eliminates all the variables of an `Exists`.
pub fn eliminate(
    proof: &mut Proof,
    quantifier: Term,
    method: Method,
    budget: &mut Budget,
) -> Result<Equation, Reason> {
    if let Some((_, obstacle)) =
        obstacles(&mut proof.terms, quantifier).into_iter().min_by_key(|e| e.0)
    {
        return Err(obstacle);
    }
    BlockElimination::new(proof, &mut Shrinker::default(), method, budget, false).run(quantifier)
}

struct Pass {
    method: Method,
    growth: Growth,
    goal: Goal,
    horn: bool,
    budget: Budget,

    shrinker: Shrinker,
}

impl Pass {
    fn visit(&mut self, proof: &mut Proof, report: &mut Report, node: Term) -> Equation {
        let mut equation = Equation::reflexive(node);

        let mut open = proof.terms.binder(node).0.to_vec();
        let obstacles = obstacles(&mut proof.terms, node);
        open.retain(|variable| !obstacles.contains_key(variable));
        for (&variable, &obstacle) in &obstacles {
            report.stays(NAME, variable, obstacle);
        }
        // A solver needs its patterns, which may mention the variables that would go.
        let has_patterns =
            proof.terms.annotations.get(&node).is_some_and(|a| !a.patterns.is_empty());
        let all_or_none = has_patterns && self.goal == Goal::Help;
        if all_or_none && !obstacles.is_empty() {
            for variable in open {
                report.stays(NAME, variable, Reason::PatternsKept);
            }
            return equation;
        }
        if open.is_empty() {
            return equation;
        }
        let size = size_with(&proof.terms, node, &open);
        let mut budget = self.share(size, self.growth);
        let refusal = match self.attempt(proof, node, &open, self.growth, &mut budget) {
            Ok(equation) => {
                report.eliminates(NAME, open.len());
                return equation;
            }
            Err(refusal) => refusal,
        };
        let (growth, singly) = (Growth::Factor(1), open.len() > 1 && !all_or_none);
        let mut budget = self.share(size, growth);
        for variable in open {
            if singly
                && budget.spend(proof, size / 2).is_ok()
                && let Ok(step) =
                    self.attempt(proof, equation.right, &[variable], growth, &mut budget)
            {
                equation = proof.transitive(equation, step);
                report.eliminates(NAME, 1);
            } else {
                report.stays(NAME, variable, refusal);
            }
        }
        equation
    }

    /// Goes on with the variables whose coefficients are parameters. Only `qe` wants that: a solver
    /// does better with the product than with the quotients.
    fn split_on_signs(
        &mut self,
        proof: &mut Proof,
        report: &mut Report,
        mut equation: Equation,
    ) -> Equation {
        let is_wanted = self.goal == Goal::Equivalent && self.growth == Growth::Any;
        if !is_wanted || !proof.terms.is_exists(equation.right) {
            return equation;
        }
        let found = obstacles(&mut proof.terms, equation.right);
        let mut variables = proof.terms.binder(equation.right).0.to_vec();
        variables.retain(|variable| found.get(variable) == Some(&Reason::Nonlinear));
        let mut budget = self.share(proof.terms.size(&[equation.right]), Growth::Any);
        for x in variables {
            let Some(split) = coefficients::isolate(proof, equation.right, x, &mut budget) else {
                continue;
            };
            if obstacles(&mut proof.terms, split.right).contains_key(&x) {
                continue;
            }
            match self.attempt(proof, split.right, &[x], Growth::Any, &mut budget) {
                Ok(step) => {
                    equation = proof.transitive(equation, split);
                    equation = proof.transitive(equation, step);
                    report.eliminates(NAME, 1);
                }
                Err(refusal) => report.stays(NAME, x, refusal),
            }
        }
        equation
    }

    fn share(&self, size: usize, growth: Growth) -> Budget {
        let Growth::Factor(factor) = growth else {
            return self.budget.with_steps(LARGEST_STEP.max(size));
        };
        let work = match self.goal {
            Goal::Help => 6 * size + 3000,
            Goal::Remove | Goal::Equivalent => factor * (16 * size + 10_000),
        };
        // A step may overshoot, since shrinking takes much of it back.
        Budget { step: 4 * factor * (size + 32), work, ..self.budget }
    }

    /// Eliminates some of the variables, and leaves the conjuncts without them as they are.
    fn attempt(
        &mut self,
        proof: &mut Proof,
        quantifier: Term,
        chosen: &[Term],
        growth: Growth,
        budget: &mut Budget,
    ) -> Result<Equation, Reason> {
        budget.spend(proof, 0)?;
        let terms = &mut proof.terms;
        let (all, body) = terms.binder(quantifier);
        let going: Set<Term> = chosen.iter().copied().collect();
        let staying: Vec<Term> = all.iter().copied().filter(|v| !going.contains(v)).collect();
        let inner = terms.exists(chosen, body);
        let is_used = terms.free(body).iter().any(|variable| going.contains(variable));
        let mut equation = match is_used {
            true => {
                narrowed(proof, inner, |proof, own| self.eliminate(proof, own, growth, budget))?
            }
            false => narrow(proof, inner),
        };
        let outer = proof.terms.exists(&staying, inner);
        if !staying.is_empty() {
            proof.terms.inherit_annotations(quantifier, outer);
            equation = proof.beneath_binder(outer, equation);
        }
        let apart = proof.same_normal(quantifier, outer);

        Ok(proof.transitive(apart, equation))
    }

    fn eliminate(
        &mut self,
        proof: &mut Proof,
        quantifier: Term,
        growth: Growth,
        budget: &mut Budget,
    ) -> Result<Equation, Reason> {
        if self.horn && proof.terms.has_predicate(quantifier) {
            return Err(Reason::HornConjunct);
        }
        let prunes = growth != Growth::Factor(1);
        let equation =
            BlockElimination::new(proof, &mut self.shrinker, self.method, budget, prunes)
                .run(quantifier)?;
        if let Growth::Factor(factor) = growth {
            let [before, after] =
                [quantifier, equation.right].map(|side| weigh(&proof.terms, side));
            if after.0 > factor * before.0 || after.1 > before.1 {
                return Err(Reason::Size);
            }
        }
        Ok(equation)
    }

    /// Makes an assertion small once its last quantifier is gone.
    fn polish(&mut self, proof: &mut Proof, equation: Equation) -> Equation {
        if proof.terms.has_quantifier(equation.right)
            || proof.terms.is_past_limits(equation.right)
            || self.budget.check(proof).is_err()
        {
            return equation;
        }
        let step = match self.goal {
            Goal::Equivalent => polish(proof, &mut self.shrinker, equation.right, self.budget),
            Goal::Help | Goal::Remove => self.shrinker.shrink(proof, equation.right),
        };
        // Only `qe` rewrites what stood outside the quantifiers, unless nothing is left of it.
        let is_wanted = self.goal == Goal::Equivalent || step.right.positive() == TRUE;
        if is_wanted { proof.transitive(equation, step) } else { equation }
    }
}

/// The size of the conjuncts of a quantifier's body in which some of the variables occur.
fn size_with(terms: &Terms, quantifier: Term, variables: &[Term]) -> usize {
    let variables: Set<Term> = variables.iter().copied().collect();
    let mut conjuncts = flat_conjuncts(terms, terms.binder(quantifier).1);
    conjuncts.retain(|&conjunct| terms.free(conjunct).iter().any(|v| variables.contains(v)));
    terms.size(&conjuncts)
}

/// The size of a formula, and how many of its `div`, `mod` and `to_int` have variables.
fn weigh(terms: &Terms, formula: Term) -> (usize, usize) {
    terms.subterms(&[formula]).into_iter().fold((0, 0), |(size, rounding), node| {
        let rounds =
            matches!(terms.op(node), Op::Div | Op::Mod | Op::ToInt) && !terms.is_closed(node);
        (size + 1 + terms.args(node).len(), rounding + usize::from(rounds))
    })
}
