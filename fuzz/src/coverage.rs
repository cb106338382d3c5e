//! Which passes, rules and steps a run of quell met, and which of its statistics a solver moved.

use clap::ValueEnum;
use quell_certificates::v2::{self as format, Axiom, Certificate, Rule, Step};
use serde::de::{self, DeserializeOwned, value::StrDeserializer};
use std::collections::BTreeSet;
use std::fmt;

/// The events of the closing table that count what certificates use are parts of this one.
pub(crate) const CERTIFICATES: &str = "certificates";

/// The names of the alternatives of a choice, which serde tells whoever asks for an unknown one.
fn alternatives<T: DeserializeOwned>() -> &'static [&'static str] {
    #[derive(Debug)]
    struct Expected(&'static [&'static str]);
    impl fmt::Display for Expected {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "expected one of {:?}", self.0)
        }
    }
    impl std::error::Error for Expected {}
    impl de::Error for Expected {
        fn custom<M: fmt::Display>(_: M) -> Expected {
            Expected(&[])
        }
        fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Expected {
            Expected(expected)
        }
    }
    T::deserialize(StrDeserializer::<Expected>::new("")).err().map_or(&[], |expected| expected.0)
}

/// All that a run could meet, so that the table also shows what none did.
pub(crate) fn everything() -> Vec<String> {
    let kinds = [
        ("rule", alternatives::<Rule>()),
        ("axiom", alternatives::<Axiom>()),
        ("step", alternatives::<Step>()),
    ];
    let named = kinds.into_iter().flat_map(|(kind, all)| all.iter().map(move |n| event(kind, n)));
    let passes = quell::Pass::value_variants().iter().filter_map(ValueEnum::to_possible_value);
    named.chain(passes.map(|pass| event("pass", pass.get_name()))).collect()
}

pub(crate) fn event(kind: &str, name: &str) -> String {
    format!("{CERTIFICATES}: {kind} {name}")
}

pub(crate) fn of_certificate(bytes: &[u8]) -> Vec<String> {
    used(Certificate::from_bytes(bytes).iter())
}

pub(crate) fn of_answers(bytes: &[u8]) -> Vec<String> {
    let (mut rest, mut all) =
        (bytes.strip_prefix(format::ANSWERS_HEADER).unwrap_or(&[]), Vec::new());
    while let Ok(record) = format::read_record(&mut rest) {
        all.extend(record);
    }
    used(all.iter())
}

fn used<'a>(certificates: impl Iterator<Item = &'a Certificate>) -> Vec<String> {
    let (mut names, mut axioms) = (BTreeSet::new(), Vec::new());
    for certificate in certificates {
        names.extend(certificate.steps.iter().map(|step| ("step", step.name())));
        for rule in &certificate.theorems {
            names.insert(("rule", rule.name()));
            match rule {
                Rule::Axiom { axiom, .. } if !axioms.contains(&axiom) => axioms.push(axiom),
                _ => {}
            }
        }
    }
    let axioms = axioms.iter().map(|axiom| format!("{axiom:?}"));
    let axioms: BTreeSet<String> =
        axioms.map(|text| text.chars().take_while(char::is_ascii_alphanumeric).collect()).collect();
    let axioms = axioms.iter().map(|name| event("axiom", name));
    names.into_iter().map(|(kind, name)| event(kind, name)).chain(axioms).collect()
}

/// Each counter in a reply to `(get-info :all-statistics)`, with its order of magnitude.
pub(crate) fn of_statistics(solver: &str, reply: &str) -> Vec<String> {
    let is_mark = |c: char| c.is_whitespace() || "(){}\",".contains(c);
    let tokens: Vec<_> = reply.split(is_mark).filter(|token| !token.is_empty()).collect();
    let counter = |pair: &[&str]| {
        let is_noise =
            ["time", "mem", "alloc", "limit"].iter().any(|noise| pair[0].contains(noise));
        let size = pair[1].parse::<u64>().ok()?.checked_ilog(8)?;
        (!is_noise).then(|| format!("{solver} {} {size}", pair[0]))
    };
    tokens.windows(2).filter_map(counter).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refutation_uses_some_of_everything() {
        let script = "(declare-const x Int) (assert (< 0 (mod x 2) 1)) (check-sat)";
        let solved = quell::solve(script, &quell::Options::default()).unwrap();
        let (used, all) = (of_certificate(&solved.certificate), everything());
        assert!(used.contains(&event("rule", "Resolve")), "{used:?}");
        assert!(used.iter().all(|event| all.contains(event)), "{used:?} {all:?}");
    }

    #[test]
    fn statistics_count_by_magnitude() {
        let reply = "sat\n(:conflicts 9\n :decisions 0\n :max-memory 17\n :time 0.01)";
        assert_eq!(of_statistics("z3", reply), ["z3 :conflicts 1"]);
    }
}
