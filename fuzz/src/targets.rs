//! The bodies of the libFuzzer targets. Each panics where it finds a fault.

use crate::dice::Dice;
use crate::generate::Menu;
use crate::lab::Lab;
use crate::language::script::Script;
use crate::language::sexp::list;
use crate::oracle::{FORGING, Planner};
use crate::process::Limits;
use quell_certificates::v2::{ANSWERS_HEADER, Certificate, write_record};
use quell_checker::{Answer, Error};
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
    options.no_verify = true;
    match quell::simplify(bytes, &options) {
        Ok(result) => {
            let verdict = quell_checker::check(bytes, &result.output, &result.certificate);
            assert_eq!(verdict.err(), None, "quell reads this, but the checker objects");
        }
        Err(error) => assert!(!error.internal, "{error}"),
    }
}

/// The checker reads any bytes without a crash. It takes a script that it reads for itself, and
/// never for the same script with an assertion negated.
pub fn checker_reader(bytes: &[u8]) {
    let nothing = Certificate::default().to_bytes();
    let check = |output: &[u8]| quell_checker::check(bytes, output, &nothing);
    match check(bytes) {
        Ok(_) => tells_apart(bytes, |output| check(output).is_ok()),
        Err(Error::MalformedInput(_)) => {}
        Err(error) => panic!("a script is not itself: {error}"),
    }
}

fn tells_apart(bytes: &[u8], is_taken_for: impl Fn(&[u8]) -> bool) {
    let script = str::from_utf8(bytes).ok().and_then(Script::parse);
    // Unless the checker takes the script as it is printed here, a rejection would show nothing.
    let Some(script) = script.filter(|script| is_taken_for(script.to_string().as_bytes())) else {
        return;
    };
    let commands = script.0.iter().take_while(|command| command.head() != "exit");
    for (at, command) in commands.enumerate().take(50) {
        if let ("assert", [formula]) = command.split() {
            let negated = script.with(&[at, 1], list!["not", formula]).to_string();
            assert!(!is_taken_for(negated.as_bytes()), "the script is taken for\n{negated}");
        }
    }
}

/// Any bytes decode or are refused. What decodes survives encoding, can't crash the checker, and
/// refutes no satisfiable script, as a certificate or as the record of an answers file.
pub fn certificate(bytes: &[u8]) {
    if let Ok(certificate) = Certificate::from_bytes(bytes) {
        assert_eq!(Certificate::from_bytes(&certificate.to_bytes()).as_ref(), Ok(&certificate));
        assert!(!refutes(SCRIPT, &certificate), "a satisfiable script is refuted");
    }
}

fn refutes(script: &[u8], certificate: &Certificate) -> bool {
    let alone = quell_checker::verify(script, None, &certificate.to_bytes());
    let answers = [ANSWERS_HEADER, &write_record(Some(certificate))].concat();
    let outcomes = quell_checker::check_answers(script, &answers).unwrap_or_default();
    let mut given = outcomes.iter().map(|outcome| outcome.answer).chain(alone.map(|r| r.answer));
    given.any(|answer| answer == Some(Answer::Unsat))
}

/// The bytes choose a problem, which gets the trials of a campaign without solvers.
pub fn produce_then_check(bytes: &[u8]) {
    let (for_plan, for_problem) = bytes.split_at(bytes.len().min(64));
    let dice = &mut Dice::new(for_problem);
    let recipe = Menu::new(&[], false).pick(dice);
    let script = recipe.problem(&[], dice);
    let planner = Planner { solvers: &[], forging: FORGING, tries_quell: true, boldness: 0 };
    let mut lab = Lab::new(&[], Limits { time: TIME, megabytes: 0 });
    lab.in_process = true;
    for trial in planner.trials(&script, recipe, false, &mut Dice::new(for_plan)) {
        if let Err(failure) = trial.run(&script, &mut lab) {
            panic!("{}: {}\n{script}", failure.kind, failure.evidence);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "the script is taken for")]
    fn a_checker_that_takes_any_output_is_caught() {
        tells_apart(SCRIPT, |_| true);
    }

    #[test]
    fn a_refutation_is_seen_and_holds_only_of_its_own_script() {
        let script = b"(declare-const r Real) (assert (< r r)) (check-sat)";
        let solved = quell::solve(script, &quell::Options::default()).unwrap();
        let certificate = Certificate::from_bytes(&solved.certificate).unwrap();
        assert!(refutes(script, &certificate));
        assert!(!refutes(SCRIPT, &certificate));
    }
}
