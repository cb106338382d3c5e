//! The rules of `spec/theorems.md`. Each checks its conditions and returns its conclusion.
//!
//! Only [`Kernel::prove`] adds to the theorems, and only with what a rule returned.

mod axiom;
mod clauses;
mod cooper;
mod equality;
mod qel;
mod quantifiers;
mod reals;

use crate::error::{Error, Place, Reason, Result};
use crate::tables::Tables;
use crate::term::{FALSE, Op, Term, Terms};
use quell_certificates::{Rule, Theorem};

type Clause = Vec<Term>;

/// Clauses that hold in every model, one after the other. Each is sorted, and has no repeats.
pub struct Theorems {
    literals: Vec<Term>,
    bounds: Vec<usize>,
}

impl Theorems {
    pub fn clause(&self, theorem: Theorem) -> Result<&[Term]> {
        match self.bounds.get(theorem.0 as usize..) {
            Some(&[start, end, ..]) => Ok(&self.literals[start..end]),
            _ => Err(Reason::BadIndex),
        }
    }

    /// The sides of a theorem that must be an equation.
    pub fn equation(&self, terms: &Terms, theorem: Theorem) -> Result<[Term; 2]> {
        match self.clause(theorem)? {
            &[literal] if let Ok(sides) = terms.unpack(Op::Equal, literal) => Ok(sides),
            _ => Err(Reason::NotAnEquation),
        }
    }
}

pub struct Kernel<'a> {
    terms: &'a mut Terms,
    tables: &'a Tables,
    theorems: Theorems,
    assignment: clauses::Assignment,
}

impl<'a> Kernel<'a> {
    pub fn prove(
        terms: &'a mut Terms,
        tables: &'a Tables,
        rules: &[Rule],
    ) -> Result<Theorems, Error> {
        let theorems = Theorems { literals: Vec::new(), bounds: vec![0] };
        let mut kernel = Self { terms, tables, theorems, assignment: Default::default() };
        for (index, rule) in rules.iter().enumerate() {
            kernel
                .add(rule)
                .map_err(|reason| reason.at(Place::Theorem { index, rule: rule.name() }))?;
        }
        Ok(kernel.theorems)
    }

    fn add(&mut self, rule: &Rule) -> Result<()> {
        let mut clause = self.conclusion(rule)?;
        self.terms.fuel.spend(2 * clause.len())?;
        clause.sort_unstable();
        clause.dedup();
        self.theorems.literals.extend(clause.into_iter().filter(|&literal| literal != FALSE));
        self.theorems.bounds.push(self.theorems.literals.len());
        Ok(())
    }

    fn conclusion(&mut self, rule: &Rule) -> Result<Clause> {
        let tables = self.tables;
        let term = |&term| tables.term(term);
        match rule {
            Rule::Connective { formula, clause } => {
                self.connective(tables.formula(*formula)?, *clause as usize)
            }
            Rule::Resolve { clause, premises } => self.resolve(tables.formulas(clause)?, premises),
            Rule::Farkas { literals } => self.farkas(literals),
            Rule::Axiom { axiom, term: subject } => {
                axiom::clause(self.terms, *axiom, term(subject)?)
            }
            Rule::Congruence { clause, merges } => {
                self.congruence(tables.formulas(clause)?, merges)
            }
            Rule::Rewrite { left, right, premises } => {
                self.rewrite(term(left)?, term(right)?, premises)
            }
            Rule::Leibniz { formula, variable, left, right } => {
                self.leibniz(tables.formula(*formula)?, term(variable)?, term(left)?, term(right)?)
            }
            Rule::Instantiate { quantifier, terms } => {
                self.instantiate(term(quantifier)?, &tables.terms(terms)?)
            }
            Rule::Specialise { premise, points, clause } => {
                self.specialise(*premise, points, tables.formulas(clause)?)
            }
            Rule::Generalise { premise, quantifier } => {
                self.generalise(*premise, term(quantifier)?)
            }
            Rule::Normalise { left, right } => self.normalise(term(left)?, term(right)?),
            Rule::Qel(rule) => self.qel(rule),
            Rule::Cooper(rule) => self.cooper(rule),
            Rule::FourierMotzkin(rule) => self.fourier_motzkin(rule),
            Rule::TestPoints(rule) => self.test_points(rule),
        }
    }

    fn equation(&mut self, left: Term, right: Term) -> Result<Clause> {
        Ok(vec![self.terms.equal(left, right)?])
    }
}
