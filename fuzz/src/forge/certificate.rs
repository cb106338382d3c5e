//! Changes one part of a certificate, and keeps it decodable.
//!
//! Parts are edited through their JSON form, so that a new rule or field is covered at once.

use crate::dice::Dice;
use quell_certificates::v2::{Certificate, Step, Term, Theorem};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Variants that can stand for each other.
const KIN: &[&[&str]] = &[
    &["Equal", "LessEqual", "Distinct", "And"],
    &["Add", "Multiply", "Div", "Mod", "Divide"],
    &["Int", "Real"],
    &["Left", "Right"],
    &["Literal", "Congruence"],
    &["At", "Above", "Below"],
    &["MinusInfinity", "PlusInfinity"],
    &["Declared", "Skolem"],
    &["Then", "Else"],
    &[
        "Division",
        "RemainderLow",
        "RemainderHigh",
        "DivisionByTerm",
        "RemainderLowByTerm",
        "RemainderHighByTerm",
    ],
    &["Negative", "NonPositive", "Zero", "NonNegative", "Positive"],
    &["Ring", "Normalise"],
    &["Project", "Eliminate"],
    &["Map", "AsArray", "Apply"],
    &["FloorLow", "FloorHigh"],
    &["ReadSame", "ReadOther", "ReadConstant", "ReadLambda", "Read"],
    &["Trichotomy", "Extensionality", "Acyclic"],
    &["bvadd", "bvsub", "bvmul", "bvand", "bvor", "bvxor", "bvnand", "bvnor", "bvxnor"],
    &["bvudiv", "bvurem", "bvsdiv", "bvsrem", "bvsmod"],
    &["bvshl", "bvlshr", "bvashr"],
    &["bvult", "bvule", "bvugt", "bvuge", "bvslt", "bvsle", "bvsgt", "bvsge"],
    &["bvuaddo", "bvsaddo", "bvusubo", "bvssubo", "bvumulo", "bvsmulo", "bvsdivo"],
    &["bvnot", "bvneg"],
    &["zero_extend", "sign_extend"],
    &["rotate_left", "rotate_right"],
    &["ubv_to_int", "sbv_to_int", "bv2nat"],
];

pub(super) fn mutate(certificate: &mut Certificate, dice: &mut Dice) -> Option<()> {
    match dice.below(10) {
        0..=2 => mutate_one(&mut certificate.steps, dice),
        3 | 4 => mutate_one(&mut certificate.theorems, dice),
        5 => mutate_one(&mut certificate.nodes, dice),
        6 => mutate_one(&mut certificate.numbers, dice),
        7 => mutate_one(&mut certificate.skolems, dice),
        8 => mutate_one(&mut certificate.sorts, dice),
        9 if dice.percent(40) => change_ending(certificate, dice),
        _ if dice.percent(30) => mutate_part(&mut certificate.query, dice),
        _ => rearrange(&mut certificate.steps, dice),
    }
}

/// Ends in another claim, by a theorem or values that were good for something else.
fn change_ending(certificate: &mut Certificate, dice: &mut Dice) -> Option<()> {
    let theorem = Theorem(u32::try_from(dice.below(certificate.theorems.len())).ok()?);
    let result = Term(u32::try_from(dice.below(2 * certificate.nodes.len())).ok()?);
    let last = if dice.percent(70) { certificate.steps.pop() } else { None };
    let ending = match (last, dice.below(3)) {
        (Some(Step::Assign { values, .. } | Step::Satisfy { values, .. }), 0 | 1) => {
            Step::Satisfy { values, inherit: dice.percent(50) }
        }
        (Some(Step::Refute { theorem } | Step::Restate { theorem, .. }), 0) => {
            Step::Consequence { result, theorem }
        }
        (Some(Step::Assign { values, theorem }), _) => {
            Step::Define { universes: Vec::new(), definitions: values, theorem }
        }
        (Some(Step::Define { theorem, .. }), 0) => Step::Refute { theorem },
        (Some(Step::Refute { theorem }), 1) => {
            Step::Define { universes: Vec::new(), definitions: Vec::new(), theorem }
        }
        (_, 0) => Step::Satisfy { values: Vec::new(), inherit: dice.percent(50) },
        _ => Step::Refute { theorem },
    };
    certificate.steps.push(ending);
    Some(())
}

fn mutate_one<T: Serialize + DeserializeOwned>(table: &mut [T], dice: &mut Dice) -> Option<()> {
    mutate_part(table.get_mut(dice.below(table.len()))?, dice)
}

pub(super) fn mutate_part<T: Serialize + DeserializeOwned>(
    part: &mut T,
    dice: &mut Dice,
) -> Option<()> {
    let mut json = serde_json::to_value(&*part).ok()?;
    let mut pointers = Vec::new();
    list_pointers(&json, String::new(), &mut pointers);
    let numbers: Vec<u64> = pointers.iter().filter_map(|p| json.pointer(p)?.as_u64()).collect();
    let value = json.pointer_mut(&dice.any(pointers)?)?;
    match value {
        Value::Null => *value = dice.below(3).into(),
        Value::Bool(flag) => *flag = !*flag,
        Value::Number(number) => {
            let old = number.as_u64()?;
            let near =
                [old ^ 1, old ^ 1, old + 1, old + 2, old.saturating_sub(1), old.saturating_sub(2)];
            let far = [dice.pick(&numbers), dice.pick(&numbers), old / 2, 0, u32::MAX.into()];
            *value = dice.pick(&[&near[..], &far].concat()).into();
        }
        Value::String(text) => *text = other_word(text, dice)?,
        Value::Array(items) => rearrange(items, dice)?,
        Value::Object(fields) => {
            let variant = fields.keys().next()?.clone();
            let content = fields.remove(&variant)?;
            fields.insert(other_word(&variant, dice)?, content);
        }
    }
    *part = serde_json::from_value(json).ok()?;
    Some(())
}

fn list_pointers(value: &Value, pointer: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                list_pointers(item, format!("{pointer}/{index}"), all);
            }
            // Leaving something out of a list is the likeliest way to a false claim.
            all.extend(vec![pointer; 1 + items.len() / 2]);
        }
        Value::Object(fields) => {
            fields
                .iter()
                .for_each(|(key, field)| list_pointers(field, format!("{pointer}/{key}"), all));
            if fields.keys().any(|key| KIN.iter().any(|kin| kin.contains(&key.as_str()))) {
                all.push(pointer);
            }
        }
        _ => all.push(pointer),
    }
}

pub(super) fn other_word(word: &str, dice: &mut Dice) -> Option<String> {
    let (numerator, denominator) = word.split_at(word.find('/').unwrap_or(word.len()));
    if let Ok(old) = numerator.parse::<i64>().map(i128::from) {
        return Some(format!("{}{denominator}", dice.pick(&[old + 1, old - 1, -old, 2 * old, 0])));
    }
    if let Some(number) = word.strip_prefix("bv").filter(|rest| rest.parse::<i64>().is_ok()) {
        return other_word(number, dice).map(|other| format!("bv{other}"));
    } else if word.starts_with('#') && word.len() > 2 && word.is_ascii() {
        let at = dice.between(2, word.len() - 1);
        let digit = if &word[at..=at] == "0" { '1' } else { '0' };
        return Some(format!("{}{digit}{}", &word[..at], &word[at + 1..]));
    }
    let kin = KIN.iter().find(|kin| kin.contains(&word))?;
    dice.any(kin.iter().filter(|&&other| other != word)).map(|&other| other.into())
}

/// Removes, repeats or swaps items.
pub(super) fn rearrange<T: Clone>(items: &mut Vec<T>, dice: &mut Dice) -> Option<()> {
    let (here, there) = (dice.below(items.len()), dice.below(items.len()));
    let item = items.get(here)?.clone();
    match dice.below(5) {
        0 => items.insert(there, item),
        1 => items[there] = item,
        2 => items.swap(here, there),
        _ => drop(items.remove(here)),
    }
    Some(())
}
