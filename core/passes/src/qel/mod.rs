//! QEL: removes the variables that a formula defines, in any theory, by equivalences.
//!
//! Quantifiers are reduced from the inside out. Each round looks for a move that removes a
//! variable, and a quantifier for which there is none stays exactly as it was.

mod definitions;
pub mod egraph;
pub mod extract;
pub mod nests;
mod patterns;
pub mod representatives;
pub mod scope;
mod trivial;

use super::miniscope::{pull_out, rename};
use super::sweep::sweep;
use super::tidy::Tidy;
use definitions::{Definitions, plainly_defined};
use extract::{Reduction, qel};
use quell_logic::lemma::flat_conjuncts;
use quell_logic::proof::{Equation, Goal, Proof, Task};
use quell_logic::term::{Capture, Map, Op, Set, Signed, Term, deep};
use quell_logic::{Budget, Reason};

const PASS: &str = "qel";

pub fn run(task: &mut Task) -> bool {
    let peeled = nests::peel(task);
    let mut reducer = Reducer::new(task);
    let goal = task.goal;
    let changed = sweep(
        task,
        PASS,
        |_, _| true,
        |proof, report, node| {
            let mut equation = reducer.reduce(proof, node);
            let mut reason = Reason::Undefined;
            if equation.changes()
                && goal == Goal::Help
                && !patterns::survive(&proof.terms, equation)
            {
                (equation, reason) = (Equation::reflexive(node), Reason::PatternLost);
                reducer.witnesses.clear();
            }
            report.witnesses.append(&mut reducer.witnesses);
            if proof.terms.is_exists(equation.right) {
                for &variable in proof.terms.binder(equation.right).0 {
                    report.stays(PASS, variable, reason);
                }
            }
            equation
        },
    );
    if let Err(reason) = task.budget.check(&task.proof) {
        task.report.all_stay(PASS, &task.proof.terms, task.problem.assertions(), reason);
    }
    changed || peeled
}

/// Reduces one quantifier at a time, and remembers what it learns about subformulas.
pub struct Reducer {
    pub tidy: Tidy,
    /// The variables dropped so far, each with the term that it stands for.
    pub witnesses: Vec<(Term, Term)>,
    definitions: Definitions,
    removable: Map<Term, Vec<Term>>,
    /// How far variables are being sunk at the moment.
    depth: usize,
    is_horn: bool,
    is_thorough: bool,
    budget: Budget,
}

impl Reducer {
    pub fn new(task: &Task) -> Reducer {
        Reducer {
            tidy: Tidy::default(),
            witnesses: Vec::new(),
            definitions: Definitions::default(),
            removable: Map::default(),
            depth: 0,
            is_horn: task.problem.horn,
            is_thorough: task.goal != Goal::Help,
            budget: task.budget,
        }
    }

    /// Removes what it can of an `Exists` without negation.
    pub fn reduce(&mut self, proof: &mut Proof, quantifier: Term) -> Equation {
        let mut equation = Equation::reflexive(quantifier);
        while proof.terms.is_exists(equation.right) && self.budget.check(proof).is_ok() {
            let Some(next) = self.round(proof, equation.right) else { break };
            equation = proof.transitive(equation, next);
        }
        equation
    }

    fn round(&mut self, proof: &mut Proof, quantifier: Term) -> Option<Equation> {
        self.define(proof, quantifier)
            .or_else(|| if self.is_thorough { self.trivial(proof, quantifier) } else { None })
    }

    /// One move that removes a variable which is unused or has a definition.
    fn define(&mut self, proof: &mut Proof, quantifier: Term) -> Option<Equation> {
        drop_unused(proof, quantifier)
            .or_else(|| self.substitute(proof, quantifier))
            .or_else(|| self.open_inner(proof, quantifier))
            .or_else(|| self.sink(proof, quantifier))
            .or_else(|| if self.depth == 0 { self.enumerate(proof, quantifier) } else { None })
    }

    /// Drops the variables that the conjuncts of the body define.
    fn substitute(&mut self, proof: &mut Proof, quantifier: Term) -> Option<Equation> {
        let terms = &mut proof.terms;
        let (variables, body) = terms.binder(quantifier);
        let variables: Set<Term> = variables.iter().copied().collect();
        // Only an equation with a variable for a side can put that variable in a class.
        let is_side = |side: &Term| variables.contains(&side.positive());
        let has_side = |&c: &Term| {
            !c.is_negated() && terms.op(c) == Op::Equal && terms.args(c).iter().any(is_side)
        };
        if !flat_conjuncts(terms, body).iter().any(has_side)
            && !self.definitions.defined(terms, body).iter().any(is_side)
        {
            return None;
        }
        let mut prepared = self.definitions.expose(proof, quantifier);
        let reduction = self.extract(proof, prepared.right).or_else(|Capture| {
            let apart = rename_inner(proof, prepared.right);
            prepared = proof.transitive(prepared, apart);
            self.extract(proof, prepared.right)
        });
        let Reduction { equation, witnesses } = reduction.ok()??;
        self.witnesses.extend(witnesses);
        Some(proof.transitive(prepared, equation))
    }

    fn extract(&mut self, proof: &mut Proof, block: Term) -> Result<Option<Reduction>, Capture> {
        let conjuncts = proof.terms.conjuncts(proof.terms.binder(block).1);
        if let Some(reduction) = qel(proof, &mut self.tidy, block, &conjuncts)? {
            return Ok(Some(reduction));
        }
        // Other equations can draw a plain definition into a cycle; alone it is always usable.
        let variables: Set<Term> = proof.terms.binder(block).0.iter().copied().collect();
        let defines =
            |&&c: &&Term| plainly_defined(&proof.terms, c).any(|x| variables.contains(&x));
        match conjuncts.iter().find(defines) {
            Some(&definition) => qel(proof, &mut self.tidy, block, &[definition]),
            None => Ok(None),
        }
    }

    /// Merges the existential conjuncts that define a variable of this block into it.
    fn open_inner(&mut self, proof: &mut Proof, quantifier: Term) -> Option<Equation> {
        let terms = &mut proof.terms;
        let (variables, body) = terms.binder(quantifier);
        if !terms.has_quantifier(body) {
            return None;
        }
        let variables: Set<Term> = variables.iter().copied().collect();
        let mut wanted = Set::default();
        for conjunct in flat_conjuncts(terms, body) {
            if terms.is_exists(conjunct)
                && self.removable(terms, conjunct).iter().any(|x| variables.contains(x))
            {
                wanted.insert(conjunct);
            }
        }
        if wanted.is_empty() {
            return None;
        }
        let merged = pull_out(proof, quantifier, |_, conjunct| wanted.contains(&conjunct));
        let next = deep(|| self.define(proof, merged.right))?;
        Some(proof.transitive(merged, next))
    }
}

fn drop_unused(proof: &mut Proof, quantifier: Term) -> Option<Equation> {
    let terms = &mut proof.terms;
    let (variables, body) = terms.binder(quantifier);
    if variables.iter().all(|&variable| terms.is_free_in(variable, body)) {
        return None;
    }
    let used: Vec<Term> =
        variables.iter().copied().filter(|&v| terms.is_free_in(v, body)).collect();
    let result = terms.exists(&used, body);
    if !used.is_empty() {
        terms.inherit_annotations(quantifier, result);
    }
    Some(proof.same_normal(quantifier, result))
}

/// Gives fresh variables to all quantifiers within this one, so that none of them captures.
pub fn rename_inner(proof: &mut Proof, quantifier: Term) -> Equation {
    let inside = proof.rewrite(
        proof.terms.binder(quantifier).1,
        &mut Map::default(),
        &|proof, term| proof.terms.has_quantifier(term),
        &mut |proof, node| match proof.terms.is_exists(node) {
            true => rename(proof, node),
            false => Equation::reflexive(node),
        },
    );
    proof.beneath_binder(quantifier, inside)
}
