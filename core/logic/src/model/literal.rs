//! Literals of the opaque theories, as far as a model needs them: one for each sort, and one
//! spelling for each bit-vector and each plain string, so that tables over them can be read.

use super::Cardinality;
use crate::term::{Int, Op, Sort, SortKind, Term, Terms, TheoryOp};

fn spelled(terms: &mut Terms, name: &str, indices: &[u32], sort: Sort, arguments: &[Term]) -> Term {
    let indices = indices.iter().map(|index| index.to_string().into()).collect();
    let op = terms.intern_theory_op(TheoryOp { name: name.into(), indices });
    terms.make(op, sort, arguments)
}

pub(super) fn cardinality(terms: &Terms, sort: Sort) -> Cardinality {
    match (terms.any_width(sort), terms.sort_kind(sort)) {
        (Some(width), _) => Cardinality::Finite(2u64.saturating_pow(width)),
        (_, SortKind::Theory { name, .. }) if &**name == "String" => Cardinality::Infinite,
        _ => Cardinality::Unknown,
    }
}

/// `inner` is the default of the sort's last argument, if it has one.
pub(super) fn nth(terms: &mut Terms, sort: Sort, n: u64, inner: Option<Term>) -> Option<Term> {
    let SortKind::Theory { name, indices, .. } = terms.sort_kind(sort).clone() else { return None };
    Some(match (&*name, n) {
        ("BitVec", _) => terms.word(&Int::from(i128::from(n)), sort),
        ("String", _) => spelled(terms, &format!("\"{}\"", "a".repeat(n as usize)), &[], sort, &[]),
        ("FloatingPoint", 0) => spelled(terms, "+zero", &indices, sort, &[]),
        ("RoundingMode", 0) => spelled(terms, "RNE", &[], sort, &[]),
        ("RegLan", 0) => spelled(terms, "re.none", &[], sort, &[]),
        ("Seq", 0) => spelled(terms, "seq.empty", &[], sort, &[]),
        ("Array", 0) => spelled(terms, "const", &[], sort, &[inner?]),
        _ => return None,
    })
}

/// Whether no other literal that passes this test has the same value.
pub(super) fn is_canonical(terms: &Terms, term: Term) -> bool {
    let (Op::Theory(op), []) = (terms.op(term), terms.args(term)) else { return false };
    let name = &terms.theory_op(op).name;
    terms.is_word_value(term) || name.starts_with('"') && !name.contains('\\')
}
