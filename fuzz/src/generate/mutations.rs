//! Changes that keep a script well sorted.
//!
//! Two are from the literature: an operator gives way to another of its rank (Winterer, Zhang and
//! Su, 2020), and a term to a new application over the script's own terms (Park and others, 2021).

use super::ranks::{Palette, application};
use super::{Generator, Theme};
use crate::dice::Dice;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::language::signature::{Signature, Sort};
use crate::language::sorting::{Site, Sorting};
use crate::language::theories::identifier;
use crate::language::theories::operators::{OPERATORS, Operator, named, theory_of};
use crate::theory::Theory;
use std::collections::BTreeSet;

/// Operators that can stand for each other.
const KIN: &[&[&str]] = &[
    &["and", "or", "=>", "xor"],
    &["<", "<=", ">", ">=", "=", "distinct"],
    &["+", "-"],
    &["div", "mod"],
    &["forall", "exists"],
];

/// Changes one term and keeps the script well sorted, or else returns it as it is.
pub(crate) fn mutate(script: &Script, dice: &mut Dice) -> Script {
    let sorting = Sorting::of(script);
    let mut attempts = (0..12).filter_map(|_| {
        let index = dice.any(0..sorting.sites.len())?;
        mutate_at(script, &sorting, index, dice)
    });
    let is_sound = |mutant: &Script| {
        let after = Sorting::of(mutant);
        mutant != script && after.faults <= sorting.faults && labels(mutant) <= labels(script)
    };
    attempts.find(is_sound).unwrap_or_else(|| script.clone())
}

/// A label that is copied is declared twice.
fn labels(script: &Script) -> usize {
    script.atoms().filter(|atom| *atom == ":named").count()
}

fn mutate_at(script: &Script, sorting: &Sorting, index: usize, dice: &mut Dice) -> Option<Script> {
    let site = &sorting.sites[index];
    let (term, sort) = (script.at(&site.path), site.sort.as_ref()?);
    let replacement = match dice.below(14) {
        0..=2 => nudged(term, sort, dice)?,
        3..=6 => other_operator(term, &sorting.operand_sorts(index)?, dice)?,
        7..=9 => new_application(script, sorting, site, dice)?,
        10 => {
            let alike = sorting.sites.iter().filter(|other| other.sort == site.sort);
            script.at(&dice.any(alike)?.path).clone()
        }
        11 if *sort == Sort::Bool => {
            // Binding a constant's own name puts a quantifier over whatever it occurred in.
            let constant = |name: &str| {
                let function = sorting.signature.functions.get(name)?;
                function.parameters.is_empty().then(|| list![name, &function.result])
            };
            let variable = dice.any(term.atoms().filter_map(constant))?;
            list![dice.pick(&["forall", "exists"]), list![variable], term]
        }
        _ => return Some(regrow(script, site, sort, dice)),
    };
    Some(script.with(&site.path, replacement))
}

fn other_operator(term: &Sexp, sorts: &[Sort], dice: &mut Dice) -> Option<Sexp> {
    let (name, indices) = identifier(term.items().first()?)?;
    let own = named(name).iter().find(|operator| operator.result(&indices, sorts).is_some());
    let mut others: Vec<_> = match (own, name) {
        (Some(own), _) => own.siblings(&indices, sorts),
        (None, "=" | "distinct") => {
            OPERATORS.iter().filter(|other| other.result(&[], sorts) == Some(Sort::Bool)).collect()
        }
        _ => return None,
    };
    others.retain(|other| !other.is_rare || dice.percent(20));
    let is_relation = sorts.len() > 1
        && sorts[0] == sorts[1]
        && own.is_none_or(|own| own.result(&indices, sorts) == Some(Sort::Bool));
    let equations =
        ["=", "distinct"].into_iter().filter(|_| is_relation && sorts[0] != Sort::Regex);
    let name = dice.any(others.iter().map(|other| other.name).chain(equations))?;
    Some(application(name, &indices, term.arguments().to_vec()))
}

/// An operator of one of the script's theories, applied to terms that the script has.
fn new_application(
    script: &Script,
    sorting: &Sorting,
    site: &Site,
    dice: &mut Dice,
) -> Option<Sexp> {
    let (mut palette, sort) = (Palette::random(0, dice), site.sort.as_ref()?);
    let others: Vec<_> = (0..4).filter_map(|_| dice.any(&sorting.sites)?.sort.as_ref()).collect();
    others.into_iter().chain([sort]).for_each(|sort| palette.adopt(sort));
    let theories = theories(script);
    let is_known = |operator: &&Operator| {
        (operator.theory == Theory::Arithmetic || theories.contains(&operator.theory))
            && !operator.is_rare
    };
    let ranks = OPERATORS.iter().filter(is_known).filter_map(|o| palette.instance(o, dice));
    let ranks: Vec<_> = ranks.filter(|rank| rank.result == *sort).collect();
    let rank = dice.any(ranks)?;
    let operand = |wanted: &Sort| {
        let fits = |other: &&Site| {
            other.sort.as_ref() == Some(wanted)
                && other.path[0] <= site.path[0]
                && site.scope.starts_with(&other.scope)
        };
        let own = Some(site).filter(|_| wanted == sort && dice.percent(40));
        let chosen = own.or_else(|| dice.any(sorting.sites.iter().filter(fits)))?;
        Some(script.at(&chosen.path).clone()).filter(|term| term.tokens() < 100)
    };
    Some(rank.apply(rank.parameters.iter().map(operand).collect::<Option<Vec<_>>>()?))
}

fn theories(script: &Script) -> BTreeSet<Theory> {
    script.atoms().filter_map(theory_of).collect()
}

/// Nearly the same term: with a related operator, negated, or off by one.
pub(super) fn nudged(term: &Sexp, sort: &Sort, dice: &mut Dice) -> Option<Sexp> {
    let kin = KIN.iter().find(|kin| kin.contains(&term.head()));
    // Only numbers are ordered, and an equation may be of anything.
    let is_equation = matches!(term.head(), "=" | "distinct");
    match (kin.filter(|_| term.arguments().len() == 2 && !is_equation && dice.percent(65)), sort) {
        (Some(kin), _) => Some(Sexp::apply(dice.pick(kin), term.arguments().to_vec())),
        (None, Sort::Bool) => Some(list!["not", term]),
        (None, Sort::Int) => Some(list![dice.pick(&["+", "-"]), term, "1"]),
        (None, Sort::Real) => Some(list![dice.pick(&["+", "-"]), term, "1.0"]),
        (None, Sort::Bits(width)) => {
            Some(list![dice.pick(&["bvadd", "bvsub"]), term, list!["_", "bv1", width.to_string()]])
        }
        _ => None,
    }
}

/// Puts a new random term, over the symbols in scope, at a site.
fn regrow(script: &Script, site: &Site, sort: &Sort, dice: &mut Dice) -> Script {
    let mut generator = Generator::new(dice, Theme::Everything);
    generator.features.retain(|feature| !["z3 habits", "odd names"].contains(feature));
    generator.names = script.tokens() + 2000;
    generator.signature = Signature::of(&Script(script.0[..site.path[0]].to_vec()));
    generator.scope =
        site.scope.iter().filter_map(|(n, s)| Some((n.clone(), s.clone()?))).collect();
    let results = generator.signature.declared().map(|(_, function)| &function.result);
    let sorts: BTreeSet<_> = results.chain(generator.scope.iter().map(|v| &v.1)).collect();
    let sorts: Vec<_> = sorts.into_iter().chain([sort]).cloned().collect();
    sorts.iter().for_each(|sort| generator.palette.adopt(sort));
    let theories = theories(script);
    theories.iter().for_each(|&theory| generator.take_up(theory));
    generator.sorts = sorts.into_iter().filter(|sort| *sort != Sort::Regex).collect();
    generator.sorts.extend(generator.sorts.is_empty().then_some(Sort::String));
    generator.quantifiers = usize::from(theories.iter().all(|&t| t == Theory::BitVectors));
    let term = if *sort == Sort::Bool { generator.formula(1) } else { generator.term(sort, 2) };
    let mut mutant = script.with(&site.path, term);
    mutant.0.splice(site.path[0]..site.path[0], generator.commands);
    mutant
}
