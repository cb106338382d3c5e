//! Moves a constant of a query to the edge between `sat` and `unsat`.
//!
//! Most random formulas keep their answer when one operator is a little wrong. At the edge one
//! value decides, and then every operator on the way to it counts.

use super::answers::certified_answer;
use crate::dice::Dice;
use crate::lab::Lab;
use crate::language::script::{Script, is_query};
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort};
use crate::language::sorting::{Site, Sorting};
use crate::language::value::Value;
use dashu_ratio::RBig;

/// How far a constant is moved, either way.
const REACH: i32 = 16;

/// How many places are tried.
const PLACES: usize = 8;

/// Two queries that differ by 1 in one number, and have different certified answers.
pub(crate) fn edge(query: &Script, lab: &mut Lab, dice: &mut Dice) -> Option<[Script; 2]> {
    let query = &with_pins(&one_assertion(query, dice), dice);
    let sorting = Sorting::of(query);
    let is_bound = |site: &&Site| {
        let parent = query.at(&site.path[..site.path.len() - 1]);
        site.sort.as_ref().is_some_and(Sort::is_number)
            && ["<", "<=", ">", ">=", "="].contains(&parent.head())
            && site.path.last() == Some(&2)
    };
    let mut bounds: Vec<_> = sorting.sites.iter().filter(is_bound).collect();
    bounds.first()?;
    let (own, _) = certified_answer(query, lab)?;
    (0..PLACES.min(bounds.len())).find_map(|_| {
        let site = bounds.swap_remove(dice.below(bounds.len()));
        let sort = site.sort.as_ref()?;
        let moved = |by| query.with(&site.path, shifted(query.at(&site.path), sort, by));
        let mut differs = |by| certified_answer(&moved(by), lab).map(|(answer, _)| answer != own);
        let (mut near, mut far) =
            (0, [REACH, -REACH].into_iter().find(|&by| differs(by) == Some(true))?);
        while far.abs_diff(near) > 1 {
            let middle = far.midpoint(near);
            *(if differs(middle)? { &mut far } else { &mut near }) = middle;
        }
        Some([near, far].map(moved))
    })
}

/// One false assertion would hide every move in the others. Horn clauses need each other.
fn one_assertion(query: &Script, dice: &mut Dice) -> Script {
    let has_quantifier = |formula: &&Sexp| formula.atoms().any(|a| a == "forall" || a == "exists");
    match dice.any(query.assertions().filter(has_quantifier)) {
        Some(kept) if query.logic() != Some("HORN") && !query.mentions(&[":named"]) => {
            let stays =
                |command: &&Sexp| command.head() != "assert" || command.arguments().contains(kept);
            Script(query.0.iter().filter(stays).cloned().collect())
        }
        _ => query.clone(),
    }
}

/// A free constant would make up for any move, so most get a value.
fn with_pins(query: &Script, dice: &mut Dice) -> Script {
    let (signature, mut pinned) = (Signature::of(query), query.clone());
    let end = query.0.iter().rposition(is_query).unwrap_or(0);
    for (name, function) in signature.declared() {
        if function.parameters.is_empty() && function.result.is_number() && dice.percent(70) {
            let value = shifted(&"0".into(), &function.result, dice.pick(&[0, 1, 2, 5, -1, -3]));
            pinned.0.insert(end, list!["assert", list!["=", name.as_str(), value]]);
        }
    }
    pinned
}

fn shifted(term: &Sexp, sort: &Sort, by: i32) -> Sexp {
    let literal = |number: RBig| Value::Number(number).to_term(sort, &Signature::default());
    match term.atom().and_then(Value::number) {
        Some(number) => literal(number + RBig::from(by)),
        None if by == 0 => term.clone(),
        None => list!["+", term, literal(by.into())],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::Limits;
    use std::time::Duration;

    #[test]
    fn a_bound_under_a_quantifier_moves_to_where_the_answer_turns() {
        let query = |bound| {
            let text = format!("(assert (forall ((x Int)) (< (mod x 7) {bound}))) (check-sat)");
            Script::parse(&text).unwrap()
        };
        let mut lab = Lab::new(&[], Limits { time: Duration::from_secs(60), megabytes: 0 });
        lab.in_process = true;
        let found = edge(&query(2), &mut lab, &mut Dice::new(&[1; 8]));
        assert_eq!(found, Some([query(6), query(7)]));
    }
}
