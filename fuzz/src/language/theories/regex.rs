//! Regular expressions.
//!
//! Matching builds no automaton. Each subexpression gets a table of the substrings that it
//! matches, in which complement and intersection are operations on bits.

use super::sequences::{MAX_CHARACTER, code};
use crate::language::value::Value;
use std::rc::Rc;

/// An expression with more words is not listed.
const MAX_WORDS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Regex {
    Word(Vec<Value>),
    Range(u32, u32),
    Concat(Vec<Rc<Regex>>),
    Union(Vec<Rc<Regex>>),
    Complement(Rc<Regex>),
    /// At least so many repetitions, and perhaps at most so many.
    Loop(Rc<Regex>, u32, Option<u32>),
}

/// For each place in a string, the places where a match from there ends, as bits.
type Table = Vec<u128>;

fn compose(first: &Table, second: &Table) -> Table {
    let after = |ends: &u128| {
        let middles = second.iter().enumerate().filter(|(middle, _)| ends >> middle & 1 == 1);
        middles.fold(0, |all, (_, ends)| all | ends)
    };
    first.iter().map(after).collect()
}

fn unite(first: Table, second: &Table) -> Table {
    first.iter().zip(second).map(|(one, other)| one | other).collect()
}

impl Regex {
    fn table(&self, text: &[Value]) -> Table {
        let each = |ends: &dyn Fn(usize) -> u128| (0..=text.len()).map(ends).collect::<Table>();
        match self {
            Regex::Word(word) => {
                each(&|at| if text[at..].starts_with(word) { 1 << (at + word.len()) } else { 0 })
            }
            Regex::Range(low, high) => each(&|at| {
                let is_in = text.get(at).and_then(code).is_some_and(|c| *low <= c && c <= *high);
                u128::from(is_in) << (at + 1)
            }),
            Regex::Concat(parts) => {
                parts.iter().fold(each(&|at| 1 << at), |all, r| compose(&all, &r.table(text)))
            }
            Regex::Union(parts) => {
                parts.iter().fold(each(&|_| 0), |all, part| unite(all, &part.table(text)))
            }
            Regex::Complement(inner) => {
                let inner = inner.table(text);
                each(&|at| !inner[at] & ((2 << text.len()) - (1 << at)))
            }
            Regex::Loop(_, least, Some(most)) if most < least => each(&|_| 0),
            Regex::Loop(inner, least, most) => {
                // With more repetitions than there are characters, the table stays the same.
                let cap = |count: u32| (count as usize).min(text.len() + 1);
                let (once, mut all) = (inner.table(text), each(&|_| 0));
                let mut repeated = each(&|at| 1 << at);
                for count in 0..=cap(most.unwrap_or(u32::MAX)) {
                    if count >= cap(*least) {
                        all = unite(all, &repeated);
                    }
                    repeated = compose(&repeated, &once);
                }
                all
            }
        }
    }

    /// All words, if they are plainly few.
    pub fn words(&self) -> Option<Vec<Vec<Value>>> {
        let join = |firsts: Vec<Vec<Value>>, seconds: Vec<Vec<Value>>| {
            let pairs = firsts.iter().flat_map(|a| seconds.iter().map(|b| [&a[..], b].concat()));
            (firsts.len() * seconds.len() <= MAX_WORDS).then(|| pairs.collect())
        };
        let words: Vec<_> = match self {
            Regex::Word(word) => vec![word.clone()],
            Regex::Range(low, high) => {
                (*low..=*high).take(MAX_WORDS + 1).map(|c| vec![Value::Character(c)]).collect()
            }
            Regex::Concat(parts) => {
                parts.iter().try_fold(vec![Vec::new()], |all, part| join(all, part.words()?))?
            }
            Regex::Union(parts) => {
                parts.iter().map(|part| part.words()).collect::<Option<Vec<_>>>()?.concat()
            }
            Regex::Loop(inner, least, Some(most @ ..=8)) => {
                let times = |count| Regex::Concat(vec![inner.clone(); count as usize]).into();
                Regex::Union((*least..=*most).map(times).collect()).words()?
            }
            Regex::Loop(..) | Regex::Complement(_) => return None,
        };
        (words.len() <= MAX_WORDS).then_some(words)
    }
}

pub(super) fn apply(name: &str, indices: &[u32], values: &[Value]) -> Option<Value> {
    use Value::{Regex as R, Sequence as S};
    let table = |regex: &Regex, text: &[Value]| (text.len() < 127).then(|| regex.table(text));
    let not = |regex: &Rc<Regex>| Rc::new(Regex::Complement(regex.clone()));
    let operands = values.iter().map(|value| match value {
        R(regex) => Some(regex.clone()),
        _ => None,
    });
    let operands = || operands.collect::<Option<Vec<_>>>();
    let regex = match (name, indices, values) {
        ("str.in_re", [], [S(text), R(regex)]) => {
            return Some(Value::Bool(table(regex, text)?[0] >> text.len() & 1 == 1));
        }
        ("str.replace_re" | "str.replace_re_all", [], [S(text), R(regex), S(new)]) => {
            return Some(S(replace(text, &table(regex, text)?, new, name.ends_with("all"))));
        }
        ("str.to_re", [], [S(word)]) => Regex::Word(word.clone()),
        ("re.none", [], []) => Regex::Union(Vec::new()),
        ("re.all", [], []) => Regex::Complement(Regex::Union(Vec::new()).into()),
        ("re.allchar", [], []) => Regex::Range(0, MAX_CHARACTER),
        ("re.range", [], [S(low), S(high)]) => match (&low[..], &high[..]) {
            ([low], [high]) => Regex::Range(code(low)?, code(high)?),
            _ => Regex::Union(Vec::new()),
        },
        ("re.++", [], _) => Regex::Concat(operands()?),
        ("re.union", [], _) => Regex::Union(operands()?),
        ("re.inter", [], _) => {
            Regex::Complement(Regex::Union(operands()?.iter().map(not).collect()).into())
        }
        ("re.diff", [], [R(first), ..]) => {
            let mut outside = operands()?;
            outside[0] = not(first);
            Regex::Complement(Regex::Union(outside).into())
        }
        ("re.comp", [], [R(inner)]) => Regex::Complement(inner.clone()),
        ("re.*", [], [R(inner)]) => Regex::Loop(inner.clone(), 0, None),
        ("re.+", [], [R(inner)]) => Regex::Loop(inner.clone(), 1, None),
        ("re.opt", [], [R(inner)]) => Regex::Loop(inner.clone(), 0, Some(1)),
        ("re.^", &[count], [R(inner)]) => Regex::Loop(inner.clone(), count, Some(count)),
        ("re.loop", &[least, most], [R(inner)]) => Regex::Loop(inner.clone(), least, Some(most)),
        _ => return None,
    };
    Some(R(regex.into()))
}

/// Replaces the leftmost shortest match, or from left to right each that is not empty.
fn replace(text: &[Value], table: &Table, new: &[Value], everywhere: bool) -> Vec<Value> {
    let (mut done, mut at) = (Vec::new(), 0);
    while at <= text.len() {
        let ends = table[at] & !(u128::from(everywhere) << at);
        if ends == 0 {
            done.extend(text.get(at).cloned());
            at += 1;
            continue;
        }
        done.extend_from_slice(new);
        at = ends.trailing_zeros() as usize;
        if !everywhere {
            done.extend_from_slice(&text[at..]);
            break;
        }
    }
    done
}
