//! The rules that bind variables and put terms for them.

use super::*;

impl Kernel<'_> {
    /// body[xs := values] → ∃xs. body.
    pub fn instantiate(&mut self, q: Term, values: &[TermId]) -> Conclusion {
        let (variables, body) = self.terms.quantifier(q)?;
        let values = self.tables.terms(values)?;
        Ok(vec![!self.terms.substitute(body, &variables, &values)?, q])
    }

    /// From C ∨ ¬body, where no x of xs is free in C, follows C ∨ ¬∃xs. body.
    pub fn generalise(&mut self, premise: Theorem, quantifier: Term) -> Conclusion {
        let (variables, body) = self.terms.quantifier(quantifier)?;
        let mut clause = self.theorems.clause(premise)?.to_vec();
        clause.retain(|&literal| literal != !body);
        require(!self.terms.any_free(&variables, &clause)?, VariableIsFree)?;
        clause.push(!quantifier);
        Ok(clause)
    }

    /// A theorem holds for all values of a variable, so it holds at any point.
    pub fn specialise(
        &mut self,
        premise: Theorem,
        points: &[(TermId, format::Point)],
        mut clause: Clause,
    ) -> Conclusion {
        let mut literals = self.theorems.clause(premise)?.to_vec();
        self.terms
            .fuel
            .spend(literals.len().saturating_mul(1 + points.len()))?;
        for &(x, point) in points {
            let x = self.tables.term(x)?;
            let point = Point::of(point, |t| self.tables.term(t))?;
            require(self.terms.is_variable(x), NotAVariable)?;
            for literal in &mut literals {
                if self.terms.is_free(x, *literal)? {
                    *literal = self.terms.at_point(*literal, x, point)?;
                }
            }
        }
        clause.sort_unstable();
        literals.retain(|literal| clause.binary_search(literal).is_err());
        // Most often the normal form is in the clause as it stands, and the rest need none.
        let mut missing = TermSet::default();
        for literal in literals {
            let normal = self.terms.normal(literal)?;
            if normal != FALSE && clause.binary_search(&normal).is_err() {
                missing.insert(normal);
            }
        }
        for &literal in &clause {
            if !missing.is_empty() {
                missing.remove(&self.terms.normal(literal)?);
            }
        }
        require(missing.is_empty(), LiteralMissing)?;
        Ok(clause)
    }
}
