//! The steps of `spec/steps.md`, which turn the assertions of IN into those of OUT.

mod assign;
mod ground;
mod shrinking;
mod skolemise;

use crate::error::{Error, Place, Reason, Result, require};
use crate::rules::Theorems;
use crate::script::Script;
use crate::tables::Tables;
use crate::term::{FALSE, Op, TRUE, Term, TermMap, TermSet, Terms};
use crate::{Answer, Claim};
use quell_certificates::{self as format, Step, Theorem};
use rustc_hash::FxHashSet;

pub struct Problem<'a> {
    terms: &'a mut Terms,
    tables: &'a Tables,
    theorems: &'a Theorems,
    pub assertions: Vec<Term>,
    assumptions: Vec<Term>,
    definitions: Vec<Term>,
    is_single: bool,
    /// The Skolem symbols that steps have introduced.
    pub skolems: FxHashSet<u32>,
    /// The nodes that are known to hold only symbols that OUT can declare.
    vetted: TermSet,
}

impl<'a> Problem<'a> {
    pub fn new(
        script: &Script,
        terms: &'a mut Terms,
        tables: &'a Tables,
        theorems: &'a Theorems,
    ) -> Self {
        Self {
            terms,
            tables,
            theorems,
            assertions: script.assertions(),
            assumptions: script.assumptions(),
            definitions: script.definitions(),
            is_single: script.is_single(),
            skolems: FxHashSet::default(),
            vetted: TermSet::default(),
        }
    }

    /// Takes the steps, and says how the new problem stands to the old.
    pub fn transform(&mut self, steps: &[Step]) -> Result<Claim, Error> {
        for (number, step) in (1..).zip(steps) {
            let outcome = match step {
                Step::Assign { .. } if number < steps.len() => Err(Reason::Misplaced),
                Step::Project { .. } if steps.len() > 1 => Err(Reason::Misplaced),
                _ => self.step(step),
            };
            outcome.map_err(|reason| reason.at(Place::Step { number, rule: step.name() }))?;
        }
        let is_equivalence =
            |step: &Step| matches!(step, Step::Replace { .. } | Step::Restate { .. });
        Ok(match steps {
            [Step::Project { .. }] => Claim::Projection,
            _ if steps.iter().all(is_equivalence) => Claim::Equivalent,
            _ => Claim::Equisatisfiable,
        })
    }

    /// The answer to the query, where the assertions spell it out.
    pub fn answer(&self, claim: Claim) -> Option<Answer> {
        if self.is_single && self.assertions.contains(&FALSE) {
            // `false` is a projection of every problem.
            return (claim != Claim::Projection).then_some(Answer::Unsat);
        }
        let is_empty = self.assertions.iter().all(|&assertion| assertion == TRUE);
        (is_empty && self.require_only_assertions().is_ok()).then_some(Answer::Sat)
    }

    fn require_only_assertions(&self) -> Result<()> {
        require(self.is_single, Reason::NotSingle)?;
        require(self.assumptions.is_empty() && self.definitions.is_empty(), Reason::HasAxioms)
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        match step {
            Step::Replace { assertion, theorem } => {
                let new = self.rewritten(self.assertion(*assertion)?, *theorem)?;
                self.set(*assertion as usize, new)
            }
            Step::Restate { assertions, theorem } => {
                self.restate(self.tables.formulas(assertions)?, *theorem)
            }
            Step::Skolemise { assertion, witnesses } => {
                let new = self.skolemise(self.assertion(*assertion)?, witnesses)?;
                self.set(*assertion as usize, new)
            }
            Step::Ground { classes, eliminated } => {
                self.ground(classes, &self.tables.terms(eliminated)?)
            }
            Step::Assign { values, theorem } => self.assign(&self.pairs(values)?, *theorem),
            Step::Project { variables, result, theorem } => {
                self.project(&self.pairs(variables)?, self.tables.formula(*result)?, *theorem)
            }
        }
    }

    fn pairs(&self, pairs: &[(format::Term, format::Term)]) -> Result<Vec<(Term, Term)>> {
        pairs.iter().map(|&(a, b)| Ok((self.tables.term(a)?, self.tables.term(b)?))).collect()
    }

    fn assertion(&self, index: u32) -> Result<Term> {
        self.assertions.get(index as usize).copied().ok_or(Reason::BadIndex)
    }

    /// Changes an assertion. That a Skolem symbol is fresh rests on its never getting in early.
    fn set(&mut self, index: usize, new: Term) -> Result<()> {
        if std::mem::replace(&mut self.assertions[index], new) == new {
            return Ok(());
        }
        require(self.terms.is_closed(new), Reason::NotClosed)?;
        let is_foreign = |node| match self.terms.op(node) {
            Op::Apply(f) | Op::AsArray(f) | Op::Map(f) => {
                self.tables.skolems.contains(&f) && !self.skolems.contains(&f)
            }
            op => matches!(op, Op::Diff | Op::Element(..)),
        };
        let nodes = self.terms.subterms(&[new], &mut self.vetted)?;
        require(!nodes.into_iter().any(is_foreign), Reason::ForeignSymbol)
    }

    /// What an equation says that a formula equals.
    fn rewritten(&self, formula: Term, theorem: Theorem) -> Result<Term> {
        let [left, right] = self.theorems.equation(self.terms, theorem)?;
        require(left.node() == formula.node(), Reason::WrongEquation)?;
        Ok(right.negated_if(left != formula))
    }

    fn restate(&mut self, assertions: Vec<Term>, theorem: Theorem) -> Result<()> {
        require(self.is_single, Reason::NotSingle)?;
        require(assertions.len() == self.assertions.len(), Reason::WrongCount)?;
        let (old, new) =
            (self.terms.make(Op::And, &self.assertions)?, self.terms.make(Op::And, &assertions)?);
        require(self.rewritten(old, theorem)? == new, Reason::WrongEquation)?;
        assertions.into_iter().enumerate().try_for_each(|(index, new)| self.set(index, new))
    }

    /// The result implies that the assertions hold for some values of the constants.
    fn project(&mut self, pairs: &[(Term, Term)], result: Term, theorem: Theorem) -> Result<()> {
        self.require_only_assertions()?;
        let terms = &mut *self.terms;
        let (constants, variables): (Vec<Term>, Vec<Term>) = pairs.iter().copied().unzip();
        let is_constant = |&c: &Term| {
            matches!(terms.op(c), Op::Apply(_)) && terms.unpack::<0>(terms.op(c), c).is_ok()
        };
        require(constants.iter().all(is_constant), Reason::WrongShape)?;
        let mut renamed: TermMap<Term> = pairs.iter().copied().collect();
        require(renamed.len() == pairs.len(), Reason::Repeated)?;
        let nodes = terms.subterms(&[result], &mut TermSet::default())?;
        require(!nodes.iter().any(|node| renamed.contains_key(node)), Reason::ConstantRemains)?;

        let mut back = terms.substitution(&variables, &constants)?;
        let problem = terms.make(Op::And, &self.assertions)?;
        let body = replace(terms, problem, &mut renamed)?;
        // A variable that a binder has captured stays behind when the constants are put back.
        require(terms.apply(&mut back, body)? == problem, Reason::Capture)?;
        let allowed = [!result, terms.bind(Op::Exists, &variables, body)?];
        require(
            self.theorems.clause(theorem)?.iter().all(|l| allowed.contains(l)),
            Reason::LiteralMissing,
        )?;
        if self.assertions.is_empty() {
            return require(result == TRUE, Reason::WrongCount);
        }
        self.assertions.fill(TRUE);
        self.set(0, result)
    }
}

/// Replaces the outermost nodes that are keys of `done`, which takes the other nodes' results too.
fn replace(terms: &mut Terms, term: Term, done: &mut TermMap<Term>) -> Result<Term> {
    let new = match done.get(&term.node()) {
        Some(&known) => known,
        None => terms.map(term.node(), |terms, argument| replace(terms, argument, done))?,
    };
    done.insert(term.node(), new);
    Ok(new.negated_if(term.is_negated()))
}
