//! The axioms of arrays with any number of indices.

use super::*;

/// The array and the indices of a term that must be a read.
fn as_read(terms: &mut Terms, t: Term) -> Result<(Term, Vec<Term>)> {
    let array = *terms.arguments(t).first().ok_or(WrongShape)?;
    let mut operands = terms.array_operands("select", terms.sort(array), t)?;
    Ok((array, operands.split_off(1)))
}

/// What a read gives, by the operator of its array. For a write, that is at the written place.
pub fn read(terms: &mut Terms, t: Term) -> Conclusion {
    let (array, indices) = as_read(terms, t)?;
    let sort = terms.sort(array);
    let mut clause = vec![];
    let value = match (terms.op(array), &*terms.arguments(array).to_vec()) {
        (Lambda, [variables @ .., body]) => terms.substitute(*body, variables, &indices)?,
        (AsArray(f), _) => terms.make(Apply(f), &indices)?,
        (Map(f), arrays) => {
            let reads = try_map(arrays, |array| terms.read(array, &indices))?;
            terms.make(Apply(f), &reads)?
        }
        (_, [_]) => terms.array_operands("const", sort, array)?[0],
        _ => {
            let write = terms.array_operands("store", sort, array)?;
            for (&i, j) in zip(&write[1..], indices) {
                clause.push(!terms.equal(i, j)?);
            }
            write[write.len() - 1]
        }
    };
    clause.push(terms.equal(t, value)?);
    Ok(clause)
}

/// A read passes a write from which it differs in the index at this position.
pub fn read_other(terms: &mut Terms, t: Term, position: u32) -> Conclusion {
    let (array, indices) = as_read(terms, t)?;
    let write = terms.array_operands("store", terms.sort(array), array)?;
    let j = *entry(&indices, position)?;
    let i = write[1 + position as usize];
    let beneath = terms.read(write[0], &indices)?;
    Ok(vec![terms.equal(i, j)?, terms.equal(t, beneath)?])
}

/// Two arrays are equal, or differ at `Diff`.
pub fn differ_at_diff(terms: &mut Terms, equation: Term) -> Conclusion {
    let sides = terms.unpack(Equal, equation)?;
    let diff = terms.make(Diff, &sides)?;
    Ok(vec![equation, !agree(terms, sides, &[diff])?])
}

/// Two arrays are equal, or differ somewhere.
pub fn extensionality(terms: &mut Terms, equation: Term, variables: &[Term]) -> Conclusion {
    let sides = terms.unpack(Equal, equation)?;
    let differ = !agree(terms, sides, variables)?;
    let somewhere = terms.bind(Exists, variables, differ)?;
    require(!terms.any_free(variables, &sides)?, VariableIsFree)?;
    Ok(vec![equation, somewhere])
}

fn agree(terms: &mut Terms, [a, b]: [Term; 2], indices: &[Term]) -> Result<Term> {
    let left = terms.read(a, indices)?;
    let right = terms.read(b, indices)?;
    terms.equal(left, right)
}
