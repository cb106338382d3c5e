//! Reads from a formula the few values that it leaves to a variable.
//!
//! That makes evaluation exact on bounded quantifiers, and lets it show that a query whose
//! constants are all bounded is unsatisfiable.

use super::sexp::Sexp;
use super::signature::Sort;
use super::theories::bits::Bits;
use super::value::Value;
use dashu_int::IBig;
use std::collections::BTreeSet;

/// A longer interval is not listed.
const MAX_VALUES: usize = 64;

/// The conjuncts of a formula that must all hold for it to have the sought truth.
pub(super) fn guards<'a>(formula: &'a Sexp, sought: bool, all: &mut Vec<&'a Sexp>) {
    match formula.split() {
        ("!", [inner, ..]) => guards(inner, sought, all),
        ("not", [inner]) => guards(inner, !sought, all),
        ("and", parts) if sought => parts.iter().for_each(|part| guards(part, true, all)),
        ("=>", [premises @ .., _]) if !sought => premises.iter().for_each(|p| guards(p, true, all)),
        _ if sought => all.push(formula),
        _ => {}
    }
}

/// Values among which are all that satisfy the guard. `value` knows nothing of the variable.
pub(super) fn allowed(
    guard: &Sexp,
    variable: (&str, &Sort),
    value: &mut impl FnMut(&Sexp) -> Option<Value>,
) -> Option<Vec<Value>> {
    let is_it = |term: &Sexp| term.atom() == Some(variable.0);
    let parts = |whole: Value, keep: fn(usize, usize, usize) -> bool| {
        let Value::Sequence(all) = whole else { return None };
        let spans = (0..=all.len()).flat_map(|end| (0..=end).map(move |start| (start, end)));
        let kept = spans.filter(|&(start, end)| keep(start, end, all.len()));
        (all.len() < 10).then(|| kept.map(|(s, e)| Value::Sequence(all[s..e].to_vec())).collect())
    };
    let values: Vec<Value> = match guard.split() {
        ("=", [one, other]) if is_it(one) => vec![value(other)?],
        ("=", [other, one]) if is_it(one) => vec![value(other)?],
        ("fp.eq", [one, other]) if is_it(one) => match value(other)? {
            Value::Float(float) if !float.rank.is_zero() => vec![Value::Float(float)],
            _ => return None,
        },
        ("or", cases) => {
            let each = cases.iter().map(|case| allowed(case, variable, value));
            each.collect::<Option<Vec<_>>>()?.concat()
        }
        ("<=" | "<", [low, middle, high]) if is_it(middle) => {
            match (variable.1, value(low)?, value(high)?) {
                (Sort::Int, Value::Number(low), Value::Number(high)) => {
                    interval(low.ceil(), high.floor(), |n| Some(Value::Number(n.into())))?
                }
                (_, low, high) if low == high => vec![low],
                _ => return None,
            }
        }
        ("bvule" | "bvult", [left, bound]) => {
            let start = match left.split() {
                _ if is_it(left) => IBig::ZERO,
                ("bvsub", [one, start]) if is_it(one) => vector(value(start)?)?.unsigned(),
                _ => return None,
            };
            let bound = vector(value(bound)?)?;
            let wrap = |number| Bits::wrap(bound.width, number).map(Value::Bits);
            interval(start.clone(), start + bound.unsigned(), wrap)?
        }
        ("str.prefixof" | "seq.prefixof", [part, whole]) if is_it(part) => {
            parts(value(whole)?, |start, _, _| start == 0)?
        }
        ("str.suffixof" | "seq.suffixof", [part, whole]) if is_it(part) => {
            parts(value(whole)?, |_, end, length| end == length)?
        }
        ("str.contains" | "seq.contains", [whole, part]) if is_it(part) => {
            parts(value(whole)?, |_, _, _| true)?
        }
        ("str.in_re", [word, regex]) if is_it(word) => match value(regex)? {
            Value::Regex(regex) => regex.words()?.into_iter().map(Value::Sequence).collect(),
            _ => return None,
        },
        _ => return None,
    };
    // An equation may relate an integer to a real.
    let fits = |value: &Value| match (value, variable.1) {
        (Value::Number(number), Sort::Int) => number.denominator().is_one(),
        _ => true,
    };
    Some(values.into_iter().filter(fits).collect::<BTreeSet<_>>().into_iter().collect())
}

fn vector(value: Value) -> Option<Bits> {
    match value {
        Value::Bits(bits) => Some(bits),
        _ => None,
    }
}

fn interval(low: IBig, high: IBig, make: impl Fn(IBig) -> Option<Value>) -> Option<Vec<Value>> {
    let count = usize::try_from((high - &low + 1u8).max(IBig::ZERO)).ok()?;
    (count <= MAX_VALUES).then(|| (0..count).map(|step| make(&low + step)).collect())?
}
