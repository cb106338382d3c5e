//! The sorts of the operators that no rule looks into: bit-vectors, floats, strings and sequences.

use super::application::Identifier;
use crate::error::{Reason, Result, require};
use crate::term::sort::{Head, Sort, Sorts};
use crate::term::{Term, Terms};
use Head::{BitVec, Bool, Float, Int, Real, RegLan, RoundingMode as Mode, Seq, String as Text};

/// A string, or a bit-vector in binary or hexadecimal.
pub fn literal(terms: &mut Terms, text: &str) -> Result<Term> {
    let width = |bits: usize| u32::try_from(bits * (text.len() - 2)).map_err(|_| Reason::BadNumber);
    let head = match text.as_bytes() {
        [b'"', ..] if text.is_ascii() && !text.contains('\0') => Text,
        [b'"', ..] => return Err(Reason::NotAscii),
        [_, b'b', digits @ ..] if digits.iter().all(|digit| b"01".contains(digit)) => {
            BitVec(width(1)?)
        }
        [_, b'x', digits @ ..] if digits.iter().all(u8::is_ascii_hexdigit) => BitVec(width(4)?),
        _ => return Err(Reason::BadNumber),
    };
    let sort = terms.sorts.make(head, Vec::new())?;
    let op = terms.theory(text, &[""; 0], sort);
    terms.make(op, &[])
}

/// The term, or none if no operator of this name takes such indices and arguments.
pub fn apply(
    terms: &mut Terms,
    identifier: &Identifier,
    arguments: &[Term],
) -> Result<Option<Term>> {
    let name = identifier.name;
    let sorts: Vec<_> = arguments.iter().map(|&argument| terms.sort(argument)).collect();
    let heads: Vec<_> = sorts.iter().map(|&sort| terms.sorts.head(sort)).collect();
    let same = sorts.windows(2).all(|pair| pair[0] == pair[1]);
    let indices = identifier.indices.iter().map(|index| match index.strip_prefix("#x") {
        Some(digits) if name == "char" => u32::from_str_radix(digits, 16).ok(),
        _ => index.parse().ok(),
    });
    let Some(indices) = indices.collect::<Option<Vec<u32>>>() else { return Ok(None) };
    let head = bit_vector(name, &indices, &heads, same)
        .or_else(|| float(name, &indices, &heads))
        .or_else(|| string(name, &indices, &heads))
        .or_else(|| other(name, &indices, &heads, same));
    let sort = match head {
        Some(head) => terms.sorts.make(head, Vec::new())?,
        None if let (Some(("seq" | "str", name)), []) = (name.split_once('.'), &indices[..]) => {
            sequence(&mut terms.sorts, name, &sorts, identifier.sort)?
        }
        None => return Ok(None),
    };
    let op = terms.theory(name, &identifier.indices, sort);
    terms.make(op, arguments).map(Some)
}

fn bit_vector(name: &str, indices: &[u32], arguments: &[Head], same: bool) -> Option<Head> {
    let is_numeral =
        |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    Some(match (name, indices, arguments) {
        (_, &[width], []) if name.strip_prefix("bv").is_some_and(is_numeral) => BitVec(width),
        ("bvnot" | "bvneg", [], &[BitVec(width)]) => BitVec(width),
        (
            "bvand" | "bvor" | "bvxor" | "bvadd" | "bvmul" | "bvsub" | "bvxnor",
            [],
            &[BitVec(width), ..],
        )
        | ("bvnand" | "bvnor" | "bvshl" | "bvlshr" | "bvashr", [], &[BitVec(width), _])
        | ("bvudiv" | "bvurem" | "bvsdiv" | "bvsrem" | "bvsmod", [], &[BitVec(width), _])
        | ("ext_rotate_left" | "ext_rotate_right", [], &[BitVec(width), _])
            if same =>
        {
            BitVec(width)
        }
        (
            "bvult" | "bvule" | "bvugt" | "bvuge" | "bvslt" | "bvsle" | "bvsgt" | "bvsge",
            [],
            [BitVec(_), _],
        )
        | (
            "bvuaddo" | "bvsaddo" | "bvumulo" | "bvsmulo" | "bvusubo" | "bvssubo" | "bvsdivo",
            [],
            [BitVec(_), _],
        )
        | ("bvumul_noovfl" | "bvsmul_noovfl" | "bvsmul_noudfl", [], [BitVec(_), _])
        | ("bvnego", [], [BitVec(_)])
            if same =>
        {
            Bool
        }
        ("bvcomp", [], [BitVec(_), _]) | ("bvredor" | "bvredand", [], [BitVec(_)]) if same => {
            BitVec(1)
        }
        ("concat", [], [_, _, ..]) => {
            BitVec(arguments.iter().try_fold(0_u32, |sum, head| match head {
                BitVec(width) => sum.checked_add(*width),
                _ => None,
            })?)
        }
        ("extract", &[high, low], &[BitVec(width)]) if low <= high && high < width => {
            BitVec(high - low + 1)
        }
        ("zero_extend" | "sign_extend", &[more], &[BitVec(width)]) => {
            BitVec(width.checked_add(more)?)
        }
        ("repeat", &[times], &[BitVec(width)]) => BitVec(width.checked_mul(times)?),
        ("rotate_left" | "rotate_right", [_], &[BitVec(width)]) => BitVec(width),
        ("int2bv" | "nat2bv" | "int_to_bv", &[width], [Int]) => BitVec(width),
        ("bv2nat" | "bv2int" | "ubv_to_int" | "sbv_to_int", [], [BitVec(_)]) => Int,
        _ => return None,
    })
}

fn float(name: &str, indices: &[u32], arguments: &[Head]) -> Option<Head> {
    Some(match (name, indices, arguments) {
        (
            "RNE"
            | "RNA"
            | "RTP"
            | "RTN"
            | "RTZ"
            | "roundNearestTiesToEven"
            | "roundNearestTiesToAway",
            [],
            [],
        )
        | ("roundTowardPositive" | "roundTowardNegative" | "roundTowardZero", [], []) => Mode,
        ("fp", [], &[BitVec(1), BitVec(exponent), BitVec(digits)]) => {
            Float(exponent, digits.checked_add(1)?)
        }
        ("+oo" | "-oo" | "+zero" | "-zero" | "NaN", &[e, s], [])
        | ("to_fp", &[e, s], [Mode, Float(..) | Real | Int | BitVec(_)])
        | ("to_fp_unsigned", &[e, s], [Mode, BitVec(_)]) => Float(e, s),
        ("to_fp", &[e, s], &[BitVec(width)]) if e.checked_add(s) == Some(width) => Float(e, s),
        ("fp.abs" | "fp.neg", [], &[a @ Float(..)])
        | ("fp.sqrt" | "fp.roundToIntegral", [], &[Mode, a @ Float(..)]) => a,
        ("fp.rem" | "fp.min" | "fp.max", [], &[a @ Float(..), b])
        | ("fp.add" | "fp.sub" | "fp.mul" | "fp.div", [], &[Mode, a @ Float(..), b])
            if a == b =>
        {
            a
        }
        ("fp.fma", [], &[Mode, a @ Float(..), b, c]) if a == b && a == c => a,
        ("fp.leq" | "fp.lt" | "fp.geq" | "fp.gt" | "fp.eq", [], [a @ Float(..), _, ..])
            if arguments.iter().all(|b| a == b) =>
        {
            Bool
        }
        ("fp.isNormal" | "fp.isSubnormal" | "fp.isZero" | "fp.isInfinite", [], [Float(..)])
        | ("fp.isNaN" | "fp.isNegative" | "fp.isPositive", [], [Float(..)]) => Bool,
        ("fp.to_ubv" | "fp.to_sbv", &[width], [Mode, Float(..)]) => BitVec(width),
        ("fp.to_ieee_bv", [], &[Float(e, s)]) => BitVec(e.checked_add(s)?),
        ("fp.to_real", [], [Float(..)]) => Real,
        _ => return None,
    })
}

fn string(name: &str, indices: &[u32], arguments: &[Head]) -> Option<Head> {
    let all = |head| arguments.iter().all(|&argument| argument == head);
    Some(match (name, indices, arguments) {
        ("str.<" | "str.<=", [], [_, _, ..]) if all(Text) => Bool,
        ("re.++" | "re.union" | "re.inter" | "re.diff", [], [_, ..]) if all(RegLan) => RegLan,
        ("char", [_], [])
        | ("str.replace_re" | "str.replace_re_all", [], [Text, RegLan, Text])
        | ("str.from_code" | "str.from_int" | "int.to.str", [], [Int]) => Text,
        ("str.to_code" | "str.to_int" | "str.to.int", [], [Text]) => Int,
        ("str.is_digit", [], [Text]) | ("str.in_re" | "str.in.re", [], [Text, RegLan]) => Bool,
        ("re.none" | "re.nostr" | "re.all" | "re.allchar", [], [])
        | ("str.to_re" | "str.to.re", [], [Text])
        | ("re.range", [], [Text, Text])
        | ("re.*" | "re.+" | "re.opt" | "re.comp", [], [RegLan])
        | ("re.^", [_], [RegLan])
        | ("re.loop", [_] | [_, _], [RegLan]) => RegLan,
        _ => return None,
    })
}

fn other(name: &str, indices: &[u32], arguments: &[Head], same: bool) -> Option<Head> {
    match (name, indices, arguments) {
        ("rem", [], [Int, Int]) => Some(Int),
        ("^", [], &[number @ (Int | Real), _]) if same => Some(number),
        (
            "partial-order" | "linear-order" | "tree-order" | "piecewise-linear-order",
            [_],
            [_, _],
        ) if same => Some(Bool),
        _ => None,
    }
}

/// What strings and sequences have in common, named without `str.` or `seq.`.
fn sequence(
    sorts: &mut Sorts,
    name: &str,
    arguments: &[Sort],
    given: Option<Sort>,
) -> Result<Sort> {
    let (int, bool) = (sorts.simple(Int), sorts.simple(Bool));

    if let ("unit", &[element]) = (name, arguments) {
        return sorts.make(Seq, vec![element]);
    }
    let s = arguments.first().copied().or(given).ok_or(Reason::Ambiguous)?;
    require(matches!(sorts.head(s), Seq | Text), Reason::IllSorted)?;
    let (parameters, result) = match name {
        "empty" => (vec![], s),
        "++" => (vec![s; arguments.len().max(1)], s),
        "len" => (vec![s], int),
        "rev" => (vec![s], s),
        "nth" => (vec![s, int], *sorts.arguments(s).first().ok_or(Reason::IllSorted)?),
        "at" => (vec![s, int], s),
        "extract" | "substr" => (vec![s, int, int], s),
        "update" => (vec![s, int, s], s),
        "replace" | "replace_all" => (vec![s, s, s], s),
        "contains" | "prefixof" | "suffixof" => (vec![s, s], bool),
        "indexof" if arguments.len() == 3 => (vec![s, s, int], int),
        "indexof" | "last_indexof" => (vec![s, s], int),
        _ => return Err(Reason::IllSorted),
    };
    require(parameters == arguments, Reason::IllSorted).map(|()| result)
}
