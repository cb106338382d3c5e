//! Sequences, and strings as sequences of characters.

use crate::language::sexp::Sexp;
use crate::language::value::Value;
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::fmt::Write;

pub(crate) const MAX_CHARACTER: u32 = 0x2ffff;

/// Longer sequences are not evaluated.
const MAX_LENGTH: usize = 4096;

/// The characters of a literal. Solvers read other bytes than printable ASCII each in its own way.
pub(super) fn read(token: &str) -> Option<Vec<Value>> {
    let text = token.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\"");
    let (mut rest, mut characters) = (text.as_str(), Vec::new());
    while let Some(first) = rest.bytes().next() {
        (b' '..=b'~').contains(&first).then_some(())?;
        let (code, length) = escape(rest).unwrap_or((first.into(), 1));
        characters.push(Value::Character(code));
        rest = &rest[length..];
    }
    Some(characters)
}

/// The character that a text starts with an escape for, and the length of that escape.
fn escape(text: &str) -> Option<(u32, usize)> {
    let rest = text.strip_prefix("\\u")?;
    let (digits, marks) = match rest.strip_prefix('{') {
        Some(rest) => (rest.split_once('}')?.0, 4),
        None => (rest.get(..4)?, 2),
    };
    let is_code = digits.len() <= 5 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let code = u32::from_str_radix(digits, 16).ok()?;
    (is_code && code <= MAX_CHARACTER).then_some((code, digits.len() + marks))
}

pub(crate) fn literal(characters: &[Value]) -> Sexp {
    let mut text = String::from('"');
    for code in characters.iter().filter_map(code) {
        match char::from_u32(code) {
            Some('"') => text += "\"\"",
            Some(plain @ ' '..='~') if plain != '\\' => text.push(plain),
            _ => drop(write!(text, "\\u{{{code:x}}}")),
        }
    }
    (text + "\"").into()
}

pub(crate) fn characters(text: &str) -> Vec<Value> {
    text.chars().map(|character| Value::Character(character.into())).collect()
}

pub(super) fn code(character: &Value) -> Option<u32> {
    match character {
        Value::Character(code) => Some(*code),
        _ => None,
    }
}

fn digit(character: &Value) -> Option<u32> {
    char::from_u32(code(character)?)?.to_digit(10)
}

/// A number as a place in a sequence, unless it is negative.
fn place(number: &RBig) -> Option<usize> {
    (*number >= RBig::ZERO).then(|| usize::try_from(number.numerator()).unwrap_or(usize::MAX))
}

fn find(whole: &[Value], part: &[Value], from: usize) -> Option<usize> {
    (from..=whole.len()).find(|&at| whole[at..].starts_with(part))
}

fn extract(whole: &[Value], start: &RBig, length: Option<usize>) -> Vec<Value> {
    let rest = place(start).and_then(|start| whole.get(start..)).unwrap_or_default();
    rest[..length.unwrap_or(0).min(rest.len())].to_vec()
}

/// `name` is what follows `str.` or `seq.`.
pub(super) fn apply(name: &str, values: &[Value]) -> Option<Value> {
    use Value::{Bool, Number, Sequence as S};
    let or_minus_one = |number: Option<IBig>| Number(number.unwrap_or(IBig::NEG_ONE).into());
    let sequence = match (name, values) {
        ("len", [S(s)]) => return Some(Number(s.len().into())),
        ("nth", [S(s), Number(at)]) => return s.get(place(at)?).cloned(),
        ("prefixof", [S(part), S(s)]) => return Some(Bool(s.starts_with(part))),
        ("suffixof", [S(part), S(s)]) => return Some(Bool(s.ends_with(part))),
        ("contains", [S(s), S(part)]) => return Some(Bool(find(s, part, 0).is_some())),
        ("<", [S(s), S(t)]) => return Some(Bool(s < t)),
        ("<=", [S(s), S(t)]) => return Some(Bool(s <= t)),
        ("is_digit", [S(s)]) => return Some(Bool(s.len() == 1 && digit(&s[0]).is_some())),
        ("indexof", [S(s), S(part), Number(from)]) => {
            let found = place(from).and_then(|from| find(s, part, from));
            return Some(or_minus_one(found.map(IBig::from)));
        }
        ("to_code", [S(s)]) => {
            let only = s.first().filter(|_| s.len() == 1);
            return Some(or_minus_one(only.and_then(code).map(IBig::from)));
        }
        ("to_int", [S(s)]) => {
            let number = s.iter().try_fold(IBig::ZERO, |n, next| Some(n * 10 + digit(next)?));
            return Some(or_minus_one(number.filter(|_| !s.is_empty())));
        }
        ("from_int", [Number(n)]) if *n < RBig::ZERO => Vec::new(),
        ("from_int", [Number(n)]) => characters(&n.to_string()),
        ("from_code", [Number(n)]) => {
            let code = u32::try_from(n.numerator()).ok().filter(|&code| code <= MAX_CHARACTER);
            Vec::from_iter(code.map(Value::Character))
        }
        ("unit", [element]) => vec![element.clone()],
        ("rev", [S(s)]) => s.iter().rev().cloned().collect(),
        ("at", [S(s), Number(at)]) => extract(s, at, Some(1)),
        ("substr" | "extract", [S(s), Number(at), Number(length)]) => extract(s, at, place(length)),
        ("update", [S(s), Number(at), S(new)]) => {
            let mut updated = s.clone();
            let cells = updated.iter_mut().skip(place(at).unwrap_or(usize::MAX));
            cells.zip(new).for_each(|(cell, new)| cell.clone_from(new));
            updated
        }
        ("replace", [S(s), S(old), S(new)]) => match find(s, old, 0) {
            Some(at) => [&s[..at], new, &s[at + old.len()..]].concat(),
            None => s.clone(),
        },
        ("replace_all", [S(s), S(old), S(new)]) => {
            let (mut done, mut rest) = (Vec::new(), &s[..]);
            while let Some(at) = find(rest, old, 0).filter(|_| !old.is_empty()) {
                done.extend([&rest[..at], new].concat());
                rest = &rest[at + old.len()..];
            }
            [&done, rest].concat()
        }
        ("++", parts) => parts.iter().try_fold(Vec::new(), |all, part| match part {
            S(part) => Some([&all[..], part].concat()),
            _ => None,
        })?,
        _ => return None,
    };
    (sequence.len() <= MAX_LENGTH).then_some(S(sequence))
}
