//! The rules that a CDCL(T) search leaves behind: Tseitin clauses, unit propagation and Farkas sums.

use super::*;

/// One of the clauses that tie a formula to its arguments.
pub fn connective(terms: &mut Terms, f: Term, number: u32) -> Conclusion {
    require(!f.is_negated(), WrongShape)?;
    let arguments = terms.arguments(f);
    let clauses = match (terms.op(f), arguments) {
        (And, _) if number as usize == arguments.len() => {
            return Ok(arguments.iter().map(|&a| !a).chain([f]).collect());
        }
        (And, _) => return Ok(vec![!f, *entry(arguments, number)?]),
        (Equal, &[a, b]) if terms.negate(a).is_ok() => {
            [[!f, !a, b], [!f, a, !b], [f, a, b], [f, !a, !b]]
        }
        (Ite, &[c, a, b]) => [[!f, !c, a], [!f, c, b], [f, !c, !a], [f, c, !b]],
        _ => return Err(WrongShape),
    };
    Ok(entry(&clauses, number)?.to_vec())
}

/// Under the negation of the clause, unit propagation through the premises ends in a conflict.
pub fn resolve(
    terms: &mut Terms,
    theorems: &Theorems,
    clause: Clause,
    premises: &[Theorem],
) -> Conclusion {
    terms.start_walk();
    let assumed = &mut terms.visits;
    assumed.add(TRUE);
    for &literal in &clause {
        if assumed.has(literal) {
            return Ok(clause);
        }
        assumed.add(!literal);
    }
    for &premise in premises {
        let literals = theorems.clause(premise)?;
        terms.fuel.spend(literals.len() / 4)?;
        let mut not_false = literals.iter().filter(|&&literal| !assumed.has(!literal));
        match (not_false.next(), not_false.next()) {
            (None, _) => return Ok(clause),
            (Some(&unit), None) => assumed.add(unit),
            _ => require(literals.iter().any(|&l| assumed.has(l)), NotUnit)?,
        }
    }
    Err(NoConflict)
}

/// A weighted sum of the constraints of the negated literals is absurd.
pub fn farkas(
    terms: &mut Terms,
    tables: &Tables,
    literals: &[(TermId, format::Number)],
) -> Conclusion {
    let mut clause = vec![];
    let mut sum = Linear {
        parts: vec![],
        constant: ZERO,
    };
    let mut is_strict = false;
    for &(literal, multiplier) in literals {
        let literal = tables.formula(literal)?;
        let multiplier = tables.number(multiplier)?;
        let constraint = terms.constraint(!literal)?;
        let is_equation = constraint.sign == Zero;
        require(is_equation || multiplier.is_positive(), BadMultiplier)?;
        is_strict |= constraint.sign == Negative;
        sum = sum.plus(terms.times(&constraint.form, multiplier)?);
        sum.constant = terms.fuel.afford(sum.constant)?;
        clause.push(literal);
    }
    let Linear { parts, constant } = terms.linear(sum)?;
    require(parts.is_empty(), LeavesRemain)?;
    require(!constant.has_sign(below(is_strict)), NotAbsurd)?;
    Ok(clause)
}
