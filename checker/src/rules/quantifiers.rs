//! The rules that bind variables and put terms for them.

use super::*;

/// body[xs := values] → ∃xs. body.
pub fn instantiate(terms: &mut Terms, q: Term, values: &[Term]) -> Conclusion {
    let (variables, body) = terms.quantifier(q)?;

    Ok(vec![!terms.substitute(body, &variables, values)?, q])
}

/// From C ∨ ¬body, where no x of xs is free in C, follows C ∨ ¬∃xs. body.
pub fn generalise(terms: &mut Terms, premise: &[Term], quantifier: Term) -> Conclusion {
    let (variables, body) = terms.quantifier(quantifier)?;
    let mut clause = premise.to_vec();
    clause.retain(|&literal| literal != !body);
    require(!terms.any_free(&variables, &clause)?, VariableIsFree)?;
    clause.push(!quantifier);
    Ok(clause)
}

/// A theorem holds for all values of a variable, so it holds at any point.
pub fn specialise(
    terms: &mut Terms,
    tables: &Tables,
    premise: &[Term],
    points: &[(TermId, format::Point)],
    mut clause: Clause,
) -> Conclusion {
    let mut literals = premise.to_vec();
    terms
        .fuel
        .spend(literals.len().saturating_mul(1 + points.len()))?;
    for &(x, point) in points {
        let x = tables.term(x)?;
        let point = Point::of(point, |t| tables.term(t))?;
        require(terms.is_variable(x), NotAVariable)?;
        for literal in &mut literals {
            if terms.is_free(x, *literal)? {
                *literal = terms.at_point(*literal, x, point)?;
            }
        }
    }
    clause.sort_unstable();
    literals.retain(|literal| clause.binary_search(literal).is_err());
    // Most often the normal form is in the clause as it stands, and the rest need none.
    let mut missing = TermSet::default();
    for literal in literals {
        let normal = terms.normal(literal)?;
        if normal != FALSE && clause.binary_search(&normal).is_err() {
            missing.insert(normal);
        }
    }
    for &literal in &clause {
        if !missing.is_empty() {
            missing.remove(&terms.normal(literal)?);
        }
    }
    require(missing.is_empty(), LiteralMissing)?;
    Ok(clause)
}
