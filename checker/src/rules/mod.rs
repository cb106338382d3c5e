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

use super::*;
use format::Rule;
use tables::Tables;
use {arrays::*, axiom::*, clauses::*, cooper::*, equality::*};
use {products::*, qel::*, quantifiers::*, reals::*, words::*};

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

pub fn prove(terms: &mut Terms, tables: &Tables, rules: &[Rule]) -> Result<Theorems, Error> {
    let mut theorems = Theorems(vec![]);
    for (index, given) in rules.iter().enumerate() {
        let place = Place::Theorem {
            index,
            rule: given.name(),
        };
        let mut clause = sorted_set(conclusion(terms, tables, &theorems, given).at(place)?);
        terms.fuel.keep(4 * clause.len()).at(place)?;
        clause.retain(|&literal| literal != FALSE);
        clause.shrink_to_fit();
        theorems.0.push(clause);
    }
    Ok(theorems)
}

fn conclusion(terms: &mut Terms, tables: &Tables, theorems: &Theorems, rule: &Rule) -> Conclusion {
    use Rule::*;
    let node = |term| tables.term(term);
    match *rule {
        Connective { formula, clause } => connective(terms, tables.formula(formula)?, clause),
        Resolve {
            ref clause,
            ref premises,
        } => resolve(terms, theorems, tables.formulas(clause)?, premises),
        Farkas { ref literals } => farkas(terms, tables, literals),
        Axiom { axiom, term } => axiom_clause(terms, axiom, node(term)?),
        Congruence {
            ref clause,
            ref merges,
        } => congruence(terms, tables, tables.formulas(clause)?, merges),
        Rewrite {
            left,
            right,
            ref premises,
        } => rewrite(terms, theorems, node(left)?, node(right)?, premises),
        Leibniz {
            formula,
            variable,
            left,
            right,
        } => {
            let formula = tables.formula(formula)?;
            leibniz(terms, formula, node(variable)?, node(left)?, node(right)?)
        }
        Instantiate {
            quantifier,
            terms: ref values,
        } => instantiate(terms, node(quantifier)?, &tables.terms(values)?),
        Specialise {
            premise,
            ref points,
            ref clause,
        } => specialise(
            terms,
            tables,
            theorems.clause(premise)?,
            points,
            tables.formulas(clause)?,
        ),
        Generalise {
            premise,
            quantifier,
        } => generalise(terms, theorems.clause(premise)?, node(quantifier)?),
        Normalise { left, right } => normalise(terms, node(left)?, node(right)?),
        Qel(ref rule) => qel(terms, tables, rule),
        Cooper(ref rule) => cooper(terms, tables, rule),
        FourierMotzkin(ref rule) => fourier_motzkin(terms, tables, rule),
        TestPoints(ref rule) => test_points(terms, tables, rule),
        DistinctPair { term, left, right } => distinct_pair(terms, node(term)?, left, right),
        ReadOther { term, position } => read_other(terms, node(term)?, position),
        Extensionality {
            equation,
            ref variables,
        } => extensionality(terms, node(equation)?, &tables.terms(variables)?),
        Ring { left, right } => ring(terms, node(left)?, node(right)?),
        Sign {
            product,
            left,
            right,
        } => sign(terms, node(product)?, left, right),
        _ => Err(Unsupported),
    }
}

impl Terms {
    fn equation(&mut self, left: Term, right: Term) -> Conclusion {
        Ok(vec![self.equal(left, right)?])
    }
}
