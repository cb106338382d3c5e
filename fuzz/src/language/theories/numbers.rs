//! Integers and reals. All solvers take a division by zero for a function of the dividend, so a
//! random model may choose it.

use crate::language::model::Model;
use crate::language::signature::Sort;
use crate::language::value::Value;
use dashu_int::ops::{Abs, DivRemEuclid};
use dashu_ratio::RBig;

pub(crate) fn apply(name: &str, numbers: &[RBig], model: &Model) -> Option<Value> {
    let chain = |holds: fn(&RBig, &RBig) -> bool| {
        Some(Value::Bool(numbers.windows(2).all(|pair| holds(&pair[0], &pair[1]))))
    };
    let number = match (name, numbers) {
        ("<", _) => return chain(RBig::lt),
        ("<=", _) => return chain(RBig::le),
        (">", _) => return chain(RBig::gt),
        (">=", _) => return chain(RBig::ge),
        ("is_int", [n]) => return Some(Value::Bool(n.denominator().is_one())),
        ("-" | "~", [n]) => -n,
        ("abs", [n]) => n.clone().abs(),
        ("to_real", [n]) => n.clone(),
        ("to_int", [n]) => n.floor().into(),
        ("+" | "-" | "*" | "/" | "div" | "mod", [first, rest @ ..]) => {
            rest.iter().try_fold(first.clone(), |left, right| binary(name, left, right, model))?
        }
        _ => return None,
    };
    Some(Value::Number(number))
}

fn binary(name: &str, left: RBig, right: &RBig, model: &Model) -> Option<RBig> {
    Some(match name {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        _ if right.is_zero() => {
            let sort = if name == "/" { Sort::Real } else { Sort::Int };
            match model.choose((name, left), &sort)? {
                Value::Number(number) => number,
                _ => return None,
            }
        }
        "/" => left / right,
        _ => {
            let (quotient, remainder) = left.numerator().div_rem_euclid(right.numerator());
            if name == "div" { quotient.into() } else { remainder.into() }
        }
    })
}
