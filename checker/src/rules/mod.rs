//! The rules of `spec/theorems.md`. Each checks its conditions and returns its conclusion.
//!
//! Only [`prove`] adds to the theorems, and only with what a rule returned.

mod arrays;
mod axiom;
mod clauses;
mod cooper;
mod equality;
mod products;
mod qel;
mod quantifiers;
mod reals;
mod words;

use crate::prelude::*;
use crate::tables::Tables;
use format::Rule;

type Clause = Vec<Term>;

/// What a rule proves, or the condition that fails.
type Conclusion = Result<Clause>;

/// Clauses that hold in every model. Each is sorted, and has no repeats.
pub struct Theorems(Vec<Clause>);

impl Theorems {
    pub fn clause(&self, theorem: Theorem) -> Result<&[Term]> {
        Ok(entry(&self.0, theorem.0)?)
    }

    /// The sides of a theorem that must be an equation.
    pub fn equation(&self, terms: &Terms, theorem: Theorem) -> Result<[Term; 2]> {
        match self.clause(theorem)? {
            &[literal] if let Ok(sides) = terms.unpack(Equal, literal) => Ok(sides),
            _ => Err(NotAnEquation),
        }
    }
}

struct Kernel<'a> {
    terms: &'a mut Terms,
    tables: &'a Tables,
    theorems: Theorems,
}

pub fn prove(terms: &mut Terms, tables: &Tables, rules: &[Rule]) -> Result<Theorems, Error> {
    let theorems = Theorems(Vec::with_capacity(rules.len()));
    let mut kernel = Kernel {
        terms,
        tables,
        theorems,
    };
    for (index, given) in rules.iter().enumerate() {
        let rule = given.name();
        kernel.add(given).at(Place::Theorem { index, rule })?;
    }
    Ok(kernel.theorems)
}

impl Kernel<'_> {
    fn add(&mut self, rule: &Rule) -> Result {
        let mut clause = sorted_set(self.conclusion(rule)?);
        self.terms.fuel.keep(4 * clause.len())?;
        clause.retain(|&literal| literal != FALSE);
        clause.shrink_to_fit();
        self.theorems.0.push(clause);
        Ok(())
    }

    fn conclusion(&mut self, rule: &Rule) -> Conclusion {
        use Rule::*;
        let terms = &mut *self.terms;
        let tables = self.tables;
        let node = |term| tables.term(term);
        match *rule {
            Connective { formula, clause } => self.connective(tables.formula(formula)?, clause),
            Resolve {
                ref clause,
                ref premises,
            } => self.resolve(tables.formulas(clause)?, premises),
            Farkas { ref literals } => self.farkas(literals),
            Axiom { axiom, term } => axiom::clause(terms, axiom, node(term)?),
            Congruence {
                ref clause,
                ref merges,
            } => self.congruence(tables.formulas(clause)?, merges),
            Rewrite {
                left,
                right,
                ref premises,
            } => self.rewrite(node(left)?, node(right)?, premises),
            Leibniz {
                formula,
                variable,
                left,
                right,
            } => self.leibniz(
                tables.formula(formula)?,
                node(variable)?,
                node(left)?,
                node(right)?,
            ),
            Instantiate {
                quantifier,
                ref terms,
            } => self.instantiate(node(quantifier)?, terms),
            Specialise {
                premise,
                ref points,
                ref clause,
            } => self.specialise(premise, points, tables.formulas(clause)?),
            Generalise {
                premise,
                quantifier,
            } => self.generalise(premise, node(quantifier)?),
            Normalise { left, right } => self.normalise(node(left)?, node(right)?),
            Qel(ref rule) => self.qel(rule),
            Cooper(ref rule) => self.cooper(rule),
            FourierMotzkin(ref rule) => self.fourier_motzkin(rule),
            TestPoints(ref rule) => self.test_points(rule),
            DistinctPair { term, left, right } => {
                axiom::distinct_pair(terms, node(term)?, left, right)
            }
            ReadOther { term, position } => arrays::read_other(terms, node(term)?, position),
            Extensionality {
                equation,
                ref variables,
            } => arrays::extensionality(terms, node(equation)?, &tables.terms(variables)?),
            Ring { left, right } => products::ring(terms, node(left)?, node(right)?),
            Sign {
                product,
                left,
                right,
            } => products::sign(terms, node(product)?, left, right),
            _ => Err(Unsupported),
        }
    }
}

impl Terms {
    fn equation(&mut self, left: Term, right: Term) -> Conclusion {
        Ok(vec![self.equal(left, right)?])
    }
}
