//! The clauses that define the interpreted operators, other than those of arrays.

use super::*;
use format::Axiom::{self, *};

pub fn axiom_clause(terms: &mut Terms, axiom: Axiom, t: Term) -> Conclusion {
    match axiom {
        Then | Else => {
            let [c, a, b] = terms.unpack(Ite, t)?;
            let (exception, branch) = if axiom == Then { (!c, a) } else { (c, b) };
            Ok(vec![exception, terms.equal(t, branch)?])
        }
        Axiom::Distinct => distinct(terms, t),
        Trichotomy => {
            let [a, b] = terms.unpack(Equal, t)?;
            Ok(vec![t, !terms.less_equal(a, b)?, !terms.less_equal(b, a)?])
        }
        Division | RemainderLow | RemainderHigh => {
            let (_, size) = terms.as_remainder(t).ok_or(WrongShape)?;
            let size = terms.number(size, INT)?;
            remainder(terms, axiom, t, &[size])
        }
        DivisionByTerm | RemainderLowByTerm | RemainderHighByTerm => {
            let [_, k] = terms.unpack(Mod, t)?;
            let opposite = terms.scaled(MINUS_ONE, k)?;
            let mut clause = remainder(terms, axiom, t, &[k, opposite])?;
            clause.push(terms.has_sign(k, Zero)?);
            Ok(clause)
        }
        Quotient => {
            let [a, k] = terms.unpack(Divide, t)?;
            let product = terms.make(Multiply, &[k, t])?;
            Ok(vec![terms.has_sign(k, Zero)?, terms.equal(a, product)?])
        }
        FloorLow | FloorHigh => {
            let [a] = terms.unpack(ToInt, t)?;
            let floor = terms.make(ToReal, &[t])?;
            if axiom == FloorLow {
                return Ok(vec![terms.less_equal(floor, a)?]);
            }
            let one = terms.number(ONE, REAL)?;
            let next = terms.make(Add, &[floor, one])?;
            Ok(vec![!terms.less_equal(next, a)?])
        }
        Bits => bits(terms, t),
        Read => read(terms, t),
        ReadSame | ReadConstant | ReadLambda => {
            let [array, _] = terms.unpack(Select, t)?;
            let fits = matches!(
                (axiom, terms.op(array)),
                (ReadSame, Store) | (ReadLambda, Lambda) | (ReadConstant, ConstantArray(_))
            );
            require(fits, WrongShape)?;
            read(terms, t)
        }
        ReadOther => {
            require(terms.is(Select, t), WrongShape)?;
            read_other(terms, t, 0)
        }
        Extensionality => differ_at_diff(terms, t),
        Exhaustive => {
            let count = terms.sorts.constructors(terms.sort(t)).len() as u32;
            require(count > 0, WrongShape)?;
            (0..count).map(|c| terms.make(Is(c), &[t])).collect()
        }
        Shape => shape(terms, t),
        Acyclic => acyclic(terms, t),
        _ => Err(Unsupported),
    }
}

fn distinct(terms: &mut Terms, t: Term) -> Conclusion {
    let arguments = terms.operands(Op::Distinct, t)?.to_vec();
    let mut pairs = vec![];
    for (i, &left) in arguments.iter().enumerate() {
        for &right in &arguments[i + 1..] {
            pairs.push(!terms.equal(left, right)?);
        }
    }
    let pairs = terms.make(And, &pairs)?;
    terms.equation(t, pairs)
}

/// The arguments of a `Distinct` at two different positions differ.
pub fn distinct_pair(terms: &mut Terms, t: Term, i: u32, j: u32) -> Conclusion {
    let arguments = terms.operands(Op::Distinct, t)?;
    require(i != j, Repeated)?;
    let left = *entry(arguments, i)?;
    let right = *entry(arguments, j)?;
    Ok(vec![!t, !terms.equal(left, right)?])
}

/// What holds of t = Mod(a, k) if k is not 0, and |k| is one of the `sizes`.
fn remainder(terms: &mut Terms, axiom: Axiom, t: Term, sizes: &[Term]) -> Conclusion {
    let [a, k] = terms.unpack(Mod, t)?;
    match axiom {
        Division | DivisionByTerm => {
            let quotient = terms.make(Div, &[a, k])?;
            let multiple = terms.make(Multiply, &[k, quotient])?;
            let sum = terms.make(Add, &[multiple, t])?;
            terms.equation(a, sum)
        }
        RemainderLow | RemainderLowByTerm => Ok(vec![terms.has_sign(t, NonNegative)?]),
        _ => try_map(sizes, |size| Ok(!terms.less_equal(size, t)?)),
    }
}

fn shape(terms: &mut Terms, t: Term) -> Conclusion {
    let Is(constructor) = terms.op(t) else {
        return Err(WrongShape);
    };
    let [a] = terms.unpack(Is(constructor), t)?;
    let arity = terms.sorts.fields(terms.sort(a), constructor)?.len() as u32;
    let mut fields = vec![];
    for field in 0..arity {
        fields.push(terms.make(Field(constructor, field), &[a])?);
    }
    let rebuilt = terms.make(Construct(terms.sort(a), constructor), &fields)?;
    Ok(vec![!t, terms.equal(a, rebuilt)?])
}

fn acyclic(terms: &mut Terms, t: Term) -> Conclusion {
    let [part, whole] = terms.unpack(Equal, t)?;
    let components = terms.reach(&[whole], |terms, term, pending| {
        if let Construct(..) = terms.op(term) {
            pending.extend(terms.arguments(term));
        }
    })?;
    let is_strictly_inside = part != whole && components.contains(&part);
    require(is_strictly_inside, WrongShape)?;
    Ok(vec![!t])
}
