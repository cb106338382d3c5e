//! New queries whose answer is known, from a model or an unsatisfiable core of an old one.

use super::mutations::mutate;
use crate::dice::Dice;
use crate::language::evaluate::value;
use crate::language::model::Model;
use crate::language::script::{Script, is_declaration};
use crate::language::sexp::{Sexp, list};
use crate::language::signature::Sort;
use crate::language::sorting::Sorting;
use crate::language::value::Value;

/// The small formulas beneath no binder, in a query and in some mutants of it.
fn formulas(query: &Script, dice: &mut Dice) -> Vec<Sexp> {
    let grow = |script: Script, _| {
        Some(mutate(&script, dice)).filter(|m| m.0.len() == script.0.len()).unwrap_or(script)
    };
    let mutant = (0..4).fold(query.clone(), grow);
    let mut all = Vec::new();
    for script in [query, &mutant] {
        let sites = Sorting::of(script).sites.into_iter();
        let closed = sites.filter(|site| site.scope.is_empty() && site.sort == Some(Sort::Bool));
        all.extend(closed.map(|site| script.at(&site.path).clone()).filter(|f| f.tokens() < 150));
    }
    all
}

/// The query without labels, which can't be copied. There is none if something refers to one.
fn unlabelled(query: &Script) -> Option<Script> {
    let plain = |command: &Sexp| match command.split() {
        ("assert", [formula]) if formula.head() == "!" => list!["assert", formula.at(&[1])],
        _ => command.clone(),
    };
    let (declarations, rest): (Vec<_>, Vec<_>) =
        query.0.iter().map(plain).partition(|c| is_declaration(c) || c.head() == "set-logic");
    let script = Script([declarations, rest].concat());
    (!script.mentions(&[":named"]) && Sorting::of(&script).faults == 0).then_some(script)
}

fn with_assertions(query: &Script, mut formulas: Vec<Sexp>, dice: &mut Dice) -> Script {
    let mut script = query.about("true".into());
    let turn = dice.below(formulas.len());
    formulas.rotate_left(turn);
    let end = script.0.len() - 1;
    script.0.splice(end - 1..end, formulas.into_iter().map(|formula| list!["assert", formula]));
    script
}

/// A formula that the given one implies, or with `is_stronger` one that implies it.
fn shifted(formula: &Sexp, is_stronger: bool, others: &[Sexp], dice: &mut Dice) -> Sexp {
    let mut changed = formula.clone();
    let count = formula.arguments().len();
    let (at, keeps_polarity) = match (formula.head(), dice.below(count)) {
        ("and" | "or", at) => (at + 1, true),
        ("=>", at) => (at + 1, at + 1 == count),
        ("not", _) => (1, false),
        _ => (0, true),
    };
    if at > 0 && at <= count && dice.percent(75) {
        *changed.at_mut(&[at]) =
            shifted(formula.at(&[at]), is_stronger == keeps_polarity, others, dice);
        return changed;
    }
    let Some(other) = dice.any(others) else { return changed };
    match (formula.split(), dice.below(3)) {
        (("<=", [a, b]), 0) if is_stronger => list![dice.pick(&["<", "="]), a, b],
        (("<", [a, b]), 0) if !is_stronger => list![dice.pick(&["<=", "distinct"]), a, b],
        (_, 1) => list!["ite", other, formula, list!["and", list!["not", other], formula]],
        _ => list![if is_stronger { "and" } else { "or" }, other, formula],
    }
}

/// Formulas of the query, put together at random so that each is true in the model.
fn truths(query: &Script, model: &Model, count: usize, dice: &mut Dice) -> Vec<Sexp> {
    let truth = |formula: Sexp| Some((value(&formula, model)? == Value::Bool(true), formula));
    let mut pool: Vec<_> = formulas(query, dice).into_iter().filter_map(truth).collect();
    let mut combined = Vec::new();
    for _ in 0..2 * count {
        let (Some((a, one)), Some((b, other))) = (dice.any(&pool), dice.any(&pool)) else { break };
        let (connective, truth) = dice.pick(&[
            ("and", a & b),
            ("and", a & b),
            ("or", a | b),
            ("xor", a ^ b),
            ("=>", !a | b),
        ]);
        let formula = list![connective, one, other];
        combined.push(if truth { formula.clone() } else { list!["not", &formula] });
        pool.extend((formula.tokens() < 150).then_some((truth, formula)));
    }
    combined.split_off(combined.len() / 2)
}

/// STORM (Mansur and others, 2020): a query from the parts of another, true in any given model.
pub(crate) fn true_in(model: &Model, query: &Script, dice: &mut Dice) -> Option<Script> {
    let query = unlabelled(query)?;
    let truths = truths(&query, model, dice.between(2, 6), dice);
    (!truths.is_empty()).then(|| with_assertions(&query, truths, dice))
}

/// Given a model of the query: weaker assertions, and more that are true in it.
pub(crate) fn still_sat(model: &Model, query: &Script, dice: &mut Dice) -> Option<Script> {
    let query = unlabelled(query)?;
    let (others, mut all) = (formulas(&query, dice), truths(&query, model, 3, dice));
    all.extend(query.assertions().map(|formula| match dice.percent(40) {
        true => shifted(formula, false, &others, dice),
        false => formula.clone(),
    }));
    Some(with_assertions(&query, all, dice))
}

/// Given the places of a core: those assertions made stronger, and any others beside them.
pub(crate) fn still_unsat(core: &[usize], query: &Script, dice: &mut Dice) -> Option<Script> {
    let query = unlabelled(query)?;
    let others = formulas(&query, dice);
    let vary = |(at, formula): (usize, &Sexp)| match core.contains(&at) {
        true if dice.percent(40) => Some(formula.clone()),
        true => Some(shifted(formula, true, &others, dice)),
        false => dice.any(&others).cloned().filter(|_| dice.percent(50)),
    };
    let all = query.assertions().enumerate().filter_map(vary).collect();
    Some(with_assertions(&query, all, dice))
}
