//! A forgery for each side condition, beside a twin that is accepted.
//!
//! Each asserts the place and the reason of the rejection, so a typo can't pass for one.

mod answers;
mod clauses;
mod definitions;
mod eliminations;
mod ground;
mod normal_form;
mod notation;
mod refutations;
mod steps;
mod theories;
mod words;

use notation::{certificate, parse, script};
use quell_certificates::v2::{Certificate, Rule, Theorem};
use quell_checker::{Error, Place, Reason, Report, check_steps, verify};

fn check_theorems(certificate: &Certificate) -> Result<(), Error> {
    check_steps(script("").0.as_bytes(), &certificate.to_bytes()).map(drop)
}

/// The last of the rules proves exactly this clause.
#[track_caller]
fn proves(rules: &str, clause: &str) {
    let last = parse(rules).len() - 1;
    let certificate = certificate(&format!("{rules} (resolve ({clause}) ({last}))"), &[]);
    assert_eq!(check_theorems(&certificate), Ok(()));
    for dropped in 0..parse(clause).len() {
        let mut stronger = certificate.clone();
        let Some(Rule::Resolve { clause, premises }) = stronger.theorems.last_mut() else {
            unreachable!()
        };
        clause.remove(dropped);
        assert_eq!(premises, &[Theorem(last as u32)]);
        let place = Place::Theorem {
            index: last + 1,
            rule: "Resolve",
        };
        let failure = check_theorems(&stronger);
        assert!(
            matches!(failure, Err(Error::Rejected { place: at, .. }) if at == place),
            "literal {dropped} is not in the conclusion: {failure:?}"
        );
    }
}

/// The last of the rules is the first to fail, and for this reason.
#[track_caller]
fn refuses(rules: &str, reason: Reason) {
    let certificate = certificate(rules, &[]);
    let index = certificate.theorems.len() - 1;
    let place = Place::Theorem {
        index,
        rule: certificate.theorems[index].name(),
    };
    assert_eq!(
        check_theorems(&certificate),
        Err(Error::Rejected { place, reason })
    );
}

fn outcome(input: &str, text: &str, output: &str) -> Result<Report, Error> {
    let (input, bound) = script(input);
    verify(
        input.as_bytes(),
        Some(script(output).0.as_bytes()),
        &certificate(text, &bound).to_bytes(),
    )
}

/// The certificate turns the input into the output, and these are the words of the verdict.
#[track_caller]
fn verifies(input: &str, text: &str, output: &str, verdict: &str) {
    let printed =
        outcome(input, text, output).map(|verdict| verdict.to_string().replace('\n', " "));
    assert_eq!(printed, Ok(format!("verified {verdict}")));
}

/// Some step fails for this reason.
#[track_caller]
fn rejects(input: &str, text: &str, expected: Reason) {
    match outcome(input, text, input) {
        Err(Error::Rejected {
            place: Place::Step { .. },
            reason,
        }) => assert_eq!(reason, expected),
        other => panic!("{other:?}"),
    }
}
