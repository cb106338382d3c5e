//! What the operators of numbers, bit-vectors, floats, strings, sequences and regexes mean.
//!
//! Each is computed from its definition in SMT-LIB, on numbers of any size. Where the standard
//! leaves a result open there is none, since each solver may fill the gap in its own way.

pub(crate) mod bits;
pub(crate) mod floats;
pub(crate) mod numbers;
pub(crate) mod operators;
pub(crate) mod regex;
pub(crate) mod sequences;

use super::sexp::Sexp;
use super::value::Value;
use bits::Bits;
use floats::{Float, Format, Mode};

/// The name and the indices of `f` or `(_ f 1 2)`.
pub(crate) fn identifier(head: &Sexp) -> Option<(&str, Vec<u32>)> {
    match head.split() {
        ("_", [name, indices @ ..]) => {
            let indices = indices.iter().map(|index| index.atom()?.parse().ok());
            Some((name.atom()?, indices.collect::<Option<_>>()?))
        }
        _ => Some((head.atom()?, Vec::new())),
    }
}

/// The value of a token that is a literal or a constant of these theories.
pub(crate) fn token(text: &str) -> Option<Value> {
    match text.as_bytes().first()? {
        b'#' => Bits::read(text).map(Value::Bits),
        b'"' => sequences::read(text).map(Value::Sequence),
        _ if text == "seq.empty" => Some(Value::Sequence(Vec::new())),
        _ if text.starts_with("re.") => regex::apply(text, &[], &[]),
        _ => Mode::read(text).map(Value::Mode),
    }
}

/// The value of a constant such as `(_ bv5 8)` or `(_ NaN 8 24)`.
pub(crate) fn indexed_constant(term: &Sexp) -> Option<Value> {
    if let [Sexp::Atom(name), Sexp::Atom(code)] = term.arguments()
        && name == "char"
    {
        let code = u32::try_from(Bits::read(code)?.value).ok()?;
        return Some(Value::Sequence(vec![Value::Character(code)]));
    }
    match identifier(term)? {
        (name, indices) if let [width] = indices[..] => {
            let number = Value::number(name.strip_prefix("bv")?)?;
            Bits::wrap(width, number.numerator().clone()).map(Value::Bits)
        }
        (name, indices) => Float::named(name, Format::read(&indices)?).map(Value::Float),
    }
}

pub(crate) fn apply(name: &str, indices: &[u32], values: &[Value]) -> Option<Value> {
    match name.split_once('.') {
        Some(("re", _) | ("str", "to_re" | "in_re" | "replace_re" | "replace_re_all")) => {
            regex::apply(name, indices, values)
        }
        Some(("str" | "seq", name)) => sequences::apply(name, values),
        _ if name.starts_with("fp") || name.starts_with("to_fp") => {
            floats::apply(name, indices, values)
        }
        _ => bits::apply(name, indices, values),
    }
}

#[cfg(test)]
mod tests;
