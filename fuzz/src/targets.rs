//! The bodies of the libFuzzer targets. Each panics where it finds a fault.

use crate::dice::Dice;
use crate::lab::Lab;
use crate::process::Limits;
use crate::{generate, oracle};
use quell_certificates::Certificate;
use std::time::Duration;

const TIME: Duration = Duration::from_millis(250);

/// What a certificate from [`certificate`] is checked against: a little of every theory.
const SCRIPT: &[u8] = b"(declare-sort U 0)
(declare-datatype L ((nil) (cons (hd Int) (tl L))))
(declare-fun f (Int) Int) (declare-const a (Array Int U)) (declare-const l L) (declare-const r Real)
(assert (forall ((x Int)) (exists ((y Int)) (< (f x) (* 2 y) (hd l)))))
(assert (exists ((z Real) (u U)) (and (< r z) (= u (select a 0)))))
(check-sat)";

/// quell reads any bytes without a crash, and the checker reads whatever quell does.
pub fn core_reader(bytes: &[u8]) {
    let mut options = quell::Options::default();
    (options.passes, options.time_limit) = (Some(vec![quell::Pass::Qel]), Some(TIME));
    if let Ok(result) = quell::simplify(bytes, &options)
        && let Err(error) = quell_checker::check(bytes, &result.output, &result.certificate)
    {
        panic!("quell reads this, but the checker says {error}");
    }
}

/// The checker reads any bytes without a crash, and a script is no stronger or weaker than itself.
pub fn checker_reader(bytes: &[u8]) {
    if let Ok(verdict) = quell_checker::check(bytes, bytes, &Certificate::default().to_bytes()) {
        assert_eq!(verdict.claim, quell_checker::Claim::Equivalent);
    }
}

/// Any bytes decode or are refused. What decodes survives encoding, and can't crash the checker.
pub fn certificate(bytes: &[u8]) {
    if let Ok(certificate) = Certificate::from_bytes(bytes) {
        assert_eq!(Certificate::from_bytes(&certificate.to_bytes()), Ok(certificate));
        if let Ok(verdict) = quell_checker::check(SCRIPT, b"(assert false) (check-sat)", bytes) {
            panic!("a satisfiable script is refuted: {verdict}");
        }
    }
}

/// The bytes choose a problem, which gets the trials of a campaign without solvers.
pub fn produce_then_check(bytes: &[u8]) {
    let (for_plan, for_problem) = bytes.split_at(bytes.len().min(64));
    let script = generate::problem(&mut Dice::new(for_problem));
    let mut lab = Lab::new(&[], Limits { time: TIME, megabytes: 0 });
    lab.in_process = true;
    for trial in oracle::plan(&script, &[], oracle::FORGING, &mut Dice::new(for_plan)) {
        if let Err(failure) = trial.run(&script, &mut lab) {
            panic!("{}: {}\n{script}", failure.kind, failure.evidence);
        }
    }
}
