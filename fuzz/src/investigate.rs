//! Turns a failure into a finding that can be trusted: confirmed, small, and about the very script
//! on which its culprit is wrong.

use crate::failure::{Culprit, Kind};
use crate::finding::{Case, Finding};
use crate::lab::Lab;
use crate::language::script::Script;
use crate::oracle::{Form, Source, Trial};
use crate::question::{Question, without_routine};
use crate::solver::Solver;
use std::collections::BTreeMap;

/// The lab has just run the case. The numbers are the campaign's seed and the problem's.
pub(crate) fn investigate(
    seen: Case,
    (seed, number): (u64, u64),
    lab: &mut Lab,
    must_stop: &impl Fn() -> bool,
) -> Finding {
    let mut careful = lab.careful();
    let Some(mut case) = seen.again(&mut careful) else {
        return unconfirmed(Finding::new(seen, lab, seed, number));
    };
    // A solver's own answer may be known only once the script is small.
    for round in 0..2 {
        match at_its_source(&case, &mut careful) {
            Some(direct) => case = direct,
            None if round > 0 => break,
            None => {}
        }
        case = shrunk(case, lab, &mut careful, must_stop);
    }
    // What is filed has failed in just the way that `replay` runs it.
    let mut replaying = careful.careful();
    let Some(case) = case.again(&mut replaying) else {
        return unconfirmed(Finding::new(case, &careful, seed, number));
    };
    let others = on_other_solvers(&case, &careful);
    let case = in_full(case, &mut replaying);
    let mut finding = Finding::new(case, &replaying, seed, number);
    for (name, fails) in &others {
        let outcome = if *fails { "fails too" } else { "does not fail" };
        finding.remark(&format!("In its place, {name} {outcome}."));
    }
    finding.record.others = others;
    finding
}

fn unconfirmed(mut finding: Finding) -> Finding {
    finding.record.is_unconfirmed = true;
    finding.remark("This was seen, but did not recur in fresh processes with more time.");
    finding
}

/// Afterwards `careful` has just run the result.
fn shrunk(case: Case, lab: &mut Lab, careful: &mut Lab, must_stop: &impl Fn() -> bool) -> Case {
    // Kept processes are fast, but a failure may need a fresh one.
    for alone in [false, true] {
        lab.alone = alone;
        let smaller = case.again(lab).map(|start| start.shrink(lab, must_stop));
        if let Some(confirmed) = smaller.and_then(|smaller| smaller.again(careful)) {
            return confirmed;
        }
    }
    case.again(careful).unwrap_or(case)
}

/// A trial gives a solver scripts of its own making: rewordings, outputs, and queries about what
/// the solver said. If it is plainly wrong on one of those, that script is the finding.
fn at_its_source(case: &Case, lab: &mut Lab) -> Option<Case> {
    let Culprit::Solver(name) = &case.failure.culprit else { return None };
    let is_plain = |script: &Script| {
        script.query_count() > 0 && !script.mentions(&["check-sat-using", "set-option"])
    };
    let asked = lab.exchanges.iter().filter(|exchange| exchange.solver == *name);
    let mut scripts: Vec<_> = asked
        .filter_map(|exchange| {
            let script = without_routine(&Script::parse(str::from_utf8(&exchange.script).ok()?)?);
            Some(script).filter(is_plain)
        })
        .collect();
    scripts.retain(|script| *script != case.script);
    let trial = Trial::Answer { solver: name.clone() };
    let is_as_grave =
        |direct: &Case| (direct.failure.kind == Kind::Crash) == (case.failure.kind == Kind::Crash);
    let direct =
        scripts.iter().find_map(|script| Case::run(script, &trial, lab).filter(is_as_grave));
    // The lab's exchanges must be those of the case that stands.
    if direct.is_none() && !scripts.is_empty() {
        case.again(lab);
    }
    direct
}

/// The same case with its options, tactics and requests written into the script, so that the solver
/// goes wrong on that file as it stands. The lab has just run the case, and then the result.
fn in_full(case: Case, lab: &mut Lab) -> Case {
    let Culprit::Solver(name) = &case.failure.culprit else { return case };
    let (solver, family) = (|| name.clone(), lab.solver(name).family);
    let asked = lab.exchanges.iter().filter(|exchange| exchange.solver == *name);
    let asked = asked.filter_map(|exchange| Script::parse(str::from_utf8(&exchange.script).ok()?));
    let (queries, mut candidates) = (case.script.queries(), Vec::new());
    for script in asked.filter(|script| !queries.is_empty() && script.queries() == queries) {
        let plain = Script::parse(&Question::Plain.pose(&without_routine(&script), family));
        let separate =
            Source::Solver { solver: solver(), question: Question::Plain, form: Form::Separate };
        let trials =
            [Trial::Answer { solver: solver() }, Trial::Agree(Source::plain(name), separate)];
        candidates
            .extend(plain.iter().flat_map(|plain| trials.clone().map(|t| (plain.clone(), t))));
        candidates.push(match &case.trial {
            Trial::Cores { .. } => (script, case.trial.clone()),
            _ => (script, Trial::Model { solver: solver(), question: Question::Plain }),
        });
    }
    // A trial may run the culprit plainly too, so the case is its own only where nothing is special.
    let is_special = |script: &Script| case.failure.feature.is_none() || *script != case.script;
    let mut runs = candidates.iter().filter(|(script, _)| is_special(script));
    let found = runs.find_map(|(script, trial)| {
        Case::run(script, trial, lab).filter(|full| full.failure.is_like(&case.failure))
    });
    match found {
        Some(full) => Case { failure: full.failure.in_feature(case.failure.feature), ..full },
        None => case.again(lab).unwrap_or(case),
    }
}

/// Whether each other solver fails in the culprit's place.
fn on_other_solvers(case: &Case, lab: &Lab) -> BTreeMap<String, bool> {
    let Culprit::Solver(name) = &case.failure.culprit else { return BTreeMap::new() };
    let fails = |other: &Solver| {
        let swap = |solver: &Solver| match solver {
            _ if solver.name == *name => other.named(name),
            _ if solver.name == other.name => lab.solver(name).named(&other.name),
            _ => solver.clone(),
        };
        let solvers: Vec<_> = lab.solvers.iter().map(swap).collect();
        let mut lab = Lab::new(&solvers, lab.limits);
        lab.alone = true;
        case.again(&mut lab).is_some_and(|again| again.failure.culprit == case.failure.culprit)
    };
    let others = lab.solvers.iter().filter(|solver| solver.name != *name);
    others.map(|other| (other.name.clone(), fails(other))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::Limits;
    use std::time::Duration;

    #[test]
    fn a_fault_on_a_derived_script_is_filed_with_that_script_and_tried_on_the_others() {
        let limits = Limits { time: Duration::from_secs(5), megabytes: 2048 };
        let wrong = r#"sh -c 'grep -q to_int "$0" && echo unsat || echo sat'"#;
        let solvers = [("bad", wrong), ("good", "sh -c 'echo sat'"), ("twin", wrong)]
            .map(|(name, command)| Solver::recognise(name, command, limits.megabytes).unwrap());
        let source =
            |form| Source::Solver { solver: "bad".into(), question: Question::Plain, form };
        let trial =
            Trial::Agree(source(Form::Original), source(Form::Reworded(vec!["is_int".into()])));
        let script = Script::parse("(assert (is_int 1.0)) (check-sat)").unwrap();

        let mut lab = Lab::new(&solvers, limits);
        let case = Case::run(&script, &trial, &mut lab).unwrap();
        let Finding { record, files } = investigate(case, (0, 0), &mut lab, &|| true);
        let (_, input) = files.iter().find(|(name, _)| name == "input.smt2").unwrap();
        assert_eq!(input, b"(assert (= 1.0 (to_real (to_int 1.0))))\n(check-sat)\n");
        assert_eq!(record.others, [("good".into(), false), ("twin".into(), true)].into());
    }
}
