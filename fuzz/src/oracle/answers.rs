//! Compares two sources of answers, and finds out which is wrong where they differ.

use super::claims::certify;
use super::sessions::{converse, variant};
use super::{Form, Source};
use crate::failure::{Culprit, Failure, Kind};
use crate::lab::Lab;
use crate::language::evaluate::{Verdict, exhaust, holds};
use crate::language::model::Model;
use crate::language::rewrite::reword;
use crate::language::script::Script;
use crate::language::sexp::Sexp;
use crate::question::Question;
use crate::solver::{Answer, Solver, Turn};
use crate::subject::{Job, Verb};
use std::fmt;

pub(super) fn agree(sources: [&Source; 2], script: &Script, lab: &mut Lab) -> Result<(), Failure> {
    let first = sources[0].answers(script, lab)?;
    // Only a search through all values can contradict `sat`, so the random models can be spared.
    let is_confirmed = |(answer, query): (&Option<Answer>, Script)| match answer {
        Some(Answer::Sat) => !matches!(exhaust(&query), Some(Verdict::Exhausted)),
        other => other.is_none(),
    };
    if first.iter().all(Option::is_none)
        || *sources[1] == Source::Evaluation && first.iter().zip(script.queries()).all(is_confirmed)
    {
        return Ok(());
    }
    let second = sources[1].answers(script, lab)?;
    for (index, pair) in first.iter().zip(second).enumerate() {
        if let (&Some(one), Some(other)) = pair {
            lab.tally.count("answers compared");
            lab.tally.count(format!("answers compared: {one}"));
            if one != other {
                return Err(blame([(sources[0], one), (sources[1], other)], index, script, lab));
            }
        }
    }
    Ok(())
}

/// A solver's plain answers are those that [`arbitrate`] finds.
pub(super) fn plainly(solver: &str, script: &Script, lab: &mut Lab) -> Result<(), Failure> {
    let answers = Source::plain(solver).answers(script, lab)?;
    for (number, (answer, query)) in (1..).zip(answers.into_iter().zip(script.queries())) {
        if let Some(answer) = answer
            && let Some((truth, why)) = arbitrate(&query, lab).filter(|(truth, _)| *truth != answer)
        {
            let evidence =
                format!("On query {number}, {solver} says {answer}. It is {truth}: {why}");
            return Err(Failure::new(Kind::WrongAnswer, Culprit::Solver(solver.into()), evidence));
        }
    }
    Ok(())
}

impl Source {
    fn answers(&self, script: &Script, lab: &mut Lab) -> Result<Vec<Option<Answer>>, Failure> {
        let (solver, question, form) = match self {
            Source::Evaluation => {
                let evaluate = |query: &Script| lab.evaluate(query).map(|(answer, _)| answer);
                return Ok(script.queries().iter().map(evaluate).collect());
            }
            Source::Session(job) => {
                let outcomes = converse(job, script, lab)?.into_iter().flat_map(|s| s.outcomes);
                return Ok(outcomes.map(|outcome| outcome.answer).collect());
            }
            Source::Certified(job) => {
                let count = script.query_count();
                let solve = |index| {
                    let job = if count > 1 { job.on_query(index) } else { job.clone() };
                    Ok(certify(&job, script, lab)?.and_then(|certified| certified.verdict.answer))
                };
                return (0..count).map(solve).collect();
            }
            Source::Solver { solver, question, form } => (solver, question, form),
        };
        let scripts = match form {
            Form::Original => vec![Some(script.clone())],
            Form::Separate => script.queries().into_iter().map(Some).collect(),
            Form::Reworded(rules) => vec![Some(reword(script, rules))],
            Form::Transformed(job) => vec![certify(job, script, lab)?.and_then(|c| c.output)],
            Form::Fused(fusion) => script.queries().iter().map(|query| fusion.of(query)).collect(),
            Form::Variant(seed) => {
                let queries = script.queries();
                queries.iter().map(|query| variant(query, *seed, lab)).collect::<Result<_, _>>()?
            }
        };
        let (solver, mut answers) = (lab.solver(solver), Vec::new());
        for script in scripts {
            let Some(mut script) = script else {
                answers.push(None);
                continue;
            };
            if let Form::Fused(_) | Form::Variant(_) = form {
                lab.tally.count(if let Form::Fused(_) = form { "fusions" } else { "variants" });
                script = script.tightened();
            }
            let reply = lab.run(solver, question.pose(&script, solver.family));
            let given = reply.map_err(|crash| crash.in_feature(question.name()))?.answers();
            answers.extend((0..script.query_count()).map(|at| given.get(at).copied().flatten()));
        }
        if matches!(form, Form::Fused(fusion) if fusion.is_conjunction) {
            answers.iter_mut().for_each(|answer| *answer = answer.filter(|a| *a == Answer::Unsat));
        }
        Ok(answers)
    }

    pub(super) fn solver(&self) -> Option<(&str, &Question)> {
        match self {
            Source::Solver { solver, question, .. } => Some((solver, question)),
            _ => None,
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (solver, question, form) = match self {
            Source::Evaluation => return write!(f, "evaluation"),
            Source::Certified(job) | Source::Session(job) => {
                return write!(f, "`{job}`, with a verified certificate,");
            }
            Source::Solver { solver, question, form } => (solver, question, form),
        };
        write!(f, "{solver}")?;
        if let Some(name) = question.name() {
            write!(f, " with `{name}`")?;
        }
        match form {
            Form::Original => Ok(()),
            Form::Separate => write!(f, ", given the query by itself,"),
            Form::Reworded(_) => write!(f, ", given the script in other words,"),
            Form::Fused(_) => write!(f, ", given the query fused with another,"),
            Form::Variant(_) => write!(f, ", given a variant with the same model or core,"),
            Form::Transformed(job) => write!(f, ", given the verified output of `{job}`,"),
        }
    }
}

fn blame(sides: [(&Source, Answer); 2], index: usize, script: &Script, lab: &mut Lab) -> Failure {
    let [(one, first), (other, second)] = sides;
    let mut evidence =
        format!("On query {}, {one} says {first} and {other} says {second}.", index + 1);
    let mut suspects = sides.to_vec();
    if let Some((truth, reason)) = arbitrate(&script.queries()[index], lab) {
        evidence += &format!(" It is {truth}: {reason}");
        suspects.retain(|(_, answer)| *answer != truth);
    }
    // A solver that is right about a verified output is not wrong about the input: the checker is.
    if let [(Source::Solver { form: Form::Transformed(job), .. }, answer)] = suspects[..]
        && let Some(output) = certify(job, script, lab).ok().flatten().and_then(|c| c.output)
        && let Some((truth, reason)) = output.queries().get(index).and_then(|q| arbitrate(q, lab))
        && truth == answer
    {
        evidence += &format!("\nYet the output is {truth}: {reason}");
        suspects.clear();
    }
    let mut solvers: Vec<_> = suspects.iter().filter_map(|(source, _)| source.solver()).collect();
    solvers.sort_by_key(|(name, _)| *name);
    let culprit = match solvers[..] {
        [(one, _), (other, _)] if one != other => {
            Culprit::Either(Box::new([one.into(), other.into()]))
        }
        [(name, _), ..] => Culprit::Solver(name.into()),
        [] => return Failure::new(Kind::FalseClaim, Culprit::Checker, evidence),
    };
    let feature = solvers.iter().find_map(|(_, question)| question.name());
    Failure::new(Kind::WrongAnswer, culprit, evidence).in_feature(feature)
}

/// The answer to a single query, and the reason to believe it. From strong to weak, that is
/// evaluation, alone or of a solver's model, unrelated solvers with no dissent, a certificate, or a majority
/// that is more than the releases of one solver.
pub(super) fn arbitrate(query: &Script, lab: &mut Lab) -> Option<(Answer, String)> {
    let confirmed =
        |model| Some((Answer::Sat, format!("evaluation confirms a model.\n{}", Script(model))));
    match lab.evaluate(query) {
        Some((Answer::Sat, entries)) => return confirmed(entries),
        Some((unsat, _)) => return Some((unsat, "evaluation tries all values.".into())),
        None => {}
    }
    let (mut sat, mut unsat): (Vec<&Solver>, Vec<&Solver>) = Default::default();
    for solver in lab.solvers {
        let Some(turn) = first_answer(solver, query, lab) else { continue };
        let is_true =
            |entries: &Vec<Sexp>| holds(query, &Model::printed(query, entries)) == Some(true);
        match (turn.answer, turn.model(query).filter(is_true)) {
            (_, Some(entries)) => return confirmed(entries),
            (Some(Answer::Sat), _) => sat.push(solver),
            (Some(Answer::Unsat), _) => unsat.push(solver),
            (None, _) => {}
        }
    }
    let (answer, most, fewest) = match sat.len() > unsat.len() {
        true => (Answer::Sat, sat, unsat),
        false => (Answer::Unsat, unsat, sat),
    };
    let names: Vec<_> = most.iter().map(|solver| solver.name.as_str()).collect();
    let are_unrelated = most.iter().any(|solver| !solver.is_related(most[0]));
    let is_clear = are_unrelated && most.len() > fewest.len();
    let majority = is_clear.then(|| (answer, format!("so say {}.", names.join(" and "))));
    if are_unrelated && fewest.is_empty() {
        majority
    } else {
        certified_answer(query, lab).or(majority)
    }
}

/// What a solver says of a single query, asked plainly and for a model.
pub(super) fn first_answer(solver: &Solver, query: &Script, lab: &mut Lab) -> Option<Turn> {
    let text = Question::Plain.pose_for_model(query, solver.family);
    solver.support.covers(&text).then(|| lab.run(solver, text))?.ok()?.turns().into_iter().next()
}

pub(super) fn certified_answer(query: &Script, lab: &mut Lab) -> Option<(Answer, String)> {
    let answer = certify(&Job::plain(Verb::Solve), query, lab).ok()??.verdict.answer?;
    Some((answer, "`quell solve` proves it, and `quell-check` verifies the proof.".into()))
}
