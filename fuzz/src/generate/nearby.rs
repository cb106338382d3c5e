//! Values close to a given one. An operator that is slightly wrong shows between two such.

use crate::dice::Dice;
use crate::language::theories::bits::Bits;
use crate::language::theories::regex::Regex;
use crate::language::value::Value;
use dashu_ratio::RBig;

pub(super) fn near(value: &Value, dice: &mut Dice) -> Option<Value> {
    let step = dice.pick(&[-1i8, 1]);
    let is_mirrored = dice.percent(20);
    Some(match value {
        Value::Bool(truth) => Value::Bool(!truth),
        Value::Number(number) if is_mirrored => Value::Number(-number),
        Value::Number(number) => Value::Number(number + RBig::from(step)),
        Value::Bits(bits) if is_mirrored => Value::Bits(Bits::wrap(bits.width, -bits.unsigned())?),
        Value::Bits(bits) => Value::Bits(Bits::wrap(bits.width, bits.unsigned() + step)?),
        Value::Float(float) => {
            let rank = match step {
                _ if is_mirrored => float.rank.clone(),
                -1 if !float.rank.is_zero() => &float.rank - 1u8,
                _ => &float.rank + 1u8,
            };
            Value::Float(float.format.float(float.is_negative != is_mirrored, rank))
        }
        Value::Sequence(items) => {
            let (at, item) = (dice.below(items.len()), dice.any(items)?.clone());
            Value::Sequence(match dice.below(5) {
                0 => items[..at].to_vec(),
                1 => items[at + 1..].to_vec(),
                2 => vec![item],
                3 => [&items[..at], &[item], &items[at..]].concat(),
                _ => [&items[..], &items[at..]].concat(),
            })
        }
        _ => return None,
    })
}

/// A word that an expression matches, or would with one repetition more or fewer.
pub(super) fn word_near(regex: &Regex, dice: &mut Dice) -> Vec<Value> {
    match regex {
        Regex::Word(word) => word.clone(),
        Regex::Range(low, high) => {
            let codes = [*low, *high, *low, *high, low.saturating_sub(1), high + 1];
            vec![Value::Character(if *low == 0 { 'a'.into() } else { dice.pick(&codes) })]
        }
        Regex::Concat(parts) => parts.iter().flat_map(|part| word_near(part, dice)).collect(),
        Regex::Union(parts) => dice.any(parts).map_or(Vec::new(), |part| word_near(part, dice)),
        Regex::Complement(inner) => word_near(inner, dice),
        Regex::Loop(inner, least, most) => {
            let most = most.unwrap_or(least + 1);
            let count = dice.pick(&[least.saturating_sub(1), *least, most, most + 1]);
            (0..count).flat_map(|_| word_near(inner, dice)).take(40).collect()
        }
    }
}
