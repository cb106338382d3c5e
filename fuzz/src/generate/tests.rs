use super::fusion::Fusion;
use super::variants::{still_sat, still_unsat};
use super::*;
use crate::dice::entropy;
use crate::language::evaluate::{Verdict, decide};
use crate::language::rewrite::{RULES, reword};
use crate::language::sorting::Sorting;
use crate::language::theories::identifier;
use crate::language::theories::operators::OPERATORS;
use std::collections::BTreeSet;

fn sample(count: u64) -> impl Iterator<Item = Script> {
    let menu = Menu::new(&[], true);
    (0..count).map(move |index| {
        let bytes = entropy(1, index);
        let dice = &mut Dice::new(&bytes);
        menu.pick(dice).problem(&[], dice)
    })
}

fn of(theory: Theory, method: Method, count: u64) -> impl Iterator<Item = Script> {
    let recipe = Recipe::Made(theory, method);
    (0..count).map(move |index| recipe.problem(&[], &mut Dice::new(&entropy(2, index))))
}

fn is_satisfiable(query: &Script) -> Option<bool> {
    decide(query, 1).map(|verdict| matches!(verdict, Verdict::Satisfied(_)))
}

#[test]
fn problems_are_well_sorted_and_read_back() {
    let recipes = Menu::new(&[], true).0.into_iter();
    let without_choices = recipes.map(|(recipe, _)| recipe.problem(&[], &mut Dice::new(&[])));
    for script in sample(800).chain(without_choices) {
        assert_eq!(Sorting::of(&script).faults, 0, "{script}");
        assert_eq!(Script::parse(&script.to_string()), Some(script));
    }
}

#[test]
fn rewording_keeps_the_truth() {
    let rules: Vec<String> = RULES.iter().map(|&rule| rule.into()).collect();
    let mut decided = [0, 0];
    for (seed, script) in (0..).zip(sample(500)) {
        for assertion in script.assertions() {
            let before = script.about(assertion.clone());
            let model = Model::random(Signature::of(&script), seed);
            let after = reword(&before, &rules);
            if let (Some(old), Some(new)) = (holds(&before, &model), holds(&after, &model)) {
                assert_eq!(old, new, "{before}");
                decided[usize::from(old)] += 1;
            }
        }
    }
    assert!(decided.iter().all(|&count| count > 200), "{decided:?}");
}

#[test]
fn a_few_tables_tell_each_operator_from_each_of_its_siblings() {
    use Theory::*;
    for theory in [BitVectors, Floats, Strings, Regexes, Sequences] {
        let (mut swaps, mut caught) = (BTreeSet::new(), BTreeSet::new());
        for table in of(theory, Method::Table, 120) {
            let (answer, sorting) = (is_satisfiable(&table), Sorting::of(&table));
            assert!(answer.is_some(), "{table}");
            for (index, site) in sorting.sites.iter().enumerate() {
                let head = table.at(&site.path).items().first();
                let Some((name, indices)) = head.and_then(identifier) else { continue };
                let sorts = sorting.operand_sorts(index).unwrap_or_default();
                let own = OPERATORS.iter().filter(|own| own.name == name && own.theory == theory);
                let own = own.filter(|own| !own.is_rare && own.result(&indices, &sorts).is_some());
                for other in own.flat_map(|own| own.siblings(&indices, &sorts)) {
                    let swap = (name.to_owned(), other.name);
                    // At tiny widths, or by no places, several operators are the same.
                    if sorts.contains(&Sort::Bits(1))
                        || indices == [0]
                        || [name, other.name].contains(&"repeat")
                        || other.is_rare
                        || caught.contains(&swap)
                    {
                        continue;
                    }
                    let swapped =
                        table.0.iter().map(|c| c.replace(&name.into(), &other.name.into()));
                    if is_satisfiable(&Script(swapped.collect())) != answer {
                        caught.insert(swap.clone());
                    }
                    swaps.insert(swap);
                }
            }
        }
        assert!(!swaps.is_empty());
        assert_eq!(Vec::from_iter(swaps.difference(&caught)), Vec::<&(String, &str)>::new());
    }
}

#[test]
fn planted_problems_hold_in_their_model_and_bounded_ones_go_both_ways() {
    for theory in [Theory::Nonlinear, Theory::BitVectors, Theory::Floats, Theory::Regexes] {
        assert!(of(theory, Method::Planted, 40).all(|query| is_satisfiable(&query) == Some(true)));
        let answers: Vec<_> = of(theory, Method::Bounded, 60).map(|q| is_satisfiable(&q)).collect();
        for answer in [Some(false), Some(true)] {
            let count = answers.iter().filter(|&&other| other == answer).count();
            assert!(count >= 8, "{theory}: {answers:?}");
        }
    }
}

#[test]
fn fusions_and_variants_keep_the_answer() {
    let theories = [Theory::Arithmetic, Theory::BitVectors, Theory::Strings];
    let queries = theories.into_iter().flat_map(|theory| of(theory, Method::Bounded, 80));
    let mut compared = [0; 3];
    for (seed, query) in (0..).zip(queries) {
        let bytes = entropy(3, seed);
        let (dice, Some(verdict)) = (&mut Dice::new(&bytes), decide(&query, 1)) else { continue };
        let (variant, answer) = match verdict {
            Verdict::Satisfied(entries) => {
                (still_sat(&Model::printed(&query, &entries), &query, dice), true)
            }
            Verdict::Exhausted => (still_unsat(&Vec::from_iter(0..20), &query, dice), false),
        };
        // The bounds go outside, where evaluation sees them.
        let fused = Fusion { partner: None, is_conjunction: false, seed }.of(&query).map(|fused| {
            let bounds = query.assertions().next().unwrap();
            let declared = Signature::of(&query).functions;
            let copy = bounds.map_atoms(&mut |atom| {
                declared.contains_key(atom).then(|| format!("|fused {atom}|").into())
            });
            fused.about(list!["and", bounds, copy, fused.formula()])
        });
        for (kind, script) in [(usize::from(answer), variant), (2, fused)] {
            if let Some(found) = script.as_ref().and_then(is_satisfiable) {
                assert_eq!(found, answer, "{query}{}", script.unwrap());
                compared[kind] += 1;
            }
        }
    }
    assert!(compared.iter().all(|&count| count > 20), "{compared:?}");
}
