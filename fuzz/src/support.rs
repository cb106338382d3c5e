//! Learns what a solver does not support, from the scripts that it refuses.
//!
//! No list could keep up with the releases of every solver. So each refusal counts against the
//! words of its script, and a word that is nearly always refused is left out from then on.

use crate::language::theories::operators::theory_of;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Mutex, PoisonError};

/// Stands for a second query, which some solvers take only under a flag.
const SEVERAL_QUERIES: &str = "several queries";

/// Stands for floats of other formats than the two that every solver has.
const RARE_FLOATS: &str = "rare-floats";

const KEYWORDS: &[&str] = &[
    "declare-sort",
    "declare-datatype",
    "declare-datatypes",
    "define-fun-rec",
    "define-funs-rec",
    "push",
    "check-sat-assuming",
    "get-unsat-core",
    "get-unsat-assumptions",
    "get-qe",
    "forall",
    "exists",
    "match",
    "lambda",
    "map",
    "as-array",
    "const",
    "par",
    "rem",
    "iff",
    "implies",
    "~",
    "divisible",
    "to_int",
    "is_int",
    "Array",
    "String",
    "Seq",
    "FloatingPoint",
    "RoundingMode",
];

/// A word is given up after so many refusals. One that names the word counts for them all.
const PATIENCE: u32 = 3;

#[derive(Debug, Default)]
pub(crate) struct Support(Mutex<FxHashMap<String, Record>>);

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    accepted: u32,
    refused: u32,
}

impl Record {
    fn is_lacked(self) -> bool {
        self.refused >= PATIENCE + 3 * self.accepted
    }
}

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || "()'\"".contains(c)).filter(|token| !token.is_empty())
}

/// The logic, options, tactics, commands and operators in a text with one command on each line.
fn words(text: &str) -> FxHashSet<&str> {
    let (mut words, mut queries) = (FxHashSet::default(), 0);
    for line in text.lines() {
        queries += usize::from(line.starts_with("(check-sat"));
        if let Some(setting) =
            line.strip_prefix("(set-logic ").or(line.strip_prefix("(set-option "))
        {
            words.insert(setting.trim_end_matches(')'));
        } else if line.starts_with("(check-sat-using") || line.starts_with("(apply") {
            words.extend(tokens(line).filter(|token| !["then", "smt"].contains(token)).skip(1));
        } else {
            let is_builtin = |token: &&str| {
                let is_dotted = token.contains('.') && token.starts_with(char::is_lowercase);
                is_dotted || KEYWORDS.contains(token) || theory_of(token).is_some()
            };
            words.extend(tokens(line).filter(is_builtin));
        }
    }
    words.extend(has_rare_floats(text).then_some(RARE_FLOATS));
    words.extend((queries > 1).then_some(SEVERAL_QUERIES));
    words
}

fn has_rare_floats(text: &str) -> bool {
    let follows = |mark: &str, is_usual: &dyn Fn(&str) -> bool| {
        text.match_indices(mark).any(|(at, _)| !is_usual(&text[at + mark.len()..]))
    };
    let is_usual_format = |rest: &str| rest.starts_with("8 24)") || rest.starts_with("11 53)");
    let is_usual_exponent = |rest: &str| {
        tokens(rest).nth(1).is_some_and(|bits| {
            [10, 13].contains(&bits.len()) || bits.len() == 4 && bits.starts_with("#x")
        })
    };
    [
        "_ FloatingPoint ",
        "_ to_fp ",
        "_ to_fp_unsigned ",
        "+zero ",
        "-zero ",
        "+oo ",
        "-oo ",
        "_ NaN ",
    ]
    .iter()
    .any(|mark| follows(mark, &is_usual_format))
        || follows("(fp #", &is_usual_exponent)
}

impl Support {
    pub fn lacking(words: &[String]) -> Support {
        let record = Record { accepted: 0, refused: u32::MAX / 2 };
        Support(Mutex::new(words.iter().map(|word| (word.clone(), record)).collect()))
    }

    pub fn covers(&self, text: &str) -> bool {
        let records = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        !words(text).iter().any(|word| records.get(*word).is_some_and(|record| record.is_lacked()))
    }

    /// `complaint` is the solver's message, if it refused the text.
    pub fn learn(&self, text: &str, complaint: Option<&str>) {
        let (words, mut records) =
            (words(text), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let record = |word: &str| records.get(word).copied().unwrap_or_default();
        let is_named = |word: &str| {
            let name = word.split(' ').next().unwrap_or(word).trim_start_matches(':');
            tokens(complaint.unwrap_or("")).any(|token| token.trim_matches([':', ',', '.']) == name)
        };
        let is_plain =
            |word: &&str| record(word).is_lacked() || is_named(word) && record(word).accepted == 0;
        let culprits: Vec<_> = words.iter().copied().filter(is_plain).collect();
        let (blamed, weight) = match complaint.is_some() && !culprits.is_empty() {
            true => (culprits, PATIENCE),
            false => (Vec::from_iter(words), 1),
        };
        for word in blamed {
            let record = records.entry(word.to_owned()).or_default();
            match complaint {
                Some(_) => record.refused = record.refused.saturating_add(weight),
                None => record.accepted = (record.accepted + 1).min(1 << 24),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_words_that_are_refused_are_given_up() {
        let (support, script) = (Support::default(), |op| format!("(assert (bvult ({op} x) y))"));
        support.learn(&script("bvnego"), Some("(error \"unknown constant bvnego\")"));
        assert!(!support.covers(&script("bvnego")));
        assert!(support.covers(&script("bvneg")));

        support.learn(&script("bvneg"), None);
        for is_covered in [true, true, false] {
            support.learn(&script("bvnot"), Some("(error \"no\")"));
            assert_eq!(support.covers(&script("bvnot")), is_covered);
        }
        assert!(support.covers(&script("bvneg")));
    }
}
