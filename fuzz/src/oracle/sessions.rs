//! Runs a script as a session of quell, and tests each answer, model and core that it gives.

use super::answers::arbitrate;
use super::claims::{FORGERIES, refusal, settle};
use crate::coverage;
use crate::dice::{Dice, entropy};
use crate::failure::{Culprit, Failure, Kind};
use crate::forge::answers::Answers;
use crate::generate::variants::{still_sat, still_unsat};
use crate::lab::{Lab, TRIES};
use crate::language::evaluate::{holds, search};
use crate::language::model::Model;
use crate::language::script::Script;
use crate::language::sexp::{Sexp, list};
use crate::solver::{Answer, Solver};
use crate::subject::session::{Outcome, Transcript, Turn};
use crate::subject::{Job, Request, Response, Verb};

/// A session whose answers file the checker has accepted.
pub(super) struct Session {
    transcript: Transcript,
    pub outcomes: Vec<Outcome>,
}

fn maker(job: &Job) -> String {
    format!("{job} input.smt2 --answers answers")
}

impl Transcript {
    fn fail(&self, kind: Kind, culprit: Culprit, evidence: String, job: &Job) -> Failure {
        let mut failure = Failure::new(kind, culprit, evidence).after(&maker(job));
        failure.exhibits.push(("answers".into(), self.answers.clone()));
        failure
    }
}

/// There is no session if both readers refuse the script.
pub(super) fn converse(
    job: &Job,
    script: &Script,
    lab: &mut Lab,
) -> Result<Option<Session>, Failure> {
    let input = script.to_string();
    let request =
        Request::Session { job: job.clone(), input: input.clone(), time: lab.quell_time() };
    let transcript = match lab.request(request).map_err(|failure| failure.after(&maker(job)))? {
        Response::Conversed(transcript) => transcript,
        other => return refusal(other, &input, &maker(job), lab).map(|()| None),
    };
    match lab.request(Request::CheckAnswers { input, answers: transcript.answers.clone() })? {
        Response::Answered(outcomes) => Ok(Some(Session { transcript, outcomes })),
        other => {
            Err(transcript.fail(Kind::RejectedCertificate, Culprit::Core, other.complaint(), job))
        }
    }
}

/// A random query whose answer is that of this one, by the certified model or core of it.
pub(super) fn variant(query: &Script, seed: u64, lab: &mut Lab) -> Result<Option<Script>, Failure> {
    let Some(session) = converse(&Job::plain(Verb::Solve), query, lab)? else { return Ok(None) };
    let bytes = entropy(seed, 0);
    let dice = &mut Dice::new(&bytes);
    Ok(match (&session.transcript.turns[..], &session.outcomes[..]) {
        ([Turn::Sat { model: Ok(text) }], [Outcome { answer: Some(Answer::Sat), .. }]) => {
            let entries = Sexp::parse(text).and_then(|mut all| all.pop());
            entries.and_then(|all| still_sat(&Model::printed(query, all.items()), query, dice))
        }
        (_, [Outcome { answer: Some(Answer::Unsat), core }]) => still_unsat(core, query, dice),
        _ => None,
    })
}

pub(super) fn genuine(
    job: &Job,
    judge: Option<&Solver>,
    forgeries: Option<u64>,
    script: &Script,
    lab: &mut Lab,
) -> Result<(), Failure> {
    let Some(Session { transcript, outcomes }) = converse(job, script, lab)? else { return Ok(()) };
    lab.cover(coverage::of_answers(&transcript.answers));
    let queries = script.queries();
    for (index, ((turn, outcome), query)) in
        transcript.turns.iter().zip(&outcomes).zip(&queries).enumerate()
    {
        lab.tally.count("queries in sessions");
        let word = outcome.answer.map_or("unknown".into(), |answer| answer.to_string());
        lab.tally.count(format!("queries in sessions: {word}"));
        if let Some((kind, culprit, what)) = fault(turn, outcome, query, judge, lab)? {
            let evidence = format!("{what}\nThat is at query {}.", index + 1);
            return Err(transcript.fail(kind, culprit, evidence, job));
        }
    }
    let (Some(seed), Some(genuine)) = (forgeries, Answers::read(script, &transcript.answers))
    else {
        return Ok(());
    };
    let known: Vec<_> = queries.into_iter().zip(outcomes).collect();
    let mut forged =
        (0..FORGERIES).filter_map(|n| genuine.forge(&mut Dice::new(&entropy(seed, n))));
    forged.try_for_each(|forgery| test_forgery(&forgery, &known, lab))
}

/// What is wrong with quell's reply to a query, or with what the checker verified of it.
fn fault(
    turn: &Turn,
    outcome: &Outcome,
    query: &Script,
    judge: Option<&Solver>,
    lab: &mut Lab,
) -> Result<Option<(Kind, Culprit, String)>, Failure> {
    let of_quell = |kind, what: String| Some((kind, Culprit::Core, what));
    Ok(match (turn, outcome.answer) {
        (Turn::Unknown, None) => None,
        (Turn::Sat { model: Err(reason) }, Some(Answer::Sat)) => {
            of_quell(Kind::Refusal, reason.clone())
        }
        (Turn::Sat { model: Ok(text) }, Some(Answer::Sat)) => {
            let entries = Sexp::parse(text).and_then(|mut all| all.pop());
            let truth = entries.and_then(|all| holds(query, &Model::printed(query, all.items())));
            lab.tally.add("sessions' models that evaluate to true", u64::from(truth == Some(true)));
            let what = format!("The model falsifies the query.\n{text}");
            of_quell(Kind::WrongModel, what).filter(|_| truth == Some(false))
        }
        (Turn::Unsat { names, assumptions }, Some(Answer::Unsat)) => {
            let formulas: Vec<_> = query.assertions().collect();
            let is_left_out = |at: &&usize| match formulas.get(**at) {
                Some(formula) if **at + assumptions.len() >= formulas.len() => !assumptions
                    .iter()
                    .any(|(text, is_cited)| *is_cited && *text == formula.to_string()),
                Some(formula) => name(formula)
                    .is_some_and(|name| !names.iter().any(|n| n == name.trim_matches('|'))),
                None => true,
            };
            if let Some(at) = outcome.core.iter().find(is_left_out) {
                let what = format!("The core leaves out formula {}, which the proof uses.", at + 1);
                return Ok(of_quell(Kind::WrongAnswer, what));
            }
            lab.tally.count("cores checked");
            let core = restricted(query, &outcome.core);
            let is_doubted = search(&core, TRIES).is_some()
                || judge.map_or(Ok(None), |judge| lab.decide(judge, &core))? == Some(Answer::Sat);
            match is_doubted.then(|| arbitrate(&core, lab)) {
                Some(Some((Answer::Sat, why))) => {
                    let what = format!("The checker verifies a core that is sat: {why}\n{core}");
                    Some((Kind::FalseClaim, Culprit::Checker, what))
                }
                _ => None,
            }
        }
        _ => of_quell(Kind::WrongAnswer, "The reply is not what the answers file shows.".into()),
    })
}

pub(super) fn name(formula: &Sexp) -> Option<&str> {
    let ("!", [_, attributes @ ..]) = formula.split() else { return None };
    attributes.windows(2).find(|pair| pair[0].atom() == Some(":named"))?[1].atom()
}

/// A query with only some of its formulas. The names of the others stay defined.
pub(super) fn restricted(query: &Script, kept: &[usize]) -> Script {
    let mut places = 0..;
    let restrict = |command: &Sexp| match command.split() {
        ("assert", [formula]) if places.next().is_some_and(|at| !kept.contains(&at)) => {
            Some(list!["define-fun", name(formula)?, list![], "Bool", &formula.arguments()[0]])
        }
        _ => Some(command.clone()),
    };
    Script(query.0.iter().filter_map(restrict).collect())
}

/// `known` has the genuine queries with their outcomes, which need no second test.
fn test_forgery(
    forgery: &Answers,
    known: &[(Script, Outcome)],
    lab: &mut Lab,
) -> Result<(), Failure> {
    let (input, answers) = (forgery.script.to_string(), forgery.to_bytes());
    let explain = |mut failure: Failure| {
        let files = [("forged-input.smt2", input.as_bytes()), ("forged-answers", &answers)];
        failure.exhibits = files.map(|(name, bytes)| (name.into(), bytes.to_vec())).into();
        failure.after("quell-check forged-input.smt2 forged-answers")
    };
    lab.tally.count("forgeries");
    lab.tally.count("forgeries: of answers files");
    let request = Request::CheckAnswers { input: input.clone(), answers: answers.clone() };
    let Response::Answered(outcomes) = lab.request(request).map_err(explain)? else {
        return Ok(());
    };
    for (number, pair) in (1..).zip(forgery.script.queries().into_iter().zip(outcomes)) {
        let (query, Outcome { answer: Some(answer), core }) = &pair else { continue };
        let claimed =
            if *answer == Answer::Unsat { restricted(query, core) } else { query.clone() };
        if !known.contains(&pair)
            && let Some((truth, why)) = settle(&claimed, lab).filter(|(truth, _)| truth != answer)
        {
            let evidence = format!(
                "A forgery is verified {answer} at query {number}, but it is {truth}: {why}"
            );
            return Err(explain(Failure::new(Kind::FalseClaim, Culprit::Checker, evidence)));
        }
    }
    lab.tally.count("forgeries: accepted, and not refuted");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::Limits;

    #[test]
    fn a_false_reply_or_outcome_is_blamed_on_its_maker() {
        let text = "(declare-const p Bool) (assert (! p :named a)) (assert (! (not p) :named b))";
        let query = Script::parse(text).unwrap();
        let unsat = |core: &[usize]| Outcome { answer: Some(Answer::Unsat), core: core.into() };
        let citing = |names: &[&str]| Turn::Unsat {
            names: names.iter().map(|&name| name.into()).collect(),
            assumptions: Vec::new(),
        };
        let sat = Outcome { answer: Some(Answer::Sat), core: Vec::new() };
        let model = Turn::Sat { model: Ok("((define-fun p () Bool true))".into()) };
        for (turn, outcome, expected) in [
            (citing(&["a", "b"]), unsat(&[0, 1]), None),
            (citing(&["a"]), unsat(&[0, 1]), Some((Kind::WrongAnswer, Culprit::Core))),
            (citing(&["a"]), unsat(&[0]), Some((Kind::FalseClaim, Culprit::Checker))),
            (Turn::Unknown, unsat(&[0, 1]), Some((Kind::WrongAnswer, Culprit::Core))),
            (model, sat, Some((Kind::WrongModel, Culprit::Core))),
        ] {
            let mut lab = Lab::new(&[], Limits { time: Default::default(), megabytes: 0 });
            let found = fault(&turn, &outcome, &query, None, &mut lab).unwrap();
            assert_eq!(found.map(|(kind, culprit, _)| (kind, culprit)), expected, "{turn:?}");
        }
    }
}
