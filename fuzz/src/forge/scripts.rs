//! Changes the input or the output, or both alike, beneath a certificate.

use super::Files;
use super::certificate::{other_word, rearrange};
use crate::dice::Dice;
use crate::generate::mutations;
use crate::language::script::{Script, is_query};
use crate::language::sexp::{Sexp, list};
use quell_certificates::v2::{Op, SortNode};

/// Commands that change which assertions a query sees, or might seem to.
const COMMANDS: &[&str] = &[
    "(push 1)",
    "(pop 1)",
    "(check-sat)",
    "(assert false)",
    "(check-sat-assuming (false))",
    "(exit)",
];

pub(super) fn mutate(files: &mut Files, dice: &mut Dice) -> Option<()> {
    match dice.below(10) {
        0 => files.input = mutations::mutate(&files.input, dice),
        1 => files.output = mutations::mutate(&files.output, dice),
        2 => {
            let script = if dice.percent(50) { &mut files.input } else { &mut files.output };
            match dice.percent(50) {
                true => rearrange(&mut script.0, dice)?,
                false => {
                    let command = Sexp::constant(dice.pick(COMMANDS));
                    script.0.insert(dice.below(script.0.len() + 1), command);
                }
            }
        }
        3..=6 => assert_more(files, dice)?,
        7 => change_number(files, dice)?,
        8 => change_theory_word(files, dice).unwrap_or_else(|| change_operator(files, dice)),
        _ => change_sort(files, dice)?,
    }
    Some(())
}

fn replace_in_both(files: &mut Files, old: &Sexp, new: &Sexp) {
    for script in [&mut files.input, &mut files.output] {
        script.0.iter_mut().for_each(|command| *command = command.replace(old, new));
    }
}

/// Steps that only keep satisfiability must notice one more assertion, assumption or query.
fn assert_more(files: &mut Files, dice: &mut Dice) -> Option<()> {
    let query = files.input.last_query()?;
    let model = dice.any(query.assertions())?.clone();
    let grown = (0..3).fold(query.about(model), |script, _| mutations::mutate(&script, dice));
    let (formula, way) = (grown.formula(), dice.below(6));
    for script in [&mut files.input, &mut files.output] {
        let last = script.0.iter().rposition(is_query)?;
        let assertion = list!["assert", &formula];
        match way {
            0 => script.0.extend([assertion, list!["check-sat"]]),
            1 => script.0[last] = list!["check-sat-assuming", list![&formula]],
            _ => script.0.insert(last, assertion),
        }
    }
    Some(())
}

fn change_number(files: &mut Files, dice: &mut Dice) -> Option<()> {
    let numbers = &mut files.certificate.numbers;
    let old = dice.any(numbers.iter().filter(|number| number.parse::<u64>().is_ok()))?.clone();
    let new = other_word(&old, dice).filter(|new| !new.starts_with('-'))?;
    for number in numbers.iter_mut().filter(|number| number.trim_start_matches('-') == old) {
        *number = number.replace(&old, &new);
    }
    for point in ["", ".0"] {
        replace_in_both(files, &format!("{old}{point}").into(), &format!("{new}{point}").into());
    }
    Some(())
}

fn change_operator(files: &mut Files, dice: &mut Dice) {
    let operators = [("div", Op::Div), ("mod", Op::Mod), ("+", Op::Add), ("*", Op::Multiply)];
    let (old, new) = (dice.pick(&operators), dice.pick(&operators));
    for node in files.certificate.nodes.iter_mut().filter(|node| node.op == old.1) {
        node.op = new.1.clone();
    }
    replace_in_both(files, &old.0.into(), &new.0.into());
}

/// Another operator or literal of bit-vectors, beneath a proof that is about the old one.
fn change_theory_word(files: &mut Files, dice: &mut Dice) -> Option<()> {
    let spellings = files.certificate.nodes.iter_mut().filter_map(|node| match &mut node.op {
        Op::Theory(op) => Some(&mut op.name),
        _ => None,
    });
    let spellings: Vec<_> = spellings.collect();
    let old = dice.any(spellings.iter().filter(|name| files.input.mentions(&[name])))?.to_string();
    let new = other_word(&old, dice)?;
    spellings.into_iter().filter(|name| **name == old).for_each(|name| name.clone_from(&new));
    replace_in_both(files, &old.into(), &new.into());
    Some(())
}

/// What holds of one sort need not hold of a denser, larger or smaller one.
fn change_sort(files: &mut Files, dice: &mut Dice) -> Option<()> {
    let is_sort = |c: &&Sexp| ["declare-sort", "declare-datatypes"].contains(&c.head());
    let Some(old) = dice.any(files.input.0.iter().filter(is_sort)).cloned() else {
        return swap_numbers(files);
    };
    let new = match old.split() {
        ("declare-sort", [name, _]) => {
            let values = (0..dice.between(1, 2)).map(|index| list![format!("only{index}")]);
            list!["declare-datatype", name, values.collect::<Sexp>()]
        }
        (_, [_, bodies]) => {
            let constructors = bodies.items().first()?;
            let mut changed = constructors.items().to_vec();
            match dice.percent(50) {
                true => changed.push(list!["another"]),
                false => drop(changed.pop()),
            }
            old.replace(constructors, &Sexp::List(changed))
        }
        _ => return None,
    };
    replace_in_both(files, &old, &new);
    Some(())
}

fn swap_numbers(files: &mut Files) -> Option<()> {
    let has_integers = files.input.mentions(&["Int"]);
    let (old, new) = if has_integers {
        (SortNode::Int, SortNode::Real)
    } else {
        (SortNode::Real, SortNode::Int)
    };
    *files.certificate.sorts.iter_mut().find(|sort| **sort == old)? = new;
    let pairs =
        [("Int", "Real"), ("LIA", "LRA")].map(|(a, b)| if has_integers { (a, b) } else { (b, a) });
    pairs.iter().for_each(|&(old, new)| replace_in_both(files, &old.into(), &new.into()));
    for script in [&mut files.input, &mut files.output] {
        *script = Script::parse(&script.to_string().replace(".0", ""))?;
    }
    Some(())
}
