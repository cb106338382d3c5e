//! Groups findings by their likely cause.
//!
//! A shrunk input holds little but what its failure needs. So one finding covers another if it has
//! the same culprit and needs nothing that the other lacks.

use crate::failure::{Culprit, Failure, Kind};
use crate::language::logic::{Trait, traits};
use crate::language::script::Script;
use crate::language::signature::Signature;
use crate::language::theories::operators::theory_of;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// What marks out a script, each with the tokens that show it.
const FEATURES: &[(&str, &[&str])] = &[
    ("arrays", &["Array"]),
    ("datatypes", &["declare-datatype", "declare-datatypes"]),
    ("sorts", &["declare-sort"]),
    ("quantifiers", &["forall", "exists"]),
    ("lambda", &["lambda", "as-array", "map"]),
    ("recursion", &["define-fun-rec", "define-funs-rec"]),
    ("patterns", &[":pattern", ":no-pattern"]),
    ("push", &["push"]),
    ("div", &["div"]),
    ("mod", &["mod", "rem", "divisible"]),
    ("abs", &["abs"]),
    ("to_int", &["to_int", "is_int"]),
    ("xor", &["xor"]),
    ("ite", &["ite"]),
    ("let", &["let"]),
    ("match", &["match"]),
    ("horn", &["HORN"]),
];

/// Operators that only spell values, or that nearly every use of a regular expression has.
const PLAIN: &[&str] =
    &["fp", "seq.unit", "str.in_re", "str.to_re", "re.none", "re.all", "re.allchar"];

const SORTS: [&str; 3] = ["bit-vectors", "floats", "strings"];

/// The features above that are a single operator, and so say as much as one of a theory does.
const SINGLE: &[&str] = &["div", "mod", "abs", "to_int", "xor"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Cause {
    culprit: Culprit,
    /// Wrong answers, models and eliminations count as one kind, since one fault gives them all.
    kind: Kind,
    message: Option<String>,
    feature: Option<String>,
    needs: BTreeSet<String>,
}

impl Cause {
    pub fn of(failure: &Failure, script: &Script) -> Cause {
        let kind = match failure.kind {
            Kind::WrongModel | Kind::WrongElimination => Kind::WrongAnswer,
            other => other,
        };
        let shown = FEATURES.iter().filter(|(_, tokens)| script.mentions(tokens));
        let mut needs: BTreeSet<String> = shown.map(|(name, _)| name.to_string()).collect();
        if Signature::of(script).declared().any(|(_, function)| !function.parameters.is_empty()) {
            needs.insert("functions".into());
        }
        let operators = script.atoms().filter(|a| theory_of(a).is_some() && !PLAIN.contains(a));
        needs.extend(operators.map(String::from));
        let traits = traits(script);
        let marks = [Trait::BitVectors, Trait::Floats, Trait::Strings].into_iter().zip(SORTS);
        let marks = marks.chain([(Trait::Nonlinear, "nonlinear")]);
        needs.extend(marks.filter(|(one, _)| traits.contains(one)).map(|(_, name)| name.into()));
        let (culprit, feature) = (failure.culprit.clone(), failure.feature.clone());
        Cause { culprit, kind, message: failure.message(), feature, needs }
    }

    pub fn covers(&self, other: &Cause) -> bool {
        let is_alike = (&self.culprit, self.kind, &self.message)
            == (&other.culprit, other.kind, &other.message);
        // A message that names a place in the code is better evidence than the input.
        let is_placed = self.message.as_ref().is_some_and(|message| {
            matches!(self.culprit, Culprit::Core | Culprit::Checker) || message.contains(".cpp:")
        });
        // Under an option that breaks plain equations, the sort of those is an accident.
        let is_accident = |need: &String| self.feature.is_some() && SORTS.contains(&need.as_str());
        let needs_no_more = self.needs.difference(&other.needs).all(is_accident)
            && self.options().is_subset(&other.options());
        // That two inputs both have quantifiers, say, is no sign that they meet the same fault.
        let is_telling = self.needs.is_empty() || self.is_particular() || !other.is_particular();
        is_alike && (is_placed || needs_no_more && is_telling)
    }

    fn options(&self) -> BTreeSet<&str> {
        self.feature.iter().flat_map(|feature| feature.split(", ")).collect()
    }

    /// The operators that it needs.
    pub fn operators(&self) -> Vec<&str> {
        let needs = self.needs.iter().map(String::as_str);
        needs.filter(|need| theory_of(need).is_some() || SINGLE.contains(need)).collect()
    }

    fn is_particular(&self) -> bool {
        self.feature.is_some() || self.kind == Kind::Crash || !self.operators().is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finding_covers_those_that_need_all_its_operators_and_options() {
        let cause = |(formula, feature): (&str, Option<&str>)| {
            let failure = Failure::new(Kind::WrongAnswer, Culprit::Solver("s".into()), "");
            let script = Script::parse(&format!("(assert {formula})")).unwrap();
            Cause::of(&failure.in_feature(feature), &script)
        };
        for (first, second, covers) in [
            (
                ("(str.in_re s (re.+ re.allchar))", None),
                ("(str.in_re (str.at s 0) (re.+ re.all))", None),
                true,
            ),
            (("(= s (str.at s 0))", None), ("(= s (str.at s 0))", Some("qe")), true),
            (("(= s (str.at s 0))", None), ("(= s (str.substr s 0 1))", None), false),
            (("(= s \"\")", None), ("(= \"\" (str.at s 0))", None), false),
            (("(forall ((x Int)) p)", None), ("(forall ((x Int)) p)", Some("qe")), false),
            (("p", Some("qe")), ("(= s (str.at s 0))", Some("nnf, qe")), true),
            (("p", Some("qe")), ("p", Some("qe2")), false),
            (("(= b #x0)", Some("qe")), ("(= s \"\")", Some("qe")), true),
        ] {
            assert_eq!(cause(first).covers(&cause(second)), covers, "{first:?} {second:?}");
        }
    }
}
